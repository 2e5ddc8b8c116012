"""The one kind of error that the product raises on purpose."""


class GearVisionError(Exception):
    """A refusal: `code` is for programs, `message` tells a person the cause and what to do."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message
