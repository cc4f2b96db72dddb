"""The errors that zxcut raises."""


class ZxcutError(ValueError):
    """Base of every error that bad input can raise."""


class FormatError(ZxcutError):
    """A file cannot be read. `line` is the number of the line at fault, where one is."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message if line is None else f"line {line}: {message}")
        self.line = line


class LimitError(ZxcutError):
    """The input is past a stated limit, or a run is predicted to be hopeless."""


class RangeError(ZxcutError, OverflowError):
    """A number is too large or too small for a float."""


class MissingExtraError(ZxcutError, ImportError):
    """An optional dependency is not installed."""


def with_line(error: ZxcutError, line: int) -> ZxcutError:
    """The same error, saying on which line of a file it arose."""
    if isinstance(error, LimitError):
        return LimitError(f"line {line}: {error}")
    return error if isinstance(error, FormatError) and error.line else FormatError(str(error), line)


def quoted(value: object, most: int = 40) -> str:
    """Show a piece of the user's input in a message: short, and with no control characters."""
    if isinstance(value, int) and value.bit_length() > 4 * most:
        return "a huge number"
    text = repr(value)
    return text if len(text) <= most + 2 else text[:most] + "..."
