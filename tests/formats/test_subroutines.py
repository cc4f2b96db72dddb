"""The blocks, subroutines and initialised bits of OpenQASM 3, each against a plain program that does the same."""

import pytest

import zxcut
from tests import density
from zxcut import FormatError, LimitError, loads
from zxcut.circuit.circuit import instructions_of
from zxcut.formats.qasm import statements

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[4] q;\n'
MX = "def mx(qubit a) -> bit { bit b; h a; measure a -> b; h a; return b; }"
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("program", "plain"),
    [
        ("for int i in [0:3] if (i < 2) cx q[i], q[i + 2]; else h q[i];", "cx q[0], q[2]; cx q[1], q[3]; h q[2:3];"),
        ("if (false) if (true) x q[9]; else y q[9]; else z q[0];", "z q[0];"),
        ("if (false) for int i in {1, 2} if (i) { x q[9]; } else box [9ns] { y q[9]; } z q[0];", "z q[0];"),
        ("if (true) x q[0]; else if (1 / 0) y q[9]; else z q[9]; h q[1];", "x q[0]; h q[1];"),
        ("for int i in [1:0] if (i) x q[9]; else y q[9]; z q[0];", "z q[0];"),
        (
            "bit[2] c; for int i in [0:2] { if (i < 2 && c[i]) x q[i]; }",
            "bit[2] c; if (c[0]) x q[0]; if (c[1]) x q[1];",
        ),
        (
            "let p = q[0:1]; for int i in [0:1] { let p = q[i] ++ q[3]; cx p[0], p[1]; } x p;",
            "cx q[0:1], q[3]; x q[0:1];",
        ),
        ('bit[3] s = "011"; for int i in [0:2] { if (s[i]) x q[i]; } rz(s * pi) q[3];', "x q[0:1]; rz(3 * pi) q[3];"),
        ('bit[2] s = "10"; bit c; if (s == 2) c = measure q[0];', "bit c; c = measure q[0];"),
        ('bit[2] c = "01"; c = measure q[0:1];', "bit[2] c; c = measure q[0:1];"),
        ("bit[2] c; let low = c[0]; low = measure q[3];", "bit[2] c; c[0] = measure q[3];"),
        ("def f(qubit[2] q, float t) { rz(t) q[1]; h q; } f(q[{3, 0}], pi);", "rz(pi) q[0]; h q[3]; h q[0];"),
        ("def f(qreg r[2]) { cx r[0], r[1]; } def g(qubit[2] r) { f(r[1:-1:0]); } g(q[2:3]);", "cx q[3], q[2];"),
        ("def f(int n) -> int { if (n < 2) return 1; return n * f(n - 1); } rz(pi / f(4)) q[0];", "rz(pi / 24) q[0];"),
        ("const int n = 1; def f() { x q[n]; } for int n in [2:2] f();", "x q[1];"),
        ("def f() { for int i in [0:3] { x q[i]; if (i == 1) return; } } f(); h q[3];", "x q[0:1]; h q[3];"),
        (f"{MX} bit[2] c; c[1] = mx(q[2]);", "bit[2] c; h q[2]; c[1] = measure q[2]; h q[2];"),
        (f"{MX} mx(q[2]);", "h q[2]; measure q[2]; h q[2];"),
        (f"{MX} if (mx(q[2])) x q[0];", "bit b; h q[2]; b = measure q[2]; h q[2]; if (b) x q[0];"),
        ("def m(qubit[2] r) -> bit[2] { return measure r; } bit[2] c = m(q[1:2]);", "bit[2] c = measure q[1:2];"),
        (
            "def fix(qubit a, bit b) { if (b) x a; } bit c = measure q[0]; fix(q[1], c); fix(q[2], 1); fix(q[3], 0);",
            "bit c = measure q[0]; if (c) x q[1]; x q[2];",
        ),
        (
            "def r(qubit a) -> bit { bit b = measure a; if (b) x a; return b; } bit[2] c; c[1] = r(q[0]);",
            "bit[2] c; c[1] = measure q[0]; if (c[1]) x q[0];",
        ),
    ],
)
def test_a_program_is_read_as_its_plain_form(program, plain):
    ours, expected = loads(HEAD + program), loads(HEAD + plain)
    assert (instructions_of(ours), ours.num_bits) == (instructions_of(expected), expected.num_bits)


