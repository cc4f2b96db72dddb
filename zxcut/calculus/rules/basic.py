"""The basic rules of the ZX calculus, which hold on any diagram, and the cut of a spider into two terms.

Each has its statement, then a function that finds its matches at a vertex, and then its rewrite. `editor_rule` says
what those return, and what it is for an edge to cross.
"""

from collections.abc import Iterable, Iterator

from zxcut.algebra.phase import PI, PI_OVER_2, ZERO_PHASE, Phase, as_phase, is_pauli, wrapped
from zxcut.algebra.scalar import one_plus, rotated
from zxcut.algebra.symbols import Expression, as_bit
from zxcut.calculus.editing import Editor, VertexSet
from zxcut.calculus.multigraph import MultigraphEditor
from zxcut.calculus.rules.editor_rule import (
    OPPOSITE,
    EditorRule,
    Match,
    boundaries_of,
    crosses,
    has_loop,
    is_spider,
    is_symbolic_scalar,
    only_neighbour,
    pauli_spiders,
    pauli_spiders_of_few_legs,
    simple_legs,
)
from zxcut.calculus.validation import X, Z

_SPIDER_FUSION = """
Spider fusion: two spiders of one colour, joined by a plain edge, are one spider with the sum of their phases.

Any other edges between them become loops. The match is (kept, absorbed). The scalar is 1.
"""


def find_fusion(editor: MultigraphEditor, kept: int) -> Iterator[Match]:
    if is_spider(editor, kept):
        for absorbed in editor.fusing_neighbours(kept):
            yield kept, absorbed


def fuse_spiders(editor: MultigraphEditor, kept: int, absorbed: int) -> Iterable[int]:
    editor.disconnect(kept, absorbed)
    touched = [kept, *editor.neighbours(absorbed)]
    editor.copy_edges(absorbed, kept)
    editor.add_phase(kept, editor.phase(absorbed))
    editor.remove(absorbed)
    return touched


spider_fusion = EditorRule("spider_fusion", find_fusion, fuse_spiders, _SPIDER_FUSION)

_COLOUR_CHANGE = """
Colour change: a spider is the spider of the other colour with a Hadamard on every leg.

A loop gains two, which cancel. The match is (spider,). The scalar is 1.
"""


def find_spider(editor: MultigraphEditor, spider: int) -> Iterator[Match]:
    if is_spider(editor, spider):
        yield (spider,)


def change_colour(editor: MultigraphEditor, spider: int) -> Iterable[int]:
    editor.set_kind(spider, OPPOSITE[editor.kind(spider)])
    editor.swap_edge_types(spider)
    return [spider, *editor.neighbours(spider)]


colour_change = EditorRule("colour_change", find_spider, change_colour, _COLOUR_CHANGE)

_IDENTITY_REMOVAL = """
Identity removal and Hadamard cancellation: a two-legged spider with no phase is a wire, and H H is the identity.

Hadamards are edges here, so two in a row are two Hadamard edges on such a spider. The match is (spider,).
The scalar is 1.
"""


def find_identity(editor: Editor, spider: int) -> Iterator[Match]:
    if simple_legs(editor, spider, 2) and not editor.phase(spider):
        yield (spider,)


def find_hadamards(editor: MultigraphEditor, spider: int) -> Iterator[Match]:
    if any(find_identity(editor, spider)) and all(hadamard for _, hadamard in editor.legs(spider)):
        yield (spider,)


def remove_identity(editor: Editor, spider: int) -> VertexSet:
    (u, first), (v, second) = editor.legs(spider)
    editor.remove(spider)
    editor.connect(u, v, first != second)
    return editor.set_of((u, v))


identity_removal = EditorRule(
    "identity_removal", find_identity, remove_identity, _IDENTITY_REMOVAL, pauli_spiders_of_few_legs
)
hadamard_cancellation = EditorRule(
    "hadamard_cancellation", find_hadamards, remove_identity, _IDENTITY_REMOVAL, pauli_spiders_of_few_legs
)

_IDENTITY_INSERTION = """
Identity insertion: put a two-legged spider with no phase on the wire of a boundary.

The match is (the boundary's neighbour, boundary). If that neighbour is a spider, the new one has its colour, and meets
it by a Hadamard edge. On a bare wire the new one is a Z spider, and meets the boundary by a plain edge.
The scalar is 1.
"""


def find_wire(editor: Editor, vertex: int) -> Iterator[Match]:
    for boundary in boundaries_of(editor, vertex):
        yield vertex, boundary


