import math
from collections import defaultdict
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given

import zxcut
from tests import density
from tests.queries.test_detectors import DISTILLATION, checks_of_t_states, distillation_by_counting, echoes
from tests.support import examples
from zxcut import Circuit, LimitError, ZxcutError, costs
from zxcut.circuit.circuit import assemble
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Measure, Noise
from zxcut.engine.methods.contraction import Contraction


def repetition(distance, error="X_ERROR(0.001)"):
    """It is wrong only if every qubit is flipped."""
    qubits = " ".join(map(str, range(distance)))
    detectors = "".join(f"DETECTOR rec[-{back}] rec[-{back + 1}]\n" for back in range(1, distance))
    return zxcut.loads(f"{error} {qubits}\nM {qubits}\n{detectors}OBSERVABLE_INCLUDE(0) rec[-1]")


def all_or_none(p, distance):
    return p**distance / (p**distance + (1 - p) ** distance)


def assert_within_its_bound(found, error, expected, digits):
    mantissa, exponent = found.frexp()
    difference = abs(Fraction(mantissa.real) * Fraction(2) ** exponent - expected)
    assert error >= difference
    assert error <= abs(expected) / 10**digits


@pytest.mark.parametrize(("distance", "p"), [(3, "1e-3"), (5, "1e-3"), (13, "1e-4"), (1, "1e-200"), (25, "1e-20")])
def test_a_rate_has_five_digits_however_low(distance, p):
    found = zxcut.logical_error_rate(repetition(distance, f"X_ERROR({p})"))
    assert_within_its_bound(found.rate, found.error, all_or_none(Fraction(p), distance), 5)
    assert found.is_precise


def test_low_rates_with_t_gates():
    for found in zxcut.logical_error_rates(zxcut.load(DISTILLATION), [1e-3, 1e-9]):
        _, rate = distillation_by_counting(Fraction(1, 100) * Fraction(repr(found.scale)))
        assert_within_its_bound(found.rate, found.error, rate, 5)


def test_a_low_probability_of_being_accepted_keeps_its_digits_too():
    circuit = Circuit(2).noise({"X": 1 - Fraction(1, 10**30)}, 0).noise({"X": 0.25}, 1)
    found = zxcut.logical_error_rate(circuit.measure(0, 0).measure(1, 1).detector(0).observable(0, 1))
    assert (float(found.accepted), float(found.rate)) == pytest.approx((1e-30, 0.25), rel=1e-6, abs=0)


def test_a_rate_that_doubles_give_takes_no_more(monkeypatch):
    monkeypatch.setattr(Contraction, "run_unbounded", None)
    assert zxcut.logical_error_rate(zxcut.load(DISTILLATION)).is_precise


def test_precision_that_would_take_too_long_leaves_the_bound_unless_it_is_forced(monkeypatch):
    monkeypatch.setattr(costs, "MORE_PRECISION", 1)
    found, expected = zxcut.logical_error_rate(repetition(7)), all_or_none(1e-3, 7)
    assert not found.is_precise
    assert abs(float(found.rate) - expected) <= float(found.error) < 1e-12
    assert float(zxcut.logical_error_rate(repetition(7), force=True).rate) == pytest.approx(expected, rel=1e-6, abs=0)
    with pytest.raises(LimitError, match="force"):
        zxcut.error_series(repetition(7))


def test_a_circuit_that_cannot_fail():
    circuit = zxcut.loads("X_ERROR(0.1) 0\nR_Z(0.3) 0\nM 0\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]")
    found, series = zxcut.logical_error_rate(circuit), zxcut.error_series(circuit)
    assert (found.rate, found.error, found.is_precise) == (0, 0, True)
    assert (series.distance, series.coefficients, series.faults) == (None, (0, 0, 0), ())
    with pytest.raises(ZxcutError, match="the rate is 0"):
        zxcut.error_budget(circuit)


def outcomes_of(circuit, detectors):
    """The probabilities of being accepted and of being wrong, for the echoes, whose bits are all 1 if right."""
    probabilities = density.probabilities_of_bits(circuit)
    accepted = sum(p for bits, p in probabilities.items() if "0" not in bits[:detectors])
    return accepted, accepted - probabilities.get("1" * circuit.num_bits, 0)


def with_sources(circuit, change):
    """`change` takes a source's number and its errors, and gives the new errors."""
    instructions, number = [], 0
    for instruction in circuit.instructions:
        if isinstance(instruction, Noise):
            instruction, number = instruction._replace(errors=change(number, instruction.errors)), number + 1
        elif isinstance(instruction, Measure) and instruction.flip:
            flip = sum(p for _, p in change(number, ((None, instruction.flip),)))
            instruction, number = instruction._replace(flip=flip), number + 1
        instructions.append(instruction)
    return assemble(circuit.num_qubits, instructions, circuit.num_bits)


