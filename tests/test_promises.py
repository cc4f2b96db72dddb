"""What a release promised stays true. Add to tests/fixtures, but never change or remove what is there."""

import json
import re
import shutil
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest

import zxcut
from tests import surface
from tests.compatibility import keeps
from tests.support import ROOT
from zxcut import Scalar, costs
from zxcut.engine.methods.batches import Conditional
from zxcut.engine.methods.contraction import Contraction
from zxcut.queries.problems import Problem

FIXTURES = ROOT / "tests" / "fixtures"


def test_the_public_surface_keeps_the_pinned_one():
    pinned, found = (FIXTURES / "surface.txt").read_text("utf-8").splitlines(), surface.lines()
    broken = [promise for promise in pinned if not any(keeps(promise, line) for line in found)]
    assert not broken, "this breaks programs written against a release"
    unpinned = [line for line in found if not any(keeps(promise, line) for promise in pinned)]
    assert not unpinned, "if this is meant to be public for good, add it to surface.txt"


@pytest.mark.parametrize(
    ("old", "new", "is_kept"),
    [
        ("f(a, b=1)", "f(a, b=1, c=2)", True),
        ("f(a, *, b=1, **options)", "f(a, *, c=None, b=1, **more)", True),
        ("f(a, *, b=1)", "f(a, b=1)", True),
        ("f(a)", "f(a=None, *rest, **options)", True),
        ("f(a, /)", "f(renamed)", True),
        ("f(*qubits, b=())", "f(*wires, b=(), c=())", True),
        ("f(a)", "g(a)", False),
        ("f(a)", "f", False),
        ("f(a)", "f(renamed)", False),
        ("f(a)", "f(a, /)", False),
        ("f(a)", "f(a, b)", False),
        ("f(a)", "f(a, *, b)", False),
        ("f(a, b=1)", "f(a)", False),
        ("f(a, b=1)", "f(a, b)", False),
        ("f(a, b=1)", "f(a, b=2)", False),
        ("f(a, b=1)", "f(a, *, b=1)", False),
        ("f(a, b=1)", "f(a, c=2, b=1)", False),
        ("f(a, *, b=1)", "f(a, *, c=1)", False),
        ("f(a, **options)", "f(a)", False),
        ("f(a, *rest)", "f(a, b=1, *rest)", False),
    ],
)
def test_a_signature_may_grow_only_as_old_calls_survive(old, new, is_kept):
    assert keeps(old, new) == is_kept


def reference_pages():
    return {page: (ROOT / "docs" / "reference" / page).read_text("utf-8") for page in ("api.md", "cli.md", "rules.md")}


def undocumented(pages):
    """A name must open a span of code on its own page, and a flag or its choice be a whole word within one."""
    spans = {page: re.findall(r"`([^`\n]+)`", text) for page, text in pages.items()}
    missing = set()
    for prefix, module in surface.MODULES.items():
        own = spans["rules.md" if prefix == "zxcut.rules" else "api.md"]
        opening = {re.match(rf"(?:{prefix}\.)?(\w*)", span)[1] for span in own}
        missing |= {f"{prefix}.{name}" for name in module.__all__ if name not in opening}
    words = {word for span in spans["cli.md"] for word in re.findall(r"[\w-]+", span)}
    flags = {word for line in surface.flag_lines() for word in line.split()[1:] if not word.startswith("<")}
    return missing | (flags - words)


def test_the_reference_names_everything_public():
    assert undocumented(reference_pages()) == set()


@pytest.mark.parametrize(
    ("page", "word", "name"),
    [("rules.md", "cut", "zxcut.rules.cut"), ("api.md", "load", "zxcut.load"), ("cli.md", "--float", "--float")],
)
def test_a_name_that_is_dropped_from_the_reference_is_missed(page, word, name):
    """Though it is still a part of other words there, such as zxcut and loads."""
    pages = reference_pages()
    assert undocumented(pages | {page: re.sub(rf"(?<!\w){word}\b", "other", pages[page])}) == {name}


def test_a_saved_diagram_of_format_1_opens_whole():
    diagram = zxcut.load(FIXTURES / "diagram-1.zxg")
    assert diagram.scalar.exact_form() == ((3, -1, 0, 2**70 + 1), -4001, Fraction(1, 8))
    assert [(diagram.kind(v), diagram.phase(v)) for v in diagram.spiders()] == [
        ("Z", Fraction(3, 4)),
        ("X", 0.3),
        ("Z", Fraction(1, 7)),
    ]
    assert sorted(diagram.graph.edges(data="hadamard")) == [
        (0, 0, True),
        (0, 1, False),
        (0, 1, True),
        (0, 3, False),
        (1, 2, False),
        (2, 4, True),
        (5, 6, True),
    ]
    assert (diagram.inputs, diagram.outputs) == ([3, 5], [4, 6])
    assert (diagram.graph.nodes[0]["label"], diagram.graph.nodes[0]["pos"]) == ("first", (0, 0))


