"""Extraction and optimisation beside their peers. Rewrites the tables of extraction.md and optimising.md."""

import statistics
from functools import partial

import pyzx
import qiskit
import tzap

import zxcut
from tests.arithmetic import BENCHMARK, in_clifford_t, random_gates
from tests.benchmarks.report import markdown_table, publish, timed

SIZES, MOST_FOR_PYZX = (300, 1000, 3000, 10_000, 100_000), 3000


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
        their_seconds, their_back = timed(theirs, partial(their_graph, circuit))
        assert zxcut.equivalent(circuit, back).relation == "equal"
        counts = [own.counts().two_qubit for own in (circuit, back, zxcut.from_pyzx(their_back))]
        rows.append([name, *(f"{count:,}" for count in counts), f"{seconds:.2g}", f"{their_seconds:.2g}"])
        shares.append(counts[1] / counts[2])
        ratios.append(their_seconds / seconds)
    table = markdown_table(["circuit", "two-qubit gates", "zxcut", "PyZX", "seconds", "PyZX's"], rows)
    share, ratio = map(statistics.geometric_mean, (shares, ratios))
    summary = f"In geometric mean we use {share:.2f} of PyZX's two-qubit gates, and are {ratio:.0f} times as fast."
    publish("guides/extraction.md", "extraction", f"{table}\n\n{summary}")


def by_pyzx(graph):
    return pyzx.basic_optimization(
        pyzx.Circuit.from_graph(pyzx.teleport_reduce(graph)).split_phase_gates().to_basic_gates()
    )


def by_qiskit(theirs):
    return qiskit.transpile(theirs, basis_gates=["cx", "rz", "sx", "x"], optimization_level=3, seed_transpiler=1)


def by_zxcut(circuit, **options):
    result = zxcut.optimize(circuit, **options)
    assert result.verdict.relation == "equal" and result.verdict.is_exact
    return result.circuit


# How each takes a circuit, optimises it, and gives it back.
OPTIMISERS = {
    "zxcut": (lambda own: own, by_zxcut, lambda own: own),
    "tzap": (zxcut.Circuit.to_qasm, tzap.optimize_qasm, lambda result: zxcut.loads(result.qasm)),
    "PyZX": (their_graph, by_pyzx, zxcut.from_pyzx),
    "Qiskit": (zxcut.to_qiskit, by_qiskit, zxcut.from_qiskit),
}


def counts():
    names = ["input", "`gates`", *list(OPTIMISERS)[1:], "`t`", "`t`, ancillas"]
    rows, found = [], []
    for name, build in BENCHMARK.items():
        circuit = in_clifford_t(build())
        circuits = [circuit, *(back(improve(take(circuit))) for take, improve, back in OPTIMISERS.values())]
        circuits += [by_zxcut(circuit, goal="t", ancillas=ancillas) for ancillas in (False, True)]
        found.append([own.counts() for own in circuits])
        rows.append([name, *(f"{own.t}, {own.two_qubit:,}" for own in found[-1])])
    means = (
        ", ".join(
            f"{statistics.geometric_mean(row[column][kind] / row[0][kind] for row in found):.2f}" for kind in (0, 1)
        )
        for column in range(len(names))
    )
    publish(
        "guides/optimising.md",
        "counts",
        markdown_table(["circuit", *names], [*rows, ["geometric mean of the shares", *means]]),
    )


def times():
    rows = []
    for gates in SIZES:
        circuit = random_gates(20, gates, cx=5, h=1.5, s=1, t=2.5)
        rows.append([f"{gates:,}"])
        for name, (take, improve, _) in OPTIMISERS.items():
            is_run = name != "PyZX" or gates <= MOST_FOR_PYZX
            rows[-1].append(f"{timed(improve, partial(take, circuit))[0]:.2g}" if is_run else "not run")
    publish("guides/optimising.md", "times", markdown_table(["gates", *OPTIMISERS], rows))


if __name__ == "__main__":
    extraction()
    counts()
    times()
