import tracemalloc
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import density
from tests.support import examples, strings
from zxcut.circuit.circuit import assemble
from zxcut.circuit.deferred_measurement import defer_measurements
from zxcut.engine.methods.clifford_frame import frame_program
from zxcut.queries import noisy_samplers
from zxcut.queries.noisy_samplers import FrameSampler, MarginalSampler, noisy_sampler
from zxcut.queries.runs import open_runner
from zxcut.testing import circuits

SHOTS = 4001


def assert_follows_the_density_matrix(circuit, initial, by_frames, memory="1GiB"):
    deferred = defer_measurements(circuit)
    wires, zeros = sorted(set(deferred.bits.values())), deferred.padded(initial)
    with open_runner({"memory": memory}, "sample") as runner:
        if by_frames:
            sampler = FrameSampler(runner, frame_program(deferred.instructions, zeros, wires, 20))
        else:
            sampler = MarginalSampler(runner, deferred.instructions, zeros, wires)
        rows = np.unpackbits(sampler.draw(SHOTS, np.random.default_rng(0)), 1, SHOTS, "little")
    bits = np.zeros((SHOTS, circuit.num_bits), np.uint8)
    for bit, wire in deferred.bits.items():
        bits[:, bit] = rows[wires.index(wire)]
    counts = Counter("".join(map(str, row)) for row in bits.tolist())
    density.assert_samples_follow(counts, density.probabilities_of_bits(circuit, initial))


@pytest.mark.parametrize("by_frames", [True, False])
@examples(60)
@given(density.dynamic_circuits(kind="any", noisy=True), st.data())
def test_each_sampler_of_a_dynamic_circuit(by_frames, circuit, data):
    assert_follows_the_density_matrix(circuit, data.draw(strings(circuit.num_qubits, "01+-")), by_frames)


@examples(60)
@given(st.integers(0, 10**6))
def test_frames_of_deep_circuits_that_measure_many_active_qubits(seed):
    rng, circuit = np.random.default_rng(seed), zxcut.Circuit(4)
    for bit in range(4):
        for _ in range(12):
            a, b = rng.choice(4, 2, replace=False).tolist()
            circuit.add(rng.choice(["h", "h", "t", "s", "sdg", "y", "sx"]), a).add(rng.choice(["cx", "cz", "cy"]), a, b)
        circuit.noise({"XI": 0.1, "YZ": 0.05}, a, b).add("t", b).measure(a, bit)
        if rng.random() < 0.3:
            circuit.reset(a)
    assert_follows_the_density_matrix(circuit, "0000", by_frames=True)


@examples(20)
@given(circuits(4, 25, "any"))
def test_frames_in_little_memory(gates):
    circuit = assemble(gates.num_qubits, gates.gates).noise({"Y": 0.25}, 0)
    for qubit in range(gates.num_qubits):
        circuit.add("h", qubit).measure(qubit, qubit)
    assert_follows_the_density_matrix(circuit, "0" * gates.num_qubits, by_frames=True, memory="1MiB")


def t_states(qubits):
    """All are active at once, though none is entangled."""
    ring = " ".join(map(str, range(qubits)))
    return zxcut.loads(f"H {ring}\nT {ring}\nZ_ERROR(0.25) {ring}\nMX {ring}")


def test_wide_circuits_go_by_marginals():
    with open_runner({}, "sample") as runner:
        for qubits, kind in ((8, FrameSampler), (22, MarginalSampler), (60, MarginalSampler)):
            deferred = defer_measurements(t_states(qubits))
            wires = sorted(deferred.bits.values())
            assert type(noisy_sampler(runner, deferred.instructions, deferred.padded(""), wires, 1000)) is kind


def test_batches_of_fewer_than_eight_shots_are_joined(monkeypatch):
    monkeypatch.setattr(noisy_samplers, "_BYTES_AT_ONCE", 1700)
    assert_follows_the_density_matrix(t_states(3), "000", by_frames=True)


def test_a_long_circuit_keeps_to_its_memory():
    circuit = zxcut.loads(
        "REPEAT 60 {\nH 0 1 2 3 4 5\nT 0 1 2 3 4 5\nCX 0 1 2 3 4 5 1 2 3 4 5 0\nDEPOLARIZE1(0.01) 0 3\n}\nM 0"
    )
    tracemalloc.start()
    counts = zxcut.sample(circuit, 3000, seed=1, measured=True, memory="2MiB")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    density.assert_samples_follow(counts, density.probabilities_of_bits(circuit))
    assert peak < 6 << 20  # the state vectors of all shots at once would be 12 MiB
