"""Pauli channels, as factors of the path sum of a density matrix.

An error X^x Z^z adds x to both ket and bra, and gives the sign (-1)^(z.(ket + bra)). Averaged over a channel's errors,
that is a function of a few parities, one for each generator of the errors: the channel's eigenvalue there (Flammia and
Wallman, arXiv:1907.12976). The Walsh transform of its logarithm gives a phase term, with a real weight, for each sum of
those parities. A channel with a zero eigenvalue, or with many generators, is instead a chain of coins, one for each
error.

The weights are floats, unless they are recorded on a `NoiseTape`. One reduced path sum then serves for any
probabilities, at any precision, and can be differentiated.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from zxcut.algebra import fixed_point
from zxcut.algebra.gf2 import CONSTANT, combine, highest, low_bits, ones, reduced_echelon
from zxcut.algebra.phase import Eighths
from zxcut.algebra.rounding import ROUNDOFF
from zxcut.algebra.scalar import Scalar
from zxcut.engine.pathsum.path_sum import PathSum
from zxcut.engine.pathsum.weights import Damped, Tape, Weight

Errors = tuple[tuple[str, Fraction], ...]

# With more generators, the 2^this phase terms of one channel would outnumber those of a chain of its errors.
_MAX_GENERATORS = 6


class Channel(NamedTuple):
    """A Pauli channel, with its errors written over a basis of generators.

    Each generator is a Pauli string on n wires, as n bits of X above n bits of Z. Each error is a sum of the
    generators, with a bit for each, and has its probability. So has no error at all, as 0.
    """

    size: int
    generators: list[int]
    probabilities: dict[int, Fraction]

    def x_and_z(self, pauli: int) -> tuple[list[int], list[int]]:
        return ones(pauli >> self.size), ones(pauli & low_bits(self.size))


@lru_cache(maxsize=1024)
def channel_of(errors: Errors) -> Channel:
    """The channel with these errors, each a Pauli string and its probability."""
    size = len(errors[0][0])
    vectors = [
        sum(((own in "XY") << (size + place)) | ((own in "YZ") << place) for place, own in enumerate(paulis))
        for paulis, _ in errors
    ]
    generators = sorted(reduced_echelon(vectors))
    probabilities = {0: 1 - sum((probability for _, probability in errors), Fraction(0))}
    for vector, (_, probability) in zip(vectors, errors, strict=True):
        sum_of = sum(((vector >> highest(generator)) & 1) << place for place, generator in enumerate(generators))
        probabilities[sum_of] = probabilities.get(sum_of, 0) + probability
    return Channel(size, generators, probabilities)


class Wires(NamedTuple):
    """The places of a channel's kets and bras in `parities`, which it changes."""

    parities: list[int]
    kets: Sequence[int]
    bras: Sequence[int]

    def flip(self, places: list[int], parity: int) -> None:
        for place in places:
            self.parities[self.kets[place]] ^= parity
            self.parities[self.bras[place]] ^= parity

    def difference(self, places: list[int]) -> int:
        """The sum of ket and bra over these places."""
        total = 0
        for place in places:
            total ^= self.parities[self.kets[place]] ^ self.parities[self.bras[place]]
        return total


class TapedChannel(NamedTuple):
    """A channel on a `NoiseTape`, with the `errors` that it was recorded with. Its inputs start at the node `first`."""

    errors: Errors
    first: int

    def logarithms(self, errors: Errors, bits: int) -> list[int]:
        """Its inputs in fixed point, were it to have these probabilities.

        The same errors must be possible as when it was recorded, and its eigenvalues must have the same signs.
        """
        return _logarithms(errors, self.errors, bits)


class NoiseTape(Tape):
    """A tape whose inputs are the logarithms of the weights of some `channels`, in the order of their circuit."""

    def __init__(self) -> None:
        super().__init__()
        self.channels: list[TapedChannel] = []


def apply_error(path_sum: PathSum, wires: Wires, channel: Channel, pauli: int, parity: int) -> None:
    """The Pauli string happens where the parity is 1."""
    x, z = channel.x_and_z(pauli)
    path_sum.add_product(parity, wires.difference(z))
    wires.flip(x, parity)


def apply_channel(
    path_sum: PathSum, wires: Wires, errors: Errors, new_variable: Callable[[], int], tape: NoiseTape | None = None
) -> None:
    """Average the density matrix over a channel's errors: by phase terms if it can be, or else by a chain of coins."""
    channel, weights = _channel_and_weights(errors)
    if tape is not None:
        tape.channels.append(TapedChannel(errors, len(tape.nodes)))
        weights = None if (phases := _phases(errors)) is None else [tape.weight(phase) for phase in phases]
    if weights is None:
        _apply_as_chain(path_sum, wires, channel, new_variable, tape)
        return
    syndromes = [0]
    for generator in channel.generators:
        x, z = channel.x_and_z(generator)
        syndrome = wires.difference(z)
        if x:  # the flip is summed over, and its dual picks out one Fourier component
            flip, dual = new_variable(), new_variable()
            flip ^= wires.parities[wires.kets[x[0]]]  # a ket is then one variable, and does not grow with each error
            path_sum.add_product(flip, dual)
            path_sum.sqrt2_power -= 2
            wires.flip(x, flip)
            syndrome ^= dual
        syndromes += [syndrome ^ earlier for earlier in syndromes]
    for selection, weight in enumerate(weights, 1):
        if weight is None:
            path_sum.constrain(syndromes[selection], new_variable())
        elif weight != 0:
            path_sum.add_phase(syndromes[selection], weight)


