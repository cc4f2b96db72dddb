"""Logical error rates, computed from the density matrix with no sampling.

A run is *accepted* if no detector fires, and is *wrong* if an observable is then flipped. The rate is the probability
of being wrong over that of being accepted. The first comes out as a difference of two numbers near the second, so
doubles lose a low rate. It is then computed again, as a `PreciseProbability`.
"""

import math
import numbers
import time
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Unpack

from zxcut import costs
from zxcut.algebra.scalar import ZERO, Scalar, error_of, holds_to, is_surely_zero, log2_error_of
from zxcut.algebra.snapping import fits_a_float
from zxcut.circuit.circuit import Circuit
from zxcut.circuit.deferred_measurement import DeferredCircuit, defer_measurements
from zxcut.engine.pathsum.density_matrix import SIGNED, SUMMED
from zxcut.errors import ZxcutError, errors_naming, quoted
from zxcut.execution.options import RunOptions, takes_run_options
from zxcut.execution.runner import Runner
from zxcut.queries.detectors import reference_values, with_reference
from zxcut.queries.precise_probabilities import Event, PreciseProbability
from zxcut.queries.problems import NoisyProblem, need_circuit
from zxcut.queries.runs import open_runner, solve

# Five digits. The two probabilities that make a rate are asked for some more, since a quotient doubles their bounds.
_BITS_OF_A_RATE = math.log2(1e5)
_BITS_OF_A_PROBABILITY = _BITS_OF_A_RATE + 2.5

NONE_ACCEPTED = "some detector fires in every run, or nearly, so there is no rate among the runs in which none does"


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
        What every probability of the Pauli noise was multiplied by.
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

    @property
    def is_precise(self) -> bool:
        """Whether `error` leaves five digits of the rate. It does, unless more precision would have taken too long."""
        return holds_to(self.rate, _BITS_OF_A_RATE)


@takes_run_options
def logical_error_rate(
    circuit: Circuit, *, reference: Circuit | None = None, **options: Unpack[RunOptions]
) -> ErrorRate:
    """Compute how often an observable is flipped among the runs in which no detector fires.

    The rate has five digits or more, however low it is: where doubles are not enough, it is computed again at a higher
    precision. If that would take over ten minutes and is not forced, the bound says what is known.

    Parameters
    ----------
    circuit : Circuit
        It has an observable, and starts with every qubit in 0.
    reference : Circuit, optional
        The circuit as it was meant, with the same detectors and observables, whose values count as right. It is needed
        only where coherent errors leave one of them with no value of probability 3/4 or more.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    ErrorRate
        The share of runs that is accepted, the rate among those, and a bound on its error.

    Raises
    ------
    ZxcutError
        If there is no observable, a detector or an observable has no reference value, no run is accepted, or an option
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
    return logical_error_rates(circuit, [1], reference=reference, **options)[0]


@takes_run_options
def logical_error_rates(
    circuit: Circuit, scales: Iterable[float], *, reference: Circuit | None = None, **options: Unpack[RunOptions]
) -> list[ErrorRate]:
    """Compute the logical error rate at several strengths of the noise, from one plan.

    Parameters
    ----------
    circuit : Circuit
        As `logical_error_rate` takes it.
    scales : iterable of float
        For each, every probability of a Pauli error or of a wrong measurement is multiplied by it. Gates stay as they
        are, and so do coherent errors.
    reference : Circuit, optional
        The circuit as it was meant, with the same detectors and observables, whose values count as right. It is needed
        only where coherent errors leave one of them with no value of probability 3/4 or more.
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
    with rate_runner(options, "error rate", circuit, reference, list(map(str, factors))) as runner:
        values = reference_values(runner, circuit, deferred, reference)
        for number, factor in enumerate(factors):
            with runner.part(number, len(factors)):
                accepted, rate = _rate(runner, f"{factor} ", defer_measurements(circuit, True, factor), values)
            rates.append(ErrorRate(accepted, rate, float(factor), time.perf_counter() - start))
            start = time.perf_counter()
    return rates


def rate_runner(options: RunOptions, query: str, circuit: Circuit, reference: Circuit | None, detail: object) -> Runner:
    """A runner whose plans serve for all probabilities of the circuit's errors."""
    arguments = circuit, detail, *with_reference(reference)
    return open_runner(options, query, *arguments, sharp=True, shares_plans=True, may_cut=False)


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


def accepted_and_wrong(deferred: DeferredCircuit, values: dict[int, str]) -> tuple[Event, Event]:
    """The two events whose probabilities make the rate."""
    quiet = {wire: values[wire] for wire in deferred.detectors}
    if len(deferred.observables) > 1:
        return Event(quiet), Event(quiet, unless=values)
    return Event(quiet), Event(quiet | {wire: "10"[int(values[wire])] for wire in deferred.observables})


def _rate(runner: Runner, stage: str, deferred: DeferredCircuit, values: dict[int, str]) -> tuple[Scalar, Scalar]:
    """The probability of being accepted, and the rate."""
    found = []
    for number, problem in enumerate(rate_problems(deferred, values)):
        with runner.part(number, 2):
            found.append(solve(runner, f"{stage}{number}", problem))
    accepted, right = (result.value.real for result in found)
    if len(deferred.observables) == 1:
        right = (accepted - right if values[deferred.observables[0]] == "1" else accepted + right) / 2
    wrong, most = abs(accepted - right), math.inf if runner.settings.force else costs.MORE_PRECISION

    def refined(probability: Scalar, event: Event) -> Scalar:
        if holds_to(probability, _BITS_OF_A_PROBABILITY) or max(result.operations for result in found) > most / 10:
            return probability
        with runner.unreported():
            precise = PreciseProbability(runner, deferred, event)
            if not holds_to(probability, 2) and precise.is_impossible():
                return ZERO
            estimate = precise.to_relative_error(precise.noise, _BITS_OF_A_PROBABILITY, most)
        return probability if estimate is None else min(probability, estimate.scalar(), key=log2_error_of)

    accepted_event, wrong_event = accepted_and_wrong(deferred, values)
    accepted = refined(accepted, accepted_event)
    if is_surely_zero(accepted) or not holds_to(accepted, 2):
        raise ZxcutError(NONE_ACCEPTED)
    if not holds_to(wrong / accepted, _BITS_OF_A_RATE):
        wrong = refined(wrong, wrong_event)
    return accepted, abs(wrong / accepted) if not is_surely_zero(wrong) else ZERO
