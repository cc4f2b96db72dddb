"""`compare`: running several strategies on several circuits, each under a time limit."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from zxcut.algebra.scalar import Scalar, error_of
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit
from zxcut.drawing.plots import check_plot, save_figure, terms_figure
from zxcut.errors import LimitError, ZxcutError, errors_naming, quoted
from zxcut.execution.options import checked_strategy
from zxcut.execution.processes import CallFailedError, call_within, checked_time_limit
from zxcut.files import PathLike
from zxcut.formats.documents import load
from zxcut.queries.amplitudes import amplitude, amplitude_problem
from zxcut.queries.problems import checked_states
from zxcut.tiered.custom import Strategy

Source = Circuit | Diagram | PathLike

DEFAULT_STRATEGIES = ("bss", "cats", "tiered", "parametric", "cuts")
DEFAULT_TIME_LIMIT = 60


@dataclass(frozen=True)
class Trial:
    """One strategy on one circuit, as `compare` returns it.

    Attributes
    ----------
    file : str
        The circuit's path, or its key in a mapping, or else its place in the list.
    strategy : str
        The strategy's name.
    t_count : int
        After full Clifford simplification. It is the same for every strategy on one circuit.
    status : str
        "ok"; "timeout"; "refused", if it was predicted to take over a day; "failed", if it raised; or "differs", if its
        value is not that of the first strategy that has one. Ours count as first, before any `Strategy`.
    terms : int or None
        As in `Result.terms`. This and the next three are None where the run did not end.
    alpha : float or None
        log2(terms) / t_count. It is also None where something was contracted, or no T gate was left.
    seconds : float or None
        The time of the run, planning included.
    value : Scalar or None
        The amplitude.
    detail : str
        The error, for a run that failed or was refused.

    Examples
    --------
    >>> [trial] = zxcut.compare([zxcut.Circuit(1).h(0).t(0).h(0)], ["bss"])
    >>> trial.file, trial.status, trial.terms
    ('0', 'ok', 1)
    """

    file: str
    strategy: str
    t_count: int
    status: str
    terms: int | None = None
    alpha: float | None = None
    seconds: float | None = None
    value: Scalar | None = None
    detail: str = ""


def compare(
    circuits: Iterable[Source] | Mapping[str, Source],
    strategies: Iterable[str | Strategy] = DEFAULT_STRATEGIES,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    plot: PathLike | None = None,
) -> list[Trial]:
    """Count the terms that each strategy takes for the amplitude <0...0| circuit |0...0> of each circuit, and time it.

    The runs are made in turn, each in a process of its own. On Linux that is a fork, so any function will do in a
    `Strategy`. Elsewhere it must be one that a worker could take.

    Parameters
    ----------
    circuits : iterable or mapping of Circuit, Diagram or path
        A mapping gives them their names. For other states, plug a diagram.
    strategies : iterable of str or Strategy, optional
        By default all that sum stabiliser terms: "bss", "cats", "tiered", "parametric" and "cuts".
    time_limit : float, default 60
        The seconds after which one run is stopped.
    plot : str or os.PathLike, optional
        A file in which to draw terms and alpha against T-count: .svg, .png or .pdf. It needs the extra `plot`.

    Returns
    -------
    list of Trial
        For each circuit in turn, one for each strategy.

    Raises
    ------
    ZxcutError
        If a circuit has no amplitude, or an argument is not valid. That is found before any run.

    Examples
    --------
    >>> circuits = {"small": zxcut.generators.structured(6, 16, seed=1)}
    >>> printed = zxcut.Strategy(choose=zxcut.tiered.as_printed)
    >>> [(trial.strategy, trial.status) for trial in zxcut.compare(circuits, ["bss", printed])]
    [('bss', 'ok'), ('as_printed', 'ok')]
    """
    if plot is not None:
        check_plot(plot)
    found = [trial for own in trials_by_circuit(_named(circuits), strategies, time_limit) for trial in own]
    if plot is not None:
        save_trials(found, plot)
    return found


def trials_by_circuit(
    circuits: Sequence[tuple[str, Circuit | Diagram]], strategies: Iterable[str | Strategy], time_limit: float
) -> Iterator[list[Trial]]:
    """Check all the arguments, and then yield the trials of each circuit as they end."""
    seconds = checked_time_limit(time_limit)
    if isinstance(strategies, str) or not isinstance(strategies, Iterable) or not (listed := list(strategies)):
        raise ZxcutError(f'strategies is a list such as ["bss", "tiered"], not {quoted(strategies)}')
    names = [checked_strategy(strategy).name for strategy in listed]
    for name in {name for name in names if names.count(name) > 1}:
        raise ZxcutError(f"two of the strategies are called {quoted(name)}; a Strategy can be given a name")
    problems = []
    for file, circuit in circuits:
        with errors_naming(file):
            problems.append(amplitude_problem(circuit, *checked_states(circuit, None, None)))
    for (file, circuit), problem in zip(circuits, problems, strict=True):
        t_count, trials = problem.reduced().t_count, []
        for name, strategy in zip(names, listed, strict=True):
            trial = Trial(file, name, t_count, "timeout")
            try:
                trial = call_within(seconds, partial(_run, trial, circuit, strategy))
            except CallFailedError as error:
                trial = replace(trial, status="failed", detail=str(error))
            except TimeoutError:
                pass
            trials.append(trial)
        ours_first = sorted(zip(listed, trials, strict=True), key=lambda pair: not isinstance(pair[0], str))
        reference = next((trial.value for _, trial in ours_first if trial.value is not None), None)
        yield [replace(trial, status="differs") if _differ(trial.value, reference) else trial for trial in trials]


def save_trials(trials: Iterable[Trial], path: PathLike) -> None:
    points: dict[str, list[tuple[int, float]]] = {}
    for trial in trials:
        own = points.setdefault(trial.strategy, [])
        if trial.terms is not None and trial.alpha is not None:
            own.append((trial.t_count, math.log2(trial.terms)))
    save_figure(terms_figure(points, {}), path)


def _named(circuits: Iterable[Source] | Mapping[str, Source]) -> list[tuple[str, Circuit | Diagram]]:
    if isinstance(circuits, str) or not isinstance(circuits, Iterable):
        raise ZxcutError(f"expected a list of circuits, diagrams or paths, not {quoted(circuits)}")
    if isinstance(circuits, Mapping):
        pairs = list(circuits.items())
    else:
        pairs = [(str(own if isinstance(own, str | os.PathLike) else place), own) for place, own in enumerate(circuits)]
    return [(str(name), load(own) if isinstance(own, str | os.PathLike) else own) for name, own in pairs]


def _run(trial: Trial, circuit: Circuit | Diagram, strategy: str | Strategy) -> Trial:
    try:
        result = amplitude(circuit, strategy=strategy)
    except LimitError as error:
        return replace(trial, status="refused", detail=str(error).partition(". To run")[0])
    alpha = None if result._contracted or not trial.t_count else math.log2(result.terms) / trial.t_count
    return replace(trial, status="ok", terms=result.terms, alpha=alpha, seconds=result.seconds, value=result.value)


def _differ(first: Scalar | None, second: Scalar | None) -> bool:
    if first is None or second is None:
        return False
    if first.is_exact and second.is_exact:
        return first != second
    return abs(difference := first - second) > error_of(difference)
