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
ROW_INCOMPLETE = Refusal(
    ErrorCode.BAD_VALUE, "A row of a tolerance table needs its class, and both ends of each band that it has."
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
VALUE_NOT_READ = Refusal(ErrorCode.BAD_VALUE, "{name} cannot be read from {text!r}. These forms can: {example}.")
NO_NOMINAL_SIZE = Refusal(
    ErrorCode.BAD_VALUE, "{name} is {text!r}, and the gear's data do not say of what size. Write it as 6 ±0.015."
)
UNKNOWN_FIT = Refusal(
    ErrorCode.BAD_VALUE,
    "The fit {fit} is not known. Known are D to H, JS, K, M, N and P and their shafts, in grades 5 to 14, up to "
    "500 mm. Write its deviations instead, as in 6 +0.012/0.",
)
FIT_OF_THE_OTHER_KIND = Refusal(
    ErrorCode.BAD_VALUE, "{name} has the fit {fit}. A hole has a capital letter and a shaft a small one: is it {other}?"
)
MODULE_AND_PITCH = Refusal(ErrorCode.BAD_VALUE, "The module and the diametral pitch disagree. Give only one of them.")
MASTER_WITHOUT_TEETH = Refusal(ErrorCode.BAD_VALUE, "A master with a tooth thickness also needs its number of teeth.")
MASTER_TOO_LARGE = Refusal(ErrorCode.BAD_VALUE, "The master of an internal gear must have fewer teeth than the gear.")
ROOT_RELIEF_INCOMPLETE = Refusal(
    ErrorCode.BAD_VALUE, "Root relief needs both its amount and the diameter where it ends."
)
K_BOUNDS_REVERSED = Refusal(
    ErrorCode.BAD_VALUE, "At diameter {diameter_mm:g} mm the K-chart's lower bound is not below its upper one."
)
K_CHART_INCOMPLETE = Refusal(
    ErrorCode.BAD_VALUE, "A K-chart needs 2 to {limit} points, in the order of their diameters."
)
K_LINE_INCOMPLETE = Refusal(
    ErrorCode.BAD_VALUE,
    "Each line of a K-chart has a diameter, a lower and an upper bound, as in 38.8 -5 5, not {text!r}.",
)
K_CHART_BELOW_CONTROL = Refusal(
    ErrorCode.BAD_VALUE, "The K-chart begins nearer to the root than the control diameter. Leave that diameter out."
)
NO_MAIN_ZONE = Refusal(
    ErrorCode.BAD_VALUE, "The reliefs leave too little of the flank between them. Check the diameters where they begin."
)
NO_SUCH_TABLE = Refusal(
    ErrorCode.BAD_VALUE,
    "The tolerance table {name!r} is missing from the folder {folder!r} beside the part, "
    "is damaged, or is there twice.",
)
CLASS_WITHOUT_LIMITS = Refusal(
    ErrorCode.BAD_VALUE,
    "GearVision has no values of {name}. Give the limits that the drawing prints, or a tolerance table and a class.",
)
CLASS_CANNOT_LIMIT = Refusal(ErrorCode.BAD_VALUE, "{name} has no tolerance for {key!r}. It has them for {known}.")
NO_PIN_DIAMETER = Refusal(ErrorCode.BAD_VALUE, "A limit over pins needs the pin diameter of the drawing.")
WHAT_BEYOND_RANGE = Refusal(ErrorCode.BAD_VALUE, "{reason}. Choose what the class means for this gear.")
DIMENSION_WITHOUT_NAME = Refusal(ErrorCode.BAD_VALUE, "Each typed dimension needs a name of its own.")
DIMENSION_LINE_INCOMPLETE = Refusal(
    ErrorCode.BAD_VALUE, "Each typed dimension has a name, a colon and a limit, as in Face width: 6 ±0.1, not {text!r}."
)
