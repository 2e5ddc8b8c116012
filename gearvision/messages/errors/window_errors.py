"""Actions in the window that cannot be carried out."""

from gearvision.messages.error import ErrorCode, Refusal

TRIALS_STOPPED = Refusal(ErrorCode.STOPPED, "The trials were stopped.")
CHOOSE_ONE_RECORD = Refusal(ErrorCode.NO_RECORD, "Choose one record first.")
HELD_ELSEWHERE = Refusal(
    ErrorCode.NO_RECORD, "You can do that only at {station}, which is the station that holds the record."
)
CHOOSE_TWO_RECORDS = Refusal(ErrorCode.NO_RECORD, "Choose two records first, with Ctrl or Shift.")
PART_OF_THE_PLANT = Refusal(
    ErrorCode.BAD_VALUE, "This part belongs to the plant. Publish the change, or save it under another name."
)
PART_CHANGED_MEANWHILE = Refusal(
    ErrorCode.BAD_VALUE,
    "Nothing was saved, because this part was changed elsewhere while it was open here. Choose it again in the list "
    "to see that change, or press the button once more to replace it.",
)
NOTHING_FILLED_IN = Refusal(ErrorCode.NO_GEAR, "Nothing was filled in. {cause}")
KEY_USED_IN_TYPING = Refusal(ErrorCode.BAD_VALUE, "The foot switch needs a key that is not used in typing, such as F9.")
INTERNAL_FAULT = Refusal(ErrorCode.INTERNAL, "Something went wrong: {error!r}. It is in the log, and you can go on.")
NO_SCANS = Refusal(ErrorCode.BAD_VALUE, "Add scans first, or simulate some.")
NO_PART_CHOSEN = Refusal(ErrorCode.BAD_VALUE, "Choose a part that gives its teeth and module first.")
SERIAL_NOT_ANSWERED = Refusal(
    ErrorCode.BAD_VALUE, "Nothing was stored. Enter the gear's own serial, and measure again."
)
NOTHING_TO_EXPORT = Refusal(ErrorCode.NO_RECORD, "There is no result to export.")
NOT_WHOLE = Refusal(ErrorCode.BAD_VALUE, "{label} must be a whole number, not {typed}.")
FIELD_EMPTY = Refusal(ErrorCode.BAD_VALUE, "Fill in {label}.")