def insert_identity(editor: Editor, vertex: int, boundary: int) -> VertexSet:
    ((_, hadamard),) = editor.legs(boundary)
    editor.disconnect(vertex, boundary, hadamard)
    if not is_spider(editor, vertex):
        return editor.set_of(
            (vertex, boundary, editor.add_vertex(Z, ZERO_PHASE, [(boundary, False), (vertex, hadamard)]))
        )
    spider = editor.add_vertex(editor.kind(vertex), ZERO_PHASE, [(vertex, True), (boundary, not hadamard)])
    start, end = editor.position(vertex), editor.position(boundary)
    if start is not None and end is not None:
        editor.set_position(spider, ((start[0] + end[0]) / 2, end[1]))
    return editor.set_of((vertex, boundary, spider))


identity_insertion = EditorRule("identity_insertion", find_wire, insert_identity, _IDENTITY_INSERTION)

_HOPF_AND_LOOPS = """
Parallel edges and loops.

Hopf: two crossing edges between the same spiders cancel. The match is the two spiders. The scalar is 1/2.

Loop removal: a plain loop is nothing. A Hadamard loop adds pi to the phase, with the scalar 1/sqrt(2). The match is
(spider, whether the loop is a Hadamard edge).
"""


def find_parallel(editor: MultigraphEditor, u: int) -> Iterator[Match]:
    for v in editor.parallel_neighbours(u):
        crossings = (True for hadamard in editor.edge_types(u, v) if crosses(editor, u, v, hadamard))
        if next(crossings, False) and next(crossings, False):
            yield u, v


def cancel_parallel(editor: MultigraphEditor, u: int, v: int) -> Iterable[int]:
    for _ in range(2):
        editor.disconnect(u, v, hadamard=editor.kind(u) == editor.kind(v))
    editor.scale(-2)
    return u, v


def find_loops(editor: MultigraphEditor, spider: int) -> Iterator[Match]:
    if has_loop(editor, spider):
        for hadamard in sorted(set(editor.edge_types(spider, spider))):
            yield spider, hadamard


def remove_loop(editor: MultigraphEditor, spider: int, hadamard: bool) -> Iterable[int]:
    editor.disconnect(spider, spider, hadamard)
    if hadamard:
        editor.add_eighths([spider], 4)
        editor.scale(-1)
    return (spider,)


hopf = EditorRule("hopf", find_parallel, cancel_parallel, _HOPF_AND_LOOPS)
loop_removal = EditorRule("loop_removal", find_loops, remove_loop, _HOPF_AND_LOOPS)

_STATE_COPY = """
State copy: a one-legged spider of phase k pi is copied through a spider that it crosses, onto its n other legs.

The match is (state, spider). The scalar is e^(ika) sqrt(2)^(1 - n), where a is the spider's phase.
"""


def find_state(editor: MultigraphEditor, state: int) -> Iterator[Match]:
    for spider, hadamard in simple_legs(editor, state, 1):
        if (
            is_pauli(editor.phase(state))
            and as_bit(editor.phase(state)) is not None
            and crosses(editor, state, spider, hadamard)
            and not has_loop(editor, spider)
        ):
            yield state, spider


def copy_state(editor: MultigraphEditor, state: int, spider: int) -> Iterable[int]:
    bit = as_bit(editor.phase(state))
    assert bit is not None
    editor.remove(state)
    editor.scale(1)  # the state is sqrt(2) |k>
    return fix_spider(editor, spider, bit)


def fix_spider(editor: MultigraphEditor, spider: int, bit: Phase) -> list[int]:
    """Keep one of the two terms of a spider without loops: e^(i a bit) times the state |bit> on every leg."""
    legs = editor.legs(spider)
    states = [editor.add_vertex(OPPOSITE[editor.kind(spider)], wrapped(as_phase(bit)), [leg]) for leg in legs]
    if bit:
        editor.add_global_phase(bit * editor.phase(spider))
    editor.scale(-len(legs))
    editor.remove(spider)
    return states + [neighbour for neighbour, _ in legs]


state_copy = EditorRule("state_copy", find_state, copy_state, _STATE_COPY, pauli_spiders_of_few_legs)

_PI_COMMUTATION = """
Pi-commutation: a two-legged pi spider passes through a spider that it crosses, and is copied onto its other legs.

The spider's phase a becomes -a. The match is (pi spider, spider). The scalar is e^(ia). A Boolean phase k pi passes
too, and does that where k is 1.
"""


