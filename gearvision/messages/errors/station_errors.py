"""What a station refuses in the course of a day's work."""

from gearvision.messages.error import ErrorCode, Refusal

NO_REPORT_FOLDER = Refusal(
    ErrorCode.UNWRITABLE, "The folder {folder} for reports is not there. Connect it, or choose another."
)
ONE_SERIAL_FOR_SEVERAL_FILES = Refusal(
    ErrorCode.BAD_VALUE,
    "One serial is given for {files} files. "
    "Store each under its own, leave the serial out, or say with --same-gear that they show one gear.",
)
EARLIER_RESULT_WAITS = Refusal(ErrorCode.STORAGE, "This file's earlier result still waits to be stored. {fault}")
IMAGE_NOT_STORED = Refusal(ErrorCode.STORAGE, "The result is stored, but not its image. {message}")
NO_EDGE_IN_VIEW = Refusal(ErrorCode.NO_GEAR, "Lay a gear on the stage, so that its edge can show the light.")
WAITING_RESULT_UNREADABLE = Refusal(
    ErrorCode.STORAGE, "The waiting result {path} cannot be read: {error}. Move it away, and measure that gear again."
)
WAITING_RESULT_NEWER = Refusal(ErrorCode.NEWER_VERSION, "{path} is from a newer GearVision. Update GearVision.")
PART_WITHOUT_NAME = Refusal(ErrorCode.BAD_VALUE, "Give the part a name.")
PART_NAME_TAKEN = Refusal(ErrorCode.BAD_VALUE, "There is already a part called {part}. Choose another name.")
PART_CODE_TAKEN = Refusal(ErrorCode.BAD_VALUE, "Another part already has the code {code!r}.")
CANNOT_MOVE = Refusal(ErrorCode.UNWRITABLE, "Cannot move {path}: {cause}.")
BAD_NEW_PIN = Refusal(ErrorCode.BAD_VALUE, "Type the same PIN twice, with at least {least} characters.")
WRONG_PIN = Refusal(ErrorCode.BAD_VALUE, "That is not the PIN.")
NOTHING_TO_ESTIMATE_FROM = Refusal(ErrorCode.BAD_VALUE, "Calibrate, and choose a part that gives its teeth and module.")
LARGER_THAN_THE_FIELD = Refusal(ErrorCode.GEAR_CUT_OFF, "This part is too large for the camera's field.")
LARGER_THAN_CALIBRATED = Refusal(
    ErrorCode.GEAR_CUT_OFF, "This part is larger than the calibrated region. Calibrate a wider field."
)
RECOGNISING_NEEDS_A_SCALE = Refusal(
    ErrorCode.WRONG_PART, "A part cannot be recognised without a scale. Calibrate, or choose the part."
)
PARTS_LOOK_ALIKE = Refusal(ErrorCode.WRONG_PART, "These parts look alike: {part_names}. Choose one, or scan its code.")
NO_PART_FITS = Refusal(
    ErrorCode.WRONG_PART,
    "No saved part fits what is in view, such as {teeth} teeth of module {module_mm:.4g}. "
    "Lay down gears of one part, or choose the part.",
)
NOT_THE_GEAR_TO_CLEAN = Refusal(
    ErrorCode.DIFFERENT_GEARS, "This is not the gear that was to be cleaned. Lay that gear down, or leave it undecided."
)
STATION_IN_USE = Refusal(ErrorCode.STORAGE, "GearVision is running on this station. Close it, and restore again.")
NOT_SAVED = Refusal(ErrorCode.UNREADABLE, "The station was not saved, since {path} cannot be read: {cause}.")
NOT_A_SAVED_STATION = Refusal(
    ErrorCode.UNREADABLE, "{path} is not a saved station, or is damaged. Nothing was changed."
)
SAVED_BY_A_NEWER = Refusal(
    ErrorCode.NEWER_VERSION, "{path} is from a newer GearVision. Update this one first. Nothing was changed."
)
NOT_RESTORED = Refusal(ErrorCode.STORAGE, "The station was not restored: {cause}. Nothing was changed.")
BEING_RESTORED = Refusal(ErrorCode.STORAGE, "This station is being restored. Start again when that is done.")
RESTORE_UNFINISHED = Refusal(
    ErrorCode.STORAGE,
    "Restoring this station was cut off, and cannot be finished: {cause}. Mend that, and start again.",
)
SETTINGS_NOT_LOCKED = Refusal(ErrorCode.UNWRITABLE, "The settings cannot be saved in {folder}: {cause}.")
PART_UNREADABLE = Refusal(ErrorCode.WRONG_PART, "The chosen part cannot be used. {message}")
PART_MISSING = Refusal(ErrorCode.WRONG_PART, "The file {file} of the chosen part is gone. Choose a part.")
PART_AMBIGUOUS = Refusal(
    ErrorCode.WRONG_PART,
    "More than one part has the name or code {code!r}: {files}. Retire the one that is out of date.",
)
GEAR_NOT_LIFTED = Refusal(ErrorCode.BAD_STUDY, "The gear has not been moved. Lift it, and lay it down again.")
CHANGED_DURING_THE_STUDY = Refusal(
    ErrorCode.BAD_STUDY,
    "The part, the calibration, its edge offset or the camera changed during the study. "
    "Change it back, or start again.",
)
SEVERAL_GEARS_IN_VIEW = Refusal(ErrorCode.BAD_STUDY, "There is more than one gear in view. Lay down only one.")
STUDY_CANNOT_START = Refusal(ErrorCode.BAD_STUDY, "A study cannot start. {message}")
CHANGE_NOT_SEEN = Refusal(
    ErrorCode.CAMERA,
    "The camera has not seen the gear being changed. Lift it, and lay it down again. "
    "If the image does not follow, the camera has frozen and must be connected again.",
)
MAKER_MISSING = Refusal(
    ErrorCode.NOT_TRACEABLE,
    "Nothing was stored, since this part needs the {field} of each gear. Enter it, and measure again.",
)
