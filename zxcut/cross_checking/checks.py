"""`crosscheck` itself, and its judgement of what PyZX returned for each step."""

import cmath
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Unpack

from zxcut.algebra.scalar import Scalar, inexact, is_close
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit, gates_of_unitary
from zxcut.cross_checking import flows_and_webs, pyzx_steps
from zxcut.cross_checking.pyzx_steps import Change, Input, Simulation, Skipped, telling_states
from zxcut.equivalence.query import equivalent
from zxcut.errors import LimitError, ZxcutError, errors_naming, quoted, require
from zxcut.execution.options import RunOptions, Settings, takes_run_options
from zxcut.execution.processes import CallFailedError, call_within, checked_time_limit
from zxcut.files import PathLike
from zxcut.formats.documents import dumps, format_of, load_text, loads
from zxcut.queries.amplitudes import amplitude
from zxcut.queries.problems import wire_counts

# Relative. PyZX sums many terms in floats.
_TOLERANCE = 1e-8
# Beside a zero, rounding may be this share of the largest term, or of a typical amplitude.
_NOISE = 1e-12
# Powers of 2 are kept within this, so that they fit a float.
_MAX_EXPONENT = 1000

# Reading, `full_reduce`, extraction, `teleport_reduce` and the webs, and the others.
_STEP_COUNT = 5 + len(pyzx_steps.SIMULATORS) + len(pyzx_steps.OPTIMISERS) + len(flows_and_webs.FLOWS)

Functions = Iterable[Callable[[Any], object]] | Mapping[str, Callable[[Any], object]]


class Finding(NamedTuple):
    """The fields of a `Check` that a comparison decides."""

    status: str
    factor: Scalar | None = None
    detail: str = ""


def compare_change(change: Change, options: RunOptions) -> Finding:
    """Judge a step that should keep the matrix. Any further wires of the result are clean ancillas."""
    before, after, keeps_scalar = change
    (inputs, outputs), (more_inputs, more_outputs) = wire_counts(before), wire_counts(after)
    has_ancillas = isinstance(before, Circuit) and more_inputs == more_outputs > inputs
    if (inputs, outputs) != (more_inputs, more_outputs) and not has_ancillas:
        return Finding("differs", detail="the number of wires changed")
    verdict = equivalent(before, after, range(inputs) if has_ancillas else None, witness=False, **options)
    if verdict.relation == "equal":
        return Finding("agrees")
    if verdict.relation == "different":
        if isinstance(after, Circuit) and isinstance(before, Diagram) and not _is_unitary(before, options):
            return Finding("skipped", detail="the diagram is not unitary")
        return Finding("differs", detail=f"the overlap is {abs(verdict.overlap).decimal(10)}, not 1")
    # A circuit has no scalar to keep the size of one.
    if not keeps_scalar and (verdict.relation == "phase" or isinstance(after, Circuit)):
        return Finding("convention", verdict.factor, "a global factor, which this step does not keep")
    return Finding("differs", verdict.factor, "the scalar is wrong")


def _is_unitary(diagram: Diagram, options: RunOptions) -> bool:
    """Up to a scalar."""
    there_and_back = diagram.compose(diagram.adjoint())
    return equivalent(Circuit(len(diagram.inputs)), there_and_back, witness=False, **options).relation != "different"


def compare_reading(ours: Circuit | Diagram, theirs: Diagram, options: RunOptions) -> Finding:
    """Judge what PyZX read in the text in which we read `ours`."""
    finding = compare_change(Change(ours, theirs, keeps_scalar=True), options)
    if finding.factor is not None and isinstance(ours, Circuit):
        expected = inexact(Scalar.phase(pyzx_steps.convention_phase(ours.gates)))
        # PyZX takes angles modulo 2 pi, which can negate a rotation.
        signs = (1, -1) if any(gate.phases for gate in ours.gates) else (1,)
        if any(is_close(finding.factor, sign * expected, _TOLERANCE) for sign in signs):
            return Finding("convention", finding.factor, "a global phase from PyZX's gate conventions")
    return finding


def compare_value(simulation: Simulation, options: RunOptions) -> Finding:
    (initial, outcome), diagram, theirs, largest_term = simulation
    ours = amplitude(diagram, **options).value
    where = f"from {quoted(initial)} to {quoted(outcome)}" if initial or outcome else "the value"
    if not cmath.isfinite(theirs):
        return Finding("differs", detail=f"{where}: PyZX gives {theirs}, and zxcut {ours.decimal(10)}")
    may_be_zero = not ours or not ours.is_exact
    typical = 2.0 ** -min(len(outcome) / 2, _MAX_EXPONENT) if may_be_zero else 0
    mantissa, exponent = (ours - theirs).frexp()
    is_noise = exponent < _MAX_EXPONENT and 0 < abs(mantissa) * 2.0**exponent <= _NOISE * max(largest_term, typical)
    if is_noise or is_close(ours, Scalar(theirs), _TOLERANCE):
        return Finding("agrees")
    factor = theirs / ours if ours else None
    return Finding("differs", factor, f"{where}: PyZX gives {theirs:.10g}, and zxcut {ours.decimal(10)}")


