"""The order in which two unitary circuits are compared, from the cheapest attempt to the most expensive.

Exact angles get the exact trace of the miter. Otherwise alternating cancellation shrinks the pair, and what is left
goes to dense matrices or to the engine. A few inputs are probed before any trace that is expensive. An average in
floats proves nothing about a rare input. So where the two agree on average, and neither a bound shows that they agree
everywhere nor a probe that they differ, the comparison is refused.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from zxcut import costs
from zxcut.equivalence.cancellation.passes import AlternatingCancellation, Truncation
from zxcut.equivalence.distance import (
    UNKNOWN,
    DistanceEstimate,
    allowed_bound,
    allowed_distance,
    bound_by_random_inputs,
    estimate_by_matrices,
    of_chain,
    of_product,
)
from zxcut.equivalence.miter import MiterTrace
from zxcut.equivalence.pair import CircuitPair, without_common_end, without_common_start
from zxcut.equivalence.probes import Probes
from zxcut.errors import LimitError
from zxcut.execution.runner import Runner, duration_text

# Two circuits with a smaller bound than this differ by no wrong gate.
_NEARLY_EQUAL = 0.1
# Arrays of random states at once: the inputs, a's outputs, and b's with two copies while a block is applied.
_STATES_HELD = 5


class Comparison:
    """One comparison of a pair. `estimate` makes attempts until the tolerance settles it, and none is made twice.

    `core` is the pair less the gates that its circuits have in common at their ends.
    """

    def __init__(self, runner: Runner, pair: CircuitPair, tolerance: float) -> None:
        self._runner, self.pair, self._tolerance = runner, pair, tolerance
        self.after_start = without_common_start(pair)
        self.core = without_common_end(self.after_start).without_idle_wires()
        self._traces: dict[object, MiterTrace] = {}
        self._cancellation: AlternatingCancellation | None = None

        self._probes, self._is_settled_by_probes = Probes(runner, self.core), False
        self.best = UNKNOWN  # all that the attempts so far have shown

    @property
    def cancellation(self) -> AlternatingCancellation:
        return self._begun_cancellation().finished()

    def cancellation_as_an_aid(self) -> AlternatingCancellation:
        """The one that the verdict took, or else one that gives up early."""
        self._cancellation = self._cancellation or AlternatingCancellation(self.core, patience=0)
        return self._cancellation.finished(as_an_aid=True)

    def _begun_cancellation(self) -> AlternatingCancellation:
        if self._cancellation is None:
            self._cancellation = AlternatingCancellation(self.core)
        return self._cancellation

    @cached_property
    def _of_rest(self) -> DistanceEstimate:
        return self._of_parts(self.cancellation.rest, costs.QUICK_TRACE)

    @property
    def by_cancellation(self) -> DistanceEstimate:
        return self._of_rest.moved_by(self.cancellation.whole_truncation)

    @property
    def operations(self) -> float:
        """About how many have been spent so far."""
        cancellation = 0 if self._cancellation is None else self._cancellation.operations
        traces = self._probes.operations + sum(own.operations for own in self._traces.values())
        return costs.GATE_INTO_BLOCK * self.pair.size + cancellation + traces

    def is_exact(self, estimate: DistanceEstimate) -> bool:
        return estimate.overlap.is_exact and self._runner.settings.exact and not self.pair.has_floats

    def estimate(self) -> DistanceEstimate:
        """One that is exact, or that the tolerance settles. Raises `LimitError` if there is none to be had."""
        for found in self._quick_estimates():
            self.best = found if found.overlap.is_exact else self.best.with_that_of(found)
            if self.is_exact(self.best):
                return self.best
            if self._is_settled(self.best) and (self.best.is_sharp or self._is_settled_by_probes):
                break
        if self.best.is_within(self._tolerance):
            budget = math.inf if self._runner.settings.force else costs.EXACT_PROOF
            if (proof := self._exact_estimate(budget)) and self.is_exact(proof):
                return proof
        if not self._is_settled(self.best) and self.best.high > allowed_distance(self._tolerance):
            self.best = self.best.with_that_of(self._costly_estimate(self.best))
        if not self._is_settled(self.best):
            self.best = replace(self.best, bound=min(self.best.bound, self._bound_by_random_inputs()))
        if not self._is_settled(self.best):
            self.best = replace(self.best, least=max(self.best.least, self._probed_difference()))
        if not self._is_settled(self.best):
            raise LimitError(_why_open(self.best, self._tolerance))
        return self.best

    def _by_probes(self, is_early: bool = False) -> Iterator[DistanceEstimate]:
        """Their estimate, if it shows a wrong gate. A smaller difference is worth a sharper distance than theirs.

        It also points to dropped rotations, which cancellation is made for, so early probes stop at any difference.
        """
        enough = max(allowed_bound(self._tolerance), _NEARLY_EQUAL)
        if self.best.bound > enough and (found := self._probes.estimate(0 if is_early else enough)).least > enough:
            self._is_settled_by_probes = True
            yield found

    def _is_settled(self, estimate: DistanceEstimate) -> bool:
        return estimate.is_within(self._tolerance) is not None

    def _exact_estimate(self, budget: float) -> DistanceEstimate | None:
        """The whole trace, if it is Clifford+T once it is reduced, and takes no more operations."""
        if not self._runner.settings.exact or self.pair.has_floats:
            return None
        trace = self._trace(self.core, snaps_angles=False)
        reduction = trace.reduction_within(budget)
        return trace.estimate_within(budget) if reduction is not None and reduction.is_exact else None

    def _trace(self, pair: CircuitPair, stage: str | None = None, snaps_angles: bool = True) -> MiterTrace:
        return self._traces.setdefault(
            (id(pair), stage, snaps_angles), MiterTrace(self._runner, pair, stage, snaps_angles)
        )

    def _quick_estimates(self) -> Iterator[DistanceEstimate]:
        """Each is found only if those before it leave something open."""
        if self._has_older_checkpoint:
            yield self._trace(self.pair, "ab", snaps_angles=False).estimate()
        if exact := self._exact_estimate(costs.QUICK_TRACE):
            yield exact
        if self.core.is_small:
            yield self._of_parts(self.core, 0)
            return
        # An optimiser that works on the whole circuit leaves no blocks that match, but its phases often cancel.
        if self._begun_cancellation().is_mostly_left:
            if whole := self._trace(self.core).estimate_within(costs.NEGLIGIBLE):
                yield whole
            yield from self._by_probes(is_early=True)
        yield self.by_cancellation
        if not self._is_settled(self.best):
            yield from self._by_probes()
        budget = costs.NEGLIGIBLE if self._is_settled(self.by_cancellation) else costs.QUICK_TRACE
        if (removal := self.cancellation.removal) is not None:
            # The trace of one circuit against itself without its weak rotations has no routing to get in its way.
            truncation_after = self.cancellation.truncation  # the little that was lost before is counted here too
            yield of_chain(self._of_parts(removal.change, budget), self._of_rest.moved_by(truncation_after))
        if whole := self._trace(self.core).estimate_within(budget):
            yield whole

    @property
    def _has_older_checkpoint(self) -> bool:
        """Version 1.0 saved the trace of the whole pair, wire by wire, as the stage "ab"."""
        pair = self.pair
        is_wire_by_wire = not pair.zeros and all(wire == pair.starts[wire] == pair.ends[wire] for wire in pair.starts)
        return self._runner.has_saved("ab") and is_wire_by_wire

    def _of_parts(self, pair: CircuitPair, budget: float) -> DistanceEstimate:
        """A part that would take the engine more operations is left unknown."""
        return of_product([self._of_part(part, budget) for part in pair.parts])

    def _of_part(self, part: CircuitPair, budget: float) -> DistanceEstimate:
        if part.dense_operations <= max(budget, costs.QUICK_TRACE):
            return estimate_by_matrices(part)
        return self._trace(part).estimate_within(budget) or UNKNOWN

    def _costly_estimate(self, so_far: DistanceEstimate) -> DistanceEstimate:
        """The engine's, on what alternating cancellation left before it dropped anything, or else on the core."""
        choices = [(self._trace(self.core), Truncation())]
        if self.cancellation.strict_rest.own_gates < self.core.own_gates:
            choices.append((self._trace(self.cancellation.strict_rest), self.cancellation.strict_truncation))
        if not self._runner.settings.force:
            choices = [(trace, truncation) for trace, truncation in choices if trace.can_be_planned]
        if not choices:
            raise LimitError(_why_unplanned(self.cancellation.strict_rest, so_far, self._tolerance))
        trace, truncation = min(choices, key=lambda choice: choice[0].predicted_operations)
        if (
            so_far.bound < _NEARLY_EQUAL
            and trace.predicted_operations > costs.LONG_JOB
            and not self._runner.settings.force
        ):
            duration = duration_text(trace.predicted_operations * costs.SECONDS_PER_OPERATION)
            raise LimitError(
                f"{_why_open(so_far, self._tolerance)}. To tell is predicted to take {duration} on one core "
                f"({trace.predicted_operations:.1e} operations); for that, pass force=True or --force"
            )
        return trace.estimate().moved_by(truncation) if truncation.worst else trace.estimate()

    def _bound_by_random_inputs(self) -> float:
        rest, truncation = self.cancellation.strict_rest, self.cancellation.strict_truncation
        bound = truncation.worst
        for part in rest.parts:
            entries = 2 ** (part.width + 1)
            fits = _STATES_HELD * costs.ENTRY_BYTES * entries <= self._runner.resources.memory
            is_affordable = fits and part.size * entries <= costs.LONG_JOB
            bound += bound_by_random_inputs(part) if is_affordable else self._of_part(part, costs.QUICK_TRACE).bound
        return bound * (1 + truncation.worst)

    def _probed_difference(self) -> float:
        least = 0.0
        for part in self.cancellation.rest.parts:
            is_wide = part.dense_operations > costs.QUICK_TRACE
            if is_wide and (mean := self._trace(part).estimate_within(costs.LONG_JOB)):
                probed = Probes(self._runner, part, mean.overlap).estimate(allowed_bound(self._tolerance))
                least = max(least, probed.least)
        return least - self.cancellation.whole_truncation.worst


