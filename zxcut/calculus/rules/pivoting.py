"""Pivoting."""

from collections.abc import Iterable, Iterator

from zxcut.algebra.phase import ZERO_PHASE, is_pauli, to_eighths
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.identity import insert_identity
from zxcut.calculus.rules.patterns import boundaries_of, is_symbolic_scalar
from zxcut.calculus.rules.rule import Match, Rule

_PIVOT = """
Pivoting: remove two neighbours u and v of phases j pi and k pi, whose legs are Hadamard edges to their own colour.

With a and b the parities of their other neighbours, summing over u and v gives 2 (-1)^((j + a)(k + b)). So the
neighbours of u gain k pi, those of v gain j pi, common ones gain pi more, and the Hadamard edges between the three
groups are toggled. The scalar is (-1)^(jk) 2, times sqrt(2) for each edge added and over sqrt(2) for each removed.

The gadget pivot first moves any phase of v into a phase gadget. The boundary pivot first moves the boundaries of v onto
new spiders, and then does whichever of the two fits. In all three, the match is (u, v).
"""


def _interior_pauli_neighbours(diagram: Diagram, u: int) -> Iterable[int]:
    """The neighbours of u, if it can be the first spider of a pivot."""
    return diagram._neighbours(u) if is_pauli(diagram.phase(u)) and diagram._is_graph_like_at(u) else ()


def find_pivot(diagram: Diagram, u: int) -> Iterator[Match]:
    if is_pauli(diagram.phase(u)):
        # The cheap test comes first: most Pauli spiders in a reduced diagram have no Pauli neighbour.
        for v in diagram._with_pauli_phase(diagram._neighbours(u)):
            are_interior = diagram._is_graph_like_at(v) and diagram._is_graph_like_at(u)
            if are_interior and not is_symbolic_scalar(diagram, u, v):
                yield u, v


def pivot_on(diagram: Diagram, u: int, v: int) -> Iterable[int]:
    j, k = diagram.phase(u), diagram.phase(v)
    from_u, from_v = to_eighths(j), to_eighths(k)
    of_u, of_v = diagram._neighbours(u) - {v}, diagram._neighbours(v) - {u}
    diagram._remove(u)
    diagram._remove(v)
    common = of_u & of_v
    only_u, only_v = of_u - common, of_v - common
    diagram._add_eighths(only_u, from_v)
    diagram._add_eighths(only_v, from_u)
    diagram._add_eighths(common, from_u + from_v + 4)
    toggled = sum(diagram._toggle_edges(spider, of_v) for spider in only_u)
    toggled += sum(diagram._toggle_edges(spider, only_v) for spider in common)
    removed = len(of_u) + len(of_v) + 1  # the edges of u and v
    diagram._scale(2 + toggled - removed)
    if from_u and from_v:
        diagram._rotate(j * k)
    return of_u | of_v


def find_gadget_pivot(diagram: Diagram, u: int) -> Iterator[Match]:
    for v in _interior_pauli_neighbours(diagram, u):
        if not is_pauli(diagram.phase(v)) and diagram._is_graph_like_at(v):
            yield u, v


def pivot_with_gadget(diagram: Diagram, u: int, v: int) -> Iterable[int]:
    hub = diagram._add(diagram.kind(v), ZERO_PHASE, [(v, True)])
    leaf = diagram._add(diagram.kind(v), diagram.phase(v), [(hub, True)])
    diagram.set_phase(v, ZERO_PHASE)
    return [leaf, *pivot_on(diagram, u, v)]


def find_boundary_pivot(diagram: Diagram, u: int) -> Iterator[Match]:
    if diagram.inputs or diagram.outputs:
        for v in _interior_pauli_neighbours(diagram, u):
            if boundaries_of(diagram, v) and diagram._is_graph_like_at(v, boundaries=True):
                yield u, v


def pivot_at_boundary(diagram: Diagram, u: int, v: int) -> Iterable[int]:
    for boundary in boundaries_of(diagram, v):
        ((_, hadamard),) = diagram.legs(boundary)
        insert_identity(diagram, v, boundary, hadamard, diagram.kind(v))
    return pivot_on(diagram, u, v) if is_pauli(diagram.phase(v)) else pivot_with_gadget(diagram, u, v)


pivot = Rule("pivot", find_pivot, pivot_on, _PIVOT, _keeps_graph_like=True)
gadget_pivot = Rule("gadget_pivot", find_gadget_pivot, pivot_with_gadget, _PIVOT, _keeps_graph_like=True)
boundary_pivot = Rule("boundary_pivot", find_boundary_pivot, pivot_at_boundary, _PIVOT, _keeps_graph_like=True)
