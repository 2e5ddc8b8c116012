"""Why the views of a gear that is larger than the field cannot be joined."""

from gearvision.messages.error import ErrorCode, Refusal
from gearvision.messages.text import plural

NEEDS_A_SCALE = Refusal(ErrorCode.BAD_VALUE, "Joining views needs a pixel size or a calibration.")
ORDINARY_LENS = Refusal(
    ErrorCode.BAD_VALUE,
    "Views are joined only through a telecentric lens. An ordinary one sees a tooth differently in each view.",
)
TOO_THICK = Refusal(
    ErrorCode.BAD_VALUE, "Views are joined for a face width of up to {most_mm:g} mm, and this part has {width_mm:g} mm."
)
TOO_FEW_VIEWS = Refusal(ErrorCode.BAD_VALUE, "Joining needs at least {least} views, which go all round the gear.")
NO_TEETH_IN_A_VIEW = Refusal(
    ErrorCode.NO_GEAR,
    "View {number} does not show three whole teeth in a row, from root to tip and in the calibrated part of the image.",
)
OTHER_TEETH_IN_A_VIEW = Refusal(ErrorCode.DIFFERENT_GEARS, "View {number} shows teeth of another gear than the rest.")
NOT_EXTERNAL = Refusal(ErrorCode.WRONG_PART, "The part is an external gear, and these views show an internal one.")
UNCERTAIN = Refusal(
    ErrorCode.VIEWS_NOT_JOINED,
    "Which tooth is which is not certain between views {views}. Give the views in order, with at least three shared "
    "teeth and a calibration of the lens. Very even teeth need more, or the window, which follows the motion.",
)
TOO_FEW_SHARED = Refusal(
    ErrorCode.VIEWS_NOT_JOINED,
    "Too few teeth are shared between views {views}. A view is missing there, or out of order.",
)
TEETH_NOT_SEEN = Refusal(
    ErrorCode.VIEWS_NOT_JOINED,
    plural(
        "{count} tooth between views {one} and {other} was not seen. Go on until the first teeth come round again.",
        "{count} teeth between views {one} and {other} were not seen. Go on until the first teeth come round again.",
    ),
)
NOT_CLOSED = Refusal(
    ErrorCode.VIEWS_NOT_JOINED,
    "The circle does not close, since views {one} and {other} share too few teeth. Add one more view.",
)
COUNT_UNCERTAIN = Refusal(
    ErrorCode.VIEWS_NOT_JOINED,
    "The gear seems to have {count} teeth, but they are too even to be sure. Give the number of teeth.",
)
HARDLY_MOVED = Refusal(
    ErrorCode.VIEWS_NOT_JOINED,
    "The gear hardly turned between the views. Go all round it, or measure one image if that shows it whole.",
)
NOT_SETTLED = Refusal(ErrorCode.VIEWS_NOT_JOINED, "The views do not fit one rigid gear. Clean it, and go round again.")
BLURRED_VIEW = Refusal(
    ErrorCode.VIEWS_NOT_JOINED,
    "View {number} is blurred over {blur_px:.1f} px, and the others over {usual_px:.1f}. Take it "
    "again while the gear is at rest.",
)
