import numpy as np
import pytest

import zxcut
from tests import dense, density
from zxcut import Circuit, FormatError, LimitError, ZxcutError
from zxcut.circuit.circuit import instructions_of

EVERY_KIND = """# a comment
QUBIT_COORDS(0, 1) 0
RX 0
T[tagged #1] 0
cnot 0 1
REPEAT[loop] 2 {
    DEPOLARIZE2(0.125) 0 1
    MPP(0.25) !X0*Y1
    SHIFT_COORDS(1)
    DETECTOR(0.5) rec[-1]
}
CZ rec[-2] 1 sweep[3] 0
HERALDED_ERASE(0.25) 1
E(0.25) X0 Z1
TICK
ELSE_CORRELATED_ERROR(0.5) Y1
U3(0.1, 0.2, 0.3) 0
SPP_DAG X0*Z1
OBSERVABLE_INCLUDE(0) rec[-1] X0
"""


def test_written_and_read_again():
    circuit = zxcut.loads(EVERY_KIND)
    again = zxcut.loads(zxcut.dumps(circuit))
    assert np.abs(density.choi(again) - density.choi(circuit)).max() < 1e-12
    watched = [[step for step in instructions_of(own) if hasattr(step, "bits")] for own in (circuit, again)]
    assert watched[0] == watched[1]
    assert [step.coordinates for step in watched[0][:2]] == [(1.5,), (2.5,)]


@pytest.mark.parametrize(
    ("text", "name", "half_turns"),
    [
        ("T", "t", []),
        ("T_DAG", "tdg", []),
        ("R_X(0.3)", "rx", [0.3]),
        ("R_Y(-0.3)", "ry", [-0.3]),
        ("R_Z(3e-1)", "rz", [0.3]),
        ("U3(0.1, 0.2, 0.7)", "u", [0.1, 0.2, 0.7]),
    ],
)
def test_the_gates_that_are_not_clifford(text, name, half_turns):
    expected = dense.MATRICES[name](*np.pi * np.array(half_turns))
    assert np.abs(dense.unitary(zxcut.loads(f"{text} 0")) - expected).max() < 1e-12


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("M 0\nDETECTOR rec[-2]", r"line 3: there is no rec\[-2\]"),
        ("M 0\nDETECTOR rec[-0]", "line 3: there is no rec"),
        ("M 0\nCX rec[1] 0", "line 3: expected a target"),
        ("X_ERROR(1.5) 0", "line 2: a probability"),
        ("M(-0.1) 0", "line 2: a probability"),
        ("X_ERROR(nan) 0", "line 2: expected a number"),
        ("PAULI_CHANNEL_1(0.5, 0.5, 0.5) 0", "line 2: .*more than 1"),
        ("X_ERROR 0", "line 2: X_ERROR takes 1 argument"),
        ("CX 0 1 2", "line 2: .*pairs"),
        ("CX 0 0", "line 2: .*same target twice"),
        ("M 0\nCX 1 rec[-1]", "line 3: .*change a record"),
        ("H !0", "line 2: .*'!'"),
        ("MPP X0*Z0", "line 2: .*not Hermitian"),
        ("HADAMARD 0", "line 2: unknown gate"),
        ("REPEAT 2 {\nH 0", "line 2: .*never closed"),
        ("REPEAT 0 {\n}", "line 2: .*at least 1"),
        ("}", "line 2: .*closes no"),
        ("ELSE_CORRELATED_ERROR(0.1) X0", "line 2: .*right after"),
    ],
)
def test_a_refusal_gives_the_line_and_the_cause(text, message):
    with pytest.raises(FormatError, match=message):
        zxcut.loads("H 0\n" + text)


def test_a_loop_past_the_limit_is_refused_before_it_is_unrolled():
    with pytest.raises(LimitError, match=r"line 2: .*past the limit"):
        zxcut.loads("H 0\nREPEAT 100000 {\nREPEAT 100000 {\nH 0\n}\n}")


def test_what_a_format_cannot_say_is_refused(tmp_path):
    with pytest.raises(ZxcutError, match="has noise"):
        zxcut.save(Circuit(1).noise({"X": 0.1}, 0), tmp_path / "a.qasm")
    with pytest.raises(ZxcutError, match="Pauli gates under one bit"):
        zxcut.save(Circuit(1).measure(0, 0).add("h", 0, when={0: 1}), tmp_path / "a.stim")
    assert not list(tmp_path.iterdir())


