"""Gears and drawings from which no advice for a toolmaker can be had."""

from gearvision.messages.error import ErrorCode, Refusal

NO_GEARS = Refusal(ErrorCode.NO_RECORD, "No gear of this part matches the filters.")
SEVERAL_CAVITIES = Refusal(ErrorCode.BAD_VALUE, "These gears come from several cavities: {names}. Choose one cavity.")
SEVERAL_TOOLS = Refusal(ErrorCode.BAD_VALUE, "These gears were made with several tools: {names}. Choose one tool.")
SEVERAL_MACHINES = Refusal(
    ErrorCode.BAD_VALUE, "These gears were made on several machines: {names}. Choose one machine."
)
DAMAGED = Refusal(
    ErrorCode.BAD_VALUE,
    "The gear of record {record_id} is damaged or cannot be graded, so it does not show the tool: {reason}",
)
NOT_INVOLUTE = Refusal(ErrorCode.BAD_VALUE, "Advice needs a part with involute teeth, and this part has drawn teeth.")
NO_GEAR_DATA = Refusal(
    ErrorCode.BAD_VALUE, "Advice needs a part that gives the gear's teeth, module, pressure angle and profile shift."
)
NO_TIPS_OR_ROOTS = Refusal(ErrorCode.BAD_VALUE, "Advice needs whole outlines, with their tips and roots.")
TOO_FEW_GEARS = Refusal(
    ErrorCode.BAD_VALUE,
    "A new cavity needs at least three gears, so that one bad shot is not cut into steel. There are {count}.",
)
NO_EDGE_OFFSET = Refusal(
    ErrorCode.BAD_VALUE,
    "A new cavity depends on the size of the gears, and their edge offset is not known. "
    "Measure the ring, and then measure the gears again.",
)
NO_DRAWING = Refusal(ErrorCode.BAD_VALUE, "The next cavity is made from the drawing of the last one. Give that too.")
OTHER_TEETH = Refusal(ErrorCode.WRONG_PART, "{path} is not a cavity of this part: it has no gear with {teeth} teeth.")
SEVERAL_GEARS = Refusal(
    ErrorCode.BAD_VALUE, "{path} holds {count} gears with {teeth} teeth. Give a drawing of this one cavity."
)
OTHER_SIZE = Refusal(
    ErrorCode.WRONG_PART,
    "{path} is not a cavity of this part: it is {cut_mm:.3f} mm over the tips, and the gears are {gear_mm:.3f} mm.",
)
OTHER_SHAPE = Refusal(
    ErrorCode.WRONG_PART, "{path} is not a cavity of this part: its teeth have another shape than those of the gears."
)
