import math
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.support import assert_close
from zxcut import Circuit, FormatError, Gate, ZxcutError, loads
from zxcut.testing import circuits

V2, V3 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n', 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def angle(text):
    return loads(f"qreg q[1]; p({text}) q[0];").gates[0].phases[0]


def summary(text):
    return [(gate.controls + gate.name, *gate.qubits) for gate in loads(text).gates]


@pytest.mark.parametrize(
    ("text", "phase"),
    [
        ("pi/4", F(1, 4)),
        ("π/4", F(1, 4)),
        ("-3*PI/4", F(-3, 4)),
        ("pi*0.25", F(1, 4)),
        ("pi*0.2500000000000001", F(1, 4)),
        ("0.7853981633974483", F(1, 4)),
        ("tau/8 + pi - π", F(1, 4)),
        ("pi/4194304", F(1, 4194304)),
        ("pi/2^100", F(1, 2**100)),
        ("pi/2**3**2", F(1, 512)),
        ("-2**2*pi", F(-4)),
        ("2**-1*pi", F(1, 2)),
        ("pi/2/3", F(1, 6)),
        ("(1+2)*pi/(7-3)", F(3, 4)),
        ("9*pi/4", F(9, 4)),
        ("pi*pi/pi", F(1)),
        ("(7%4)*pi/1_0", F(3, 10)),
        ("0x10*pi/0b1000000", F(1, 4)),
        ("2*arcsin(1)", F(1)),
        ("0", F(0)),
        ("0.785398163397", F(1, 4)),
        ("1.570796326794", F(1, 2)),
        ("-3.1415926535897922", F(-1)),
    ],
)
def test_exact_angles(text, phase):
    assert (angle(text), type(angle(text))) == (phase, F)


@pytest.mark.parametrize(
    ("text", "radians"),
    [
        ("pi/4+0.5", math.pi / 4 + 0.5),
        ("1e-3", 1e-3),
        ("-pi*pi", -(math.pi**2)),
        ("sin(.3)^2", math.sin(0.3) ** 2),
        ("ln(euler)", 1),
        ("3e-13", 3e-13),
        ("-1e-300", -1e-300),
        ("pi/4 + 3e-13", math.pi / 4 + 3e-13),
        ("0.7853981634", 0.7853981634),
        ("pi*0.2500000000001", math.pi * 0.2500000000001),
    ],
)
def test_inexact_angles(text, radians):
    assert isinstance(angle(text), float)
    assert angle(text) == pytest.approx(radians / math.pi, rel=1e-15, abs=0)


def test_registers_are_numbered_in_order_and_broadcast():
    text = V2 + "qreg a[2]; creg c[2]; qreg b[2]; h a; cx a, b; cx a[1], b; barrier a, b[0]; swap a[0],b[1];"
    assert summary(text) == [("h", 0), ("h", 1), ("1x", 0, 2), ("1x", 1, 3), ("1x", 1, 2), ("1x", 1, 3), ("swap", 0, 3)]


def test_definitions_take_parameters_nest_and_win_over_built_ins():
    text = V2 + "gate h(a) x, y { p(a/2) y; barrier x; cx y, x; } gate g(b) u, v { h(b+pi) v, u; } gate e q {}"
    assert loads(text + "qreg q[2]; e q[0]; g(pi/2) q[0], q[1];").gates == (
        Gate("p", (0,), (F(3, 4),)),
        Gate("x", (0, 1), (), "1"),
    )
    assert summary("qreg q[1]; x q[0]; gate x a { z a; } x q[0];") == [("x", 0), ("z", 0)]


