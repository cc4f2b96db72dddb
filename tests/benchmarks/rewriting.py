"""Simplification of open circuits beside QuiZX's. Rewrites a table of docs/reference/benchmarks.md."""

import random
import statistics

import quizx

import zxcut
from tests.benchmarks.report import markdown_table, publish, timed

QUBITS, SIZES, SEED = 20, (1000, 2000, 5000, 10_000), 7
PAIRS = {
    "full_reduce": (zxcut.calculus.full_reduce, quizx.full_simp),
    "clifford_simplify": (zxcut.calculus.clifford_simplify, quizx.clifford_simp),
}


def random_circuit(gates):
    rng, circuit = random.Random(SEED), zxcut.Circuit(QUBITS)
    for name in rng.choices(["cx", "h", "t"], [7, 2, 1], k=gates):
        circuit.add(name, *rng.sample(range(QUBITS), 2 if name == "cx" else 1))
    return circuit


def row(name, gates):
    circuit, (ours, theirs) = random_circuit(gates), PAIRS[name]
    seconds, diagram = timed(ours, circuit.to_diagram)
    their_seconds, graph = timed(theirs, lambda: quizx.qasm(circuit.to_qasm()))
    their_t_count = sum(graph.phase(vertex).denominator > 2 for vertex in graph.vertices())
    cells = f"`{name}`", f"{gates:,}", diagram.t_count(), their_t_count, f"{seconds:.2g}", f"{their_seconds:.2g}"
    return [*cells, f"{their_seconds / seconds:.2g}"], their_seconds / seconds


def main():
    rows, means = [], []
    for name in PAIRS:
        cells, ratios = zip(*(row(name, gates) for gates in SIZES), strict=True)
        rows += cells
        means.append(f"{statistics.geometric_mean(ratios):.1f} for `{name}`")
    table = markdown_table(["function", "gates", "T left", "T left by QuiZX", "zxcut", "QuiZX", "ratio"], rows)
    publish("reference/benchmarks.md", "rewriting", f"{table}\n\nGeometric mean of the ratios: {', and '.join(means)}.")


if __name__ == "__main__":
    main()
