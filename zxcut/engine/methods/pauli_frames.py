"""Shots of a noisy circuit, by running the steps of its `clifford_frame` on all their Pauli frames at once.

One bit of the frames is a row of 64-bit words, with a bit for each shot, so a Clifford gate is an XOR or two. Shots
share a state vector of the active qubits until an error or a measurement parts them.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.gf2 import Bits, combine
from zxcut.engine.methods.clifford_frame import (
    ADD,
    CLEAR,
    COIN,
    NOISE,
    READ,
    ROTATE,
    FrameProgram,
    Measurement,
    NoiseSource,
    Pauli,
    Rotation,
)
from zxcut.engine.pathsum.channels import Channel
from zxcut.engine.tensors.index import UNITS, overlap_parity
from zxcut.engine.tensors.workspace import Array

Words = NDArray[np.uint64]
Indices = NDArray[np.intp]

_WORD = np.dtype("<u8")
_BIT = np.uint64(1) << np.arange(64, dtype=np.uint64)
_ALL_SHOTS = ~np.uint64(0)
# Errors are drawn about this many at a time, and for no more uses of a channel than fill so many words.
_ERRORS_AT_ONCE, _WORDS_AT_ONCE = 1 << 14, 1 << 16
# A result that is less likely is never drawn: random floats are far coarser than this.
_NEVER = 2.0**-70
_STEPS_PER_REPORT = 4096
# For each shot: the number of its state vector, and what a measurement holds to draw its result.
_BYTES_TO_FIND_A_STATE = 40


def drawn_errors(channel: Channel, trials: int, rng: np.random.Generator) -> Iterator[tuple[Indices, Indices]]:
    """Among so many independent uses of a channel, those that have an error, and its place in `possible_errors`.

    It goes by the gaps between errors, so that the time is that of the errors that happen.
    """
    probabilities = [float(channel.probabilities[error]) for error in possible_errors(channel)]
    total, last = min(sum(probabilities), 1), -1.0
    rate = -math.log1p(-total) if total < 1 else math.inf
    while rate and last < trials - 1:
        expected = total * (trials - last)
        gaps = rng.standard_exponential(min(4 * _ERRORS_AT_ONCE, int(expected + 4 * math.sqrt(expected)) + 4))
        gaps = np.minimum(gaps, rate * (trials + 1), out=gaps) / rate
        places = gaps.astype(np.intp)
        places += 1
        places[0] += int(last)
        last = np.cumsum(places, out=places)[-1]
        places = places[: places.searchsorted(trials)]
        if len(set(probabilities)) == 1:
            yield places, rng.integers(len(probabilities), size=len(places))
        else:
            yield places, np.cumsum(probabilities)[:-1].searchsorted(total * rng.random(len(places)), "right")


def possible_errors(channel: Channel) -> list[int]:
    """Each as a sum of the channel's generators."""
    return [error for error, probability in channel.probabilities.items() if error and probability]


