"""Classical values, loops, powers and the gates of other vendors, against the specification and matrices."""

import warnings
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.support import assert_close
from zxcut import LimitError, loads
from zxcut.testing import circuits

V3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
pytestmark = pytest.mark.filterwarnings("error")


def matrix(text, qubits=2, head=V3):
    return dense.unitary(loads(f"{head}qubit[{qubits}] q; {text}"))


@pytest.mark.parametrize(
    ("declarations", "expression", "value"),
    [
        ("", "6/3 + 3.0/2 + 2**-1", 4),
        ("", "0x1_2 + 0b1_0 + 0o1_0 + 0O7 + 1_0", 45),
        ('const bit[4] b = "0110"; const angle[4] a = angle[4](b);', "4 * float(a) / pi", 3),
        ('bit[2] b = "11"; angle[2] a = b;', "2 * float(a) / pi", 3),
        ("int[8] n = 5; uint[8] u = 5; int m = 5;", "~n + 10 * ~m + ~u", 184),
        ("int[4] n = -7; uint[4] u = 9;", "(n >> 1) + 10 * (u << 1) + 100 * (n ^ u)", -1584),
        ("uint[2] u = 1; uint[4] w = 8;", "(u | 4) + 10 * (u | w) + 100 * (~(u & 3))", 295),
        ("angle[4] a = 9 * pi / 8;", "(float(a << 1) + 10 * float(a >> 2) + 100 * float(~a)) * 8 / pi", 622),
        ("angle[4] a = 9 * pi / 8; angle[4] b = pi / 8;", "float(a ^ b) / pi + popcount(a) + 10 * a[3]", 13),
        ("angle[4] a = 9 * pi / 8; angle free = 1.5 * pi;", "(8 * float(rotl(a, 1)) + 10 * float(free << 1)) / pi", 13),
        ('const bit[4] b = "0110";', "uint[2](b[1:2]) + 10 * uint[2](b[{0, 1}]) + 100 * uint[2](b[2:])", 123),
        ("duration d = 1.5us;", "(d + 500ns) / 400ns + 10 * (2 * 30dt / 20dt) + 100 * int(d / 3 < 1ms)", 135),
        ("const int i = 0;", "int(i > 0 && 1 / i > 1) + 2 * int(i == 0 || 1 / i > 1 && 1 / i < 2)", 2),
        ("const int n = 7/2; const int m = -7/2;", "10*n + m", 27),
        ("", "mod(7, 3) + 10*mod(-7, 3) + 100*(7 % -3)", 91),
        ("", "mod(5.5, 2)", F(3, 2)),
        ("", "pow(2, 5) + floor(-1.5) + ceiling(7/2.0)", 34),
        ("", "float(1)/2 + int(2.9) + int(-2.9) + bool(0.1)", F(3, 2)),
        ("", "uint[4](-1) + int[4](15)", 14),
        ("", "(1 << 2 + 1) + (13 & 6) + (8 >> 2 | 1) + ~5", 9),
        ("const bool big = 3 > 2 && !(pi < 3) || false;", "big + (2 == 2.0) + (1 != 1)", 2),
        ('const bit[4] b = "0011";', "popcount(b) + 10*b[0] + 100*b[-1]", 12),
        ("const uint[4] u = 9;", "rotl(u, 1) + 100*rotr(u, 1) + 10000*(u << 1)", 21203),
        ("const complex[float[64]] z = (1 + 2im) * (3 - 1.0 im);", "real(z) + 10*imag(z)", 55),
        ("const float[32] x = 0.1;", "x * 2**27 - 13421772.75", F(1, 4)),
        ("const angle a = -pi/2;", "a/pi", F(3, 2)),
        ("const angle a = 3*pi/2;", "(a + a)/pi + (3*a)/pi + (-a)/pi", 2),
        ("const angle[2] a = 1; const angle[3] b = 3*pi/4;", "a/pi + (b/2)/pi + b/a", F(7, 4)),
        ("const duration d = 2*10ns + 3dt; stretch s; float x = 0.5; int k = 3;", "x * k", F(3, 2)),
    ],
)
def test_classical_values(declarations, expression, value):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*remainder")
        assert loads(f"{V3}{declarations} qubit q; rz(pi*({expression})/2**15) q;").gates[0].phases == (
            F(value, 2**15),
        )


