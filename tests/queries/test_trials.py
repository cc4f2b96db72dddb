"""`compare`, from Python and from the command line."""

import json
import math
import time
from xml.etree import ElementTree

import pytest

import zxcut
from tests.tiered.heuristics import busiest, in_pairs
from zxcut import Circuit, Strategy, ZxcutError, compare, generators
from zxcut.cli import main

CIRCUITS = [generators.structured(6, 16, seed) for seed in (1, 2)]
MINE = Strategy(busiest, name="mine")
UNSOUND = Strategy(split=lambda reduced: (in_pairs(reduced) or [])[:1] or None, name="unsound")


def test_each_strategy_on_each_circuit_with_one_t_count(tmp_path):
    zxcut.save(CIRCUITS[1], path := tmp_path / "second.qasm")
    strategies = ["bss", "cats", "tiered", "parametric", "cuts", MINE]
    trials = iter(compare([CIRCUITS[0], path], strategies))
    for file, circuit in zip(("0", str(path)), CIRCUITS, strict=True):
        for strategy, trial in zip(strategies, trials, strict=False):
            result = zxcut.amplitude(circuit, strategy=strategy)
            assert (trial.file, trial.strategy, trial.status) == (file, result.strategy, "ok")
            assert (trial.terms, trial.value, trial.t_count) == (
                result.terms,
                result.value,
                zxcut.plan(circuit).t_count,
            )
            assert trial.alpha == math.log2(trial.terms) / trial.t_count and trial.seconds > 0


def test_a_run_that_does_not_end_well_is_reported_and_the_others_go_on():
    endless, faulty = Strategy(lambda _: time.sleep(600), name="endless"), Strategy(lambda _: 1 / 0, name="faulty")
    trials = compare({"c": CIRCUITS[0]}, [UNSOUND, faulty, "cats"])
    assert [trial.status for trial in trials] == ["differs", "failed", "ok"] and "ZeroDivision" in trials[1].detail
    [trial] = compare(CIRCUITS[:1], [endless], time_limit=0.1)
    assert (trial.status, trial.terms, trial.seconds) == ("timeout", None, None)
    assert compare([generators.pauli(60, 120)], ["parametric"])[0].status == "refused"


def test_floats_agree_within_their_bounds():
    trials = compare([generators.structured(4, 8, 1).rx(0.3, 0).cx(0, 1).ry(0.7, 1)])
    assert {trial.status for trial in trials} == {"ok"}


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        ((CIRCUITS[0],), {}, "a list of circuits"),
        ((CIRCUITS, "bss"), {}, "strategies is a list"),
        ((CIRCUITS, ["bs"]), {}, "unknown strategy 'bs'"),
        ((CIRCUITS, [MINE, MINE]), {}, "two of the strategies"),
        (({"noisy": Circuit(1).noise({"X": 0.1}, 0)},), {}, "noisy: an amplitude needs a unitary"),
        ((CIRCUITS,), {"time_limit": 0}, "time_limit"),
        ((CIRCUITS,), {"plot": "terms.txt"}, "must end in"),
    ],
)
def test_what_is_refused(arguments, keywords, message):
    with pytest.raises(ZxcutError, match=message):
        compare(*arguments, **keywords)


def test_a_name_stays_text_in_the_plot(tmp_path):
    pytest.importorskip("matplotlib")
    compare(CIRCUITS, ["cats", Strategy(busiest, name="_<b>$x^$\x01")], plot=tmp_path / "terms.svg")
    assert {"cats", "_<b>$x^$?"} <= {
        text.strip() for text in ElementTree.parse(tmp_path / "terms.svg").getroot().itertext()
    }


def test_the_command(tmp_path, capsys):
    zxcut.save(CIRCUITS[0], path := str(tmp_path / "a.qasm"))
    assert main(["compare", path, "--strategies", f"cats, {__name__}:MINE", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert [(row["file"], row["strategy"]) for row in rows] == [(path, "cats"), (path, "mine")]
    assert rows[0]["value"]["text"] == str(zxcut.amplitude(CIRCUITS[0]).value)
    assert main(["compare", path, "--strategies", f"bss,{__name__}:UNSOUND"]) == 1
    assert capsys.readouterr().out.splitlines()[2].endswith("differs")
    for strategies, message in ((f"{__name__}:busiest", "is no zxcut.Strategy"), ("no_such:x", "cannot import")):
        assert main(["compare", path, "--strategies", strategies]) == 2
        assert message in capsys.readouterr().err
