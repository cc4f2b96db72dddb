"""How zxcut's time grows, each as a ratio of two times in one run. Rewrites the last table of benchmarks.md."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import statistics
import time
from functools import partial

import numpy as np
import stim

import zxcut
from tests.benchmarks.report import markdown_table, publish
from tests.compiling import compiled, rotations
from tests.support import layered
from zxcut import generators
from zxcut.circuit.circuit import assemble
from zxcut.engine.tensors import merge


def seconds(function):
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def ratio(above, below, repeats=3):
    return statistics.median(seconds(above) / seconds(below) for _ in range(repeats))


def clifford(gates):
    circuit = assemble(100, [gate for gate in generators.clifford_t(100, gates // 10).gates if gate.name != "t"])
    return lambda: zxcut.amplitude(circuit)


def deep(t_count):
    circuit = generators.clifford_t(12, t_count)
    return lambda: zxcut.amplitude(circuit, exact=False)


def routed(source):
    b = compiled(source, 2)
    return lambda: zxcut.equivalent(source, *b)


def memory(task, rounds, query):
    noise = dict.fromkeys(("after_clifford_depolarization", "before_measure_flip_probability"), 0.003)
    return partial(query, zxcut.loads(stim.Circuit.generated(task, distance=3, rounds=rounds, **noise)))


def ten_times_the_rounds(task, rounds, query, repeats=5):
    return ratio(memory(task, 10 * rounds, query), memory(task, rounds, query), repeats)


def noisy_layers(layers):
    circuit = zxcut.loads(f"REPEAT {layers} {{\nH 0 1 2\nT 0 1 2\nCX 0 1 1 2\nDEPOLARIZE1(0.001) 0 1 2\n}}")
    return lambda: zxcut.sample(circuit, 1000)


def ansatz(symbols, entangle):
    circuit = zxcut.Circuit(4)
    for number in range(symbols):
        circuit.ry(zxcut.Symbol(f"t{number}"), number % 4)
        for qubit in range(3 * (number % 4 == 3)):
            entangle(circuit, qubit, qubit + 1)
    return circuit


def symbolic(symbols, entangle):
    return partial(zxcut.equivalent, ansatz(symbols, zxcut.Circuit.cx), ansatz(symbols, entangle))


def symbolic_rows():
    ways = {"H CZ H": lambda circuit, a, b: circuit.h(b).cz(a, b).h(b), "CZ, which differs": zxcut.Circuit.cz}
    for name, entangle in ways.items():
        title = f"an ansatz of RY and CX, against the same with {name}: 3,000 symbols over 300"
        yield title, ratio(symbolic(3000, entangle), symbolic(300, entangle))


def noise_rows():
    surface, detect = "surface_code:rotated_memory_z", partial(zxcut.sample_detectors, shots=1000)
    yield "1,000 shots of a distance-3 surface code: 300 rounds over 30", ten_times_the_rounds(surface, 30, detect)
    yield (
        "1,000 shots of three noisy qubits with T gates: 3,000 layers over 300",
        ratio(noisy_layers(3000), noisy_layers(300), 5),
    )
    yield (
        "the rate of a distance-3 repetition code: 1,000 rounds over 100",
        ten_times_the_rounds("repetition_code:memory", 100, zxcut.logical_error_rate),
    )
    yield (
        "the rate of a distance-3 surface code: 100 rounds over 10",
        ten_times_the_rounds(surface, 10, zxcut.logical_error_rate, 1),
    )


def kernel():
    """For the merges of large tables: their time over one in-place addition, and the same for each vertex taken in."""
    records, build, apply = [], merge.Merge.__init__, merge.Merge.apply

    def noting(self, large, small):
        build(self, large, small)
        self.vertices = min(large.members.bit_count(), small.members.bit_count())

    def timed(self, large, small, *rest):
        size, start = max(large.data.size, 1 << self.index.rank), time.perf_counter()
        result = apply(self, large, small, *rest)
        if size >= 1 << 20:
            spent, tensor = time.perf_counter() - start, np.ones(size, complex)
            records.append(
                (spent / min(seconds(lambda: np.add(tensor, tensor, out=tensor)) for _ in range(3)), self.vertices)
            )
        return result

    merge.Merge.__init__, merge.Merge.apply = noting, timed
    for circuit in (generators.lattice(81, 12, 7), generators.structured(40, 140, 7), generators.iqp(30, 75, 7)):
        zxcut.amplitude(circuit, exact=False)
    merge.Merge.__init__, merge.Merge.apply = build, apply
    return statistics.median(own for own, _ in records), statistics.median(own / vertices for own, vertices in records)


def main():
    wide, sampled = generators.iqp(34, 75, 7), generators.pauli(40, 24, 7)
    whole, each = kernel()
    rows = [
        ("Clifford circuit of 100 qubits: 100,000 gates over 10,000", ratio(clifford(100_000), clifford(10_000))),
        ("12 qubits in floats: 5,000 T gates over 500", ratio(deep(5000), deep(500))),
        (
            "a routed pair of 30 qubits in floats: 100,000 gates over 10,000",
            ratio(routed(rotations(30, 10_000)), routed(rotations(30, 1000))),
        ),
        ("the same in Clifford+T, exact", ratio(routed(layered(30, 10_000)), routed(layered(30, 1000)))),
        (
            "`pauli` 40, 24: 1,000 shots over one",
            ratio(lambda: zxcut.sample(sampled, 1000), lambda: zxcut.sample(sampled, 1)),
        ),
        (
            "`iqp` 34, 75, exact: one worker over two",
            ratio(lambda: zxcut.amplitude(wide), lambda: zxcut.amplitude(wide, workers=2), 1),
        ),
        *symbolic_rows(),
        *noise_rows(),
        ("a merge of a tensor of 2^20 entries or more, over one in-place addition of that tensor", whole),
        ("the same, for each vertex that the merge takes in", each),
    ]
    publish(
        "reference/benchmarks.md",
        "scaling",
        markdown_table(["times compared", "ratio"], [(name, f"{value:.3g}") for name, value in rows]),
    )


if __name__ == "__main__":
    main()
