"""Problems: the single numbers that queries ask for, and the job that a strategy makes of each.

A problem is about a circuit, a noisy circuit or a closed diagram. Where only some qubits are observed, it is first
narrowed to their *light cone*, the gates that can affect them. For a circuit that was bound from one with symbols, the
problem is made and reduced once with the symbols, and each binding then only puts in its values.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import NamedTuple, TypeVar

from zxcut import costs
from zxcut.algebra.rounding import NO_ERROR, log2
from zxcut.algebra.scalar import Scalar, inexact
from zxcut.algebra.symbols import need_values
from zxcut.calculus.decomposition import Bss, Cats, decomposition_job
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.validation import check_string
from zxcut.circuit.bindings import Binding
from zxcut.circuit.circuit import Circuit, binding_of
from zxcut.circuit.diagrams import primitives_diagram
from zxcut.circuit.gates import Gate, distinct
from zxcut.circuit.instructions import Noise
from zxcut.circuit.primitives import Lowering, PrimitiveCircuit, lower
from zxcut.engine.methods.components import job_of_components, least_operations, may_fit
from zxcut.engine.methods.selector import Candidate, costing, select
from zxcut.engine.methods.state_vector import StateVector, plan_state_vector
from zxcut.engine.pathsum.builders import MAX_VARIABLES, PathSumBuilder, diagram_path_sum, log2_sum_of_moduli
from zxcut.engine.pathsum.density_matrix import SUMMED, density_matrix_path_sum
from zxcut.engine.pathsum.path_sum import AngleSnapping, PathSum
from zxcut.engine.pathsum.reduction import reduce_path_sum
from zxcut.engine.pathsum.weights import Damped
from zxcut.errors import LimitError, ZxcutError, quoted
from zxcut.execution.job import Job
from zxcut.execution.resources import Memo, Resources, memoised
from zxcut.execution.strategies import (
    BSS,
    CATS,
    CUSTOM,
    PARAMETRIC,
    REDUCTION,
    STATE_VECTOR,
    STRATEGIES,
    TIERED,
    CheckedStrategy,
)
from zxcut.tiered.custom import Custom
from zxcut.tiered.parametric_sum import parametric_job
from zxcut.tiered.strategy import tiered_job

GateOrNoise = TypeVar("GateOrNoise", bound=Gate | Noise)

# Phase terms that are kept rather than dropped: so many more add about two to the width, and so few in all are quick.
_MORE_PHASE_TERMS_AFFORDED, _PHASE_TERMS_ALWAYS_AFFORDED = 4, 20

Made = TypeVar("Made")

# What a problem and its path sums hold, roughly.
_CACHED_BYTES_PER_GATE = 1000


@dataclass(frozen=True)
class LightCone:
    """Wire i of `circuit` is the original qubit `qubits[i]`. It is right up to a global phase."""

    qubits: list[int]
    circuit: PrimitiveCircuit

    def restrict(self, text: str) -> str:
        """The characters of a string that belong to the cone's qubits."""
        return "".join(text[qubit] for qubit in self.qubits)


def light_cone(gates: Sequence[Gate], observed: Iterable[int], lowering: Lowering = Lowering.EXACT) -> LightCone:
    """The gates that can affect the observed qubits. The others cancel against their inverses."""
    watched = set(observed)
    kept = instructions_in_cone(gates, watched)
    qubits = sorted(watched.union(*{gate.qubits for gate in kept}))
    wire = {qubit: place for place, qubit in enumerate(qubits)}
    different, order = distinct(kept)
    renumbered = [gate._replace(qubits=tuple(wire[qubit] for qubit in gate.qubits)) for gate in different]
    return LightCone(qubits, lower([renumbered[place] for place in order], len(qubits), lowering))


def instructions_in_cone(instructions: Sequence[GateOrNoise], observed: Iterable[int]) -> list[GateOrNoise]:
    """Noise does not widen the cone: what it does to one qubit depends on no other."""
    active, kept = set(observed), []
    for instruction in reversed(instructions):
        if not active.isdisjoint(instruction.qubits):
            kept.append(instruction)
            if isinstance(instruction, Gate):
                active.update(instruction.qubits)
    return kept[::-1]


class Reduction(NamedTuple):
    """A problem after Clifford reduction: a scalar times the components of its path sum, which must not be changed.

    `dropped` is the radians in all by which angles were snapped. It is 0 unless the problem `snaps_angles`; otherwise
    what was dropped is a rounding error, and 2^`log2_error` bounds how far it moves the number.
    """

    scalar: Scalar
    parts: list[PathSum]
    dropped: float
    log2_error: float

    @property
    def t_count(self) -> int:
        return sum(len(part.phase_terms) for part in self.parts)

    @property
    def is_exact(self) -> bool:
        """Whether it has an exact scalar, and no phase terms but T gates."""
        weights = (weight for part in self.parts for weight in part.phase_terms.values())
        return self.scalar.is_exact and all(type(weight) is int for weight in weights)


