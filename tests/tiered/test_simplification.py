from hypothesis import assume, given

import zxcut
from tests.support import examples
from zxcut import generators, rules
from zxcut.calculus.diagram import editor_of, scratch_copy
from zxcut.calculus.rules.rule import boundaries_of
from zxcut.calculus.simplification import full_reduce_unchecked
from zxcut.testing import assert_same_tensor, diagrams, graph_like_diagrams
from zxcut.tiered.simplification import cut_and_tidy, fix, partly_simplified, small_parity_spider
from zxcut.tiered.strategy import Tiered


@examples(100)
@given(graph_like_diagrams(7))
def test_fixing_a_spider_gives_the_terms_of_its_cut(diagram):
    assume(interior := [spider for spider in diagram.spiders() if not boundaries_of(editor_of(diagram), spider)])
    for bit, expected in enumerate(rules.cut.apply(diagram, (interior[0],))):
        fix(editor_of(term := diagram.copy()), interior[0], bit)
        assert_same_tensor(expected, term)


@examples(200)
@given(graph_like_diagrams(6))
def test_solving_a_small_parity_spider_keeps_the_tensor_and_the_graph_like_form(diagram):
    assume(
        matches := [
            match for spider in diagram.spiders() for match in small_parity_spider._find(editor_of(diagram), spider)
        ]
    )
    for match in matches:
        small_parity_spider._rewrite(editor_of(solved := diagram.copy()), *match)
        assert_same_tensor(diagram, solved)
        assert all(editor_of(solved).is_graph_like_at(spider, boundaries=True) for spider in solved.spiders())


@examples(150)
@given(diagrams(max_spiders=7) | graph_like_diagrams(7))
def test_the_tidied_terms_of_any_cut_sum_to_the_diagram_and_leave_it_alone(diagram):
    partial = partly_simplified(diagram)
    before = zxcut.dumps(partial)
    for spider in partial.spiders()[:3]:
        assert_same_tensor(diagram, [cut_and_tidy(partial, spider, bit) for bit in (0, 1)])
    assert zxcut.dumps(partial) == before


@examples(100)
@given(graph_like_diagrams(7))
def test_rewriting_a_scratch_copy_leaves_the_original_alone(diagram):
    before, scratch = zxcut.dumps(diagram), scratch_copy(diagram)
    for spider in scratch.spiders()[::2]:
        rules.colour_change._rewrite(editor_of(scratch), spider)
        for neighbour in list(editor_of(scratch).neighbours(spider)):
            if neighbour in scratch.spiders():
                editor_of(scratch).connect(spider, neighbour, hadamard=False)
    full_reduce_unchecked(scratch)
    assert zxcut.dumps(diagram) == before


def test_branches_that_meet_again_are_split_once_and_counted_each_time(monkeypatch):
    circuit, splits, split = generators.structured(12, 36, 4), [], Tiered.split
    monkeypatch.setattr(zxcut.costs, "SPLITTING_EFFORT", 1)
    monkeypatch.setattr(Tiered, "split", lambda self, problem: splits.append(problem) or split(self, problem))
    remembering, splits_remembering = zxcut.amplitude(circuit, strategy="tiered"), len(splits)
    splits.clear()
    monkeypatch.setattr(Tiered, "key", lambda self, problem: None)
    forgetting = zxcut.amplitude(circuit, strategy="tiered")
    assert remembering.value == forgetting.value == zxcut.amplitude(circuit).value
    assert remembering.terms == forgetting.terms
    assert splits_remembering < len(splits)
