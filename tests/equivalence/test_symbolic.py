import random
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests.calculus.open_graphs import repetition_code
from tests.support import examples
from tests.symbolic import PHASES, A, B, J, K, some_values, with_symbols
from zxcut import Circuit, Diagram, LimitError, Scalar, Symbol


def gates(*items, qubits=1):
    circuit = Circuit(qubits)
    for name, *phases in items:
        circuit.add(name, 0, phases=phases)
    return circuit


def relation_of(x, y):
    sizes = np.linalg.norm(x), np.linalg.norm(y)
    if np.abs(x - y).max() < 1e-9:
        return "equal"
    if min(sizes) < 1e-9 or abs(np.vdot(x, y)) < (1 - 1e-12) * sizes[0] * sizes[1]:
        return "different"
    return "phase" if abs(sizes[0] - sizes[1]) < 1e-9 else "scalar"


@examples(300)
@given(with_symbols(), st.data())
def test_against_dense_matrices(a, data):
    b = a.copy()
    b.add_phase(data.draw(st.sampled_from([b.add_z(), *b.spiders()])), data.draw(PHASES | st.just(0)))
    b.scalar *= Scalar.sqrt2(-2)
    verdict, order = zxcut.equivalent(a, b), ["equal", "phase", "scalar", "different"]
    assert verdict.is_exact
    if verdict.relation == "different":
        assert relation_of(*(own.bind(verdict.witness.values).to_matrix() for own in (a, b))) == "different"
    for values in some_values():
        x, y = (own.bind(values).to_matrix() for own in (a, b))
        assert order.index(relation_of(x, y)) <= order.index(verdict.relation)
        assert verdict.factor is None or np.abs(y - complex(verdict.factor) * x).max() < 1e-9


@pytest.mark.parametrize(
    ("a", "b", "relation"),
    [
        (gates(("rz", A), ("rz", B)), gates(("rz", A + B)), "equal"),
        (gates(("rz", A)), gates(("p", A)), "phase"),
        (gates(("p", 9 * A)), gates(("p", A)), "different"),
        (gates(("p", 8193 * A)), gates(("p", A)), "different"),
        (gates(("p", A / 10**9)), gates(), "different"),
        (gates(("p", 9 * J)), gates(("p", J)), "equal"),
        (gates(("p", A * B)), gates(("p", A * A)), "different"),
        (gates(("rx", J), ("rz", A), ("rx", -J)), gates(("rz", A - 2 * J * A)), "equal"),
        (gates(("ry", A + Fraction(1, 3))), gates(("sx",), ("rz", A), ("rz", Fraction(1, 3)), ("sxdg",)), "equal"),
    ],
)
def test_exact_verdicts(a, b, relation):
    verdict = zxcut.equivalent(a, b)
    assert (verdict.relation, verdict.is_exact) == (relation, True)
    assert verdict or not zxcut.equivalent(*(own.bind(verdict.witness.values) for own in (a, b)))


def test_a_factor_that_can_vanish_is_a_difference():
    one, lone = Diagram(), Diagram()
    lone.add_z(A)
    assert zxcut.equivalent(one, lone).witness.values == {"a": 1}
    one.add_z(A + Fraction(1, 7))
    assert zxcut.equivalent(one, lone).relation == "different"


def test_floats_are_not_called_exact_and_hide_no_rare_fault():
    verdict = zxcut.equivalent(gates(("rx", A + 0.1), ("rx", 0.2)), gates(("rx", A + 0.3)))
    assert (verdict.relation, verdict.is_exact) == ("equal", False)
    wide = gates(("rx", A), ("rz", 0.123), qubits=40)
    assert not zxcut.equivalent(wide, wide.compose(Circuit(40).add("x", 0, controls=range(1, 40))))


