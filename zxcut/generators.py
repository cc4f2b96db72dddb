"""Seeded families of benchmark circuits. Each takes a number of qubits, a size and a seed."""

import math
import random
from collections.abc import Callable
from itertools import combinations

from zxcut.circuit.circuit import Circuit
from zxcut.errors import ZxcutError, quoted
from zxcut.limits import MAX_GATES, check_limit

__all__ = ["clifford_t", "hidden_shift", "iqp", "lattice", "pauli", "structured", "toffoli_chains"]

_QUBITS_OF = {"h": 1, "s": 1, "t": 1, "z": 1, "cx": 2, "cz": 2, "ccx": 3, "ccz": 3}
_EIGHTH_TURNS = ("", "t", "s", "s t", "z", "z t", "sdg", "tdg")


def structured(qubits: int, size: int, seed: int = 0, *, toffolis: bool = True) -> Circuit:
    """Make a circuit as in Appendix B of Sutcliffe and Kissinger (arXiv:2403.10964), between layers of Hadamards.

    Parameters
    ----------
    qubits : int
        At least 3, or 2 without Toffolis.
    size : int
        The number of components: T-CNOT-T sandwiches, Toffolis, CNOTs and phases.
    seed : int, default 0
        The same seed gives the same circuit.
    toffolis : bool, default True
        False leaves the Toffolis out.

    Returns
    -------
    Circuit
        A new Clifford+T circuit. It starts with a Hadamard on every qubit.

    Raises
    ------
    ZxcutError
        If an argument is out of range.
    LimitError
        If the circuit would be past a limit on size.

    Examples
    --------
    >>> zxcut.generators.structured(6, 20, seed=1).num_qubits
    6
    """
    circuit, rng = _begin(qubits, size, seed, min_qubits=3 if toffolis else 2, gates_each=2)
    for _ in range(size):
        [kind] = rng.choices(("sandwich", "cx", "phase", "ccx"), weights=(2, 2, 2, 3 if toffolis else 0))
        target, *others = rng.sample(range(qubits), min(qubits, 3))
        if kind == "sandwich":
            _add_sandwich(circuit, target, rng)
        elif kind == "phase":
            _add_t_power(circuit, target, rng.randrange(1, 8))
        else:
            circuit.add(kind, *others[: _QUBITS_OF[kind] - 1], target)
    return _hadamards(circuit)


def toffoli_chains(qubits: int, size: int, seed: int = 0) -> Circuit:
    """Make a circuit like the worked example of Sutcliffe and Kissinger, between layers of Hadamards.

    Its Toffolis come in chains, in which the target of one is a control of the next. Each is followed by a CNOT onto
    its first control. Between the chains lie T-CNOT-T sandwiches and phases.

    Parameters
    ----------
    qubits : int
        At least 3.
    size : int
        The number of components: Toffolis with their CNOTs, which are half of them, sandwiches and phases.
    seed : int, default 0
        The same seed gives the same circuit.

    Returns
    -------
    Circuit
        A new Clifford+T circuit. It starts with a Hadamard on every qubit.

    Raises
    ------
    ZxcutError
        If an argument is out of range.
    LimitError
        If the circuit would be past a limit on size.

    Examples
    --------
    >>> zxcut.generators.toffoli_chains(6, 12, seed=1).num_qubits
    6
    """
    circuit, rng = _begin(qubits, size, seed, min_qubits=3, gates_each=3)
    last_target = None
    for _ in range(size):
        [kind] = rng.choices(("ccx", "sandwich", "phase"), weights=(3, 2, 1))
        if kind == "ccx":
            drawn = rng.sample(range(qubits), 3)
            second, first, target = list(dict.fromkeys(drawn if last_target is None else [last_target, *drawn]))[:3]
            circuit.add("ccx", first, second, target).add("cx", _another(first, qubits, rng), first)
        elif kind == "sandwich":
            _add_sandwich(circuit, rng.randrange(qubits), rng)
        else:
            _add_t_power(circuit, rng.randrange(qubits), rng.randrange(1, 8))
        last_target = target if kind == "ccx" else None
    return _hadamards(circuit)