def _why_unplanned(pair: CircuitPair, estimate: DistanceEstimate, tolerance: float) -> str:
    """With no plan, the only cost is that of a state vector."""
    log10_operations = math.log10(pair.size) + (pair.width + len(pair.free_wires)) * math.log10(2)
    known = f"{_why_open(estimate, tolerance)}. " if estimate.bound < _NEARLY_EQUAL else ""
    return (
        f"{known}{pair.own_gates:,} gates are left that do not cancel, and their trace is predicted to take up to "
        f"10^{log10_operations:.0f} operations. To plan it anyway, pass force=True or --force"
    )


def _why_open(estimate: DistanceEstimate, tolerance: float) -> str:
    if estimate.bound >= _NEARLY_EQUAL:
        return (
            f"the two agree on average, to a distance of {estimate.high:.1e}, but floats cannot show that "
            "they agree on every input, and none was found on which they differ. Give the angles as fractions of "
            "pi, or compare on fewer inputs with initial"
        )
    enough = max(estimate.high**2 / 2, (estimate.bound / allowed_bound(1)) ** 4)
    return (
        f"the two are nearly equal: their distance is {estimate.distance:.1e}, no input differs by more than "
        f"{estimate.bound:.1e}, and tolerance="
        f"{10.0 ** math.ceil(math.log10(enough)):g} accepts them. It is open whether they are within "
        f"{tolerance:g}"
    )
