"""Light cones: the part of a circuit that can affect some of its qubits.

A closed problem, which is one number, and the job that each strategy makes of it.

Problems about a binding of a circuit. They are made once with the symbols, and then only take the values.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import NamedTuple, TypeVar

from zxcut import costs
from zxcut.algebra.rounding import NO_ERROR, log2
from zxcut.algebra.scalar import inexact
from zxcut.algebra.symbols import need_values
from zxcut.calculus.decomposition import Bss, as_branch
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.simplification import full_reduce_unchecked
from zxcut.calculus.validation import check_string
from zxcut.circuit.bindings import Binding
from zxcut.circuit.circuit import Circuit, binding_of
from zxcut.circuit.diagrams import primitives_diagram
from zxcut.circuit.gates import Gate, distinct
from zxcut.circuit.instructions import Noise
from zxcut.circuit.primitives import Lowering, PrimitiveCircuit, lower
from zxcut.engine.methods.components import cheapest_job, may_fit
from zxcut.engine.methods.state_vector import StateVector, plan_state_vector
from zxcut.engine.pathsum.builders import MAX_VARIABLES, PathSumBuilder, diagram_path_sum, log2_sum_of_moduli
from zxcut.engine.pathsum.density_matrix import SUMMED, density_matrix_path_sum
from zxcut.engine.pathsum.path_sum import AngleSnapping, Damped, PathSum
from zxcut.engine.pathsum.reduction import reduce_path_sum
from zxcut.errors import LimitError, ZxcutError, quoted
from zxcut.execution.job import Branch, Job
from zxcut.execution.resources import Memo, Resources, memoised
from zxcut.execution.stabiliser_sums import stabiliser_sum_job
from zxcut.tiered.procedure import Simplified
from zxcut.tiered.simplification import partly_simplified
from zxcut.tiered.strategy import Tiered, branch_of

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


class Problem(ABC):
    """`reduced_t_count` is None until the problem has been reduced, which a state vector does without.

    A problem that `snaps_angles` may answer for nearby angles, with no error, and says in `dropped` how near they are.
    """

    reduced_t_count: int | None = None
    snaps_angles, dropped = False, 0.0
    most_variables = MAX_VARIABLES
    log2_error = NO_ERROR
    _components: Branch[PathSum] | None = None

    @abstractmethod
    def diagram(self) -> Diagram:
        """A new closed diagram."""

    @abstractmethod
    def path_sum(self, snapping: AngleSnapping) -> PathSum:
        """A new reduced path sum."""

    @abstractmethod
    def log2_ceiling(self) -> float:
        """A bound on the number, whatever its phases, and so on how far one radian in a phase moves it."""

    @abstractmethod
    def raw_t_count(self) -> int:
        """The T-count before any simplification."""

    def state_vector(self, resources: Resources) -> StateVector | None:
        """The plan for a state vector, where there is a circuit and it fits."""
        return None

    def t_count(self) -> int:
        """The engine's count serves every strategy, so that their alphas compare."""
        if self.reduced_t_count is None:
            self.components()
        assert self.reduced_t_count is not None
        return self.reduced_t_count

    def planning_cost(self) -> float:
        """The operations that making its job took, and that a problem like it will take too."""
        return costs.SMALLEST_PROBLEM + costs.setup(self.reduced_t_count or 0)

    def reduces_within(self, budget: float) -> bool:
        """Reduce, but give up if the path sum grows too large for these operations."""
        self.most_variables = int(min(costs.variables_within(budget), MAX_VARIABLES))
        try:
            self.components()
        except LimitError:
            return False
        finally:
            self.most_variables = MAX_VARIABLES
        return True

    @property
    def is_exact(self) -> bool:
        """Whether reduction leaves an exact scalar and T gates alone."""
        scalar, parts = self.components()
        return scalar.is_exact and all(type(eighths) is int for part in parts for eighths in part.phase_terms.values())

    def components(self) -> Branch[PathSum]:
        """The number as a scalar times the connected components of its reduced path sum. They must not be changed."""
        if self._components is None:
            self._components = self._reduced()
        return self._components

    def _reduced(self) -> Branch[PathSum]:
        scalar, parts = self.chosen_path_sum().components()
        self.reduced_t_count = sum(len(part.phase_terms) for part in parts)
        return scalar, parts

    def chosen_path_sum(self) -> PathSum:
        """Floats that cancel but for rounding are dropped, which sets `log2_error`, unless keeping them is cheap."""
        path_sum = self.path_sum(AngleSnapping.NEARBY if self.snaps_angles else AngleSnapping.ROUNDING)
        if self.snaps_angles:
            self.dropped = path_sum.dropped
        elif path_sum.dropped:
            whole = self.path_sum(AngleSnapping.NONE)
            if len(whole.phase_terms) <= max(
                len(path_sum.phase_terms) + _MORE_PHASE_TERMS_AFFORDED, _PHASE_TERMS_ALWAYS_AFFORDED
            ):
                path_sum = whole
            else:
                self.log2_error = log2(path_sum.dropped) + self.log2_ceiling()
        return path_sum

    def job_within(self, budget: float, strategy: str, resources: Resources) -> Job | None:
        """The plan that a strategy makes, if it takes no more operations than this. If not, little is spent on it."""
        state_vector = self.state_vector(resources)
        is_expensive = state_vector is None or state_vector.cost_estimate.operations > budget
        if is_expensive and not (self.reduces_within(budget) and may_fit(self.components()[1], budget, resources)):
            return None
        job = self.job(strategy, resources)
        return job if job.operations <= budget else None

    def job(self, strategy: str, resources: Resources) -> Job:
        """The plan that a strategy makes."""
        if strategy == "tiered":
            return stabiliser_sum_job(
                Tiered(), branch_of(Simplified.of(partly_simplified(self._diagram_of_fractions())))
            )
        if strategy == "bss":
            diagram = self._diagram_of_fractions()
            full_reduce_unchecked(diagram)
            return stabiliser_sum_job(Bss(), as_branch(diagram))
        state_vector = None if strategy == "cuts" else self.state_vector(resources)
        job = cheapest_job(self.components, state_vector, strategy, resources)
        job.log2_error = self.log2_error
        return job

    def _diagram_of_fractions(self) -> Diagram:
        """Rules would round sums of floats. The fractions that floats stand for add without error."""
        diagram = self.diagram()
        for spider in diagram.spiders():
            if isinstance(phase := diagram.phase(spider), float):
                diagram.set_phase(spider, Fraction(phase))
                diagram.scalar = inexact(diagram.scalar)
        return diagram


