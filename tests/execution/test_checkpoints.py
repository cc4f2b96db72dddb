import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import zxcut
from tests.execution.processes import tasks_done
from tests.support import layered
from zxcut import Circuit, ZxcutError, costs, generators
from zxcut.algebra.scalar import log2_error_of
from zxcut.engine.methods.batches import Conditional
from zxcut.queries.problems import Problem


def interrupt_at(share):
    def progress(fraction):
        if fraction > share:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize(
    ("strategy", "size", "exact"),
    [("auto", 56, True), ("auto", 58, False), ("cuts", 32, True), ("tiered", 26, True), ("bss", 26, True)],
)
def test_a_run_resumes_from_its_saved_plan(strategy, size, exact, tmp_path, monkeypatch):
    circuit, saved = generators.pauli(40, size, 2), tmp_path / "run.json"
    options = {"strategy": strategy, "exact": exact, "memory": "16MiB"}
    expected = zxcut.amplitude(circuit, checkpoint=tmp_path / "whole.json", **options)
    with pytest.raises(KeyboardInterrupt):
        zxcut.amplitude(circuit, checkpoint=saved, progress=interrupt_at(0.4), **options)
    assert 0 < tasks_done(saved) < tasks_done(tmp_path / "whole.json")
    monkeypatch.setattr(Problem, "plan", lambda *_: pytest.fail("planned again"))
    reports = []
    resumed = zxcut.amplitude(circuit, checkpoint=saved, progress=reports.append, **options)
    assert (resumed.value, resumed.terms, resumed.t_count) == (expected.value, expected.terms, expected.t_count)
    assert resumed.error == expected.error
    assert reports[0] > 0.4


def test_a_state_vector_is_saved_too(tmp_path):
    first, second = (zxcut.amplitude(layered(4, 700), checkpoint=tmp_path / "run.json") for _ in range(2))
    assert first.value == second.value
    assert '"sweep"' in (tmp_path / "run.json").read_text()


def test_an_unseeded_sample_resumes_with_its_seed_and_its_probabilities(tmp_path, monkeypatch):
    monkeypatch.setattr(costs, "NEGLIGIBLE", 0)
    circuit, saved = generators.pauli(30, 16), tmp_path / "run.json"
    counts = zxcut.sample(circuit, 30, checkpoint=saved)
    monkeypatch.setattr(
        Conditional, "calls", lambda asked, _: pytest.fail("recomputed") if asked.network.phases else ([], 0)
    )
    assert zxcut.sample(circuit, 30, checkpoint=saved) == counts


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: text.replace('"0x1"', '"0x3"', 1), "checksum"),
        (lambda text: json.dumps(json.loads(text) | {"version": 99}), "version 99"),
        (lambda text: '{"my": "notes"}', "not a zxcut checkpoint"),
    ],
)
def test_a_damaged_checkpoint_is_refused_and_left_untouched(spoil, message, tmp_path):
    zxcut.amplitude(Circuit(1), checkpoint=(saved := tmp_path / "run.json"))
    saved.write_text(text := spoil(saved.read_text()))
    with pytest.raises(ZxcutError, match=message):
        zxcut.amplitude(Circuit(1), checkpoint=saved)
    assert saved.read_text() == text


@pytest.mark.parametrize(
    "other",
    [
        lambda **options: zxcut.amplitude(Circuit(1).add("t", 0), **options),
        lambda **options: zxcut.amplitude(Circuit(1), "1", **options),
        lambda **options: zxcut.amplitude(Circuit(1), initial="+", **options),
        lambda **options: zxcut.amplitude(Circuit(1), exact=False, **options),
        lambda **options: zxcut.amplitude(Circuit(1), strategy="bss", **options),
        lambda **options: zxcut.probability(Circuit(1), "0", **options),
    ],
)
def test_the_checkpoint_of_another_job_is_refused_and_left_untouched(other, tmp_path):
    zxcut.amplitude(Circuit(1), checkpoint=(saved := tmp_path / "run.json"))
    before = saved.read_bytes()
    with pytest.raises(ZxcutError, match="another job"):
        other(checkpoint=saved)
    assert saved.read_bytes() == before


