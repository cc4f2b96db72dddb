"""The two samplers of noisy circuits, and the choice between them.

`FrameSampler` takes time linear in the circuit, and holds a state vector of its active qubits for each shot.
`MarginalSampler` contracts path sums, so it also serves where those are too many, at a cost that grows faster with the
length.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.gf2 import Bits, bit_matrix, combine, highest, mask_of, ones, transposed
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Noise
from zxcut.circuit.primitives import lower
from zxcut.engine.methods.clifford_frame import FrameProgram, frame_program
from zxcut.engine.methods.pauli_frames import drawn_errors, possible_errors, run_frames, shots_within
from zxcut.engine.pathsum.channels import Channel
from zxcut.engine.pathsum.density_matrix import OPEN, SUMMED, density_matrix_path_sum
from zxcut.engine.pathsum.path_sum import AngleSnapping, PathSum
from zxcut.execution.runner import Runner
from zxcut.queries.marginals import MarginalChain
from zxcut.queries.problems import instructions_in_cone

_WORD_BITS = 64
# What a chain of marginals holds for each bit of a shot while it is drawn.
_BYTES_PER_BIT = 8
# Frames and state vectors are drawn in batches of about this many bytes, which stay near the cache.
_BYTES_AT_ONCE = 64 << 20


class NoisySampler(Protocol):
    """Shots of the final bits of some different wires of a noisy circuit."""

    @property
    def bytes_per_shot(self) -> int:
        """What `draw` holds for each shot."""

    def draw(self, shots: int, rng: np.random.Generator, noisy: bool = True) -> Bits:
        """A row for each wire, with its shots packed eight to a byte, lowest bit first. The noise can be left off."""


def noisy_sampler(
    runner: Runner, instructions: Sequence[Gate | Noise], initial: str, wires: list[int], shots: int
) -> NoisySampler:
    """Pauli frames, unless their state vectors would pass the memory, or cost more than setting up the marginals."""
    in_cone = instructions_in_cone(instructions, wires)
    most_active = highest(runner.resources.memory // (costs.STATES_HELD * costs.ENTRY_BYTES))
    program = frame_program(in_cone, initial, wires, most_active)
    if program is not None and program.width > costs.ALWAYS_BY_FRAMES:
        t_count = 2 * lower([own for own in in_cone if isinstance(own, Gate)], len(initial)).t_count
        if costs.frame_states(program.entries, shots) > program.width * costs.setup(t_count):
            program = None
    if program is None:
        return MarginalSampler(runner, in_cone, initial, wires)
    runner.refuse_if_infeasible(costs.frame_states(program.entries, shots))
    return FrameSampler(runner, program)


class FrameSampler:
    """A `NoisySampler` that follows each shot's Pauli frame through the circuit."""

    def __init__(self, runner: Runner, program: FrameProgram) -> None:
        self._runner, self._program = runner, program

    @property
    def bytes_per_shot(self) -> int:
        return self._program.outputs // 4  # packed, and once more as the parts are joined

    def draw(self, shots: int, rng: np.random.Generator, noisy: bool = True) -> Bits:
        at_once = shots_within(self._program, min(self._runner.resources.memory, _BYTES_AT_ONCE))
        at_once -= at_once % 8 if at_once > 8 else 0
        parts = []
        for start in range(0, shots, at_once):
            with self._runner.part(start // at_once, -(-shots // at_once)):
                size = min(at_once, shots - start)
                packed = run_frames(self._program, size, rng, self._runner.report, noisy)[:, : -(-size // 8)]
            parts.append(np.unpackbits(packed, 1, size, "little") if at_once < 8 else packed)
        joined = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
        return np.packbits(joined, 1, "little") if at_once < 8 else joined


class MarginalSampler:
    """A `NoisySampler` that draws the errors first, and then each outcome given those and the earlier outcomes.

    Each error is a parameter of one path sum that is reduced once. Most errors act on it alike, so a few parameters
    stand for all, and shots that set those alike share a contraction.
    """

    def __init__(self, runner: Runner, instructions: Sequence[Gate | Noise], initial: str, wires: list[int]) -> None:
        self._runner, opened = runner, set(wires)
        endings = "".join(OPEN if wire in opened else SUMMED for wire in range(len(initial)))
        path_sum, outcomes, errors = density_matrix_path_sum(
            instructions, initial, endings, AngleSnapping.ROUNDING, errors_open=True
        )
        self._given, stand_ins = _keep_a_basis(path_sum, [parameter for _, own in errors for parameter in own])
        self._words = -(-len(self._given) // _WORD_BITS)
        column_of = {wire: column for column, wire in enumerate(outcomes)}
        self._columns = [column_of[wire] for wire in wires]
        self._chain = MarginalChain(path_sum, list(outcomes.values()), self._given, runner.resources.memory)
        alike: dict[int, tuple[Channel, list[list[int]]]] = {}
        for channel, parameters in errors:
            alike.setdefault(id(channel), (channel, []))[1].append([stand_ins[parameter] for parameter in parameters])
        self._sources = [(channel, self._flips(channel, generators)) for channel, generators in alike.values()]

    def _flips(self, channel: Channel, generators: list[list[int]]) -> NDArray[np.uint64]:
        """For each use of a channel and each error, the stand-ins that it flips, from those of the generators."""
        errors = possible_errors(channel)
        rows = bit_matrix((combine(own, error) for own in generators for error in errors), _WORD_BITS * self._words)
        return np.packbits(rows, 1, "little").view("<u8").reshape(len(generators), len(errors), self._words)

    @property
    def bytes_per_shot(self) -> int:
        return _BYTES_PER_BIT * (len(self._columns) + len(self._given))

    def draw(self, shots: int, rng: np.random.Generator, noisy: bool = True) -> Bits:
        bits = np.zeros((shots, len(self._columns) + len(self._given)), np.uint8, order="F")
        if self._given and noisy:
            packed = np.zeros((shots, self._words), "<u8")
            for channel, flips in self._sources:
                for places, errors in drawn_errors(channel, shots * len(flips), rng):
                    in_shots, uses = np.divmod(places, len(flips))
                    np.bitwise_xor.at(packed, in_shots, flips[uses, errors])
            bits[:, len(self._columns) :] = np.unpackbits(packed.view(np.uint8), 1, len(self._given), "little")
        self._chain.draw(self._runner, bits, rng)
        return np.packbits(bits.T[self._columns], 1, "little")


def _keep_a_basis(path_sum: PathSum, errors: list[int]) -> tuple[list[int], dict[int, int]]:
    """Fix to 0 each error that acts as a sum of earlier ones. Returns those left, and for each error its sum of them.

    A factor that depends on the errors alone is a phase, and is left out of account, since the path sum is a
    probability.
    """
    others = path_sum.live & ~mask_of(errors)
    in_phase_terms = transposed(
        [phase_term for phase_term in path_sum.phase_terms if phase_term & others], ones(path_sum.live)
    )
    basis: list[int] = []
    stand_ins: dict[int, int] = {}
    by_lead: dict[int, tuple[int, int]] = {}
    for error in errors:
        effect, sum_of = (in_phase_terms[error] << others.bit_length()) | (path_sum.neighbours[error] & others), 0
        while effect and highest(effect) in by_lead:
            vector, its_sum = by_lead[highest(effect)]
            effect, sum_of = effect ^ vector, sum_of ^ its_sum
        if effect:
            by_lead[highest(effect)] = effect, sum_of ^ (1 << len(basis))
            sum_of = 1 << len(basis)
            basis.append(error)
        stand_ins[error] = sum_of
    path_sum.fix_to_zero(mask_of(errors) & ~mask_of(basis))
    return basis, stand_ins
