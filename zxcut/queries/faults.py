"""Why a circuit fails: the power series of its error rate, a smallest set of faults, and each source's share.

With every probability of an error multiplied by a scale s, the probabilities of being accepted and of being wrong are
polynomials in s. Their first coefficients come from interpolation at a few tiny scales, at a precision high enough to
tell the orders apart. The shares are a gradient, which one pass back through the contraction gives for all sources.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Unpack

from zxcut import costs
from zxcut.algebra.scalar import ZERO, Scalar, error_of, from_float, log2_ceiling
from zxcut.circuit.circuit import Circuit, noise_sources
from zxcut.circuit.deferred_measurement import defer_measurements
from zxcut.circuit.instructions import Measure, Noise
from zxcut.circuit.locations import Location
from zxcut.engine.pathsum.channels import Errors
from zxcut.errors import LimitError, ZxcutError, quoted
from zxcut.execution.options import RunOptions, takes_run_options
from zxcut.limits import MAX_SERIES_TERMS, check_limit
from zxcut.queries.detectors import reference_values
from zxcut.queries.error_rates import NONE_ACCEPTED, accepted_and_wrong, rate_runner, with_observable
from zxcut.queries.precise_probabilities import Estimate, PreciseProbability, log2_of

# The errors that a run is expected to have, at a scale that counts as small.
_FEW_ERRORS = Fraction(1, 256)
# A coefficient of order k is found to within this share of the k-th power of the least probability of any error. In a
# Clifford circuit, the first that is not 0 is at least that power.
_RESOLUTION = Fraction(1, 2**40)
# The bits of the leading coefficient that must hold, and those that show the order of a probability.
_BITS_OF_A_COEFFICIENT, _BITS_OF_AN_ORDER = 30, 12
# The probability of a fault that has been chosen. Any that is far above the others' would do.
_CHOSEN = Fraction(1, 4)


@dataclass(frozen=True)
class Fault:
    """One error at one place, as in `ErrorSeries.faults`. Printing it says where and what it is.

    Attributes
    ----------
    location : Location
        The channel, or the noisy measurement.
    paulis : str or None
        The error, with a letter for each of `location.qubits`. It is None for the wrong result of a measurement.

    Examples
    --------
    >>> circuit = zxcut.loads("DEPOLARIZE1(0.1) 0\\nH 0\\nMX(0.01) 0\\nOBSERVABLE_INCLUDE(0) rec[-1]")
    >>> print(*zxcut.error_series(circuit).faults)
    line 1: X on qubit 0
    """

    location: Location[Noise | Measure]
    paulis: str | None

    def __str__(self) -> str:
        qubits, line = self.location.qubits, self.location.line
        place = f"instruction {self.location.position}" if line is None else f"line {line}"
        targets = f"qubit{'s' * (len(qubits) != 1)} {', '.join(map(str, qubits))}"
        return f"{place}: {self.paulis or 'a wrong result'} on {targets}"


@dataclass(frozen=True)
class ErrorSeries:
    """The logical error rate as a power series in the scale of the Pauli noise, as `error_series` returns it.

    Attributes
    ----------
    distance : int or None
        The fault distance: the fewest faults that can flip an observable and fire no detector, which is the order of
        the first coefficient that is not 0. It is 0 if coherent errors alone can do so, and None if nothing can.
    coefficients : tuple of Scalar
        Entry k multiplies scale^k. Those below the distance are 0, to within their `errors`.
    faults : tuple of Fault
        One set of that many faults that fails, in the order of the circuit. It is chosen from the likeliest.
    seconds : float
        The time that it took, by the clock.

    Examples
    --------
    >>> twice = zxcut.Circuit(1).measure(0, 0, flip=0.1).measure(0, 1, flip=0.1).detector(0, 1).observable(0, 1)
    >>> series = zxcut.error_series(twice)
    >>> series.distance, [round(float(coefficient), 9) for coefficient in series.coefficients]
    (2, [0.0, 0.0, 0.01, 0.002, 0.0002])
    """

    distance: int | None
    coefficients: tuple[Scalar, ...]
    faults: tuple[Fault, ...]
    seconds: float

    @property
    def errors(self) -> tuple[Scalar, ...]:
        """For each coefficient, a bound on its distance from the true one."""
        return tuple(map(error_of, self.coefficients))


@takes_run_options
def error_series(
    circuit: Circuit, *, terms: int = 3, reference: Circuit | None = None, **options: Unpack[RunOptions]
) -> ErrorSeries:
    """Compute the fault distance, the first terms of the logical error rate, and a smallest set of faults that fails.

    The series is in a scale that multiplies every probability of a Pauli error or of a wrong measurement, so the
    circuit's own rate is its value at 1. Gates may be any, and are not scaled. A fault is one error of one channel.

    Parameters
    ----------
    circuit : Circuit
        As `logical_error_rate` takes it.
    terms : int, default 3
        How many coefficients to compute from the first that is not 0, up to 20.
    reference : Circuit, optional
        The circuit as it was meant, with the same detectors and observables, whose values count as right. It is needed
        only where coherent errors leave one of them with no value of probability 3/4 or more.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    ErrorSeries
        The distance, the coefficients with their bounds, and the faults.

    Raises
    ------
    ZxcutError
        As for `logical_error_rate`, or if `terms` is not a positive whole number.
    LimitError
        If a run is predicted to take over a day and is not forced, or needs more precision than the limit.

    Examples
    --------
    >>> twice = zxcut.Circuit(1).measure(0, 0, flip=0.1).measure(0, 1, flip=0.1).detector(0, 1).observable(0, 1)
    >>> print(*zxcut.error_series(twice).faults, sep="; ")
    instruction 0: a wrong result on qubit 0; instruction 1: a wrong result on qubit 0
    """
    start = time.perf_counter()
    if isinstance(terms, bool) or not hasattr(terms, "__index__") or terms < 1:
        raise ZxcutError(f"terms must be a positive whole number, not {quoted(terms)}")
    check_limit(terms := int(terms), MAX_SERIES_TERMS, "terms of a series")
    deferred = with_observable(circuit)
    noise = _ScaledNoise([own.errors for own in deferred.instructions if isinstance(own, Noise)])
    with rate_runner(options, "error series", circuit, reference, terms) as runner:
        events = accepted_and_wrong(deferred, reference_values(runner, circuit, deferred, reference))
        slight = defer_measurements(circuit, True, noise.small_scale)  # so that every eigenvalue is positive
        accepted, wrong = (PreciseProbability(runner, slight, event) for event in events)
        most = math.inf if runner.settings.force else costs.MORE_PRECISION
        with runner.part(0, 3):
            if accepted.is_impossible() or _order_and_size(accepted, noise, most)[0]:
                raise ZxcutError(f"without noise, {NONE_ACCEPTED}")
            if wrong.is_impossible():
                return ErrorSeries(None, (ZERO,) * terms, (), time.perf_counter() - start)
            _, denominator = _leading_terms(accepted, noise, terms, most)
        with runner.part(1, 3):
            distance, numerator = _leading_terms(wrong, noise, terms, most)
        with runner.part(2, 3):
            chosen = _failing_set(wrong, noise, distance, most)
    coefficients = [from_float(0, 0, log2_ceiling(own / denominator[0])) for own in numerator[:distance]]
    for order, own in enumerate(numerator[distance:]):
        known = (denominator[back] * coefficients[-back] for back in range(1, order + 1))
        coefficients.append((own - sum(known, ZERO)) / denominator[0])
    sources = noise_sources(circuit)
    faults = tuple(
        Fault(sources[number], source.errors[error][0] if isinstance(source := sources[number].gate, Noise) else None)
        for number, error in sorted(chosen.items())
    )
    return ErrorSeries(distance, tuple(coefficients), faults, time.perf_counter() - start)


@takes_run_options
def error_budget(
    circuit: Circuit, *, reference: Circuit | None = None, **options: Unpack[RunOptions]
) -> list[tuple[Location[Noise | Measure], float]]:
    """Compute each source of noise's share of the logical error rate, for the cost of a few rates.

    A source is one channel on its targets, or one noisy measurement. Its share is d log(rate) / d log(p), where p
    multiplies the probabilities of all its errors: 1% less of it lowers the rate by that many per cent. At low noise it
    is the fraction of the failures in which the source has a fault, so the shares add up to about the fault distance.

    Parameters
    ----------
    circuit : Circuit
        As `logical_error_rate` takes it.
    reference : Circuit, optional
        The circuit as it was meant, with the same detectors and observables, whose values count as right. It is needed
        only where coherent errors leave one of them with no value of probability 3/4 or more.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    list of (Location, float)
        Every source in the order of the circuit, with its share to within 1e-5. A line has a source for each of its
        targets, and for each time that it is repeated.

    Raises
    ------
    ZxcutError
        As for `logical_error_rate`, or if the rate is 0.
    LimitError
        If a run is predicted to take over a day and is not forced, or needs more precision than the limit.

    Examples
    --------
    >>> circuit = zxcut.loads("X_ERROR(0.001) 0 1\\nM(0.003) 0\\nOBSERVABLE_INCLUDE(0) rec[-1]")
    >>> [(place.line, place.qubits, round(share, 2)) for place, share in zxcut.error_budget(circuit)]
    [(1, (0,), 0.25), (1, (1,), 0.0), (2, (0,), 0.75)]
    """
    deferred, sources = with_observable(circuit), noise_sources(circuit)
    with rate_runner(options, "error budget", circuit, reference, None) as runner:
        events = accepted_and_wrong(deferred, reference_values(runner, circuit, deferred, reference))
        shares = []
        for number, refusal in enumerate((NONE_ACCEPTED, "the rate is 0, so no source of noise has a share in it")):
            with runner.part(number, 2):
                probability = PreciseProbability(runner, deferred, events[number])
                if probability.is_impossible():
                    raise ZxcutError(refusal)
                changes = [(source, None) for source in range(len(sources))]
                shares.append(probability.shares(probability.noise, changes) if sources else [])
    return [(source, of_wrong - of_accepted) for source, of_accepted, of_wrong in zip(sources, *shares, strict=True)]


class _ScaledNoise:
    """The errors of some channels. `total` adds up their probabilities, and `least` is the smallest of those."""

    def __init__(self, channels: list[Errors]) -> None:
        numbers: dict[Errors, int] = {}
        self._kinds = [numbers.setdefault(errors, len(numbers)) for errors in channels]
        self._different = list(numbers)
        totals = [sum(probability for _, probability in errors) for errors in numbers]
        self.total = Fraction(sum(map(totals.__getitem__, self._kinds)) or 1)
        self.least = min((probability for errors in numbers for _, probability in errors), default=Fraction(1))
        self.small_scale = Fraction(2) ** math.floor(log2_of(_FEW_ERRORS / self.total))

    def at(self, scale: Fraction, chosen: dict[int, int] | None = None) -> list[Errors]:
        """With each probability multiplied, but for the `chosen` error of some channels, which is made likely."""
        scaled = [tuple((paulis, scale * own) for paulis, own in errors) for errors in self._different]
        channels = [scaled[kind] for kind in self._kinds]
        for number, error in (chosen or {}).items():
            errors = channels[number]
            channels[number] = (*errors[:error], (errors[error][0], _CHOSEN), *errors[error + 1 :])
        return channels


def _order_and_size(
    probability: PreciseProbability,
    noise: _ScaledNoise,
    most_operations: float,
    scale: Fraction | None = None,
    chosen: dict[int, int] | None = None,
) -> tuple[int, Fraction]:
    """The power of the scale that a probability goes as, at a small scale, and the coefficient that this suggests.

    The power is the mean number of faults among the runs that have the event, so the lowest order is at most that.
    """
    scale, values = scale or noise.small_scale, []
    for own in (scale, scale / 2):
        estimate = probability.to_relative_error(noise.at(own, chosen), _BITS_OF_AN_ORDER, most_operations)
        if estimate is None or not estimate.holds_to(_BITS_OF_AN_ORDER) or not estimate.value:
            raise LimitError(
                "no fault shows at the highest precision that is allowed: either none can fail, or a run at more "
                "precision would take over ten minutes, which needs force=True or --force"
            )
        values.append(estimate.value)
    order = round(log2_of(values[0] / values[1]))
    return order, values[0] / scale**order


def _leading_terms(
    probability: PreciseProbability, noise: _ScaledNoise, terms: int, most_operations: float
) -> tuple[int, list[Scalar]]:
    """The order of a probability's first coefficient that passes its bound, and those up to `terms` from there."""
    order, size = _order_and_size(probability, noise, most_operations)
    while True:
        tolerance = _RESOLUTION * min(noise.least**order, size) * noise.least ** (terms - 1)
        found = _interpolated(probability, noise, order + terms - 1, tolerance)
        order = next(power for power, own in enumerate(found) if abs(own.value) > own.error)
        if found[order].holds_to(_BITS_OF_A_COEFFICIENT):
            return order, [own.scalar() for own in found[: order + terms]]
        size = found[order].error


