"""Spider fusion: two spiders of one colour, joined by a plain edge, are one spider with the sum of their phases.

Any other edges between them become loops. The match is (kept, absorbed). The scalar is 1.
"""

from collections.abc import Iterable, Iterator

from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.patterns import (
    is_spider,
)
from zxcut.calculus.rules.rule import Match, Rule


def find(diagram: Diagram, kept: int) -> Iterator[Match]:
    vertices = diagram._vertices
    if is_spider(diagram, kept):
        kind = vertices[kept]["kind"]
        for absorbed, edges in diagram._adjacency[kept].items():
            for edge in edges.values():
                if not edge["hadamard"] and vertices[absorbed]["kind"] == kind and absorbed != kept:
                    yield kept, absorbed
                    break


def fuse(diagram: Diagram, kept: int, absorbed: int) -> Iterable[int]:
    diagram.disconnect(kept, absorbed)
    neighbours = diagram._adjacency[absorbed]
    for neighbour, edges in neighbours.items():
        for edge in edges.values():
            diagram.connect(kept, kept if neighbour == absorbed else neighbour, edge["hadamard"])
    diagram.add_phase(kept, diagram.phase(absorbed))
    diagram.remove(absorbed)
    return [kept, *neighbours]


spider_fusion = Rule("spider_fusion", find, fuse)
