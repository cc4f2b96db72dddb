"""The brute-force sum of a small Clifford+T path sum, with all its terms side by side in the bits of Python integers.

This is the bit slicing of Biham (FSE 1997). It needs no network, tree or numpy call, whose fixed costs are most of a
small contraction's time. With k variables taken in, bit j of a *truth table* belongs to their setting j. Three truth
tables hold each term's phase modulo 8, so the exact sum is a count of bits.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from zxcut import costs
from zxcut.algebra.gf2 import combine, highest, low_bits
from zxcut.algebra.scalar import Scalar
from zxcut.engine.pathsum.path_sum import PathSum
from zxcut.execution.job import CostEstimate, PartialResult, Record
from zxcut.execution.resources import WorkerState
from zxcut.execution.strategies import BRUTE_FORCE

# The truth tables of the three binary digits of a phase in eighths, lowest first.
_Phases = tuple[int, int, int]


@dataclass(frozen=True)
class BruteForceSum:
    """The value of a component whose phase terms are all T gates."""

    path_sum: PathSum

    method: ClassVar[str] = BRUTE_FORCE
    kind: ClassVar[str] = "enumeration"  # as checkpoints spell it
    task_count: ClassVar[int] = 1

    @cached_property
    def cost_estimate(self) -> CostEstimate:
        variables = len(self.path_sum.neighbours)
        memory = (variables + 12) << variables >> 3  # a truth table for each variable, and a dozen for the phases
        return CostEstimate(
            costs.brute_force_sum(variables, len(self.path_sum.phase_terms)), memory=memory, width=0, slices=1
        )

    def run(self, task: int, worker: WorkerState) -> PartialResult:
        low, middle, high = _phases_of_terms(self.path_sum)
        both = low & middle
        neither = low_bits(1 << len(self.path_sum.neighbours)) ^ (low | middle)
        # w^4 is -1, so the high digit is the sign of a term.
        a, b, c, d = (
            terms.bit_count() - 2 * (terms & high).bit_count() for terms in (neither, low ^ both, middle ^ both, both)
        )
        return PartialResult(Scalar.exact((a, b, c, d)), 1, self.cost_estimate.operations)

    def record(self) -> Record:
        return {"kind": self.kind, "form": self.path_sum.record()}

    @staticmethod
    def from_record(record: Record) -> "BruteForceSum":
        return BruteForceSum(PathSum.from_record(record["form"]))


def plan_brute_force_sum(path_sum: PathSum, memory: int) -> BruteForceSum | None:
    """The brute-force sum of a component, if it is Clifford+T and merely setting up a contraction would cost more."""
    if len(path_sum.neighbours) > costs.MAX_BRUTE_FORCE_VARIABLES:
        return None
    brute_force_sum = BruteForceSum(path_sum)
    if (
        brute_force_sum.cost_estimate.operations > costs.setup(len(path_sum.phase_terms))
        or brute_force_sum.cost_estimate.memory > memory
    ):
        return None
    return brute_force_sum if all(type(eighths) is int for eighths in path_sum.phase_terms.values()) else None


def _phases_of_terms(path_sum: PathSum) -> _Phases:
    """Each variable doubles the tables. A factor comes in with its last variable, so most meet only short tables."""
    ending_at: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for phase_term, eighths in path_sum.phase_terms.items():
        assert isinstance(eighths, int)
        ending_at[highest(phase_term)].append((phase_term, eighths))

    phases, settings = (0, 0, 0), 1
    truth_of: dict[int, int] = {}
    for variable in sorted(path_sum.neighbours):
        bit, always = 1 << variable, low_bits(settings)
        at_zero = phases
        at_one = _plus(phases, 2 * path_sum.quarter_turns_of(variable), always)
        at_one = _plus(at_one, 4, combine(truth_of, path_sum.neighbours[variable] & (bit - 1)))
        for phase_term, eighths in ending_at[variable]:
            rest = combine(truth_of, phase_term ^ bit)
            at_zero, at_one = _plus(at_zero, eighths, rest), _plus(at_one, eighths, rest ^ always)
        low, middle, high = (lower | upper << settings for lower, upper in zip(at_zero, at_one, strict=True))
        phases = low, middle, high
        if path_sum.live >> variable > 1:  # the last variable's tables would be the longest, and never read
            truth_of = {earlier: truth | truth << settings for earlier, truth in truth_of.items()}
            truth_of[variable] = always << settings
        settings *= 2
    return phases


def _plus(phases: _Phases, eighths: int, where: int) -> _Phases:
    """Add some eighths, modulo 8, at the settings in `where`."""
    low, middle, high = phases
    if eighths & 1:
        carry = low & where
        low, middle, high = low ^ where, middle ^ carry, high ^ (middle & carry)
    if eighths & 2:
        middle, high = middle ^ where, high ^ (middle & where)
    if eighths & 4:
        high ^= where
    return low, middle, high
