"""Calls of the command line that cannot be carried out."""

from gearvision.messages.error import ErrorCode, Refusal

WRONG_CALL = Refusal(ErrorCode.BAD_VALUE, "{message} See {prog} --help.")
NO_SUCH_PLANE_VIEW = Refusal(ErrorCode.BAD_VALUE, "--plane-view must be from 1 to {count}, not {plane_view}.")
OFFSET_NEEDS_A_CALIBRATION = Refusal(ErrorCode.BAD_VALUE, "--save-offset needs --calibration.")
CHECK_NOT_STORED = Refusal(ErrorCode.STORAGE, "The check is {verdict}, and was NOT stored yet. {fault}")
NAME_IN_USE = Refusal(ErrorCode.BAD_VALUE, "{path} is already an input, an output or the records. Choose another name.")
NOT_ONE_FOR_EACH_SCAN = Refusal(ErrorCode.BAD_VALUE, "{flag} has {values} values for {scans} scans.")
STAGE_AND_CENTRE = Refusal(ErrorCode.BAD_VALUE, "A close view needs both --stage and --centre.")
CLOSE_VIEWS_NOT_MATCHED = Refusal(
    ErrorCode.BAD_VALUE, "A close view shows too few teeth to be matched. Leave out --same-gear."
)
CLOSE_VIEWS_NOT_JOINED = Refusal(ErrorCode.BAD_VALUE, "--stitch needs no coordinates. Leave out --stage and --centre.")
NOTHING_IN_THE_FOLDER = Refusal(ErrorCode.UNREADABLE, "The folder {path} holds no images or point lists.")
INTERNAL_FAULT = Refusal(ErrorCode.INTERNAL, "{path} could not be measured, by a fault in GearVision: {error!r}.")
NO_PLANT_GIVEN = Refusal(ErrorCode.BAD_VALUE, "Give the plant's address with --plant.")
NOT_AT_THE_PLANT = Refusal(
    ErrorCode.BAD_VALUE, "That is done at the station that holds the records. Leave out --plant."
)
NO_CHECK = Refusal(ErrorCode.NO_RECORD, "No check has been stored. Use ring --store.")
BACKUP_EXISTS = Refusal(ErrorCode.UNWRITABLE, "{output} exists, and a backup overwrites nothing. Choose another.")
IMAGES_OR_TABLE = Refusal(ErrorCode.BAD_VALUE, "Give either images or --table.")
SEVERAL_GEARS = Refusal(ErrorCode.BAD_STUDY, "{path} shows {count} gears, and a study needs one.")
NO_READING_GIVEN = Refusal(ErrorCode.BAD_VALUE, "With images, say which value to study with --reading.")
