import re
from collections import Counter
from functools import reduce
from itertools import product
from operator import xor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import density
from tests.support import ROOT, examples, strings
from zxcut import Circuit, ZxcutError
from zxcut.circuit.circuit import assemble
from zxcut.circuit.gates import inverse
from zxcut.circuit.instructions import Noise
from zxcut.engine.methods import components
from zxcut.testing import circuits

DISTILLATION = ROOT / "data" / "distillation.stim"


@st.composite
def echoes(draw):
    """Gates, noise and their inverse, which without the noise give fixed bits.

    Returns the probabilities of flips too.
    """
    gates = draw(circuits(3, 8, "any") | circuits(3, 8))
    qubits = gates.num_qubits
    noise = draw(st.lists(density.steps(qubits, 1, "any", True), max_size=6))
    noise = [step._replace(herald=None) for step in noise if isinstance(step, Noise)]
    circuit = assemble(qubits, [*gates.gates, *noise, *inverse(gates.gates)])
    for qubit in range(qubits):
        circuit.add("x", qubit).measure(qubit, qubit, flip=0.0625)
    probabilities = {
        bits.translate(str.maketrans("01", "10")): p for bits, p in density.probabilities_of_bits(circuit).items()
    }
    detectors = draw(st.integers(0, qubits - 1))
    for bit in range(qubits):
        circuit.detector(bit) if bit < detectors else circuit.observable(bit - detectors, bit)
    return circuit, detectors, probabilities


@given(echoes(), st.data())
def test_rates_and_syndromes_against_a_density_matrix(case, data):
    circuit, detectors, probabilities = case
    accepted = sum(p for bits, p in probabilities.items() if "1" not in bits[:detectors])
    found = zxcut.logical_error_rate(circuit)
    assert float(found.accepted) == pytest.approx(accepted, abs=1e-12)
    assert abs(float(found.rate) - (1 - probabilities["0" * circuit.num_bits] / accepted)) <= float(found.error) + 1e-13
    assert float(found.error) < 1e-9
    pattern = data.draw(strings(circuit.num_bits, "01."))
    syndrome = zxcut.syndrome_probability(circuit, pattern[:detectors], pattern[detectors:]).value
    assert float(syndrome) == pytest.approx(
        sum(p for bits, p in probabilities.items() if re.match(pattern, bits)), abs=1e-12
    )


@examples(50)
@given(echoes())
def test_samples_against_a_density_matrix(case):
    circuit, detectors, probabilities = case
    fired, flipped = zxcut.sample_detectors(circuit, 5000, seed=0)
    assert (fired.shape, fired.dtype, flipped.dtype) == ((5000, detectors), bool, bool)
    rows = ("".join("01"[bit] for bit in row) for row in np.hstack([fired, flipped]).tolist())
    density.assert_samples_follow(Counter(rows), probabilities)


def distillation_by_counting(p):
    """The faults that pass are the words of the Hamming code, and the odd ones spoil the state."""
    words = [
        word for word in product((0, 1), repeat=15) if not reduce(xor, (i for i, bit in enumerate(word, 1) if bit), 0)
    ]
    probabilities = [p ** sum(word) * (1 - p) ** (15 - sum(word)) for word in words]
    return sum(probabilities), sum(
        probability for probability, word in zip(probabilities, words, strict=True) if sum(word) % 2
    ) / sum(probabilities)


def test_distillation_at_several_scales_has_the_known_rates():
    for found in zxcut.logical_error_rates(zxcut.load(DISTILLATION), [0, 0.1, 1, 20]):
        accepted, rate = distillation_by_counting(0.01 * found.scale)
        assert float(found.accepted) == pytest.approx(accepted, rel=1e-12)
        assert abs(float(found.rate) - rate) <= float(found.error) + 1e-15 * rate < 1e-11


def checks_of_t_states(qubits, rounds):
    """A ring of T states whose pairs are checked in a noisy circuit, which is too wide to be one table."""
    ring, lines = " ".join(map(str, range(qubits))), []
    steps = [
        [f"H {ring}", f"T {ring}", "CX " + " ".join(f"{q} {(q + 1 + 2 * r) % qubits}" for q in range(r % 2, qubits, 2))]
        for r in range(rounds)
    ]
    for turn, phase, entangle in steps:
        lines += [turn, phase, entangle, entangle.replace("CX", "DEPOLARIZE2(0.01)")]
    for turn, phase, entangle in reversed(steps):
        lines += [entangle, phase.replace("T", "T_DAG"), turn]
    detectors = [f"DETECTOR rec[-{back}]" for back in range(2, qubits + 1)]
    return zxcut.loads("\n".join([*lines, f"M {ring}", *detectors, "OBSERVABLE_INCLUDE(0) rec[-1]"]))


def test_scales_share_one_plan_even_when_it_is_sliced(monkeypatch):
    circuit, plans, plan = checks_of_t_states(12, 5), [], components.plan_contraction
    alone = zxcut.logical_error_rates(circuit, [2])[0]
    monkeypatch.setattr(components, "plan_contraction", lambda *arguments: plans.append(plan(*arguments)) or plans[-1])
    zxcut.logical_error_rate(circuit, memory="1MiB")
    for_one_scale = len(plans)
    _, second, _ = zxcut.logical_error_rates(circuit, [1, 2, 3], memory="1MiB")
    assert len(plans) == 2 * for_one_scale
    assert any(own.parities for own in plans)
    assert abs(float(second.rate - alone.rate)) <= float(second.error + alone.error) < 1e-10


def test_progress_workers_and_a_checkpoint(tmp_path):
    circuit, reports = checks_of_t_states(12, 5), []
    options = {"memory": "1MiB", "checkpoint": tmp_path / "rate.json"}

    def stop_midway(fraction):
        if fraction > 0.6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        zxcut.logical_error_rate(circuit, progress=stop_midway, **options)
    resumed = zxcut.logical_error_rate(circuit, progress=reports.append, workers=2, **options)
    whole = zxcut.logical_error_rate(circuit)
    assert abs(float(resumed.rate - whole.rate)) <= float(resumed.error + whole.error) < 1e-10
    assert reports == sorted(reports)
    assert reports[-1] == 1
    assert zxcut.plan(circuit, memory="1MiB").tasks > zxcut.plan(circuit).tasks


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("M 0", "needs an observable"),
        (
            "M 0\nDETECTOR rec[-1]\nH 0\nM 0 1\nDETECTOR rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1]",
            "line 5: detector 1 is random",
        ),
        ("R_X(0.34) 0\nM 0\nOBSERVABLE_INCLUDE(1) rec[-1]", "line 3: observable 1 is random.* 0.259; .*reference"),
        ("M(1) 0\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]", "fires in every run"),
    ],
)
def test_a_circuit_with_no_rate_is_refused(text, message):
    with pytest.raises(ZxcutError, match=message):
        zxcut.logical_error_rate(zxcut.loads(text))


@pytest.mark.parametrize(("scales", "message"), [([-1], "not negative"), (2, "list"), ([1, 5], "at the scale 5")])
def test_bad_scales_are_refused(scales, message):
    with pytest.raises(ZxcutError, match=message):
        zxcut.logical_error_rates(Circuit(1).measure(0, 0, flip=0.25).observable(0, 0), scales)
