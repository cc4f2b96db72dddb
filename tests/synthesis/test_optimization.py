"""`optimize` as a whole: what it keeps, what it promises, and that its proof catches a wrong pass."""

import random
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.arithmetic import adder, in_clifford_t, incrementer, many_controls, polynomial_product, random_gates
from tests.support import assert_close, examples, layered
from zxcut import Circuit, Gate, Symbol, calculus, optimize
from zxcut.circuit.circuit import assemble, layout_of
from zxcut.circuit.layout import Layout
from zxcut.synthesis import blocks, optimization, proof
from zxcut.testing import circuits

NAMED = {"h", "x", "y", "z", "s", "sdg", "sx", "sxdg", "t", "tdg", "gphase"}


@examples(150)
@given(circuits(5, 25) | circuits(4, 20, "any"), st.sampled_from(["gates", "t"]))
def test_any_unitary_circuit(circuit, goal):
    result = optimize(circuit, goal, effort=500)
    assert result.verdict.relation == "equal"
    assert_close(dense.unitary(result.circuit), dense.unitary(circuit))
    assert (result.before, result.after) == (circuit.counts(), result.circuit.counts())
    assert result.after.t <= result.before.t
    assert goal == "t" or result.after.two_qubit <= result.before.two_qubit


@pytest.mark.parametrize("circuit", [adder(4), incrementer(6), random_gates(7, 300, cx=5, h=1, s=1, t=2)])
def test_clifford_t_is_exact_and_in_named_gates(circuit):
    result = optimize(circuit)
    calculus.full_reduce(diagram := circuit.to_diagram())
    assert result.verdict.is_exact and {gate.name for gate in result.circuit.gates} <= NAMED
    assert result.after.t == diagram.t_count() and result.after.two_qubit < result.before.two_qubit
    saved = zxcut.loads(zxcut.dumps(result.circuit))
    assert saved.t_count() == result.after.t and zxcut.equivalent(circuit, saved).relation == "equal"


@st.composite
def dynamic_circuits(draw):
    circuit, rng = Circuit(3), random.Random(draw(st.integers(0, 10**6)))
    for kind in rng.choices(["t", "h", "cx", "measure", "reset", "when", "noise"], [6, 4, 5, 1, 1, 1, 1], k=18):
        a, b = rng.sample(range(3), 2)
        if kind == "measure":
            circuit.measure(a, b)
        elif kind == "reset":
            circuit.reset(a)
        elif kind == "noise":
            circuit.noise({"Y": 0.25}, a)
        elif kind == "when":
            circuit.add("s", a, when={b: 1})
        else:
            circuit.add(kind, *(a, b)[: 1 + (kind == "cx")])
    return circuit


@examples(100)
@given(dynamic_circuits())
def test_all_but_gates_stay_in_place(circuit):
    result = optimize(circuit)
    others = [[own for own in side.instructions if not isinstance(own, Gate)] for side in (circuit, result.circuit)]
    assert others[0] == others[1] and result.verdict and zxcut.equivalent(circuit, result.circuit)
    assert (result.circuit.measurements, result.circuit.num_bits) == (circuit.measurements, circuit.num_bits)
    before, after = (zxcut.expectation(side, "XZY", initial="+1+").value for side in (circuit, result.circuit))
    assert_close(after, before, 1)


def test_gates_meet_across_a_measurement_of_another_qubit():
    assert optimize(Circuit(2).t(1).measure(0, 0).reset(0).tdg(1)).after.gates == 0


def test_gates_that_cancel_do_not_make_a_reset_first_or_a_measurement_final():
    after = optimize(Circuit(2).x(0).x(0).reset(0).measure(1, 0).h(1).h(1).t(0).t(0)).circuit
    assert after.t_count() == 0 and not after.measurements
    assert zxcut.probability(after, "0.", initial="1+").value == 1
    assert zxcut.expectation(after, "IX", initial="1+").value == 0