@pytest.mark.parametrize(
    ("text", "phase"),
    [
        (V3 + "qubit[1] q; p(pi*(3/2)) q[0];", 1),
        (V3 + "qubit q; const float x = 3/2; p(pi*x) q;", 1),
        (V3 + "qubit q; gate g(a) b { p(a*(3/2)) b; } g(pi) q;", 1),
        ("\n\nqubit q; p(-3/2*pi) q;", -1),
    ],
)
def test_a_division_of_integers_truncates_and_warns_in_an_angle(text, phase):
    with pytest.warns(UserWarning, match="^line 3: .*remainder") as caught:
        assert loads(text).gates[0].phases == (phase,)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    "text",
    [
        "OPENQASM 2.0; qreg q[1]; p(3/2*pi) q[0];",
        "qreg q[1]; p(3/2*pi) q[0];",
        V3 + "qubit q; p(3*pi/2) q;",
        V3 + "qubit q; gate g(a) b { p(a/2*pi) b; } g(3) q;",
        V3 + "qubit[3] q; p(6/2*pi/2) q[1/2];",
    ],
)
def test_other_divisions_are_silent(text):
    assert loads(text).gates == (zxcut.Gate("p", (0,), (F(3, 2),)),)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("for int i in [0:1] { h q[i]; cx q[i], q[i+1]; }", "h q[0]; cx q[0],q[1]; h q[1]; cx q[1],q[2];"),
        ("for i in [2:-2:0] x q[i]; for uint[8] i in {1, 1} t q[i];", "x q[2]; x q[0]; t q[1]; t q[1];"),
        ("for float a in {0.5, pi} rz(a) q[0];", "rz(0.5) q[0]; rz(pi) q[0];"),
        (
            "for int i in [0:2] for int j in [i+1:2] { const int k = j - i; cp(pi/2**k) q[j], q[i]; }",
            "cp(pi/2) q[1],q[0]; cp(pi/4) q[2],q[0]; cp(pi/2) q[2],q[1];",
        ),
        ("for int i in [1:0] for int j in {0, 1} { x q[{9}]; } z q[0];", "z q[0];"),
        ("const int i = 2; for int i in [0:0] { p(i) q[0]; } p(i) q[0];", "p(0) q[0]; p(2) q[0];"),
        ('const bit[2] b = "10"; for bit on in b pow(on) @ x q[on];', "x q[1];"),
        ("gate g(a) b { for int i in [1:2] { rz(a/i) b; } } g(1) q[1];", "rz(1) q[1]; rz(0.5) q[1];"),
        ("box[1us] { h q[0]; delay[10 ns] q[0], q[1]; } delay[5dt];", "h q[0];"),
        ("\n#pragma braket verbatim\nbox{ x q[0]; }\n#pragma braket result probability all", "x q[0];"),
        ("opaque delay(t) a; delay(100) q[0];", ""),
        ("let a = q[2] ++ q[0:1]; let b = a[0]; cx a[1], b;", "cx q[0], q[2];"),
    ],
)
def test_blocks_mean_their_unrolling(text, plain):
    assert loads(f"{V3}qubit[3] q; {text}").gates == loads(f"{V3}qubit[3] q; {plain}").gates


@pytest.mark.parametrize(
    "text",
    [
        "for int i in [0:10**12] { }",
        "for int i in [1:999] for int j in [1:999] for int k in [1:999] x q[0];",
        "for int i in [1:1000000] h q;",
        "for int i in [0:0] " * 200 + "x q[0];",
        "gate g a, b, c, d, e, f { h a; t b; } pow(0.5) @ g q[0], q[1], q[2], q[3], q[4], q[5];",
        "p(" + "int[" * 200 + "1" + "](1)" * 200 + ") q[0];",
    ],
    ids=["long", "nested", "wide", "deep", "root", "types"],
)
def test_too_much_is_refused_before_it_is_unrolled(text):
    with pytest.raises(LimitError):
        loads(f"{V3}qubit[50] q; {text}")


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("pow(0.5) @ x q[0];", "sx q[0];"),
        ("pow(0.25) @ cz q[0], q[1];", "ct q[0], q[1];"),
        ("ctrl @ pow(-0.5) @ z q[1], q[0];", "csdg q[1], q[0];"),
        ("pow(0.5) @ inv @ z q[0]; inv @ pow(0.5) @ z q[1];", "s q[0]; sdg q[1];"),
        ("pow(0.5) @ pow(2) @ s q[0]; pow(0.5) @ p(3*pi/2) q[1];", "s q[0]; tdg q[1];"),
        ("pow(0.5) @ rx(2*pi) q[0];", "gphase(pi/2);"),
        ("gate g(k) a { pow(k) @ z a; } g(0.25) q[0]; inv @ g(0.5) q[1]; g(3) q[1];", "t q[0]; s q[1];"),
        ("pow(0.5) @ swap q[0], q[1]; pow(0.5) @ swap q[0], q[1];", "swap q[0], q[1];"),
    ],
)
def test_roots_of_plain_gates_are_principal_and_exact(text, plain):
    head = V3 + "gate ct a, b { cp(pi/4) a, b; } qubit[2] q;"
    verdict = zxcut.equivalent(loads(head + text), loads(head + plain))
    assert (verdict.relation, verdict.is_exact) == ("equal", True)


