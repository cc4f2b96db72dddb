from xml.etree import ElementTree

import pytest

from zxcut import costs

TWICE = "R 0 1\nX_ERROR(0.25) 0 1\nM 0 1\nDETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1]\n"


@pytest.fixture(autouse=True)
def circuit(tmp_path):
    (tmp_path / "a.stim").write_text(TWICE)


def test_error_rate(run):
    data = run("error-rate a.stim --json")[1]
    assert (data["accepted"]["real"], data["rate"]["real"]) == pytest.approx((0.625, 0.1))
    assert 0 < data["error"]["real"] < 1e-13
    rates = run("error-rate a.stim --scale 0,2 --json")[1]["rates"]
    assert [own["rate"]["real"] for own in rates] == pytest.approx([0, 0.5])
    heading, _, last = (line.split() for line in run("error-rate a.stim --scale 0,1")[1].splitlines())
    assert (heading, last[:3]) == (["scale", "accepted", "rate", "error"], ["1", "0.625", "0.1"])


def test_syndrome_and_measured_probability(run):
    assert run("syndrome a.stim 0 1 --json")[1]["value"]["real"] == pytest.approx(1 / 16)
    assert run("syndrome a.stim 1 --json")[1]["value"]["real"] == pytest.approx(3 / 8)
    assert run("probability a.stim 1. --measured --json")[1]["value"]["real"] == pytest.approx(1 / 4)


def test_detect(run, tmp_path):
    lines = run("detect a.stim --shots 200 --seed 1 --append-observables")[1].splitlines()
    assert (len(lines), set(lines)) == (200, {"00", "01", "10", "11"})
    assert run("detect a.stim --shots 200 --seed 1 -o d.b8 --observables o.01")[0] == 0
    assert list((tmp_path / "d.b8").read_bytes()) == [int(line[0]) for line in lines]
    assert (tmp_path / "o.01").read_text().split() == [line[1] for line in lines]


@pytest.mark.parametrize("scales", ["0.5,1,2", "0,1", "1"])
def test_a_plot_keeps_the_name_of_its_file_as_text(run, tmp_path, scales):
    (tmp_path / "$a<_b&^$.stim").write_text(TWICE)
    assert run(f"error-rate $a<_b&^$.stim --scale {scales} --plot rate.svg")[0] == 0
    assert "$a<_b&^$.stim" in ElementTree.parse(tmp_path / "rate.svg").getroot().itertext()
    assert run(f"error-rate a.stim --scale {scales} --plot rate.png")[0] == 0
    assert (tmp_path / "rate.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("error-rate a.stim --scale 1,x", "numbers with commas"),
        ("error-rate a.stim --scale 9", "at the scale 9"),
        ("error-rate a.stim --scale nan", "not negative"),
        ("error-rate a.stim --plot rate.jpg", "must end in"),
        ("error-rate a.stim --plot nowhere/rate.svg", "does not exist"),
        ("error-rate bell.qasm", "needs an observable"),
        ("syndrome a.stim 00", "detector"),
        ("detect a.stim -o a.stim", "would be lost"),
        ("detect a.stim -o d.b8 --format 01", "was not written"),
        ("detect a.stim -o d.01 --observables ./d.01", "a file each"),
        ("amplitude a.stim", "needs a unitary"),
    ],
)
def test_refusals(run, tmp_path, line, message):
    before = sorted(tmp_path.iterdir())
    status, output, errors = run(line)
    assert (status, output, sorted(tmp_path.iterdir())) == (2, "", before)
    assert message in errors


def test_the_series_and_the_budget(run, tmp_path):
    data = run("error-rate a.stim --series --budget --json --checkpoint run.json")[1]
    assert (data["series"]["distance"], data["series"]["coefficients"][2]["real"]) == (2, pytest.approx(1 / 16))
    assert [(own["line"], own["qubits"], own["paulis"]) for own in data["series"]["faults"]] == [
        (2, [0], "X"),
        (2, [1], "X"),
    ]
    assert [own["share"] for own in data["budget"]] == pytest.approx([1.2, 1.2])
    assert len(list(tmp_path.glob("run.json*"))) == 3
    text = run("error-rate a.stim --series --budget --scale 0.1,1 --plot rate.svg")[1]
    for line in ("distance 2", "scale^2 0.0625", "fault line 2: X on qubit 1", "2 1 1.2000", "all 2.4000"):
        assert line.split() in [own.split() for own in text.splitlines()]
    labels = "".join(ElementTree.parse(tmp_path / "rate.svg").getroot().itertext())
    assert ("scale^2" in labels, "line of the file" in labels) == (True, True)


def test_a_rate_with_few_digits_says_so(run, monkeypatch):
    monkeypatch.setattr(costs, "MORE_PRECISION", 1)
    assert "fewer than five digits" in run("error-rate a.stim --scale 1e-9")[1]
    assert "fewer than five digits" not in run("error-rate a.stim --scale 1e-9 --force")[1]


def test_a_reference(run, tmp_path):
    (tmp_path / "off.stim").write_text(TWICE.replace("X_ERROR(0.25)", "R_X(0.5)"))
    assert run("error-rate off.stim")[0] == 2
    assert run("error-rate off.stim --reference a.stim --json")[1]["rate"]["real"] == pytest.approx(0.5)
    for line in ("syndrome off.stim 0", "detect off.stim --shots 1", "plan off.stim"):
        assert (run(line)[0], run(f"{line} --reference a.stim")[0]) == (2, 0)
    assert run("detect off.stim --reference a.stim --format 01 -o a.stim")[0] == 2
