"""Why values cannot make a gauge study."""

from gearvision.messages.error import ErrorCode, Refusal
from gearvision.messages.text import plural

HEADINGS_MISSING = Refusal(ErrorCode.BAD_STUDY, "{path} needs the headings {headings}.")
CERTIFIED_TWICE = Refusal(ErrorCode.BAD_STUDY, "{path} gives {title} twice.")
WHICH_PITCH = Refusal(ErrorCode.BAD_STUDY, "{path}: {typed!r} could be fp or Fp. Write left.fp or left.total_pitch.")
UNKNOWN_CHARACTERISTIC = Refusal(ErrorCode.BAD_STUDY, "{path}: {typed!r} is not one of {characteristics}.")
NEEDS_A_SIDE = Refusal(ErrorCode.BAD_STUDY, "{path}: {typed!r} needs its side, left or right.")
HAS_NO_SIDE = Refusal(ErrorCode.BAD_STUDY, "{path}: {typed!r} has no side.")
TOO_FEW_VALUES = Refusal(ErrorCode.BAD_STUDY, "A type 1 study needs at least {least} values, not {count}.")
TOO_FEW_PARTS_OR_TRIALS = Refusal(
    ErrorCode.BAD_STUDY, "A gauge R&R study needs at least two parts, each measured at least twice."
)
UNEQUAL_TRIALS = Refusal(
    ErrorCode.BAD_STUDY,
    plural(
        "Operator {operator} has {count} value for part {part}, where the others have {trials}.",
        "Operator {operator} has {count} values for part {part}, where the others have {trials}.",
    ),
)
REPEATS_ALIKE = Refusal(ErrorCode.BAD_STUDY, "The repeats are all alike, so they show no scatter. Record more digits.")
EMPTY_CERTIFICATE = Refusal(ErrorCode.BAD_STUDY, "The master's certificate has no value. Type or import at least one.")
NOT_A_READING = Refusal(ErrorCode.BAD_STUDY, "The certificate has a value for {name!r}, which is not a reading.")
TOO_FEW_RUNS = Refusal(ErrorCode.BAD_STUDY, "A master gear needs at least {least} runs, not {count}.")
RUNS_OF_OTHER_GEARS = Refusal(ErrorCode.BAD_STUDY, "The runs are of different gears. Measure only the master.")
RUNS_ALIKE = Refusal(ErrorCode.BAD_STUDY, "The runs are all alike. Lay the master down anew for each one.")
TOO_FEW_PLACEMENTS = Refusal(ErrorCode.BAD_STUDY, "A repeatability study needs at least {least} placements.")
PLACEMENTS_ALIKE = Refusal(ErrorCode.BAD_STUDY, "The placements are all alike. Lay the gear down anew for each one.")
PLACEMENT_OF_ANOTHER_GEAR = Refusal(ErrorCode.BAD_STUDY, "Placement {number} is another gear: {gear}.")
UNFIT_RESULT = Refusal(ErrorCode.BAD_STUDY, "{name} cannot be used in a study. {doubt}")
NO_VALUE = Refusal(ErrorCode.BAD_STUDY, "{name} gives no value for {title}.")
NO_PITCH_ON_THAT_SIDE = Refusal(ErrorCode.BAD_STUDY, "Placement {number} shows no pitch on the first one's side.")
TURNED_OVER = Refusal(ErrorCode.BAD_STUDY, "Placement {number} is the other way up. Keep the same face on top.")
NOT_ONE_COLUMN = Refusal(ErrorCode.BAD_STUDY, "{path} must have one column of values, not {count}.")
SEVERAL_VALUE_COLUMNS = Refusal(
    ErrorCode.BAD_STUDY, "{path} has {count} columns that may be the value. Head one value."
)
CROSSED_HEADINGS_MISSING = Refusal(ErrorCode.BAD_STUDY, "{path} needs the headings operator, part and value.")
HUGE_VALUE = Refusal(ErrorCode.BAD_VALUE, "{source}, column {column}, has a value over 1e9.")
OPERATORS_NOT_NAMED = Refusal(
    ErrorCode.BAD_STUDY, "Give 1 to {most} operators, each with a name of their own, parted by commas."
)
PART_WITHOUT_LIMITS = Refusal(
    ErrorCode.BAD_STUDY, "This study takes its tolerances from the part. Choose a part that has limits."
)
VOID_CAPTURE = Refusal(ErrorCode.BAD_STUDY, "Capture {number} of this study was voided, so the study cannot be used.")