@pytest.mark.parametrize("kind", ["contraction", "sweep", "cuts", "tiered", "bss"])
def test_a_checkpoint_of_format_1_resumes(kind, tmp_path, monkeypatch):
    saved = shutil.copy(FIXTURES / f"checkpoint-1-{kind}.json", tmp_path)
    circuit = zxcut.load(FIXTURES / f"checkpoint-1-{kind}.qasm")
    strategy = "auto" if kind in ("contraction", "sweep") else kind
    expected, before = zxcut.amplitude(circuit).value, json.loads((tmp_path / saved).read_text())["stages"]["value"]
    assert {subproblem["kind"] for subproblem in before["plan"]["works"]} == {kind}
    monkeypatch.setattr(Problem, "plan", lambda *_: pytest.fail("the saved plan was not used"))
    assert zxcut.amplitude(circuit, strategy=strategy, checkpoint=saved).value == expected != Scalar(0)
    after = json.loads((tmp_path / saved).read_text())["stages"]["value"]["done"]
    assert after[: len(before["done"])] == before["done"] != after


def test_floats_in_a_checkpoint_of_format_1_are_kept_with_an_assumed_error(tmp_path):
    saved = Path(shutil.copy(FIXTURES / "checkpoint-1-float.json", tmp_path))
    circuit, before = zxcut.load(FIXTURES / "checkpoint-1-float.qasm"), done_in(saved)
    with pytest.warns(UserWarning, match="no error bounds"):
        result = zxcut.amplitude(circuit, exact=False, checkpoint=saved)
    truth = complex(zxcut.amplitude(circuit).value)
    assert abs(complex(result.value) - truth) < float(result.error) < 1e-6 * abs(truth)
    assert (
        [task[2]["mantissa"] for task in done_in(saved)[: len(before)]]
        == [task[2]["mantissa"] for task in before]
        != []
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "circuit", "exact"), [("float", "checkpoint-1-float", False), ("state", "checkpoint-1-sweep", True)]
)
def test_a_checkpoint_of_format_2_resumes(name, circuit, exact, tmp_path):
    for path in FIXTURES.glob(f"checkpoint-2-{name}.json*"):
        shutil.copy(path, tmp_path)
    circuit, reports = zxcut.load(FIXTURES / f"{circuit}.qasm"), []
    result = zxcut.amplitude(
        circuit, exact=exact, checkpoint=tmp_path / f"checkpoint-2-{name}.json", progress=reports.append
    )
    truth = zxcut.amplitude(circuit).value
    assert abs(complex(result.value - truth)) <= float(result.error) < 1e-7 * abs(complex(truth))
    assert 0 < reports[0] < 1


@pytest.mark.parametrize(("name", "circuit"), [("kept", "contraction"), ("enumeration", "bss")])
def test_an_exact_plan_of_format_2_resumes(name, circuit, tmp_path, monkeypatch):
    saved = Path(shutil.copy(FIXTURES / f"checkpoint-2-{name}.json", tmp_path))
    circuit, before = zxcut.load(FIXTURES / f"checkpoint-1-{circuit}.qasm"), done_in(saved)
    expected = zxcut.amplitude(circuit, strategy="contract").value
    monkeypatch.setattr(Problem, "plan", lambda *_: pytest.fail("the saved plan was not used"))
    assert zxcut.amplitude(circuit, checkpoint=saved).value == expected != 0
    assert done_in(saved)[: len(before)] == before != done_in(saved)


def done_in(path, stage="value"):
    return json.loads(path.read_text())["stages"][stage]["done"]


def test_a_checkpoint_of_a_comparison_in_format_1_resumes(tmp_path, monkeypatch):
    saved = Path(shutil.copy(FIXTURES / "checkpoint-1-equivalent.json", tmp_path))
    circuit, before = zxcut.load(FIXTURES / "checkpoint-1-equivalent.qasm"), done_in(saved, "ab")
    expected = zxcut.equivalent(circuit, zxcut.Circuit(20)).overlap
    monkeypatch.setattr(Problem, "plan", lambda *_: pytest.fail("the saved plan was not used"))
    verdict = zxcut.equivalent(circuit, zxcut.Circuit(20), checkpoint=saved, witness=False)
    assert (verdict.overlap, verdict.is_exact) == (expected, True)
    assert done_in(saved, "ab")[: len(before)] == before != []