def _interpolated(
    probability: PreciseProbability, noise: _ScaledNoise, last: int, tolerance: Fraction
) -> list[Estimate]:
    """The coefficients up to the order `last`, of the polynomial through the values at the scales h, 2h, ... nh.

    A channel of total probability p is 1 + s p (E - 1) for some channel E, so the coefficient of order k is at most
    (2 total)^k / k!. That bounds what the orders from n on add to each value, which counts as a part of its error.
    """

    def log2_step(nodes: int) -> int:
        """Interpolation magnifies the errors of the values by at most 4^nodes / h^last."""
        spare = log2_of(tolerance * math.factorial(nodes) / 8 / (8 * noise.total * nodes) ** nodes)
        return math.floor(min(spare / (nodes - last), log2_of(noise.small_scale / nodes)))

    def cost(nodes: int) -> float:
        limbs = (2 * nodes - log2_of(tolerance) - last * log2_step(nodes)) / costs.LIMB_BITS
        return nodes * (costs.MERGE_OVERHEAD + costs.fixed_point_node(math.ceil(limbs)))

    nodes = min(range(last + 1, 3 * last + 8), key=cost)
    step = Fraction(2) ** log2_step(nodes)
    found = [Estimate(Fraction(0), Fraction(0))] * (last + 1)
    for node in range(1, nodes + 1):
        value, error = probability.to_absolute_error(noise.at(node * step), tolerance * step**last / 4**nodes / 2)
        error += 2 * (2 * noise.total * node * step) ** nodes / math.factorial(nodes)
        weights = (own / step**power for power, own in enumerate(_lagrange_polynomial(node, nodes)))
        found = [
            Estimate(total.value + weight * value, total.error + abs(weight) * error)
            for total, weight in zip(found, weights, strict=False)
        ]
    return found


