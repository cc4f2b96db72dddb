"""The rules that keep a diagram graph-like, from state copy to supplementarity. They run on either storage.

A diagram is graph-like at a spider if each of its legs is a single Hadamard edge to a spider of its own colour. These
rules remove such spiders, and toggle the edges among their neighbours. They are the rules of Kissinger and van de
Wetering's full reduction (arXiv:1903.10477), here with their scalars.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from zxcut.algebra.phase import PI, ZERO_PHASE, Phase, to_eighths, wrapped
from zxcut.algebra.symbols import Expression, as_bit
from zxcut.calculus.editing import Editor, VertexSet
from zxcut.calculus.rules.basic import insert_identity
from zxcut.calculus.rules.editor_rule import (
    EditorRule,
    Match,
    PairRule,
    boundaries_of,
    is_symbolic_scalar,
    only_neighbour,
    pauli_spiders,
    pauli_spiders_of_few_legs,
)


def _bit_of(pauli_phase: Phase) -> Phase | None:
    """The k of a wrapped phase k pi, as 0 or 1, or as a polynomial that is. None if that would be too long."""
    return as_bit(pauli_phase) if isinstance(pauli_phase, Expression) else 1 if pauli_phase else 0


def move_boundaries_off(editor: Editor, spider: int) -> None:
    for boundary in boundaries_of(editor, spider):
        insert_identity(editor, spider, boundary)


def fix_bit(editor: Editor, spider: int, bit: Phase) -> VertexSet:
    """Keep one of the two terms of a spider that is graph-like, but for any boundaries. Returns what that changes."""
    move_boundaries_off(editor, spider)
    neighbours = editor.neighbourhood(spider)
    if bit:
        editor.add_global_phase(editor.phase(spider) if bit == 1 else bit * editor.phase(spider))
        editor.add_eighths(neighbours, 4 * bit)
    editor.scale(-editor.size(neighbours))
    editor.remove(spider)
    return neighbours


_STATE_COPY = """
State copy in graph-like form: remove a one-legged spider of phase k pi, and its neighbour of phase a.

The n other neighbours of that gain k pi, which is what they would if the copies of the state were fused into them. A
boundary first gets a spider of its own. The match is (state, spider). The scalar is e^(ika) sqrt(2)^(1 - n).
"""


def find_state(editor: Editor, state: int) -> Iterator[Match]:
    if editor.neighbour_count(state) == 1 and editor.is_pauli(state) and editor.is_graph_like_at(state):
        spider = only_neighbour(editor, state)
        if (
            editor.is_graph_like_at(spider, boundaries=True)
            and _bit_of(editor.phase(state)) is not None
            and not is_symbolic_scalar(editor, state, spider)
        ):
            yield state, spider


def copy_state(editor: Editor, state: int, spider: int) -> VertexSet:
    bit = _bit_of(editor.phase(state))
    assert bit is not None
    editor.remove(state)
    editor.scale(1)  # behind its Hadamard edge, the state is sqrt(2) |k>
    return fix_bit(editor, spider, bit)


graph_like_state_copy = EditorRule(
    "graph_like_state_copy", find_state, copy_state, _STATE_COPY, pauli_spiders_of_few_legs
)

_IDENTITY_FUSION = """
Identity fusion: remove a spider of phase k pi that has just two legs, both Hadamard edges, and fuse its neighbours.

The bit of the absorbed neighbour is that of the kept one plus k. So its phase b is added to the kept one's as (-1)^k b,
and its neighbours gain k pi and have their edges to the kept one toggled. A boundary first gets a spider of its own.
The match is (spider, kept, absorbed). The scalar is e^(ikb), times sqrt(2) for each edge added and over sqrt(2) for
each edge removed, not counting the spider's two.
"""


def find_identity(editor: Editor, spider: int) -> Iterator[Match]:
    if editor.neighbour_count(spider) == 2 and editor.is_pauli(spider) and editor.is_graph_like_at(spider):
        # The better match comes first: it moves no boundary, or else the fewer edges, so that a long run is linear.
        u, v = editor.members(editor.neighbourhood(spider))
        if (not editor.is_graph_like_at(u), editor.neighbour_count(u)) < (
            not editor.is_graph_like_at(v),
            editor.neighbour_count(v),
        ):
            u, v = v, u
        for kept, absorbed in (u, v), (v, u):
            if editor.is_graph_like_at(absorbed, boundaries=True) and _bit_of(editor.phase(spider)) is not None:
                yield spider, kept, absorbed


def fuse_through_identity(editor: Editor, spider: int, kept: int, absorbed: int) -> VertexSet:
    bit, phase = _bit_of(editor.phase(spider)), editor.phase(absorbed)
    assert bit is not None
    editor.remove(spider)
    move_boundaries_off(editor, absorbed)
    editor.add_phase(kept, phase if not bit else -phase if bit == 1 else (1 - 2 * bit) * phase)
    editor.toggle_edges(editor.only(kept), editor.neighbourhood(absorbed))
    return fix_bit(editor, absorbed, bit) | editor.only(kept)


identity_fusion = EditorRule(
    "identity_fusion",
    find_identity,
    fuse_through_identity,
    _IDENTITY_FUSION,
    pauli_spiders_of_few_legs,
)

_LOCAL_COMPLEMENTATION = """
Local complementation: remove a spider of phase +-pi/2 whose n legs are Hadamard edges to spiders of its colour.

