"""The tokens of OpenQASM, and its expressions, which are parsed to postfix by the specification's precedence."""

import copy
import re
from collections import ChainMap
from collections.abc import Callable, Container, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from zxcut.errors import FormatError, LimitError, ZxcutError, quoted
from zxcut.formats.expression import ANGLE, COMPLEX, INTEGER, Expression, Operation, Value, number
from zxcut.formats.qasm import classical
from zxcut.formats.qasm.bit_expressions import Formula, Term, Word, applied, truth
from zxcut.limits import MAX_NESTING

_STRING = r"\"[^\"\n]*\"|'[^'\n]*'|“[^“”\n]*”|\u2018[^\u2018\u2019\n]*\u2019"
_COMMENT_OR_STRING = re.compile(rf"//[^\n]*|/\*.*?(?:\*/|\Z)|{_STRING}", re.DOTALL)
_TOKEN = re.compile(
    rf"""\s*+(?:
    (?P<number>0[xX][0-9a-fA-F][0-9a-fA-F_]*|0[oO][0-7][0-7_]*|0[bB][01][01_]*
        |(?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][-+]?[0-9]+)?)
    |(?P<name>[^\W\d]\w*)
    |(?P<physical>\$[0-9]{{1,18}})
    |(?P<string>{_STRING})
    |(?P<symbol>->|\*\*|[=!<>]=|\+\+|<<|>>|&&|\|\||\S)
    |(?P<end>))""",
    re.VERBOSE,
)

Item = TypeVar("Item")
Postfix = list[Term | int | Operation]  # an expression while it is built

_XOR = classical.INFIX["^"][1]
_IMAGINARY = Operation("im", 1, lambda value: Value(Fraction(0), kind=COMPLEX, imaginary=float(value)))


class Tokens:
    """`kind` and `text` are those of the next token, which starts at `start`."""

    def __init__(self, source: str) -> None:
        self.source = _COMMENT_OR_STRING.sub(_without_comment, source) if "//" in source or "/*" in source else source
        self.kind = self.text = ""
        self.warnings: dict[str, int] = {}  # each with the position where it first applies
        self.start = self._end = self.previous_end = 0
        self.seek(0)

    def seek(self, position: int) -> None:
        match = _TOKEN.match(self.source, position)
        assert match is not None and match.lastgroup is not None
        self.kind, self.previous_end = match.lastgroup, position
        self.start, self._end = match.span(self.kind)
        self.text = match[self.kind]

    def take(self) -> str:
        text = self.text
        self.seek(self._end)
        return text

    def skip(self, text: str) -> bool:
        return self.text == text and bool(self.take())

    def expect(self, text: str) -> None:
        if not self.skip(text):
            raise self.unexpected(quoted(text))

    def name(self, what: str) -> str:
        if self.kind != "name":
            raise self.unexpected(what)
        return self.take()

    def unexpected(self, wanted: str) -> ZxcutError:
        return ZxcutError(f"expected {wanted}, but found {quoted(self.text) if self.text else 'the end of the file'}")

    def skip_to(self, ends: Container[str]) -> None:
        """Go on to the first of `ends` that is outside all brackets, or else to the end of the statement."""
        depth = 0
        while self.kind != "end" and self.text != ";" and (depth or self.text not in ends):
            depth += (self.text in ("(", "[", "{")) - (self.text in (")", "]", "}"))
            self.take()

    def peek(self) -> str:
        """The token after the next."""
        match = _TOKEN.match(self.source, self._end)
        assert match is not None and match.lastgroup is not None
        return match[match.lastgroup]

    def rest_of_line(self) -> str:
        """Take all from the next token to the end of its line."""
        end = self.source.find("\n", self.start)
        end = len(self.source) if end < 0 else end
        text = self.source[self.start : end]
        self.seek(end)
        return text

    def warn(self, position: int, message: str) -> None:
        self.warnings.setdefault(message, position)

    def line_at(self, position: int) -> int:
        return self.source.count("\n", 0, position) + 1

    def lines_at(self, positions: Sequence[int]) -> NDArray[np.uintc]:
        """As `line_at`, for many at once."""
        characters = np.frombuffer(self.source.encode("ascii", "replace"), np.uint8)  # a byte for each
        line_ends = np.flatnonzero(characters == ord("\n"))
        return (np.searchsorted(line_ends, positions) + 1).astype(np.uintc)


