"""The path sum of a density matrix, for circuits with Pauli noise.

Each wire has a ket and a bra. Every gate acts on the ket, and its conjugate on the bra, as in Coecke and Kissinger's
"Picturing quantum processes" (2017), chapter 6. A wire is closed as soon as nothing more acts on it: ket and bra are
made equal, and then summed, fixed or left as a parameter. The value of the sum is the probability of what the wires are
fixed to.

An error X^x Z^z adds x to both ket and bra, and gives the sign (-1)^(z.(ket + bra)). Averaged over a channel's errors,
that is a function of a few parities, one for each generator of the errors: the channel's eigenvalue there (Flammia and
Wallman, arXiv:1907.12976). The Walsh transform of its logarithm gives a phase term, with a real weight, for each sum of
those parities.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from zxcut.algebra.gf2 import CONSTANT, combine, highest, low_bits, ones, reduced_echelon
from zxcut.algebra.rounding import ROUNDOFF
from zxcut.algebra.scalar import Scalar
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Noise
from zxcut.circuit.primitives import GLOBAL_PHASE, conjugated, lower, preparation
from zxcut.engine.pathsum.builders import MAX_VARIABLES, PathSumBuilder
from zxcut.engine.pathsum.path_sum import AngleSnapping, Damped, PathSum, Weight
from zxcut.engine.pathsum.reduction import reduce_path_sum

Errors = tuple[tuple[str, Fraction], ...]

# With more generators, the 2^this phase terms of one channel would outnumber those of a chain of its errors.
_MAX_GENERATORS = 6

# How a wire may be closed, besides with a bit: summed over, as a parameter, or summed with the sign of Z.
SUMMED, OPEN, SIGNED = ".", "?", "Z"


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


def apply_error(path_sum: PathSum, wires: Wires, channel: Channel, pauli: int, parity: int) -> None:
    """The Pauli string happens where the parity is 1."""
    x, z = channel.x_and_z(pauli)
    path_sum.add_product(parity, wires.difference(z))
    wires.flip(x, parity)


def apply_channel(path_sum: PathSum, wires: Wires, errors: Errors, new_variable: Callable[[], int]) -> None:
    """Average the density matrix over a channel's errors: by phase terms if it can be, or else by a chain of coins."""
    channel, weights = channel_of(errors), _weights(errors)
    if weights is None:
        _apply_as_chain(path_sum, wires, channel, new_variable)
        return
    syndromes = []
    for generator in channel.generators:
        x, z = channel.x_and_z(generator)
        syndrome = wires.difference(z)
        if x:  # the flip is summed over, and its dual picks out one Fourier component
            flip, dual = new_variable(), new_variable()
            path_sum.add_product(flip, dual)
            path_sum.sqrt2_power -= 2
            wires.flip(x, flip)
            syndrome ^= dual
        syndromes.append(syndrome)
    for selection, weight in weights:
        if weight is None:
            path_sum.constrain(combine(syndromes, selection), new_variable())
        else:
            path_sum.add_phase(combine(syndromes, selection), weight)


@lru_cache(maxsize=1024)
def _weights(errors: Errors) -> list[tuple[int, Weight | None]] | None:
    """For sums of the syndromes, a weight or None for 0. None in all if no product of weights is the eigenvalue."""
    _, generators, probabilities = channel_of(errors)
    if len(generators) > _MAX_GENERATORS:
        return None
    settings = range(1 << len(generators))
    eigenvalues = [
        sum(_sign(error, setting) * probability for error, probability in probabilities.items()) for setting in settings
    ]
    if not any(eigenvalues[1:]):
        return [(1 << place, None) for place in range(len(generators))]
    if not all(eigenvalues):
        return None
    logs, share = [_log(abs(Fraction(value))) for value in eigenvalues], Fraction(-2, len(settings))
    error = 4 * ROUNDOFF * float(-share) * math.fsum(map(abs, logs))
    if any(abs(value) != 1 for value in eigenvalues):  # the logarithms, or their error, may have underflowed
        error += 4 * math.ulp(0)
    weights: list[tuple[int, Weight | None]] = []
    for selection in settings[1:]:
        log = float(share) * math.fsum(_sign(selection, setting) * logs[setting] for setting in settings)
        eighths = 4 * share * sum(_sign(selection, setting) for setting in settings if eigenvalues[setting] < 0)
        phase = int(eighths) if eighths.denominator == 1 else eighths
        weights.append((selection, Damped(phase, log, error) if error else phase))
    return weights


def _sign(a: int, b: int) -> int:
    return -1 if (a & b).bit_count() & 1 else 1


def _log(value: Fraction) -> float:
    """With full relative precision, near 1 and at any size."""
    if Fraction(1, 2) < value < 2:
        return math.log1p(value - 1)
    power = value.numerator.bit_length() - value.denominator.bit_length()
    return math.log(value / Fraction(2) ** power) + power * math.log(2)


def _apply_as_chain(path_sum: PathSum, wires: Wires, channel: Channel, new_variable: Callable[[], int]) -> None:
    """Toss a coin for each error in turn. It happens if its coin is 1 and none has happened yet."""
    none_yet, left = CONSTANT, Fraction(1)
    for sum_of, probability in channel.probabilities.items():
        if not sum_of or not probability:
            continue
        happens = none_yet
        if probability < left:
            coin, log_odds = new_variable(), _log(probability / (left - probability))
            path_sum.add_phase(coin, Damped(0, log_odds, 4 * ROUNDOFF * (abs(log_odds) + 1)))
            path_sum.factor *= Scalar(1 - probability / left)
            happens = coin if none_yet == CONSTANT else _product(path_sum, coin, none_yet, new_variable)
        apply_error(path_sum, wires, channel, combine(channel.generators, sum_of), happens)
        none_yet, left = none_yet ^ happens, left - probability


