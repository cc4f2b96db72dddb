"""The questions of error correction: logical error rates, probabilities of syndromes, and samples of detectors.

A detector fires, or an observable is flipped, where it differs from its *reference value*: the one that it has in every
run without noise. Rates and probabilities are computed from the density matrix, with no sampling.
"""

import math
import numbers
import time
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from zxcut.algebra.scalar import ONE, Scalar, error_of, log2_ceiling, log2_error_of
from zxcut.algebra.snapping import fits_a_float
from zxcut.calculus.validation import check_string
from zxcut.circuit.circuit import Circuit, places_of
from zxcut.circuit.deferred_measurement import DeferredCircuit, defer_measurements
from zxcut.circuit.instructions import Detector, Observable
from zxcut.engine.pathsum.density_matrix import SIGNED, SUMMED
from zxcut.errors import ZxcutError, errors_naming, quoted
from zxcut.execution.options import RunOptions, takes_run_options
from zxcut.execution.runner import Runner
from zxcut.execution.strategies import AUTO
from zxcut.queries.marginals import NoisySampler
from zxcut.queries.probabilities import probability_of
from zxcut.queries.problems import NoisyProblem, need_circuit
from zxcut.queries.runs import Result, finished, open_runner, solve
from zxcut.queries.samples import batches, checked_shots

# In floats, a probability is taken to be 1 if it is within 2^this of that, or within twice its error.
_LOG2_CERTAIN = -40


@dataclass(frozen=True)
class ErrorRate:
    """How often a circuit's result is wrong, as `logical_error_rate` returns it.

    Attributes
    ----------
    accepted : Scalar
        The probability that no detector fires.
    rate : Scalar
        The probability that some observable is flipped, given that.
    scale : float
        What every probability of an error was multiplied by.
    seconds : float
        The time that it took, by the clock.

    Examples
    --------
    >>> found = zxcut.logical_error_rate(zxcut.loads("X_ERROR(0.25) 0\\nM 0\\nOBSERVABLE_INCLUDE(0) rec[-1]"))
    >>> round(float(found.rate), 12), float(found.error) < 1e-13
    (0.25, True)
    """

    accepted: Scalar
    rate: Scalar
    scale: float
    seconds: float

    @property
    def error(self) -> Scalar:
        """A bound on the distance from `rate` to the true rate. It is 0 if that is exact."""
        return error_of(self.rate)


@takes_run_options
def logical_error_rate(circuit: Circuit, **options: Unpack[RunOptions]) -> ErrorRate:
    """Compute how often an observable is flipped among the runs in which no detector fires.

    Parameters
    ----------
    circuit : Circuit
        It has an observable, and starts with every qubit in 0. Without noise, its detectors and observables are fixed.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    ErrorRate
        The share of runs that is accepted, the rate among those, and a bound on its error.

    Raises
    ------
    ZxcutError
        If there is no observable, a detector or an observable is random without noise, no run is accepted, or an option
        or a checkpoint is not valid.
    LimitError
        If the run is predicted to take over a day and is not forced, or cannot fit the memory.

    Examples
    --------
    >>> twice = zxcut.Circuit(1).measure(0, 0, flip=0.25).measure(0, 1, flip=0.25).detector(0, 1).observable(0, 1)
    >>> found = zxcut.logical_error_rate(twice)
    >>> round(float(found.accepted), 12), round(float(found.rate), 12)
    (0.625, 0.1)
    """
    return logical_error_rates(circuit, [1], **options)[0]


@takes_run_options
def logical_error_rates(circuit: Circuit, scales: Iterable[float], **options: Unpack[RunOptions]) -> list[ErrorRate]:
    """Compute the logical error rate at several strengths of the noise, from one plan.

    Parameters
    ----------
    circuit : Circuit
        As `logical_error_rate` takes it.
    scales : iterable of float
        For each, every probability of an error is multiplied by it.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    list of ErrorRate
        One for each scale.

    Raises
    ------
    ZxcutError
        As for `logical_error_rate`, or if a scale is negative or takes a probability above 1.
    LimitError
        If a run is predicted to take over a day and is not forced, or cannot fit the memory.

    Examples
    --------
    >>> circuit = zxcut.Circuit(1).measure(0, 0, flip=0.1).observable(0, 0)
    >>> [round(float(found.rate), 12) for found in zxcut.logical_error_rates(circuit, [0.5, 2])]
    [0.05, 0.2]
    """
    start, factors = time.perf_counter(), _checked_scales(scales)
    deferred = with_observable(circuit)
    with errors_naming(f"at the scale {float(max(factors, default=0)):g}"):
        defer_measurements(circuit, noise_scale=max(factors, default=None))  # so that it fails before any work is done
    rates = []
    with open_runner(
        options, "error rate", circuit, list(map(str, factors)), sharp=True, shares_plans=True, may_cut=False
    ) as runner:
        values = reference_values(runner, circuit, deferred)
        for number, factor in enumerate(factors):
            with runner.part(number, len(factors)):
                accepted, rate = _rate(runner, f"{factor} ", defer_measurements(circuit, True, factor), values)
            rates.append(ErrorRate(accepted, rate, float(factor), time.perf_counter() - start))
            start = time.perf_counter()
    return rates


