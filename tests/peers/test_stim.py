"""Every name in Stim's gate reference, against Stim itself."""

from collections import Counter

import numpy as np
import pytest
import stim

import zxcut
from tests import dense, density
from tests.support import ROOT
from tests.test_docs import run_examples
from zxcut.circuit.circuit import instructions_of
from zxcut.cli import main

GATES = stim.gate_data()
UNITARY = [name for name, gate in GATES.items() if gate.is_unitary and not gate.takes_pauli_targets]
# Qubits 0 and 1 are halves of Bell pairs, so the last four records show what was done to them.
BEFORE, AFTER = "H 2 3\nCX 2 0 3 1\n", "\nCX 2 0 3 1\nH 2 3\nM 0 1 2 3"
USES = {
    **{name: [f"{name} 0 !1", f"{name}(0.2) 0 0"] for name in ("M", "MX", "MY", "MR", "MRX", "MRY")},
    **{name: [f"{name} 0 1 !0 1 !0 !1", f"{name}(0.2) 0 1 0 1"] for name in ("MXX", "MYY", "MZZ")},
    **{name: [f"{name} 0 1\nM{name[1:]} 0"] for name in ("R", "RX", "RY")},
    **{name: [f"{name}(0.2) 0 1 0", f"{name}(1) 0", f"{name}(0.5) 0"] for name in ("X_ERROR", "Y_ERROR", "Z_ERROR")},
    "MPP": ["MPP X0*X2 !Y0*Y2 Z0*!Z1", "MPP(0.2) X0*Y0*Z0*Y1*X2*Z2*Y2*Y3"],
    "MPAD": ["MPAD 0 1", "MPAD(0.2) 1"],
    **{
        name: [f"{name} X0*Y1 !Z0\nMPP Y0*X2 Z0*Y1*Z2", f"{name} X0*Y0*Z1*X1\nMPP X0*Y1*X2"]
        for name in ("SPP", "SPP_DAG")
    },
    "DEPOLARIZE1": ["DEPOLARIZE1(0.3) 0 1", "DEPOLARIZE1(0.75) 0", "DEPOLARIZE1(1) 0"],
    "DEPOLARIZE2": ["DEPOLARIZE2(0.3) 0 1", "DEPOLARIZE2(0.9375) 0 1", "DEPOLARIZE2(1) 0 1"],
    "PAULI_CHANNEL_1": ["PAULI_CHANNEL_1(0.1, 0.2, 0.3) 0 1"],
    "PAULI_CHANNEL_2": [f"PAULI_CHANNEL_2({', '.join(f'{8 * k}e-3' for k in range(1, 16))}) 0 1"],
    "HERALDED_ERASE": ["HERALDED_ERASE(0.4) 0 !1"],
    "HERALDED_PAULI_CHANNEL_1": ["HERALDED_PAULI_CHANNEL_1(0.05, 0.1, 0.2, 0.3) 0 1"],
    "E": ["E(0.2) X0 Y1\nE(0.3) Z0*X0"],
    "ELSE_CORRELATED_ERROR": ["E(0.2) X0\nELSE_CORRELATED_ERROR(0.5) Z0 Y1\nTICK\nELSE_CORRELATED_ERROR(1) X1"],
    "I_ERROR": ["I_ERROR(0.2, 0.3) 0"],
    "II_ERROR": ["II_ERROR[leak](0.2) 0 1"],
    "REPEAT": ["REPEAT 3 {\nX_ERROR(0.2) 0\nREPEAT 3 {\nX 1\n}\n}"],
    "DETECTOR": ["M 0\nDETECTOR(1, 2) rec[-1]"],
    "OBSERVABLE_INCLUDE": ["M 0\nOBSERVABLE_INCLUDE(2) rec[-1] X1"],
    "TICK": ["TICK"],
    "QUBIT_COORDS": ["QUBIT_COORDS(1, 2) 0"],
    "SHIFT_COORDS": ["SHIFT_COORDS(1)"],
}
FEEDBACK = [
    f"MPAD(0.3) 0\n{use}"
    for use in ("CX rec[-1] 0", "CY rec[-1] 0", "CZ 0 rec[-1]", "XCZ 0 rec[-1]", "YCZ 1 rec[-1]", "CX sweep[0] 0")
]


def counted(rows):
    return Counter("".join("01"[bit] for bit in row) for row in rows.tolist())


def test_the_cases_cover_the_reference():
    assert {*UNITARY, *USES} == set(GATES)


@pytest.mark.parametrize("name", UNITARY)
def test_a_clifford_gate_and_its_aliases(name):
    expected = GATES[name].tableau.to_unitary_matrix(endian="big")
    for alias in GATES[name].aliases:
        found = dense.unitary(zxcut.loads(f"{alias} 0" + " 1" * (len(expected) == 4)))
        assert abs(np.vdot(found, expected)) == pytest.approx(len(expected))


@pytest.mark.parametrize("use", [use for uses in USES.values() for use in uses] + FEEDBACK)
def test_records_are_distributed_as_stim_draws_them(use):
    text, name = BEFORE + use + AFTER, next((name for name, uses in USES.items() if use in uses), "CX")
    circuit = zxcut.loads(text)
    probabilities = density.probabilities_of_bits(circuit)
    for theirs in (stim.Circuit(text), stim.Circuit(zxcut.dumps(circuit.noise({}, 0)))):
        density.assert_samples_follow(counted(theirs.compile_sampler(seed=0).sample(20000)), probabilities)
    density.assert_samples_follow(zxcut.sample(circuit, 20000, seed=0, measured=True), probabilities)
    for bits in sorted(probabilities, key=probabilities.get)[-3:]:
        assert float(zxcut.probability(circuit, bits, measured=True).value) == pytest.approx(probabilities[bits])
    for alias in GATES[name].aliases if use.startswith(f"{name} ") else ():
        assert zxcut.dumps(zxcut.loads(BEFORE + alias + use.removeprefix(name) + AFTER).noise({}, 0)) == zxcut.dumps(
            circuit
        )