@examples(40)
@given(echoes())
def test_the_budget_against_density_matrices(case):
    """Both probabilities are linear in each source, so that switching it off gives the derivative."""
    circuit, detectors, _ = case
    accepted, wrong = outcomes_of(circuit, detectors)
    assume(wrong > 1e-6)
    for source, (location, share) in enumerate(zxcut.error_budget(circuit)):
        quiet = with_sources(circuit, lambda number, errors, source=source: errors * (number != source))
        accepted_without, wrong_without = outcomes_of(quiet, detectors)
        assert share == pytest.approx(accepted_without / accepted - wrong_without / wrong, abs=1e-5)
        assert circuit.instructions[location.position] == location.gate


@examples(25)
@given(echoes())
def test_the_series_and_its_faults_against_density_matrices(case):
    circuit, detectors, _ = case
    series = zxcut.error_series(circuit, terms=2)
    # The coefficients of both polynomials, from their values on a circle.
    points = np.exp(2j * np.pi * np.arange(12) / 12) / 2
    values = [polynomial_outcomes(circuit, detectors, point) for point in points]
    accepted, wrong = (np.fft.fft(values, axis=0).real / 12 * 2.0 ** np.arange(12)[:, None]).T
    distance = next(order for order, own in enumerate(wrong) if abs(own) > 1e-11)
    assert series.distance == distance == len(series.faults)
    expected = [0] * distance + [wrong[distance], wrong[distance + 1] - wrong[distance] * accepted[1]]
    assert list(map(float, series.coefficients)) == pytest.approx(expected, abs=1e-10)
    chosen = {fault.location.position: fault.paulis for fault in series.faults}
    positions = [location.position for location, _ in zxcut.error_budget(circuit)]
    faulty = with_sources(circuit, lambda own, _: ((chosen[positions[own]], 1),) if positions[own] in chosen else ())
    assert outcomes_of(faulty, detectors)[1] > 1e-11


def polynomial_outcomes(circuit, detectors, scale):
    """At a complex scale, each channel is the same mixture of itself and of no error."""
    states = {"0" * circuit.num_bits: np.eye(1, 4**circuit.num_qubits).reshape([2] * 2 * circuit.num_qubits)}
    for instruction in circuit.instructions:
        ideal = [] if isinstance(instruction, Noise) else [instruction]
        if isinstance(instruction, Measure):
            ideal = [instruction._replace(flip=0)]
        mixed = defaultdict(int)
        for weight, steps in ((scale, [instruction]), (1 - scale, ideal)):
            for bits, rho in density.evolve(steps, states).items():
                mixed[bits] = mixed[bits] + weight * rho
        states = mixed
    traces = {bits: np.trace(rho.reshape(2**circuit.num_qubits, -1)) for bits, rho in states.items()}
    accepted = sum(p for bits, p in traces.items() if "0" not in bits[:detectors])
    return accepted, accepted - traces.get("1" * circuit.num_bits, 0)


def test_the_series_of_a_repetition_code():
    """p^5 / (p^5 + (1 - p)^5) is p^5 (1 + 5p + 15p^2 + 35p^3 + 70p^4 + 125p^5 + ...)."""
    series = zxcut.error_series(repetition(5), terms=6)
    assert series.distance == 5
    assert all(own == 0 < error < 1e-25 for own, error in zip(series.coefficients[:5], series.errors, strict=False))
    for order, count in enumerate((1, 5, 15, 35, 70, 125), 5):
        assert_within_its_bound(series.coefficients[order], series.errors[order], Fraction(count, 1000**order), 8)
    assert list(map(str, series.faults)) == [f"line 1: X on qubit {qubit}" for qubit in range(5)]


