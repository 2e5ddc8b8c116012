"""Parts, part files and tolerance tables that make no sense."""

from gearvision.messages.error import ErrorCode, Refusal

NOT_A_TOOTH = Refusal(ErrorCode.BAD_VALUE, "The drawing's points do not outline a tooth.")
IMPOSSIBLE_SPANS = Refusal(
    ErrorCode.BAD_VALUE,
    "These spans cannot be over {teeth} and {next_teeth} teeth of one gear: "
    "the next span must be longer by one base pitch. Check the readings and the number of teeth spanned.",
)
NOT_A_CHOICE = Refusal(ErrorCode.BAD_VALUE, "{label} must be {choices}, not {value!r}.")
NOT_WHOLE = Refusal(ErrorCode.BAD_VALUE, "{label} must be a whole number, not {value!r}.")
LIMIT_NEEDS_TWO_BOUNDS = Refusal(
    ErrorCode.BAD_VALUE, "The limit of {key} is not a deviation: give its lower and upper bound."
)
DRAWING_HAS_NO_CLASS = Refusal(
    ErrorCode.BAD_VALUE, "Teeth that are judged by a drawing have no class or thickness code. Give limits."
)
RELIEF_INCOMPLETE = Refusal(ErrorCode.BAD_VALUE, "Tip relief needs both its amount and its start diameter.")
NO_TEETH_OR_MODULE = Refusal(ErrorCode.BAD_VALUE, "Give the number of teeth and the module.")
CHAMFERS_TOO_LARGE = Refusal(
    ErrorCode.BAD_VALUE, "Two chamfers of {chamfer_mm:g} mm do not fit on a part {thickness_mm:g} mm thick."
)
INTERNAL_RANGE_REVERSED = Refusal(
    ErrorCode.BAD_VALUE, "In an internal gear the control diameter must be above the tip form diameter."
)
RANGE_REVERSED = Refusal(
    ErrorCode.BAD_VALUE, "The control diameter must be below the tip form diameter, unless the gear is internal."
)
CANNOT_BE_LIMITED = Refusal(ErrorCode.BAD_VALUE, "{key!r} cannot have a limit. Choose from {characteristics}.")
BAD_BOUNDS = Refusal(ErrorCode.BAD_VALUE, "The limit of {key} needs a bound, and the lower must be below the upper.")
NOT_TOML = Refusal(ErrorCode.BAD_PART, "{path} is not valid TOML: {error}.")
SECTION_NOT_WHOLE = Refusal(ErrorCode.BAD_PART, "The section [{key}] is not whole: {error}.")
NOT_A_SECTION = Refusal(ErrorCode.BAD_PART, "{name} must be a section, written [{name}].")
WHICH_PITCH = Refusal(ErrorCode.BAD_PART, "Write total_pitch for Fp, or fp for the single pitch deviation.")
KEY_TWICE = Refusal(ErrorCode.BAD_PART, "{typed!r} is given twice.")
UNKNOWN_KEY = Refusal(ErrorCode.BAD_PART, "Unknown key {typed!r}. {advice}")
OUTSIDE_STANDARD = Refusal(ErrorCode.OUTSIDE_STANDARD, "{reason}. Use the drawing's own limits.")
NO_ROW_OF_THE_CLASS = Refusal(
    ErrorCode.OUTSIDE_STANDARD, "{name} has no row of class {tolerance_class} for this module and diameter."
)
NO_SUCH_CLASS = Refusal(
    ErrorCode.BAD_VALUE, "The class must be from {first} to {last} in {name}, not {tolerance_class}."
)
NOT_FOR_A_TABLE = Refusal(ErrorCode.BAD_VALUE, "{key!r} is not a deviation that a table can limit.")
ROW_WITHOUT_TOLERANCE = Refusal(ErrorCode.BAD_VALUE, "A row of a tolerance table needs at least one tolerance.")
TABLE_INCOMPLETE = Refusal(ErrorCode.BAD_VALUE, "A tolerance table needs a name, and 1 to {limit} rows.")
ROWS_OVERLAP = Refusal(ErrorCode.BAD_VALUE, "Rows {first} and {second} of the tolerance table overlap.")
COLUMNS_MISSING = Refusal(ErrorCode.UNREADABLE, "{path} needs the columns {missing}, and one for each deviation.")
UNKNOWN_COLUMN = Refusal(
    ErrorCode.UNREADABLE,
    "{path} has the column {name!r} twice, or it is no key of the glossary. Write total_pitch for Fp.",
)
CELL_NOT_A_NUMBER = Refusal(ErrorCode.UNREADABLE, "{path}, column {number}: {wrong!r} is not a number.")
ROW_INCOMPLETE = Refusal(
    ErrorCode.BAD_VALUE, "A row of a tolerance table needs its class, and both ends of both bands."
)
CLASS_NOT_WHOLE = Refusal(ErrorCode.BAD_VALUE, "The class must be a whole number, not {grade:g}.")
NO_THICKNESS_CODE = Refusal(
    ErrorCode.BAD_VALUE,
    "{code!r} is no thickness code of DIN 3967. One has a number from 21 to 30 and letters, such as 27cd.",
)
BEYOND_THICKNESS_CODES = Refusal(
    ErrorCode.OUTSIDE_STANDARD, "Thickness codes are known up to diameter {diameter_mm} mm. Give the limits themselves."
)
PIN_DOES_NOT_SIT = Refusal(ErrorCode.BAD_VALUE, "A pin of {pin_mm:g} mm does not sit on the flanks of this gear.")
HUB_WITHOUT_FACE_WIDTH = Refusal(
    ErrorCode.BAD_VALUE, "A hub is measured from the faces of the teeth. Give the part its face width too."
)
