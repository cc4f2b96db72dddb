import pytest
from hypothesis import assume, given

import zxcut
from tests.support import STORAGES, examples
from zxcut import generators, rules
from zxcut.calculus.diagram import diagram_of, editor_of
from zxcut.calculus.rules.graph_like import fix_bit
from zxcut.testing import assert_same_tensor, diagrams, graph_like_diagrams
from zxcut.tiered.simplification import cut_and_tidy, partly_simplified
from zxcut.tiered.strategy import Tiered


@examples(100)
@given(graph_like_diagrams(7))
def test_fixing_a_bit_gives_the_terms_of_the_cut(diagram):
    assume(spiders := diagram.spiders())
    for bit, expected in enumerate(rules.cut.apply(diagram, (spiders[0],))):
        fix_bit(editor_of(term := diagram.copy()), spiders[0], bit)
        assert_same_tensor(expected, term)


@pytest.mark.parametrize("storage", STORAGES)
@examples(100)
@given(diagram=diagrams(max_spiders=7) | graph_like_diagrams(7))
def test_the_tidied_terms_of_any_cut_sum_to_the_diagram_and_leave_it_alone(storage, diagram):
    partial = storage(editor_of(partly_simplified(diagram)))
    before = zxcut.dumps(diagram_of(partial))
    for spider in partial.spiders()[:3]:
        assert_same_tensor(diagram, [diagram_of(cut_and_tidy(partial, spider, bit)) for bit in (0, 1)])
    assert zxcut.dumps(diagram_of(partial)) == before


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