def _eigenvalues(channel: Channel) -> list[Fraction]:
    """One for each setting of the syndromes."""
    return [
        sum((_sign(error, setting) * probability for error, probability in channel.probabilities.items()), Fraction(0))
        for setting in range(1 << len(channel.generators))
    ]


@lru_cache(maxsize=1024)
def _phases(errors: Errors) -> list[Eighths] | None:
    """For each sum of the syndromes, the phase of its weight. None if no product of weights is the eigenvalue."""
    channel = channel_of(errors)
    if len(channel.generators) > _MAX_GENERATORS or not all(eigenvalues := _eigenvalues(channel)):
        return None
    negative = [setting for setting, value in enumerate(eigenvalues) if value < 0]
    phases = (
        Fraction(-8 * sum(_sign(selection, setting) for setting in negative), len(eigenvalues))
        for selection in range(1, len(eigenvalues))
    )
    return [int(phase) if phase.denominator == 1 else phase for phase in phases]


@lru_cache(maxsize=1024)
def _channel_and_weights(errors: Errors) -> tuple[Channel, Sequence[Weight | None] | None]:
    """For each sum of the syndromes, a weight in floats, or None for the factor 0. None in all for a chain of coins."""
    channel = channel_of(errors)
    if len(channel.generators) > _MAX_GENERATORS:
        return channel, None
    eigenvalues = _eigenvalues(channel)
    settings = range(len(eigenvalues))
    if not any(eigenvalues[1:]):
        return channel, [None if selection.bit_count() == 1 else 0 for selection in settings[1:]]
    if (phases := _phases(errors)) is None:
        return channel, None
    if all(abs(value) == 1 for value in eigenvalues):
        return channel, phases
    logs, share = [_log(abs(value)) for value in eigenvalues], -2 / len(settings)
    error = 4 * ROUNDOFF * -share * math.fsum(map(abs, logs)) + 4 * math.ulp(0)  # a logarithm may have underflowed
    return channel, [
        Damped(phase, share * math.fsum(_sign(selection, setting) * logs[setting] for setting in settings), error)
        for selection, phase in enumerate(phases, 1)
    ]


@lru_cache(maxsize=256)
def _logarithms(errors: Errors, recorded: Errors, bits: int) -> list[int]:
    channel = channel_of(errors)
    if _phases(recorded) is None:
        inputs = []
        for (_, bias), (_, recorded_bias) in zip(_coins(channel), _coins(channel_of(recorded)), strict=True):
            inputs += [abs(1 - 2 * bias)] if recorded_bias == 1 else [bias / (1 - bias), 1 - bias]
        return [fixed_point.logarithm(value, bits) for value in inputs]
    eigenvalues = _eigenvalues(channel)
    log_of = {value: fixed_point.logarithm(abs(value), bits) for value in set(eigenvalues)}
    logs = [log_of[value] for value in eigenvalues]
    return [
        -2 * sum(_sign(selection, setting) * log for setting, log in enumerate(logs)) // len(logs)
        for selection in range(1, len(logs))
    ]


def _sign(a: int, b: int) -> int:
    return -1 if (a & b).bit_count() & 1 else 1


def _log(value: Fraction) -> float:
    """With full relative precision, near 1 and at any size."""
    if Fraction(1, 2) < value < 2:
        return math.log1p(value - 1)
    power = value.numerator.bit_length() - value.denominator.bit_length()
    return math.log(value / Fraction(2) ** power) + power * math.log(2)


def _coins(channel: Channel) -> Iterator[tuple[int, Fraction]]:
    """Each possible error, and its probability given that none of the earlier ones has happened."""
    left = Fraction(1)
    for sum_of, probability in channel.probabilities.items():
        if sum_of and probability:
            yield sum_of, probability / left
            left -= probability


def _apply_as_chain(
    path_sum: PathSum, wires: Wires, channel: Channel, new_variable: Callable[[], int], tape: NoiseTape | None
) -> None:
    """Toss a coin for each error in turn. It happens if its coin is 1 and none has happened yet."""
    none_yet, biases = CONSTANT, dict(_coins(channel))
    # A channel's inputs are consecutive nodes, so all are made before any can fuse.
    phases = [phase for bias in biases.values() for phase in ([4] if bias == 1 else [0, 0])]
    inputs = iter([] if tape is None else [tape.weight(phase) for phase in phases])
    for sum_of, bias in biases.items():
        happens = none_yet
        if bias < 1 or tape is not None:
            coin = new_variable()
            if tape is None:
                log_odds = _log(bias / (1 - bias))
                path_sum.add_phase(coin, Damped(0, log_odds, 4 * ROUNDOFF * (abs(log_odds) + 1)))
                path_sum.factor *= Scalar(1 - bias)
            elif bias < 1:
                path_sum.add_phase(coin, next(inputs))
                path_sum.rotate(next(inputs))
            else:  # the odds are infinite, but the coin's eigenvalue, -1, can be differentiated
                path_sum.add_product(coin, dual := new_variable())
                path_sum.sqrt2_power -= 2
                path_sum.add_phase(dual, next(inputs))
            happens = coin if none_yet == CONSTANT else _product(path_sum, coin, none_yet, new_variable)
        apply_error(path_sum, wires, channel, combine(channel.generators, sum_of), happens)
        none_yet ^= happens


def _product(path_sum: PathSum, a: int, b: int, new_variable: Callable[[], int]) -> int:
    """A variable that equals a b. The sum over y of (-1)^(y a b + y product) makes it so; y a b is seven T gates."""
    product, y = new_variable(), new_variable()
    path_sum.add_product(y, product)
    path_sum.sqrt2_power -= 2
    for selection in range(1, 8):
        path_sum.add_phase(combine([a, b, y], selection), 1 if selection.bit_count() & 1 else -1)
    return product
