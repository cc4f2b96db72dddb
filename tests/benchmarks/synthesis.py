"""Extraction beside PyZX's. Rewrites a table of docs/extraction.md."""

import statistics

import pyzx

import zxcut
from tests.arithmetic import BENCHMARK, in_clifford_t
from tests.benchmarks.report import markdown_table, publish, timed


def their_graph(circuit):
    return pyzx.Circuit.from_qasm(circuit.to_qasm()).to_basic_gates().to_graph()


def extraction():
    def ours(diagram):
        zxcut.calculus.full_reduce(diagram)
        return zxcut.extract_circuit(diagram)

    def theirs(graph):
        pyzx.full_reduce(graph)
        return pyzx.extract_circuit(graph)

    rows, shares, ratios = [], [], []
    for name, build in BENCHMARK.items():
        circuit = in_clifford_t(build())
        seconds, back = timed(ours, circuit.to_diagram)
        their_seconds, their_back = timed(theirs, lambda: their_graph(circuit))  # noqa: B023
        assert zxcut.equivalent(circuit, back).relation == "equal"
        counts = [own.counts().two_qubit for own in (circuit, back, zxcut.from_pyzx(their_back))]
        rows.append([name, *(f"{count:,}" for count in counts), f"{seconds:.2g}", f"{their_seconds:.2g}"])
        shares.append(counts[1] / counts[2])
        ratios.append(their_seconds / seconds)
    table = markdown_table(["circuit", "two-qubit gates", "zxcut", "PyZX", "seconds", "PyZX's"], rows)
    share, ratio = map(statistics.geometric_mean, (shares, ratios))
    summary = f"In geometric mean we use {share:.2f} of PyZX's two-qubit gates, and are {ratio:.0f} times as fast."
    publish("extraction.md", "extraction", f"{table}\n\n{summary}")


if __name__ == "__main__":
    extraction()
