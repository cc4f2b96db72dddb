"""Pi-commutation."""

from collections.abc import Iterable, Iterator

from zxcut.algebra.phase import is_pauli
from zxcut.algebra.symbols import as_bit
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.patterns import OPPOSITE, crosses, has_loop, simple_legs
from zxcut.calculus.rules.rule import Match, Rule

_PI_COMMUTATION = """
Pi-commutation: a two-legged pi spider passes through a spider that it crosses, and is copied onto its other legs.

The spider's phase a becomes -a. The match is (pi spider, spider). The scalar is e^(ia). A Boolean phase k pi passes
too, and does that where k is 1.
"""


def find_pi(diagram: Diagram, gate: int) -> Iterator[Match]:
    legs = simple_legs(diagram, gate, 2)
    if legs and diagram._neighbour_count(gate) == 2 and is_pauli(diagram.phase(gate)) and as_bit(diagram.phase(gate)):
        for spider, hadamard in legs:
            if crosses(diagram, gate, spider, hadamard) and not has_loop(diagram, spider):
                yield gate, spider


def commute_pi(diagram: Diagram, gate: int, spider: int) -> Iterable[int]:
    types = dict(diagram.legs(gate))
    (source,) = types.keys() - {spider}
    flip, bit = diagram.phase(gate), as_bit(diagram.phase(gate))
    assert bit is not None
    diagram._remove(gate)
    copies = []
    for neighbour, hadamard in diagram.legs(spider):
        diagram.disconnect(spider, neighbour, hadamard)
        copies.append(diagram._add(OPPOSITE[diagram.kind(spider)], flip, [(spider, False), (neighbour, hadamard)]))
    diagram.connect(source, spider, types[source] != types[spider])
    diagram._rotate(bit * diagram.phase(spider))
    diagram.set_phase(spider, (1 - 2 * bit) * diagram.phase(spider))
    return [source, spider, *copies]


pi_commutation = Rule("pi_commutation", find_pi, commute_pi, _PI_COMMUTATION)