def _product(path_sum: PathSum, a: int, b: int, new_variable: Callable[[], int]) -> int:
    """A variable that equals a b. The sum over y of (-1)^(y a b + y product) makes it so; y a b is seven T gates."""
    product, y = new_variable(), new_variable()
    path_sum.add_product(y, product)
    path_sum.sqrt2_power -= 2
    for selection in range(1, 8):
        path_sum.add_phase(combine([a, b, y], selection), 1 if selection.bit_count() & 1 else -1)
    return product


class DensityMatrixPathSum(NamedTuple):
    """The path sum of a noisy circuit, and what its parameters stand for.

    `outcomes` has the parameter of each open wire. `errors` has, for each channel, those of its generators.
    """

    path_sum: PathSum
    outcomes: dict[int, int]
    errors: list[tuple[Channel, list[int]]]


def density_matrix_path_sum(
    instructions: Sequence[Gate | Noise],
    initial: str,
    endings: str,
    snapping: AngleSnapping,
    errors_open: bool = False,
    most_variables: int = MAX_VARIABLES,
    crossed: Sequence[tuple[int, int]] = (),
) -> DensityMatrixPathSum:
    """The reduced path sum for the probability that a noisy circuit's wires end as `endings` says.

    Each ending is "0", "1", `SUMMED`, `OPEN` or `SIGNED`. With `errors_open`, noise is not averaged: each error is left
    to parameters, for a sampler to draw. Each `crossed` pair of wires swaps its kets before it is closed, which turns a
    product of two traces into the trace of a product.
    """
    runs = [list(run) for _, run in groupby(instructions, type)]
    gates = ([instruction for instruction in run if isinstance(instruction, Gate)] for run in runs)
    lowered = {place: lower(own, len(initial)) for place, own in enumerate(gates) if own}
    first_bra = max((circuit.wires for circuit in lowered.values()), default=len(initial))
    builder = PathSumBuilder("", 2 * first_bra, snapping, most_variables)
    result = DensityMatrixPathSum(builder.path_sum, {}, [])
    last_run = dict.fromkeys(range(len(initial)), -1)
    last_run |= {wire: place for place, run in enumerate(runs) for instruction in run for wire in instruction.qubits}
    last_run |= {wire: len(runs) for pair in crossed for wire in pair}
    ending_after: dict[int, list[int]] = {}
    for wire, place in last_run.items():
        ending_after.setdefault(place, []).append(wire)

    for place in range(-1, len(runs)):
        if place < 0 or place in lowered:
            primitives = preparation(initial) if place < 0 else lowered[place].primitives
            for primitive in primitives:
                if primitive[0] != GLOBAL_PHASE:  # its conjugate would cancel it
                    builder.apply([primitive, conjugated(primitive, first_bra)])
        else:
            for instruction in runs[place]:
                assert isinstance(instruction, Noise)
                _add_noise(builder, instruction, first_bra, result if errors_open else None)
        for wire in ending_after.get(place, ()):
            _close(builder, wire, first_bra + wire, endings[wire], result)
    for one, other in crossed:
        _close(builder, one, first_bra + other, SUMMED, result)
        _close(builder, other, first_bra + one, SUMMED, result)
    for scratch in range(len(initial), first_bra):
        _close(builder, scratch, first_bra + scratch, SUMMED, result)
    reduce_path_sum(builder.path_sum)
    return result


def _add_noise(
    builder: PathSumBuilder, instruction: Noise, first_bra: int, opening: DensityMatrixPathSum | None
) -> None:
    wires = Wires(builder.wires, instruction.qubits, [first_bra + wire for wire in instruction.qubits])
    if opening is None:
        apply_channel(builder.path_sum, wires, instruction.errors, builder.new_variable)
    else:
        channel = channel_of(instruction.errors)
        parameters = [_new_parameter(builder) for _ in channel.generators]
        for generator, parameter in zip(channel.generators, parameters, strict=True):
            apply_error(builder.path_sum, wires, channel, generator, parameter)
        opening.errors.append((channel, list(map(highest, parameters))))
    builder.compact_if_due()


def _close(builder: PathSumBuilder, ket: int, bra: int, ending: str, result: DensityMatrixPathSum) -> None:
    path_sum, parity = builder.path_sum, builder.wires[ket]
    if parity != builder.wires[bra]:
        path_sum.constrain(parity ^ builder.wires[bra], builder.new_variable())
    if ending == OPEN:
        parameter = _new_parameter(builder)
        result.outcomes[ket] = highest(parameter)
        path_sum.constrain(parity ^ parameter, builder.new_variable())
    elif ending == SIGNED:
        path_sum.add_quarter_turns(parity, 2)
    elif ending != SUMMED:
        path_sum.constrain(parity ^ int(ending), builder.new_variable())
    builder.wires[ket] = builder.wires[bra] = 0
    builder.compact_if_due()


def _new_parameter(builder: PathSumBuilder) -> int:
    parameter = builder.new_variable()
    builder.path_sum.parameters |= parameter
    return parameter
