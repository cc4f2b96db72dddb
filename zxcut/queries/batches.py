"""Amplitudes for a list of outcomes: from one state vector, from one path sum with parameters, or one at a time."""

import time
from collections.abc import Callable, Iterable, Sized
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice, product
from typing import Unpack

from zxcut import costs
from zxcut.algebra.gf2 import mask_of, ones
from zxcut.algebra.records import scalar_from_record, scalar_record
from zxcut.algebra.scalar import ONE, ZERO, holds_to, inexact, widened
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.validation import check_string
from zxcut.circuit.circuit import Circuit, gates_of_unitary
from zxcut.circuit.gates import Gate
from zxcut.circuit.primitives import Lowering, PrimitiveCircuit, lower
from zxcut.engine.methods.batches import ParameterBatch
from zxcut.engine.methods.contraction import Contraction
from zxcut.engine.methods.selector import Candidate, select
from zxcut.engine.methods.state_vector import StateVector, plan_state_vector
from zxcut.engine.pathsum.builders import MAX_VARIABLES, PathSumBuilder
from zxcut.engine.pathsum.path_sum import AngleSnapping, PathSum
from zxcut.errors import ZxcutError, quoted
from zxcut.execution.checkpoint import digest
from zxcut.execution.job import PartialResult, Record, Task
from zxcut.execution.options import RunOptions, takes_run_options
from zxcut.execution.runner import Runner, TaskFormat
from zxcut.execution.strategies import BATCH, REDUCTION, SEPARATELY, STATE_VECTOR
from zxcut.limits import MAX_SAMPLED_BITS, MAX_SHOTS, check_limit
from zxcut.queries.amplitudes import amplitude_problem, final_state
from zxcut.queries.problems import CircuitProblem, PlannedJob, checked_states
from zxcut.queries.runs import DeferredTCount, Result, method_of, open_runner, solve

# A value in floats that has fewer is found again by itself.
_BITS_WANTED = 20
_TO_Z_BASIS, _BASIS_OF = str.maketrans("+-", "01"), str.maketrans("01+-", "ZZXX")


@takes_run_options
def amplitudes(
    circuit: Circuit | Diagram, outcomes: Iterable[str], *, initial: str | None = None, **options: Unpack[RunOptions]
) -> list[Result]:
    """Compute <outcome| circuit |initial> for many outcomes, which share their reduction, their plan and much work.

    Parameters
    ----------
    circuit : Circuit or Diagram
        Final measurements are ignored. The outcomes of a diagram share their plans alone.
    outcomes : iterable of str
        Each has 0, 1, + or - for each qubit, with qubit 0 first. The fewer qubits they differ in, the more they share.
    initial : str, optional
        The state at the start: 0, 1, + or - for each qubit, with qubit 0 first. By default all 0.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    list of Result
        One for each outcome, in their order, with the value that `amplitude` gives: exact if every angle is a multiple
        of pi/4. Each has its share of the `seconds` and the `operations`.

    Raises
    ------
    ZxcutError
        If the circuit is not unitary, a string has a wrong length or character, an option is not valid, or a checkpoint
        is damaged or belongs to another call.
    LimitError
        If there are over ten million outcomes, or the run is predicted to take over a day and is not forced.

    Examples
    --------
    >>> bell = zxcut.Circuit(2).h(0).cx(0, 1)
    >>> [str(result.value) for result in zxcut.amplitudes(bell, ["00", "01", "1+"])]
    ['√2/2', '0', '1/2']
    """
    start = time.perf_counter()
    initial, zeros = checked_states(circuit, initial, None)
    asked = _checked_outcomes(outcomes, len(zeros))
    if isinstance(circuit, Circuit):
        gates_of_unitary(circuit, "an amplitude")
    by_bases: dict[str, list[str]] = {}
    for outcome in sorted(set(asked)):
        by_bases.setdefault(outcome.translate(_BASIS_OF), []).append(outcome)
    results: dict[str, Result] = {}
    with open_runner(options, "amplitudes", circuit, initial, list(by_bases.values()), shares_plans=True) as runner:
        for number, group in enumerate(by_bases.values()):
            with runner.part(number, len(by_bases)):
                results |= _Outcomes(runner, circuit, initial, group).results()
    seconds = (time.perf_counter() - start) / max(len(asked), 1)
    return [replace(results[outcome], seconds=seconds) for outcome in asked]