def _without_comment(match: re.Match[str]) -> str:
    text = match[0]
    if text.startswith("/*") and not text[2:].endswith("*/"):
        raise FormatError("this block comment is never closed", match.string.count("\n", 0, match.start()) + 1)
    return " " + "\n" * text.count("\n") if text[0] == "/" else text


class Grammar:
    """`parameters` are those of the gate being defined, and `constants` those that the file has declared.

    A grammar that `has_integers` divides them as OpenQASM 3 does. `slip` is a warning about something in the last angle
    that is more likely a slip than meant. `variable` reads a classical register or a call of a subroutine, if one comes
    next. `is_guarded` says whether that is to the right of `&&` or `||`, and so might not be evaluated.
    """

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.version: int | None = None
        self.has_integers = self.is_guarded = self._takes_bits = False
        self.slip = ""
        self.variable: Callable[[], Term | None] | None = None
        self.parameters: Mapping[str, int] = {}
        self.constants: ChainMap[str, Value] = ChainMap()  # with a map for each block around

    def on(self, tokens: Tokens) -> "Grammar":
        """The same grammar for other text."""
        duplicate = copy.copy(self)
        duplicate.tokens, duplicate.slip, duplicate.variable = tokens, "", None
        return duplicate

    def expression(self) -> Expression:
        """The next expression, with all that does not depend on a parameter worked out."""
        postfix: Postfix = []
        self._chain(postfix, 0)
        return _without_bits(postfix)

    def term(self) -> Term:
        """The next expression, which may depend on measured bits. It cannot be in a gate definition."""
        postfix: Postfix = []
        outer, self._takes_bits = self._takes_bits, True
        try:
            self._chain(postfix, 0)
        finally:
            self._takes_bits = outer
        assert isinstance(postfix[0], Value | Word | Formula)
        return postfix[0]

    def angle(self) -> Expression:
        """The next expression, with a warning for any slip in it."""
        self.slip, start = "", self.tokens.start
        expression = self.expression()
        if self.slip:
            self.tokens.warn(start, self.slip)
        return expression

    def width(self, depth: int = 0) -> int | None:
        """What may follow the name of a type: its bits in brackets, or for a complex the type of its parts."""
        tokens = self.tokens
        if not tokens.skip("["):
            return None
        postfix: Postfix = []
        if tokens.skip("float"):
            self.width(self._deeper(depth))
        else:
            self._chain(postfix, self._deeper(depth))
        tokens.expect("]")
        return _whole_number(_without_bits(postfix), "a size") if postfix else None

    def constant(self, what: str, is_angle: bool = False) -> Value:
        return _constant(self.angle() if is_angle else self.expression(), what)

    def whole_number(self, what: str) -> int:
        return _whole_number(self.expression(), what)

    def separated(self, item: Callable[[], Item], end: str) -> list[Item]:
        """Items between commas, up to and including `end`."""
        items = []
        while not self.tokens.skip(end):
            items.append(item())
            if not self.tokens.skip(",") and self.tokens.text != end:
                raise self.tokens.unexpected(f"',' or {quoted(end)}")
        return items

    def selection(self, name: str, size: int) -> tuple[Sequence[int], bool]:
        """What is inside the brackets of an index, a range or a set: the places, and whether it is a single index."""
        tokens = self.tokens

        def place(index: int) -> int:
            least = 0 if self.version == 2 else -size  # version 3 also counts from the end
            if not least <= index < size:
                raise ZxcutError(f"index {quoted(index)} is out of range: {quoted(name)} has size {size}")
            return index % size

        if tokens.skip("{"):
            return self.separated(lambda: place(self.whole_number("an index")), "}"), False
        parts: list[int | None] = []
        while not parts or (len(parts) < 3 and tokens.skip(":")):
            parts.append(None if tokens.text in (":", "]") else self.whole_number("an index"))
        first, last = parts[0], parts[-1]
        if len(parts) == 1:
            if first is None:
                raise tokens.unexpected("an index")
            return (place(first),), True
        # A range is start:end or start:step:end, and includes its end.
        step = 1 if len(parts) == 2 or parts[1] is None else parts[1]
        if not step:
            raise ZxcutError("a range cannot have a step of zero")
        start, end = (None if index is None else place(index) for index in (first, last))
        past_end = None if end is None else end + (1 if step > 0 else -1)
        chosen = range(size)[start : None if past_end == -1 else past_end : step]
        if not chosen:
            raise ZxcutError(f"this range of {quoted(name)} is empty")
        return chosen, False

    def _deeper(self, depth: int) -> int:
        if depth >= MAX_NESTING:
            raise LimitError(f"an expression is nested past the limit of {MAX_NESTING} levels")
        return depth + 1

    def _apply(self, postfix: Postfix, operation: Operation) -> None:
        operands = [item for item in postfix[-operation.arity :] if isinstance(item, (Value, Word, Formula))]
        if len(operands) < operation.arity:
            postfix.append(operation)
            return
        postfix[-operation.arity :] = [applied(operation, operands)]
        left, right = operands[0], operands[-1]
        if not (isinstance(left, Value) and isinstance(right, Value)):
            return
        if operation is classical.DIVISION and classical.is_truncated(left, right):
            self.slip = "a division of integers drops its remainder in OpenQASM 3, so 1/2 is 0; write 1.0/2 for a half"
        elif operation is _XOR and left.width is right.width is None:
            self.slip = "'^' is exclusive or in OpenQASM 3; a power is '**'"

    def _chain(self, postfix: Postfix, depth: int) -> None:
        """Operands joined by infix operations. Each waits until one that binds no tighter follows it."""
        tokens, was_guarded = self.tokens, self.is_guarded
        waiting: list[tuple[int, Operation]] = []
        self._signed_power(postfix, depth)
        while True:
            following = classical.INFIX.get(tokens.text)
            while waiting and (following is None or waiting[-1][0] >= following[0]):
                self._apply(postfix, waiting.pop()[1])
            if following is None:
                self.is_guarded = was_guarded
                return
            symbol, left = tokens.take(), postfix[-1]
            if symbol in ("&&", "||"):
                if isinstance(left, Value) and truth(left) is (symbol == "||"):  # the right side need not make sense
                    tokens.skip_to((")", "]", "}", ",", ":", "||"))
                    postfix[-1] = classical.integer(symbol == "||", 1)
                    continue
                self.is_guarded = True
            waiting.append(following)
            self._signed_power(postfix, depth)

    def _signed_power(self, postfix: Postfix, depth: int) -> None:
        tokens, signs = self.tokens, []
        while tokens.text in classical.PREFIX or tokens.text == "++":
            signs.append(classical.PREFIX[tokens.take()[0]])
        self._atom(postfix, depth)
        if tokens.text == "**" or (tokens.text == "^" and self._takes_caret_as_power(postfix[-1])):
            if tokens.take() == "^" and self.has_integers:
                tokens.warn(tokens.start, "'^' is read as a power; after the line 'OPENQASM 3;' it is exclusive or")
            self._signed_power(postfix, self._deeper(depth))
            self._apply(postfix, classical.POWER)
        for sign in reversed(signs):
            self._apply(postfix, sign)

    def _takes_caret_as_power(self, left: Term | int | Operation) -> bool:
        """It is one in version 2, and in a file with no header, unless it is among bits."""
        is_among_bits = isinstance(left, Word | Formula) or (self._takes_bits and self.has_integers)
        return self.version != 3 and not is_among_bits

    def _atom(self, postfix: Postfix, depth: int) -> None:
        tokens = self.tokens
        if tokens.kind in ("number", "string"):
            postfix.append(self._literal())
        elif tokens.text == "(":
            self._operands(postfix, depth, 1)
        elif self.variable is not None and (term := self.variable()) is not None:
            postfix.append(term)
        else:
            self._named(postfix, depth, tokens.name("a number, a name or '('"))

    def _literal(self) -> Value:
        tokens = self.tokens
        if tokens.kind == "string":
            if not re.fullmatch("[01]+", bits := tokens.text[1:-1].replace("_", "")):
                raise tokens.unexpected("a number, or bits in quotes")
            tokens.take()
            return classical.cast(number(f"0b{bits}"), "bit", len(bits))
        text = tokens.take()
        value = number(text)
        if tokens.kind == "name":
            if tokens.skip("im"):
                return _IMAGINARY(value)
            if tokens.text in classical.UNITS_OF_TIME:
                return classical.duration(value, tokens.take())
        is_integer = text.replace("_", "").isdigit() or text[1:2].lower() in ("x", "o", "b")
        return value._replace(kind=INTEGER) if is_integer and self.has_integers else value

    def _named(self, postfix: Postfix, depth: int, name: str) -> None:
        tokens = self.tokens
        if tokens.text == "(" and (function := classical.FUNCTIONS.get(name.lower())):
            self._operands(postfix, depth, function.arity)
            self._apply(postfix, function)
        elif name in self.parameters:
            postfix.append(self.parameters[name])
        elif (value := self.constants.get(name, classical.CONSTANTS.get(name.lower()))) is not None:
            postfix.append(value)
            if value.kind in (INTEGER, ANGLE) and tokens.skip("["):
                self._indexed(postfix, depth, name, value)
                tokens.expect("]")
        elif name in classical.TYPES and tokens.text in ("(", "["):
            cast = classical.cast_to(name, self.width(depth))
            self._operands(postfix, depth, 1)
            self._apply(postfix, cast)
        elif tokens.text == "(":
            raise ZxcutError(f"unknown function {quoted(name)}; the functions are {', '.join(classical.FUNCTIONS)}")
        else:
            raise ZxcutError(f"{quoted(name)} has no value; declare a parameter with 'input float'")

    def _indexed(self, postfix: Postfix, depth: int, name: str, value: Value) -> None:
        """The bits of the constant that ends the postfix. A single index may depend on parameters or measured bits."""
        tokens, start, length = self.tokens, self.tokens.previous_end, len(postfix)
        if tokens.text not in ("{", ":"):
            self._chain(postfix, self._deeper(depth))
            if tokens.text != ":":
                self._apply(postfix, classical.BIT)
                return
        if value.width is None:
            raise ZxcutError(f"{quoted(name)} needs a width, as in uint[8], before several of its bits can be taken")
        tokens.seek(start)
        postfix[length - 1 :] = [classical.bits_at(value, self.selection(name, value.width)[0])]

    def _operands(self, postfix: Postfix, depth: int, count: int) -> None:
        for place in range(count):
            self.tokens.expect("," if place else "(")
            self._chain(postfix, self._deeper(depth))
        self.tokens.expect(")")


def _without_bits(postfix: Postfix) -> Expression:
    expression = [item for item in postfix if not isinstance(item, Word | Formula)]
    if len(expression) < len(postfix):
        raise ZxcutError("only a condition, or a value for bits, can depend on classical bits that may be measured")
    return tuple(expression)


def _constant(expression: Expression, what: str) -> Value:
    value, *rest = expression
    if rest or not isinstance(value, Value):
        raise ZxcutError(f"{what} must be a constant")
    return value


def _whole_number(expression: Expression, what: str) -> int:
    if (whole := _constant(expression, what).whole()) is None:
        raise ZxcutError(f"{what} must be a whole number")
    return whole