@pytest.mark.parametrize(
    ("program", "probabilities"),
    [
        ('bit[2] c = "10"; h q[0]; c[0] = measure q[0];', {"01": 0.5, "11": 0.5}),
        ('bit a; bit b = "1"; h q[0]; a = measure q[0]; if (a) b = measure q[1];', {"01": 0.5, "10": 0.5}),
        ("bit[2] c; h q[0]; c[0] = measure q[0]; if (c[0]) c[1] = 1; if (c[1]) c[0] = 0;", {"00": 0.5, "01": 0.5}),
        (f"{MX} bit c; h q[0]; c = mx(q[0]) ^ 1;", {"1": 1}),
        (f"{MX} bit c = 1; x q[0]; h q[0]; c ^= mx(q[0]);", {"0": 1}),
        ("bit[2] c; x q[0]; c[0] = measure q[0]; c[1] = c[0]; c[0] = c[0] ^ 1;", {"01": 1}),
        ("bit[2] c; x q[0]; c[0] = measure q[0]; c = rotl(c, 1);", {"0101": 1}),
        ("def f(qubit a, bit old) -> bit { bit b = measure a; if (old) x q[1]; return b; }"
         "bit[2] c; x q[3]; c[0] = measure q[3]; c[0] = f(q[0], c[0]); c[1] = measure q[1];", {"010": 1}),
        ("def f(qubit a, bit go) -> bit { bit b; if (go) b = measure a; return b; }"
         "bit[2] c; x q[0]; c = measure q[0:1]; c[0] = f(q[0], c[1]);", {"00": 1}),
        ("def f(qubit a, bool go) { if (go) x a; } bit[2] c; c[0] = measure q[0]; f(q[1], !c[0]); c[1] = measure q[1];",
         {"011": 1}),
    ],
)  # fmt: skip
def test_bits_end_with_the_right_values(program, probabilities):
    circuit = loads(HEAD + program)
    by_oracle = {bits: own for bits, own in density.probabilities_of_bits(circuit).items() if own > 1e-12}
    assert by_oracle == pytest.approx(probabilities)
    for bits, probability in probabilities.items():
        assert float(zxcut.probability(circuit, bits, measured=True).value) == pytest.approx(probability)


@pytest.mark.parametrize(
    ("program", "cause"),
    [
        ("def f(qubit a) { } f(q);", "has 1 qubit, not 4"),
        ("def f(qubit a) { } f();", "takes 1 argument"),
        ("def f(qubit a) { } f(q[0], q[1]);", "takes 1 argument"),
        ("def f(qubit a, qubit b) { } f(q[0], q[0]);", "same qubit twice"),
        ("def f() { } def f() { }", "defined twice"),
        ("def f() -> bit { } bit c = f();", "ends without the value"),
        ("def f() { } rz(f()) q;", "returns no value"),
        ("return;", "outside any subroutine"),
        ("def f(bit b) { if (b) return; x q; } bit c; f(c);", "under a test of measured bits"),
        ("def f(bit b) { b = measure q[0]; } bit c; f(c);", "writing to a parameter"),
        ("bit c; def f() { c = measure q[0]; } f();", "not a declared bit register"),
        (f"{MX} bit c; if (c && mx(q[0])) x q;", "after '&&'"),
        ("def f(int n) { } bit c; f(c);", "only a condition"),
        ("for int i in [0:1] { let p = q[i]; } x p;", "not a declared qubit register"),
        ("def f() { qubit a; } f();", "cannot be inside"),
    ],
)
def test_a_refusal_gives_the_line_and_the_cause(program, cause):
    with pytest.raises(FormatError, match=f"line 4.*{cause}"):
        loads(HEAD + program)


@pytest.mark.parametrize(
    "program",
    [
        "qubit[90000] r; bit[90000] c;" + "c = measure r;" * 112,
        "qubit[90000] r;" + "reset r;" * 112,
        "for int i in [0:9999] { for int j in [0:i] { h q[0]; } }",
        "for int i in [0:599] for int j in [0:i] for int k in [0:j] h q[0];",
        "for int i in [0:9999] { if (i > 10) { for int j in [0:9999] { } } }",
        "gate g a { for int i in [0:9999] { for int j in [0:i] { h a; } } }",
        "def f(int n) { for int j in [0:n] h q[0]; } for int i in [0:9999] f(i);",
        "def f() { f(); } f();",
        "def f(int n) { if (n) { f(n - 1); f(n - 1); } h q[0]; } f(24);",
        "def f0() { }" + "".join(f"def f{n + 1}() {{ f{n}(); f{n}(); }}" for n in range(26)) + "f26();",
    ],
    ids=range(10),
)
def test_too_much_is_refused_before_it_is_read_or_expanded(program, monkeypatch):
    kept, keep = [], statements.Program.keep
    monkeypatch.setattr(statements.Program, "keep", lambda *arguments: kept.append(keep(*arguments)))
    monkeypatch.setattr(statements.Program, "expanded", None)
    with pytest.raises(LimitError):
        loads(HEAD + program)
    assert len(kept) < 1000


def test_one_long_round_does_not_stand_for_the_others():
    circuit = loads(HEAD + "for int i in [0:4999] { if (i == 0) { for int j in [1:5000] { h q[0]; } } }")
    assert len(circuit.gates) == 5000