class PlannedJob(NamedTuple):
    """The job for a problem, and its reduction if planning made one. A state vector or a diagram needs none."""

    job: Job
    reduction: Reduction | None

    @property
    def dropped(self) -> float:
        return 0.0 if self.reduction is None else self.reduction.dropped

    @property
    def setup_cost(self) -> float:
        """The operations that reducing, searching and compiling take."""
        return costs.setup(0 if self.reduction is None else self.reduction.t_count)


class Problem(ABC):
    """One number to compute, such as an amplitude or the value of a closed diagram.

    A subclass says how to write it as a path sum or as a ZX diagram, and `plan` makes a job of it. A problem never
    changes: whatever planning finds out is returned.

    One that `snaps_angles` may answer for angles within about 1e-9 of its own, if those cancel. A comparison of two
    circuits asks for that, and adds `Reduction.dropped` to its bound.
    """

    def __init__(self, snaps_angles: bool) -> None:
        self.snaps_angles = snaps_angles

    @abstractmethod
    def diagram(self) -> Diagram:
        """A new closed diagram."""

    @abstractmethod
    def path_sum(self, snapping: AngleSnapping, most_variables: int = MAX_VARIABLES) -> PathSum:
        """A new reduced path sum. Building it may raise `LimitError` once it has more than `most_variables`."""

    @abstractmethod
    def log2_ceiling(self) -> float:
        """A bound on the number, whatever its phases, and so on how far one radian in a phase moves it."""

    @abstractmethod
    def raw_t_count(self) -> int:
        """The T-count before any simplification."""

    def state_vector(self, resources: Resources, reduction: Reduction | None = None) -> StateVector | None:
        """The plan for a state vector, if there is a circuit that fits and that would not round an exact reduction."""
        return None

    def reading_cost(self) -> float:
        """The least operations that planning it takes, before any `PlannedJob.setup_cost`."""
        return costs.SMALLEST_PROBLEM

    def reduced(self, most_variables: int = MAX_VARIABLES) -> Reduction:
        path_sum, log2_error = self.snapped_path_sum(most_variables)
        return Reduction(*path_sum.components(), path_sum.dropped if self.snaps_angles else 0.0, log2_error)

    def reduced_within(self, budget: float) -> Reduction | None:
        """None if the path sum grows too large for these operations."""
        try:
            return self.reduced(int(min(costs.variables_within(budget), MAX_VARIABLES)))
        except LimitError:
            return None

    def reduces_exactly(self) -> bool:
        """Whether its phases add up to Clifford+T, in a path sum that is not so large as to take long."""
        reduction = self.reduced_within(costs.LONG_JOB)
        return reduction is not None and reduction.is_exact

    def snapped_path_sum(self, most_variables: int = MAX_VARIABLES) -> tuple[PathSum, float]:
        """The reduced path sum, and log2 of a bound on its error.

        Floats that cancel but for rounding are dropped, unless keeping what is left of them is cheap.
        """
        if self.snaps_angles:
            return self.path_sum(AngleSnapping.NEARBY, most_variables), NO_ERROR
        snapped = self.path_sum(AngleSnapping.ROUNDING, most_variables)
        if not snapped.dropped:
            return snapped, NO_ERROR
        whole = self.path_sum(AngleSnapping.NONE, most_variables)
        afforded = max(len(snapped.phase_terms) + _MORE_PHASE_TERMS_AFFORDED, _PHASE_TERMS_ALWAYS_AFFORDED)
        if len(whole.phase_terms) <= afforded:
            return whole, NO_ERROR
        return snapped, log2(snapped.dropped) + self.log2_ceiling()

    def plan(self, strategy: CheckedStrategy, resources: Resources, reduction: Reduction | None = None) -> PlannedJob:
        """The job by the cheapest method that the strategy allows. Pass the `reduction` if it has been made already."""
        state_vector = self.state_vector(resources, reduction) if strategy.allows(STATE_VECTOR) else None
        rival = math.inf if state_vector is None else state_vector.cost_estimate.operations
        is_worth_reducing = (
            state_vector is None or reduction is not None or state_vector.circuit.t_count <= costs.ALWAYS_REDUCED
        )
        if state_vector is not None and resources.exact and state_vector.circuit.may_reduce_to_clifford_t:
            reduction = reduction or self.reduced_within(costs.LONG_JOB)
            if reduction is not None and reduction.is_exact:
                rival, is_worth_reducing = costs.of_rounding_method(rival), True

        def by_reduction() -> Candidate[Job]:
            nonlocal reduction
            if state_vector is not None and not is_worth_reducing:
                yield costs.setup(state_vector.circuit.t_count)
            reduction = reduction or self.reduced()
            if state_vector is not None:
                yield least_operations(reduction.parts, strategy, resources)
            job = job_of_components(reduction.scalar, reduction.parts, strategy, resources, rival)
            yield job.operations
            return replace(job, log2_error=reduction.log2_error)

        def by_diagram(job_of: Callable[[Diagram], Job]) -> Candidate[Job]:
            job = job_of(self._diagram_of_fractions())
            yield job.operations
            return job

        candidates = {
            REDUCTION: by_reduction(),
            TIERED: by_diagram(partial(tiered_job, resources=resources)),
            PARAMETRIC: by_diagram(partial(parametric_job, resources=resources)),
            BSS: by_diagram(partial(decomposition_job, Bss())),
            CATS: by_diagram(partial(decomposition_job, Cats())),
        }
        if strategy.custom is not None:
            candidates[CUSTOM] = by_diagram(Custom(strategy.custom).job)
        if state_vector is not None:
            candidates[STATE_VECTOR] = costing(rival, Job.of_subproblem(state_vector))
        job = select(candidates, strategy).plan
        return PlannedJob(job, reduction)

    def plan_within(
        self,
        budget: float,
        strategy: CheckedStrategy,
        resources: Resources,
        reduction: Reduction | None = None,
    ) -> tuple[PlannedJob | None, Reduction | None]:
        """The plan if its job takes no more operations than this; if not, little is spent on finding that out.

        Also returns any reduction, which is of use to a later attempt even where there is no plan.
        """
        state_vector = self.state_vector(resources, reduction)
        if state_vector is None or state_vector.cost_estimate.operations > budget:
            reduction = reduction or self.reduced_within(budget)
            if reduction is None or not may_fit(reduction.parts, budget, resources):
                return None, reduction
        planned = self.plan(strategy, resources, reduction)
        return planned if planned.job.operations <= budget else None, planned.reduction

    def _diagram_of_fractions(self) -> Diagram:
        """Rules would round sums of floats. The fractions that floats stand for add without error."""
        diagram = self.diagram()
        for spider in diagram.spiders():
            if isinstance(phase := diagram.phase(spider), float):
                diagram.set_phase(spider, Fraction(phase))
                diagram.scalar = inexact(diagram.scalar)
        return diagram


