from hypothesis import assume, given

from tests.support import examples
from zxcut import rules
from zxcut.testing import assert_same_tensor, graph_like_diagrams
from zxcut.tiered.simplification import Pinned


@examples(150)
@given(graph_like_diagrams(8))
def test_each_term_is_that_of_the_cut(diagram):
    assume(spiders := diagram.spiders()[:3])
    pinned = Pinned(diagram, spiders)
    for spider in spiders:
        for bit, term in enumerate(rules.cut.apply(diagram, (spider,))):
            assert_same_tensor(term, pinned.term(spider, bit))