def test_distillation_fails_by_a_word_of_the_hamming_code():
    series = zxcut.error_series(zxcut.load(DISTILLATION))
    assert (series.distance, float(series.coefficients[3])) == (3, pytest.approx(35e-6, rel=1e-9))
    # The gates follow a Gray code.
    a, b, c = ((number := (fault.location.line - 3) // 3) ^ (number >> 1) for fault in series.faults)
    assert a ^ b == c


def test_a_rare_fault_sets_the_distance_although_others_dominate():
    circuit = assemble(3, [Noise((0, 1, 2), (("XXX", Fraction(1, 10**40)),)), *repetition(3).instructions], 3)
    series = zxcut.error_series(circuit)
    assert (series.distance, str(series.faults[0])) == (1, "instruction 0: XXX on qubits 0, 1, 2")
    assert float(series.coefficients[1]) == pytest.approx(1e-40, rel=1e-8, abs=0)


def test_a_heralded_fault_and_a_channel_of_many_generators():
    heralded = "HERALDED_ERASE(0.01) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]"
    series = zxcut.error_series(zxcut.loads(heralded))
    assert (series.faults[0].paulis in "XY", float(series.coefficients[1])) == (True, pytest.approx(0.005))
    errors = {"I" * place + letter + "I" * (3 - place): 0.001 * (1 + place) for place in range(4) for letter in "XZ"}
    circuit = Circuit(4).noise(errors, 0, 1, 2, 3).measure(2, 0, flip=0.001).observable(0, 0)
    series = zxcut.error_series(circuit)
    assert (series.faults[0].paulis, float(series.coefficients[1])) == ("IIXI", pytest.approx(0.004))


def test_the_budget_of_a_rate_that_doubles_lose():
    budget = zxcut.error_budget(repetition(9))
    assert [location.qubits for location, _ in budget] == [(qubit,) for qubit in range(9)]
    assert [share for _, share in budget] == pytest.approx([1 / 0.999] * 9, abs=1e-6)


@pytest.mark.parametrize("scale", [1, Fraction(1, 10**12)])
def test_a_budget_is_the_same_in_slices_on_workers_and_when_resumed(scale, tmp_path):
    circuit = with_sources(
        checks_of_t_states(*((10, 3) if scale == 1 else (6, 3))),
        lambda _, errors: tuple((own, p * scale) for own, p in errors),
    )
    options = {"memory": "1MiB" if scale == 1 else "6MiB", "checkpoint": tmp_path / "budget.json"}

    def stop_midway(fraction):
        if fraction > 0.7:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        zxcut.error_budget(circuit, progress=stop_midway, **options)
    resumed, whole = zxcut.error_budget(circuit, workers=2, **options), zxcut.error_budget(circuit)
    assert [share for _, share in resumed] == pytest.approx([share for _, share in whole], abs=1e-5)
    assert sum(share for _, share in whole) > 0.9


@pytest.mark.parametrize("angle", [0.01, 1e-6, Fraction(1, 10**9)])
def test_coherent_errors_and_pauli_noise(angle):
    circuit = assemble(3, [*(Gate("rx", (qubit,), (angle,)) for qubit in range(3)), *repetition(3).instructions], 3)
    turned = math.sin(math.pi * angle / 2) ** 2
    for found in zxcut.logical_error_rates(circuit, [0, 1]):  # the scale leaves the rotations as they are
        flipped = turned + found.scale * 0.001 * (1 - 2 * turned)
        assert float(found.rate) == pytest.approx(all_or_none(flipped, 3), rel=1e-5, abs=0)
    series = zxcut.error_series(circuit)
    assert (series.distance, series.faults) == (0, ())
    assert float(series.coefficients[0]) == pytest.approx(all_or_none(turned, 3), rel=1e-7, abs=0)
    assert float(zxcut.syndrome_probability(circuit, "00").value) == pytest.approx(flipped**3 + (1 - flipped) ** 3)
    assert zxcut.sample_detectors(circuit, 1000, seed=0)[0].mean() < 0.02
    assert not zxcut.plan(circuit).infeasible


def test_a_t_gate_that_is_slightly_off():
    circuit = Circuit(1).h(0).add("rz", 0, phases=[0.25 + 1e-6]).add("tdg", 0).h(0).measure(0, 0).observable(0, 0)
    assert float(zxcut.logical_error_rate(circuit).rate) == pytest.approx((math.pi * 1e-6 / 2) ** 2, rel=1e-5, abs=0)


@pytest.mark.parametrize(("angle", "value"), [("0.33", 0), ("0.67", 1)])
def test_the_reference_is_the_likelier_value_from_three_quarters_on(angle, value):
    found = zxcut.logical_error_rate(zxcut.loads(f"R_X({angle}) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]"))
    assert float(found.rate) == pytest.approx(abs(value - math.sin(float(angle) * math.pi / 2) ** 2))


def test_every_query_takes_a_reference():
    text = "{} 0\nX_ERROR(0.1) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]"
    circuit, meant = (zxcut.loads(text.format(gate)) for gate in ("R_X(0.55)", "X"))
    turned = math.cos(0.275 * math.pi) ** 2
    rate = 0.1 + 0.8 * turned
    queries = [
        (lambda **given: zxcut.logical_error_rate(circuit, **given).rate, rate, 1e-9),
        (lambda **given: zxcut.syndrome_probability(circuit, "", "1", **given).value, rate, 1e-9),
        (lambda **given: zxcut.error_series(circuit, **given).coefficients[0], turned, 1e-9),
        (lambda **given: zxcut.error_budget(circuit, **given)[0][1], 1 - turned / rate, 1e-5),
        (lambda **given: zxcut.sample_detectors(circuit, 20000, seed=0, **given)[1].mean(), rate, 0.02),
        (lambda **given: zxcut.plan(circuit, **given).infeasible, 0, 0),
    ]
    for query, expected, tolerance in queries:
        with pytest.raises(ZxcutError, match=r"line 4: observable 0 .* reference"):
            query()
        assert float(query(reference=meant)) == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        (zxcut.loads("H 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]"), "the reference: line 3: observable 0 is random"),
        (repetition(2), "the reference: it has 1 detectors and 1 observables, but the circuit has 0 and 1"),
        ("ideal.stim", "the reference: expected a Circuit"),
    ],
)
def test_a_bad_reference_is_refused(reference, message):
    with pytest.raises(ZxcutError, match=message):
        zxcut.logical_error_rate(repetition(1), reference=reference)


@pytest.mark.parametrize(("terms", "message"), [(0, "positive"), (1.5, "positive"), (True, "positive"), (21, "limit")])
def test_bad_terms_are_refused(terms, message):
    with pytest.raises(ZxcutError, match=message):
        zxcut.error_series(repetition(1), terms=terms)
