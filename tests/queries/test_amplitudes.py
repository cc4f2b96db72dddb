import pickle
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.support import STRATEGIES, assert_close, examples, layered, padded, strings
from zxcut import Circuit, LimitError, RangeError, Scalar, ZxcutError, amplitude, generators
from zxcut.circuit.primitives import lower
from zxcut.engine.methods.state_vector import plan_state_vector
from zxcut.execution.resources import Resources, WorkerState
from zxcut.generators import FAMILIES
from zxcut.testing import circuits, diagrams


@examples(150)
@given(circuits(max_qubits=5, max_gates=30), st.data())
def test_every_strategy_gives_the_same_exact_amplitude(circuit, data):
    initial, outcome = (data.draw(strings(circuit.num_qubits)) for _ in range(2))
    strategies = STRATEGIES if zxcut.plan(circuit, outcome, initial=initial).t_count < 20 else STRATEGIES[:3]
    values = [amplitude(circuit, outcome, initial=initial, strategy=strategy).value for strategy in strategies]
    assert len({value.exact_form() for value in values}) == 1
    assert_close(values[0], dense.amplitude(circuit, outcome, initial), 1)


@pytest.mark.parametrize("strategy", STRATEGIES)
@examples(40)
@given(circuit=circuits(max_qubits=3, max_gates=5, kind="any"), exact=st.booleans(), data=st.data())
def test_any_angles(strategy, circuit, exact, data):
    initial, outcome = (data.draw(strings(circuit.num_qubits)) for _ in range(2))
    strategy = strategy if circuit.t_count() < 25 else "auto"
    result = amplitude(
        padded(circuit), outcome.ljust(40, "0"), initial=initial.ljust(40, "0"), strategy=strategy, exact=exact
    )
    assert_close(result.value, dense.amplitude(circuit, outcome, initial), 1)
    assert exact or not result.value.is_exact


@examples(200)
@given(st.sampled_from(["clifford+t", "any"]), st.data())
def test_calculus_engine_and_oracle_agree_on_closed_diagrams(kind, data):
    diagram = data.draw(diagrams(max_spiders=14, inputs=0, outputs=0, kind=kind))
    before = zxcut.dumps(diagram)
    values = [zxcut.evaluate(diagram, strategy=strategy).value for strategy in STRATEGIES]
    for value in values:
        assert_close(value, diagram.to_matrix()[0, 0], 1e4)
    assert kind == "any" or len({value.exact_form() for value in values}) == 1
    assert zxcut.dumps(diagram) == before


