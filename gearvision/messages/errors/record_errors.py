"""Records that cannot be stored, found or exported."""

from gearvision.messages.error import ErrorCode, Refusal

NO_OUTLINE = Refusal(
    ErrorCode.NO_IMAGE, "This record holds no outline or image of a whole gear. Measure the gear or its file again."
)
CHECK_NEEDS_A_CERTIFICATE = Refusal(ErrorCode.BAD_VALUE, "A check needs a certified outer or inner diameter.")
BACKUP_ONTO_ITSELF = Refusal(ErrorCode.UNWRITABLE, "{path} is the database itself. Choose another file for the backup.")
NEWER_SCHEMA = Refusal(
    ErrorCode.NEWER_VERSION, "{path} has schema {found}, from a newer GearVision. It is untouched. Update GearVision."
)
UNUSABLE = Refusal(ErrorCode.STORAGE, "The records in {path} cannot be used: {cause}.")
ON_A_NETWORK_SHARE = Refusal(
    ErrorCode.STORAGE,
    "{folder} is on a network share ({share}), where records can be corrupted. "
    "Set GEARVISION_HOME to a folder on this computer, and put backups on the share.",
)
NEWER_RECORD = Refusal(ErrorCode.NEWER_VERSION, "Record {record_id} is from a newer GearVision. Update GearVision.")
DAMAGED_RECORD = Refusal(ErrorCode.STORAGE, "Record {record_id} is damaged: {error}. Restore a backup.")
ID_TOO_SHORT = Refusal(ErrorCode.NO_RECORD, "Give more of the id {record_id!r}.")
NO_SUCH_ID = Refusal(ErrorCode.NO_RECORD, "There is no record with the id {record_id!r}.")
NO_CLEAN_CAPTURE = Refusal(ErrorCode.NO_RECORD, "No clean capture that was free of doubt holds {title}.")
NO_REASON_FOR_VOIDING = Refusal(ErrorCode.BAD_VALUE, "Give the reason for voiding the record.")
ALREADY_VOID = Refusal(ErrorCode.BAD_VALUE, "Record {record_id} is already void: {earlier}")
IS_VOID = Refusal(ErrorCode.BAD_VALUE, "Record {record_id} is void: {reason}.")
ALREADY_EVALUATED_AGAIN = Refusal(
    ErrorCode.BAD_VALUE, "Record {record_id} was evaluated again as {standing_id}; use that."
)
NO_OUTLINE_TO_DRAW = Refusal(
    ErrorCode.BAD_VALUE, "A drawing needs a whole outline with a scale, which this record lacks."
)
NOTHING_TO_WRITE = Refusal(ErrorCode.NO_RECORD, "There is no result to write to {path}.")
NOTHING_TO_EXPORT = Refusal(ErrorCode.NO_RECORD, "There is no record to export.")
DAMAGED_LOGO = Refusal(ErrorCode.UNREADABLE, "The logo {path} is not a whole image.")
EMPTY_PERIOD = Refusal(ErrorCode.BAD_VALUE, "The period must begin before it ends, and not in the future.")
SEVERAL_PARTS = Refusal(
    ErrorCode.BAD_VALUE, "These records are of different parts or revisions: {names}. Choose the records of one."
)
NO_SAMPLE = Refusal(ErrorCode.NO_RECORD, "None of these records is in force. They are void, superseded or of a study.")
TOO_MANY_SAMPLES = Refusal(
    ErrorCode.TOO_LARGE,
    "A first-article report takes at most {most} samples. Choose one batch, or the samples themselves.",
)
NOT_A_REPORTS_NAME = Refusal(
    ErrorCode.BAD_VALUE, "The name of a first-article report must end in .pdf or .xlsx: {path}."
)
NO_SUCH_DIMENSION = Refusal(
    ErrorCode.BAD_VALUE, "The part of this record has no typed dimension {name!r}. It has: {names}."
)
