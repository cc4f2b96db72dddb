import math
from fractions import Fraction
from itertools import product

import pytest

import zxcut
from tests import dense
from tests.formats.samples import QC, QUIPPER
from tests.support import assert_close
from zxcut import FormatError, Gate, loads

HEAD = "Inputs: 0:Qbit, 1:Qbit\n"
TAIL = "\nOutputs: 0:Qbit, 1:Qbit\n"


def summary(text):
    return [(gate.controls + gate.name, *gate.qubits) for gate in loads(text).gates]


def subroutine(body, name="s", outputs="5:Qbit"):
    return f'Subroutine: "{name}"\nShape: "Q"\nControllable: yes\nInputs: 5:Qbit\n{body}\nOutputs: {outputs}\n'


def test_qc_wires_are_labels_in_the_order_of_the_v_line():
    assert loads(QC).num_qubits == 3
    assert summary(QC) == [("h", 2), ("tdg", 1), ("10x", 0, 1, 2), ("11z", 0, 1, 2)]


def test_every_qc_gate():
    lines = "X a|Y a b|Z a|P a|S b|p* a|S* a|T a|Tof a|cnot a,b|tof a b c d|swap a b".replace("|", " # note\n")
    assert [name for name, *_ in summary(f".v a b c d\n.o a\n.c 0\n{lines}")] == (
        ["x", "1y", "z", "s", "s", "sdg", "sdg", "t", "x", "1x", "111x", "swap"]
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tofo a b\nEND", "unknown gate 'tofo'; did you mean 'tof'"),
        ("H z\nEND", "wire 'z'"),
        ("tof a b a\nEND", "same wire twice"),
        ("swap a\nEND", "too few"),
        ("BEGIN f(a)\nEND", "subcircuits"),
        (".v a\nEND", "listed twice"),
        ("t3 a b\nEND", "takes 3 wires, not 2"),
        ("ccz a b\nEND", "takes 3 wires, not 2"),
        ("Rz(pi 2) a\nEND", "end of the angle"),
        (".define g\nEND", "directive"),
        ("H a", "no END"),
    ],
)
def test_qc_refusals(line, message):
    with pytest.raises(FormatError, match=f"^line 3: .*{message}"):
        loads(f".v a b\nBEGIN\n{line}")


def test_qc_rotations_are_feynmans_phases():
    circuit = loads(".v a b\nBEGIN\nRz(pi/2^3) a\nRz(-3pi/2^2) a b\nRx(0.5) b\ncz a b\nEND")
    assert circuit.gates[:2] == (Gate("p", (0,), (Fraction(1, 8),)), Gate("p", (0, 1), (Fraction(-3, 4),), "1"))
    assert [gate.name for gate in circuit.gates[2:]] == ["h", "p", "h", "z"]
    assert circuit.gates[3].phases == (0.5 / math.pi,)


@pytest.mark.parametrize(
    ("line", "function"),
    [
        ("t3 a -b c", lambda a, b, c: (a, b, c ^ (a and not b))),
        ("t a b", lambda a, b, c: (a, a ^ b, c)),
        ("f3 c a b", lambda a, b, c: (b, a, c) if c else (a, b, c)),
        ("f2 a c", lambda a, b, c: (c, b, a)),
        ("p3 a b c", lambda a, b, c: (a, a ^ b, (a & b) ^ c)),
        ("p a b c\npi3 a b c", lambda a, b, c: (a, b, c)),
        ("v2 a b\nv a b", lambda a, b, c: (a, a ^ b, c)),
        ("v2 a b\nv+2 a b", lambda a, b, c: (a, b, c)),
    ],
)
def test_real_and_tfc_compute_their_truth_tables(line, function):
    texts = [
        "# note\n.version 1.0\n.numvars 3\n.variables a b c\n.inputs a b 0\n.constants --0\n.garbage 1--\n"
        f".begin\n{line}\n.end"
    ]
    if line[1].isdigit():
        texts.append(".v a,b,c\n.i a,b\n.c 0\nBEGIN\n" + line.replace("-b", "b'").replace(" ", ",") + "\nEND")
    for text, bits in product(texts, product((0, 1), repeat=3)):
        initial, outcome = ("".join(str(int(bit)) for bit in own) for own in (bits, function(*bits)))
        assert zxcut.amplitude(loads(text), outcome, initial=initial).value == 1


