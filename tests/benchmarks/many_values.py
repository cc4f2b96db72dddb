"""States, batches, sweeps and samples, beside Aer. Rewrites a table of docs/reference/benchmarks.md."""

import os

os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"), "1")

import time
from functools import partial

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import SparsePauliOp
from qiskit_aer import AerSimulator

import zxcut
from tests.benchmarks.report import markdown_table, publish
from tests.support import brickwork
from zxcut import generators

SHOTS, POINTS = 1000, 50


def aer(method, circuits, **options):
    return AerSimulator(method=method, max_parallel_threads=1).run(circuits, **options).result()


def state(circuit, exact):
    theirs = zxcut.to_qiskit(circuit).reverse_bits()
    theirs.save_statevector()
    return (
        partial(zxcut.statevector, circuit, exact=exact),
        "Aer",
        lambda: aer("statevector", theirs).get_statevector().data,
    )


def batch(circuit, varying):
    outcomes = [f"{number:0{varying}b}".ljust(circuit.num_qubits, "0") for number in range(1 << varying)]

    def scaled(results):
        return [complex(result.value) * 2 ** (circuit.num_qubits / 2) for result in results]

    loop = (zxcut.amplitude(circuit, outcome) for outcome in outcomes)
    return lambda: scaled(zxcut.amplitudes(circuit, outcomes)), "our own loop", lambda: scaled(loop)


def sweep(qubits, layers):
    """The energy of MaxCut on a random cubic graph, under QAOA."""
    edges, theirs = list(nx.random_regular_graph(3, qubits, 7).edges), QuantumCircuit(qubits)
    theirs.h(range(qubits))
    for layer in range(layers):
        gamma = Parameter(f"gamma{layer}")
        for edge in edges:
            theirs.rzz(gamma, *edge)
        theirs.rx(Parameter(f"beta{layer}"), range(qubits))
    energy = SparsePauliOp.from_sparse_list([("ZZ", edge, 0.5) for edge in edges], qubits)
    angles = np.random.default_rng(7).random((POINTS, 2 * layers))
    points = [dict(zip(theirs.parameters, own, strict=True)) for own in angles]

    def with_zxcut():
        circuit = zxcut.from_qiskit(theirs)
        return [float(zxcut.expectation(circuit.bind(point), energy).value) for point in points]

    def with_aer():
        saved = theirs.copy()
        saved.save_expectation_value(energy, range(qubits))
        runs = aer("statevector", [saved.assign_parameters(point) for point in points])
        return [runs.data(number)["expectation_value"] for number in range(POINTS)]

    return with_zxcut, "Aer", with_aer


def shots(circuit):
    """Each gives the share of ones on each qubit."""
    theirs = transpile(zxcut.to_qiskit(circuit), basis_gates=["u", "cx", "cswap"], optimization_level=0)
    theirs.measure_all()

    def shares(counts):
        return np.average([[*map(int, bits)] for bits in counts], axis=0, weights=[*counts.values()])

    def with_aer():
        return shares(aer("matrix_product_state", theirs, shots=SHOTS, seed_simulator=7).get_counts())[::-1]

    return lambda: shares(zxcut.sample(circuit, SHOTS, seed=7)), "Aer's MPS", with_aer


def w_state(qubits):
    circuit = zxcut.Circuit(qubits).x(0)
    for qubit in range(1, qubits):
        circuit.cry(2 * np.arccos((qubits - qubit + 1) ** -0.5) / np.pi, qubit - 1, qubit).cx(qubit, qubit - 1)
    return circuit


CASES = {
    "state of `structured` 20, 70, exact": lambda: state(generators.structured(20, 70, 7), exact=True),
    "the same in floats": lambda: state(generators.structured(20, 70, 7), exact=False),
    "256 amplitudes of `lattice` 64, 10": lambda: batch(generators.lattice(64, 10, 7), 8),
    "256 amplitudes of `pauli` 50, 50": lambda: batch(generators.pauli(50, 50, 7), 8),
    f"QAOA of 16 qubits and 1 layer, at {POINTS} points": lambda: sweep(16, 1),
    "the same with 3 layers": lambda: sweep(16, 3),
    "the same with 22 qubits and 1 layer": lambda: sweep(22, 1),
    f"{SHOTS:,} shots of a W state of 300 qubits": lambda: shots(w_state(300)),
    "the same of 3 layers of brickwork on 100 qubits": lambda: shots(brickwork(100)),
    "the same on 1,000 qubits": lambda: shots(brickwork(1000)),
    "the same of 8 layers on 100 qubits": lambda: shots(brickwork(100, 8)),
}


def timed(call):
    start = time.perf_counter()
    answer = call()
    return time.perf_counter() - start, np.asarray(answer)


def main():
    rows = []
    for name, case in CASES.items():
        ours, peer, theirs = case()
        (own, found), (other, expected) = timed(ours), timed(theirs)
        tolerance = 4 / np.sqrt(SHOTS) if peer.endswith("MPS") else 1e-9
        note = "" if np.abs(found - expected).max() < tolerance else " differs"
        rows.append([name, f"{own:.2g}{note}", peer, f"{other:.2g}", f"{other / own:.3g}"])
        print(rows[-1], flush=True)
    publish(
        "reference/benchmarks.md", "many values", markdown_table(["job", "zxcut", "peer", "its time", "ratio"], rows)
    )


if __name__ == "__main__":
    main()
