"""Sampling by the chain rule: one bit after another, each given those before, for all shots at once.

The joint probability is one path sum with a parameter for each bit. The marginal of the first j bits comes from that of
j + 1 by summing over a parameter. For a noisy circuit the errors are drawn first, and are further parameters that are
given.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zxcut import costs
from zxcut.algebra.gf2 import Bits, ones
from zxcut.engine.methods.batches import Conditional, conditional_of
from zxcut.engine.pathsum.path_sum import PathSum
from zxcut.engine.pathsum.reduction import reduce_path_sum
from zxcut.engine.tensors.tensor import Reals
from zxcut.execution.checkpoint import digest
from zxcut.execution.runner import Runner

# Bytes that Python takes for an entry of a dict of integers, besides their bits.
_ENTRY_BYTES = 100

# The path sums of a chain of marginals get one part in this many of the memory.
_MEMORY_PER_PATH_SUMS = 4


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