def shots_within(program: FrameProgram, memory: int) -> int:
    """How many shots a run can take, even if as few as possible share a state vector. It is at least 1."""
    frames = (program.rows + program.outputs) // 8 + (_BYTES_TO_FIND_A_STATE if program.width else 1)
    state = costs.STATES_HELD * (costs.ENTRY_BYTES << program.width)
    of_all_histories = state << min(program.branchings, 64)
    return max(memory // (frames + state), (memory - of_all_histories) // frames, 1)


def run_frames(
    program: FrameProgram, shots: int, rng: np.random.Generator, report: Callable[[float], None], noisy: bool = True
) -> Bits:
    """A row for each output, with its shots packed eight to a byte, lowest bit first."""
    words = -(-shots // 64)
    frame, outputs = np.zeros((program.rows, words), _WORD), np.zeros((program.outputs, words), _WORD)
    rows, xor, states = list(frame), np.bitwise_xor, _ActiveStates(frame, shots, rng)
    most_words = _WORDS_AT_ONCE // max(len(program.sources), 1)
    errors = [_rows_of_errors(source, words, most_words, rng) for source in program.sources]
    for start in range(0, len(program.steps), _STEPS_PER_REPORT):
        report(start / len(program.steps))
        for kind, a, b in program.steps[start : start + _STEPS_PER_REPORT]:
            if kind == ADD:
                xor(rows[b], rows[a], rows[b])
            elif kind == NOISE:
                for row, flips in zip(b, next(errors[a]), strict=True) if noisy else ():
                    xor(rows[row], flips, rows[row])
            elif kind == CLEAR:
                rows[a].fill(0)
            elif kind == READ:
                outputs[b[0]] = (np.uint64(0) if a is None else rows[a]) ^ (_ALL_SHOTS if b[1] else np.uint64(0))
            elif kind == COIN:
                frame[a] ^= rng.bit_generator.random_raw(words)
            elif kind == ROTATE:
                states.rotate(a)
            else:
                states.measure(a)
    return outputs.view(np.uint8)


def _rows_of_errors(source: NoiseSource, words: int, most_words: int, rng: np.random.Generator) -> Iterator[Words]:
    """For each use of a channel, a row for each of its components, with the shots in which that happens."""
    channel, components, uses = source
    paulis = [combine(channel.generators, error) for error in possible_errors(channel)]
    has_component = np.array([[pauli >> bit & 1 for pauli in paulis] for bit in components], _WORD)
    errors_per_use = 64 * words * float(1 - channel.probabilities[0])
    at_once = max(1, min(most_words // (words * len(components) or 1), int(_ERRORS_AT_ONCE / (errors_per_use + 1))))
    for done in range(0, uses, at_once):
        rows = np.zeros((len(components), min(at_once, uses - done) * words), _WORD)
        for places, errors in drawn_errors(channel, 64 * rows.shape[1], rng):
            in_word, bits = places >> 6, _BIT.take(places & 63)
            for row, has in zip(rows, has_component, strict=False):
                # No bit comes twice, so adding sets it, and numpy adds much faster than it does an XOR.
                np.add.at(row, in_word, bits if len(paulis) == 1 else bits * has.take(errors))
        yield from rows.reshape(len(components), min(at_once, uses - done), words).swapaxes(0, 1)


class _ActiveStates:
    """The different state vectors of the active qubits, as the columns of `_vectors`.

    Shot s has the column `_column_of[s]`, and `_sizes` counts the shots of each column.
    """

    def __init__(self, frame: Words, shots: int, rng: np.random.Generator) -> None:
        self._frame, self._shots, self._rng = frame, shots, rng
        self._start()

    def _start(self) -> None:
        self._vectors: Array = np.ones((1, 1), np.complex128)
        self._column_of, self._sizes = np.zeros(self._shots, np.intp), np.array([self._shots])

    def rotate(self, rotation: Rotation) -> None:
        pauli, angle, row, stabiliser = rotation
        negated = None
        if stabiliser is not None:
            self._vectors = np.concatenate([self._vectors, np.zeros_like(self._vectors)])
            if row is not None:
                self._frame[stabiliser] ^= self._frame[row]
        elif row is not None and self._frame[row].any():
            bits = np.unpackbits(self._frame[row].view(np.uint8), count=self._shots, bitorder="little")
            negated, originals = self._part(bits.view(np.bool_))
            if len(originals) > self._vectors.shape[1]:
                self._vectors = self._vectors.take(originals, axis=1)
        sources, factors = _action(pauli, np.arange(len(self._vectors)))
        turned = self._vectors.take(sources, axis=0)
        turned *= (-1j * math.sin(angle / 2) * factors)[:, None]
        if negated is not None:
            turned *= 1 - 2.0 * negated
        self._vectors *= math.cos(angle / 2)
        self._vectors += turned

    def measure(self, measurement: Measurement) -> None:
        halves = _halves(self._vectors, measurement.pauli, measurement.place)
        parts = halves.view(np.float64)
        norms = np.einsum("mjc,mjc->mc", parts, parts).reshape(2, -1, 2).sum(axis=2)
        of_one = norms[1] / norms.sum(axis=0)
        if (norms.min(axis=0) < _NEVER).all():
            results, originals = of_one > 0.5, np.arange(len(of_one))
            bits = results.take(self._column_of) if results.any() else None
        else:
            bits = self._rng.random(self._shots) < of_one.take(self._column_of)
            results, originals = self._part(bits)
        if bits is not None:
            row = np.zeros(8 * self._frame.shape[1], np.uint8)
            row[: -(-self._shots // 8)] = np.packbits(bits, bitorder="little")
            self._frame[measurement.destabiliser] ^= row.view(_WORD)
        if halves.shape[1] == 1:
            self._start()
        else:
            chosen = results.astype(np.intp)
            self._vectors = np.ascontiguousarray(halves[chosen, :, originals].T) / np.sqrt(norms[chosen, originals])

    def _part(self, bits: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], Indices]:
        """Give the shots that have a bit set columns of their own. Returns each column's bit, and its old column."""
        shots = np.flatnonzero(bits)
        columns = self._column_of.take(shots)
        leaving = np.bincount(columns, minlength=len(self._sizes))
        is_whole = leaving == self._sizes
        parted = np.flatnonzero((leaving > 0) & ~is_whole)
        if len(parted):
            new_column = np.arange(len(leaving))
            new_column[parted] = len(leaving) + np.arange(len(parted))
            self._column_of[shots] = new_column.take(columns)
            self._sizes[parted] -= leaving[parted]
            self._sizes = np.concatenate([self._sizes, leaving[parted]])
        has_bit = np.concatenate([is_whole, np.ones(len(parted), np.bool_)])
        return has_bit, np.concatenate([np.arange(len(leaving)), parted])


def _action(pauli: Pauli, entries: Indices) -> tuple[Indices, Array]:
    """For these entries of P|a>, the entry of |a> that each comes from, and its factor."""
    x, z, quarter_turns = pauli
    sources = entries ^ x
    return sources, UNITS.take((quarter_turns + 2 * overlap_parity(sources, z)) & 3)


def _halves(vectors: Array, pauli: Pauli, place: int) -> Array:
    """The vectors for both results of a measurement, in the basis that the compiler changes to, and not normalised."""
    x, z, _ = pauli
    entries = np.arange(len(vectors) // 2)
    entries += entries >> place << place  # those in which the measured qubit is 0
    if not x:
        entries |= overlap_parity(entries, z).astype(np.intp) << place
        return vectors.take(np.array([entries, entries ^ (1 << place)]), axis=0)
    partners, factors = _action(pauli, entries)
    halves = vectors.take(np.array([entries, partners]), axis=0)
    turned = halves[1] * factors[:, None]
    np.subtract(halves[0], turned, out=halves[1])
    halves[1] *= factors.conj()[:, None]
    halves[0] += turned
    return halves