def find_pi(editor: MultigraphEditor, gate: int) -> Iterator[Match]:
    legs = simple_legs(editor, gate, 2)
    if legs and editor.neighbour_count(gate) == 2 and is_pauli(editor.phase(gate)) and as_bit(editor.phase(gate)):
        for spider, hadamard in legs:
            if crosses(editor, gate, spider, hadamard) and not has_loop(editor, spider):
                yield gate, spider


def commute_pi(editor: MultigraphEditor, gate: int, spider: int) -> Iterable[int]:
    types = dict(editor.legs(gate))
    (source,) = types.keys() - {spider}
    flip, bit = editor.phase(gate), as_bit(editor.phase(gate))
    assert bit is not None
    editor.remove(gate)
    copies = []
    for neighbour, hadamard in editor.legs(spider):
        editor.disconnect(spider, neighbour, hadamard)
        copies.append(editor.add_vertex(OPPOSITE[editor.kind(spider)], flip, [(spider, False), (neighbour, hadamard)]))
    editor.connect(source, spider, types[source] != types[spider])
    editor.add_global_phase(bit * editor.phase(spider))
    editor.set_phase(spider, (1 - 2 * bit) * editor.phase(spider))
    return [source, spider, *copies]


pi_commutation = EditorRule("pi_commutation", find_pi, commute_pi, _PI_COMMUTATION, pauli_spiders_of_few_legs)

_BIALGEBRA = """
Bialgebra: a Z and an X spider, joined by one plain edge, become a complete bipartite graph with the colours swapped.

The phases are j pi and k pi, and the other legs number m and n. Each of those legs gets a copy of the far spider.
The match is the two spiders. The scalar is (-1)^(jk) sqrt(2)^((m - 1)(n - 1)).
"""


def find_bialgebra(editor: MultigraphEditor, u: int) -> Iterator[Match]:
    if editor.is_pauli(u) and not has_loop(editor, u):
        for v, hadamard in editor.legs(u):
            unlike = editor.kind(v) == OPPOSITE[editor.kind(u)]
            alone = len(list(editor.edge_types(u, v))) == 1
            if unlike and alone and not hadamard and editor.is_pauli(v) and not has_loop(editor, v):
                yield u, v


def expand_bialgebra(editor: MultigraphEditor, u: int, v: int) -> Iterable[int]:
    editor.disconnect(u, v)
    first = [editor.add_vertex(editor.kind(v), editor.phase(v), [leg]) for leg in editor.legs(u)]
    to_first = [(spider, False) for spider in first]
    second = [editor.add_vertex(editor.kind(u), editor.phase(u), [leg, *to_first]) for leg in editor.legs(v)]
    editor.scale((len(first) - 1) * (len(second) - 1))
    editor.add_global_phase(editor.phase(u) * editor.phase(v))
    editor.remove(u)
    editor.remove(v)
    return first + second


bialgebra = EditorRule("bialgebra", find_bialgebra, expand_bialgebra, _BIALGEBRA, pauli_spiders)

_EULER_DECOMPOSITION = """
Euler decomposition: a Hadamard edge is three pi/2 spiders of alternating colour.

The match is (u, v, colour), for an edge from u to v and the colour of the outer two. The scalar is e^(-i pi/4).
"""


def find_hadamard_edge(editor: MultigraphEditor, u: int) -> Iterator[Match]:
    for v, hadamard in dict.fromkeys(editor.legs(u)):
        if hadamard:
            yield from ((u, v, colour) for colour in (Z, X))


def decompose_hadamard(editor: MultigraphEditor, u: int, v: int, colour: str) -> Iterable[int]:
    editor.disconnect(u, v, hadamard=True)
    first = editor.add_vertex(colour, PI_OVER_2, [(u, False)])
    middle = editor.add_vertex(OPPOSITE[colour], PI_OVER_2, [(first, False)])
    last = editor.add_vertex(colour, PI_OVER_2, [(middle, False), (v, False)])
    editor.scale(0, -1)
    return u, v, first, middle, last


euler_decomposition = EditorRule("euler_decomposition", find_hadamard_edge, decompose_hadamard, _EULER_DECOMPOSITION)

_SCALAR_RELATIONS = """
The scalar relations, which move the smallest closed diagrams into the scalar.

A spider with no legs is 1 + e^(ia). The match is (spider,).

Two one-legged spiders that cross are (1 + e^(ia) + e^(ib) - e^(i(a + b))) / sqrt(2), which is sqrt(2) e^(ikb) where
a = k pi. The match is the two spiders.

Neither applies where its value would depend on a symbol.
"""


