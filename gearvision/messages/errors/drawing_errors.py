"""Drawings and point lists that give no outline."""

from gearvision.messages.error import ErrorCode, Refusal
from gearvision.messages.text import plural

TOO_MANY_POINTS = Refusal(
    ErrorCode.TOO_LARGE, "{path} is over the limit of {limit:,} points. Export the gear's outline alone."
)
DXF_NOT_WHOLE = Refusal(ErrorCode.UNREADABLE, "{path} is not a whole DXF drawing: {cause}.")
UNUSABLE_COORDINATE = Refusal(ErrorCode.UNREADABLE, "{path} has a coordinate that is no usable number.")
NESTED_TOO_DEEP = Refusal(
    ErrorCode.TOO_LARGE,
    "{path} is over the limit of {limit} levels of blocks within blocks. Export the gear's outline alone.",
)
TOO_MANY_ENTITIES = Refusal(
    ErrorCode.TOO_LARGE, "{path} is over the limit of {limit:,} entities and vertices. Export the gear's outline alone."
)
NO_TOOTHED_OUTLINE = Refusal(
    ErrorCode.NO_GEAR, "{path} has no closed outline with teeth. Close any gaps in it, and draw it with solid lines."
)
NO_WHOLE_RING = Refusal(
    ErrorCode.NO_GEAR,
    "{path} has a closed outline, but its teeth do not go all the way round. A sector gear cannot be measured whole.",
)
NO_USABLE_OUTLINE = Refusal(ErrorCode.NO_GEAR, "{path} has no outline that can be measured, only these: {outlines}.")
TOO_MANY_GEARS = Refusal(ErrorCode.TOO_LARGE, "{path} has over {limit} gears. Export fewer.")
SEVERAL_NOMINALS = Refusal(ErrorCode.BAD_VALUE, "{path} has {count} gears. A nominal needs the one gear alone.")
TEETH_NOT_ALIKE = Refusal(ErrorCode.BAD_VALUE, "The teeth of {path} are not all alike, so it cannot be a nominal.")
HUGE_COORDINATE = Refusal(ErrorCode.BAD_VALUE, "{path} has a coordinate over {largest_mm:g} mm. Check its unit.")
TOO_FEW_POINTS = Refusal(
    ErrorCode.NO_GEAR,
    plural(
        "{path} has {count} point, too few or too close to outline a gear.",
        "{path} has {count} points, too few or too close to outline a gear.",
    ),
)
IN_PIXELS = Refusal(ErrorCode.UNREADABLE, "{source} is in pixels. A point list needs lengths, such as x_mm and y_mm.")
NO_COORDINATES = Refusal(ErrorCode.UNREADABLE, "{source} needs two columns of coordinates. Head them x_mm and y_mm.")
NOT_IN_ONE_PLANE = Refusal(
    ErrorCode.UNREADABLE, "The points of {source} do not lie in one plane. Export one section through the gear."
)
