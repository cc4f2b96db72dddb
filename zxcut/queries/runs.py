"""What all queries share: opening a `Runner`, running a problem on it, and the `Result`."""

import hashlib
import json
import math
import pickle
import time
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any

from zxcut import costs
from zxcut.algebra.records import scalar_record
from zxcut.algebra.scalar import Scalar, error_of, inexact
from zxcut.calculus.decomposition import Bss, Cats
from zxcut.calculus.diagram import Diagram, checked_copy
from zxcut.circuit.circuit import Circuit, binding_of, instructions_of
from zxcut.circuit.instructions import stored_text
from zxcut.engine.methods.brute_force import BruteForceSum
from zxcut.engine.methods.contraction import Contraction
from zxcut.engine.methods.cuts import Cuts
from zxcut.engine.methods.state_vector import StateVector
from zxcut.execution.job import CostEstimate, Job, PartialResult, Record, Subproblem
from zxcut.execution.options import RunOptions, Settings
from zxcut.execution.resources import Memo
from zxcut.execution.runner import Runner, StageName
from zxcut.execution.stabiliser_sums import Splitter, StabiliserSum
from zxcut.execution.strategies import (
    CUSTOM,
    CUTS,
    ON_DIAGRAMS,
    PARAMETRIC,
    REDUCTION,
    STATE_VECTOR,
    CheckedStrategy,
)
from zxcut.queries.problems import CircuitProblem, PlannedJob, Problem, memo_of
from zxcut.tiered.custom import Custom
from zxcut.tiered.parametric_sum import ParametricSum
from zxcut.tiered.strategy import Tiered

_SPLITTERS: dict[str, Splitter[Any]] = {splitter.method: splitter for splitter in (Cuts(), Bss(), Cats(), Tiered())}


def open_runner(
    options: RunOptions,
    query: str,
    *arguments: object,
    sharp: bool = False,
    shares_plans: bool = False,
    may_cut: bool = True,
    search_effort: Callable[[float], float] | None = None,
    most_operations: float = costs.INFEASIBLE,
) -> Runner:
    """A runner for one query. Its `arguments` make the fingerprint of a checkpoint, so their spelling must not change.

    With `shares_plans`, a plan serves every later problem of the query that has the same graph. The bindings of one
    circuit share their plans anyway. A job of over `most_operations` is refused. The other keywords are those of
    `Resources`.
    """
    settings = replace(Settings.of(options), most_operations=most_operations)
    binding = binding_of(arguments[0]) if arguments and isinstance(arguments[0], Circuit) else None
    memo = memo_of(binding) if binding is not None else Memo() if shares_plans else None
    resources = replace(settings.resources, sharp=sharp, memo=memo, may_cut=may_cut, search_effort=search_effort)
    read = partial(_read_subproblem, settings.strategy)
    return Runner(settings, resources, lambda: [query, *map(_identity, arguments)], read, Contraction.__module__)


def _identity(argument: object) -> object:
    if isinstance(argument, Circuit) and not argument.is_unitary:
        content: object = [argument.num_qubits, argument.num_bits, stored_text(instructions_of(argument))]
    elif isinstance(argument, Circuit):
        gates = [[name, qubits, list(map(str, phases)), controls] for name, qubits, phases, controls in argument.gates]
        content = [argument.num_qubits, gates]
    elif isinstance(argument, Diagram):
        diagram = checked_copy(argument)
        vertices = sorted([vertex, diagram.kind(vertex), str(diagram.phase(vertex))] for vertex in diagram.graph)
        edges = sorted([min(u, v), max(u, v), hadamard] for u, v, hadamard in diagram.graph.edges(data="hadamard"))
        content = [vertices, edges, diagram.inputs, diagram.outputs, scalar_record(diagram.scalar, with_error=False)]
    else:
        return argument
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def _read_subproblem(strategy: CheckedStrategy, record: Record) -> Subproblem:
    """A checkpoint holds no code. A user's functions come from the call, which has the same fingerprint."""
    if record["kind"] == PARAMETRIC:
        return ParametricSum.from_record(record)
    if splitter := _SPLITTERS.get(record["kind"]) if strategy.custom is None else Custom(strategy.custom):
        return StabiliserSum(
            splitter, splitter.from_record(record["problem"]), CostEstimate.from_record(record["forecast"])
        )
    if record["kind"] == BruteForceSum.kind:
        return BruteForceSum.from_record(record)
    return StateVector.from_record(record) if record["kind"] == StateVector.kind else Contraction.from_record(record)


@dataclass(frozen=True)
class DeferredTCount:
    """The T-count of a problem that was solved with no reduction, to be found if it is ever asked for.

    Reducing a deep circuit can take far longer than its state vector did, so that is not done in advance. Nor may a
    result keep its problem alive. It keeps these compressed bytes, about one for each gate, which the results of a
    batch share: each has its own `outcome`.
    """

    compressed: bytes
    outcome: str | None = None

    @staticmethod
    def of(problem: Problem) -> "DeferredTCount":
        return DeferredTCount(zlib.compress(pickle.dumps(problem), level=1))

    @cached_property
    def value(self) -> int:
        problem: Problem = pickle.loads(zlib.decompress(self.compressed))
        if self.outcome is not None:
            assert isinstance(problem, CircuitProblem)
            problem = CircuitProblem(problem.circuit, problem.initial, self.outcome)
        return problem.reduced().t_count