def with_observable(circuit: Circuit) -> DeferredCircuit:
    """The circuit with its measurements deferred. One with no observable is refused."""
    need_circuit(circuit, "an error rate")
    deferred = defer_measurements(circuit, with_parities=True)
    if not deferred.observables:
        raise ZxcutError(
            "an error rate needs an observable, such as OBSERVABLE_INCLUDE gives, and this circuit has none"
        )
    return deferred


def _checked_scales(scales: Iterable[float]) -> list[Fraction]:
    listed = list(scales) if isinstance(scales, Iterable) else [None]
    for scale in listed:
        if (
            isinstance(scale, bool)
            or not isinstance(scale, numbers.Real)
            or not (fits_a_float(scale) and 0 <= scale < math.inf)
        ):
            raise ZxcutError(f"scales is a list of numbers that are not negative, and cannot hold {quoted(scale)}")
    return [Fraction(repr(float(scale))) for scale in listed if scale is not None]


def rate_problems(deferred: DeferredCircuit, values: dict[int, str]) -> tuple[NoisyProblem, NoisyProblem]:
    """The probability that no detector fires, and the same with no observable flipped.

    One observable is taken with its sign instead, as right less wrong, which costs half as much.
    """
    quiet = {wire: values[wire] for wire in deferred.detectors}
    watched = dict.fromkeys(deferred.observables, SIGNED) if len(deferred.observables) == 1 else values
    first, second = (
        NoisyProblem(deferred.instructions, deferred.padded(""), deferred.spread(own, SUMMED))
        for own in (quiet, quiet | watched)
    )
    return first, second


def _rate(runner: Runner, stage: str, deferred: DeferredCircuit, values: dict[int, str]) -> tuple[Scalar, Scalar]:
    """The probability of being accepted, and the rate."""
    found = []
    for number, problem in enumerate(rate_problems(deferred, values)):
        with runner.part(number, 2):
            found.append(solve(runner, f"{stage}{number}", problem).value.real)
    accepted, right = found
    if len(deferred.observables) == 1:
        right = (accepted - right if values[deferred.observables[0]] == "1" else accepted + right) / 2
    if not accepted or log2_error_of(accepted) > log2_ceiling(accepted) - 2:
        raise ZxcutError(
            "some detector fires in every run, or nearly, so there is no rate among the runs in which none does"
        )
    return accepted, abs((accepted - right) / accepted)


@takes_run_options
def syndrome_probability(
    circuit: Circuit, detectors: str, observables: str | None = None, **options: Unpack[RunOptions]
) -> Result:
    """Compute the probability that some detectors fire and some observables are flipped.

    Parameters
    ----------
    circuit : Circuit
        It starts with every qubit in 0. Without noise, its detectors and observables are fixed.
    detectors : str
        For each detector, in order: 1 if it fires, 0 if it does not, or "." to sum over it.
    observables : str, optional
        The same for each observable, with 1 if it is flipped. By default all are summed over.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    Result
        Its `value` is a real `Scalar`, and its `error` bounds the rounding.

    Raises
    ------
    ZxcutError
        If a string has a wrong length or character, a detector or an observable is random without noise, or an option
        or a checkpoint is not valid.
    LimitError
        If the run is predicted to take over a day and is not forced, or cannot fit the memory.

    Examples
    --------
    >>> twice = zxcut.Circuit(1).measure(0, 0, flip=0.25).measure(0, 1, flip=0.25).detector(0, 1).observable(0, 1)
    >>> round(float(zxcut.syndrome_probability(twice, "1", "0").value), 12)
    0.1875
    """
    start = time.perf_counter()
    need_circuit(circuit, "syndrome_probability")
    deferred = defer_measurements(circuit, with_parities=True)
    observables = "." * len(deferred.observables) if observables is None else observables
    pattern = check_string(detectors, len(deferred.detectors), "detectors", "01.", each="detector")
    pattern += check_string(observables, len(deferred.observables), "observables", "01.", each="observable")
    with open_runner(options, "syndrome", circuit, pattern, sharp=True) as runner:
        values = reference_values(runner, circuit, deferred)
        flips = zip(deferred.detectors + deferred.observables, pattern, strict=True)
        wanted = [(wire, "01"[values[wire] != flip]) for wire, flip in flips if flip != "."]
        return finished(probability_of(runner, "", deferred, "", wanted), start)