def hidden_shift(qubits: int, size: int, seed: int = 0) -> Circuit:
    """Make a hidden shift circuit, as in Bravyi and Gosset (arXiv:1601.07601). Its one outcome is the shift.

    Parameters
    ----------
    qubits : int
        Even, and at least 6.
    size : int
        The number of CCZ gates in each of the two oracles.
    seed : int, default 0
        The same seed gives the same circuit.

    Returns
    -------
    Circuit
        A new Clifford+T circuit. It starts with a Hadamard on every qubit.

    Raises
    ------
    ZxcutError
        If an argument is out of range.
    LimitError
        If the circuit would be past a limit on size.

    Examples
    --------
    >>> len(zxcut.sample(zxcut.generators.hidden_shift(8, 2), 100))
    1
    """
    circuit, rng = _begin(qubits, size, seed, min_qubits=6, gates_each=20)
    if qubits % 2:
        raise ZxcutError("a hidden shift circuit needs an even number of qubits")
    half = qubits // 2
    oracle = [
        (name, rng.sample(range(half), _QUBITS_OF[name]))
        for _ in range(size)
        for name in ("ccz", *rng.choices(("z", "cz"), k=9))
    ]
    for offset in (0, half):
        for name, operands in oracle:
            circuit.add(name, *(qubit + offset for qubit in operands))
        for qubit in range(half):
            circuit.add("cz", qubit, qubit + half)
        _hadamards(circuit)
        if offset == 0:  # between Hadamards, these Z gates are the shift
            for qubit in range(qubits):
                if rng.random() < 0.5:
                    circuit.add("z", qubit)
    return circuit


