"""Why a gear cannot be measured."""

from gearvision.messages.error import ErrorCode, Refusal

NO_FLANK_SEEN = Refusal(
    ErrorCode.NO_FLANK, "No flank was seen in the evaluated range. Check the gear data and the scale."
)
NO_SEAT_FOR_A_BALL = Refusal(
    ErrorCode.NO_FLANK, "The drawing's flanks give a ball no seat. Give the measurement diameter."
)
DRAWING_NEEDS_A_SCALE = Refusal(ErrorCode.BAD_VALUE, "A comparison with a drawing needs a pixel size or a calibration.")
OTHER_TIP_DIAMETER = Refusal(
    ErrorCode.WRONG_PART,
    "The tip diameter is {measured_mm:.3f} mm, and the drawing's is {drawn_mm:.3f} mm. Check the part and the scale.",
)
TOO_LITTLE_FLANK = Refusal(
    ErrorCode.NO_FLANK,
    "Too little flank is left between diameters {low_mm:.3f} and {high_mm:.3f} mm. "
    "Check the gear data and the evaluation diameters, or use a sharper image with more pixels to a tooth.",
)
TOO_LITTLE_FLANK_WITH_NO_SCALE = Refusal(
    ErrorCode.NO_FLANK, "Too little of the flanks can be evaluated. Use a sharper image with more pixels to a tooth."
)
NO_INVOLUTE_FLANK = Refusal(
    ErrorCode.NO_FLANK,
    "The outline has {count} teeth whose flanks are not involutes. To judge such teeth, give the part their drawing.",
)
DIAMETER_OFF_THE_FLANK = Refusal(
    ErrorCode.BAD_VALUE,
    "The {name} diameter of {diameter_mm:g} mm is off the flank, whose involute runs from diameter {inner_mm:.3f} "
    "to {outer_mm:.3f} mm.",
)
MEASURED_OUT_OF_RANGE = Refusal(
    ErrorCode.BAD_VALUE,
    "The measurement diameter of {given_mm:g} mm must lie in the evaluated range, {low_mm:.3f} to {high_mm:.3f} mm.",
)
POINTS_OFF_THE_FLANKS = Refusal(
    ErrorCode.WRONG_PART,
    "The points do not lie on the flanks of a gear with {teeth} teeth and module {module_mm:g}. "
    "Check the gear data, the scale and the position of the gear's centre.",
)
OTHER_DESIGN = Refusal(
    ErrorCode.WRONG_PART,
    "This is not the part. {differences} The nearest spur gear has {measured}. Check the part and the scale.",
)
OTHER_DESIGN_OR_HELICAL = Refusal(
    ErrorCode.WRONG_PART,
    "This is not the part. {differences} It may be helical, which makes a gear larger and needs laser scans. "
    "If it is not, the nearest spur gear has {measured}. Check the part and the scale.",
)
NOT_INTERNAL = Refusal(ErrorCode.WRONG_PART, "The part is an internal gear, and this has no hole with teeth.")
NO_TEETH = Refusal(
    ErrorCode.NO_GEAR,
    "No gear was found: the outline has no regular ring of teeth. A sector gear cannot be measured whole.",
)
TOO_MANY_TEETH = Refusal(ErrorCode.NO_GEAR, "No gear was found with at most {limit} teeth, which is the limit.")
CAPTURES_OF_OTHER_DESIGNS = Refusal(
    ErrorCode.DIFFERENT_GEARS,
    "Capture {number} shows {teeth} teeth of module {module_mm:g}, and the last one {last_teeth} of module "
    "{last_module_mm:g}. They are not one gear.",
)
CAPTURES_DO_NOT_MATCH = Refusal(
    ErrorCode.DIFFERENT_GEARS,
    "The teeth in capture {number} do not match those in the last one, however it is turned. "
    "These are different gears: measure each by itself.",
)
NOT_A_READING = Refusal(ErrorCode.BAD_VALUE, "The {label} is given for {name!r}, which is not a reading.")
HELICAL = Refusal(ErrorCode.BAD_VALUE, "The part is helical, and an outline shows no helix. Use laser scans.")
OTHER_TOOTH_COUNT = Refusal(ErrorCode.WRONG_PART, "This gear has {count} teeth, and the part has {wanted}.")
ROUGHLY_OTHER_TOOTH_COUNT = Refusal(
    ErrorCode.WRONG_PART, "This gear has about {count} teeth, and the part has {wanted}. Check the part and the scale."
)
CLOSE_VIEW_NOT_EXTERNAL = Refusal(ErrorCode.BAD_VALUE, "A close view is evaluated for external involute gears only.")
CLOSE_VIEW_NEEDS_A_SCALE = Refusal(ErrorCode.BAD_VALUE, "A close view needs a pixel size or a calibration.")
NO_TOOTH_EDGE = Refusal(ErrorCode.NO_GEAR, "No tooth edge was found. Check the light and the focus.")
SEVERAL_GEARS_IN_A_CAPTURE = Refusal(
    ErrorCode.BAD_VALUE, "Capture {number} shows {count} gears. Lay down only the gear that you are measuring."
)
ONE_READING_FOR_SEVERAL_GEARS = Refusal(
    ErrorCode.BAD_VALUE,
    "The image shows {count} gears, but a reading across the tips belongs to one gear. Choose a "
    "region round that gear.",
)
IMAGE_HAS_NO_AXIS = Refusal(
    ErrorCode.BAD_VALUE,
    "One image shows no axis. Set the part's datum to bore, teeth or auto, "
    "or turn the gear and measure it in several views (--stitch).",
)
CUT_OFF = Refusal(
    ErrorCode.GEAR_CUT_OFF,
    "The gear touches the {sides} edge of the image. Move it to the middle. "
    "If it is too large, measure it in several views (--stitch).",
)
LARGER_THAN_THE_IMAGE = Refusal(
    ErrorCode.GEAR_CUT_OFF,
    "The gear reaches from one edge of the image to the other. Use a wider field, or measure it in several views "
    "(--stitch).",
)
NOT_TOLD_FROM_THE_GROUND = Refusal(
    ErrorCode.NO_GEAR,
    "No whole gear could be told from its shadow and its background. "
    "Light it from behind, or evenly on a plain ground, and leave a margin all round.",
)
NO_RING_OF_TEETH = Refusal(
    ErrorCode.NO_GEAR,
    "No regular ring of teeth was found. Lay gears flat and apart on a clear, even backlight. "
    "A sector gear cannot be measured whole: use the close view.",
)
NO_GEAR = Refusal(ErrorCode.NO_GEAR, "No gear was found. Lay one on the backlight, and check the light and the focus.")