def test_version_3_declarations_ranges_and_comments():
    text = V3 + "const int n = 2 + 2; qubit[n] q; /* a; \n */ qubit r;"
    text += "x q[-1]; y q[0:2:3]; z q[{3, 0}]; h q[1:2]; s r; // x r;"
    assert summary(text) == [("x", 3), ("y", 0), ("y", 2), ("z", 3), ("z", 0), ("h", 1), ("h", 2), ("s", 4)]
    assert summary(V3 + "qubit[3] q; x q[2:-1:0]; cx q[0], q[1:],;") == [
        ("x", 2),
        ("x", 1),
        ("x", 0),
        ("1x", 0, 1),
        ("1x", 0, 2),
    ]


def test_physical_qubits():
    circuit = loads(V3 + "bit[1] c; cx $0, $4; c[0] = measure $4;")
    assert (circuit.num_qubits, circuit.gates[0].qubits, circuit.measurements) == (5, (0, 4), {0: 4})


def test_modifiers_apply_to_whole_definitions_with_their_global_phase():
    head = V3 + "gate g(a) x, y { gphase(a); h x; iswap x, y; inv @ t y; } qubit[4] q;"
    g = dense.unitary(loads(head.replace("[4]", "[2]") + "g(0.3) q[0], q[1];"))
    found = dense.unitary(loads(head + "negctrl @ pow(3) @ inv @ ctrl @ g(0.3) q[0], q[1], q[2], q[3];"))
    assert_close(found, dense.blocks(dense.blocks(np.eye(4), np.linalg.matrix_power(g, -3)), np.eye(8)))
    assert summary(head + "ctrl(2) @ cx q[0], q[1], q[2], q[3]; pow(0) @ h q[0]; pow(-2) @ s q[1];") == [
        ("111x", 0, 1, 2, 3),
        ("sdg", 1),
        ("sdg", 1),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "creg c[2]; measure q[1] -> c[0]; h q[0]; measure q[0] -> c[1];",
        "bit[2] c; h q[0]; c = measure q[{1, 0}];",
        "reset q; bit a; bit h; h q[0]; measure q[1] -> a; h = measure q[0]; measure q[0]; barrier;",
        "bit a = measure q[1]; h q[0]; bit b = measure q[0];",
    ],
)
def test_final_measurements_are_kept_apart_from_the_gates(text):
    circuit = loads("qreg q[2];" + text)
    assert (circuit.gates, circuit.measurements, circuit.num_bits) == ((Gate("h", (0,)),), {0: 1, 1: 0}, 2)


