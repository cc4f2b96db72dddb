"""Circuits of the kinds that optimisers are compared on: reversible arithmetic, and random Clifford+T."""

import random
from itertools import product

from zxcut import Circuit
from zxcut.algebra.phase import from_eighths
from zxcut.circuit.circuit import assemble
from zxcut.circuit.gates import Gate, phase_gates
from zxcut.circuit.primitives import CNOT, CZ, HADAMARD, NOT, lower


def in_clifford_t(circuit):
    """With each Toffoli written out, so that every tool starts from the same gates."""
    gates = []
    for kind, a, b in lower(circuit.gates, circuit.num_qubits).primitives:
        if kind in (CNOT, CZ):
            gates.append(Gate("x" if kind == CNOT else "z", (a, b), (), "1"))
        else:
            gates += (
                [Gate("h" if kind == HADAMARD else "x", (a,))]
                if kind in (HADAMARD, NOT)
                else phase_gates(a, from_eighths(b))
            )
    return assemble(circuit.num_qubits, gates)


def adder(bits):
    """The ripple-carry adder of Cuccaro and others."""
    circuit, triples = Circuit(2 * bits + 2), [(low, low + 1, low + 2) for low in range(0, 2 * bits, 2)]
    for carry, b, a in triples:
        circuit.cx(a, b).cx(a, carry).ccx(carry, b, a)
    circuit.cx(2 * bits, 2 * bits + 1)
    for carry, b, a in reversed(triples):
        circuit.ccx(carry, b, a).cx(a, carry).cx(carry, b)
    return circuit


def ladder(circuit, controls, spare, target):
    """A NOT with many controls, by way of spare qubits that are |0>."""
    steps = list(zip([controls[0], *spare], controls[1:], [*spare[: len(controls) - 2], target], strict=False))
    for step in (*steps, *steps[-2::-1]):
        circuit.ccx(*step)
    return circuit


def many_controls(controls):
    return ladder(Circuit(2 * controls - 1), range(controls), range(controls, 2 * controls - 2), 2 * controls - 2)


def incrementer(bits):
    circuit = Circuit(2 * bits - 3)
    for top in range(bits - 1, 1, -1):
        ladder(circuit, range(top), range(bits, 2 * bits - 3), top)
    return circuit.cx(0, 1).x(0)


def grover(bits, rounds):
    circuit, rng = Circuit(2 * bits - 3), random.Random(bits)
    marked = [qubit for qubit in range(bits) if rng.random() < 0.5]
    for flipped in [marked, range(bits)] * rounds:
        for qubit in range(bits):
            circuit.h(qubit)
        for qubit in flipped:
            circuit.x(qubit)
        ladder(circuit.h(bits - 1), range(bits - 1), range(bits, 2 * bits - 3), bits - 1).h(bits - 1)
        for qubit in flipped:
            circuit.x(qubit)
    return circuit


def polynomial_product(bits):
    """Of two polynomials over GF(2), modulo x^bits + 1."""
    circuit = Circuit(3 * bits)
    for i, j in product(range(bits), repeat=2):
        circuit.ccx(i, bits + j, 2 * bits + (i + j) % bits)
    return circuit


def random_gates(qubits, gates, seed=0, **shares):
    rng, circuit = random.Random(seed), Circuit(qubits)
    for name in rng.choices(list(shares), list(shares.values()), k=gates):
        circuit.add(name, *rng.sample(range(qubits), 1 + name.count("c")))
    return circuit


BENCHMARK = {
    "adder, 10 bits": lambda: adder(10),
    "NOT with 12 controls": lambda: many_controls(12),
    "incrementer, 8 bits": lambda: incrementer(8),
    "Grover, 6 bits, 3 rounds": lambda: grover(6, 3),
    "polynomial product, 5 bits": lambda: polynomial_product(5),
    "polynomial product, 7 bits": lambda: polynomial_product(7),
    "random Toffoli and CNOT": lambda: random_gates(14, 90, ccx=1, cx=2),
    "random CNOT and T": lambda: random_gates(10, 500, cx=7, t=3),
    "random Clifford+T": lambda: random_gates(14, 1200, cx=5, h=1.5, s=1, t=2.5),
}
