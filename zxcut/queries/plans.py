"""The cost of an amplitude or an error rate, before paying it."""

import numbers
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Unpack

from zxcut import costs
from zxcut.algebra.snapping import fits_a_float
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit
from zxcut.circuit.deferred_measurement import defer_measurements
from zxcut.errors import ZxcutError, quoted
from zxcut.execution.options import RunOptions, Settings, takes_run_options
from zxcut.execution.runner import duration_text
from zxcut.queries.amplitudes import amplitude_problem
from zxcut.queries.detectors import reference_values
from zxcut.queries.error_rates import rate_problems
from zxcut.queries.probabilities import noisy_probability
from zxcut.queries.problems import Problem, checked_states
from zxcut.queries.runs import DeferredTCount, method_of, open_runner, t_count_of


@dataclass(frozen=True)
class Plan:
    """What `amplitude` would do with the same arguments, as `plan` returns it. Printing it gives a table.

    Attributes
    ----------
    strategy : str
        The one that was asked for.
    t_count_before : int
        The T-count of the input, with no simplification.
    cuts : int
        The splits that were made while planning.
    tasks : int
        The independent tasks of the work.
    width : int
        log2 of the number of entries of the largest tensor.
    terms : float
        The predicted leaves of the decomposition, as in `Result.terms`.
    operations : float
        The predicted work. An operation is about one pass over one tensor entry.
    memory : int
        The predicted peak of one process, in bytes.
    seconds : float
        A rough time, on one core.
    hopeless : bool
        The same as `infeasible`.
    method : str
        The one that was selected, as in `Result.method`.

    Examples
    --------
    >>> plan = zxcut.plan(zxcut.generators.iqp(100, 90))
    >>> plan.infeasible, plan.width > 40
    (True, True)
    """

    strategy: str
    t_count_before: int
    cuts: int
    tasks: int
    width: int
    terms: float
    operations: float
    memory: int
    seconds: float
    hopeless: bool
    method: str
    _t_count: int | DeferredTCount = field(repr=False, compare=False)

    @property
    def infeasible(self) -> bool:
        """Whether the run is predicted to take over a day on each worker, and so is refused unless it is forced."""
        return self.hopeless

    @property
    def t_count(self) -> int:
        """The T-count after full Clifford simplification. If the plan does without that, it is done now."""
        return self._t_count if isinstance(self._t_count, int) else self._t_count.value

    @property
    def _knows_t_count(self) -> bool:
        return isinstance(self._t_count, int)

    def __str__(self) -> str:
        t_count = f"{self.t_count_before} before reduction"
        if self._knows_t_count:
            t_count += f", {self.t_count} after"
        duration = f"about {duration_text(self.seconds)} on one core"
        if self.infeasible:
            duration += "; infeasible, so it runs only with force=True or --force"
        rows = {
            "strategy": self.strategy,
            "method": self.method,
            "T-count": t_count,
            "cuts": self.cuts,
            "tasks": self.tasks,
            "width": self.width,
            "terms": f"{self.terms:.3g}",
            "operations": f"{self.operations:.2g}",
            "memory": f"{self.memory / 2**20:,.0f} MiB",
            "time": duration,
        }
        return "\n".join(f"{name:12}{value}" for name, value in rows.items())


