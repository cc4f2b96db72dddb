"""A circuit as blocks of gates, which can be optimised, between the instructions that stay in place."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar, cast

from zxcut.circuit.circuit import Circuit, assemble, instructions_of, layout_of
from zxcut.circuit.ends import final_measurements, first_resets
from zxcut.circuit.gates import Gate, distinct
from zxcut.circuit.instructions import Instruction, bit_written, flattened, qubits_of
from zxcut.circuit.primitives import Lowering, useful_lowering
from zxcut.synthesis.basic_gates import needs_scratch_wires

Item = TypeVar("Item")


def in_blocks(
    items: Iterable[Item], stays: Callable[[Item], bool], qubits_of_item: Callable[[Item], Sequence[Hashable]]
) -> tuple[list[list[Item]], list[Item]]:
    """The blocks, and the items between them. A gate joins the earliest block that its qubits allow."""
    blocks: list[list[Item]] = [[]]
    fixed, earliest = list[Item](), dict[Hashable, int]()
    for item in items:
        qubits = qubits_of_item(item)
        if stays(item):
            fixed.append(item)
            blocks.append([])
            block = len(fixed)
        else:
            blocks[block := max([earliest.get(qubit, 0) for qubit in qubits], default=0)].append(item)
        earliest.update(dict.fromkeys(qubits, block))
    return blocks, fixed


@dataclass(frozen=True)
class Blocks:
    """`fixed[i]` lies between `gates[i]` and `gates[i + 1]`. It is no gate, or one that has no form in basic gates."""

    circuit: Circuit
    gates: list[list[Gate]]
    fixed: list[Instruction]

    @staticmethod
    def of(circuit: Circuit) -> "Blocks":
        instructions = instructions_of(circuit)
        lowering = useful_lowering(
            Lowering.EXACT, distinct(own for own in flattened(instructions) if isinstance(own, Gate))[0]
        )
        blocks, fixed = in_blocks(
            instructions,
            lambda own: not isinstance(own, Gate) or needs_scratch_wires(own, lowering),
            lambda own: (
                own.qubits if isinstance(own, Gate) else [q for inner in flattened([own]) for q in qubits_of(inner)]
            ),
        )
        return Blocks(circuit, cast(list[list[Gate]], blocks), fixed)

    def with_blocks(self, blocks: Sequence[Sequence[Instruction]]) -> Circuit:
        """The circuit with others in their places, and with any further wires and bits that they use.

        A reset or a measurement whose neighbours have all cancelled gets an identity gate, since queries treat those
        at the ends of a circuit differently.
        """
        (old, old_places), (new, places) = self._joined(self.gates), self._joined(blocks)
        shifts = []
        for shift, at_an_end in enumerate((first_resets, final_measurements)):
            before, now = at_an_end(old), at_an_end(new)
            pairs = zip(old_places, places, strict=True)
            shifts += [
                (place + shift, qubits_of(new[place])) for was, place in pairs if place in now and was not in before
            ]
        for place, qubits in sorted(shifts, reverse=True):
            new.insert(place, Gate("id", qubits))
        return fitted(new, self.circuit)

    def _joined(self, blocks: Sequence[Sequence[Instruction]]) -> tuple[list[Instruction], list[int]]:
        """Also the place of each fixed instruction."""
        instructions, places = list(blocks[0]), []
        for instruction, block in zip(self.fixed, blocks[1:], strict=True):
            places.append(len(instructions))
            instructions += [instruction, *block]
        return instructions, places


def fitted(instructions: Sequence[Instruction], like: Circuit) -> Circuit:
    """With the wires, bits and layout of another circuit, and more wires and bits if it needs them."""
    every = list(flattened(instructions))
    qubits = 1 + max((qubit for own in every for qubit in qubits_of(own)), default=-1)
    bits = 1 + max((bit for own in every if (bit := bit_written(own)) is not None), default=-1)
    return assemble(max(qubits, like.num_qubits), instructions, max(bits, like.num_bits), layout_of(like))