def _by_fault(fault_of: Callable[[Any], str | None], answer: object, _: RunOptions) -> Finding:
    return Finding("agrees") if (fault := fault_of(answer)) is None else Finding("differs", detail=fault)


@dataclass(frozen=True)
class Check:
    """One step of PyZX and how it compares with zxcut, as `crosscheck` returns it.

    Attributes
    ----------
    step : str
        "read", or the name of a function or a simulator.
    status : str
        "agrees"; "convention", where it differs by a global phase that PyZX does not claim to keep; "differs";
        "failed", where PyZX raised an error; "undecided", where PyZX or zxcut could not finish in time; or "skipped",
        where the input left the step no work, so that it could not have failed.
    factor : Scalar or None
        Where PyZX is right only up to a factor, its result over ours.
    detail : str
        What was seen, in words.
    seconds : float
        The time that PyZX took.
    backend : str
        PyZX's backend for graphs: "simple", unless a file of JSON names another.

    Examples
    --------
    >>> read = zxcut.crosscheck(zxcut.Circuit(1).add("y", 0))[0]
    >>> print(read.step, read.status, read.factor)
    read convention -1
    """

    step: str
    status: str
    factor: Scalar | None
    detail: str
    seconds: float
    backend: str = "simple"


@takes_run_options
def crosscheck(
    source: Circuit | Diagram | PathLike,
    *,
    time_limit: float = 30,
    steps: Functions = (),
    **options: Unpack[RunOptions],
) -> list[Check]:
    """Run PyZX's reader, simplifiers, extraction, simulators, optimisers, flows and webs, and check each.

    Each result is compared with what that step was given, so that a fault is laid on the step that made it. Needs the
    extra `pyzx`.

    Parameters
    ----------
    source : Circuit, Diagram, str or os.PathLike
        Given a path, PyZX reads the file's own text.
    time_limit : float, default 30
        The seconds that PyZX has for each step, and that zxcut has to judge it.
    steps : list of callable, or mapping of str to callable, optional
        Functions of your own to check as well. Each changes a PyZX graph in place, or returns a graph or a circuit.
    **options
        Any of the `RunOptions` but `checkpoint`, for zxcut's side.

    Returns
    -------
    list of Check
        One for each step, in order.

    Raises
    ------
    ZxcutError
        If zxcut cannot read the source, or the time limit or an option is not valid.
    MissingExtraError
        If PyZX is not installed.

    Examples
    --------
    >>> checks = zxcut.crosscheck(zxcut.Circuit(2).add("h", 0).add("cx", 0, 1))
    >>> [(check.step, check.status) for check in checks[:2]]
    [('read', 'agrees'), ('full_reduce', 'agrees')]
    """
    text = dumps(source) if isinstance(source, Circuit | Diagram) else load_text(source)
    with errors_naming(str(source)):
        ours = loads(text)
    return crosscheck_text(ours, text, time_limit, steps, None, options)


