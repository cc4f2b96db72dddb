import io
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import zxcut
from tests import dense
from tests.cli.conftest import BELL
from tests.support import ROOT, assert_close
from tests.tiered.families import tiered_circuit


def number(data):
    return complex(data["real"], data["imag"])


@pytest.mark.parametrize("outcome", ["11", "-+", "--", "-0"])
@pytest.mark.parametrize("joint", [" ", "="])
def test_amplitude_takes_states_that_look_like_flags(run, outcome, joint):
    status, data, _ = run(f"amplitude bell.qasm --outcome{joint}{outcome} --initial -- --json")
    assert status == 0
    assert_close(number(data["value"]), dense.amplitude(zxcut.loads(BELL), outcome, "--"), 1)


def test_readable_output_and_the_exact_form(run):
    assert "exact       (1 + i)/2\n" in run("amplitude bell.qasm --outcome 11")[1]
    assert "exact       no" in run("amplitude bell.qasm --float --strategy cuts")[1]
    path_sum = run("amplitude bell.qasm --outcome 11 --json")[1]["value"]["exact_form"]
    assert path_sum == {"coefficients": ["0", "1", "0", "0"], "sqrt2_power": -1, "phase": "0"}


def test_a_value_too_small_for_a_float_is_not_printed_as_zero(run, tmp_path):
    (tmp_path / "wide.qasm").write_text("qreg q[3000]; h q;")
    value = run("amplitude wide.qasm --json")[1]["value"]
    assert (value["real"], value["text"], value["decimal"][:7], value["decimal"][-5:]) == (
        None,
        "1/2^1500",
        "2.85106",
        "e-452",
    )


def test_the_other_queries(run):
    assert run("probability bell.qasm -. --json")[1]["value"]["text"] == "1/2"
    assert run("probability bell.qasm -- --json")[1]["value"]["text"] == "(2 + √2)/8"
    assert run("expectation bell.qasm xy --json")[1]["value"]["text"] == "√2/2"
    assert set(run("sample bell.qasm --shots 50 --seed 1 --json")[1]["counts"]) == {"00", "11"}
    assert {line.split()[0] for line in run("sample bell.qasm --measured")[1].splitlines()} == {"00", "01"}
    assert run("plan bell.qasm --json")[1]["t_count_before"] == 1


def test_equivalent_exits_with_its_verdict(run):
    assert run("convert bell.qasm -o bell.zxg")[0] == 0
    assert run("equivalent bell.qasm bell.zxg")[:2] == (0, "verdict     equal (exact)\noverlap     1\n")
    status, data, _ = run("equivalent bell.qasm other.qasm --json")
    assert (status, data["equivalent"], data["overlap"]["text"]) == (1, False, "(1 - i)/2")
    assert data["witness"]["a"] != data["witness"]["b"]


def test_evaluate_reads_standard_input(run, monkeypatch):
    text = zxcut.dumps(zxcut.loads(BELL).to_diagram().plug("00", "11"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
    assert run("evaluate - --json")[1]["value"]["text"] == "(1 + i)/2"


def test_generate_convert_and_draw(run, tmp_path):
    assert run("generate iqp --qubits 4 --size 50 --seed 3 -o iqp.qasm")[:2] == (0, "")
    assert zxcut.load("iqp.qasm").gates == zxcut.generators.iqp(4, 50, 3).gates
    assert run("convert iqp.qasm --to qasm3")[1].startswith("OPENQASM 3.0;")
    whole, reduced = (
        len(ElementTree.fromstring(run(f"draw iqp.qasm {flags}")[1])) for flags in ("", "--reduce --initial 0000")
    )
    assert whole > reduced > 0


def test_explain_shows_weights_and_cuts(run, tmp_path):
    zxcut.save(tiered_circuit(2, rogue=True), "tiers.qasm")
    data = run("explain tiers.qasm --json --draw weights.svg")[1]
    assert [sorted(tier.values()) for tier in data["tiers"]] == [["2"] * 7, ["1", "3"]]
    assert (data["tree"]["tier"], data["tree"]["weight"]) == (2, "3")
    assert "0, 3 cut" in (tmp_path / "weights.svg").read_text("utf-8")
    assert "(tier 2, weight 3)" in run("explain tiers.qasm --depth 0")[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "the amplitude of one outcome"),
        ("amplitude bell.qasm 11", "goes after --outcome"),
        ("amplitude missing.qasm", "cannot read missing.qasm"),
        ("amplitude bell.qasm --outcome 0", "needs 2"),
        ("amplitude bell.qasm --strategy fast", "invalid choice"),
        ("amplitude bell.qasm --memory much", "memory"),
        ("amplitude bell.qasm --workers -2", "workers"),
        ("amplitude bell.qasm --checkpoint bell.qasm", "left untouched"),
        ("evaluate bell.qasm", "no open wires"),
        ("probability bell.qasm 0x", "position 1"),
        ("sample bell.qasm --shots -1", "shots"),
        ("equivalent - -", "only one"),
        ("explain bell.qasm --depth 99", "--depth"),
        ("convert bell.qasm -o bell.qasm", "would be lost"),
        ("convert bell.qasm -o bell.qc", "ends in .qc"),
        ("convert bell.qasm -o bell.tex", "ends in .tex"),
        ("convert bell.qasm -o bell.svg", "ends in .svg"),
        ("convert bell.qasm --to json -o other.qasm", "ends in .qasm"),
        ("draw bell.qasm -o picture.PNG", "would hold SVG"),
        ("explain bell.qasm --draw picture.pdf", "would hold SVG"),
        ("generate iqp --qubits 2 --size 1 -o made.real", "ends in .real"),
        ("draw bell.qasm -o no/such/folder.svg", "cannot write"),
        ("generate hidden_shift --qubits 7 --size 1", "even"),
    ],
)
def test_bad_input_exits_with_2_and_loses_nothing(run, tmp_path, line, message):
    status, output, errors = run(line)
    assert (status, output) == (2, "")
    assert message in errors
    assert (tmp_path / "bell.qasm").read_text() == BELL
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bell.qasm", "other.qasm"]


