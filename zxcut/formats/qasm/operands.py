"""The qubits and bits that a statement names: declared registers, their aliases, and the operands of gates.

`Shortcut` is a quick path for the bulk of real files, in which a statement is one built-in gate on indexed qubits.
"""

import re
from collections import ChainMap
from collections.abc import Container, Sequence
from typing import NamedTuple

from zxcut.algebra.phase import Phase
from zxcut.circuit.gates import DEFINITIONS, NAMES, Gate
from zxcut.errors import MAX_QUOTED, ZxcutError, quoted
from zxcut.formats.qasm.grammar import Grammar, Tokens
from zxcut.limits import MAX_QUBITS, check_limit

_INDEXED = re.compile(r"\s*(\w+)\[([0-9]{1,9})\]\s*")
# A gate's name in the table, its phases, the states of its controls, and its number of qubits.
_Head = tuple[str, tuple[Phase, ...], str, int]
_MAX_REMEMBERED = 100_000


class Operand(NamedTuple):
    """Qubits or bits. A single one is repeated when a gate is broadcast over registers."""

    members: Sequence[int]
    is_single: bool


class Registers:
    """The registers of one kind, "qubit" or "bit", numbered in the order of their declaration."""

    def __init__(self, kind: str, grammar: Grammar) -> None:
        self.kind, self.count = kind, 0
        self.named: ChainMap[str, Operand] = ChainMap()  # with a map for each block around
        self._grammar = grammar
        self._physical = False

    def declare(self, name: str, size: int | None) -> None:
        if self._physical:
            raise ZxcutError("a file cannot have both physical qubits, such as $0, and declared ones")
        if size is not None and size < 0:
            raise ZxcutError(f"register {quoted(name)} has a negative size")
        start, self.count = self.count, self.count + (1 if size is None else size)
        check_limit(self.count, MAX_QUBITS, f"{self.kind}s")
        self.named[name] = Operand(range(start, self.count), size is None)

    def operand(self) -> Operand:
        tokens = self._grammar.tokens
        if tokens.kind == "physical" and self.kind == "qubit":
            if self.named.maps[-1] and not self._physical:
                raise ZxcutError("a file cannot have both physical qubits, such as $0, and declared ones")
            qubit = int(tokens.take()[1:])
            self.count, self._physical = max(self.count, qubit + 1), True
            check_limit(self.count, MAX_QUBITS, "qubits")
            return Operand((qubit,), True)
        name = tokens.name(f"a {self.kind}")
        if name not in self.named:
            raise ZxcutError(f"{quoted(name)} is not a declared {self.kind} register")
        whole = self.named[name]
        if not tokens.skip("["):
            return whole
        places, is_single = self._grammar.selection(name, len(whole.members))
        tokens.expect("]")
        if isinstance(places, range):  # a slice of a register is a range again, however long
            return Operand(whole.members[places.start : None if places.stop < 0 else places.stop : places.step], False)
        return Operand([whole.members[place] for place in places], is_single)

    def label(self, member: int) -> str:
        for name, (members, is_single) in self.named.items():
            if member in members:
                short = name[:MAX_QUOTED]
                return short if is_single else f"{short}[{members.index(member)}]"
        return f"${member}"


def broadcast_size(operands: Sequence[Operand]) -> int:
    sizes = {len(operand.members) for operand in operands if not operand.is_single}
    if len(sizes) > 1:
        raise ZxcutError(
            f"the registers of one gate must have the same size, not {' and '.join(map(str, sorted(sizes)))}"
        )
    return sizes.pop() if sizes else 1


class Shortcut:
    """It never raises. Whatever it does not take goes to the full grammar, which words errors and warnings."""

    def __init__(self, grammar: Grammar, qubits: Registers, redefined: Container[str]) -> None:
        self._grammar, self._qubits, self._redefined = grammar, qubits, redefined
        self.remembered: dict[str, Gate] = {}
        self._heads: dict[str, _Head] = {}
        self._qubits_of: dict[str, tuple[int, ...]] = {}
        self._angles: dict[str, tuple[Phase, ...] | None] = {}

    def forget(self) -> None:
        """For when the same text may come to mean something else."""
        self.remembered.clear()
        self._heads.clear()
        self._qubits_of.clear()
        self._angles.clear()

    def gate(self, text: str) -> Gate | None:
        """A statement is a head, such as "rz(pi/4)", and some operands. Most of those have been seen before."""
        if len(self.remembered) > _MAX_REMEMBERED:
            self.forget()
        head, bracket, operands = text.rpartition(")")
        if not bracket:
            head, _, operands = text.lstrip().partition(" ")
        kind = self._heads.get(head + bracket) or self._head(head, bracket)
        if kind is None:
            return None
        name, phases, controls, count = kind
        qubits = self._qubits_of.get(operands) or self._operands(operands)
        if not qubits or len(qubits) != count:
            return None
        # The constructor of a named tuple is in Python, and would take a third of the time here.
        gate = self.remembered[text] = tuple.__new__(Gate, (name, qubits, phases, controls))
        return gate

    def _head(self, head: str, bracket: str) -> _Head | None:
        word, opens, angles = head.partition("(")
        word = word.strip()
        if word not in NAMES or word in self._redefined or bool(opens) != bool(bracket):
            return None
        name, controls = NAMES[word]
        definition, phases = DEFINITIONS[name], self._phases(angles + bracket) if opens else ()
        if phases is None or len(phases) != definition.phases:
            return None
        kind = name, phases, "1" * controls, controls + definition.qubits
        self._heads[head + bracket] = kind
        return kind

    def _operands(self, text: str) -> tuple[int, ...]:
        """None at all, unless they are different qubits, each a register with a plain index that is in range."""
        known = self._qubits_of
        qubits: tuple[int, ...] = ()
        if "," in text:
            for operand in text.split(","):
                qubit = known.get(operand) or self._operands(operand)
                if not qubit or qubit[0] in qubits:
                    return ()
                qubits += qubit
        elif match := _INDEXED.fullmatch(text):
            register, index = self._qubits.named.get(match[1]), int(match[2])
            if register is not None and index < len(register.members):
                qubits = (register.members[index],)
        known[text] = qubits
        return qubits

    def _phases(self, text: str) -> tuple[Phase, ...] | None:
        """`text` is what follows the opening bracket."""
        if text not in self._angles:
            try:
                grammar = self._grammar.on(Tokens(text))
                phases = tuple(grammar.separated(lambda: grammar.constant("an angle").phase(), ")"))
                self._angles[text] = (
                    phases if grammar.tokens.kind == "end" and not (grammar.slip or grammar.tokens.warnings) else None
                )
            except ZxcutError:
                self._angles[text] = None
        return self._angles[text]
