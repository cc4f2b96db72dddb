"""A circuit as blocks of gates, which can be optimised, between the instructions that stay in place."""

from collections.abc import Sequence
from dataclasses import dataclass

from zxcut.circuit.circuit import Circuit, assemble, instructions_of, layout_of
from zxcut.circuit.ends import final_measurements, first_resets
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Instruction, bit_written, flattened, qubits_of
from zxcut.synthesis.basic_gates import needs_scratch_wires


@dataclass(frozen=True)
class Blocks:
    """`fixed[i]` lies between `gates[i]` and `gates[i + 1]`. It is no gate, or one that has no form in basic gates."""

    circuit: Circuit
    gates: list[list[Gate]]
    fixed: list[Instruction]

    @staticmethod
    def of(circuit: Circuit) -> "Blocks":
        """A gate joins the earliest block that it can reach without passing anything on its qubits."""
        gates: list[list[Gate]] = [[]]
        fixed, earliest = list[Instruction](), [0] * circuit.num_qubits
        for instruction in instructions_of(circuit):
            if isinstance(instruction, Gate) and not needs_scratch_wires(instruction):
                qubits = instruction.qubits
                block = max([earliest[qubit] for qubit in qubits], default=0)
                gates[block].append(instruction)
            else:
                qubits = tuple(qubit for inner in flattened([instruction]) for qubit in qubits_of(inner))
                fixed.append(instruction)
                block = len(gates)
                gates.append([])
            for qubit in qubits:
                earliest[qubit] = block
        return Blocks(circuit, gates, fixed)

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