class CircuitProblem(Problem):
    """The amplitude <outcome| circuit |initial>.

    Wires past the end of the strings are scratch, and start and end in 0.
    """

    def __init__(self, circuit: PrimitiveCircuit, initial: str, outcome: str, snaps_angles: bool = False) -> None:
        super().__init__(snaps_angles)
        self.circuit, self.initial, self.outcome = circuit, initial, outcome

    def diagram(self) -> Diagram:
        return primitives_diagram(self.circuit, len(self.initial)).plug(self.initial, self.outcome)

    def path_sum(self, snapping: AngleSnapping, most_variables: int = MAX_VARIABLES) -> PathSum:
        builder = PathSumBuilder(self.initial, self.circuit.wires, snapping, most_variables)
        builder.apply(self.circuit.primitives)
        return builder.project(self.outcome)

    def log2_ceiling(self) -> float:
        return 0  # no gate or projection lengthens a state

    def raw_t_count(self) -> int:
        return self.circuit.t_count

    def reading_cost(self) -> float:
        return super().reading_cost() + costs.TRACED_PRIMITIVE * len(self.circuit.primitives)

    def state_vector(self, resources: Resources, reduction: Reduction | None = None) -> StateVector | None:
        if reduction is not None and reduction.is_exact and not self.circuit.is_clifford_t:
            return None
        return plan_state_vector(self.circuit, self.initial, self.outcome, resources)


class NoisyProblem(Problem):
    """The probability that the wires of a noisy circuit end as `endings` says.

    `density_matrix_path_sum` has the terms.
    """

    def __init__(
        self,
        instructions: Sequence[Gate | Noise],
        initial: str,
        endings: str,
        crossed: Sequence[tuple[int, int]] = (),
        snaps_angles: bool = False,
    ) -> None:
        super().__init__(snaps_angles)
        watched = [wire for wire, ending in enumerate(endings) if ending != SUMMED]
        self._instructions = instructions_in_cone(instructions, chain(watched, *crossed))
        self._initial, self._endings, self._crossed = initial, endings, crossed

    def diagram(self) -> Diagram:
        names = ", ".join(name for name, strategy in STRATEGIES.items() if strategy.takes_noise)
        raise ZxcutError(f"this strategy works on diagrams, which hold no noise or channels; use one of {names}")

    def path_sum(self, snapping: AngleSnapping, most_variables: int = MAX_VARIABLES) -> PathSum:
        return density_matrix_path_sum(
            self._instructions,
            self._initial,
            self._endings,
            snapping,
            most_variables=most_variables,
            crossed=self._crossed,
        ).path_sum

    def log2_ceiling(self) -> float:
        return 0

    def raw_t_count(self) -> int:
        gates = [own for own in self._instructions if isinstance(own, Gate)]
        return 2 * lower(gates, len(self._initial)).t_count