def test_what_cannot_be_improved_comes_back_as_it_is():
    for circuit in Circuit(0), Circuit(3).ccx(0, 1, 2), Circuit(5).mcx(range(4), 4).swap(0, 1).u(0.1, 0.2, 0.3, 0):
        result = optimize(circuit, "t", effort=1000)
        assert result.circuit is circuit and result.verdict.relation == "equal"


def test_a_layout_is_kept():
    layout = Layout((2, 0), (0, 1))
    result = optimize(assemble(3, Circuit(3).t(0).cx(0, 1).t(0).gates, layout=layout))
    assert result.after.t == 0 and layout_of(result.circuit) == layout


def test_floats_and_symbols_are_merged_and_never_rounded():
    a = Symbol("a")
    circuit = Circuit(3).rz(a, 0).rz(1e-13, 1).p(0.25 + 1e-9, 2).cx(0, 1).cx(0, 1).x(0).rz(3 * a, 0).rz(2e-13, 1).t(2)
    result = optimize(circuit)
    angles = {gate.qubits: gate.phases[0] for gate in result.circuit.gates if gate.phases and gate.qubits}
    assert angles[0,] in (2 * a, -2 * a) and angles[1,] == pytest.approx(3e-13, abs=1e-28)
    assert angles[2,] == pytest.approx(0.5 + 1e-9, abs=1e-15)
    assert result.verdict.relation == "equal" and result.after.two_qubit == 0


def test_controlled_phases_of_a_fourier_transform_are_optimised():
    circuit = Circuit(5)
    for target in range(5):
        circuit.h(target)
        for control in range(target + 1, 5):
            circuit.cp(Fraction(1, 2 ** (control - target)), control, target)
    result = optimize(circuit)
    assert result.verdict.is_exact and result.after.t < 0.7 * result.before.t
    assert optimize(circuit.compose(circuit.adjoint())).after.gates == 0


@pytest.mark.parametrize("most", [1, 3, True])
def test_ancillas(most):
    circuit = many_controls(5).measure(8, 1)
    result, wires = optimize(circuit, "t", most, effort=3000), range(9)
    assert result.verdict and result.verdict.is_exact
    assert result.after.t < optimize(circuit, "t").after.t
    assert 9 < result.circuit.num_qubits <= 9 + (6 if most is True else most)
    saved = zxcut.loads(result.circuit.to_qasm(3))
    assert zxcut.equivalent(circuit, saved, wires, wires)
    assert {
        bits[:2] for bits in zxcut.sample(saved, 20, initial="11111".ljust(saved.num_qubits, "0"), measured=True)
    } == {"01"}


def test_a_seed_and_an_effort_repeat_and_more_effort_does_no_worse():
    circuit = polynomial_product(3)
    runs = [optimize(circuit, "t", seed=seed, effort=2000).circuit.gates for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]
    assert (
        optimize(circuit, "t", effort=0).after.t
        == optimize(circuit).after.t
        > optimize(circuit, "t", effort=2000).after.t
    )
    assert optimize(adder(6), effort=5000).after.two_qubit < optimize(adder(6)).after.two_qubit


def test_progress_rises_to_one():
    fractions = []
    optimize(polynomial_product(3), "t", effort=2000, progress=fractions.append)
    assert fractions == sorted(fractions) and 0 <= fractions[0] < 0.1 and fractions[-2] < fractions[-1] == 1


@pytest.mark.parametrize("share", [0, 0.2, 0.9])
def test_ctrl_c_keeps_the_best_that_was_proved(share):
    def interrupt(fraction):
        if fraction >= share:
            raise KeyboardInterrupt

    circuit = in_clifford_t(polynomial_product(4))
    with pytest.warns(UserWarning, match="interrupted"):
        result = optimize(circuit, "t", effort=10_000, progress=interrupt)
    assert result.interrupted and result.verdict and zxcut.equivalent(circuit, result.circuit).relation == "equal"
    assert result.after.t < 64 if share else result.circuit is circuit