def test_a_path_that_cannot_be_written_fails_before_the_work(tmp_path):
    with pytest.raises(ZxcutError, match="cannot write"):
        zxcut.amplitude(generators.iqp(70, 90), checkpoint=tmp_path / "missing" / "run.json", force=True)


@pytest.mark.parametrize("as_diagram", [False, True])
@pytest.mark.parametrize(
    "change",
    [{"phases": [0.31]}, {"phases": [0.3 + 1e-16]}, {"controls": [], "negative_controls": [1]}, {"name": "rx"}],
    ids=str,
)
def test_every_part_of_a_gate_is_in_the_fingerprint(change, as_diagram, tmp_path):
    def source(name="p", **keywords):
        circuit = Circuit(2).add(name, 0, **({"phases": [0.3], "controls": [1]} | keywords))
        return circuit.to_diagram() if as_diagram else circuit

    zxcut.amplitude(source(), checkpoint=tmp_path / "run.json")
    with pytest.raises(ZxcutError, match="another job"):
        zxcut.amplitude(source(**change), checkpoint=tmp_path / "run.json")


def state_files(folder):
    return list(folder.glob("*.state"))


@pytest.mark.parametrize(
    "query",
    [
        lambda **options: zxcut.amplitude(layered(12, 700), **options).value,
        lambda **options: zxcut.amplitude(layered(12, 700), exact=False, **options).value,
        lambda **options: zxcut.sample(layered(12, 700), 50, seed=1, **options),
    ],
    ids=["exact", "float", "sample"],
)
@pytest.mark.parametrize("on_executor", [False, True])
def test_a_state_vector_reports_and_resumes_from_its_state(query, on_executor, tmp_path):
    saved, reports = tmp_path / "run.json", []
    with ThreadPoolExecutor(1) as pool:
        options = {"checkpoint": saved, "executor": pool if on_executor else None}
        with pytest.raises(KeyboardInterrupt):
            query(progress=interrupt_at(0.4), **options)
        assert len(state_files(tmp_path)) == 1
        assert query(progress=reports.append, **options) == query()
    assert 0.4 < reports[0] < reports[1] < reports[-1] == 1
    assert not state_files(tmp_path)


@pytest.mark.parametrize("spoil", [Path.unlink, lambda path: path.write_bytes(path.read_bytes()[::-1])])
def test_a_lost_or_damaged_state_starts_again(spoil, tmp_path):
    circuit, saved = layered(6, 700), tmp_path / "run.json"
    with pytest.raises(KeyboardInterrupt):
        zxcut.amplitude(circuit, checkpoint=saved, progress=interrupt_at(0.4))
    spoil(*state_files(tmp_path))
    with pytest.warns(UserWarning, match="starts again"):
        assert zxcut.amplitude(circuit, checkpoint=saved).value == zxcut.amplitude(circuit).value


def test_a_search_reports_and_resumes_from_its_best_tree(tmp_path):
    circuit, saved, spent = generators.lattice(121, 12, 1), tmp_path / "run.json", []

    def stop(fraction):
        assert fraction < 1
        if fraction > 0:
            raise KeyboardInterrupt

    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            zxcut.amplitude(circuit, checkpoint=saved, progress=stop)
        [search] = json.loads(saved.read_text())["stages"]["searches"].values()
        spent.append(search["spent"])
    assert spent[1] > 1.5 * spent[0]


@pytest.mark.parametrize("as_channel", [False, True], ids=["diagram", "channel"])
def test_a_resumed_comparison_still_counts_the_angles_that_it_snapped(as_channel, tmp_path):
    a, b = (Circuit(2).h(0).rz(angle, 0) for angle in (0.3, 0.3 + 1e-10))
    a, b = (side.measure(0, 0).cx(0, 1) if as_channel else side.to_diagram() for side in (a, b))
    fresh, resumed = (zxcut.equivalent(a, b, checkpoint=tmp_path / "run.json") for _ in range(2))
    assert resumed.bound == fresh.bound > 1e-10
    assert log2_error_of(resumed.overlap) == log2_error_of(fresh.overlap) > -40