@dataclass(frozen=True)
class Result:
    """A number and what it cost, as `amplitude`, `evaluate`, `probability` and `expectation` return it.

    Attributes
    ----------
    value : Scalar
        The answer. If it is inexact, it prints just the digits that `error` leaves.
    terms : int
        The leaves of the decomposition tree, zero leaves included. The leaves of independent components add up, and a
        contraction is one leaf.
    strategy : str
        The one that was asked for.
    seconds : float
        The time that the call took, by the clock.
    operations : float
        The work that was counted, in the units of `Plan.operations`.
    method : str
        How the value was computed: "reduction", where Clifford reduction left nothing to sum; "contraction";
        "brute_force"; "state_vector"; "batch", for one contraction that several amplitudes share; "cuts"; the name of
        a strategy on diagrams; or "custom", for a `Strategy`. Where the parts of a value took different methods, it is
        that of the most expensive part.

    Examples
    --------
    >>> result = zxcut.amplitude(zxcut.Circuit(1).add("h", 0))
    >>> print(result.value, result.terms, result.strategy, result.method)
    √2/2 1 auto reduction
    """

    value: Scalar
    terms: int
    strategy: str
    seconds: float
    operations: float
    method: str
    _contracted: bool = field(repr=False)
    _t_count: int | DeferredTCount = field(repr=False, compare=False)

    @property
    def error(self) -> Scalar:
        """A bound on the distance from `value` to the true value, cancellation included. It is 0 if that is exact."""
        return error_of(self.value)

    @property
    def t_count(self) -> int:
        """The T-count after full Clifford simplification. If the run did without that, it is done now."""
        return self._t_count if isinstance(self._t_count, int) else self._t_count.value

    @property
    def _knows_t_count(self) -> bool:
        return isinstance(self._t_count, int)

    @property
    def alpha(self) -> float | None:
        """log2(terms) / t_count, or None where something was contracted or no T gate was left."""
        return None if self._contracted or not self.t_count else math.log2(self.terms) / self.t_count


def run_problem(
    runner: Runner, stage: StageName, problem: Problem, plan: Callable[[], PlannedJob]
) -> tuple[PlannedJob, PartialResult]:
    """Run a problem as a stage of a query, by `plan` unless the checkpoint has a job for it already."""
    is_resumed, plan = runner.has_saved(stage), cache(plan)
    job, total = runner.run(stage, lambda: plan().job)
    if not is_resumed:
        return plan(), total
    # A saved job does not say what its reduction snapped, nor its T-count.
    strategy = runner.settings.strategy
    was_reduced = strategy.allows(REDUCTION) and method_of(job, strategy) != STATE_VECTOR
    return PlannedJob(job, problem.reduced() if was_reduced else None), total


def solve(runner: Runner, stage: str, problem: Problem, planned: PlannedJob | None = None) -> Result:
    """The result for one problem, run as a stage of a query. Its `seconds` are for `finished` to fill in."""
    strategy = runner.settings.strategy
    ran, total = run_problem(runner, stage, problem, lambda: planned or problem.plan(strategy, runner.resources))
    value = total.value if runner.settings.exact else inexact(total.value)
    method, t_count = method_of(ran.job, strategy), t_count_of(problem, ran)
    return Result(value, total.terms, strategy.name, 0.0, total.operations, method, ran.job.contracts, t_count)


def method_of(job: Job, strategy: CheckedStrategy) -> str:
    """The method of a job's most expensive subproblem. Reading it from the job lets a resumed run report it too."""
    if job.subproblems:
        return max(job.subproblems, key=lambda subproblem: subproblem.cost_estimate.operations).method
    if strategy.allows(REDUCTION):  # planning has finished the job
        return CUTS if job.splits else REDUCTION
    return next(filter(strategy.allows, ON_DIAGRAMS), CUSTOM)


def t_count_of(problem: Problem, planned: PlannedJob) -> int | DeferredTCount:
    """The engine's count serves every strategy, so that their alphas compare. Beside a diagram's terms it is cheap."""
    reduction = planned.reduction or (None if planned.job.contracts else problem.reduced_within(math.inf))
    return DeferredTCount.of(problem) if reduction is None else reduction.t_count


def finished(result: Result, start: float) -> Result:
    """The result, with the seconds since `start` on `time.perf_counter`."""
    return replace(result, seconds=time.perf_counter() - start)


def combined(results: Sequence[Result], value: Scalar) -> Result:
    """The result for a value that was made from some others. It has the T-count of the first."""
    return replace(
        results[0],
        value=value,
        terms=sum(result.terms for result in results),
        operations=sum(result.operations for result in results),
        method=max(results, key=lambda result: result.operations).method,
        _contracted=any(result._contracted for result in results),
    )