def find_lone(editor: Editor, spider: int) -> Iterator[Match]:
    if (
        not editor.neighbour_count(spider)
        and is_spider(editor, spider)
        and not isinstance(editor.phase(spider), Expression)
    ):
        yield (spider,)


def remove_lone(editor: Editor, spider: int) -> VertexSet:
    editor.multiply(one_plus(editor.phase(spider)))
    editor.remove(spider)
    return editor.set_of(())


def find_pair(editor: Editor, u: int) -> Iterator[Match]:
    if editor.neighbour_count(u) == 1 and editor.neighbour_count(only_neighbour(editor, u)) == 1:
        for v, hadamard in simple_legs(editor, u, 1):
            if crosses(editor, u, v, hadamard) and not is_symbolic_scalar(editor, u, v):
                yield u, v


def remove_pair(editor: Editor, u: int, v: int) -> VertexSet:
    # Summing over a Pauli spider first keeps the scalar exact, whatever the other phase.
    a, b = sorted((editor.phase(u), editor.phase(v)), key=is_pauli, reverse=True)
    if a and b:
        editor.multiply(one_plus(a) + rotated(one_plus(a + 1), b))
        editor.scale(-1)
    else:
        editor.scale(1)
    editor.remove(u)
    editor.remove(v)
    return editor.set_of(())


def _ends(editor: Editor, vertices: VertexSet) -> list[int]:
    return editor.with_few_neighbours(vertices, 1)


lone_spider = EditorRule("lone_spider", find_lone, remove_lone, _SCALAR_RELATIONS, _ends)
spider_pair = EditorRule("spider_pair", find_pair, remove_pair, _SCALAR_RELATIONS, _ends)

_GLOBAL_PHASE_FUSION = """
Global phase fusion: add up all the global phases that depend on symbols.

No scalar can hold such a phase a, so it stands in the diagram as sqrt(2) e^(ia): a pair of Z spiders on their own, of
phases pi and a, joined by a Hadamard edge. The match is the pi spiders of all such pairs, in rising order, if there are
at least two. They become one pair, or none if the symbols cancel.
"""


def _is_global_phase(editor: Editor, spider: int) -> bool:
    return editor.phase(spider) == PI and any(
        hadamard
        and editor.kind(spider) == editor.kind(other) == Z
        and editor.is_graph_like_at(other)
        and is_symbolic_scalar(editor, spider, other)
        for other, hadamard in simple_legs(editor, spider, 1)
    )


def _global_phases(editor: Editor) -> list[int]:
    ends = editor.with_few_neighbours(editor.pauli_among(editor.vertex_set()), 1)
    return [spider for spider in ends if _is_global_phase(editor, spider)]


def _first_global_phase(editor: Editor, _: VertexSet) -> list[int]:
    return _global_phases(editor)[:1]


def find_global_phases(editor: Editor, first: int) -> Iterator[Match]:
    if _is_global_phase(editor, first) and len(spiders := _global_phases(editor)) > 1 and spiders[0] == first:
        yield tuple(spiders)


def fuse_global_phases(editor: Editor, *spiders: int) -> VertexSet:
    leaves = [only_neighbour(editor, spider) for spider in spiders]
    total = sum(map(editor.phase, leaves), ZERO_PHASE)
    for spider in (*spiders, *leaves):
        editor.remove(spider)
    editor.scale(len(spiders))
    editor.add_global_phase(total)
    return editor.set_of(())


global_phase_fusion = EditorRule(
    "global_phase_fusion",
    find_global_phases,
    fuse_global_phases,
    _GLOBAL_PHASE_FUSION,
    _first_global_phase,
)

_CUT = """
The cut: a spider of phase a with n legs is the sum of two terms, each with a state of the other colour on every leg.

The states have phase 0 in the first term and pi in the second. The match is (spider,). The scalars are sqrt(2)^-n and
e^(ia) sqrt(2)^-n. Any loops are removed first.
"""


def keep_term(editor: MultigraphEditor, spider: int, bit: int) -> Iterable[int]:
    while loop := next(find_loops(editor, spider), None):
        remove_loop(editor, *loop)
    return fix_spider(editor, spider, bit)


# Its rewrite also takes the bit of the term to keep.
cut = EditorRule("cut", find_spider, keep_term, _CUT)
