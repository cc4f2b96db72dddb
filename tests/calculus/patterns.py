"""For each rule, its pattern in both colours with open wires. The match is on the first spiders made."""

from fractions import Fraction

from hypothesis import strategies as st

from zxcut import Diagram, Symbol
from zxcut.testing import phases

ANY, PAULI = phases(), phases("pauli")
NOT_PAULI, RATIONAL = ANY.filter(lambda phase: phase % 1), st.fractions(0, 2, max_denominator=8)
QUARTER_TURN = st.sampled_from([Fraction(1, 2), Fraction(3, 2)])
OTHER = {"Z": "X", "X": "Z"}


class Builder:
    def __init__(self, draw):
        self.draw, self.diagram = draw, Diagram()
        self.colour = draw(st.sampled_from("ZX"))

    def flip(self):
        return self.draw(st.booleans())

    def spider(self, phase=ANY, colour=None):
        phase = self.draw(phase) if isinstance(phase, st.SearchStrategy) else phase
        return (self.diagram.add_z if (colour or self.colour) == "Z" else self.diagram.add_x)(phase)

    def any_spider(self, phase=ANY):
        return self.spider(phase, self.draw(st.sampled_from("ZX")))

    def wires(self, spider, least=0, most=2):
        for _ in range(self.draw(st.integers(least, most))):
            self.diagram.connect(spider, self.diagram.add_output(), self.flip())

    def edges(self, u, v, most=2):
        for _ in range(self.draw(st.integers(0, most))):
            self.diagram.connect(u, v, self.flip())

    def cross(self, u, v):
        self.diagram.connect(u, v, self.diagram.kind(u) == self.diagram.kind(v))

    def neighbours(self, *centres, least=0, to_all=False):
        """Spiders on Hadamard edges to some of the centres, with any edges among themselves and any wires."""
        spiders = [self.spider() for _ in range(self.draw(st.integers(least, 4)))]
        for place, spider in enumerate(spiders):
            for centre in centres if to_all else self.draw(st.sets(st.sampled_from(centres), min_size=1)):
                self.cross(centre, spider)
            for other in spiders[: place + 1]:
                self.edges(spider, other, self.draw(st.integers(0, 2)))
            self.wires(spider, most=1)


def spider_fusion(b):
    u, v = b.spider(), b.spider()
    b.diagram.connect(u, v)
    for pair in ((u, v), (u, u), (v, v)):
        b.edges(*pair)
    b.wires(u), b.wires(v)


def colour_change(b):
    b.edges(u := b.spider(), u)
    b.wires(u, most=4)


def pi_commutation(b):
    gate, spider = b.spider(1), b.any_spider()
    b.cross(gate, spider)
    b.wires(gate, 1, 1), b.wires(spider, most=3)


def bialgebra(b):
    u, v = b.spider(PAULI), b.spider(PAULI, OTHER[b.colour])
    b.cross(u, v)
    b.wires(u, most=3), b.wires(v, most=3)


def state_copy(b):
    state, spider = b.spider(PAULI), b.any_spider()
    b.cross(state, spider)
    b.wires(spider, most=4)


def identity_removal(b):
    b.wires(b.spider(0), 2, 2)


def hadamard_cancellation(b):
    spider = b.spider(0)
    for _ in range(2):
        b.diagram.connect(spider, b.diagram.add_output(), hadamard=True)


def euler_decomposition(b):
    u, v = b.spider(), b.any_spider()
    b.diagram.connect(u, v, hadamard=True)
    b.edges(u, v), b.edges(u, u), b.wires(u), b.wires(v)


def hopf(b):
    u, v = b.spider(), b.any_spider()
    b.edges(u, v), b.cross(u, v), b.cross(u, v), b.wires(u), b.wires(v)


def loop_removal(b):
    b.diagram.connect(u := b.spider(), u, b.flip())
    b.edges(u, u), b.wires(u)


def local_complementation(b):
    b.neighbours(b.spider(QUARTER_TURN))


def pivot(b, phase=PAULI):
    u, v = b.spider(PAULI), b.spider(phase)
    b.cross(u, v)
    b.neighbours(u, v)


def gadget_pivot(b):
    pivot(b, NOT_PAULI)


def boundary_pivot(b):
    pivot(b, ANY)


def gadget_fusion(b):
    leaves = b.spider(), b.spider()
    hubs = b.spider(PAULI), b.spider(PAULI)
    for leaf, hub in zip(leaves, hubs, strict=True):
        b.cross(leaf, hub)
    b.neighbours(*hubs, least=1, to_all=True)


def supplementarity(b):
    phase, joined = b.draw(RATIONAL), b.flip()
    u, v = b.spider(phase), b.spider(phase + 1 if b.flip() else 1 - joined - phase)
    if joined:
        b.cross(u, v)
    b.neighbours(u, v, least=1, to_all=True)


def graph_like_state_copy(b):
    state, spider = b.spider(PAULI), b.spider()
    b.cross(state, spider)
    b.neighbours(spider, least=1)


def identity_fusion(b):
    spider, kept, absorbed = b.spider(PAULI), b.spider(), b.spider()
    b.cross(spider, kept), b.cross(spider, absorbed)
    if b.flip():
        b.cross(kept, absorbed)
    b.neighbours(kept, absorbed)


def identity_insertion(b):
    b.wires(b.spider())


def graph_state_complementation(b, size=1):
    vertices = [b.spider() for _ in range(b.draw(st.integers(size, 4)))]
    for place, spider in enumerate(vertices):
        # Behind a local Clifford, the wire stays a wire whatever it is joined to.
        b.diagram.connect(spider, clifford := b.any_spider())
        b.wires(clifford, 1, 1)
        for other in vertices[:place]:
            if place < size or b.flip():
                b.cross(other, spider)


def graph_state_pivot(b):
    graph_state_complementation(b, size=2)


def global_phase_fusion(b):
    spiders = [b.spider(1, "Z") for _ in range(b.draw(st.integers(2, 3)))]
    for spider in spiders:
        symbol = Symbol(b.draw(st.sampled_from("ab")))
        b.cross(spider, b.spider(symbol * b.draw(st.sampled_from([1, -1, Fraction(1, 2)])) + b.draw(RATIONAL), "Z"))


def lone_spider(b):
    b.spider()


def spider_pair(b):
    b.cross(b.spider(), b.any_spider())


cut = colour_change
# These match at one spider. Any more that is in a match is a boundary, or no vertex.
SINGLE = {
    "colour_change",
    "identity_removal",
    "hadamard_cancellation",
    "local_complementation",
    "lone_spider",
    "cut",
    "loop_removal",
    "identity_insertion",
    "graph_state_complementation",
}
# Each needs a boundary on this spider, which the context might otherwise take away.
NEEDS_BOUNDARY = {"boundary_pivot": 1, "identity_insertion": 0}


@st.composite
def pattern(draw, name):
    builder = Builder(draw)
    globals()[name](builder)
    return builder.diagram