def iqp(qubits: int, size: int, seed: int = 0) -> Circuit:
    """Make powers of T and of controlled S, between layers of Hadamards.

    Parameters
    ----------
    qubits : int
        At least 1.
    size : int
        The per cent of pairs of qubits that get a power of controlled S, from 0 to 100.
    seed : int, default 0
        The same seed gives the same circuit.

    Returns
    -------
    Circuit
        A new Clifford+T circuit. It starts with a Hadamard on every qubit.

    Raises
    ------
    ZxcutError
        If an argument is out of range.
    LimitError
        If the circuit would be past a limit on size.

    Examples
    --------
    >>> zxcut.generators.iqp(10, 50).num_qubits
    10
    """
    circuit, rng = _begin(qubits, size, seed, min_qubits=1, gates_each=0)
    if size > 100:
        raise ZxcutError("the size of an IQP circuit is a percentage of its pairs, so at most 100")
    check_limit(qubits * (qubits - 1) // 2, MAX_GATES // 4, "pairs")
    for qubit in range(qubits):
        _add_t_power(circuit, qubit, rng.randrange(8))
    for a, b in combinations(range(qubits), 2):
        if 100 * rng.random() < size:
            power = rng.randint(1, 3)
            _add_t_power(circuit, a, power)
            _add_t_power(circuit, b, power)
            _add_t_power(circuit.add("cx", a, b), b, 8 - power)
            circuit.add("cx", a, b)
    return _hadamards(circuit)


def pauli(qubits: int, size: int, seed: int = 0) -> Circuit:
    """Make exponentials of Pauli strings of weight 2 to 4, at odd multiples of pi/4, on a cluster state.

    Parameters
    ----------
    qubits : int
        At least 2.
    size : int
        The number of exponentials, which is the T-count.
    seed : int, default 0
        The same seed gives the same circuit.

    Returns
    -------
    Circuit
        A new Clifford+T circuit. It starts with a Hadamard on every qubit.

    Raises
    ------
    ZxcutError
        If an argument is out of range.
    LimitError
        If the circuit would be past a limit on size.

    Examples
    --------
    >>> zxcut.generators.pauli(10, 12).t_count()
    12
    """
    circuit, rng = _begin(qubits, size, seed, min_qubits=2, gates_each=15)
    for qubit in range(qubits - 1):
        circuit.add("cz", qubit, qubit + 1)
    for _ in range(size):
        support = rng.sample(range(qubits), rng.randint(2, min(qubits, 4)))
        basis = [(name, [qubit]) for qubit in support for name in rng.choice(((), ("h",), ("sdg", "h")))]
        ladder = [("cx", [qubit, support[-1]]) for qubit in support[:-1]]
        for name, operands in [*basis, *ladder]:
            circuit.add(name, *operands)
        _add_t_power(circuit, support[-1], rng.randrange(1, 8, 2))
        for name, operands in reversed([*basis, *ladder]):
            circuit.add("s" if name == "sdg" else name, *operands)
    return circuit


def lattice(qubits: int, size: int, seed: int = 0) -> Circuit:
    """Make layers of CZ gates on a near-square grid, each followed by random one-qubit gates.

    Parameters
    ----------
    qubits : int
        At least 1.
    size : int
        The number of layers.
    seed : int, default 0
        The same seed gives the same circuit.

    Returns
    -------
    Circuit
        A new Clifford+T circuit. It starts with a Hadamard on every qubit.

    Raises
    ------
    ZxcutError
        If an argument is out of range.
    LimitError
        If the circuit would be past a limit on size.

    Examples
    --------
    >>> zxcut.generators.lattice(9, 4).num_qubits
    9
    """
    circuit, rng = _begin(qubits, size, seed, min_qubits=1, gates_each=qubits)
    width = math.isqrt(qubits - 1) + 1
    for layer in range(size):
        # The layers go round four patterns: across and down from even places, then across and down from odd ones.
        start, goes_down = divmod(layer % 4, 2)
        for qubit in range(qubits):
            row, column = divmod(qubit, width)
            partner, place = (qubit + width, row) if goes_down else (qubit + 1, column)
            is_on_grid = partner < qubits and (goes_down or column + 1 < width)
            if is_on_grid and place % 2 == start:
                circuit.add("cz", qubit, partner)
        for qubit in range(qubits):
            for name in rng.choice(("h", "t", "t h", "s h")).split():
                circuit.add(name, qubit)
    return _hadamards(circuit)


def clifford_t(qubits: int, size: int, seed: int = 0) -> Circuit:
    """Make T gates, with ten random gates of H, S and CNOT before each.

    Parameters
    ----------
    qubits : int
        At least 2.
    size : int
        The number of T gates.
    seed : int, default 0
        The same seed gives the same circuit.

    Returns
    -------
    Circuit
        A new Clifford+T circuit. It starts with a Hadamard on every qubit.

    Raises
    ------
    ZxcutError
        If an argument is out of range.
    LimitError
        If the circuit would be past a limit on size.

    Examples
    --------
    >>> zxcut.generators.clifford_t(5, 20)
    <Circuit of 5 qubits and 225 gates>
    """
    circuit, rng = _begin(qubits, size, seed, min_qubits=2, gates_each=11)
    for _ in range(size):
        for name in (*rng.choices(("h", "s", "cx", "cx"), k=10), "t"):
            circuit.add(name, *rng.sample(range(qubits), _QUBITS_OF[name]))
    return circuit


FAMILIES: dict[str, Callable[[int, int, int], Circuit]] = {
    family.__name__: family for family in (clifford_t, hidden_shift, iqp, lattice, pauli, structured, toffoli_chains)
}


def _begin(qubits: int, size: int, seed: int, min_qubits: int, gates_each: int) -> tuple[Circuit, random.Random]:
    """Check the arguments, and start with Hadamards. For the limit, a unit of size is about `gates_each` gates."""
    circuit = Circuit(qubits)
    if qubits < min_qubits:
        raise ZxcutError(f"this family needs at least {min_qubits} qubits, not {qubits}")
    if not isinstance(size, int) or size < 0 or not isinstance(seed, int):
        raise ZxcutError(f"the size and the seed are whole numbers, not {quoted(size)} and {quoted(seed)}")
    check_limit(gates_each * size, MAX_GATES, "gates")
    return _hadamards(circuit), random.Random(seed)


def _hadamards(circuit: Circuit) -> Circuit:
    for qubit in range(circuit.num_qubits):
        circuit.add("h", qubit)
    return circuit


def _another(qubit: int, qubits: int, rng: random.Random) -> int:
    return (qubit + rng.randrange(1, qubits)) % qubits


def _add_sandwich(circuit: Circuit, target: int, rng: random.Random) -> None:
    circuit.add("t", target)
    for _ in range(rng.randint(1, 3)):
        circuit.add("cx", _another(target, circuit.num_qubits, rng), target).add("t", target)


def _add_t_power(circuit: Circuit, qubit: int, eighths: int) -> None:
    for name in _EIGHTH_TURNS[eighths].split():
        circuit.add(name, qubit)
