"""Parallel edges and loops."""

from collections.abc import Iterable, Iterator

from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.patterns import crosses, has_loop
from zxcut.calculus.rules.rule import Match, Rule

_HOPF_AND_LOOPS = """
Parallel edges and loops.

Hopf: two crossing edges between the same spiders cancel. The match is the two spiders. The scalar is 1/2.

Loop removal: a plain loop is nothing. A Hadamard loop adds pi to the phase, with the scalar 1/sqrt(2). The match is
(spider, whether the loop is a Hadamard edge).
"""


def find_parallel(diagram: Diagram, u: int) -> Iterator[Match]:
    for v in diagram._parallel_neighbours(u):
        if sum(crosses(diagram, u, v, hadamard) for hadamard in diagram._edge_types(u, v)) > 1:
            yield u, v


def cancel_parallel(diagram: Diagram, u: int, v: int) -> Iterable[int]:
    for _ in range(2):
        diagram.disconnect(u, v, hadamard=diagram.kind(u) == diagram.kind(v))
    diagram._scale(-2)
    return u, v


def find_loops(diagram: Diagram, spider: int) -> Iterator[Match]:
    if has_loop(diagram, spider):
        for hadamard in sorted(set(diagram._edge_types(spider, spider))):
            yield spider, hadamard


def remove_loop(diagram: Diagram, spider: int, hadamard: bool) -> Iterable[int]:
    diagram.disconnect(spider, spider, hadamard)
    if hadamard:
        diagram._add_eighths([spider], 4)
        diagram._scale(-1)
    return (spider,)


hopf = Rule("hopf", find_parallel, cancel_parallel, _HOPF_AND_LOOPS, _keeps_graph_like=True)
loop_removal = Rule("loop_removal", find_loops, remove_loop, _HOPF_AND_LOOPS)
