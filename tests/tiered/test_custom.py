"""A user's heuristic or decomposition, in the loop that ours runs in."""

import sys
import types
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests.support import assert_close, examples
from tests.tiered.families import qubit_of, tiered_circuit
from tests.tiered.heuristics import busiest, in_pairs
from zxcut import Circuit, Diagram, Strategy, Symbol, ZxcutError, costs, generators, rules, tiered
from zxcut.testing import assert_same_tensor, circuits

CIRCUIT = generators.structured(7, 20, seed=1)
CLOSED = CIRCUIT.to_diagram().plug("0" * 7, "0" * 7)
VALUE = zxcut.amplitude(CIRCUIT).value


def run(**functions):
    return zxcut.amplitude(CIRCUIT, strategy=Strategy(**functions))


def test_our_own_choices_through_the_hooks_take_our_own_terms():
    for ours, theirs in (("tiered", run(choose=lambda weights: weights.choice)), ("bss", run(split=lambda _: None))):
        assert (theirs.value, theirs.terms) == (VALUE, zxcut.amplitude(CIRCUIT, strategy=ours).terms)
    assert tiered.cut_tree(CLOSED, choose=lambda weights: weights.choice) == tiered.cut_tree(CLOSED)


@pytest.mark.parametrize("choose", [busiest, tiered.as_printed])
def test_a_strategy_and_the_terms_count_alike(choose):
    terms, result = list(tiered.terms(CLOSED, choose)), run(choose=choose)
    assert (result.terms, result.value) == (len(terms), sum(term.scalar for term in terms))
    assert (result.value, result.strategy, result.method) == (VALUE, choose.__name__, "custom")
    assert result.terms != zxcut.amplitude(CIRCUIT, strategy="tiered").terms


@pytest.mark.parametrize("tiers", [2, 3, 4])
def test_as_printed_makes_one_cut_for_each_tier(tiers):
    level, cuts = [tiered.cut_tree(tiered_circuit(tiers).to_diagram(), choose=tiered.as_printed)], []
    while level[0].children:
        cuts.append({node.tier for node in level})
        level = [child for node in level for child in node.children]
    assert cuts == [{tier} for tier in range(tiers, 0, -1)]


def test_as_printed_keeps_to_the_highest_tier_even_where_a_lower_cut_would_end_the_job():
    found = tiered.weights(tiered_circuit(2, rogue=True).to_diagram().plug("+" * 7, "+" * 7))
    assert [qubit_of(found.diagram, spider) for spider in (tiered.as_printed(found), found.choice)] == [2, 1]


@examples(60)
@given(circuits(max_qubits=3, max_gates=12), st.randoms(use_true_random=False))
def test_any_choice_gives_the_right_terms_even_if_it_spoils_its_argument(circuit, rng):
    def careless(weights):
        diagram = weights.diagram
        inner = [own for own in diagram.spiders() if any(diagram.kind(other) != "B" for other, _ in diagram.legs(own))]
        weights.tiers.clear()
        diagram.graph.clear()
        return rng.choice([None, *inner[:3]])

    if circuit.t_count() < 12:
        assert_same_tensor(circuit.to_diagram(), list(tiered.terms(circuit.to_diagram(), careless)))
    assert_close(zxcut.amplitude(circuit, strategy=Strategy(careless)).value, zxcut.amplitude(circuit).value, 1)


def test_a_decomposition_is_given_reduced_diagrams_and_may_yield_any_terms():
    def by_cuts(reduced):
        zxcut.calculus.full_reduce(reduced, trace := [])
        assert reduced.scalar == 1 and reduced.t_count() and not trace
        yield from rules.cut.apply(reduced, (max(reduced.spiders(), key=lambda own: len(reduced.legs(own))),))

    small = generators.structured(7, 20, seed=3)
    assert zxcut.amplitude(small, strategy=Strategy(split=by_cuts)).value == zxcut.amplitude(small).value
    assert run(choose=lambda _: None, split=in_pairs).value == VALUE
    assert run(choose=busiest, split=in_pairs).strategy == "busiest+in_pairs"


