"""Why a station cannot listen for its line controller."""

from gearvision.messages.error import ErrorCode, Refusal

NOT_AN_ENDPOINT = Refusal(
    ErrorCode.BAD_VALUE,
    "Give this computer's address in numbers, and a port, such as 192.168.0.5:502. {address!r} is not that.",
)
NOT_A_CONTROLLER = Refusal(
    ErrorCode.BAD_VALUE, "Give the controller's address in numbers, such as 192.168.0.10. {address!r} is not that."
)
CANNOT_LISTEN = Refusal(
    ErrorCode.BAD_VALUE,
    "The station cannot listen on {address}: {cause}. It must be this computer's address, with a port that is free. "
    "On Linux, take one above 1023.",
)
