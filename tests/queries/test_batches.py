import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense, precise
from tests.queries.test_errors import assert_within_error, rotations
from tests.support import STRATEGIES, assert_close, examples, padded, strings
from zxcut import Circuit, LimitError, ZxcutError, amplitude, amplitudes, generators
from zxcut.circuit.primitives import lower
from zxcut.engine.methods.contraction import Contraction
from zxcut.queries import batches
from zxcut.testing import circuits


@contextmanager
def by_contraction():
    separately = batches._Outcomes._separately

    def as_a_last_resort(outcomes):
        yield math.inf
        return (yield from separately(outcomes))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batches, "plan_state_vector", lambda *_: None)
        patch.setattr(batches._Outcomes, "_separately", as_a_last_resort)
        yield


def cube(qubits, varying):
    return [f"{number:0{varying}b}".ljust(qubits, "0") for number in range(1 << varying)]


@examples(200)
@given(circuits(5, 30) | circuits(5, 12, "any"), st.sampled_from(["01", "+-", "01+-"]), st.data())
def test_each_is_the_amplitude(circuit, alphabet, data):
    initial = data.draw(strings(circuit.num_qubits))
    outcomes = data.draw(st.lists(strings(circuit.num_qubits, alphabet), max_size=9))
    with by_contraction():
        contracted = amplitudes(circuit, iter(outcomes), initial=initial)
    for outcome, *results in zip(outcomes, contracted, amplitudes(circuit, outcomes, initial=initial), strict=True):
        alone = amplitude(circuit, outcome, initial=initial)
        for result in results:
            assert_close(result.value, dense.amplitude(circuit, outcome, initial), 1)
            assert result.t_count == alone.t_count
            if lower(circuit.gates, circuit.num_qubits).is_clifford_t and alone.value.is_exact:
                assert result.value.exact_form() == alone.value.exact_form()


@given(rotations())
def test_floats_are_within_their_bounds(circuit):
    truth = precise.state(circuit)
    with by_contraction():
        contracted = amplitudes(circuit, truth)
    for results in (contracted, amplitudes(circuit, truth)):
        for result, expected in zip(results, truth.values(), strict=True):
            assert_within_error(result, *expected)


@pytest.mark.parametrize("options", [{}, {"memory": "1MiB"}, {"exact": False}, {"exact": False, "memory": "1MiB"}])
def test_a_wide_circuit_in_batches_and_slices(options):
    circuit, outcomes = generators.pauli(30, 46, 1), cube(30, 4)
    with by_contraction():
        results = amplitudes(circuit, outcomes, **options)
    for outcome, result in list(zip(outcomes, results, strict=True))[::5]:
        expected = amplitude(circuit, outcome).value
        assert result.value.is_exact == options.get("exact", True)
        assert abs(result.value - expected) <= result.error < abs(expected) * 1e-6


def test_outcomes_share_most_of_their_work():
    circuit = generators.lattice(49, 9, 1)
    together = sum(result.operations for result in amplitudes(circuit, cube(49, 7)))
    assert together < 128 * amplitude(circuit).operations / 10


def test_a_value_far_below_the_others_keeps_its_digits():
    circuit = Circuit(400)
    for qubit in range(400):
        circuit.ry(0.01, qubit)
    for qubit in range(1, 400):
        circuit.cz(qubit - 1, qubit)
    with by_contraction():
        _, tiny = amplitudes(circuit, ["0" * 400, "1" * 400])
    assert_close(tiny.value / zxcut.Scalar(math.sin(0.005 * math.pi)) ** 400, -1)


def test_a_checkpoint_keeps_the_batches(tmp_path, monkeypatch):
    circuit, outcomes, reports = generators.lattice(36, 8, 1), cube(36, 5), []
    with ThreadPoolExecutor(2) as pool:
        first = amplitudes(circuit, outcomes, checkpoint=tmp_path / "run.json", executor=pool, progress=reports.append)
        monkeypatch.setattr(Contraction, "run_batch", lambda *_: pytest.fail("recomputed"))
        second = amplitudes(circuit, outcomes, checkpoint=tmp_path / "run.json", executor=pool)
    assert [result.value for result in first] == [result.value for result in second]
    assert reports == sorted(reports) and reports[-1] == 1


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_and_a_diagram(strategy):
    circuit = padded(generators.structured(3, 5, 1), 3)
    for source in (circuit, circuit.to_diagram()):
        for outcome, result in zip(cube(3, 2), amplitudes(source, cube(3, 2), strategy=strategy), strict=True):
            assert result.value == amplitude(circuit, outcome).value


def test_refusals():
    assert amplitudes(Circuit(2), []) == []
    for outcomes, message in [("00", "list of strings"), (["00", "0x"], "outcome 1 has 'x'"), ([None], "outcome 0")]:
        with pytest.raises(ZxcutError, match=message):
            amplitudes(Circuit(2), outcomes)
    with pytest.raises(LimitError, match="outcomes"):
        amplitudes(Circuit(2), range(10**9))
    with pytest.raises(LimitError, match="force"):
        amplitudes(generators.iqp(100, 90), cube(100, 2))