Its neighbours lose its phase, and the Hadamard edges among them are toggled. With p the parity of their bits, this is
1 +- i (-1)^p = sqrt(2) e^(+-i pi/4) i^(-+p). The match is (spider,). The scalar is e^(+-i pi/4) sqrt(2)^(1 - n), times
sqrt(2) for each edge added and over sqrt(2) for each edge removed.
"""


def _proper_clifford_spiders(editor: Editor, vertices: VertexSet) -> list[int]:
    return editor.members(editor.proper_clifford_among(vertices))


def find_complementation(editor: Editor, spider: int) -> Iterator[Match]:
    if editor.proper_clifford_among(editor.only(spider)) and editor.is_graph_like_at(spider):
        yield (spider,)


def complement(editor: Editor, spider: int) -> VertexSet:
    eighths, neighbours = to_eighths(editor.phase(spider)), editor.neighbourhood(spider)
    editor.add_eighths(neighbours, -eighths)
    editor.toggle_clique(neighbours | editor.only(spider))  # which takes the spider's own edges away too
    editor.remove(spider)
    editor.scale(1, 1 if eighths != 6 else -1)
    if not isinstance(eighths, int):  # the square of a whole number is 0 or 1, modulo 4
        half_turns = (eighths - 2) / 4
        editor.add_global_phase(-half_turns * half_turns / 2)
    return neighbours


local_complementation = EditorRule(
    "local_complementation",
    find_complementation,
    complement,
    _LOCAL_COMPLEMENTATION,
    _proper_clifford_spiders,
)

_PIVOT = """
Pivoting: remove two neighbours u and v of phases j pi and k pi, whose legs are Hadamard edges to their own colour.

With a and b the parities of their other neighbours, summing over u and v gives 2 (-1)^((j + a)(k + b)). So the
neighbours of u gain k pi, those of v gain j pi, common ones gain pi more, and the Hadamard edges between the three
groups are toggled. The scalar is (-1)^(jk) 2, times sqrt(2) for each edge added and over sqrt(2) for each removed.

