"""Spider fusion.

Colour change.

Identity removal and Hadamard cancellation.

Parallel edges and loops.

State copy.

Pi-commutation.

Bialgebra.

Euler decomposition.

The scalar relations.

The cut.
"""

from collections.abc import Iterable, Iterator

from zxcut.algebra.phase import PI_OVER_2, ZERO_PHASE, Phase, as_phase, is_pauli, wrapped
from zxcut.algebra.scalar import one_plus, rotated
from zxcut.algebra.symbols import Expression, as_bit
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.rule import (
    OPPOSITE,
    Match,
    Rule,
    crosses,
    first_neighbour,
    has_loop,
    is_pauli_spider,
    is_spider,
    is_symbolic_scalar,
    simple_legs,
)
from zxcut.calculus.validation import X, Z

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

_IDENTITY_REMOVAL = """
Identity removal and Hadamard cancellation: a two-legged spider with no phase is a wire, and H H is the identity.

Hadamards are edges here, so two in a row are two Hadamard edges on such a spider. The match is (spider,).
The scalar is 1.
"""


def find_identity(diagram: Diagram, spider: int) -> Iterator[Match]:
    if simple_legs(diagram, spider, 2) and not diagram.phase(spider):
        yield (spider,)


def find_hadamards(diagram: Diagram, spider: int) -> Iterator[Match]:
    if any(find_identity(diagram, spider)) and all(hadamard for _, hadamard in diagram.legs(spider)):
        yield (spider,)


def remove_identity(diagram: Diagram, spider: int) -> Iterable[int]:
    (u, first), (v, second) = diagram.legs(spider)
    diagram._remove(spider)
    diagram.connect(u, v, first != second)
    return u, v


def insert_identity(diagram: Diagram, u: int, v: int, hadamard: bool, kind: str) -> int:
    """The rule backwards, on an edge of type `hadamard`. The new spider meets u by a Hadamard edge."""
    diagram.disconnect(u, v, hadamard)
    spider = diagram._add(kind, ZERO_PHASE, [(u, True), (v, not hadamard)])
    start, end = diagram._position(u), diagram._position(v)
    if start is not None and end is not None:
        diagram._place(spider, ((start[0] + end[0]) / 2, end[1]))
    return spider


identity_removal = Rule("identity_removal", find_identity, remove_identity, _IDENTITY_REMOVAL)
hadamard_cancellation = Rule("hadamard_cancellation", find_hadamards, remove_identity, _IDENTITY_REMOVAL)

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

_BIALGEBRA = """
Bialgebra: a Z and an X spider, joined by one plain edge, become a complete bipartite graph with the colours swapped.

The phases are j pi and k pi, and the other legs number m and n. Each of those legs gets a copy of the far spider.
The match is the two spiders. The scalar is (-1)^(jk) sqrt(2)^((m - 1)(n - 1)).
"""


def find_bialgebra(diagram: Diagram, u: int) -> Iterator[Match]:
    if is_pauli_spider(diagram, u) and not has_loop(diagram, u):
        for v, hadamard in diagram.legs(u):
            unlike = diagram.kind(v) == OPPOSITE[diagram.kind(u)]
            alone = len(diagram._edge_types(u, v)) == 1
            if unlike and alone and not hadamard and is_pauli_spider(diagram, v) and not has_loop(diagram, v):
                yield u, v


def expand_bialgebra(diagram: Diagram, u: int, v: int) -> Iterable[int]:
    diagram.disconnect(u, v)
    first = [diagram._add(diagram.kind(v), diagram.phase(v), [leg]) for leg in diagram.legs(u)]
    to_first = [(spider, False) for spider in first]
    second = [diagram._add(diagram.kind(u), diagram.phase(u), [leg, *to_first]) for leg in diagram.legs(v)]
    diagram._scale((len(first) - 1) * (len(second) - 1))
    diagram._rotate(diagram.phase(u) * diagram.phase(v))
    diagram._remove(u)
    diagram._remove(v)
    return first + second


bialgebra = Rule("bialgebra", find_bialgebra, expand_bialgebra, _BIALGEBRA)

