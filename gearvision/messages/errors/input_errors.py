"""Files, images and typed values that cannot be read or written."""

from gearvision.messages.error import ErrorCode, Refusal
from gearvision.messages.text import plural

NOT_AN_IMAGE_OR_PATH = Refusal(ErrorCode.UNREADABLE, "The image must be a NumPy array or a path, not {kind}.")
DOCUMENT_NOT_WHOLE = Refusal(ErrorCode.UNREADABLE, "{path} is not a whole {name} file: {error}.")
NO_VERSION = Refusal(ErrorCode.UNREADABLE, "{source} needs a whole-number version, such as {known}.")
NEWER_FORMAT = Refusal(
    ErrorCode.NEWER_VERSION,
    "{source} has format version {found}, and this GearVision reads up to {known}. Update GearVision.",
)
NOT_A_FILE = Refusal(ErrorCode.UNREADABLE, "{path} is not a file.")
FILE_TOO_LARGE = Refusal(ErrorCode.TOO_LARGE, "{path} is over the limit of {limit_mb:.0f} MB.")
EMPTY_FILE = Refusal(ErrorCode.UNREADABLE, "{path} is empty.")
CANNOT_READ = Refusal(ErrorCode.UNREADABLE, "Cannot read {path}: {cause}.")
NOT_A_FILE_NAME = Refusal(ErrorCode.UNWRITABLE, "Cannot write {path}: it is a folder or a device. Give a file name.")
CANNOT_WRITE = Refusal(ErrorCode.UNWRITABLE, "Cannot write {path}. {advice}")
OTHER_FORMAT = Refusal(ErrorCode.UNREADABLE, "{source} is {name}. {way_out}")
OUT_OF_RANGE = Refusal(ErrorCode.BAD_VALUE, "{name} must be a number from {low:g} to {high:g}, not {value!r}.")
COLUMNS_ALIKE = Refusal(
    ErrorCode.UNREADABLE, "{source}: columns {first!r} and {second!r} could both be meant. Remove one."
)
BAD_CELL = Refusal(ErrorCode.UNREADABLE, "{source}, line {line}, column {column}: {problem}.")
RAGGED_ROW = Refusal(
    ErrorCode.UNREADABLE,
    plural(
        "{source}, line {line}: {count} value where the other rows have {width}.",
        "{source}, line {line}: {count} values where the other rows have {width}.",
    ),
)
TWO_DECIMAL_MARKS = Refusal(
    ErrorCode.UNREADABLE,
    "{source}, line {line}: both points and commas appear in numbers, and either could be the decimal mark. "
    "Save the file without thousands separators.",
)
TOO_MANY_ROWS = Refusal(ErrorCode.TOO_LARGE, "{path} has more than the limit of {limit:,} rows.")
NO_NUMBERS = Refusal(ErrorCode.UNREADABLE, "{path} holds no rows of numbers.")
MORE_VALUES_THAN_HEADINGS = Refusal(
    ErrorCode.UNREADABLE,
    "{path}, line {line}: {values} values under {headings} headings. "
    "If commas are both the separator and the decimal mark, save the file with semicolons.",
)
DAMAGED_TEXT = Refusal(ErrorCode.UNREADABLE, "{path} is cut short or damaged: it is not valid text.")
UNCLEAR_CODE_PAGE = Refusal(
    ErrorCode.UNREADABLE, "{path}, line {line}: the code page is unclear. Save the file as UTF-8."
)
NOT_TEXT = Refusal(
    ErrorCode.UNREADABLE, "{path} is not a text file, nor an image or workbook that can be read. Save it as CSV or PNG."
)
NOT_A_NUMBER = Refusal(ErrorCode.BAD_VALUE, "{name} must be a number, such as 1.25 or 1,25, not {text!r}.")
NOT_A_DAY = Refusal(ErrorCode.BAD_VALUE, "{name} must be written as 2026-03-31, not {text!r}.")
WORKBOOK_TOO_LARGE = Refusal(ErrorCode.TOO_LARGE, "{path} unpacks to over {limit_mb:.0f} MB.")
FORMULA_WITHOUT_VALUE = Refusal(
    ErrorCode.UNREADABLE,
    "{path}, cell {cell}: its formula has no stored value. Open the workbook in a spreadsheet program, and save it.",
)
DAMAGED_WORKBOOK = Refusal(ErrorCode.UNREADABLE, "{path} is a damaged workbook. Save it again, or as CSV.")
NOT_AN_IMAGE = Refusal(ErrorCode.UNREADABLE, "{source} is not a PNG, TIFF, BMP, JPEG, WebP or PGM image.")
DAMAGED_IMAGE = Refusal(ErrorCode.UNREADABLE, "{source} is cut short or damaged. Save or copy it again.")
IMAGE_TOO_LARGE = Refusal(
    ErrorCode.TOO_LARGE, "{source} has {width} × {height} pixels, over the limit of {megapixels} megapixels. Crop it."
)
BAD_IMAGE_SHAPE = Refusal(
    ErrorCode.UNREADABLE, "An image needs rows, columns and 1, 3 or 4 channels, not {shape} of {dtype}."
)
IMAGE_TOO_SMALL = Refusal(ErrorCode.NO_GEAR, "An image of {width} × {height} pixels is too small.")
IMAGE_NOT_FINITE = Refusal(ErrorCode.UNREADABLE, "The image holds values that are not finite numbers.")
