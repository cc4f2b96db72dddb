"""A float lies within its own bound of the truth, and the bound is of use."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import precise
from tests.support import STRATEGIES, examples, layered, padded, strings
from zxcut import Circuit, Scalar, generators
from zxcut.engine.methods import contraction
from zxcut.queries import problems

# Many of these cancel, or nearly, or are nearly Clifford.
ANGLES = st.sampled_from(
    [0.1, 0.2, -0.3, -0.1, 0.7, 1e-3, 3e-13, -1e-17, 1 - 1e-9, 0.25 + 1e-11, Fraction(1, 3), Fraction(1, 2**50)]
) | st.floats(-4, 4)
REFERENCE_ERROR = Fraction(1, 10**70)


@st.composite
def rotations(draw, qubits=4):
    circuit = Circuit(qubits)
    for name in draw(
        st.lists(st.sampled_from(["h", "t", "s", "cx", "cx", "rx", "ry", "rz", "p", "cp"]), min_size=4, max_size=18)
    ):
        operands = draw(st.permutations(range(qubits)))[: 2 if name in ("cx", "cp") else 1]
        circuit.add(name, *operands, phases=[draw(ANGLES)] if name[0] == "r" or name[-1] == "p" else [])
    return circuit


def parts(scalar):
    mantissa, exponent = scalar.frexp()
    return Fraction(mantissa.real) * Fraction(2) ** exponent, Fraction(mantissa.imag) * Fraction(2) ** exponent


def assert_within_error(result, real, imaginary=0):
    (x, y), (error, _) = parts(result.value), parts(result.error)
    if result.value.is_exact:
        assert (result.error, result.error.is_exact) == (0, True)
        error = (abs(x) + abs(y)) / 2**50  # that of `parts`
    assert (x - real) ** 2 + (y - imaginary) ** 2 <= (error + REFERENCE_ERROR) ** 2


def tilted_cat(qubits, angle):
    circuit = Circuit(qubits).add("h", 0)
    for qubit in range(1, qubits):
        circuit.add("cx", qubit - 1, qubit)
    for qubit in range(qubits):
        circuit.add("ry", qubit, phases=[angle])
    return circuit


@pytest.mark.parametrize("strategy", STRATEGIES)
@examples(60)
@given(circuit=rotations(), outcome=strings(4, "01"), exact=st.booleans(), is_wide=st.booleans())
def test_an_amplitude_is_within_its_error(strategy, circuit, outcome, exact, is_wide):
    truth = precise.state(circuit)[outcome]
    if is_wide:
        circuit, outcome = padded(circuit), outcome.ljust(40, "0")
    result = zxcut.amplitude(circuit, outcome, strategy=strategy, exact=exact)
    assert_within_error(result, *truth)
    assert parts(result.error)[0] < 1e-11


@given(rotations(), strings(4, "01"), st.booleans())
def test_floats_that_are_taken_to_cancel_are_paid_for(circuit, outcome, as_diagram):
    source = circuit.to_diagram() if as_diagram else padded(circuit)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(problems, "_MORE_PHASE_TERMS_AFFORDED", -100)
        patch.setattr(problems, "_PHASE_TERMS_ALWAYS_AFFORDED", -100)
        result = zxcut.amplitude(source, outcome if as_diagram else outcome.ljust(40, "0"))
    assert_within_error(result, *precise.state(circuit)[outcome])


@examples(60)
@given(rotations(), st.sampled_from(["auto", "cuts"]))
def test_probabilities_and_expectations_are_within_theirs(circuit, strategy):
    probabilities = {outcome: x * x + y * y for outcome, (x, y) in precise.state(circuit).items()}
    assert_within_error(zxcut.probability(circuit, "0110", strategy=strategy), probabilities["0110"])
    one = sum(probability for outcome, probability in probabilities.items() if outcome[1] == "1")
    assert_within_error(zxcut.probability(circuit, ".1..", strategy=strategy), one)
    assert_within_error(zxcut.expectation(circuit, "IZII", strategy=strategy), 1 - 2 * one)


@pytest.mark.parametrize(("qubits", "strategy"), [(8, "cuts"), (12, "cuts"), (20, "auto"), (60, "auto"), (400, "auto")])
@pytest.mark.parametrize("angle", [0.001, 0.05, 0.3, 0.49])
def test_cancellation_is_in_the_bound(qubits, angle, strategy):
    result = zxcut.amplitude(tilted_cat(qubits, angle), "01" * (qubits // 2), strategy=strategy)
    truth = Scalar.sqrt2() * Scalar(math.sin(angle * math.pi) / 2) ** (qubits // 2)
    assert abs(complex((result.value - truth) / (result.error + 1e-13 * truth))) <= 1
    assert parts(result.error)[0] < 1e-9


@pytest.mark.parametrize("bits_wanted", [-math.inf, math.inf], ids=["proven", "by noise"])
@pytest.mark.parametrize("memory", ["2GiB", "2MiB"])
@pytest.mark.parametrize(
    "circuit", [generators.lattice(49, 8, 1), generators.pauli(40, 50, 2), generators.iqp(20, 75)], ids=repr
)
def test_both_bounds_of_a_contraction_hold_and_leave_digits(circuit, memory, bits_wanted, monkeypatch):
    monkeypatch.setattr(contraction, "_BITS_WANTED_IF_CHEAP", bits_wanted)
    exact, rough = (zxcut.amplitude(circuit, exact=flag, memory=memory, strategy="contract") for flag in (True, False))
    assert 0 < abs(complex(rough.value - exact.value)) < float(rough.error) < 1e-7 * abs(complex(exact.value))


def test_a_long_chain_keeps_its_digits():
    circuit = Circuit(900)
    for qubit in range(899):
        circuit.add("h", qubit + 1).add("t", qubit + 1).add("h", qubit + 1).add("t", qubit + 1)
        circuit.add("cz", qubit, qubit + 1).add("h", qubit).add("t", qubit)
    exact, rough = (zxcut.amplitude(circuit, "+" * 900, exact=flag) for flag in (True, False))
    assert abs(complex((rough.value - exact.value) / exact.value)) < float(rough.error / abs(exact.value)) < 1e-7


def test_a_deep_state_vector_is_within_its_error():
    exact, rough = (zxcut.amplitude(layered(5, 3000), exact=flag) for flag in (True, False))
    assert 0 < abs(complex(rough.value - exact.value)) < float(rough.error) < 1e-11


def test_only_the_digits_that_hold_are_printed():
    assert str(zxcut.amplitude(Circuit(1).add("rx", 0, phases=[0.3])).value) == "≈ 0.89100652418837"
    assert str(zxcut.amplitude(Circuit(1).add("rx", 0, phases=[1 - 1e-9])).value) == "≈ 1.5708e-09"
    assert str(zxcut.amplitude(tilted_cat(20, 0.001), "01" * 10).value).endswith("(no digit holds)")


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("angle", [3e-13, 1e-20])
def test_a_tiny_angle_is_not_zero(angle, strategy):
    value = zxcut.amplitude(zxcut.loads(f"qreg q[1]; rx({angle}) q[0];"), "1", strategy=strategy).value
    assert not value.is_exact
    assert complex(value) == pytest.approx(-0.5j * angle, rel=1e-12, abs=0)


def test_a_float_is_never_taken_for_the_equal_fraction():
    fine = Fraction(1, 2**21)
    for angles in ([float(fine), fine], [fine, float(fine)]):
        circuit = Circuit(1).add("x", 0)
        for angle in angles:
            alone = Circuit(1).add("rx", 0, phases=[angle]).add("rx", 0, phases=[-angle])
            assert zxcut.amplitude(alone).value.is_exact == (angle is fine)
            circuit.add("p", 0, phases=[angle])
        assert not zxcut.amplitude(circuit, "1").value.is_exact
        assert "pi/2097152" in circuit.to_qasm() and "e-07*pi" in circuit.to_qasm()
    text = "gate g(a) b { p(a) b; h b; h b; h b; h b; } qreg q[1]; g(pi/2^21) q[0]; g(pi*4.76837158203125e-07) q[0];"
    assert [type(gate.phases[0]) for gate in zxcut.loads(text).gates if gate.phases] == [Fraction, float]


def test_rewriting_in_place_says_when_it_has_rounded_a_float_away():
    diagram = zxcut.Diagram()
    spider = diagram.add_z(1e-20)
    diagram.add_phase(spider, 0)
    assert (diagram.phase(spider), diagram.scalar.is_exact) == (1e-20, True)
    diagram.add_phase(spider, 1)
    assert (diagram.phase(spider), diagram.scalar.is_exact) == (1, False)
