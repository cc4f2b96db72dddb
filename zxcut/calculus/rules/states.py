"""State copy."""

from collections.abc import Iterable, Iterator

from zxcut.algebra.phase import Phase, as_phase, is_pauli, wrapped
from zxcut.algebra.symbols import as_bit
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.patterns import OPPOSITE, crosses, has_loop, simple_legs
from zxcut.calculus.rules.rule import Match, Rule

_STATE_COPY = """
State copy: a one-legged spider of phase k pi is copied through a spider that it crosses, onto its n other legs.

The match is (state, spider). The scalar is e^(ika) sqrt(2)^(1 - n), where a is the spider's phase.
"""


def find_state(diagram: Diagram, state: int) -> Iterator[Match]:
    for spider, hadamard in simple_legs(diagram, state, 1):
        if (
            is_pauli(diagram.phase(state))
            and as_bit(diagram.phase(state)) is not None
            and crosses(diagram, state, spider, hadamard)
            and not has_loop(diagram, spider)
        ):
            yield state, spider


def copy_state(diagram: Diagram, state: int, spider: int) -> Iterable[int]:
    bit = as_bit(diagram.phase(state))
    assert bit is not None
    diagram._remove(state)
    diagram._scale(1)  # the state is sqrt(2) |k>
    return fix_spider(diagram, spider, bit)


def fix_spider(diagram: Diagram, spider: int, bit: Phase) -> list[int]:
    """Keep one of the two terms of a spider without loops: e^(i a bit) times the state |bit> on every leg."""
    legs = diagram.legs(spider)
    states = [diagram._add(OPPOSITE[diagram.kind(spider)], wrapped(as_phase(bit)), [leg]) for leg in legs]
    if bit:
        diagram._rotate(bit * diagram.phase(spider))
    diagram._scale(-len(legs))
    diagram._remove(spider)
    return states + [neighbour for neighbour, _ in legs]


state_copy = Rule("state_copy", find_state, copy_state, _STATE_COPY)