def resumed(name, query, folder, version=2):
    """What a query gives from a checkpoint, with the stages of that before and after."""
    saved = Path(shutil.copy(FIXTURES / f"checkpoint-{version}-{name}.json", folder))
    before = json.loads(saved.read_text())["stages"]
    return query(checkpoint=saved), before, json.loads(saved.read_text())["stages"]


def test_an_error_rate_of_format_2_resumes(tmp_path):
    query = partial(zxcut.logical_error_rate, zxcut.load(FIXTURES / "checkpoint-2-noisy.stim"))
    found, before, after = resumed("noisy", query, tmp_path)
    expected = query()
    assert abs(found.rate - expected.rate) <= found.error + expected.error < 1e-9 * expected.rate
    assert after.keys() - before.keys() == {"1 1"} and after["1 0"] == before["1 0"]


def test_a_comparison_of_channels_in_format_2_resumes(tmp_path):
    a, b = (zxcut.load(FIXTURES / "checkpoint-2-channels.qasm") for _ in range(2))
    query = partial(zxcut.equivalent, a, b.t(0))
    found, before, after = resumed("channels", query, tmp_path)
    assert (found.relation, found.overlap) == ("different", query().overlap)
    query(checkpoint=tmp_path / "fresh.json")
    fresh = json.loads((tmp_path / "fresh.json").read_text())["stages"]
    assert after.keys() == fresh.keys() > before.keys()


def test_a_batch_of_format_2_resumes(tmp_path, monkeypatch):
    outcomes = [f"{number:04b}".ljust(22, "0") for number in range(16)]
    query = partial(zxcut.amplitudes, zxcut.load(FIXTURES / "checkpoint-1-contraction.qasm"), outcomes)
    expected, run_batch, computed = [result.value for result in query()], Contraction.run_batch, []
    monkeypatch.setattr(Contraction, "run_batch", lambda *arguments: computed.append(1) or run_batch(*arguments))
    found, before, after = resumed("batch", query, tmp_path)
    assert [result.value for result in found] == expected
    [(stage, tasks)] = before.items()
    assert after.keys() == {stage} and len(after[stage]) == len(tasks) + len(computed)


def test_samples_of_format_2_resume(tmp_path, monkeypatch):
    monkeypatch.setattr(costs, "NEGLIGIBLE", 0)  # as when it was written, so that every step is worth saving
    query = partial(zxcut.sample, zxcut.load(FIXTURES / "checkpoint-2-samples.qasm"), 30)
    calls, computed = Conditional.calls, []
    monkeypatch.setattr(Conditional, "calls", lambda *arguments: computed.append(1) or calls(*arguments))
    found, before, _ = resumed("samples", query, tmp_path)
    on_resuming = len(computed)
    assert found == query(seed=before.pop("seed")["value"])
    assert len(computed) - 2 * on_resuming >= len(before) > 0


@pytest.mark.parametrize("kind", ["parametric", "cats", "custom"])
def test_a_plan_of_format_3_resumes(kind, tmp_path, monkeypatch):
    circuit = zxcut.load(FIXTURES / "checkpoint-3-rotations.qasm")
    strategy = zxcut.Strategy(zxcut.tiered.as_printed) if kind == "custom" else kind
    expected = zxcut.amplitude(circuit).value
    monkeypatch.setattr(Problem, "plan", lambda *_: pytest.fail("the saved plan was not used"))
    found, before, after = resumed(kind, partial(zxcut.amplitude, circuit, strategy=strategy), tmp_path, 3)
    before, after = before["value"], after["value"]
    assert {subproblem["kind"] for subproblem in before["plan"]["works"]} == {kind}
    assert found.value == expected != 0
    assert [] != after["done"][: len(before["done"])] == before["done"] != after["done"]


@pytest.mark.parametrize(
    ("name", "query", "numbers"),
    [
        ("low-rate", partial(zxcut.logical_error_rates, scales=[1e-15]), lambda found: [found[0].rate]),
        ("series", partial(zxcut.error_series, terms=1), lambda found: [found.distance, *found.coefficients]),
        ("budget", zxcut.error_budget, lambda found: [share for _, share in found]),
    ],
)
def test_the_runs_at_high_precision_of_format_3_resume(name, query, numbers, tmp_path, monkeypatch):
    monkeypatch.setattr(costs, "NEGLIGIBLE", 0)
    query = partial(query, zxcut.load(FIXTURES / "checkpoint-3-noisy.stim"))
    expected = query()
    monkeypatch.setattr(Contraction, "run_unbounded", lambda *_: pytest.fail("a saved result was not used"))
    found, before, _ = resumed(name, query, tmp_path, 3)
    assert any(stage.startswith("precise") for stage in before)
    assert list(map(float, numbers(found))) == pytest.approx(list(map(float, numbers(expected))), rel=1e-5, abs=0)