@examples(40)
@given(st.sampled_from(list(FAMILIES.values())), st.integers(20, 90), st.integers(0, 10**6), st.booleans())
def test_contraction_of_the_benchmark_families(family, size, seed, exact):
    circuit = family(10, size // 4 if family in (generators.lattice, generators.hidden_shift) else size, seed)
    value = amplitude(padded(circuit), exact=exact).value
    assert value.is_exact == exact
    assert_close(value, dense.amplitude(circuit), 1)


@given(circuits(max_gates=15, kind="any"), st.booleans(), st.data())
def test_the_state_vector(circuit, exact, data):
    initial, outcome = (data.draw(strings(circuit.num_qubits)) for _ in range(2))
    sweep = plan_state_vector(lower(circuit.gates, circuit.num_qubits), initial, outcome, Resources(exact, 1 << 28))
    assert_close(sweep.run(0, WorkerState(1 << 28)).value, dense.amplitude(circuit, outcome, initial), 1)


def test_exact_tensors_far_past_64_bits():
    circuit = layered(5, 1200)
    by_state_vector, by_tree = amplitude(circuit), amplitude(padded(circuit))
    assert by_state_vector.value.exact_form() == by_tree.value.exact_form()
    assert max(map(abs, by_tree.value.exact_form()[0])).bit_length() > 150
    assert_close(by_tree.value, dense.amplitude(circuit), 1)
    assert by_state_vector.t_count == by_tree.t_count > 500


def test_a_deep_narrow_circuit_costs_operations_in_proportion_to_its_depth():
    shallow, deep = (amplitude(layered(12, layers), exact=False) for layers in (500, 5000))
    assert deep.operations < 11 * shallow.operations
    assert_close(deep.value, dense.amplitude(layered(12, 5000)), 1)


@pytest.mark.parametrize("exact", [True, False])
def test_an_amplitude_of_3000_qubits_is_too_small_for_a_float(exact):
    circuit = Circuit(3000)
    for qubit in range(3000):
        circuit.add("h", qubit).add("t", qubit)
    value = amplitude(circuit, "1" * 2999 + "0", exact=exact).value
    assert_close(value / Scalar.sqrt2(-3000), Scalar.phase(Fraction(-1, 4)))
    assert value.is_exact == exact
    with pytest.raises(RangeError):
        complex(value)


def test_a_connected_chain_of_3000_t_gates_matches_its_recurrence():
    circuit, ends, w = Circuit(3000), (Scalar(1), Scalar(0)), Scalar.exact((0, 1, 0, 0))
    for qubit in range(3000):
        circuit.add("t", qubit)
        if qubit:
            circuit.add("cz", qubit - 1, qubit)
        ends = ends[0] + ends[1], w * (ends[0] - ends[1])
    expected, plus = sum(ends) * Scalar.sqrt2(-6000), "+" * 3000
    assert amplitude(circuit, plus, initial=plus).value == expected
    assert_close(amplitude(circuit, plus, initial=plus, exact=False).value / expected, 1)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_zero_amplitudes_idle_qubits_and_empty_circuits(strategy):
    def value(*arguments, **keywords):
        return amplitude(*arguments, strategy=strategy, **keywords).value.exact_form()

    assert value(Circuit(0)) == value(Circuit(3)) == Scalar(1).exact_form()
    assert value(Circuit(3), "0+1", initial="+-1") == value(padded(layered(3, 9)), "1" * 40) == Scalar(0).exact_form()
    assert value(Circuit(2), "-0", initial="10") == (-Scalar.sqrt2(-1)).exact_form()


def test_the_result_tells_what_was_done():
    circuit = generators.pauli(40, 20)
    cut, contracted = amplitude(circuit, strategy="cuts"), amplitude(circuit, strategy="contract")
    assert (cut.strategy, cut.t_count) == ("cuts", contracted.t_count)
    assert 2 ** (cut.alpha * cut.t_count) == pytest.approx(cut.terms)
    assert contracted.alpha is None
    assert pickle.loads(pickle.dumps(contracted)).value == cut.value


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_an_infeasible_run_is_refused_with_the_way_to_force_it(strategy):
    with pytest.raises(LimitError, match="force=True"):
        amplitude(generators.pauli(70, 130 if strategy in ("bss", "tiered") else 220), strategy=strategy)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: amplitude(c, "0"), "outcome has 1 characters, but needs 2"),
        (lambda c: amplitude(c, initial="0x"), "initial has 'x' at position 1"),
        (lambda c: amplitude(c, 3), "must be a string"),
        (lambda c: amplitude("bell.qasm"), "zxcut.load"),
        (lambda c: amplitude(c, strategy="fast"), "unknown strategy"),
        (lambda c: amplitude(c, workers=0), "workers"),
        (lambda c: amplitude(c, memory="lots"), "memory"),
        (lambda c: amplitude(c, executor=4), "Executor"),
        (lambda c: zxcut.evaluate(c.to_diagram()), "no open wires"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ZxcutError, match=message):
        call(Circuit(2))


def test_a_misspelt_option_is_not_ignored():
    with pytest.raises(TypeError, match="stratgy"):
        amplitude(Circuit(1), stratgy="bss")


@pytest.mark.parametrize("pairs", [20, 301])
def test_phases_that_add_up_to_t_gates_are_exact_at_any_number(pairs):
    halves, whole = Circuit(2).h(0), Circuit(2).h(0)
    for number in range(pairs):
        a, b = number % 2, 1 - number % 2
        halves.p(Fraction(1, 8), a).cx(a, b).p(Fraction(1, 8), a).h(b)
        whole.t(a).cx(a, b).h(b)
    for query in (
        lambda circuit: zxcut.amplitude(circuit, "00"),
        lambda circuit: zxcut.amplitudes(circuit, ["00", "11"])[1],
        lambda circuit: zxcut.probability(circuit, "1."),
        lambda circuit: zxcut.expectation(circuit, {"XX": 1, "ZY": 2}),
    ):
        assert query(halves).value.is_exact
        assert query(halves).value == query(whole).value
