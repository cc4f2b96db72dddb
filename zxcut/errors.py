"""The errors that zxcut raises, its warnings, and the helpers that word them."""

import importlib
import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Characters of the user's input that a message shows.
MAX_QUOTED = 40
_MAX_FOREIGN_MESSAGE = 200


class ZxcutError(ValueError):
    """The base of every error that bad input can raise. It is a `ValueError`, and its message says where and why.

    Examples
    --------
    >>> zxcut.Circuit(1).add("h", 5)
    Traceback (most recent call last):
    zxcut.errors.ZxcutError: there is no qubit 5 in a circuit of 1 qubits
    """


class FormatError(ZxcutError):
    """A file or a text cannot be read.

    Parameters
    ----------
    message : str
        Why not.
    line : int, optional
        The number of the line at fault, from 1. It is kept as the attribute `line`, and put in front of the message.

    Examples
    --------
    >>> try:
    ...     zxcut.loads("qreg q[1]; h q[7];")
    ... except zxcut.FormatError as error:
    ...     print(error.line)
    1
    """

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message if line is None else f"line {line}: {message}")
        self.line = line


class LimitError(ZxcutError):
    """The input is past a stated limit, or a run is predicted to take over a day.

    Attributes
    ----------
    verdict : Verdict or None
        Where `equivalent` could not decide two circuits, what it did find out, such as their `distance` and its
        `bound`. Its relation is "unproved".

    Examples
    --------
    >>> zxcut.Circuit(1_000_000)
    Traceback (most recent call last):
    zxcut.errors.LimitError: 1,000,000 qubits is past the limit of 100,000
    """

    verdict: Any = None


class RangeError(ZxcutError, OverflowError):
    """A number is too large or too small for a float. It is also an `OverflowError`.

    Examples
    --------
    >>> complex(zxcut.Scalar.sqrt2(-3000))
    Traceback (most recent call last):
    zxcut.errors.RangeError: 2.85106e-452 is out of a float's range; use Scalar.decimal() or Scalar.frexp()
    """


class MissingExtraError(ZxcutError, ImportError):
    """An optional dependency is not installed. It is also an `ImportError`, and its message names the extra.

    Examples
    --------
    >>> try:
    ...     graph = zxcut.to_pyzx(zxcut.Diagram())
    ... except zxcut.MissingExtraError:
    ...     graph = None
    """


def with_line(error: ZxcutError, line: int) -> ZxcutError:
    """The same error, saying on which line of a file it arose."""
    if isinstance(error, LimitError):
        return LimitError(f"line {line}: {error}")
    return error if isinstance(error, FormatError) and error.line else FormatError(str(error), line)


def quoted(value: object, most: int = MAX_QUOTED) -> str:
    """Show a piece of the user's input in a message: short, and with no control characters."""
    if isinstance(value, int) and value.bit_length() > 4 * most:  # too long to show, and `repr` may refuse it
        return "a huge number"
    text = repr(value)
    return text if len(text) <= most + len("''") else text[:most] + "..."


@contextmanager
def errors_naming(place: str, as_format_error: bool = False) -> Iterator[None]:
    """Put a place, such as the name of a file, in front of any error. A `LimitError` always stays one."""
    try:
        yield
    except ZxcutError as error:
        if as_format_error and not isinstance(error, LimitError):
            raise FormatError(f"{place}: {error}") from None
        error.args = (f"{place}: {error}",)
        raise


def warn(message: str) -> None:
    """Give a `UserWarning`, as if from the line of the user's program that called zxcut."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in ("zxcut", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def one_line(error: BaseException) -> str:
    """Another library's error, for a message of ours."""
    return " ".join(f"{type(error).__name__}: {error}".split())[:_MAX_FOREIGN_MESSAGE]


def require(module: str, extra: str) -> Any:
    """Import `module`, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module}, which cannot be imported ({error}). Install the extra zxcut[{extra}]: "
            f'in a clone, pip install ".[{extra}]"'
        ) from error