def _lagrange_polynomial(node: int, nodes: int) -> Sequence[Fraction]:
    """The coefficients, lowest first, of the polynomial that is 1 at one of the numbers 1 to n, and 0 at the others."""
    coefficients, divisor = [1], 1
    for other in range(1, nodes + 1):
        if other != node:
            coefficients = [
                low - other * high for low, high in zip([0, *coefficients], [*coefficients, 0], strict=True)
            ]
            divisor *= node - other
    return [Fraction(own, divisor) for own in coefficients]


def _failing_set(
    wrong: PreciseProbability, noise: _ScaledNoise, distance: int, most_operations: float
) -> dict[int, int]:
    """For `distance` channels, the number of an error, such that a run with just those can be wrong.

    At a small scale, nearly all wrong runs have the fewest faults. So the fault with the largest share is in a smallest
    set, and once it is made likely, the next largest is in one with it. If the scale was not small enough, the set is
    seen not to fail, and a smaller scale is tried.
    """
    few = _FEW_ERRORS
    while True:
        scale, chosen = noise.small_scale * few, dict[int, int]()
        _order_and_size(wrong, noise, most_operations, scale)  # which finds the precision
        for _ in range(distance):
            channels = noise.at(scale, chosen)
            changes = [
                (number, error)
                for number, errors in enumerate(channels)
                if number not in chosen
                for error in range(len(errors))
            ]
            shares = wrong.shares(channels, changes)
            number, error = changes[max(range(len(changes)), key=lambda place: round(shares[place], 5))]
            chosen[number] = error
        if not distance or not _order_and_size(wrong, noise, most_operations, scale, chosen)[0]:
            return chosen
        few *= few