@given(circuits(max_qubits=3, max_gates=5), st.sampled_from([2, 3]))
def test_the_root_of_any_definition_is_the_principal_one(circuit, degree):
    operands = [f"q[{qubit}]" for qubit in range(circuit.num_qubits)]
    body = "".join(circuit.to_qasm(3).splitlines()[3:]).replace("[", "").replace("]", "")
    formal = ",".join(operands).replace("[", "").replace("]", "")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*Qiskit's matrices")
        root = matrix(f"gate g {formal} {{ {body} }} pow(1.0/{degree}) @ g {','.join(operands)};", len(operands))
    assert_close(np.linalg.matrix_power(root, degree), dense.unitary(circuit))
    angles = degree * np.angle(np.linalg.eigvals(root))
    assert (-np.pi + 1e-7 < angles).all() and (angles < np.pi + 1e-7).all()


def test_u_has_qiskits_phase_and_warns_where_that_shows():
    expected = dense.corner(4, dense.u(1, 2, 3))
    assert_close(matrix("cu3(1, 2, 3) q[0], q[1]; U(0, 0, 0) q[0];"), expected)
    for text in ("ctrl @ U(1, 2, 3) q[0], q[1];", "gate g a { u3(1, 2, 3) a; } gate k a { g a; } ctrl @ k q[0], q[1];"):
        with pytest.warns(UserWarning, match="specification"):
            assert_close(matrix(text), expected)


XX, YY, ZZ = (dense.rotation(pauli, pauli) for pauli in (dense.X, dense.Y, dense.Z))
C, S, E = np.cos(0.15), np.sin(0.15), dense.e(0.3)


@pytest.mark.parametrize(
    ("library", "gate", "expected"),
    [
        ("hqslib1", "Rz(0.3)", dense.rotation(dense.Z)(0.3)),
        ("hqslib1", "U1q(0.3, 0.5)", [[C, -1j * S / dense.e(0.5)], [-1j * S * dense.e(0.5), C]]),
        ("hqslib1", "ZZ()", ZZ(np.pi / 2)),
        ("hqslib1", "RZZ(0.3)", ZZ(0.3)),
        ("hqslib1", "Rxxyyzz(0.3, 0.5, 0.7)", XX(0.3) @ YY(0.5) @ ZZ(0.7)),
        ("hqslib1_dev", "order2", np.eye(4)),
        (None, "i", dense.I),
        (None, "v", dense.SX),
        (None, "vi", dense.SX.conj()),
        (None, "si", np.diag([1, -1j])),
        (None, "ti", np.diag([1, dense.e(-np.pi / 4)])),
        (None, "cv", dense.corner(4, dense.SX)),
        (None, "ccnot", dense.corner(8, dense.X)),
        (None, "phaseshift(0.3)", np.diag([1, E])),
        (None, "cphaseshift(0.3)", np.diag([1, 1, 1, E])),
        (None, "cphaseshift00(0.3)", np.diag([E, 1, 1, 1])),
        (None, "cphaseshift01(0.3)", np.diag([1, E, 1, 1])),
        (None, "cphaseshift10(0.3)", np.diag([1, 1, E, 1])),
        (None, "xx(0.3)", XX(0.3)),
        (None, "yy(0.3)", YY(0.3)),
        (None, "zz(0.3)", ZZ(0.3)),
        (None, "xy(0.3)", [[1, 0, 0, 0], [0, C, 1j * S, 0], [0, 1j * S, C, 0], [0, 0, 0, 1]]),
        (None, "pswap(0.3)", [[1, 0, 0, 0], [0, 0, E, 0], [0, E, 0, 0], [0, 0, 0, 1]]),
        (None, "prx(0.3, 0.3)", [[C, -1j * S / E], [-1j * S * E, C]]),
        (None, "gpi(0.3)", [[0, 1 / E], [E, 0]]),
        (None, "gpi2(0.3)", np.array([[1, -1j / E], [-1j * E, 1]]) / np.sqrt(2)),
        (None, "ms(0.6, 0.3, 0.3)", C * np.eye(4) - 1j * S * np.fliplr(np.diag([E**-3, 1 / E, E, E**3]))),
    ],
)
def test_the_gates_of_other_vendors(library, gate, expected):
    qubits = len(expected).bit_length() - 1
    head = f'OPENQASM 2.0; include "{library}.inc";' if library else "OPENQASM 3.0;"
    assert_close(matrix(f"{gate} {','.join(f'q[{n}]' for n in range(qubits))};", qubits, head), np.array(expected))


def test_a_files_own_gate_wins_over_a_vendors():
    assert_close(matrix("gate V a { z a; } v q[0]; gate xx a { x a; } xx q[0];", 1), dense.X @ dense.Z)