def ansatz(qubits, layers, spelt_out):
    circuit, rng = Circuit(qubits), random.Random(0)
    for number in range(layers * qubits):
        angle, (a, b) = Symbol(f"t[{number}]"), rng.sample(range(qubits), 2)
        if spelt_out:
            circuit.add("sx", a).add("rz", a, phases=[angle]).add("sxdg", a).add("h", b).add("cz", a, b).add("h", b)
        else:
            circuit.add("ry", a, phases=[angle]).add("cx", a, b)
    return circuit


def test_hundreds_of_symbols():
    a, b = ansatz(20, 10, False), ansatz(20, 10, True)
    verdict = zxcut.equivalent(a, b)
    assert (verdict.relation, verdict.is_exact) == ("equal", True)
    assert len(zxcut.equivalent(a, b.bind({"t[100]": Symbol("t[101]")})).witness.values) == 200


def test_many_boolean_symbols():
    bits = [Symbol(f"k{number}", boolean=True) for number in range(30)]
    through = gates(*(step for bit in bits for step in [("h",), ("p", bit), ("h",)]))
    assert zxcut.equivalent(through, gates(("h",), ("p", sum(bits)), ("h",))).is_exact
    assert not zxcut.equivalent(through, gates(("h",), ("p", sum(bits[1:])), ("h",)))
    with pytest.raises(LimitError, match="no proof"):
        zxcut.equivalent(gates(("rz", sum(bits))), gates(("p", sum(bits))))


def test_a_rotation_by_measurement_for_all_angles():
    def gadget(angle):
        return (
            Circuit(2)
            .add("h", 1)
            .add("cz", 0, 1)
            .add("p", 0, phases=[angle])
            .add("h", 0)
            .measure(0, 0)
            .add("x", 1, when={0: 1})
        )

    verdict = zxcut.equivalent(gates(("rz", A + K), ("h",)), gadget(A + K), inputs=[0], outputs=[1])
    assert (verdict.relation, verdict.is_exact) == ("equal", True)
    assert zxcut.equivalent(gates(("rz", A), ("h",)), gadget(-A), inputs=[0], outputs=[1]).witness.values["a"] % 1


def test_measurements_are_followed():
    a = gates(("rx", A), qubits=2)
    assert zxcut.equivalent(a.compose(Circuit(2).measure(0, 0)), a.compose(Circuit(2).add("swap", 0, 1).measure(1, 0)))
    assert not zxcut.equivalent(a.compose(Circuit(2).measure(0, 0)), a.compose(Circuit(2).measure(0, 1)))


def test_a_failed_verdict_draws_both_sides():
    page = ElementTree.fromstring(f"<p>{zxcut.equivalent(gates(('p', A)), gates())._repr_html_()}</p>")
    assert len(page.findall(".//{*}svg")) == 2
    assert "a = 1" in "".join(page.itertext())
    assert zxcut.equivalent(gates(), gates())._repr_html_() is None


def test_shared_symbols_cancel_before_they_are_expanded():
    diagram = repetition_code(12, 3, boolean=False)
    changed = diagram.copy()
    zxcut.calculus.clifford_simplify(changed)
    assert zxcut.equivalent(diagram, changed).relation == "equal"
    changed.scalar *= 2
    verdict = zxcut.equivalent(diagram, changed)
    assert (verdict.relation, verdict.factor, verdict.is_exact) == ("scalar", 2, True)
    changed.add_phase(changed.spiders()[0], 0.5)
    assert zxcut.equivalent(diagram, changed).relation == "different"


def test_too_many_symbols_that_do_not_cancel_are_refused_by_their_predicted_terms():
    diagram = repetition_code(12, 3, boolean=False)
    halved = diagram.copy()
    for spider in diagram.spiders():
        if halved.kind(spider) == "X":
            halved.set_phase(spider, half := diagram.phase(spider) / 2)
            halved.connect(spider, halved.add_x(half))
    with pytest.raises(zxcut.LimitError, match=r"no proof.*would give some 2\^"):
        zxcut.equivalent(diagram, halved)
