"""`equivalent` beside MQT QCEC, on routed circuits and on faults. Rewrites two tables of benchmarks.md."""

import os

os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"), "1")

import math
import random
import statistics
import tempfile
import time
from functools import partial
from pathlib import Path

from mqt import qcec
from mqt.bench import BenchmarkLevel, get_benchmark
from qiskit import QuantumCircuit, qasm2, synthesis, transpile
from qiskit.transpiler import CouplingMap

import zxcut
from tests.benchmarks.report import markdown_table, publish
from zxcut import generators
from zxcut.execution.processes import call_within

CASES = {
    "ghz": [8, 64],
    "graphstate": [48],
    "wstate": [36],
    "cdkm_ripple_carry_adder": [12, 64],
    "draper_qft_adder": [12, 28],
    "multiplier": [12],
    "grover": [6],
    "qft": [10, 32],
    "qpeinexact": [20],
    "qaoa": [10, 20],
    "vqe_su2": [30],
    "randomcircuit": [6, 16],
}
PLAIN_GATES = "u3 u1 cx cz cu1 ccx h x y z s sdg t tdg rx ry rz swap".split()  # noqa: SIM905
SEED, CAP, TOLERANCE = 7, 20, 1e-6


def write_pair(family, qubits, folder):
    """The compiled file has its layout in QCEC's comments. Returns its number of gates."""
    source = get_benchmark(family, BenchmarkLevel.ALG, qubits)
    source.remove_final_measurements()
    source = transpile(source, basis_gates=PLAIN_GATES, optimization_level=0, qubits_initially_zero=False)
    side = math.isqrt(source.num_qubits - 1) + 1
    grid, gates = CouplingMap.from_grid(side, side), ["rz", "sx", "x", "cz"]
    device = transpile(source, basis_gates=gates, coupling_map=grid, optimization_level=2, seed_transpiler=SEED)
    ends = device.layout.initial_index_layout(), device.layout.final_index_layout()
    comments = "// i {}\n// o {}\n".format(*(" ".join(map(str, wires)) for wires in ends))
    (folder / "a.qasm").write_text(qasm2.dumps(source))
    (folder / "b.qasm").write_text(comments + qasm2.dumps(device))
    return len(device.data)


def ours(a, b):
    return bool(zxcut.equivalent(zxcut.load(a), zxcut.load(b), tolerance=TOLERANCE))


def theirs(a, b):
    return qcec.verify(a, b).equivalence.name.startswith("equivalent")


def timed(check, folder):
    start = time.perf_counter()
    is_equal = check(str(folder / "a.qasm"), str(folder / "b.qasm"))
    return time.perf_counter() - start, is_equal


def measure(check, folder, expected=True):
    """The seconds, and a cell of the table."""
    try:
        seconds, is_equal = call_within(CAP, partial(timed, check, folder))
    except TimeoutError:
        return CAP, f">{CAP}"
    return seconds, f"{seconds:.2g}" + ("" if is_equal == expected else " no")


def faulty_pairs():
    """Circuits that are no local rewriting of each other, in Qiskit's gates."""
    for controls in (12, 20):
        yield (
            f"NOT with {controls} controls, two ways",
            synthesis.synth_mcx_noaux_hp24(controls),
            synthesis.synth_mcx_noaux_v24(controls),
        )
    yield (
        "4-bit multipliers, by adders and by QFT",
        synthesis.multiplier_cumulative_h18(4),
        synthesis.multiplier_qft_r17(4),
    )
    for name, source in (
        ("adder", zxcut.from_qiskit(synthesis.adder_ripple_c04(8))),
        ("Toffoli chains", generators.toffoli_chains(16, 30, SEED)),
        ("Clifford+T", generators.clifford_t(16, 150, SEED)),
    ):
        zxcut.calculus.full_reduce(diagram := source.to_diagram())
        yield f"{name}, reduced and extracted", *map(zxcut.to_qiskit, (source, zxcut.extract_circuit(diagram)))


def fault_rows(folder):
    for name, *pair in faulty_pairs():
        wide = QuantumCircuit(max(own.num_qubits for own in pair))
        a, b = (
            transpile(
                wide.compose(own, range(own.num_qubits)),
                basis_gates=PLAIN_GATES,
                optimization_level=0,
                qubits_initially_zero=False,
            )
            for own in pair
        )
        del b.data[
            random.Random(SEED).choice([place for place, gate in enumerate(b.data) if gate.name in ("cx", "cz")])
        ]
        for file, circuit in (("a.qasm", a), ("b.qasm", b)):
            (folder / file).write_text(qasm2.dumps(circuit))
        (own, own_cell), (other, other_cell) = (measure(check, folder, expected=False) for check in (ours, theirs))
        yield [name, f"{len(a.data) + len(b.data):,}", own_cell, other_cell, f"{other / own:.2g}"]


def main():
    rows, ratios = [], []
    with tempfile.TemporaryDirectory() as name:
        for family, qubits in ((family, qubits) for family, sizes in CASES.items() for qubits in sizes):
            gates = write_pair(family, qubits, Path(name))
            (own, own_cell), (other, other_cell) = (measure(check, Path(name)) for check in (ours, theirs))
            ratios.append(other / own)
            rows.append([f"{family} {qubits}", f"{gates:,}", own_cell, other_cell, f"{ratios[-1]:.3g}"])
        faults = markdown_table(["pair", "gates", "zxcut", "QCEC", "ratio"], list(fault_rows(Path(name))))
    publish("reference/benchmarks.md", "faults", faults)
    table = markdown_table(["circuit, qubits", "compiled gates", "zxcut", "QCEC", "ratio"], rows)
    publish(
        "reference/benchmarks.md",
        "compilers",
        f"{table}\n\nGeometric mean of the ratios: {statistics.geometric_mean(ratios):.1f}.",
    )


if __name__ == "__main__":
    main()
