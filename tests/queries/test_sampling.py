import tracemalloc
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.engine.path_sums import network_value
from tests.support import STRATEGIES, assert_close, examples, padded, strings
from zxcut import Circuit, LimitError, ZxcutError, generators, sample
from zxcut.circuit.primitives import lower
from zxcut.engine.methods import batches, contraction
from zxcut.engine.pathsum.network import Network
from zxcut.execution.resources import Resources, WorkerState
from zxcut.queries.runs import open_runner
from zxcut.queries.samplers import Sampler
from zxcut.testing import circuits

SHOTS = 4000


def assert_distributed_as(counts, state):
    """No impossible outcome, and every count within six standard deviations, with room for rare outcomes."""
    probabilities, shots = np.abs(state) ** 2, sum(counts.values())
    found = np.zeros(len(probabilities))
    for bits, count in counts.items():
        found[int(bits, 2)] = count
    assert not found[probabilities < 1e-20].any()
    assert (abs(found - shots * probabilities) <= 6 * np.sqrt(shots * probabilities * abs(1 - probabilities)) + 6).all()


def drawn(method, circuit, initial, **options):
    with open_runner(options, "test") as runner:
        sampler = Sampler(
            runner, "", lower(circuit.gates, circuit.num_qubits), initial, SHOTS, np.random.default_rng(1)
        )
        return Counter("".join(map(str, row)) for row in getattr(sampler, method)().tolist())


@pytest.mark.parametrize("method", ["draw", "by_tree", "by_marginals", "gate_by_gate"])
@examples(50)
@given(circuit=circuits(max_gates=14) | circuits(max_gates=5, kind="any"), data=st.data())
def test_each_method_draws_from_the_true_distribution(method, circuit, data):
    initial = data.draw(strings(circuit.num_qubits))
    assert_distributed_as(drawn(method, circuit, initial), dense.state(circuit, initial))


@given(circuits(max_qubits=5, max_gates=30, kind="clifford"), st.data())
def test_clifford_circuits_are_sampled_from_their_affine_space(circuit, data):
    initial = data.draw(strings(circuit.num_qubits))
    assert_distributed_as(drawn("from_affine_space", circuit, initial), dense.state(circuit, initial))


@pytest.mark.parametrize("method", ["by_marginals", "gate_by_gate"])
def test_samples_whose_tensors_must_be_sliced(method, monkeypatch):
    whole = batches.planned

    def sliced(*arguments):
        plan = whole(*arguments)
        return plan._narrower() if len(plan.tree) > 1 else plan

    monkeypatch.setattr(batches, "planned", sliced)
    circuit = generators.structured(4, 14, 2)
    assert_distributed_as(drawn(method, circuit, "0000"), dense.state(circuit))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_samples(strategy):
    circuit = padded(generators.structured(3, 5, 1), 5).add("h", 4)
    assert_distributed_as(
        sample(circuit, SHOTS, initial="0+0-1", seed=2, strategy=strategy), dense.state(circuit, "0+0-1")
    )


def test_a_wide_circuit_has_the_right_marginals():
    circuit = generators.pauli(40, 24, 3)
    counts = sample(circuit, 2000, seed=1)
    for start in range(0, 40, 4):
        probability = float(zxcut.probability(circuit, ("." * start + "0101").ljust(40, ".")).value)
        hits = sum(count for bits, count in counts.items() if bits[start : start + 4] == "0101")
        assert abs(hits - 2000 * probability) <= 5 * np.sqrt(2000 * probability * (1 - probability))
    assert all(zxcut.probability(circuit, bits).value for bits in list(counts)[:5])


def test_shots_share_their_programs(monkeypatch):
    compiled, program = [], contraction.Program
    monkeypatch.setattr(contraction, "Program", lambda *given, **named: compiled.append(1) or program(*given, **named))
    assert len(drawn("by_marginals", generators.pauli(40, 24, 3), "0" * 40)) > 3600
    assert 0 < len(compiled) <= 40


def test_the_seed_decides_the_counts():
    circuit = generators.iqp(8, 50)
    assert sample(circuit, 100, seed=1) == sample(circuit, 100, seed=1) != sample(circuit, 100, seed=2)
    assert sample(circuit, 100) != sample(circuit, 100)


def test_measurements_name_the_bits_only_when_asked():
    circuit = zxcut.loads("qreg q[3]; creg c[4]; x q[0]; h q[1]; measure q[0] -> c[2]; measure q[2] -> c[0];")
    assert set(sample(circuit, 50, seed=0)) == {"100", "110"}
    assert sample(circuit, 50, measured=True) == {"0010": 50}


def test_edge_cases_and_refusals():
    assert sample(Circuit(2), 0) == {}
    assert sample(Circuit(0), 3) == {"": 3}
    for keywords in ({"shots": -1}, {"shots": 1.5}, {"shots": 1, "seed": -1}, {"shots": 1, "measured": True}):
        with pytest.raises(ZxcutError):
            sample(Circuit(1), **keywords)
    with pytest.raises(LimitError):
        sample(Circuit(1), 10**12)


def test_a_batch_keeps_the_power_of_its_tensor():
    network = Network((2, 1), (1, 0.3), gadgets=1)
    resources, flips = Resources(False, 1 << 24), np.array([[0, 0], [1, 0], [1, 1]], np.uint8)
    [call], _ = batches.Conditional(network, flips, np.zeros((2, 1), np.intp), np.zeros(1, np.intp)).calls(resources)
    expected = [abs(network_value(network, flipped)) for flipped in (0, 1, 3)]
    assert_close(2 ** call(WorkerState(resources.memory)), np.array(expected))


def test_path_sums_that_do_not_fit_are_made_again_the_same(monkeypatch):
    circuit = generators.pauli(30, 16)
    expected = drawn("by_marginals", circuit, "0" * 30)
    monkeypatch.setattr("zxcut.queries.marginals._MEMORY_PER_PATH_SUMS", 200_000)
    assert drawn("by_marginals", circuit, "0" * 30) == expected


def test_batches_of_shots_add_up_to_the_true_distribution():
    circuit = generators.structured(4, 14, 2)
    counts = sample(circuit, 20_001, seed=1, memory="1MiB")
    assert counts.total() == 20_001
    assert_distributed_as(counts, dense.state(circuit))


@pytest.mark.parametrize(("qubits", "shots"), [(300, 100), (40, 200_000)])
def test_sampling_keeps_to_its_budget(qubits, shots):
    circuit = Circuit(qubits)
    for qubit in range(qubits):
        circuit.add("ry", qubit, phases=[0.01])
    for qubit in range(1, qubits):
        circuit.add("cx", qubit - 1, qubit)
    tracemalloc.start()
    try:
        assert sample(circuit, shots, seed=1, memory="32MiB").total() == shots
        assert tracemalloc.get_traced_memory()[1] < 12 << 20
    finally:
        tracemalloc.stop()