The gadget pivot first moves any phase of v into a phase gadget. The boundary pivot first moves the boundaries of v onto
new spiders, and then does whichever of the two fits. In all three, the match is (u, v).
"""


def _is_interior_pauli(editor: Editor, spider: int) -> bool:
    return editor.is_pauli(spider) and editor.is_graph_like_at(spider)


def find_pivot(editor: Editor, u: int) -> Iterator[Match]:
    # The cheap test comes first: most Pauli spiders in a reduced diagram have no Pauli neighbour.
    if (partners := editor.pauli_among(editor.neighbourhood(u))) and _is_interior_pauli(editor, u):
        for v in editor.members(partners):
            if editor.is_graph_like_at(v) and not is_symbolic_scalar(editor, u, v):
                yield u, v


def pivot_on(editor: Editor, u: int, v: int) -> VertexSet:
    j, k = editor.phase(u), editor.phase(v)
    # Each of the two is among the other's neighbours, so toggling takes their own edges away too.
    of_u, of_v = editor.neighbourhood(u), editor.neighbourhood(v)
    editor.toggle_edges(of_u, of_v)
    if from_u := to_eighths(j):
        editor.add_eighths(of_v, from_u)
    if from_v := to_eighths(k):
        editor.add_eighths(of_u, from_v)
    editor.remove(u)
    editor.remove(v)
    editor.scale(2)
    if from_u and from_v:
        editor.add_global_phase(k if from_u == 4 else j * k)
    return of_u | of_v


def find_gadget_pivot(editor: Editor, u: int) -> Iterator[Match]:
    if _is_interior_pauli(editor, u):
        neighbours = editor.neighbourhood(u)
        for v in editor.members(neighbours ^ editor.pauli_among(neighbours)):
            if editor.is_graph_like_at(v):
                yield u, v


def pivot_with_gadget(editor: Editor, u: int, v: int) -> VertexSet:
    hub = editor.add_vertex(editor.kind(v), ZERO_PHASE, [(v, True)])
    leaf = editor.add_vertex(editor.kind(v), editor.phase(v), [(hub, True)])
    editor.store_phase(v, ZERO_PHASE)
    return pivot_on(editor, u, v) | editor.only(leaf)


def _pauli_spiders_near_wires(editor: Editor, vertices: VertexSet) -> list[int]:
    """A change to a spider on a boundary may make a match at any of its neighbours."""
    if not editor.inputs and not editor.outputs:
        return []
    on_wires = vertices & editor.union(map(editor.neighbourhood, (*editor.inputs, *editor.outputs)))
    return pauli_spiders(editor, editor.union([vertices, *map(editor.neighbourhood, editor.members(on_wires))]))


def find_boundary_pivot(editor: Editor, u: int) -> Iterator[Match]:
    if _is_interior_pauli(editor, u):
        for v in editor.members(editor.neighbourhood(u)):
            if not editor.is_graph_like_at(v) and editor.is_graph_like_at(v, boundaries=True):
                yield u, v


def pivot_at_boundary(editor: Editor, u: int, v: int) -> VertexSet:
    move_boundaries_off(editor, v)
    return pivot_on(editor, u, v) if editor.is_pauli(v) else pivot_with_gadget(editor, u, v)


pivot = EditorRule("pivot", find_pivot, pivot_on, _PIVOT, pauli_spiders)
gadget_pivot = replace(pivot, name="gadget_pivot", find=find_gadget_pivot, rewrite=pivot_with_gadget)
boundary_pivot = replace(
    pivot, name="boundary_pivot", find=find_boundary_pivot, rewrite=pivot_at_boundary, starts=_pauli_spiders_near_wires
)

_GADGET_FUSION = """
Gadget fusion: two phase gadgets on the same n spiders are one, with the sum of their phases.

A gadget is a leaf of phase a on a hub of phase j pi. With p the parity of its targets, it is
sqrt(2)^(1 - n) e^(ia (p xor j)). The match is (kept leaf, absorbed leaf). The scalar is sqrt(2)^(1 - n). If the hubs
differ in phase, the absorbed phase b is subtracted, and the scalar gains e^(ib).
"""


def _with_equal_sets(sets: Mapping[int, VertexSet]) -> list[list[int]]:
    """The groups of two or more spiders that have the same set."""
    if len(set(sets.values())) == len(sets):
        return []
    groups = defaultdict(list)
    for spider, own in sets.items():
        groups[own].append(spider)
    return [sorted(group) for group in groups.values() if len(group) > 1]


def _targets_by_leaf(editor: Editor, hubs: VertexSet) -> dict[int, VertexSet]:
    """A hub with a second leaf is passed over, since no other hub can have that as a target."""
    found = {}
    for hub in editor.members(hubs):
        if len(leaves := editor.leaves(hub)) == 1 and (targets := editor.neighbourhood(hub) ^ editor.only(leaves[0])):
            found[leaves[0]] = targets
    return found


def gadgets_on_equal_targets(editor: Editor, vertices: VertexSet) -> Iterator[tuple[list[int], list[int]]]:
    leaves = editor.with_few_neighbours(vertices, 1)
    hubs = editor.pauli_among(editor.union([vertices, *map(editor.neighbourhood, leaves)]))
    targets = _targets_by_leaf(editor, hubs)
    # Any other hub on the same targets is a neighbour of the last of them.
    near = editor.pauli_among(editor.union(map(editor.neighbourhood, set(map(editor.last, targets.values())))))
    for group in _with_equal_sets(targets | _targets_by_leaf(editor, near ^ (near & hubs))):
        yield group, group


def are_equal_gadgets(editor: Editor, kept: int, absorbed: int) -> bool:
    if not all(editor.neighbour_count(leaf) == 1 and editor.is_graph_like_at(leaf) for leaf in (kept, absorbed)):
        return False
    hub, other = only_neighbour(editor, kept), only_neighbour(editor, absorbed)
    return (
        editor.neighbourhood(hub) ^ editor.neighbourhood(other) == editor.set_of((kept, absorbed))
        and editor.neighbour_count(hub) > 1
        and _is_interior_pauli(editor, hub)
        and _is_interior_pauli(editor, other)
        and _difference_of_hubs(editor, hub, other) is not None
    )


def _difference_of_hubs(editor: Editor, hub: int, other: int) -> Phase | None:
    return _bit_of(wrapped(editor.phase(hub) + editor.phase(other)))


def fuse_gadgets(editor: Editor, kept: int, absorbed: int) -> VertexSet:
    hub, other = only_neighbour(editor, kept), only_neighbour(editor, absorbed)
    phase = editor.phase(absorbed)
    if hubs_differ := _difference_of_hubs(editor, hub, other):
        editor.add_global_phase(hubs_differ * phase)
        phase *= 1 - 2 * hubs_differ
    editor.add_phase(kept, phase)
    editor.remove(absorbed)
    editor.scale(1 - editor.neighbour_count(other))
    editor.remove(other)
    return editor.neighbourhood(hub) | editor.only(hub)


gadget_fusion = PairRule(
    "gadget_fusion", gadgets_on_equal_targets, are_equal_gadgets, fuse_gadgets, _GADGET_FUSION, reach=2
)

_SUPPLEMENTARITY = """
Supplementarity: remove two spiders with the same n neighbours, by Hadamard edges, whose phases are supplementary.

