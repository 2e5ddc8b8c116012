"""Why laser scans cannot be measured."""

from gearvision.messages.error import ErrorCode, Refusal
from gearvision.messages.text import plural

NO_CREST = Refusal(
    ErrorCode.NO_SHAFT, "{path} does not cross the crest of a round shaft. Traverse well past both sides of it."
)
OTHER_SHAFT = Refusal(ErrorCode.NO_SHAFT, "{path} shows a shaft of {found_mm:.2f} mm, not {given_mm:g} mm.")
ZERO_OFFSET = Refusal(ErrorCode.BAD_VALUE, "The offset must not be zero: such a beam only grazes the flanks.")
DATUM_NOT_THE_AXIS = Refusal(
    ErrorCode.BAD_VALUE, "A scan is measured about the table's axis. Set the datum to axis or auto."
)
NOT_EXTERNAL = Refusal(ErrorCode.BAD_VALUE, "Laser scans are evaluated for external involute gears only.")
OTHER_TOOTH_COUNT = Refusal(ErrorCode.WRONG_PART, "{source} shows {found} teeth, not {wanted}.")
SAME_FLANKS_TWICE = Refusal(ErrorCode.BAD_VALUE, "Two scans see the same flanks. Give each its own height or offset.")
HELIX_NEEDS_ONE_SIDE = Refusal(ErrorCode.BAD_VALUE, "A helix needs the same side scanned at every height.")
WRONG_GEOMETRY = Refusal(
    ErrorCode.WRONG_GEOMETRY,
    "{source} does not fit an offset of {offset_mm:g} mm and a standoff of {standoff_mm:g} mm: {reason}. "
    "Check both, the offset's sign and the gear data.",
)
NO_TEETH = Refusal(ErrorCode.NO_GEAR, "{source} shows no regular teeth. Check the pulses per turn.")
TOO_FEW_READINGS = Refusal(
    ErrorCode.SHORT_SCAN,
    plural(
        "{path} has {count} reading, too few for a turn of a gear.",
        "{path} has {count} readings, too few for a turn of a gear.",
    ),
)
LESS_THAN_A_TURN = Refusal(
    ErrorCode.SHORT_SCAN,
    "{path} covers {angle:.1f}°, less than a turn. "
    "Scan a whole turn, check the pulses per turn, and head the column angle_deg if it is in degrees.",
)
COLUMNS_MISSING = Refusal(ErrorCode.UNREADABLE, "{source} needs a column headed {wanted} and one headed distance.")
POSITION_TOO_LARGE = Refusal(ErrorCode.BAD_VALUE, "{source} has a position too large for a counter.")
POSITION_FALLS = Refusal(
    ErrorCode.UNREADABLE,
    "{source}: the position falls from {before:.10g} to {after:.10g} at reading {reading}, which is no counter "
    "starting again. Check that row and the pulses per turn.",
)
