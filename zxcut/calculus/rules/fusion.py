"""Spider fusion."""

from collections.abc import Iterable, Iterator

from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.patterns import (
    is_spider,
)
from zxcut.calculus.rules.rule import Match, Rule

_SPIDER_FUSION = """
Spider fusion: two spiders of one colour, joined by a plain edge, are one spider with the sum of their phases.

Any other edges between them become loops. The match is (kept, absorbed). The scalar is 1.
"""


def find_fusion(diagram: Diagram, kept: int) -> Iterator[Match]:
    if is_spider(diagram, kept):
        for absorbed in diagram._fusing_neighbours(kept):
            yield kept, absorbed


def fuse_spiders(diagram: Diagram, kept: int, absorbed: int) -> Iterable[int]:
    diagram.disconnect(kept, absorbed)
    touched = [kept, *diagram._neighbours(absorbed)]
    diagram._copy_edges(absorbed, kept)
    diagram.add_phase(kept, diagram.phase(absorbed))
    diagram._remove(absorbed)
    return touched


spider_fusion = Rule("spider_fusion", find_fusion, fuse_spiders, _SPIDER_FUSION)