With A and B the exponentials of their phases, p the parity of the neighbours, and c = 1 if the two are joined, they sum
to (1 + (-1)^c AB) + (-1)^p (A + B). The rule applies where one bracket is zero. The other, over sqrt(2)^(2n + c), is
the scalar, and if it is the second then the neighbours gain pi. The match is the two spiders.
"""


def supplementary_classes(editor: Editor, vertices: VertexSet) -> Iterator[tuple[list[int], list[int]]]:
    if 2 * editor.size(vertices) < editor.vertex_count():
        # The other of a pair is the last neighbour of the first, or a neighbour of that.
        anchors = {editor.last(row) for row in map(editor.neighbourhood, editor.members(vertices)) if row}
        near = editor.union([vertices, editor.set_of(anchors), *map(editor.neighbourhood, anchors)])
    else:
        near = editor.vertex_set()
    apart = {spider: row for spider in editor.members(near) if (row := editor.neighbourhood(spider))}
    joined = {spider: row | editor.only(spider) for spider, row in apart.items()}
    for are_joined, neighbourhoods in enumerate((apart, joined)):
        for group in _with_equal_sets(neighbourhoods):
            by_phase = defaultdict(list)
            for spider in group:
                by_phase[editor.phase(spider)].append(spider)
            for phase, spiders in by_phase.items():
                for partner in dict.fromkeys((wrapped(phase + 1), wrapped(1 - are_joined - phase))):
                    if partner in by_phase and not isinstance(phase, float):
                        yield spiders, by_phase[partner]


def _differ_by_pi(editor: Editor, u: int, v: int) -> bool:
    return (editor.phase(u) - editor.phase(v)) % 2 == PI


def _are_joined(editor: Editor, u: int, v: int) -> bool:
    return bool(editor.neighbourhood(u) & editor.only(v))


def are_supplementary(editor: Editor, u: int, v: int) -> bool:
    of_u, of_v, joined = editor.neighbourhood(u), editor.neighbourhood(v), _are_joined(editor, u, v)
    if not of_u or of_u ^ of_v != editor.set_of((u, v) if joined else ()):
        return False
    total = editor.phase(u) + editor.phase(v) + joined
    if isinstance(total, float) or not (total % 2 == PI or _differ_by_pi(editor, u, v)):
        return False
    return editor.is_graph_like_at(u) and editor.is_graph_like_at(v)


def remove_supplementary_pair(editor: Editor, u: int, v: int) -> VertexSet:
    a, b, joined = editor.phase(u), editor.phase(v), _are_joined(editor, u, v)
    neighbours = editor.neighbourhood(u) & editor.neighbourhood(v)
    if _differ_by_pi(editor, u, v):
        editor.multiply_by_one_plus(a + b + joined)
    else:
        editor.multiply_by_one_plus(b - a)
        editor.add_global_phase(a)
        editor.add_eighths(neighbours, 4)
    editor.scale(-2 * editor.size(neighbours) - joined)
    editor.remove(u)
    editor.remove(v)
    return neighbours


supplementarity = PairRule(
    "supplementarity", supplementary_classes, are_supplementary, remove_supplementary_pair, _SUPPLEMENTARITY
)
