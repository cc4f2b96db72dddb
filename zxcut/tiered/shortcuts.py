"""What a cut and the tidying after it come to, on a graph-like diagram.

By the rules alone, each leg of a fixed spider gets a state, which changes colour and then fuses. These rewrites go
straight to the result, and leave the diagram graph-like. A *hub* is a spider of phase j pi: summing over it makes the
parity of its neighbours j. No phase here holds a symbol.
"""

from collections.abc import Iterable, Iterator

from zxcut.algebra.phase import is_pauli
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.patterns import boundaries_of, is_spider
from zxcut.calculus.rules.rule import Match, Rule


def fix(diagram: Diagram, spider: int, bit: int) -> list[int]:
    """Keep one of the two terms of a spider that meets no boundary. Returns its neighbours."""
    neighbours = list(diagram._neighbours(spider))
    if bit:
        diagram._rotate(diagram.phase(spider))
        diagram._add_eighths(neighbours, 4)
    diagram._scale(-len(neighbours))
    diagram._remove(spider)
    return neighbours


def _find_hub(diagram: Diagram, hub: int) -> Iterator[Match]:
    """The match is (hub, the neighbour that it fixes), and then its other neighbour, if it has two."""
    if 0 < diagram._neighbour_count(hub) <= 2 and is_pauli(diagram.phase(hub)):
        # Moving the fewer edges keeps a long run of fusions from being quadratic.
        neighbours = sorted(diagram._neighbours(hub), key=diagram._neighbour_count)
        has_wires = diagram.inputs or diagram.outputs
        if not has_wires or (is_spider(diagram, hub) and not _meets_boundary(diagram, hub, neighbours[0])):
            yield hub, *neighbours


def _meets_boundary(diagram: Diagram, *spiders: int) -> bool:
    return any(boundaries_of(diagram, spider) for spider in spiders)


def _solve_hub(diagram: Diagram, hub: int, solved: int, kept: int | None = None) -> Iterable[int]:
    """With one leg, a hub makes its neighbour's bit j. With two, it makes one neighbour's bit j plus the other's."""
    bit = 1 if diagram.phase(hub) else 0
    diagram._remove(hub)
    if kept is None:
        diagram._scale(1)
        return fix(diagram, solved, bit)
    diagram.add_phase(kept, -diagram.phase(solved) if bit else diagram.phase(solved))
    others = [other for other in diagram._neighbours(solved) if other != kept]
    if len(others) < diagram._neighbour_count(solved):  # an edge between the two becomes a loop
        diagram._add_eighths([kept], 4)
    diagram._scale(diagram._toggle_edges(kept, others))
    return [kept, *fix(diagram, solved, bit)]


# For a diagram that is graph-like everywhere.
small_hub = Rule("small_hub", _find_hub, _solve_hub, _keeps_graph_like=True)
