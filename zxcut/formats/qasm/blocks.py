"""Blocks, the names that are declared in them, and loops. They mean the same inside a gate definition and outside."""

from collections import ChainMap
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from zxcut.algebra.symbols import parameter
from zxcut.errors import LimitError, ZxcutError, errors_naming, quoted
from zxcut.formats.expression import INTEGER, Operation, Value
from zxcut.formats.qasm import classical
from zxcut.formats.qasm.grammar import Grammar
from zxcut.formats.qasm.operands import Registers
from zxcut.limits import MAX_GATES, MAX_NESTING, MAX_STATEMENTS, check_limit

# How many rounds of a loop are read to count it, from the outermost loop inwards. Those further in have one read.
_SAMPLED_ROUNDS = (9, 9, 5, 3, 2, 2)


class Body(NamedTuple):
    """Where a loop or a call puts its gates.

    `size` counts them so far, and what is read within `trial` is then discarded.
    """

    statement: Callable[[], object]
    size: Callable[[], int]
    trial: Callable[[], AbstractContextManager[object]]


class Size(NamedTuple):
    gates: int
    statements: int


class _Loop(NamedTuple):
    name: str
    type_name: str | None
    width: int | None
    rounds: int
    value_in: Callable[[int], Value]  # a round
    start: int  # of its body, in the text