def test_another_letter_case_is_read_where_it_is_unambiguous():
    assert summary("OpenQASM 2.0; QREG q[2]; gate Foo a { Sdg a; } H q[0]; CNOT q[0],q[1]; FOO q[1];") == [
        ("h", 0),
        ("1x", 0, 1),
        ("sdg", 1),
    ]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("hh q[0];", "unknown gate 'hh'; did you mean 'h'"),
        ("h q[2];", "index 2 is out of range"),
        ("h r[0];", "'r' is not a declared qubit"),
        ("cx q[0], q[0];", r"same qubit, q\[0\], twice"),
        ("cx q[0], q;", "same qubit"),
        ("cx q[0];", "takes 2 qubits, not 1"),
        ("rz q[0];", "takes 1 angle, not 0"),
        ("qreg r[3]; cx q, r;", "same size"),
        ("qreg q[1];", "declared twice"),
        ("h q[0]\nh q[1];", "expected ',' or ';'"),
        ("h q[0]", "end of the file"),
        ("measure q -> c[0];", "2 qubits into 1 bits"),
        ("rz(c[0] * pi) q[0];", "only a condition, or a value for bits"),
        ("while (true) { }", "'while'"),
        ("input bool flag;", "input of type 'bool'"),
        ("rz(theta) q[0];", "'theta' has no value"),
        ("#pragma noise", "#pragma"),
        ("c[0] = 2;", "does not fit"),
        ('include "mine.inc";', "include of 'mine.inc'"),
        ("opaque o a; o q[0];", "opaque"),
        ("gate g a { g a; }", "unknown gate 'g'"),
        ("gate g a { h q; }", "qubits of gate 'g'"),
        ("gate g a { } gate g a { }", "defined twice"),
        ("gate cH a, b { } CH q[0], q[1];", "ambiguous"),
        ("gate g(a) b { rz(1/a) b; } g(0) q[0];", "division by zero"),
        ("rz(sqrt(-1)) q[0];", "'sqrt' has no real value"),
        ("rz(10**10**10) q[0];", "out of range"),
        ("rz(1e-400) q[0];", "out of range"),
        ("rz(__import__('os')) q[0];", "unknown function"),
        ("rz(pi^3) q[0];", "exclusive or"),
        ("for int i in [0:2] { h q[i]; }", "index 2 is out of range"),
        ("for int i in [0:1] { h q[i];", "end of the file"),
        ("for int i in [1:0] { h q[i];", "end of the file"),
        ("for int i in [0:1] { break; }", "'break'"),
        ("for int i in [0:1] { qubit r; }", "inside a loop"),
        ("for int i in [0:0:1] { }", "step of zero"),
        ("for int i in [0:1] { } h q[i];", "'i' has no value"),
        ("int n;", "has no value"),
        ("int n = 1; n += 1;", "assigning to 'n'"),
        ("const int n = 1.5;", "not a whole number"),
        ("const uint[2] n = 4;", "does not fit"),
        ("const int n = 1; const int n = 2;", "declared twice"),
        ("rz(10ns) q[0];", "not a duration"),
        ("rz(2im) q[0];", "not a complex"),
        ("rz(rotl(1, 1)) q[0];", "width"),
        ("let both = q ++ q[0];", "same qubit twice"),
        ("#pragma braket unitary([[0, 1], [1, 0]]) q[0]", "#pragma"),
        ("ctrl(3) @ x q[0], q[1];", "3 controls"),
        ("h $0;", "physical"),
        ("OPENQASM 3;", "come first"),
        ("/* open", "never closed"),
    ],
)
def test_a_refusal_gives_the_line_and_the_cause(statement, message):
    with pytest.raises(FormatError, match=f"^line 6: .*{message}") as error:
        loads(V3 + "/* two\nlines */ qreg q[2];\ncreg c[2]; // remark\n" + statement)
    assert error.value.line == 6


@pytest.mark.parametrize("text", ["", " \n// nothing", "OPENQASM 4;", V2 + "qreg q[2]; h q[-1];", "Dear reader,"])
def test_other_refusals(text):
    with pytest.raises(FormatError):
        loads(text)


@given(circuits(kind="any", max_gates=8), st.sampled_from([None, 3]))
def test_a_round_trip_keeps_the_matrix_and_the_measurements(circuit, version):
    again = loads(circuit.measure(0, 2).to_qasm(version))
    assert_close(dense.unitary(again), dense.unitary(circuit))
    assert (again.measurements, again.num_bits) == ({2: 0}, 3)


@given(circuits())
def test_a_round_trip_keeps_clifford_t_exact(circuit):
    assert zxcut.equivalent(circuit, loads(zxcut.dumps(circuit))).factor.exact_form() == ((1, 0, 0, 0), 0, 0)


def test_version_2_is_written_unless_version_3_is_needed():
    assert Circuit(3).add("ccz", 0, 1, 2).add("gphase", phases=[0.3]).to_qasm().startswith(V2)
    wide = Circuit(4).add("c3x", 0, 1, 2, 3)
    assert wide.to_qasm().startswith(V3)
    with pytest.raises(ZxcutError, match="version 3"):
        wide.to_qasm(2)


def test_a_test_of_a_wide_register_is_written_and_read_back():
    text = "qreg q[2]; creg c[300]; creg d[1]; x q[0]; measure q[0] -> c[1]; if (c == 2) x q[1];"
    for circuit in (loads(text), loads(zxcut.dumps(loads(text)))):
        assert zxcut.probability(circuit, "11").value == 1
