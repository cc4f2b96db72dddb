"""Neighbouring gates merged into blocks, which are the steps of alternating cancellation.

A block of two wires is the unit that a compiler resynthesises, so the blocks of its input and its output mostly match
one for one, however different their gates are.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zxcut.circuit.gates import Gate
from zxcut.circuit.matrices import Matrix, gate_matrix

_PROJECTORS = {"0": np.diag([1 + 0j, 0]), "1": np.diag([0j, 1])}

# A bound on the rounding that one gate brings, in operator norm: that of its angles, its matrix and one product.
GATE_ERROR = 1e-14
# Wires. The gates of the table have no more, apart from controls.
WIDEST_MATRIX = 4
# A block this near to a product of one-wire gates, in Frobenius norm, is taken for that product.
_NEARLY_A_PRODUCT = 1e-9
_SWAP_ROWS = [0, 2, 1, 3]

# A one-wire matrix by rows. Python multiplies these several times as fast as numpy does.
_Entries = tuple[complex, complex, complex, complex]
_IDENTITY: _Entries = (1, 0, 0, 1)


class WideGate(NamedTuple):
    """A gate too wide for a cluster, such as a NOT with 30 controls. With `inverted`, it stands for its inverse.

    It can only be matched with an equal gate. One with a single target is the identity plus a tensor product: a
    projector for each control, and its own matrix less the identity. Two such gates are equal if those products are,
    wire by wire, however each gate spells its wires.
    """

    gate: Gate
    inverted: bool

    def matrix(self) -> Matrix:
        """It is large, and so is made only when it is needed."""
        return self._oriented(gate_matrix(self.gate))

    def terms(self) -> list[Matrix] | None:
        """A matrix for each wire, whose product is the gate less the identity. None if it has several targets."""
        name, qubits, phases, controls = self.gate
        targets = qubits[len(controls) :]
        if len(targets) > 1:
            return None
        bare = self._oriented(gate_matrix(Gate(name, targets, phases)))
        own, terms = bare - np.eye(len(bare)), [_PROJECTORS[state] for state in controls]
        return [*terms, own] if targets else [*terms[:-1], own.item() * terms[-1]]

    def _oriented(self, matrix: Matrix) -> Matrix:
        return matrix.conj().T if self.inverted else matrix


def distance_between(first: Sequence[Matrix], second: Sequence[Matrix]) -> float:
    """A bound on the operator norm of the difference of two tensor products."""
    sizes = [[float(np.linalg.norm(term, 2)) for term in terms] for terms in (first, second)]
    size, other_size = map(math.prod, sizes)
    if not size or not other_size:
        return size + other_size
    apart, turn = 0.0, 1 + 0j
    for term, norm, other, other_norm in zip(first, sizes[0], second, sizes[1], strict=True):
        phase = np.exp(1j * np.angle(np.vdot(term, other)))
        apart += float(np.linalg.norm(phase * term / norm - other / other_norm))
        turn *= phase
    return other_size * apart + abs(other_size * turn - size)


class Factors(NamedTuple):
    """A block that entangles nothing: a matrix on each wire, and then perhaps a swap."""

    first: Matrix
    second: Matrix
    swaps: bool


@dataclass(slots=True)
class GateBlock:
    """Some neighbouring gates of one circuit, multiplied into one matrix on a few wires.

    `places` are those of its gates. `error` bounds how far the matrix, or the factors, are from their product.
    """

    wires: tuple[int, ...]
    places: list[int]
    matrix: Matrix | None = None
    wide: WideGate | None = None  # in place of a matrix
    factors: Factors | None = None
    error: float = 0.0
    strength: float = math.inf  # of a two-wire block: its Frobenius distance from a product, with or without a swap


def gate_blocks(gates: Sequence[Gate], inverted: bool = False) -> list[GateBlock]:
    """The gates merged into blocks, in an order in which they can be applied.

    With `inverted`, each gate stands for its inverse.
    """
    merger = _Merger(inverted)
    for place, gate in enumerate(gates):
        merger.add(place, gate)
    return merger.finish()


class _Merger:
    """A gate on one wire waits for the next gate on two, and goes into its block."""

    def __init__(self, inverted: bool) -> None:
        self._inverted = inverted
        self._blocks: list[GateBlock] = []
        self._waiting: dict[int, tuple[_Entries, list[int]]] = {}
        self._last_block: dict[int, GateBlock] = {}
        # A layer is a two-wire gate with what waited for it. All layers are multiplied out at once, at the end.
        self._layers: list[tuple[GateBlock, Matrix, _Entries, _Entries]] = []
        self._matrices: dict[object, Matrix] = {}
        self._entries: dict[object, _Entries] = {}

    def add(self, place: int, gate: Gate) -> None:
        if len(gate.qubits) == 1:
            self._wait(place, gate)
        elif len(gate.qubits) == 2:
            self._add_layer(place, gate)
        else:
            for wire in gate.qubits:
                self._flush(wire)
            block = self._open(gate.qubits, [place])
            if len(gate.qubits) <= WIDEST_MATRIX:
                block.matrix = self._matrix(gate)
            else:
                block.wide = WideGate(gate, self._inverted)

    def finish(self) -> list[GateBlock]:
        for wire in list(self._waiting):
            self._flush(wire)
        for block in self._blocks:
            block.error = GATE_ERROR * len(block.places)
        if self._layers:
            self._multiply_layers()
            _find_factors([block for block in self._blocks if len(block.wires) == 2])
        return self._blocks

    def _wait(self, place: int, gate: Gate) -> None:
        if (entries := self._entries.get(key := _key(gate))) is None:
            (a, b), (c, d) = self._matrix(gate).tolist()
            entries = self._entries[key] = a, b, c, d
        (wire,) = gate.qubits
        if (waiting := self._waiting.get(wire)) is None:
            self._waiting[wire] = entries, [place]
            return
        (a, b, c, d), ((e, f, g, h), places) = entries, waiting
        places.append(place)
        self._waiting[wire] = (a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h), places

    def _add_layer(self, place: int, gate: Gate) -> None:
        block, matrix = self._last_block.get(gate.qubits[0]), self._matrix(gate)
        if block is None or len(block.wires) != 2 or block is not self._last_block.get(gate.qubits[1]):
            block = self._open(gate.qubits, [])
        elif block.wires != gate.qubits:
            matrix = matrix.take(_SWAP_ROWS, 0).take(_SWAP_ROWS, 1)
        first, first_places = self._waiting.pop(block.wires[0], (_IDENTITY, []))
        second, second_places = self._waiting.pop(block.wires[1], (_IDENTITY, []))
        block.places += [*first_places, *second_places, place]
        self._layers.append((block, matrix, first, second))

    def _flush(self, wire: int) -> None:
        if wire in self._waiting:
            entries, places = self._waiting.pop(wire)
            self._open((wire,), places).matrix = np.array(entries).reshape(2, 2)

    def _open(self, wires: tuple[int, ...], places: list[int]) -> GateBlock:
        block = GateBlock(wires, places)
        self._blocks.append(block)
        for wire in wires:
            self._last_block[wire] = block
        return block

    def _matrix(self, gate: Gate) -> Matrix:
        if (matrix := self._matrices.get(key := _key(gate))) is None:
            matrix = gate_matrix(gate)
            matrix = self._matrices[key] = matrix.conj().T if self._inverted else matrix
        return matrix

    def _multiply_layers(self) -> None:
        blocks, gates, firsts, seconds = zip(*self._layers, strict=True)
        before = np.array(firsts).reshape(-1, 2, 1, 2, 1) * np.array(seconds).reshape(-1, 1, 2, 1, 2)
        for block, layer in zip(blocks, np.array(gates) @ before.reshape(-1, 4, 4), strict=True):
            block.matrix = layer if block.matrix is None else layer.dot(block.matrix)


def _key(gate: Gate) -> object:
    """Equal for most gates with one matrix. Readers share one tuple among equal angles, which are slow to hash."""
    return gate.name, gate.controls, id(gate.phases)


def _find_factors(blocks: list[GateBlock]) -> None:
    matrices = np.array([block.matrix for block in blocks])
    for swaps in (False, True):
        firsts, seconds, distances = nearest_products(matrices[:, _SWAP_ROWS] if swaps else matrices)
        for number, (block, distance) in enumerate(zip(blocks, distances.tolist(), strict=True)):
            block.strength = min(block.strength, distance)
            if distance < _NEARLY_A_PRODUCT:
                block.factors = Factors(firsts[number], seconds[number], swaps)
                block.error += distance


def nearest_products(matrices: Matrix) -> tuple[Matrix, Matrix, NDArray[np.float64]]:
    """For a stack of two-wire unitaries, a factor on each wire, and the Frobenius distance from their product.

    With a row for each entry of the first factor, a product has rank one. The factors are good only near a product.
    """
    regrouped = matrices.reshape(-1, 2, 2, 2, 2).transpose(0, 1, 3, 2, 4).reshape(-1, 4, 4)
    longest_rows = regrouped[np.arange(len(matrices)), np.linalg.norm(regrouped, axis=2).argmax(axis=1)]
    firsts = np.einsum("nij,nj->ni", regrouped, longest_rows.conj())
    seconds = np.einsum("nij,ni->nj", regrouped, firsts.conj())
    seconds *= np.sqrt(2) / np.linalg.norm(seconds, axis=1, keepdims=True)
    firsts = np.einsum("nij,nj->ni", regrouped, seconds.conj()) / 2
    distances = np.linalg.norm(regrouped - firsts[:, :, None] * seconds[:, None], axis=(1, 2))
    return firsts.reshape(-1, 2, 2), seconds.reshape(-1, 2, 2), distances
