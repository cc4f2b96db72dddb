import numpy as np
import pytest

import zxcut
from tests.support import assert_close

ROTATION = "OPENQASM 3.0; input float t; qubit[2] q; ry(t) q[0]; cx q[0], q[1];"


def test_amplitudes_in_the_order_asked(run, tmp_path):
    (tmp_path / "more.txt").write_bytes("10\r\n00\r\n".encode("utf-16"))
    _, output, _ = run("amplitudes bell.qasm 11 -- -+ --float 01 --outcomes-from more.txt")
    assert [line.split()[0] for line in output.splitlines()] == ["11", "--", "-+", "01", "10", "00"]
    _, data, _ = run("amplitudes bell.qasm 11 01 --json")
    assert [own["value"]["text"] for own in data["amplitudes"]] == ["(1 + i)/2", "0"]


def test_a_state_is_printed_or_saved(run, tmp_path):
    assert run("statevector bell.qasm")[1] == "00 0.707106781187\n11 0.5 + 0.5i\n"
    expected = np.array([0.5**0.5, 0, 0, 0.5 + 0.5j])
    _, data, _ = run("statevector bell.qasm --json")
    assert_close(np.array(data["real"]) + 1j * np.array(data["imag"]), expected)
    assert run("statevector bell.qasm -o state.npy") == (0, "", "")
    assert_close(np.load(tmp_path / "state.npy"), expected)


@pytest.mark.parametrize(
    ("value", "radians"), [("pi/3", np.pi / 3), ("1/3", np.pi / 3), ("τ/8", np.pi / 4), ("pi/2+0.25", np.pi / 2 + 0.25)]
)
def test_pi_means_pi_for_a_symbol_of_a_diagram_too(run, tmp_path, value, radians):
    zxcut.save(zxcut.Circuit(1).add("p", 0, phases=[zxcut.Symbol("a")]).to_diagram(), tmp_path / "a.json")
    found = run(f"amplitude a.json --initial 1 --outcome 1 --bind a={value} --json")[1]["value"]
    assert_close(complex(found["real"], found["imag"]), np.exp(1j * radians))


def test_values_and_weights(run, tmp_path):
    (tmp_path / "t.qasm").write_text(ROTATION)
    _, data, _ = run("expectation t.qasm ZI=0.5,XX=-2,zi=1 --bind t=pi/2 --json")
    assert data["value"]["text"] == "-2"
    assert run("probability t.qasm 11 --bind t=1 --json")[1]["value"]["real"] == pytest.approx(np.sin(0.5) ** 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("amplitudes bell.qasm", "no outcomes"),
        ("amplitudes bell.qasm 00 1", "outcome 1 has 1 characters"),
        ("statevector bell.qasm -o state.png", "numpy array"),
        ("statevector wide.qasm", "-o FILE.npy"),
        ("statevector wide.qasm -o state.npy", "memory budget"),
        ("convert bell.qasm -o bell.npy", ".npy"),
        ("amplitude t.qasm", "symbol 't'"),
        ("amplitude t.qasm --bind s=1", "no symbol 's'"),
        ("amplitude t.qasm --bind t", "NAME=VALUE"),
        ("expectation bell.qasm ZZ=1/0", "division by zero"),
    ],
)
def test_refusals(run, tmp_path, line, message):
    (tmp_path / "t.qasm").write_text(ROTATION)
    (tmp_path / "wide.qasm").write_text("qreg q[60];")
    status, _, errors = run(line)
    assert status == 2
    assert message in errors