class Blocks:
    """A loop is unrolled by reading its body again for each value. The outermost is counted first, from a sample."""

    def __init__(self, grammar: Grammar, qubits: Registers, bits: Registers) -> None:
        self._grammar, self._tokens = grammar, grammar.tokens
        self._names: tuple[ChainMap[str, Any], ...] = (grammar.constants, qubits.named, bits.named)
        self._depth = self._loops = self._statements_read = 0
        self._gates_not_read: int | None = None  # in what is counted unread; None outside a count

    @property
    def is_nested(self) -> bool:
        return self._depth > 0

    @property
    def is_counting(self) -> bool:
        """Whether what is being read is only counted, and will be read again."""
        return self._gates_not_read is not None

    def new_name(self) -> str:
        name = self._tokens.name("a name")
        if any(name in names.maps[0] for names in self._names):
            raise ZxcutError(f"{quoted(name)} is declared twice")
        return name

    def declaration(self, type_name: str) -> None:
        """What follows a type. A variable is read as a constant, since nothing that we read can assign to it."""
        grammar, tokens = self._grammar, self._tokens
        if type_name not in classical.TYPES:
            raise ZxcutError(
                f"the type {quoted(type_name)} is not supported; the types are {', '.join(classical.TYPES)}"
            )
        width, name = grammar.width(), self.new_name()
        if tokens.skip("="):
            value = grammar.constant("its value", is_angle=type_name in ("float", "angle"))
        elif type_name in ("duration", "stretch"):
            value = classical.ANY_DURATION
        else:
            raise ZxcutError(f"{type_name} {quoted(name)} has no value, and classical variables are not supported")
        self.bind(name, value, type_name, width)
        tokens.expect(";")

    def input(self) -> None:
        """What follows `input`. It becomes a symbol, to be bound in radians."""
        grammar, tokens = self._grammar, self._tokens
        if (type_name := tokens.name("a type")) not in ("float", "angle"):
            raise ZxcutError(f"an input of type {quoted(type_name)} is not supported; a float or an angle is")
        grammar.width()
        name = self.new_name()
        grammar.constants[name] = Value.of_phase(parameter(name))
        tokens.expect(";")

    def block(self, statement: Callable[[], object]) -> None:
        """Statements in braces, or one without."""
        with self.scope():
            self._body(statement)

    def loop(self, body: Body) -> None:
        """What follows `for`."""
        tokens = self._tokens
        type_name = tokens.take() if tokens.text in classical.TYPES else None
        width, name = self._grammar.width(), tokens.name("the loop's variable")
        tokens.expect("in")
        loop = _Loop(name, type_name, width, *self._values(), tokens.previous_end)
        check_limit(loop.rounds, MAX_STATEMENTS, "rounds of a loop")
        self._loops += 1
        try:
            if not loop.rounds:
                self.skip()
            elif self.is_counting:
                self._sample(loop, body)
            else:
                if self._loops == 1:
                    self.refuse_if_too_long(partial(self._sample, loop, body), body)
                for number in range(loop.rounds):
                    self._round(loop, number, body)
        finally:
            self._loops -= 1

    def _round(self, loop: _Loop, number: int, body: Body) -> None:
        self._tokens.seek(loop.start)
        read_before = self._statements_read
        with self.scope():
            self.bind(loop.name, loop.value_in(number), loop.type_name, loop.width)
            self._body(body.statement)
        self._statements_read = max(self._statements_read, read_before + 1)  # an empty round takes time too

    def refuse_if_too_long(self, read: Callable[[], object], body: Body) -> None:
        """Read something only to count it. Any other fault is left to the real reading, which meets them in order."""
        statements_read, self._gates_not_read = self._statements_read, 0
        try:
            with body.trial():
                read()
        except LimitError:
            raise
        except ZxcutError:
            pass
        finally:
            self._statements_read, self._gates_not_read = statements_read, None

    def _sample(self, loop: _Loop, body: Body) -> None:
        """Read some evenly spaced rounds, and count each round between two of them as the smaller of those two."""
        count = min(loop.rounds, _SAMPLED_ROUNDS[self._loops - 1] if self._loops <= len(_SAMPLED_ROUNDS) else 1)
        numbers = [(loop.rounds - 1) * own // (count - 1) for own in range(count)] if count > 1 else [loop.rounds // 2]
        sizes = [self.size_of(partial(self._round, loop, number, body), body) for number in numbers]
        gaps = [after - before - 1 for before, after in pairwise(numbers)] or [loop.rounds - 1]
        for gap, before, after in zip(gaps, sizes, sizes[1:] or sizes, strict=False):
            self.count_unread(
                Size(gap * min(before.gates, after.gates), gap * min(before.statements, after.statements)), body
            )

    def size_of(self, read: Callable[[], object], body: Body) -> Size:
        """What reading something adds to a count."""
        gates, statements = self._gates(body), self._statements_read
        read()
        return Size(self._gates(body) - gates, self._statements_read - statements)

    def count_unread(self, size: Size, body: Body) -> None:
        """Add to a count something whose size is known."""
        assert self._gates_not_read is not None
        self._gates_not_read += size.gates
        self._statements_read += size.statements
        check_limit(self._gates(body), MAX_GATES, "gates")
        check_limit(self._statements_read, MAX_STATEMENTS, "statements and rounds of a loop")

    def _gates(self, body: Body) -> int:
        return body.size() + (self._gates_not_read or 0)

    def _values(self) -> tuple[int, Callable[[int], Value]]:
        """A set, a range that includes its end, or the bits of a constant.

        Returns how many values, and each by place.
        """
        grammar, tokens = self._grammar, self._tokens
        if tokens.skip("{"):
            values = grammar.separated(lambda: grammar.constant("a loop's value"), "}")
            return len(values), values.__getitem__
        if not tokens.skip("["):
            bits = grammar.constant("a loop's range")
            if bits.kind != INTEGER or bits.width is None:
                raise ZxcutError("a loop goes over a range such as [0:3], a set such as {1, 4}, or constant bits")
            return bits.width, lambda place: classical.bits_at(bits, [place])
        start = grammar.whole_number("the start of a range")
        tokens.expect(":")
        step, end = 1, grammar.whole_number("the end of a range")
        if tokens.skip(":"):
            step, end = end, grammar.whole_number("the end of a range")
        tokens.expect("]")
        if not step:
            raise ZxcutError("a range cannot have a step of zero")
        count = max((end - start) // step + 1, 0)
        return count, lambda place: classical.integer(start + step * place)

    def bind(self, name: str, value: Value, type_name: str | None, width: int | None) -> None:
        if name in self._grammar.parameters:
            raise ZxcutError(f"{quoted(name)} is a parameter of this gate already")
        if type_name is not None:
            with errors_naming(f"{type_name} {quoted(name)}"):
                value = Operation(type_name, 1, partial(classical.declared, type_name=type_name, width=width))(value)
        self._grammar.constants[name] = value if self._grammar.has_integers or value.kind != INTEGER else value.real()

    @contextmanager
    def scope(self, of_subroutine: bool = False) -> Iterator[None]:
        """What is declared within is forgotten afterwards. A subroutine sees only the global values and qubits."""
        check_limit(self._depth + 1, MAX_NESTING, "levels of nesting")
        outer = [names.maps for names in self._names]
        seen = [outer[0][-1:], outer[1][-1:], []] if of_subroutine else outer
        for names, maps in zip(self._names, seen, strict=True):
            names.maps = [{}, *maps]
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1
            for names, maps in zip(self._names, outer, strict=True):
                names.maps = maps

    def _body(self, statement: Callable[[], object]) -> None:
        has_braces = self._tokens.skip("{")
        while not (has_braces and self._tokens.skip("}")):
            self._statements_read += 1
            check_limit(self._statements_read, MAX_STATEMENTS, "statements")
            statement()
            if not has_braces:
                return

    def skip(self) -> None:
        """Go past a block or a statement that never runs, and so need not make sense for the values at hand."""
        tokens = self._tokens
        open_ifs = 0  # each may have an `else`
        while True:
            if tokens.skip("if"):
                self._skip_brackets("(", ")")
                open_ifs += 1
            elif tokens.skip("for"):
                tokens.skip_to(("in",))
                tokens.expect("in")
                if tokens.text in ("[", "{"):
                    self._skip_brackets(tokens.text, "]" if tokens.text == "[" else "}")
                else:
                    self._skip_name()
            elif tokens.text == "box":
                self._skip_name()
            else:
                self._skip_statement()
                if not open_ifs or not tokens.skip("else"):
                    return
                open_ifs -= 1

    def _skip_statement(self) -> None:
        if self._tokens.text == "{":
            self._skip_brackets("{", "}")
        else:
            self._tokens.skip_to(("}",))
            self._tokens.expect(";")

    def _skip_name(self) -> None:
        self._tokens.take()
        if self._tokens.text == "[":
            self._skip_brackets("[", "]")

    def _skip_brackets(self, opening: str, closing: str) -> None:
        tokens, depth = self._tokens, 1
        tokens.expect(opening)
        self._statements_read += 1
        while depth:
            if tokens.kind == "end":
                raise tokens.unexpected(quoted(closing))
            self._statements_read += tokens.text == ";"
            depth += (tokens.text == opening) - (tokens.text == closing)
            tokens.take()