def probabilities_by_error_model(circuit):
    """Of each syndrome, with the detectors in the low bits and the observables above them."""
    probabilities = np.zeros(1 << (circuit.num_detectors + circuit.num_observables))
    probabilities[0], syndromes = 1, np.arange(len(probabilities))
    for error in circuit.detector_error_model().flattened():
        if error.type == "error":
            flips = sum(
                1 << (t.val + circuit.num_detectors * t.is_logical_observable_id()) for t in error.targets_copy()
            )
            probabilities += error.args_copy()[0] * (probabilities[syndromes ^ flips] - probabilities)
    return probabilities


def generated(task, rounds):
    noise = ("after_clifford_depolarization", "before_measure_flip_probability", "after_reset_flip_probability")
    return stim.Circuit.generated(task, distance=3, rounds=rounds, **dict.fromkeys(noise, 0.0123456789))


BOTH_LOGICALS = """OBSERVABLE_INCLUDE(0) X0\nOBSERVABLE_INCLUDE(1) Z0\nH 0\nX_ERROR(0.1) 0\nY_ERROR(0.2) 0
OBSERVABLE_INCLUDE(0) Z0\nOBSERVABLE_INCLUDE(1) X0"""


@pytest.mark.parametrize(
    "theirs",
    [
        generated("repetition_code:memory", 4),
        generated("surface_code:rotated_memory_x", 2),
        generated("color_code:memory_xyz", 3),
        stim.Circuit(BOTH_LOGICALS),
    ],
)
def test_a_live_circuit_has_the_rate_of_its_error_model(theirs):
    probabilities, ours = probabilities_by_error_model(theirs), zxcut.loads(theirs)
    quiet = probabilities[:: 1 << theirs.num_detectors]
    found = zxcut.logical_error_rate(ours)
    assert float(found.accepted) == pytest.approx(quiet.sum(), rel=1e-10)
    assert abs(float(found.rate) - quiet[1:].sum() / quiet.sum()) <= float(found.error) + 1e-13 < 1e-11
    fired, flipped = zxcut.sample_detectors(ours, 20000, seed=0)
    their_fired, their_flipped = theirs.compile_detector_sampler(seed=0).sample(20000, separate_observables=True)
    for own, other in ((fired, their_fired), (flipped, their_flipped)):
        assert (own.shape, own.dtype) == (other.shape, other.dtype)
        assert own.mean(0) == pytest.approx(other.mean(0), abs=0.02)


@pytest.mark.parametrize("format_", ["01", "b8"])
def test_stim_reads_the_shots_that_the_command_writes(format_, tmp_path):
    source, shots = tmp_path / "code.stim", tmp_path / f"shots.{format_}"
    generated("repetition_code:memory", 4).to_file(source)
    assert main(["detect", str(source), "--seed", "1", "--append-observables", "-o", str(shots)]) == 0
    read = stim.read_shot_data_file(path=str(shots), format=format_, num_detectors=10, num_observables=1)
    assert np.array_equal(read, np.hstack(zxcut.sample_detectors(zxcut.load(source), 1000, seed=1)))


def test_a_live_circuit_keeps_the_tags_of_tsim():
    text = "H[odd \\C(1) tag] 0\nS[T] 0\nREPEAT 2 {\nI[R_X(theta=0.1*pi)] 0\nX_ERROR[note(2)](0.123456789) 0\n}"
    assert instructions_of(zxcut.loads(stim.Circuit(text))) == instructions_of(zxcut.loads(text))
    assert zxcut.loads(text).t_count() == 3


@pytest.mark.parametrize(
    "text",
    [
        "H 0\nCX 0 1\nMR 1\nMX !0\nMYY 0 !1\nRY 0\nMRX 1\nM !0 1\nMPAD 1 0\nC_XYZ 1",
        "RX 0\nR 1\nCX 0 1\nMXX 0 1\nMZZ 0 1\nM 0 1\nDETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-4]",
    ],
)
@pytest.mark.parametrize("skips_parities", [False, True])
def test_stims_own_openqasm_3_is_the_same_channel(text, skips_parities):
    theirs = stim.Circuit(text)
    exported = zxcut.loads(theirs.to_qasm(open_qasm_version=3, skip_dets_and_obs=skips_parities))
    assert zxcut.equivalent(exported, zxcut.loads(theirs)).relation == "equal"
    if parities := exported.num_bits - theirs.num_measurements:
        pattern = "." * theirs.num_measurements + "0" * parities
        assert zxcut.probability(exported, pattern, measured=True).value == 1


def test_the_page_on_decoding(tmp_path, monkeypatch):
    assert run_examples(ROOT / "docs" / "guides" / "decoding.md", tmp_path, monkeypatch) > 0


@pytest.mark.parametrize("task", ["repetition_code:memory", "color_code:memory_xyz"])
def test_the_fault_distance_is_that_of_stims_search(task):
    theirs = stim.Circuit.generated(task, distance=3, rounds=2, after_clifford_depolarization=0.001)
    shortest = theirs.search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=6,
        dont_explore_edges_with_degree_above=6,
        dont_explore_edges_increasing_symptom_degree=False,
    )
    series = zxcut.error_series(zxcut.loads(theirs), terms=1)
    assert series.distance == len(series.faults) == len(shortest)