@takes_run_options
def plan(
    circuit: Circuit | Diagram,
    outcome: str | None = None,
    *,
    initial: str | None = None,
    effort: float | None = None,
    reference: Circuit | None = None,
    **options: Unpack[RunOptions],
) -> Plan:
    """Plan an amplitude, and do none of its exponential work.

    A circuit that is not unitary has no amplitudes. Its plan is that of `logical_error_rate`, if it has an observable
    and no state is given, or else that of the outcome's `probability`. A rate is planned in doubles: whether it needs
    more precision shows only once it has been run.

    Parameters
    ----------
    circuit : Circuit or Diagram
        As for `amplitude`.
    outcome : str, optional
        The state at the end: 0, 1, + or - for each qubit, with qubit 0 first. By default all 0.
    initial : str, optional
        The state at the start: 0, 1, + or - for each qubit, with qubit 0 first. By default all 0.
    effort : float, optional
        About how many seconds to search for each tree, on one core: 0 for the quickest answer, and `math.inf` for as
        long as the run itself would. A search also ends once it has taken as long as the run is predicted to. By
        default it is as for the run, but at most 20 seconds, so the run of a long plan may find a better one.
    reference : Circuit, optional
        As for `logical_error_rate`.
    **options
        Any of the `RunOptions`. The plan allows for them, and searches on the workers, but nothing is run or saved.

    Returns
    -------
    Plan
        The predicted work, memory and time.

    Raises
    ------
    ZxcutError
        If a string has a wrong length or character, or an option is not valid.

    Examples
    --------
    >>> plan = zxcut.plan(zxcut.Circuit(1).add("t", 0).add("t", 0))
    >>> plan.t_count_before, plan.t_count
    (2, 0)
    """
    settings = Settings.of(options)
    search_effort = _search_effort(effort, settings.force)
    is_unitary = not isinstance(circuit, Circuit) or circuit.is_unitary
    if isinstance(circuit, Circuit) and not is_unitary:
        problems = _probabilities(circuit, initial, outcome, reference, options)
    else:
        problems = [amplitude_problem(circuit, *checked_states(circuit, initial, outcome))]
    with open_runner(
        {**options, "checkpoint": None},
        "plan",
        sharp=not is_unitary and outcome is None,
        shares_plans=not is_unitary,
        may_cut=is_unitary,
        search_effort=search_effort,
    ) as runner:
        planned = [problem.plan(settings.strategy, runner.resources) for problem in problems]
    jobs = [own.job for own in planned]
    subproblems = [subproblem for job in jobs for subproblem in job.subproblems]
    operations = sum(job.operations for job in jobs)
    return Plan(
        settings.strategy.name,
        problems[-1].raw_t_count(),
        cuts=sum(job.splits for job in jobs),
        tasks=sum(subproblem.task_count for subproblem in subproblems),
        width=max((subproblem.cost_estimate.width or 0 for subproblem in subproblems), default=0),
        terms=sum(job.terms for job in jobs),
        operations=operations,
        memory=costs.PROCESS_BYTES + max((subproblem.cost_estimate.memory for subproblem in subproblems), default=0),
        seconds=operations * costs.SECONDS_PER_OPERATION,
        hopeless=any(job.operations > costs.INFEASIBLE * settings.workers for job in jobs),
        method=method_of(max(jobs, key=lambda job: job.operations), settings.strategy),
        _t_count=t_count_of(problems[-1], planned[-1]),
    )


def _search_effort(seconds: float | None, forced: bool) -> Callable[[float], float]:
    """The operations to spend on a run of a given cost."""
    if seconds is None:
        return partial(
            costs.search_effort, forced=forced, most=costs.DEFAULT_PLANNING_SECONDS / costs.SECONDS_PER_OPERATION
        )
    if isinstance(seconds, bool) or not isinstance(seconds, numbers.Real) or not seconds >= 0:
        raise ZxcutError(f"effort is a number of seconds that is not negative, not {quoted(seconds)}")
    if not fits_a_float(seconds):
        return partial(costs.search_effort, forced=forced)
    return partial(min, float(seconds) / costs.SECONDS_PER_OPERATION)


def _probabilities(
    circuit: Circuit, initial: str | None, outcome: str | None, reference: Circuit | None, options: RunOptions
) -> list[Problem]:
    """Those of the error rate, if there is one and no state is given; or else that of the outcome."""
    is_of_rate = initial is outcome is None
    deferred = defer_measurements(circuit, with_parities=is_of_rate, with_bits=is_of_rate)
    if not deferred.observables:
        initial, outcome = checked_states(circuit, initial, outcome)
        return [noisy_probability(deferred, initial, dict(zip(deferred.qubits, outcome, strict=True)))]
    with open_runner({"memory": options.get("memory")}, "plan") as runner:
        return [*rate_problems(deferred, reference_values(runner, circuit, deferred, reference))]
