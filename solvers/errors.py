"""The one exception that bad input raises."""


class ProblemError(ValueError):
    """Bad input, or a method that does not apply. The message names the cause and the place.

    `line` and `column` count from 1 and are set when the fault is at a place in a text or file.
    """

    def __init__(self, message: str, line: int | None = None, column: int | None = None) -> None:
        super().__init__(message)
        self.line = line
        self.column = column