def rotation(paulis, half_turns):
    product = density.pauli(paulis)
    return np.cos(np.pi * half_turns / 2) * np.eye(len(product)) - 1j * np.sin(np.pi * half_turns / 2) * product


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (["S[T] 0", "SQRT_Z[T:a note] 0", "T[T] 0"], rotation("Z", 0.25)),
        (["S_DAG[T] 0", "SPP_DAG[T] Z0", "TPP !Z0"], rotation("Z", -0.25)),
        (["SPP[T] X0*Y1", "TPP X0*Y1", "TPP_DAG X0*!Y1"], rotation("XY", 0.25)),
        (["I[R_X(theta=0.1*pi)] 0", "I[R_X( theta = 1e-1*pi )] 0", "R_X(0.1) 0"], rotation("X", 0.1)),
        (["I[R_Y(theta=-.3*pi)] 0", "I[U3(phi=0*pi, lambda=0*pi, theta=-0.3*pi)] 0"], rotation("Y", -0.3)),
        (["U(-0.3, 0, 0) 0", "R_PAULI(0.3) !Y0"], rotation("Y", -0.3)),
        (["I[R_Z(theta=0.7*pi)] 0", "I[U3(theta=0*pi, phi=0.2*pi, lambda=0.5*pi)] 0"], rotation("Z", 0.7)),
        (["SPP[R_PAULI(theta=0.2*pi)] Y0*Z1", "SPP_DAG[R_PAULI(theta=0.2*pi)] !Y0*Z1"], rotation("YZ", 0.2)),
        *(([f"R_{own}(0.3) 0 1", f"R_{own}(0.15) 0 1 1 0"], rotation(own, 0.3)) for own in ("XX", "YY", "ZZ")),
        (["CCX 0 1 2", "H 2\nCCZ 2 0 1\nH 2"], dense.unitary(Circuit(3).add("ccx", 0, 1, 2))),
        (["CH 1 0"], dense.unitary(Circuit(2).add("ch", 1, 0))),
        (["S[Tag] 0", "S[T1] 0", "S[R_X(theta=0.1*pi)] 0", "I[wait(20ns)] 0\nS 0\nEXP_VAL X0"], rotation("Z", 0.5)),
    ],
)  # fmt: skip
def test_the_gates_and_tags_of_tsim_and_clifft(spellings, expected):
    for text in spellings:
        found = dense.unitary(zxcut.loads(text))
        phase = np.vdot(expected, found) / len(found)  # the format has no global phase
        assert abs(phase) == pytest.approx(1)
        assert np.allclose(found, phase * expected), text


@pytest.mark.parametrize(
    ("text", "probabilities"),
    [
        ("DEPOLARIZE3(0.63) 0 1 2\nM 0 1 2", {"000": 0.44, "101": 0.08}),
        (f"PAULI_CHANNEL_3(0.25, 0, 0, 0.5{', 0' * 59}) 0 1 2\nM 0 1 2", {"001": 0.25, "010": 0.5}),
        ("M 0 1\nH 2\nREADOUT_NOISE(0.25) rec[-2]\nCX rec[-2] 1\nM 1", {"000": 0.75, "101": 0.25}),
    ],
)
def test_the_noise_of_clifft_is_written_as_stim_has_it(text, probabilities):
    circuit = zxcut.loads(text)
    written = zxcut.dumps(circuit, "stim")
    assert text.partition("(")[0].split()[-1] not in written
    for bits, probability in probabilities.items():
        assert float(zxcut.probability(circuit, bits, measured=True).value) == pytest.approx(probability)
        assert density.probabilities_of_bits(zxcut.loads(written))[bits] == pytest.approx(probability)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((f"I[{tag}] 0", "looks like a rotation") for tag in ("R_X(0.1)", "R_X(theta=0.1)", "R_X", "R_W(theta=1*pi)")),
        *((f"I[{tag}] 0", "looks like a rotation") for tag in ("U3(theta=1*pi)", "R_X(theta=1*pi, theta=1*pi)")),
        *((f"I[{tag}] 0", "looks like a rotation") for tag in ("R_X(theta=nan*pi)", "R_X(theta=1*pi", "r_x(1)")),
        ("I[R_PAULI(theta=1*pi)] 0", "looks like a rotation"),
        ("SPP[R_X(theta=1*pi)] X0", "looks like a rotation"),
        ("S[t] 0", "nearly that of a T gate"),
        ("S[T_DAG] 0", "nearly that of a T gate"),
        ("CCX 0 1", "in triples"),
        ("CCZ 2 0 2", "twice in one triple: 2"),
        ("R_PAULI X0", "takes 1 argument"),
        ("LEAKAGE(0.1) 0", "LEAKAGE is not supported"),
        ("LEVEL_TRANSITION[jump] 0", "LEVEL_TRANSITION is not supported"),
        ("M 0\nREADOUT_NOISE(0.1, 0.2) rec[-1]", "different probabilities"),
        ("M 0\nDETECTOR rec[-1]\nREADOUT_NOISE(0.1) rec[-1]", "has been read"),
    ],
)  # fmt: skip
def test_what_only_looks_like_those_is_refused(text, cause):
    with pytest.raises(FormatError, match=cause):
        zxcut.loads(text)
