"""Strategy `parametric`: make all the cuts on one graph, and then sum its stabiliser terms side by side."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, NamedTuple, cast

import numpy as np

from zxcut import costs
from zxcut.algebra.gf2 import bit_matrix, low_bits, mask_of
from zxcut.algebra.phase import to_eighths
from zxcut.algebra.records import number_from_record, number_record
from zxcut.algebra.rounding import ROUNDOFF, angle_error, log2
from zxcut.algebra.scalar import ZERO, Scalar, from_float, is_surely_zero, scaled
from zxcut.calculus.decomposition import Bss, as_branch
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.simplification import reduce_graph_like
from zxcut.errors import LimitError
from zxcut.execution.job import CostEstimate, Job, PartialResult, Record
from zxcut.execution.resources import Resources, WorkerState
from zxcut.execution.strategies import PARAMETRIC
from zxcut.tiered.branches import ALL, WORD_BITS, Branches, Planes, add_to
from zxcut.tiered.parametric import fully_cut
from zxcut.tiered.parametric_graph import Coefficient, ParametricGraph, Polynomial
from zxcut.tiered.simplification import components_of, partial_editor

# The planes of the parameters that vary within one word.
_IN_WORD = [np.uint64(mask_of(lane for lane in range(WORD_BITS) if lane >> bit & 1)) for bit in range(6)]
# Branches are held side by side up to this many bytes, beyond which they would leave the cache.
_CACHED_BYTES = 1 << 20
# Besides one for each parameter that is set in turn, this many copies of the branches are held at once.
_WORKING_COPIES = 4
_MAX_TASK_BITS = 16
# Terms are counted in 64-bit integers.
_MAX_CUTS_IN_A_TASK = 62
# Of a term in floats, relative to its size: from its angle, its exponential, its modulus and the pairwise sum.
_TERM_ERROR = 64 * ROUNDOFF


class _Step(NamedTuple):
    """Closing one vertex, which is the parameter with this `number`, or else a spider.

    `parities` are lists of parameters. Each adds pi/2 to a spider, and for a parameter pi/4 to the global phase.
    """

    vertex: int
    number: int | None
    parities: list[list[int]]


@dataclass(frozen=True)
class ParametricSum:
    """The subproblem of summing the branches of a closed graph, all of which are stabiliser diagrams.

    Its scalar is 1. Each task is one setting of the first `task_bits` parameters.
    """

    graph: ParametricGraph
    task_bits: int
    cost_estimate: CostEstimate
    method: ClassVar[str] = PARAMETRIC

    @staticmethod
    def planned(graph: ParametricGraph, resources: Resources) -> "ParametricSum":
        whole = ParametricSum(graph, 0, CostEstimate(0))
        operations, tasks = whole._estimate(resources.memory).operations, 1.0
        if resources.tasks > 1 and operations > costs.NEGLIGIBLE:
            tasks = max(resources.tasks, operations / costs.LONGEST_TASK)
        shared = replace(whole, task_bits=min(math.ceil(math.log2(tasks)), graph.cuts, _MAX_TASK_BITS))
        return replace(shared, cost_estimate=shared._estimate(resources.memory))

    @property
    def task_count(self) -> int:
        return 1 << self.task_bits

    def run(self, task: int, worker: WorkerState) -> PartialResult:
        if (cuts := self.graph.cuts - self.task_bits) > _MAX_CUTS_IN_A_TASK:
            raise LimitError(f"a sum of 2^{self.graph.cuts} terms could never end, even if it is forced")
        side_by_side, in_turn = self._costs(worker.memory)
        value = self._side_by_side(task, worker.memory) if side_by_side < in_turn else self._in_turn(task)
        return PartialResult(value, 1 << cuts, min(side_by_side, in_turn) / self.task_count)

    def _in_turn(self, task: int) -> Scalar:
        """One branch after another, by the rules. That suits a few branches of a graph too large for planes."""
        total = ZERO
        for setting in range(task, 1 << self.graph.cuts, self.task_count):
            reduce_graph_like(branch := self.graph.branch(setting))
            total += branch.scalar
        return total

    # ---- Side by side.

    @cached_property
    def _parameters(self) -> dict[int, int]:
        """The number of each, in rising order."""
        return {own: number for number, own in enumerate(self.graph.editor.members(self.graph.parameters))}

    def _terms_of(self, phase: Polynomial) -> list[tuple[list[int], Coefficient]]:
        members = self.graph.editor.members
        return [([self._parameters[own] for own in members(parity)], value) for parity, value in phase.items()]

    @cached_property
    def _steps(self) -> list[_Step]:
        """Each spider comes straight after the last parameter that its phase needs."""
        graph = self.graph
        of_parameters = [_Step(own, number, []) for own, number in self._parameters.items()]
        for parity, eighths in self._terms_of(graph.global_phase):
            if eighths == 1:
                of_parameters[parity[-1]].parities.append(parity)
        after: list[list[_Step]] = [[], *([step] for step in of_parameters)]
        for spider in graph.editor.members(graph.summed(graph.editor.vertex_set())):
            parities = [parity for parity, _ in self._terms_of(graph.varying.get(spider, {}))]
            after[max((parity[-1] + 1 for parity in parities), default=0)].append(_Step(spider, None, parities))
        return [step for steps in after for step in steps]

    @cached_property
    def _other_angles(self) -> list[tuple[list[int], Coefficient]]:
        """The terms of the global phase that are no multiples of pi/4."""
        return [(parity, eighths) for parity, eighths in self._terms_of(self.graph.global_phase) if eighths != 1]

    def _side_by_side(self, task: int, memory: int) -> Scalar:
        editor = self.graph.editor
        place = {step.vertex: place for place, step in enumerate(reversed(self._steps))}
        adjacency = bit_matrix((mask_of(map(place.__getitem__, editor.neighbours(own))) for own in place), len(place))
        quarter_turns = np.array([to_eighths(editor.phase(own)) for own in place], np.uint8) // 2
        start = Branches.of_graph(adjacency, quarter_turns, self.graph.cuts)
        start.is_nonzero &= np.uint64(low_bits(1 << min(self.graph.cuts - self.task_bits, len(_IN_WORD))))
        values = map(self._in_floats if self._other_angles else _exactly, self._finished(start, 0, task, memory))
        return scaled(sum(values, ZERO), -(int(adjacency.sum()) // 2))

    def _finished(self, branches: Branches, first: int, task: int, memory: int) -> Iterator[Branches]:
        """Take the steps from the `first`. Where the branches would grow too many, each half goes on by itself."""
        for place, (_, number, parities) in enumerate(self._steps[first:], first):
            if number is None:
                phase = np.zeros((2, branches.words), np.uint64)
                for parity in parities:
                    add_to(phase, branches.parity(parity))
                branches.sum_spider(*phase)
                continue
            if number < self.task_bits:
                bit = np.full(branches.words, ALL if task >> number & 1 else 0, np.uint64)
            elif number - self.task_bits < len(_IN_WORD):
                bit = np.full(branches.words, _IN_WORD[number - self.task_bits])
            elif self._fits(place, 2 * branches.words, memory):
                bit, branches = np.repeat(np.array([0, ALL], np.uint64), branches.words), branches.repeated(2)
            else:
                _set(half := branches.repeated(1), number, np.zeros(branches.words, np.uint64), parities)
                yield from self._finished(half, place + 1, task, memory)
                bit = np.full(branches.words, ALL)
            _set(branches, number, bit, parities)
        yield branches

    def _in_floats(self, branches: Branches) -> Scalar:
        """Angles add up as 64-bit fractions of a turn, which wrap and do not round."""
        powers = branches.nonzero(branches.sqrt2_power)
        if not len(powers):
            return ZERO
        turns, error = branches.nonzero(branches.eighths).astype(np.uint64) << np.uint64(61), _TERM_ERROR
        for parity, eighths in self._other_angles:
            is_odd = branches.nonzero(branches.parity(parity)[None]).astype(np.uint64)
            turns += is_odd * np.uint64(round(Fraction(eighths) * 2**61))
            error += angle_error(eighths) + 2.0**-61
        top = int(powers.max())
        moduli = np.exp2((powers - top) / 2)
        total = (moduli * np.exp(1j * (turns.view(np.int64) * (math.pi / 2**63)))).sum()
        return from_float(complex(total), top, log2(error * float(moduli.sum())) + top / 2)

    # ---- Costs.

    def _bytes(self, place: int, words: int) -> int:
        """Of the branches, before a step."""
        vertices = len(self._steps) - place
        return 8 * words * ((vertices + 4) ** 2 + self.graph.cuts)

    def _fits(self, place: int, words: int, memory: int) -> bool:
        # At the end each branch is unpacked, to a few numbers.
        most = max(self._bytes(place, words), words * WORD_BITS * (12 if self._other_angles else 2))
        return most <= min(_CACHED_BYTES, memory // (self.graph.cuts + _WORKING_COPIES))

    def _costs(self, memory: int) -> tuple[float, float]:
        """The operations of all the tasks: side by side, which is infinite if that does not fit, and in turn."""
        editor, terms = self.graph.editor, costs.power_of_two(self.graph.cuts)
        in_turn = terms * costs.stabiliser_term(
            editor.vertex_count(), sum(map(editor.neighbour_count, editor.spiders()))
        )
        passes, words, operations, held = float(self.task_count), 1, 0.0, _WORKING_COPIES * self._bytes(0, 1)
        for place, (_, number, parities) in enumerate(self._steps):
            if number is not None and number >= self.task_bits + len(_IN_WORD):
                if self._fits(place, 2 * words, memory):
                    words *= 2
                else:
                    passes, held = min(2 * passes, terms), held + self._bytes(place, words)
            operations += passes * costs.closing_a_wire(len(self._steps) - place, len(parities), words)
        operations += terms * costs.counting_a_term(len(self._other_angles))
        return operations if held <= memory else math.inf, in_turn

    def _estimate(self, memory: int) -> CostEstimate:
        side_by_side, in_turn = self._costs(memory)
        cuts, each = self.graph.cuts, max(self._bytes(0, 1), _CACHED_BYTES)
        held = min((cuts + _WORKING_COPIES) * each, memory) if side_by_side < in_turn else 0
        return CostEstimate(min(side_by_side, in_turn), costs.power_of_two(cuts), held, cuts=cuts)

    # ---- Checkpoints.

    def record(self) -> Record:
        graph = self.graph

        def stored(phase: Polynomial) -> list[object]:
            return [[graph.editor.members(parity), number_record(eighths)] for parity, eighths in phase.items()]

        return Bss().record(graph.editor) | {
            "kind": PARAMETRIC,
            "parameters": list(self._parameters),
            "varying": [[spider, stored(phase)] for spider, phase in graph.varying.items()],
            "global_phase": stored(graph.global_phase),
            "task_bits": self.task_bits,
            "forecast": self.cost_estimate.record(),
        }

    @staticmethod
    def from_record(record: Record) -> "ParametricSum":
        graph = ParametricGraph(editor := Bss().from_record(record))
        number = {editor.name(spider): spider for spider in editor.spiders()}

        def read(terms: list[tuple[list[int], int | float | str]]) -> Polynomial:
            return {
                editor.set_of(map(number.__getitem__, parity)): cast(Coefficient, number_from_record(eighths))
                for parity, eighths in terms
            }

        graph.parameters = editor.set_of(map(number.__getitem__, record["parameters"]))
        graph.varying = {number[spider]: read(terms) for spider, terms in record["varying"]}
        graph.global_phase = read(record["global_phase"])
        return ParametricSum(graph, record["task_bits"], CostEstimate.from_record(record["forecast"]))


def _set(branches: Branches, number: int, bit: Planes, t_gates: list[list[int]]) -> None:
    branches.set_parameter(number, bit)
    for parity in t_gates:
        add_to(branches.eighths, branches.parity(parity))


def _exactly(branches: Branches) -> Scalar:
    """A term that is not zero is sqrt(2)^k e^(i pi j / 4), so the sum is a count of the pairs (k, j)."""
    counts = np.bincount(branches.nonzero(np.concatenate([branches.eighths, branches.sqrt2_power])))
    by_power = np.pad(counts, (0, -len(counts) % 8)).reshape(-1, 2, 4)
    coefficients = by_power[:, 0] - by_power[:, 1]
    powers = np.flatnonzero(coefficients.any(axis=1)).tolist()
    return sum((Scalar.exact(coefficients[power].tolist(), power) for power in powers), ZERO)


def parametric_job(diagram: Diagram, resources: Resources) -> Job:
    """The job of strategy `parametric` for a closed diagram. Its connected components are cut and summed apart."""
    scalar, components = components_of(partial_editor(diagram))
    subproblems = []
    for component in components:
        graph = fully_cut(component, lambda own: ParametricSum.planned(own, resources).cost_estimate.operations)
        factor, left = as_branch(graph.editor)
        scalar *= factor
        if left:
            subproblems.append(ParametricSum.planned(graph, resources))
    return Job.of_tree((scalar, [] if is_surely_zero(scalar) else subproblems), lambda subproblem: subproblem)