def reference_values(runner: Runner, circuit: Circuit, deferred: DeferredCircuit) -> dict[int, str]:
    """For the wire of each detector and observable, its bit in a run without noise. A random one is refused."""
    wires, zeros = deferred.detectors + deferred.observables, deferred.padded("")
    with runner.unreported():
        drawn = NoisySampler(runner, deferred.gates, zeros, wires).draw(1, np.random.default_rng(0))
        values = {wire: str(drawn[wire][0]) for wire in wires}

        def is_random_among_first(count: int) -> bool:
            problem = NoisyProblem(
                deferred.gates, zeros, deferred.spread({wire: values[wire] for wire in wires[:count]}, ".")
            )
            _, total = runner.run(f"reference {count}", lambda: problem.plan(AUTO, runner.resources).job)
            gap = total.value - ONE
            return bool(gap) if gap.is_exact else log2_ceiling(gap) > max(_LOG2_CERTAIN, log2_error_of(gap) + 1)

        if is_random_among_first(len(wires)):
            first = bisect_left(range(1, len(wires)), True, key=is_random_among_first)
            raise ZxcutError(f"{_name_of(circuit, first, len(deferred.detectors))} is random even without noise")
    return values


def _name_of(circuit: Circuit, number: int, detectors: int) -> str:
    if number < detectors:
        return f"{places_of(circuit, Detector)[number][1]}: detector {number}"
    own = number - detectors
    places = [place for instruction, place in places_of(circuit, Observable) if instruction[0] == own]
    return f"{places[-1]}: observable {own}"


@takes_run_options
def sample_detectors(
    circuit: Circuit, shots: int, *, seed: int | None = None, **options: Unpack[RunOptions]
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Draw which detectors fire and which observables are flipped, as Stim's `separate_observables=True` gives them.

    Parameters
    ----------
    circuit : Circuit
        It starts with every qubit in 0. Without noise, its detectors and observables are fixed.
    shots : int
        How many runs to draw, up to 10,000,000.
    seed : int, optional
        The same seed and options give the same arrays, within one release. By default each call differs.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    detectors, observables : numpy.ndarray of bool
        Each has a row for each shot, and a column for each detector or observable.

    Raises
    ------
    ZxcutError
        If a detector or an observable is random without noise, or an argument, an option or a checkpoint is not valid.
    LimitError
        If there are too many shots, or the run is predicted to take over a day and is not forced.

    Examples
    --------
    >>> circuit = zxcut.loads("X_ERROR(1) 0\\nM 0 1\\nDETECTOR rec[-2]\\nDETECTOR rec[-1]")
    >>> detectors, observables = zxcut.sample_detectors(circuit, 3)
    >>> detectors.astype(int).tolist(), observables.shape
    ([[1, 0], [1, 0], [1, 0]], (3, 0))
    """
    need_circuit(circuit, "sample_detectors")
    deferred = defer_measurements(circuit, with_parities=True)
    wires = deferred.detectors + deferred.observables
    shots, seed = checked_shots(shots, seed, len(wires))
    flips, done = np.zeros((shots, len(wires)), np.bool_), 0
    with open_runner(options, "detectors", circuit, shots, seed) as runner:
        values = reference_values(runner, circuit, deferred)
        for size, columns in batches(runner, deferred, "", wires, shots, seed, 0):
            for place, wire in enumerate(wires):
                flips[done : done + size, place] = columns[wire] != int(values[wire])
            done += size
    return flips[:, : len(deferred.detectors)].copy(), flips[:, len(deferred.detectors) :].copy()
