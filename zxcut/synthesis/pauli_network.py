"""Gates for a `RotationForm`, by a greedy search for few two-qubit gates.

The circuit is peeled off from its end. A Clifford gate that is peeled off conjugates all the Pauli strings that are
left, both the axes of the rotations and the tableau. A rotation can be peeled off once no later one anticommutes with
it and its string has the *weight* 1, that is, acts on one qubit. Last, the tableau is brought to the identity.

Up to gates on one qubit there are nine Cliffords on a pair: the Pauli t on one qubit, controlled by the Pauli s on the
other. Each step takes the one that most lowers a weighted sum of the logarithms of all the weights, among those that
shorten the next rotation. The frame is that of Schmitz and others (arXiv:2103.08602). The tableau is reduced one qubit
at a time, the cheapest first, as by Bravyi, Shaydulin, Hu and Maslov (arXiv:2105.02291).
"""

from fractions import Fraction
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zxcut.algebra.gf2 import bit_matrix
from zxcut.algebra.phase import Phase, from_eighths
from zxcut.circuit.gates import Gate
from zxcut.synthesis.permutations import after_permutation
from zxcut.synthesis.rotations import Rotation, RotationForm, later_anticommuting

Indices = NDArray[np.intp]
Floats = NDArray[np.floating[Any]]

# A letter is a number with a bit for X and a bit for Z.
_X, _Z, _Y = _PAULIS = 1, 2, 3
_ANTICOMMUTES = np.array([[0, 0, 0, 0], [0, 0, 1, 1], [0, 1, 0, 1], [0, 1, 1, 0]], np.uint8)
# For each of the three Paulis, whether a letter is that, and whether it anticommutes with that.
_IS, _IS_ANTICOMMUTING = np.eye(4, dtype=np.float32)[1:], _ANTICOMMUTES[1:].astype(np.float32)

# A rotation counts for this share less with each later one that it must wait for, and the tableau for a fixed share.
DECAY, TABLEAU_SHARE = 0.85, 0.3
# A step looks at no more than these, which keeps its cost bounded.
_MOST_QUBITS_WEIGHED, _MOST_ROTATIONS_WEIGHED = 32, 512
_FINISHED = 1 << 40


def _conjugation(images: str) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
    """What G† P G is for I, X, Z and Y: each letter, and whether it is negated."""
    words = ["I", *images.split()]
    return np.array(["IXZY".index(own[-1]) for own in words], np.uint8), np.array([own[0] == "-" for own in words])


_ON_ONE_QUBIT = {
    name: _conjugation(images)
    for name, images in {
        "h": "Z X -Y",
        "s": "-Y Z X",
        "sx": "X Y -Z",
        "x": "X -Z -Y",
        "z": "-X Z -Y",
        "y": "-X -Z Y",
    }.items()
}
_TURNING = {(_X, _Z): "h", (_Z, _X): "h", (_Y, _X): "s", (_Y, _Z): "sx"}


def _controlled(target: int) -> tuple[NDArray[np.uint8], NDArray[np.uint8], NDArray[np.bool_], Indices]:
    """For a CNOT or a CZ, by 4 times the control's letter plus the target's: the new letters, sign and growth."""
    before = first, second = np.divmod(np.arange(16, dtype=np.uint8), 4)
    from_first, from_second = _ANTICOMMUTES[_Z, first], _ANTICOMMUTES[target, second]
    is_negated = (from_first & from_second == 1) & (((first == _Y) == (second == _Y)) == (target == _X))
    after = first ^ _Z * from_second, second ^ target * from_first
    return *after, is_negated, np.count_nonzero(after, axis=0) - np.count_nonzero(before, axis=0)


_ON_TWO_QUBITS = {_X: _controlled(_X), _Z: _controlled(_Z)}

# The half gates that it takes to clear one qubit from the images of an X and a Z, by 4 times one letter plus the other.
_CLEARING = np.array([3 if _ANTICOMMUTES[x, z] else 2 * bool(x | z) for x, z in product(range(4), repeat=2)], np.uint8)


@cache
def _clears() -> NDArray[np.bool_]:
    """By s, t, and such pairs of letters on the two qubits, whether that gate lowers their cost."""
    pairs = np.arange(16)
    spread = (4 * _ANTICOMMUTES[1:, pairs >> 2] + _ANTICOMMUTES[1:, pairs & 3]).astype(np.intp)
    s, t, first, second = np.ix_(np.arange(3), np.arange(3), pairs, pairs)
    after = _CLEARING[first ^ (s + 1) * spread[t, second]] + _CLEARING[second ^ (t + 1) * spread[s, first]]
    lowers: NDArray[np.bool_] = after < _CLEARING[first] + _CLEARING[second]
    return lowers