def test_every_query_takes_a_strategy():
    circuit, strategy = generators.structured(4, 8, seed=1), Strategy(busiest, name="mine")
    for query, argument in ((zxcut.probability, "0..1"), (zxcut.expectation, "XZIY")):
        assert query(circuit, argument, strategy=strategy).value == query(circuit, argument).value
    assert sum(zxcut.sample(circuit, 20, strategy=strategy).values()) == 20
    assert zxcut.plan(circuit, strategy=strategy).strategy == "mine"
    with pytest.raises(ZxcutError, match="hold no noise"):
        zxcut.probability(circuit.noise({"X": 0.1}, 0), "0...", strategy=strategy)


@pytest.mark.parametrize("choice", [-1, "7", 1.0, True, [3], 10**9])
def test_a_choice_that_is_no_spider(choice):
    for call in (lambda choose: run(choose=choose), lambda choose: next(tiered.terms(CLOSED, choose))):
        with pytest.raises(ZxcutError, match="must return a spider"):
            call(lambda _: choice)


def test_a_boundary_or_a_spider_on_wires_alone_is_no_choice():
    diagram = tiered_circuit(2).to_diagram()
    with pytest.raises(ZxcutError, match="must return a spider"):
        tiered.cut_tree(diagram, choose=lambda weights: weights.diagram.inputs[0])
    diagram.connect(state := diagram.add_z(), diagram.add_output())
    with pytest.raises(ZxcutError, match="no smaller"):
        next(tiered.terms(diagram, lambda _: state))


def with_a_symbol():
    diagram = Diagram()
    diagram.add_z(Symbol("a"))
    return diagram


def halves(reduced):
    reduced.scalar /= 2
    return [reduced, reduced]


@pytest.mark.parametrize(
    ("split", "message"),
    [
        (lambda reduced: [reduced], "never get smaller"),
        (halves, "never get smaller"),
        (lambda reduced: reduced, "one or more diagrams"),
        (lambda _: [], "one or more diagrams"),
        (lambda _: [1], "a term that split gave: expected a Diagram"),
        (lambda _: [Circuit(1).to_diagram()], "open wires"),
        (lambda _: [with_a_symbol()], "the symbol 'a'"),
    ],
)
def test_terms_that_will_not_do(split, message):
    with pytest.raises(ZxcutError, match=message):
        run(split=split)


def test_what_is_no_strategy():
    for arguments, message in (
        ({}, "needs a function"),
        ({"split": 3}, "split must be a function"),
        ({"choose": busiest, "name": 1}, "a string"),
    ):
        with pytest.raises(ZxcutError, match=message):
            Strategy(**arguments)
    with pytest.raises(ZxcutError, match=r"goes into a zxcut\.Strategy"):
        zxcut.amplitude(CIRCUIT, strategy=busiest)


def test_an_importable_function_goes_to_workers_and_into_a_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr(costs, "NEGLIGIBLE", 0)
    monkeypatch.setattr(costs, "SPLITTING_EFFORT", 3e7)
    options = {"strategy": Strategy(split=in_pairs), "checkpoint": tmp_path / "saved"}

    def stop_midway(fraction):
        if fraction > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        zxcut.amplitude(CIRCUIT, progress=stop_midway, **options)
    assert zxcut.amplitude(CIRCUIT, workers=2, **options).value == VALUE
    with pytest.raises(ZxcutError, match="another"):
        zxcut.amplitude(CIRCUIT, **options | {"strategy": Strategy(choose=busiest, name="in_pairs")})


def test_a_function_that_cannot_travel(tmp_path, monkeypatch):
    nameless = Strategy(lambda weights: weights.choice)
    with ThreadPoolExecutor(1) as executor:
        for options, where in (
            ({"workers": 2}, "to a worker"),
            ({"executor": executor}, "to a worker"),
            ({"checkpoint": tmp_path / "saved"}, "into a checkpoint"),
        ):
            with pytest.raises(ZxcutError, match=f"the choose of strategy '<lambda>' cannot go {where}"):
                zxcut.amplitude(Circuit(1), strategy=nameless, **options)
    assert not list(tmp_path.iterdir())
    monkeypatch.setattr(costs, "NEGLIGIBLE", 0)
    monkeypatch.setattr(costs, "SPLITTING_EFFORT", 3e7)
    for module, message in (("__main__", "does not run the main script"), ("in_memory", "a worker cannot load")):
        monkeypatch.setitem(sys.modules, module, types.ModuleType(module))
        exec("def by_bss(reduced): return None", vars(sys.modules[module]))
        with pytest.raises(ZxcutError, match=message):
            zxcut.amplitude(CIRCUIT, strategy=Strategy(split=sys.modules[module].by_bss), workers=2)