_EULER_DECOMPOSITION = """
Euler decomposition: a Hadamard edge is three pi/2 spiders of alternating colour.

The match is (u, v, colour), for an edge from u to v and the colour of the outer two. The scalar is e^(-i pi/4).
"""


def find_hadamard_edge(diagram: Diagram, u: int) -> Iterator[Match]:
    for v, hadamard in dict.fromkeys(diagram.legs(u)):
        if hadamard:
            yield from ((u, v, colour) for colour in (Z, X))


def decompose_hadamard(diagram: Diagram, u: int, v: int, colour: str) -> Iterable[int]:
    diagram.disconnect(u, v, hadamard=True)
    first = diagram._add(colour, PI_OVER_2, [(u, False)])
    middle = diagram._add(OPPOSITE[colour], PI_OVER_2, [(first, False)])
    last = diagram._add(colour, PI_OVER_2, [(middle, False), (v, False)])
    diagram._scale(0, -1)
    return u, v, first, middle, last


euler_decomposition = Rule("euler_decomposition", find_hadamard_edge, decompose_hadamard, _EULER_DECOMPOSITION)

_SCALAR_RELATIONS = """
The scalar relations, which move the smallest closed diagrams into the scalar.

A spider with no legs is 1 + e^(ia). The match is (spider,).

Two one-legged spiders that cross are (1 + e^(ia) + e^(ib) - e^(i(a + b))) / sqrt(2), which is sqrt(2) e^(ikb) where
a = k pi. The match is the two spiders.

Neither applies where its value would depend on a symbol.
"""


def find_lone(diagram: Diagram, spider: int) -> Iterator[Match]:
    if (
        not diagram._neighbours(spider)
        and is_spider(diagram, spider)
        and not isinstance(diagram.phase(spider), Expression)
    ):
        yield (spider,)


def remove_lone(diagram: Diagram, spider: int) -> Iterable[int]:
    diagram.scalar *= one_plus(diagram.phase(spider))
    diagram._remove(spider)
    return ()


def find_pair(diagram: Diagram, u: int) -> Iterator[Match]:
    if diagram._neighbour_count(u) == 1 and diagram._neighbour_count(first_neighbour(diagram, u)) == 1:
        for v, hadamard in simple_legs(diagram, u, 1):
            if crosses(diagram, u, v, hadamard) and not is_symbolic_scalar(diagram, u, v):
                yield u, v


def remove_pair(diagram: Diagram, u: int, v: int) -> Iterable[int]:
    # Summing over a Pauli spider first keeps the scalar exact, whatever the other phase.
    a, b = sorted((diagram.phase(u), diagram.phase(v)), key=is_pauli, reverse=True)
    diagram.scalar *= one_plus(a) + rotated(one_plus(a + 1), b) if a and b else 2
    diagram._scale(-1)
    diagram._remove(u)
    diagram._remove(v)
    return ()


lone_spider = Rule("lone_spider", find_lone, remove_lone, _SCALAR_RELATIONS, _keeps_graph_like=True)
spider_pair = Rule("spider_pair", find_pair, remove_pair, _SCALAR_RELATIONS, _keeps_graph_like=True)

_CUT = """
The cut: a spider of phase a with n legs is the sum of two terms, each with a state of the other colour on every leg.

The states have phase 0 in the first term and pi in the second. The match is (spider,). The scalars are sqrt(2)^-n and
e^(ia) sqrt(2)^-n. Any loops are removed first.
"""


class _Cut(Rule):
    def apply(self, diagram: Diagram, match: Match) -> list[Diagram]:
        """Return the two terms as new diagrams, and leave this one as it is."""
        (spider,) = self._checked(diagram, match)
        terms = [diagram.copy(), diagram.copy()]
        for bit, term in enumerate(terms):
            self._rewrite(term, spider, bit)
        return terms


def keep_term(diagram: Diagram, spider: int, bit: int) -> Iterable[int]:
    while loop := next(find_loops(diagram, spider), None):
        remove_loop(diagram, *loop)
    return fix_spider(diagram, spider, bit)


cut = _Cut("cut", find_spider, keep_term, _CUT)
