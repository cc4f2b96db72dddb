"""Colour change."""

from collections.abc import Iterable, Iterator

from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.patterns import (
    OPPOSITE,
    is_spider,
)
from zxcut.calculus.rules.rule import Match, Rule

_COLOUR_CHANGE = """
Colour change: a spider is the spider of the other colour with a Hadamard on every leg.

A loop gains two, which cancel. The match is (spider,). The scalar is 1.
"""


def find_spider(diagram: Diagram, spider: int) -> Iterator[Match]:
    if is_spider(diagram, spider):
        yield (spider,)


def change_colour(diagram: Diagram, spider: int) -> Iterable[int]:
    diagram._set_kind(spider, OPPOSITE[diagram.kind(spider)])
    diagram._swap_edge_types(spider)
    return [spider, *diagram._neighbours(spider)]


colour_change = Rule("colour_change", find_spider, change_colour, _COLOUR_CHANGE)
