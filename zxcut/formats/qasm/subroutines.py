"""The subroutines of OpenQASM 3. A call is expanded by reading the body again, with the parameters bound.

Calls within calls can double at each level, so the outermost is counted first, with each different call read only once.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from zxcut.circuit.gates import NAMES
from zxcut.errors import ZxcutError, quoted
from zxcut.formats.conditions import Values
from zxcut.formats.expression import Value
from zxcut.formats.qasm import classical
from zxcut.formats.qasm.bit_expressions import Term, applied, digits_of, of_digits
from zxcut.formats.qasm.bits import Bits
from zxcut.formats.qasm.blocks import Blocks, Body, Size
from zxcut.formats.qasm.grammar import Grammar
from zxcut.formats.qasm.operands import Operand, Registers
from zxcut.formats.qasm.statements import Block, Program
from zxcut.limits import MAX_QUBITS

_BEFORE_BRACKET = re.compile(r"\b(\w++)\s*+\(")
_NO_SUBROUTINES = frozenset({"if", *NAMES})
_OLDER_TYPES = {"qreg": "qubit", "creg": "bit"}  # these have their size after the name


class _Type(NamedTuple):
    name: str
    width: int | None


class _Subroutine(NamedTuple):
    parameters: dict[str, _Type]
    result: _Type | None
    start: int  # of its body, in the text
    may_call: bool  # whether its body has what looks like a call


class _Return(ZxcutError):
    """Leaves a subroutine from within any loops and blocks."""

    def __init__(self, value: Term | None) -> None:
        super().__init__("a subroutine returns")
        self.value = value


class Scopes(NamedTuple):
    """What a subroutine binds its parameters in, and keeps its statements in."""

    blocks: Blocks
    qubits: Registers
    bit_names: Registers
    bits: Bits
    program: Program


class Subroutines:
    """`read_only` has the bits that the calls under way were passed."""

    def __init__(self, grammar: Grammar, scopes: Scopes, body: Body) -> None:
        self._grammar, self._tokens, self._scopes, self._body = grammar, grammar.tokens, scopes, body
        self.defined: dict[str, _Subroutine] = {}
        self._counted: dict[tuple[object, ...], tuple[Size, Term | None]] = {}  # by name and constant arguments
        self.read_only: frozenset[int] = frozenset()
        self._caller: Block | None = None  # the block of the innermost call under way

    def define(self) -> None:
        """What follows `def`."""
        tokens = self._tokens
        name = tokens.name("the subroutine's name")
        if name in self.defined:
            raise ZxcutError(f"subroutine {quoted(name)} is defined twice")
        tokens.expect("(")
        parameters = self._grammar.separated(self._parameter, ")")
        if len(dict(parameters)) < len(parameters):
            raise ZxcutError(f"subroutine {quoted(name)} has the same name twice among its parameters")
        result = _Type(self._type_name(classical.TYPES), self._width()) if tokens.skip("->") else None
        if tokens.text != "{":
            raise tokens.unexpected("'{'")
        start = tokens.previous_end
        self._scopes.blocks.skip()
        called = _BEFORE_BRACKET.findall(tokens.source, start, tokens.previous_end)
        may_call = any(own == name or own in self.defined or own not in _NO_SUBROUTINES for own in called)
        self.defined[name] = _Subroutine(dict(parameters), result, start, may_call)

    def call(self, name: str) -> Term | None:
        """What follows the name of a subroutine. Returns its result, if it has one."""
        tokens, program, subroutine = self._tokens, self._scopes.program, self.defined[name]
        blocks, arguments = self._scopes.blocks, self._arguments(name)
        resume, start, size, is_guarded = tokens.previous_end, program.start, program.size, self._grammar.is_guarded
        if blocks.is_counting:
            value = self._count(name, arguments)
        else:
            if self._caller is None and subroutine.may_call:
                blocks.refuse_if_too_long(partial(self._count, name, arguments), self._body)
            value = self._run(subroutine, arguments)
        tokens.seek(resume)
        program.start = start
        if is_guarded and program.size > size:
            raise ZxcutError(f"{quoted(name)} acts on qubits or bits, so it cannot be called after '&&' or '||'")
        if (value is None) != (subroutine.result is None):
            fault = "ends without the value that it declares" if value is None else "returns a value, but declares none"
            raise ZxcutError(f"subroutine {quoted(name)} {fault}")
        return None if value is None or subroutine.result is None else _as_result(value, subroutine.result)

    def leave(self) -> None:
        """What follows `return`."""
        tokens, scopes = self._tokens, self._scopes
        if self._caller is None:
            raise ZxcutError("'return' is outside any subroutine")
        if self._caller is not scopes.program.block:
            raise ZxcutError("'return' under a test of measured bits is not supported")
        value: Term | None = None
        if tokens.skip("measure"):
            qubits = scopes.qubits.operand().members
            scopes.bits.measure(qubits, bits := scopes.bits.new_local(len(qubits)))
            value = scopes.bits.value(bits)
        elif tokens.text != ";":
            value = self._grammar.term()
        tokens.expect(";")
        raise _Return(value)

    def _run(self, subroutine: _Subroutine, arguments: list[Operand | Value]) -> Term | None:
        with self._entered(subroutine, arguments):
            try:
                self._scopes.blocks.block(self._body.statement)
            except _Return as returned:
                return returned.value
        return None

    def _count(self, name: str, arguments: list[Operand | Value]) -> Term | None:
        blocks, key = self._scopes.blocks, (name, *(own for own in arguments if isinstance(own, Value)))
        if key in self._counted:
            blocks.count_unread(self._counted[key][0], self._body)
        else:
            results: list[Term | None] = []
            size = blocks.size_of(lambda: results.append(self._run(self.defined[name], arguments)), self._body)
            self._counted[key] = size, results[0]
        return self._counted[key][1]

    def _type_name(self, allowed: tuple[str, ...]) -> str:
        if (name := self._tokens.name("a type")) not in allowed:
            raise ZxcutError(f"the type {quoted(name)} is not supported here; the types are {', '.join(allowed)}")
        return name

    def _width(self) -> int | None:
        if (width := self._grammar.width()) is not None and not 0 < width <= MAX_QUBITS:
            raise ZxcutError(f"a size must be from 1 to {MAX_QUBITS:,}, not {quoted(width)}")
        return width

    def _parameter(self) -> tuple[str, _Type]:
        type_name = self._type_name(("qubit", *classical.TYPES, *_OLDER_TYPES))
        width, name = self._width(), self._tokens.name("the parameter's name")
        if type_name in _OLDER_TYPES:
            return name, _Type(_OLDER_TYPES[type_name], self._width())
        return name, _Type(type_name, width)

    def _arguments(self, name: str) -> list[Operand | Value]:
        parameters = self.defined[name].parameters
        pending = iter(parameters.items())
        wrong_count = f"subroutine {quoted(name)} takes {len(parameters)} argument{'s' * (len(parameters) != 1)}"

        def argument() -> Operand | Value:
            if (following := next(pending, None)) is None:
                raise ZxcutError(wrong_count)
            return self._argument(*following)

        self._tokens.expect("(")
        arguments = self._grammar.separated(argument, ")")
        if len(arguments) < len(parameters):
            raise ZxcutError(wrong_count)
        pairs = zip(arguments, parameters.values(), strict=True)
        passed = [own.members for own, kind in pairs if isinstance(own, Operand) and kind.name == "qubit"]
        if len(passed) > 1 and len(set().union(*passed)) < sum(map(len, passed)):
            raise ZxcutError(f"subroutine {quoted(name)} is passed the same qubit twice")
        return arguments

    def _argument(self, name: str, kind: _Type) -> Operand | Value:
        scopes, size = self._scopes, 1 if kind.width is None else kind.width
        if kind.name == "qubit":
            members = scopes.qubits.operand().members
            if len(members) != size:
                raise ZxcutError(f"parameter {quoted(name)} has {size} qubit{'s' * (size != 1)}, not {len(members)}")
            return Operand(members, kind.width is None)
        if kind.name not in ("bit", "bool"):
            return self._grammar.constant(f"the argument for {quoted(name)}", is_angle=kind.name in ("float", "angle"))
        term = self._grammar.term()
        if kind.name == "bool":
            term = applied(classical.cast_to("bool", None), [term])
        digits = digits_of(term, size)
        stored = [digit.bits[0] for digit in digits if isinstance(digit, Values) and digit.values == "1"]
        if len(stored) == size:  # they need no copy, as long as the subroutine only reads them
            return Operand(stored, kind.width is None)
        copy = scopes.bits.new_local(size)
        scopes.bits.assign(copy, lambda: term)
        return Operand(copy, kind.width is None)

    @contextmanager
    def _entered(self, subroutine: _Subroutine, arguments: list[Operand | Value]) -> Iterator[None]:
        scopes, grammar = self._scopes, self._grammar
        outer = self._caller, self.read_only, grammar.is_guarded
        self._caller, grammar.is_guarded = scopes.program.block, False
        try:
            with scopes.blocks.scope(of_subroutine=True):
                for (name, kind), argument in zip(subroutine.parameters.items(), arguments, strict=True):
                    if isinstance(argument, Value):
                        scopes.blocks.bind(name, argument, *kind)
                    elif kind.name == "qubit":
                        scopes.qubits.named[name] = argument
                    else:
                        scopes.bit_names.named[name] = argument
                        self.read_only |= {*argument.members}
                self._tokens.seek(subroutine.start)
                yield
        finally:
            self._caller, self.read_only, grammar.is_guarded = outer


def _as_result(value: Term, kind: _Type) -> Term:
    if kind.name == "bit":
        return of_digits(digits_of(value, kind.width or 1))
    return applied(classical.cast_to(*kind), [value])
