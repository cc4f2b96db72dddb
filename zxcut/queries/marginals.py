"""Sampling by the chain rule: one bit after another, each given those before, for all shots at once.

The joint probability is one path sum with a parameter for each bit. The marginal of the first j bits comes from that of
j + 1 by summing over a parameter. For a noisy circuit the errors are drawn first, and are further parameters that are
given.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.gf2 import Bits, bit_matrix, combine, highest, mask_of, ones, transposed
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Noise
from zxcut.engine.methods.batches import Conditional, conditional_of
from zxcut.engine.pathsum.density_matrix import OPEN, SUMMED, Channel, density_matrix_path_sum
from zxcut.engine.pathsum.path_sum import AngleSnapping, PathSum
from zxcut.engine.pathsum.reduction import reduce_path_sum
from zxcut.engine.tensors.tensor import Reals
from zxcut.execution.checkpoint import digest
from zxcut.execution.runner import Runner
from zxcut.queries.problems import instructions_in_cone

# Bytes that Python takes for an entry of a dict of integers, besides their bits.
_ENTRY_BYTES = 100

# The path sums of a chain of marginals get one part in this many of the memory.
_MEMORY_PER_PATH_SUMS = 4

_WORD_BITS = 64
# Errors are drawn for about this many at a time.
_EVENTS_PER_BATCH = 1 << 16


class Marginals:
    """The path sum for each of the `parameters` of `joint`, with the later ones summed over, within a budget of memory.

    Summing over a parameter changes only the part of the path sum around it, and only that part is needed to draw its
    bit. So each is right up to a factor that does not depend on its own parameter. They are made from the last bit down
    but used from the first up, and all together they can take memory cubic in the qubits. Those that do not fit are
    made again in their turn.
    """

    def __init__(self, joint: PathSum, parameters: list[int], memory: int) -> None:
        self._joint, self._parameters, self._memory = joint, parameters, memory
        self._first_parts = self._parts_from(0)

    def __iter__(self) -> Iterator[PathSum]:
        yield from self._first_parts
        given = len(self._first_parts)
        while given < len(self._parameters):
            parts = self._parts_from(given)
            given += len(parts)
            while parts:
                yield parts.popleft()

    def _parts_from(self, first: int) -> deque[PathSum]:
        """As many as fit half of the memory, since the first lot is kept beside any later one."""
        path_sum, held = self._joint.copy(), 0
        parts: deque[PathSum] = deque()
        for parameter in reversed(self._parameters[first:]):
            part = path_sum.take_around(parameter)
            parts.appendleft(part.copy())
            held += _bytes_of(part)
            while held > self._memory // 2 and len(parts) > 1:
                held -= _bytes_of(parts.pop())
            part.parameters ^= 1 << parameter
            if part.parameters:  # otherwise it is a constant factor
                reduce_path_sum(part)
                path_sum.put_back(part)
        return parts


def _bytes_of(path_sum: PathSum) -> int:
    return (len(path_sum.neighbours) + len(path_sum.phase_terms)) * (_ENTRY_BYTES + path_sum.live.bit_length() // 8)


class ChainStep(NamedTuple):
    """One step of a chain: a path sum, the parameter to draw, and the wire whose bit sets each other parameter."""

    path_sum: PathSum
    asked: int
    wire_of: dict[int, int]

    def conditional(self, bits: Bits) -> Conditional:
        """`bits` has a row for each shot, and a column for each wire."""
        return conditional_of(self.path_sum, list(self.wire_of), bits[:, list(self.wire_of.values())], self.asked)


class MarginalChain:
    """A step for each `asked` parameter of a joint probability.

    The bits have a column for each of those, and then for each parameter that is `given`.
    """

    def __init__(self, joint: PathSum, asked: list[int], given: list[int], memory: int) -> None:
        self._asked, self._column_of = asked, {parameter: column for column, parameter in enumerate(asked + given)}
        self._path_sums = Marginals(joint, asked, memory // _MEMORY_PER_PATH_SUMS)

    def __iter__(self) -> Iterator[ChainStep]:
        for asked, path_sum in zip(self._asked, self._path_sums, strict=True):
            yield ChainStep(
                path_sum,
                asked,
                {known: self._column_of[known] for known in ones(path_sum.parameters) if known != asked},
            )

    def draw(self, runner: Runner, bits: Bits, rng: np.random.Generator) -> None:
        """Fill in the asked columns."""
        for column, instruction in enumerate(self):
            with runner.part(column, len(self._asked)):
                bits[:, column] = toss(runner, instruction.conditional(bits), 1, rng)


def toss(runner: Runner, conditional: Conditional, power: int, rng: np.random.Generator) -> Bits:
    """Draw the asked bit for every shot, where probabilities go as the modulus to this power."""
    probabilities = conditional.probabilities(_log2_moduli(runner, conditional), power)
    return (rng.random(len(probabilities)) < probabilities).astype(np.uint8)


def _log2_moduli(runner: Runner, conditional: Conditional) -> Reals:
    """Those that were expensive to find are saved, under a digest of what was asked."""

    def computed() -> tuple[Reals, float]:
        calls, operations = conditional.calls(replace(runner.resources, exact=False))
        runner.refuse_if_infeasible(operations)
        answers = dict(runner.call_all(calls, operations))
        return np.concatenate([[], *(answers[number] for number in range(len(calls)))]), operations

    moduli, _ = runner.resume(
        lambda: f"moduli {digest([conditional.network.record(), conditional.flips.tobytes().hex()])}",
        computed,
        encode=lambda found: {"log2": found[0].tolist()} if found[1] > costs.NEGLIGIBLE else None,
        decode=lambda saved: (np.array(saved["log2"]), 0.0),
    )
    return moduli


class NoisySampler:
    """Shots of the final bits of some different `wires` of a noisy circuit.

    The errors are drawn first, in numpy, and the outcomes are then drawn given those. Each error is a parameter of one
    path sum that is reduced once. Most errors act on it alike, so a few parameters stand for all, and shots that set
    those alike share a contraction.
    """

    def __init__(self, runner: Runner, instructions: Sequence[Gate | Noise], initial: str, wires: list[int]) -> None:
        self._runner, self._wires, opened = runner, wires, set(wires)
        endings = "".join(OPEN if wire in opened else SUMMED for wire in range(len(initial)))
        path_sum, outcomes, errors = density_matrix_path_sum(
            instructions_in_cone(instructions, wires), initial, endings, AngleSnapping.ROUNDING, errors_open=True
        )
        self._given, stand_ins = _keep_a_basis(path_sum, [parameter for _, own in errors for parameter in own])
        self._words = -(-len(self._given) // _WORD_BITS)
        self._column_of = {wire: column for column, wire in enumerate(outcomes)}
        self._chain = MarginalChain(path_sum, list(outcomes.values()), self._given, runner.resources.memory)
        alike: dict[int, tuple[Channel, list[list[int]]]] = {}
        for channel, parameters in errors:
            alike.setdefault(id(channel), (channel, []))[1].append([stand_ins[parameter] for parameter in parameters])
        self._sources = [_Source(channel, generators, self._words) for channel, generators in alike.values()]

    @property
    def columns(self) -> int:
        """How many bits each shot holds while it is drawn."""
        return len(self._wires) + len(self._given)

    def draw(self, shots: int, rng: np.random.Generator) -> dict[int, Bits]:
        """The shots of each wire."""
        bits = np.zeros((shots, self.columns), np.uint8, order="F")
        if self._given:
            packed = np.zeros((shots, self._words), "<u8")
            for source in self._sources:
                source.add_to(packed, rng)
            bits[:, len(self._wires) :] = np.unpackbits(packed.view(np.uint8), 1, len(self._given), "little")
        self._chain.draw(self._runner, bits, rng)
        return {wire: bits[:, self._column_of[wire]] for wire in self._wires}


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


class _Source:
    """All the uses of one channel. `generators` has, for each use, the stand-ins that each of its generators flips."""

    def __init__(self, channel: Channel, generators: list[list[int]], words: int) -> None:
        probabilities = {
            error: probability for error, probability in channel.probabilities.items() if error and probability
        }
        total = sum(probabilities.values())
        self._probability, self._uses = float(total), len(generators)
        self._thresholds = np.cumsum([float(probability / total) for probability in probabilities.values()])[:-1]
        rows = bit_matrix((combine(own, error) for own in generators for error in probabilities), _WORD_BITS * words)
        self._flips = np.packbits(rows, 1, "little").view("<u8").reshape(self._uses, len(probabilities), words)

    def add_to(self, packed: NDArray[np.uint64], rng: np.random.Generator) -> None:
        """Go by the gaps between errors, so that the time is that of the errors that happen."""
        trials, last = len(packed) * self._uses, -1.0
        rate = -math.log1p(-self._probability) if self._probability < 1 else math.inf
        while rate and last < trials - 1:
            count = min(_EVENTS_PER_BATCH, int(1.1 * self._probability * trials) + 16)
            gaps = np.minimum(rng.standard_exponential(count), rate * (trials + 1)) / rate
            places = last + np.cumsum(np.floor(gaps) + 1)
            last = places[-1]
            shots, uses = np.divmod(places[places < trials].astype(np.intp), self._uses)
            errors = np.searchsorted(self._thresholds, rng.random(len(shots)), "right")
            np.bitwise_xor.at(packed, shots, self._flips[uses, errors])
