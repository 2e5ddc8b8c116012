"""Why the plant's database cannot be used."""

from gearvision.messages.error import ErrorCode, Refusal

NOT_AN_ADDRESS = Refusal(ErrorCode.BAD_VALUE, "A plant's address looks like postgresql://user@host/database.")
PASSWORD_IN_THE_ADDRESS = Refusal(
    ErrorCode.BAD_VALUE, "Leave the password out of the address. Put it in PostgreSQL's password file."
)
NO_NAME_OR_REVISION = Refusal(ErrorCode.BAD_VALUE, "A part needs a name and a revision to be published.")
REVISION_PUBLISHED = Refusal(
    ErrorCode.BAD_VALUE, "Revision {revision} of {part} was published before. Give it a new revision."
)
NO_DRIVER = Refusal(
    ErrorCode.PLANT, 'A plant needs the PostgreSQL driver. In GearVision\'s folder: pip install ".[plant]"'
)
UNREADABLE_ADDRESS = Refusal(
    ErrorCode.BAD_VALUE, "The plant's address cannot be read. Check its options, and escape any % or @."
)
NEWER_SCHEMA = Refusal(
    ErrorCode.NEWER_VERSION,
    "The plant has schema {found}, from a newer GearVision. Update this station. Nothing is lost.",
)
OLDER_SCHEMA = Refusal(
    ErrorCode.PLANT, "The plant's database is empty, or older than this GearVision. Sync a station to it as its owner."
)
BUSY = Refusal(
    ErrorCode.PLANT_BUSY, "The plant {name} kept this waiting too long: a table may be locked. Try again later."
)
OUT_OF_SPACE = Refusal(ErrorCode.PLANT_FULL, "The server of {name} is out of disk space or memory. Tell its keeper.")
DENIED = Refusal(ErrorCode.PLANT_DENIED, "This user may not do that in {name}. Check the grants: {said!r}")
UNREACHABLE = Refusal(
    ErrorCode.PLANT_UNREACHABLE, "The plant {name} cannot be reached. Check the network and the address."
)
UNUSABLE = Refusal(ErrorCode.PLANT, "The plant {name} could not be used: {said!r}")
NO_TLS = Refusal(ErrorCode.PLANT_TLS, "No secure connection to {name} could be made: {said!r}")
LOGIN_REFUSED = Refusal(
    ErrorCode.PLANT_LOGIN, "The plant {name} refused the user or the password. Check them, and the password file."
)
NO_FREE_CONNECTION = Refusal(
    ErrorCode.PLANT_FULL, "The plant {name} has no free connection, or is starting. Try again later."
)
NO_DATABASE = Refusal(ErrorCode.PLANT, "The database of {name} does not exist, or is closed to this user.")
