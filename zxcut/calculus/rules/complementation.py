"""Local complementation."""

from collections.abc import Iterable, Iterator

from zxcut.algebra.phase import is_clifford, is_pauli, to_eighths
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.rule import Match, Rule

_LOCAL_COMPLEMENTATION = """
Local complementation: remove a spider of phase +-pi/2 whose n legs are Hadamard edges to spiders of its colour.

Its neighbours lose its phase, and the Hadamard edges among them are toggled. With p the parity of their bits, this is
1 +- i (-1)^p = sqrt(2) e^(+-i pi/4) i^(-+p). The match is (spider,). The scalar is e^(+-i pi/4) sqrt(2)^(1 - n), times
sqrt(2) for each edge added and over sqrt(2) for each edge removed.
"""


def find_complementation(diagram: Diagram, spider: int) -> Iterator[Match]:
    phase = diagram.phase(spider)
    if is_clifford(phase) and not is_pauli(phase) and diagram._is_graph_like_at(spider):
        yield (spider,)


def complement(diagram: Diagram, spider: int) -> Iterable[int]:
    eighths = to_eighths(diagram.phase(spider))
    neighbours = list(diagram._neighbours(spider))
    diagram._remove(spider)
    diagram._add_eighths(neighbours, -eighths)
    toggled = sum(diagram._toggle_edges(neighbour, neighbours[:place]) for place, neighbour in enumerate(neighbours))
    diagram._scale(1 - len(neighbours) + toggled, 1 if eighths != 6 else -1)
    if not isinstance(eighths, int):  # the square of a whole number is 0 or 1, modulo 4
        half_turns = (eighths - 2) / 4
        diagram._rotate(-half_turns * half_turns / 2)
    return neighbours


local_complementation = Rule(
    "local_complementation", find_complementation, complement, _LOCAL_COMPLEMENTATION, _keeps_graph_like=True
)