class CircuitProblem(Problem):
    """<outcome| circuit |initial>. Wires past the end of the strings are scratch."""

    def __init__(self, circuit: PrimitiveCircuit, initial: str, outcome: str) -> None:
        self.circuit, self.initial, self.outcome = circuit, initial, outcome

    def diagram(self) -> Diagram:
        return primitives_diagram(self.circuit, len(self.initial)).plug(self.initial, self.outcome)

    def path_sum(self, snapping: AngleSnapping) -> PathSum:
        builder = PathSumBuilder(self.initial, self.circuit.wires, snapping, self.most_variables)
        builder.apply(self.circuit.primitives)
        return builder.project(self.outcome)

    def log2_ceiling(self) -> float:
        return 0  # no gate or projection lengthens a state

    def raw_t_count(self) -> int:
        return self.circuit.t_count

    def planning_cost(self) -> float:
        return super().planning_cost() + costs.TRACED_PRIMITIVE * len(self.circuit.primitives)

    def state_vector(self, resources: Resources) -> StateVector | None:
        return plan_state_vector(self.circuit, self.initial, self.outcome, resources)


class NoisyProblem(Problem):
    """The probability that the wires of a noisy circuit end as `endings` says, in the characters of `doubling`."""

    def __init__(
        self, instructions: Sequence[Gate | Noise], initial: str, endings: str, crossed: Sequence[tuple[int, int]] = ()
    ) -> None:
        watched = [wire for wire, ending in enumerate(endings) if ending != SUMMED]
        self._instructions = instructions_in_cone(instructions, chain(watched, *crossed))
        self._initial, self._endings, self._crossed = initial, endings, crossed

    def diagram(self) -> Diagram:
        raise ZxcutError("the strategies bss and tiered work on diagrams, which hold no noise or channels; use auto")

    def path_sum(self, snapping: AngleSnapping) -> PathSum:
        return density_matrix_path_sum(
            self._instructions,
            self._initial,
            self._endings,
            snapping,
            most_variables=self.most_variables,
            crossed=self._crossed,
        ).path_sum

    def log2_ceiling(self) -> float:
        return 0

    def raw_t_count(self) -> int:
        return (
            2
            * lower(
                [instruction for instruction in self._instructions if isinstance(instruction, Gate)], len(self._initial)
            ).t_count
        )


class DiagramProblem(Problem):
    def __init__(self, closed: Diagram) -> None:
        """Takes over a checked, closed diagram."""
        self._closed = closed

    def diagram(self) -> Diagram:
        return self._closed.copy()

    def path_sum(self, snapping: AngleSnapping) -> PathSum:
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
        raise ZxcutError(f"{query} needs a circuit: a diagram need not be unitary. Try amplitude or evaluate")
    need_values(source.symbols, query)


def memo_of(binding: Binding) -> Memo:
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
    """As `made_once`, with any values put in."""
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

    def path_sum(self, snapping: AngleSnapping) -> PathSum:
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
        """A result that is pickled needs only the plain problem."""
        return CircuitProblem, (self.circuit, self.initial, self.outcome), {"reduced_t_count": self.reduced_t_count}
