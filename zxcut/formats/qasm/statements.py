"""The statements of a file as they are read, and their expansion into instructions once the whole is known to fit.

Each statement is counted against the limit on gates as it is read, but what stands for many instructions is not
expanded until the end. So a file past the limit is refused before it takes much time or memory.
"""

from array import array
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Instruction, Measure, Reset
from zxcut.errors import ZxcutError
from zxcut.formats.conditions import Condition, conditionals, size_of
from zxcut.formats.macros import Call, Expansion
from zxcut.formats.qasm.operands import Operand, Registers
from zxcut.limits import MAX_GATES, check_limit

# The circuit's number for a bit of the file, or None if the circuit does without that bit.
Numbering = Callable[[int], int | None]


class Broadcast(NamedTuple):
    call: Call
    operands: list[Operand]
    repeats: int


class Measurements(NamedTuple):
    qubits: Sequence[int]
    bits: Sequence[int] | None
    inverted: bool = False


class Resets(NamedTuple):
    qubits: Sequence[int]


@dataclass
class SetBit:
    """A constant is put in a bit. That is not needed if the bit holds it already, or is overwritten before any use."""

    bit: int
    value: bool
    is_needed: bool = True


class If(NamedTuple):
    condition: Condition
    then: "Block"
    otherwise: "Block"


Statement = Gate | Broadcast | Measurements | Resets | SetBit | If


class Block:
    """Statements, each with a position within it in the text."""

    def __init__(self) -> None:
        self.statements: list[Statement] = []
        self.positions = array("I")


class Program:
    """`block` is the one being read, `start` the position of the current statement, and `size` the gates so far."""

    def __init__(self, qubits: Registers) -> None:
        self._qubits = qubits
        self.block = Block()
        self.size = self.start = 0

    def count(self, gates: int) -> None:
        self.size += gates
        check_limit(self.size, MAX_GATES, "gates")

    def keep(self, statement: Statement, gates: int = 0) -> None:
        """Add a statement to the current block, and count it as some gates."""
        self.count(gates)
        self.block.statements.append(statement)
        self.block.positions.append(self.start)

    @contextmanager
    def inner_block(self) -> Iterator[Block]:
        """The statements that are kept meanwhile go into a new block."""
        outer, self.block = self.block, Block()
        try:
            yield self.block
        finally:
            self.block = outer

    def expanded(self, numbering: Numbering) -> tuple[list[Instruction], NDArray[np.intp]]:
        """The instructions, and how many of them each statement of the current block gave."""
        check_limit(self.size, MAX_GATES, "gates")
        return self._expanded(self.block, Expansion(), numbering)

    def _expanded(
        self, block: Block, expansion: Expansion, numbering: Numbering
    ) -> tuple[list[Instruction], NDArray[np.intp]]:
        def renumbered(bits: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(number for number in map(numbering, bits) if number is not None)  # one that is read has one

        instructions: list[Instruction] = []
        sizes = np.ones(len(block.statements), np.intp)
        for number, statement in enumerate(block.statements):
            if isinstance(statement, Gate):
                instructions.append(statement)
                continue
            before, self.start = len(instructions), block.positions[number]
            if isinstance(statement, Broadcast):
                instructions += self._gates(statement, expansion)
            elif isinstance(statement, If):
                then, otherwise = (
                    self._expanded(arm, expansion, numbering)[0] for arm in (statement.then, statement.otherwise)
                )
                self.start = block.positions[number]
                instructions += conditionals(statement.condition, then, otherwise, renumbered)
                self.count(size_of(instructions[before:]) - len(then) - len(otherwise))
            elif isinstance(statement, Resets):
                instructions += map(Reset, statement.qubits)
            elif isinstance(statement, Measurements):
                for place, qubit in enumerate(statement.qubits):
                    bit = None if statement.bits is None else numbering(statement.bits[place])
                    instructions.append(Measure((qubit,), bit, inverted=statement.inverted))
            elif statement.is_needed and (bit := numbering(statement.bit)) is not None:
                instructions.append(Measure((), bit, "", statement.value))
            sizes[number] = len(instructions) - before
        return instructions, sizes

    def _gates(self, statement: Broadcast, expansion: Expansion) -> list[Gate]:
        before = len(expansion.gates)
        for place in range(statement.repeats):
            qubits = tuple(members[0 if single else place] for members, single in statement.operands)
            if len(set(qubits)) < len(qubits):
                repeated = Counter(qubits).most_common(1)[0][0]
                raise ZxcutError(f"a gate has the same qubit, {self._qubits.label(repeated)}, twice")
            expansion.add(statement.call._replace(qubits=qubits))
        return expansion.gates[before:]