def test_a_real_file_must_list_as_many_variables_as_it_says():
    with pytest.raises(FormatError, match="numvars"):
        loads(".numvars 3\n.variables a b\n.begin\n.end")


def test_quipper_gates_ancillas_and_repeated_controlled_subroutines():
    circuit = loads(QUIPPER)
    assert circuit.num_qubits == 3
    assert summary(QUIPPER)[:-1] == [("h", 0), *[("01tdg", 0, 2, 1), ("0x", 0, 1)] * 3]
    assert circuit.gates[-1] == Gate("rz", (1,), (Fraction(1, 4),))


def test_a_subroutine_is_inverted_keeps_nocontrol_and_has_its_own_ancilla():
    body = 'QInit1(0) with nocontrol\nQGate["S"](5) with controls=[+0]\nQGate["H"](5)\nQTerm1(0) with nocontrol'
    text = HEAD + 'Subroutine["s", shape "Q"]* (1) -> (1) with controls=[+0]' + TAIL + subroutine(body)
    assert loads(text).num_qubits == 3
    assert summary(text) == [("x", 2), ("1h", 0, 1), ("11sdg", 0, 2, 1), ("x", 2)]


def test_quipper_rotations_phases_and_measurements():
    circuit = loads(
        HEAD + 'QRot["R(2pi/%)",8.0]*(0)\nGphase() with t=0.25 with controls=[+1]\nQMeas(1)\nOutputs: 0:Qbit, 1:Cbit'
    )
    assert circuit.gates == (Gate("p", (0,), (Fraction(-1, 4),)), Gate("gphase", (1,), (Fraction(1, 4),), "1"))
    assert circuit.measurements == {0: 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('QGate["W"](0,1)' + TAIL, "line 2: unknown gate 'W'"),
        ('QDiscard(0)\nQGate["H"](0)' + TAIL, "line 3: wire 0"),
        ('QGate["H"](7)' + TAIL, "line 2: wire 7"),
        ('QGate["not"](0) with controls=[+0]' + TAIL, "line 2: .*same wire twice"),
        ('QGate["H"](0) with luck' + TAIL, "line 2: cannot read 'with luck'"),
        ("QInit0(1)" + TAIL, "line 2: .*reset"),
        ("QInit0(2)" + TAIL, "line 3: wire 2 does not match"),
        ('QGate["H"](0)', "line 2: .*cut short"),
        ('Subroutine["s", shape "Q"] (0) -> (0)' + TAIL, "line 2: subroutine 's' is not defined"),
        (
            'Subroutine["s", shape "Q"] (0) -> (0)' + TAIL + subroutine('Subroutine["s", shape "Q"] (5) -> (5)'),
            "line 8: .*itself",
        ),
        ('Subroutine["s", shape "Q"] (0) -> (2)' + TAIL + subroutine(""), "line 2: .*renames"),
    ],
)
def test_quipper_refusals(text, message):
    with pytest.raises(FormatError, match=message):
        loads(HEAD + text)


@pytest.mark.parametrize(
    ("repeated", "plain"),
    [("Z a b a", "Z a b"), ("Z a a a", "Z a"), ("Zd a' b b", "Zd a' b"), ("T b b", "T b"), ("tof a a b", "tof a b")],
)
def test_a_repeated_control_says_nothing_more(repeated, plain):
    found, expected = (dense.unitary(zxcut.loads(f".v a b\nBEGIN\n{line}\nEND")) for line in (repeated, plain))
    assert_close(found, expected)


@pytest.mark.parametrize("line", ["tof a b a", "Z a' b a", "swap a a", "H a a"])
def test_any_other_repeat_is_refused(line):
    with pytest.raises(zxcut.FormatError, match="same wire twice"):
        zxcut.loads(f".v a b\nBEGIN\n{line}\nEND")