PASSES = {
    "decomposition": "decomposed",
    "merging": "merged",
    "resynthesis": "resynthesised",
    "TODD": "with_fewer_t_gates",
    "Hadamard gadgets": "with_gadgets",
    "single-qubit fusion": "fused",
}


@pytest.mark.parametrize("fault", [Gate("z", (1,)), Gate("gphase", (), (Fraction(1, 4),))])
@pytest.mark.parametrize("name", PASSES)
def test_a_planted_fault_is_caught_and_its_pass_named(name, fault, monkeypatch):
    if name == "Hadamard gadgets" and not fault.qubits:  # a channel has no global phase
        fault = Gate("x", (0,))
    sound = getattr(optimization, PASSES[name])
    monkeypatch.setattr(optimization, PASSES[name], lambda *given, **named: [*sound(*given, **named), fault])
    circuit = many_controls(4).cx(0, 1).ccz(0, 1, 2).ccz(3, 4, 5)
    with pytest.raises(zxcut.ZxcutError, match=f'the pass "{name}" made a circuit that is not equal'):
        optimize(circuit, "t", name == "Hadamard gadgets", effort=2000)


def test_a_gate_that_is_moved_past_a_measurement_is_caught(monkeypatch):
    circuit = Circuit(1).t(0).h(0).measure(0, 0).h(0).t(0)
    monkeypatch.setattr(
        blocks, "in_blocks", lambda *_: ([list(Circuit(1).t(0).h(0).h(0).t(0).gates), []], [circuit.instructions[2]])
    )
    with pytest.raises(zxcut.ZxcutError, match='"splitting into blocks"'):
        optimize(circuit)


def test_an_ancilla_that_is_not_returned_to_zero_is_caught(monkeypatch):
    sound = optimization.with_gadgets
    monkeypatch.setattr(
        optimization, "with_gadgets", lambda *given, **named: [*sound(*given, **named), Gate("x", (7,))]
    )
    with pytest.raises(zxcut.ZxcutError, match='"Hadamard gadgets"'):
        optimize(many_controls(4), "t", True, effort=2000)


def refusing(monkeypatch, is_refused):
    compare = proof.equivalent_within

    def within(a, b, *rest):
        if is_refused(a, b):
            raise zxcut.LimitError("too costly")
        return compare(a, b, *rest)

    monkeypatch.setattr(proof, "equivalent_within", within)


def test_a_costly_proof_goes_pass_by_pass_or_says_that_there_is_none(monkeypatch):
    circuit = adder(3)
    refusing(monkeypatch, lambda a, b: a.gates == circuit.gates and a.t_count() != b.t_count())
    verdict = optimize(circuit).verdict
    assert (verdict.relation, verdict.is_exact, verdict.note) == ("equal", True, "proved pass by pass")
    refusing(monkeypatch, lambda a, b: a.t_count() != b.t_count())
    verdict = optimize(circuit).verdict
    assert (bool(verdict), verdict.relation) == (False, "unproved") and 'the pass "merging"' in verdict.note


def test_a_proof_has_a_budget():
    a, b = (layered(12, 60, seed) for seed in (1, 2))
    assert proof.equivalent_within(a, b, "." * 12, 1e12).relation == "different"
    with pytest.raises(zxcut.LimitError):
        proof.equivalent_within(a, b, "." * 12, 1000)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"circuit": zxcut.Diagram()}, "extract_circuit"),
        ({"goal": "T"}, 'the goal is "gates" or "t"'),
        ({"ancillas": True}, 'need the goal "t"'),
        ({"goal": "t", "ancillas": -1}, "ancillas must be"),
        ({"effort": 1.5}, "effort must be"),
        ({"seed": None}, "seed must be"),
        ({"progress": True}, "progress must be"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(zxcut.ZxcutError, match=message):
        optimize(**{"circuit": Circuit(1)} | arguments)
