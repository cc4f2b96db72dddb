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
