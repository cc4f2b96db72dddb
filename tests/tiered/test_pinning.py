import pytest
from hypothesis import assume, given

from tests.support import STORAGES, examples
from zxcut import rules
from zxcut.calculus.diagram import diagram_of, editor_of
from zxcut.testing import assert_same_tensor, graph_like_diagrams
from zxcut.tiered.simplification import Pinned


@pytest.mark.parametrize("storage", STORAGES)
@examples(100)
@given(diagram=graph_like_diagrams(8))
def test_each_term_is_that_of_the_cut(storage, diagram):
    editor = storage(editor_of(diagram))
    assume(spiders := editor.spiders()[:3])
    pinned = Pinned(editor, spiders)
    for spider in spiders:
        for bit, term in enumerate(rules.cut.apply(diagram, (editor.name(spider),))):
            assert_same_tensor(term, diagram_of(pinned.term(spider, bit)))