class DiagramProblem(Problem):
    """The value of a checked, closed diagram, which it takes over."""

    def __init__(self, closed: Diagram, snaps_angles: bool = False) -> None:
        super().__init__(snaps_angles)
        self._closed = closed

    def diagram(self) -> Diagram:
        return self._closed.copy()

    def path_sum(self, snapping: AngleSnapping, most_variables: int = MAX_VARIABLES) -> PathSum:
        return diagram_path_sum(self._closed, snapping)

    def log2_ceiling(self) -> float:
        return log2_sum_of_moduli(self._closed)

    def raw_t_count(self) -> int:
        return self._closed.t_count()


def checked_states(source: Circuit | Diagram, initial: str | None, outcome: str | None) -> tuple[str, str]:
    """The two strings of an amplitude, with None as all zeros."""
    inputs, outputs = wire_counts(source)
    need_values(source.symbols, "an amplitude")
    return check_string(initial, inputs, "initial"), check_string(outcome, outputs, "outcome")


def wire_counts(source: Circuit | Diagram) -> tuple[int, int]:
    """The numbers of inputs and outputs. Anything but a circuit or a diagram is refused."""
    if isinstance(source, Circuit):
        return source.num_qubits, source.num_qubits
    if not isinstance(source, Diagram):
        raise ZxcutError(f"expected a Circuit or a Diagram, not {quoted(source)}; zxcut.load reads one from a file")
    return len(source.inputs), len(source.outputs)


def need_circuit(source: Circuit, query: str) -> None:
    """Refuse anything but a circuit, in the name of a query."""
    wire_counts(source)
    if not isinstance(source, Circuit):
        raise ZxcutError(f"{query} needs a circuit: a diagram has no noise, measurements or detectors")
    need_values(source.symbols, query)


def memo_of(binding: Binding) -> Memo:
    """The cache of plans that all the bindings of one circuit share."""
    memo: Memo = binding.template.cache.setdefault("memo", Memo())
    return memo


def made_once(
    circuit: Circuit, gates: Sequence[Gate], question: Hashable, make: Callable[[Sequence[Gate]], Made]
) -> tuple[Made, Binding | None]:
    """What `make` gives for a circuit's `gates`. `question` tells that from anything else that is made of them.

    Where it can be, it is made of the template's gates instead, and kept. The binding is then returned too.
    """
    binding = binding_of(circuit)
    if binding is None or not binding.is_generic:
        return make(gates), None
    general = binding.template.gates
    assert general is not None
    return memoised(memo_of(binding), question, lambda: make(general), _CACHED_BYTES_PER_GATE * len(general)), binding


def shared_problem(
    circuit: Circuit, gates: Sequence[Gate], question: Hashable, make: Callable[[Sequence[Gate]], CircuitProblem]
) -> CircuitProblem:
    """The problem that `make` gives for a circuit's gates. For a binding, it shares its reduction with the others."""
    general, binding = made_once(circuit, gates, question, lambda own: _General(make(own), {}))
    return general.problem if binding is None else _BoundProblem(general, binding)


class _General(NamedTuple):
    """A problem with symbols, and its reduced path sums so far."""

    problem: CircuitProblem
    path_sums: dict[AngleSnapping, PathSum]


class _BoundProblem(CircuitProblem):
    def __init__(self, general: _General, binding: Binding) -> None:
        problem = general.problem
        super().__init__(binding.put_into(problem.circuit), problem.initial, problem.outcome)
        self._general, self._binding = general, binding

    def path_sum(self, snapping: AngleSnapping, most_variables: int = MAX_VARIABLES) -> PathSum:
        problem, path_sums = self._general
        if snapping not in path_sums:
            path_sums[snapping] = problem.path_sum(snapping)
        path_sum = path_sums[snapping].copy()
        phase_terms, path_sum.phase_terms = path_sum.phase_terms, {}
        for phase_term, weight in phase_terms.items():
            assert not isinstance(weight, Damped)
            path_sum.add_phase(phase_term, self._binding.eighths(weight))
        path_sum.rotate(self._binding.eighths(path_sum.symbolic_eighths))
        path_sum.symbolic_eighths = 0
        if len(path_sum.phase_terms) < len(phase_terms):  # some are Clifford at these values
            reduce_path_sum(path_sum)
        return path_sum

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle it as a plain problem, without the template that it shares."""
        return CircuitProblem, (self.circuit, self.initial, self.outcome)