def test_an_ending_chooses_the_format_or_promises_nothing(run, tmp_path):
    for name, kind in (("made.zxg", zxcut.Diagram), ("made.txt", zxcut.Circuit), ("made", zxcut.Circuit)):
        assert run(f"generate iqp --qubits 2 --size 1 -o {name}")[0] == 0
        assert isinstance(zxcut.load(tmp_path / name), kind)
    with pytest.raises(zxcut.ZxcutError, match="would hold PyZX JSON"):
        zxcut.save(zxcut.Diagram(), tmp_path / "empty.qasm")


def test_floats_come_with_their_error_and_only_the_digits_that_hold(run, tmp_path):
    _, data, _ = run("amplitude bell.qasm --float --json")
    assert abs(number(data["value"]) - 0.5**0.5) <= number(data["error"]).real < 1e-14
    assert number(run("amplitude bell.qasm --json")[1]["error"]) == 0
    (tmp_path / "near.qasm").write_text("qreg q[1]; rx(3.1415926) q[0];")
    assert run("amplitude near.qasm")[1].splitlines()[0] == "amplitude   2.67949e-08"
    (tmp_path / "none.qasm").write_text("qreg q[1]; rx(0.1) q[0]; rx(0.2) q[0]; rx(-0.3) q[0];")
    assert "no digit holds" in run("amplitude none.qasm --outcome 1")[1]


@pytest.mark.filterwarnings("default")
def test_a_warning_is_one_line_and_a_crash_is_no_verdict(run, tmp_path, monkeypatch):
    (tmp_path / "slip.qasm").write_text("OPENQASM 3;\nqubit q;\nrx(1/2) q;")
    status, _, errors = run("amplitude slip.qasm")
    assert (status, len(errors.splitlines())) == (0, 1)
    assert errors.startswith("zxcut: warning: line 3: ")
    monkeypatch.setattr("zxcut.execution.runner.Runner.run", lambda *_: 1 / 0)
    status, _, errors = run("equivalent bell.qasm other.qasm")
    assert status == 2
    assert "ZeroDivisionError" in errors


@pytest.mark.parametrize(
    ("line", "module", "extra"),
    [("crosscheck bell.qasm", "pyzx", "pyzx"), ("amplitude bell.qasm --scheduler unused", "distributed", "dask")],
)
def test_a_missing_extra_is_named(run, monkeypatch, line, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    status, _, errors = run(line)
    assert status == 2
    assert f"zxcut[{extra}]" in errors


def test_a_reader_that_stops_early_causes_no_traceback():
    command = [sys.executable, "-m", "zxcut", "generate", "clifford_t", "--qubits", "9", "--size", "3000"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_compiled_circuit_is_checked_under_its_layout(run, tmp_path):
    routed = "qreg q[3]; creg c[2];\nh q[2];\nt q[2];\nswap q[2], q[1];\ncx q[1], q[0];\n{}\nmeasure q[1] -> c[1];"
    (tmp_path / "routed.qasm").write_text(routed.format(""))
    (tmp_path / "turned.qasm").write_text(routed.format("rz(0.5) q[1];"))
    status, report, _ = run("equivalent bell.qasm routed.qasm --inputs 2,0 --outputs [1,0] --json")
    assert (status, report["distance"], report["bound"], report["where"]) == (0, 0, 0, {"a": None, "b": None})
    assert run("equivalent bell.qasm routed.qasm")[0] == 1
    assert run("equivalent bell.qasm other.qasm --initial 0.")[0] == 1
    assert run("equivalent bell.qasm other.qasm --initial -.")[0] == 0

    status, text, _ = run("equivalent bell.qasm turned.qasm --inputs 2,0 --no-witness")
    assert (status, "initial" in text) == (1, False)
    assert text.splitlines()[2:] == [
        "distance    0.25 on average over the inputs",
        "bound       0.26 on any input",
        "note        they differ only in what the measurements cannot see",
        "a stops at  line 1: cx 0, 1",
        "b stops at  line 6: rz(0.15915494309189535π) 1",
    ]


@pytest.mark.parametrize(("flag", "message"), [("--inputs 0,x", "commas"), ("--outputs 0,2", "wires 0 to 1")])
def test_bad_wires_are_bad_input(run, flag, message):
    status, _, errors = run(f"equivalent bell.qasm other.qasm {flag}")
    assert (status, message in errors) == (2, True)