@cache
def _on_different_qubits(count: int) -> NDArray[np.bool_]:
    return np.tile(~np.eye(count, dtype=bool), (3, 3))


def synthesise(form: RotationForm, decay: float = DECAY, tableau_share: float = TABLEAU_SHARE) -> list[Gate]:
    """Gates that equal it, if its Clifford is taken to have the global phase of those that fail `is_rotation`."""
    network = _Network(form)
    network.peel_rotations(decay, tableau_share)
    sources = network.peel_clifford()
    return after_permutation(sources, [*network.first_gates(form.phase), *reversed(network.peeled)])


def is_rotation(gate: Gate) -> bool:
    return bool(gate.phases) or gate.name in ("t", "tdg")


class _Network:
    """What is left of the unitary, with a column of `letters` for each string: the rotations, and then the tableau."""

    def __init__(self, form: RotationForm) -> None:
        self.peeled: list[Gate] = []
        self._eighths = 0  # of the global phase
        self._rotations, qubits = [*form.paulis, *form.rotations], form.qubits
        strings = [*(rotation.axis for rotation in self._rotations), *form.tableau]
        x, z = (bit_matrix([string[part] for string in strings], qubits) for part in (0, 1))
        self._letters = np.ascontiguousarray((x + 2 * z).T)
        self._is_negative = np.array([string.is_negative for string in strings], bool)
        self._tableau = np.arange(len(self._rotations), len(strings))
        # What the logarithm of each weight gains with one more qubit, and loses with one fewer.
        self._rise = np.log1p(1 / np.maximum(np.arange(qubits + 1), 1)).astype(np.float32)
        self._fall = np.roll(self._rise, 1)
        self._weights = np.count_nonzero(self._letters, axis=0)
        self._symbolic_paulis = len(form.paulis)

    def peel_rotations(self, decay: float, tableau_share: float) -> None:
        letters, count = self._letters, len(self._rotations)
        if count == self._symbolic_paulis:
            return
        waits = np.array(later_anticommuting([own.axis for own in self._rotations], len(letters)), np.int64)
        waits[: self._symbolic_paulis] = _FINISHED
        weights, left = self._weights[:count], count - self._symbolic_paulis
        while left:
            front = np.flatnonzero(waits == 0)
            least = (front_weights := weights[front]).min()
            if least > 1:
                weighed = np.flatnonzero(waits < _FINISHED // 2)[-_MOST_ROTATIONS_WEIGHED:]
                importance = np.concatenate((decay ** waits[weighed], np.full(len(self._tableau), tableau_share)))
                weighed = np.concatenate((weighed, self._tableau))
            while least > 1:
                self._shorten_one_of(front[front_weights == least][-_MOST_ROTATIONS_WEIGHED:], weighed, importance)
                least = (front_weights := weights[front]).min()
            for column in front[front_weights == 1].tolist():
                qubit = int(letters[:, column].argmax())
                self._peel_rotation(self._rotations[column], column, qubit)
                waits -= letters[qubit, :count] & _X
                waits[column] = _FINISHED
                left -= 1

    def _shorten_one_of(self, columns: Indices, weighed: Indices, importance: Floats) -> None:
        shortest = self._letters[:, columns]
        qubits = np.flatnonzero(shortest.any(axis=1))
        if len(qubits) > _MOST_QUBITS_WEIGHED:
            shortest = shortest[:, -1:]
            qubits = np.flatnonzero(shortest)[:_MOST_QUBITS_WEIGHED]
        shortest, size = shortest[qubits], 3 * len(qubits)
        shortens = _IS.take(shortest, 1).reshape(size, -1) @ _IS_ANTICOMMUTING.take(shortest, 1).reshape(size, -1).T
        self._peel_best(qubits, shortens > 0, weighed, importance)

    def _peel_best(
        self, qubits: Indices, allowed: NDArray[np.bool_], weighed: Indices, importance: Floats | float
    ) -> None:
        """`allowed` is by s and its qubit, and by t and its qubit.

        Where a string anticommutes with t, its letter on the other qubit is multiplied by s: it comes if it was I, and
        goes if it was s. So the changes that all the gates make are one product of matrices, plus its transpose.
        """
        letters, weights, count = self._letters[qubits].take(weighed, 1), self._weights[weighed], len(qubits)
        rise, fall = ((own[weights] * importance).astype(np.float32) for own in (self._rise, self._fall))
        on_first = ((letters == 0) * rise - _IS.take(letters, 1) * fall).reshape(3 * count, -1)
        changes = on_first @ _IS_ANTICOMMUTING.take(letters, 1).reshape(3 * count, -1).T
        best = int(np.where(allowed & _on_different_qubits(count), changes + changes.T, np.inf).argmin())
        (s, first), (t, second) = (divmod(own, count) for own in divmod(best, 3 * count))
        self._peel_controlled(int(qubits[first]), _PAULIS[s], int(qubits[second]), _PAULIS[t])

    def _peel_controlled(self, control: int, s: int, target: int, t: int) -> None:
        if s != _Z and (t == _Z or (s == _X and t == _Y)):
            control, s, target, t = target, t, control, s
        self._turn(control, s, _Z)
        if t == _Y:
            self._turn(target, _Y, _X)
            t = _X
        letters = self._letters
        pairs = 4 * letters[control] + letters[target]
        first, second, is_negated, growth = _ON_TWO_QUBITS[t]
        letters[control], letters[target] = first.take(pairs), second.take(pairs)
        self._is_negative ^= is_negated.take(pairs)
        self._weights += growth.take(pairs)
        self.peeled.append(Gate("x" if t == _X else "z", (control, target), (), "1"))

    def _peel(self, name: str, qubit: int) -> None:
        images, is_negated = _ON_ONE_QUBIT[name]
        self._is_negative ^= is_negated.take(self._letters[qubit])
        self._letters[qubit] = images.take(self._letters[qubit])
        self.peeled.append(Gate(name, (qubit,)))

    def _turn(self, qubit: int, letter: int, wanted: int) -> None:
        if letter != wanted:
            self._peel(_TURNING[letter, wanted], qubit)

    def _peel_rotation(self, rotation: Rotation, column: int, qubit: int) -> None:
        """About -Z, it is the opposite rotation with a global phase. Only T gates use that, as it adds up exactly."""
        self._turn(qubit, int(self._letters[qubit, column]), _Z)
        angle = rotation.angle
        if type(angle) is Fraction and angle.denominator == 4:
            gates = [Gate("t" if (angle.numerator > 0) != self._is_negative[column] else "tdg", (qubit,))]
            self._eighths += angle.numerator if self._is_negative[column] else 0
        else:
            if self._is_negative[column]:
                self._peel("x", qubit)
            gates = [Gate("p", (qubit,), (angle,))]
        if flips := rotation.flips:
            gates = [Gate("rx", (qubit,), (flips,)), *gates, Gate("rx", (qubit,), (-flips,))]
        self.peeled += gates

    def peel_clifford(self) -> list[int]:
        """Leaves a permutation, and returns for each qubit the one whose state it takes."""
        letters, first = self._letters, len(self._rotations)
        sources, left = [0] * len(letters), np.arange(len(letters))
        while len(left):
            costs = _CLEARING.take(4 * letters[:, first + 2 * left] + letters[:, first + 2 * left + 1]).sum(axis=0)
            chosen = costs == _CLEARING.max()  # those that are on one qubit already
            chosen[costs.argmin()] = True
            for source in left[chosen].tolist():
                sources[self._isolate(first + 2 * source)] = source
            left = left[~chosen]
        return sources

    def _isolate(self, column: int) -> int:
        """Make the images of one qubit's X and Z, which start at this column, X and Z on one qubit. Returns that."""
        letters = self._letters
        while True:
            pairs = 4 * letters[:, column] + letters[:, column + 1]
            qubits = np.flatnonzero(pairs)
            if len(qubits) == 1:
                break
            if len(qubits) > _MOST_QUBITS_WEIGHED:  # one on which the two anticommute must be among them
                qubits = qubits[np.argsort(_CLEARING[pairs[qubits]], kind="stable")[-_MOST_QUBITS_WEIGHED:]]
            own, size = pairs[qubits], 3 * len(qubits)
            allowed = _clears()[:, :, own[:, None], own].transpose(0, 2, 1, 3).reshape(size, size)
            self._peel_best(qubits, allowed, self._tableau, 1.0)
        qubit = int(qubits[0])
        self._turn(qubit, int(letters[qubit, column + 1]), _Z)
        self._turn(qubit, int(letters[qubit, column]), _X)
        if flipped := _Z * int(self._is_negative[column]) + _X * int(self._is_negative[column + 1]):
            self._peel("ixzy"[flipped], qubit)
        return qubit

    def first_gates(self, phase: Phase) -> list[Gate]:
        """The rotations by symbolic multiples of pi, and the global phase.

        A rotation by k pi is its string to the power k, and each letter of that is e^(ik pi/2) times a rotation.
        """
        gates: list[Gate] = []
        phase += from_eighths(self._eighths)
        for column, (_, k, flips) in enumerate(self._rotations[: self._symbolic_paulis]):
            acting = [(qubit, letter) for qubit, letter in enumerate(self._letters[:, column].tolist()) if letter]
            gates += [Gate("r" + "ixzy"[letter], (qubit,), (k,)) for qubit, letter in acting]
            phase += k * (Fraction(len(acting), 2) + int(self._is_negative[column]) + flips)
        return [*gates, Gate("gphase", (), (phase,))] if phase else gates
