import pytest

import zxcut
from tests.arithmetic import many_controls
from zxcut.synthesis import optimization, proof


@pytest.fixture
def source(tmp_path):
    zxcut.save(circuit := many_controls(4), tmp_path / "in.qasm")
    return circuit


def test_optimize_prints_the_counts_and_the_verdict(run, source, tmp_path):
    status, out, _ = run("optimize in.qasm -o out.qasm")
    assert status == 0 and "T-count     35 -> 23\n" in out and "verdict     equal (exact)" in out
    assert zxcut.equivalent(source, zxcut.load(tmp_path / "out.qasm")).relation == "equal"
    status, out, summary = run("optimize in.qasm")
    assert zxcut.loads(out).t_count() == 23 and "35 -> 23" in summary


def test_optimize_with_ancillas_as_json(run, source):
    status, data, _ = run("optimize in.qasm --goal t --ancillas --effort 2000 --json")
    after = zxcut.loads(data["circuit"])
    assert (status, data["ancillas"], data["verdict"]["relation"]) == (0, 4, "equal")
    assert data["after"]["t"] == after.t_count() == 19 and zxcut.equivalent(source, after, range(7))


def test_a_result_with_no_proof_has_a_status_of_its_own(run, source, monkeypatch):
    monkeypatch.setattr(proof, "_compared", lambda *_: None)
    status, out, _ = run("optimize in.qasm -o out.qasm")
    assert status == 3 and "verdict     not proved\n" in out


def test_ctrl_c_writes_the_best_so_far(run, source, tmp_path, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(optimization, "with_fewer_t_gates", interrupted)
    status, out, error = run("optimize in.qasm --goal t -o out.qasm")
    assert (status, zxcut.load(tmp_path / "out.qasm").t_count()) == (130, 23)
    assert "equal" in out and "interrupted" in error


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("in.qasm -o in.qasm", "is the input"),
        ("in.qasm -o out.zxg", "its name ends in"),
        ("in.qasm -o none/out.qasm", "does not exist"),
        ("in.qasm --goal t --ancillas 2 -o out.stim", "cannot say the corrections"),
        ("noisy.stim -o out.qasm", "noise"),
        ("in.zxg", "zxcut extract"),
    ],
)
def test_what_cannot_be_written_is_refused_before_the_search(run, source, tmp_path, monkeypatch, arguments, message):
    monkeypatch.delattr(optimization, "optimize")
    zxcut.save(source.to_diagram(), tmp_path / "in.zxg")
    (tmp_path / "noisy.stim").write_text("H 0\nX_ERROR(0.1) 0\n")
    status, _, error = run(f"optimize {arguments}")
    assert status == 2 and message in error


def test_a_noisy_circuit_stays_in_stims_format(run, tmp_path):
    (tmp_path / "noisy.stim").write_text("H 0\nT 0\nCX 0 1 0 1\nT 0\nX_ERROR(0.1) 0\nM 0 1\nDETECTOR rec[-1]\n")
    assert run("optimize noisy.stim -o out.stim")[0] == 0
    after = zxcut.load(tmp_path / "out.stim")
    assert after.counts()[:2] == (0, 0) and zxcut.equivalent(zxcut.load(tmp_path / "noisy.stim"), after)


def test_extract_keeps_the_measurements_and_prints_the_counts(run, tmp_path):
    text = "qreg q[3]; creg c[4]; reset q[0]; ccx q[0], q[1], q[2]; t q[0]; ccx q[0], q[1], q[2]; measure q[0] -> c[1];"
    (tmp_path / "in.qasm").write_text(text)
    status, out, _ = run("extract in.qasm -o out.qasm")
    back = zxcut.load(tmp_path / "out.qasm")
    assert (status, out.split()[:4]) == (0, ["T-count", "1", "two-qubit", "0"])
    assert (back.measurements, back.num_bits) == ({1: 0}, 4)
    assert zxcut.equivalent(zxcut.loads(text), back).relation == "equal"
    assert zxcut.loads(run("extract in.qasm --no-reduce")[1]).t_count() > 1


def test_extract_says_why_it_cannot(run, tmp_path):
    zxcut.save(zxcut.Circuit(2).h(1).cx(1, 0).to_diagram().plug("0.", "0."), tmp_path / "lossy.zxg")
    status, _, error = run("extract lossy.zxg -o out.qasm")
    assert (status, "not unitary" in error, (tmp_path / "out.qasm").exists()) == (2, True, False)
