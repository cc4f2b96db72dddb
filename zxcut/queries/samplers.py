"""The samplers for one connected circuit without noise or for a diagram, and their costs for the selector.

Each wins on some kind of circuit, as docs/dev/engine.md measures. A state vector suits few qubits, an affine space
Clifford circuits, and a tree state many shots at a small width. At larger widths, marginals take one step for each
qubit, and the gate-by-gate method one for each Hadamard, but on amplitudes, which have half the T-count. Prefixes serve
the strategies that compute one number at a time.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.gf2 import CONSTANT, Bits, echelon, highest, ones
from zxcut.algebra.scalar import ONE, Scalar
from zxcut.circuit.primitives import CNOT, HADAMARD, NOT, Primitive, PrimitiveCircuit, adjoint, preparation
from zxcut.engine.methods.contraction import begin_search, plan_key
from zxcut.engine.methods.selector import Candidate, costing, select
from zxcut.engine.methods.state_vector import StateVector, plan_state_vector
from zxcut.engine.methods.tree_state import draw_from, most_operations, open_network, tree_state
from zxcut.engine.pathsum.builders import PathSumBuilder, diagram_builder
from zxcut.engine.pathsum.path_sum import PathSum
from zxcut.engine.rank_decomposition.search import SearchBudget
from zxcut.engine.rank_decomposition.tree import Batch, Objective, RankDecomposition, RankedTree
from zxcut.execution.resources import Resources, memoised
from zxcut.execution.runner import Runner
from zxcut.execution.strategies import (
    AFFINE_SPACE,
    CONTRACTION,
    GATE_BY_GATE,
    MARGINALS,
    PREFIXES,
    STATE_VECTOR,
    TREE_STATE,
)
from zxcut.queries.amplitudes import final_state
from zxcut.queries.diagram_states import DiagramState
from zxcut.queries.marginals import ChainStep, MarginalChain, toss
from zxcut.queries.probabilities import marginal

# A state is tried even where its bound on the operations is so many times its budget.
_SLACK_OF_BOUND = 1000
# The search takes each node to have so many tensors. That makes a narrow tree worth more than one with few nodes.
_TENSORS_EXPECTED = 256
# The search may take one part in this many of that bound.
_BOUND_OVER_SEARCH = 16
# For each vertex of a tree that is kept, beside its row.
_CACHED_BYTES = 100

# A chain is costed from this many of its steps, with at most this many made-up samples.
_PROBES, _MAX_PROBING_SHOTS = 3, 1000
# A tree is tried again if the others are predicted to cost this many times what it was given at first.
_WORTH_ANOTHER_TREE = 4
# With no more, each step of a chain of marginals is sure to be cheap.
_FEW_T_GATES = 40
# A probability below 2^this is never drawn, so it is clipped there and cannot underflow.
_MIN_EXPONENT = -1000


class TreeSampler:
    """Shots of the first `qubits` wires of a compacted builder's state, drawn from a tree tensor network."""

    def __init__(self, runner: Runner, builder: PathSumBuilder, qubits: int, shots: int) -> None:
        self._runner, self._shots, self._state = runner, shots, open_network(builder, qubits)

    def draw(self, budget: float, rng: np.random.Generator) -> Bits | None:
        """A row for each shot, or None if that would take more operations."""
        state, memory = self._state, self._runner.resources.memory // 2
        if not state.vertices:
            return self._wires(np.zeros((0, self._shots), np.uint8))
        tree = self._tree(budget)
        most = self._most_operations(tree)
        is_infeasible = most > costs.INFEASIBLE and not self._runner.settings.force
        if most > _SLACK_OF_BOUND * budget or (is_infeasible and budget > costs.INFEASIBLE):
            return None
        if (root := tree_state(state, tree, self._shots, budget, memory)) is None:
            return None
        lots, drawn = [], 0
        for lot in draw_from(root, self._shots, rng, memory):
            lots.append(lot)
            drawn += lot.shape[1]
            self._runner.report(drawn / self._shots)
        return self._wires(np.concatenate(lots, axis=1))

    def _tree(self, budget: float) -> RankDecomposition:
        """The search goes on, in rounds that double its effort, while the tree may cost far more than it has taken."""
        network, resources = self._state.network, replace(self._runner.resources, exact=False)
        batch, vertices = Batch(_TENSORS_EXPECTED), len(network.adjacency)

        def searched() -> RankDecomposition:
            search = begin_search(network, resources, batch)
            effort, most = max(search.spent, costs.first_order(vertices)), costs.search_effort(budget)
            best = self._most_operations(search.tree), search.tree
            while (effort := 2 * effort) < min(best[0] / _BOUND_OVER_SEARCH, most):
                search.refine(SearchBudget(lambda _: math.inf, most=effort))
                best = min(best, (self._most_operations(search.tree), search.tree))
            return best[1]

        key = (
            "sampled tree",
            plan_key(network, resources, batch),
            self._shots,
            round(math.log2(min(budget, costs.INFEASIBLE))),
        )
        return memoised(resources.memo, key, searched, size=vertices * (_CACHED_BYTES + vertices // 8))

    def _most_operations(self, tree: RankDecomposition) -> float:
        return most_operations(
            self._state, RankedTree.of(self._state.network.adjacency, tree, Objective()), self._shots
        )

    def _wires(self, outcomes: Bits) -> Bits:
        bits = np.zeros((len(self._state.wires), self._shots), np.uint8)
        for row, members in zip(bits, self._state.wires, strict=True):
            for member in ones(members):
                row ^= outcomes[member - 1] if member else 1
        return bits.T


_Draw = Callable[[], Bits]


class _Prefix(NamedTuple):
    """The first few bits of an outcome, their probability, and the shots that have drawn them."""

    bits: str
    probability: Scalar
    shots: NDArray[np.intp]


@dataclass
class StateSampler(ABC):
    """The samplers that need only a state's path sum, or its probabilities. Each returns a row for each shot."""

    runner: Runner
    stage: str
    shots: int
    rng: np.random.Generator

    @abstractmethod
    def draw(self) -> Bits:
        """By the sampler that is predicted to cost least, among those that the strategy allows."""

    @property
    @abstractmethod
    def _qubits(self) -> int:
        """The first so many wires are drawn. Any others are scratch."""

    @property
    @abstractmethod
    def _step_cost(self) -> float:
        """The operations to set up one step of a chain."""

    @property
    @abstractmethod
    def _final_state(self) -> PathSumBuilder:
        """Compacted, and of norm 1."""

    @abstractmethod
    def _joint_path_sum(self) -> tuple[PathSum, list[int]]:
        """The probability of a whole outcome, and the parameter of each qubit."""

    @abstractmethod
    def _probability(self, stage: str, pattern: str) -> Scalar:
        """Of the first few bits."""

    def _cheapest(self, least: float, others: dict[str, Candidate[_Draw]]) -> _Draw:
        """Of these samplers and some others. A tree's cost shows only as it is built, so it first gets `least`."""

        def by_marginals() -> Candidate[_Draw]:
            yield self._chain_cost(self._marginals, self._qubits)
            return self.by_marginals

        candidates = {
            AFFINE_SPACE: _attempt(self.from_affine_space),
            TREE_STATE: _attempt(partial(self.by_tree, least)),
            MARGINALS: by_marginals(),
            **others,
        }
        choice = select(candidates, self.runner.settings.strategy)
        if (
            choice.operations > _WORTH_ANOTHER_TREE * least
            and (bits := self.by_tree(choice.operations / 2)) is not None
        ):
            return lambda: bits
        self.runner.refuse_if_infeasible(choice.operations)
        return choice.plan

    def from_affine_space(self) -> Bits | None:
        """Where the outcome fixes every variable, as in a Clifford circuit, each setting of them is equally likely."""
        variables, parities = self._final_state.path_sum.neighbours, self._final_state.wires[: self._qubits]
        if len(echelon(parity & ~CONSTANT for parity in parities)) < len(variables):
            return None
        values = {variable: self.rng.integers(0, 2, self.shots, np.uint8) for variable in variables}
        values[highest(CONSTANT)] = np.ones(self.shots, np.uint8)
        bits = np.zeros((self._qubits, self.shots), np.uint8)
        for row, parity in zip(bits, parities, strict=True):
            for variable in ones(parity):
                row ^= values[variable]
        return bits.T

    def by_tree(self, budget: float = math.inf) -> Bits | None:
        """Down a tree that is contracted once, unless that passes the budget or the memory."""
        return self._tree_sampler.draw(budget, self.rng)

    def by_marginals(self) -> Bits:
        """One qubit after another, each given those before."""
        bits = np.zeros((self.shots, self._qubits), np.uint8)
        self._marginals.draw(self.runner, bits, self.rng)
        return bits

    def by_prefixes(self) -> Bits:
        """One qubit after another, with one probability for each different prefix that the shots have drawn so far.

        It is the only sampler that can use cuts, so it wins where a few of those do what no contraction could.
        """
        bits = np.zeros((self.shots, self._qubits), np.uint8)
        prefixes = [_Prefix("", ONE, np.arange(self.shots))]
        for wire in range(self._qubits):
            parents, prefixes = prefixes, []
            for number, (prefix, probability, shots) in enumerate(parents):
                with self.runner.part(wire * len(parents) + number, self._qubits * len(parents)):
                    pattern = f"{prefix}1".ljust(self._qubits, ".")
                    one = self._probability(f"{self.stage} {pattern} ", pattern)
                mantissa, exponent = (one / probability).frexp()
                drawn = self.rng.random(len(shots)) < math.ldexp(mantissa.real, max(exponent, _MIN_EXPONENT))
                bits[shots, wire] = drawn
                children = (
                    _Prefix(f"{prefix}0", probability - one, shots[~drawn]),
                    _Prefix(f"{prefix}1", one, shots[drawn]),
                )
                prefixes += [child for child in children if len(child.shots)]
        return bits

    @cached_property
    def _resources(self) -> Resources:
        # A probability is rounded to a float to be drawn from, so exact tensors would buy nothing.
        return replace(self.runner.resources, exact=False)

    @cached_property
    def _tree_sampler(self) -> TreeSampler:
        return TreeSampler(self.runner, self._final_state, self._qubits, self.shots)

    @cached_property
    def _marginals(self) -> MarginalChain:
        """A step for each qubit. Its path sum is the probability of that qubit and those before, up to a factor."""
        return MarginalChain(*self._joint_path_sum(), [], self._resources.memory)

    def _chain_cost(self, steps: Iterable[ChainStep], length: int) -> float:
        """The predicted operations, from a few evenly spaced steps with made-up samples."""
        probed = {(length - 1) * (probe + 1) // _PROBES for probe in range(_PROBES)}
        probing_shots, probed_cost = min(self.shots, _MAX_PROBING_SHOTS), 0.0
        for number, step in enumerate(steps):
            if number in probed:
                values = np.random.default_rng(0).integers(
                    0, 2, (probing_shots, len(self._final_state.wires)), np.uint8
                )
                values = np.concatenate([values, 1 - values[:1]])  # a made-up constant could make the path sum zero
                probed_cost += step.conditional(values).rough_cost(self._resources)
        contracting = probed_cost / _PROBES * max(1, self.shots / _MAX_PROBING_SHOTS)
        return length * (self._step_cost + contracting)


class Sampler(StateSampler):
    """Shots of `circuit` applied to `initial`, with a bit for each character of that."""

    def __init__(
        self, runner: Runner, stage: str, circuit: PrimitiveCircuit, initial: str, shots: int, rng: np.random.Generator
    ) -> None:
        super().__init__(runner, stage, shots, rng)
        self.circuit, self.initial = circuit, initial

    def draw(self) -> Bits:
        state_vector = plan_state_vector(self.circuit, self.initial, "", self._resources)
        candidates: dict[str, Candidate[_Draw]] = {
            CONTRACTION: self._after_reduction(state_vector),
            STATE_VECTOR: self._state_vector_candidate(state_vector),
            PREFIXES: costing(0, self.by_prefixes),
        }
        return select(candidates, self.runner.settings.strategy).plan()

    def _after_reduction(self, state_vector: StateVector | None) -> Candidate[_Draw]:
        """Unless a state vector takes less than reducing the circuit, all samplers are then compared."""
        yield max(costs.NEGLIGIBLE, costs.setup(self.circuit.t_count))
        by_state_vector = math.inf if state_vector is None else state_vector.cost_estimate.operations
        least = min(by_state_vector, self._step_cost * min(self._qubits, self._hadamards) + costs.NEGLIGIBLE)

        def gate_by_gate() -> Candidate[_Draw]:
            yield self._step_cost * self._hadamards
            yield self._chain_cost(self._gate_steps(), self._hadamards)
            return self.gate_by_gate

        return self._cheapest(
            least, {STATE_VECTOR: self._state_vector_candidate(state_vector), GATE_BY_GATE: gate_by_gate()}
        )

    def _state_vector_candidate(self, state_vector: StateVector | None) -> Candidate[_Draw]:
        if state_vector is None:
            return None
        yield state_vector.cost_estimate.operations
        return partial(self.by_state_vector, state_vector)

    def draw_if_cheap(self, budget: float) -> Bits | None:
        """Draw only if that plainly takes no more operations than this, with no planning."""
        state_vector = plan_state_vector(self.circuit, self.initial, "", self._resources)
        if state_vector is not None and state_vector.cost_estimate.operations < min(budget, costs.WITNESS_STATE_VECTOR):
            return self.by_state_vector(state_vector)
        if (bits := self.from_affine_space()) is not None:
            return bits
        phase_terms = len(self._final_state.path_sum.phase_terms)
        is_cheap = phase_terms <= _FEW_T_GATES and self._qubits * costs.sampling_step(0, phase_terms) <= budget
        return self.by_marginals() if is_cheap else None

    def by_state_vector(self, state_vector: StateVector) -> Bits:
        cumulative = np.abs(final_state(self.runner, f"{self.stage} state", state_vector).tensor.data.reshape(-1))
        np.square(cumulative, out=cumulative)
        np.cumsum(cumulative, out=cumulative)
        outcomes = np.searchsorted(cumulative, self.rng.random(self.shots) * cumulative[-1], "right")
        shifts = (self.circuit.wires - 1 - wire for wire in range(self._qubits))  # wire 0 is the top bit
        return np.stack([((outcomes >> shift) & 1).astype(np.uint8) for shift in shifts], axis=1)

    def gate_by_gate(self) -> Bits:
        """Bravyi, Gosset and Liu (arXiv:2112.08499): keep a sample of the state so far, and redraw a bit at each H."""
        bits = np.zeros((self.shots, self.circuit.wires), np.uint8)
        steps = enumerate(self._gate_steps())
        for kind, a, b in self._from_zeros:
            if kind == NOT:
                bits[:, a] ^= 1
            elif kind == CNOT:
                bits[:, b] ^= bits[:, a]
            elif kind == HADAMARD:
                number, step = next(steps)
                with self.runner.part(number, self._hadamards):
                    bits[:, a] = toss(self.runner, step.conditional(bits), 2, self.rng)
        return bits[:, : self._qubits]

    @property
    def _qubits(self) -> int:
        return len(self.initial)

    @cached_property
    def _step_cost(self) -> float:
        return costs.sampling_step(self.circuit.wires, self.circuit.t_count)

    @cached_property
    def _from_zeros(self) -> list[Primitive]:
        return [*preparation(self.initial), *self.circuit.primitives]

    @cached_property
    def _hadamards(self) -> int:
        return sum(kind == HADAMARD for kind, _, _ in self._from_zeros)

    @cached_property
    def _final_state(self) -> PathSumBuilder:
        builder = PathSumBuilder(self.initial, self.circuit.wires)
        builder.apply(self.circuit.primitives)
        builder.compact()
        return builder

    def _probability(self, stage: str, pattern: str) -> Scalar:
        return marginal(self.runner, stage, self.circuit, self.initial, pattern).value

    def _joint_path_sum(self) -> tuple[PathSum, list[int]]:
        builder = self._final_state.copy()
        parameters = builder.open_parameters(range(self._qubits))
        builder.apply(adjoint(self.circuit.primitives))
        return builder.project(self.initial), parameters

    def _gate_steps(self) -> Iterator[ChainStep]:
        """One for each Hadamard. Its path sum is an amplitude of the state just after."""
        builder = PathSumBuilder("", self.circuit.wires)
        for primitive in self._from_zeros:
            builder.apply([primitive])
            kind, wire, _ = primitive
            if kind == HADAMARD:
                opened, others = builder.copy(), [other for other in range(self.circuit.wires) if other != wire]
                *known, asked = opened.open_parameters([*others, wire])
                yield ChainStep(opened.path_sum, asked, dict(zip(known, others, strict=True)))


class DiagramSampler(StateSampler):
    """Shots of the outputs of a diagram."""

    def __init__(self, runner: Runner, state: DiagramState, shots: int, rng: np.random.Generator) -> None:
        super().__init__(runner, "outputs", shots, rng)
        self._state = state

    def draw(self) -> Bits:
        if not self.runner.settings.strategy.allows(CONTRACTION):
            return self.by_prefixes()
        return self._cheapest(self._step_cost * self._qubits + costs.NEGLIGIBLE, {})()

    @property
    def _qubits(self) -> int:
        return self._state.qubits

    @cached_property
    def _step_cost(self) -> float:
        return costs.sampling_step(self._qubits, len(self._final_state.path_sum.phase_terms))

    @cached_property
    def _final_state(self) -> PathSumBuilder:
        return diagram_builder(self._state.diagram)

    def _probability(self, stage: str, pattern: str) -> Scalar:
        return self._state.probability(stage, pattern).value

    def _joint_path_sum(self) -> tuple[PathSum, list[int]]:
        conjugate, qubits = self._state.diagram.adjoint(), self._qubits
        conjugate.inputs, conjugate.outputs = [], conjugate.inputs
        builder = diagram_builder(self._state.diagram.tensor(conjugate))
        builder.apply((CNOT, wire, qubits + wire) for wire in range(qubits))  # which is 0 just where the two agree
        return builder.project_with_parameters(range(qubits))


def _attempt(draw: Callable[[], Bits | None]) -> Candidate[_Draw]:
    """The candidate for a sampler that is simply tried. If it succeeds, nothing is left to pay."""
    if (bits := draw()) is None:
        return None
    yield 0
    return lambda: bits
