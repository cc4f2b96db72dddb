"""Helpers that tests of several layers share."""

import os
import random
from pathlib import Path

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

from zxcut import Circuit, Scalar
from zxcut.calculus.adjacency_matrix import MatrixEditor
from zxcut.calculus.multigraph import MultigraphEditor

ROOT = Path(__file__).parents[1]
EXAMPLES_FACTOR = int(os.environ.get("ZXCUT_EXAMPLES_FACTOR", "1"))
STRATEGIES = ("auto", "contract", "cuts", "tiered", "parametric", "bss", "cats")
# Each copies a graph-like diagram's editor into one of the two storages.
STORAGES = (MultigraphEditor.copy, MatrixEditor)


def examples(count):
    return settings(max_examples=count * EXAMPLES_FACTOR)


def strings(length, alphabet="01+-"):
    return st.text(alphabet, min_size=length, max_size=length)


def assert_close(found, expected, terms=0):
    """Relative, scalar included, however small the numbers.

    Where the reference is a sum that may cancel, `terms` is their size, and allows for its own rounding.
    """
    if terms and isinstance(found, Scalar) and found.frexp()[1] < -1000:  # too small for a float, and for the reference
        found = 0
    found, expected = (np.asarray(x if isinstance(x, np.ndarray) else complex(x)) for x in (found, expected))
    assert found.shape == expected.shape
    assert np.abs(found - expected).max() <= 1e-9 * np.abs(expected).max() + 1e-14 * terms, f"{found} != {expected}"


def layered(qubits, layers, seed=0):
    """A deep circuit in which no T gate cancels: H and T on a random qubit, then a random CNOT."""
    rng, circuit = random.Random(seed), Circuit(qubits)
    for _ in range(layers):
        a, b = rng.sample(range(qubits), 2)
        circuit.add("h", a).add("t", a).add("cx", a, b)
    return circuit


def padded(circuit, qubits=40):
    """The same gates among idle qubits, too many for a state vector, so that the engine must reduce and contract."""
    wide = Circuit(qubits)
    for name, operands, phases, controls in circuit.gates:
        on = {state: [q for q, own in zip(operands, controls, strict=False) if own == state] for state in "01"}
        wide.add(name, *operands[len(controls) :], phases=phases, controls=on["1"], negative_controls=on["0"])
    return wide


def brickwork(qubits, layers=3):
    """A chain of bounded width: small random rotations, and CNOTs between neighbours."""
    circuit, rng = Circuit(qubits), random.Random(1)
    for layer in range(layers):
        for qubit in range(qubits):
            circuit.ry(rng.uniform(0, 0.4), qubit)
        for qubit in range(layer % 2, qubits - 1, 2):
            circuit.cx(qubit, qubit + 1)
    return circuit


def one_good_cut(qubits, pairs):
    """A dense Clifford circuit with pairs of T gates, which a cut on one more qubit fuses all at once."""
    rng, circuit = random.Random(0), Circuit(qubits + 1)
    for qubit in range(qubits + 1):
        circuit.h(qubit)
    for _ in range(pairs):
        for _ in range(40):
            a, b = rng.sample(range(qubits), 2)
            circuit.h(a).s(b).cx(a, b)
        circuit.t(b).cx(qubits, b).t(b)
    return circuit