def crosscheck_text(
    ours: Circuit | Diagram,
    text: str,
    time_limit: float,
    functions: Functions,
    on_check: Callable[[Check], object] | None,
    options: RunOptions,
) -> list[Check]:
    """`ours` is what we read in the text. `on_check` is called with each check as its step ends."""
    checked_time_limit(time_limit)
    settings, named = Settings.of(options), _named(functions)
    if settings.checkpoint is not None:
        raise ZxcutError("a cross-check keeps no checkpoint: its time limit bounds each step")
    if isinstance(ours, Circuit):
        gates_of_unitary(ours, "a cross-check")
    require("pyzx", "pyzx")

    def report(checks: list[Check]) -> None:
        if on_check is not None:
            on_check(checks[-1])
        if settings.progress is not None:
            settings.progress(len(checks) / (_STEP_COUNT + len(named) + 1))

    given = Input(text, format_of(text))
    steps = _Steps(time_limit, {**options, "progress": None}, report, given.backend)
    theirs = steps.step("read", partial(pyzx_steps.read, given), partial(compare_reading, ours))
    if theirs is None:
        theirs, given = _in_our_spelling(ours, time_limit)
        steps.backend = given.backend
    steps.step("full_reduce", partial(pyzx_steps.full_reduce, given), compare_change)
    if isinstance(ours, Circuit) or 0 < len(ours.inputs) == len(ours.outputs):
        steps.step("extract_circuit", partial(pyzx_steps.extract_circuit, given), compare_change)
    choices = [] if theirs.symbols else telling_states(theirs)
    for simulator in pyzx_steps.SIMULATORS:
        run = partial(pyzx_steps.simulate, simulator, choices, given)
        steps.step(simulator, run if choices else partial(Skipped, "it takes no symbols"), compare_value)
    steps.step("teleport_reduce", partial(pyzx_steps.teleport_reduce, given), compare_change)
    for optimiser in pyzx_steps.OPTIMISERS:
        steps.step(optimiser, partial(pyzx_steps.optimise, optimiser, given), compare_change)
    for name in flows_and_webs.FLOWS:
        steps.step(name, partial(flows_and_webs.flow, name, theirs), partial(_by_fault, flows_and_webs.fault_of_flow))
    steps.step("pauli_webs", partial(flows_and_webs.webs, theirs), partial(_by_fault, flows_and_webs.fault_of_webs))
    for name, function in named:
        steps.step(name, partial(pyzx_steps.rewrite, function, True, given), compare_change)
    if settings.progress is not None:
        settings.progress(1.0)
    return steps.checks


def summary_of(checks: Sequence[Check]) -> str:
    """One line on all the steps, which names those that PyZX got wrong, could not do, or did not finish."""
    phrases = {"differs": "PyZX differs in", "failed": "PyZX failed in", "undecided": "there is no verdict on"}
    agreeing = sum(check.status in ("agrees", "convention") for check in checks)
    parts = [f"{agreeing} of {sum(check.status != 'skipped' for check in checks)} steps agree"]
    for status, phrase in phrases.items():
        if names := [check.step for check in checks if check.status == status]:
            parts.append(f"{phrase} {', '.join(names)}")
    return f"On PyZX's {checks[-1].backend} backend, {'; '.join(parts)}."


def _named(functions: Functions) -> list[tuple[str, Callable[[Any], object]]]:
    if isinstance(functions, Mapping):
        named = list(functions.items())
    else:
        named = (
            [(getattr(own, "__name__", quoted(own)), own) for own in functions]
            if isinstance(functions, Iterable)
            else [("", None)]
        )
    if not all(callable(function) for _, function in named):
        raise ZxcutError(f"steps is a list of functions, or a mapping from names to them, not {quoted(functions)}")
    return named


def _in_our_spelling(ours: Circuit | Diagram, time_limit: float) -> tuple[Diagram, Input]:
    """Where PyZX cannot read the file, the other steps run on our OpenQASM of it, or else on our diagram."""
    if isinstance(ours, Circuit):
        given = Input(ours.to_qasm(), "qasm")
        with suppress(TimeoutError, CallFailedError):
            if isinstance(theirs := call_within(time_limit, partial(pyzx_steps.read, given)), Diagram):
                return theirs, given
        ours = ours.to_diagram()
    return ours, Input(dumps(ours), "json")


class _Steps:
    def __init__(
        self, time_limit: float, options: RunOptions, report: Callable[[list[Check]], None], backend: str
    ) -> None:
        self.backend = backend
        self.checks: list[Check] = []
        self._time_limit, self._options, self._report = time_limit, options, report

    def step(self, name: str, run: Callable[[], Any], compare: Callable[[Any, RunOptions], Finding]) -> Any:
        """Record one step, and return PyZX's answer, or None if it gave none."""
        start, answer = time.perf_counter(), None
        try:
            answer = call_within(self._time_limit, run)
        except TimeoutError:
            finding = Finding("undecided", detail=f"PyZX did not finish in {self._time_limit:g} s")
        except CallFailedError as error:
            finding = Finding("failed", detail=f"PyZX failed, so nothing was compared: {error}")
        seconds = time.perf_counter() - start
        if isinstance(answer, Skipped):
            finding, answer = Finding("skipped", detail=answer.reason), None
        elif answer is not None:
            finding = self._judged(partial(compare, answer, self._options))
        self.checks.append(Check(name, *finding, seconds, self.backend))
        self._report(self.checks)
        return answer

    def _judged(self, judge: Callable[[], Finding]) -> Finding:
        try:
            # An executor belongs to this process, so a comparison that uses one stays here.
            return judge() if self._options.get("executor") else call_within(self._time_limit, judge)
        except TimeoutError:
            return Finding("undecided", detail=f"zxcut did not finish in {self._time_limit:g} s")
        except (CallFailedError, LimitError) as error:
            return Finding("undecided", detail=f"zxcut could not compare: {error}")
