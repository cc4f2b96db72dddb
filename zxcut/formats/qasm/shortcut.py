"""A quick path for the bulk of real files: one built-in gate on indexed qubits."""

import re
from collections.abc import Container

from zxcut.algebra.phase import Phase
from zxcut.circuit.gates import DEFINITIONS, NAMES, Gate
from zxcut.errors import ZxcutError
from zxcut.formats.qasm.grammar import Grammar
from zxcut.formats.qasm.registers import Registers
from zxcut.formats.qasm.tokens import Tokens

_INDEXED = re.compile(r"\s*(\w+)\[([0-9]{1,9})\]\s*")
# A gate's name in the table, its phases, the states of its controls, and its number of qubits.
_Head = tuple[str, tuple[Phase, ...], str, int]
_MAX_REMEMBERED = 100_000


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
                self._angles[text] = phases if grammar.tokens.kind == "end" and not grammar.has_truncated else None
            except ZxcutError:
                self._angles[text] = None
        return self._angles[text]