def _checked_outcomes(outcomes: Iterable[str], length: int) -> list[str]:
    if isinstance(outcomes, str | bytes) or not isinstance(outcomes, Iterable):
        raise ZxcutError(f'outcomes is a list of strings such as ["00", "11"], not {quoted(outcomes)}')
    most = min(MAX_SHOTS, MAX_SAMPLED_BITS // max(length, 1))
    if isinstance(outcomes, Sized):
        check_limit(len(outcomes), most, "outcomes")
    listed = list(islice(outcomes, most + 1))
    check_limit(len(listed), most, "outcomes")
    return [check_string("" if own is None else own, length, f"outcome {place}") for place, own in enumerate(listed)]


_Run = Callable[[], dict[str, Result]]


def _read_batches(stage: Record) -> dict[Task, list[PartialResult]]:
    done = {}
    for key, results in stage.items():
        batch, number = map(int, key.strip("()").split(","))
        done[batch, number] = [PartialResult(scalar_from_record(value), 0, operations) for value, operations in results]
    return done


def _add_batch(stage: Record, task: Task, results: list[PartialResult]) -> None:
    stage[str(task)] = [[scalar_record(own.value), own.operations] for own in results]


_TASKS_OF_A_BATCH = TaskFormat(_read_batches, _add_batch)


class _OpenProblem(CircuitProblem):
    """Its outcome has "." for each qubit that is a parameter. The parameters of a path sum rise with their qubits."""

    def path_sum(self, snapping: AngleSnapping, most_variables: int = MAX_VARIABLES) -> PathSum:
        builder = PathSumBuilder(self.initial, self.circuit.wires, snapping, most_variables)
        builder.apply(self.circuit.primitives)
        opened = [wire for wire, state in enumerate(self.outcome) if state == "."]
        return builder.project_with_parameters(opened, self.outcome)[0]


class _Outcomes:
    """Some different outcomes, in order, that agree on which qubits are in the X basis, and so can share work."""

    def __init__(self, runner: Runner, source: Circuit | Diagram, initial: str, outcomes: list[str]) -> None:
        self._runner, self._source, self._initial, self._outcomes = runner, source, initial, outcomes
        self._bits = [outcome.translate(_TO_Z_BASIS) for outcome in outcomes]
        self._turns = [Gate("h", (qubit,)) for qubit, state in enumerate(outcomes[0]) if state in "+-"]
        self._first = amplitude_problem(source, initial, outcomes[0])

    def results(self) -> dict[str, Result]:
        strategy = self._runner.settings.strategy
        if len(self._outcomes) > 1 and isinstance(self._source, Circuit) and strategy.allows(BATCH):
            return self._select_shared(self._source)()
        return select({SEPARATELY: self._separately()}, strategy).plan()

    def _select_shared(self, circuit: Circuit) -> _Run:
        """First whether to reduce at all, and if so, which method is then the cheapest."""
        resources, strategy = self._runner.resources, self._runner.settings.strategy
        gates = [*circuit.gates, *self._turns]
        lowered, whole = (lower(gates, circuit.num_qubits, own) for own in (Lowering.EXACT, Lowering.WHOLE))
        state_vector = plan_state_vector(whole, self._initial, "", resources)
        # Phases such as pi/8 may add up in a reduction, which is then exact where a state vector is not.
        may_lose_exactness = resources.exact and not whole.is_clifford_t
        if may_lose_exactness and lowered.t_count > costs.ALWAYS_REDUCED:  # one outcome is quicker to try than all
            may_lose_exactness = whole.may_reduce_to_clifford_t and self._first.reduces_exactly()

        def after_reduction() -> Candidate[_Run]:
            if not may_lose_exactness:
                yield costs.setup(lowered.t_count)
            batch, log2_error = self._parametrised(lowered)
            candidates = {
                BATCH: self._as_batch(batch, log2_error),
                STATE_VECTOR: self._by_state_vector(state_vector, rounds=may_lose_exactness and batch.is_exact),
                SEPARATELY: self._separately(),
            }
            return select(candidates, strategy).plan

        return select({REDUCTION: after_reduction(), STATE_VECTOR: self._by_state_vector(state_vector)}, strategy).plan

    def _separately(self) -> Candidate[_Run]:
        count = len(self._outcomes)
        yield count * self._first.reading_cost()
        yield count * self._cost_of_one
        self._runner.refuse_if_infeasible(count * self._cost_of_one)
        return partial(self._one_at_a_time, self._outcomes)

    def _by_state_vector(self, plan: StateVector | None, rounds: bool = False) -> Candidate[_Run]:
        """`rounds` says that it would round what the other methods keep exact."""
        if plan is None:
            return None
        operations = plan.cost_estimate.operations
        yield costs.of_rounding_method(operations) if rounds else operations
        self._runner.refuse_if_infeasible(operations)

        def run() -> dict[str, Result]:
            state, each = final_state(self._runner, "state", plan), operations / len(self._bits)
            values = [PartialResult(state.amplitude(int(bits, 2)), 1, each) for bits in self._bits]
            return self._shared_results(STATE_VECTOR, values)

        return run

    def _as_batch(self, batch: ParameterBatch, log2_error: float) -> Candidate[_Run]:
        yield batch.rough_cost / costs.SEARCH_GAIN
        yield batch.operations
        self._runner.refuse_if_infeasible(batch.operations)

        def run() -> dict[str, Result]:
            values = values_of_batch(self._runner, batch, log2_error)
            return self._shared_results(REDUCTION if batch.plan is None else BATCH, values)

        return run

    def _parametrised(self, lowered: PrimitiveCircuit) -> tuple[ParameterBatch, float]:
        """With a parameter for each qubit on which the outcomes differ. Also returns the error of its reduction."""
        pattern = "".join(column[0] if len(set(column)) == 1 else "." for column in zip(*self._bits, strict=True))
        path_sum, log2_error = _OpenProblem(lowered, self._initial, pattern).snapped_path_sum()
        opened = [wire for wire, state in enumerate(pattern) if state == "."]
        # A path sum that is zero has no parameters.
        parameter_of = dict(zip(opened, sorted(ones(path_sum.parameters)), strict=False))
        settings = [mask_of(own for wire, own in parameter_of.items() if bits[wire] == "1") for bits in self._bits]
        return ParameterBatch(path_sum, settings, self._runner.resources), log2_error

    def _shared_results(self, method: str, values: list[PartialResult]) -> dict[str, Result]:
        """Shared tensors have one scale, and a shared reduction cancels less, so a small float may be lost in them.

        Such a value is computed again by itself, unless that would only repeat a state vector or is infeasible.
        """
        settings, t_count, results = self._runner.settings, DeferredTCount.of(self._first), {}
        for outcome, (value, _, operations) in zip(self._outcomes, values, strict=True):
            own, own_t_count = value if settings.exact else inexact(value), DeferredTCount(t_count.compressed, outcome)
            results[outcome] = Result(own, 1, settings.strategy.name, 0, operations, method, True, own_t_count)
        lost = [outcome for outcome, result in results.items() if not holds_to(result.value, _BITS_WANTED)]
        if (
            lost
            and method_of(self._first_plan.job, settings.strategy) != STATE_VECTOR
            and len(lost) * self._cost_of_one < costs.INFEASIBLE
        ):
            again = self._one_at_a_time(lost).items()
            results |= {outcome: own for outcome, own in again if own.error <= results[outcome].error}
        return results

    @cached_property
    def _first_plan(self) -> PlannedJob:
        return self._first.plan(self._runner.settings.strategy, self._runner.resources)

    @property
    def _cost_of_one(self) -> float:
        return self._first_plan.job.operations + self._first_plan.setup_cost + self._first.reading_cost()

    def _one_at_a_time(self, outcomes: list[str]) -> dict[str, Result]:
        runner, results = self._runner, {}
        for number, outcome in enumerate(outcomes):
            is_first = outcome == self._outcomes[0]
            problem = self._first if is_first else amplitude_problem(self._source, self._initial, outcome)
            with runner.part(number, len(outcomes)):
                results[outcome] = solve(
                    runner, f"amplitude {outcome}", problem, self._first_plan if is_first else None
                )
        return results


def values_of_batch(runner: Runner, batch: ParameterBatch, log2_error: float) -> list[PartialResult]:
    """The value at each setting. `log2_error` is that of the path sum."""
    factors = batch.factors()
    sums = [PartialResult(ONE, 1)] * len(factors)
    if batch.plan is not None:
        sums = _contracted(runner, batch.plan, batch.batches, batch.operations)
    return [
        own._replace(value=widened(factor * own.value, log2_error)) for factor, own in zip(factors, sums, strict=True)
    ]


def _contracted(runner: Runner, plan: Contraction, batches: list[list[int]], operations: float) -> list[PartialResult]:
    def stage() -> str:
        """No job keeps the plan, so its tasks are saved under a digest of all that they depend on."""
        return f"batches {digest([plan.record(), [[*map(hex, own)] for own in batches]])}"

    tasks = product(range(len(batches)), range(plan.task_count))
    calls = {(batch, number): partial(plan.run_batch, batches[batch], number) for batch, number in tasks}
    done = runner.run_tasks(stage, _TASKS_OF_A_BATCH, calls, dict.fromkeys(calls, operations / len(calls)))
    return [
        PartialResult(sum((own.value for own in summands), ZERO), 1, sum(own.operations for own in summands))
        for batch in range(len(batches))
        for summands in zip(*(done[batch, number] for number in range(plan.task_count)), strict=True)
    ]
