"""The rules for graph-like diagrams: local complementation, pivoting, gadget fusion and supplementarity.

A diagram is graph-like at a spider if each of its legs is a single Hadamard edge to a spider of its own colour. These
rules remove such spiders, and toggle the edges among their neighbours. They are the rules of Kissinger and van de
Wetering's full reduction (arXiv:1903.10477), here with their scalars.
"""

from collections.abc import Iterable, Iterator

from zxcut.algebra.phase import PI, ZERO_PHASE, is_clifford, is_pauli, to_eighths
from zxcut.algebra.symbols import as_bit
from zxcut.calculus.editing import Editor
from zxcut.calculus.rules.basic import insert_identity
from zxcut.calculus.rules.rule import Match, Rule, boundaries_of, first_neighbour, is_pauli_spider, is_symbolic_scalar

_LOCAL_COMPLEMENTATION = """
Local complementation: remove a spider of phase +-pi/2 whose n legs are Hadamard edges to spiders of its colour.

Its neighbours lose its phase, and the Hadamard edges among them are toggled. With p the parity of their bits, this is
1 +- i (-1)^p = sqrt(2) e^(+-i pi/4) i^(-+p). The match is (spider,). The scalar is e^(+-i pi/4) sqrt(2)^(1 - n), times
sqrt(2) for each edge added and over sqrt(2) for each edge removed.
"""


def find_complementation(editor: Editor, spider: int) -> Iterator[Match]:
    phase = editor.phase(spider)
    if is_clifford(phase) and not is_pauli(phase) and editor.is_graph_like_at(spider):
        yield (spider,)


def complement(editor: Editor, spider: int) -> Iterable[int]:
    eighths = to_eighths(editor.phase(spider))
    neighbours = list(editor.neighbours(spider))
    editor.remove(spider)
    editor.add_eighths(neighbours, -eighths)
    toggled = sum(editor.toggle_edges(neighbour, neighbours[:place]) for place, neighbour in enumerate(neighbours))
    editor.scale(1 - len(neighbours) + toggled, 1 if eighths != 6 else -1)
    if not isinstance(eighths, int):  # the square of a whole number is 0 or 1, modulo 4
        half_turns = (eighths - 2) / 4
        editor.add_global_phase(-half_turns * half_turns / 2)
    return neighbours


local_complementation = Rule(
    "local_complementation", find_complementation, complement, _LOCAL_COMPLEMENTATION, _keeps_graph_like=True
)

_PIVOT = """
Pivoting: remove two neighbours u and v of phases j pi and k pi, whose legs are Hadamard edges to their own colour.

With a and b the parities of their other neighbours, summing over u and v gives 2 (-1)^((j + a)(k + b)). So the
neighbours of u gain k pi, those of v gain j pi, common ones gain pi more, and the Hadamard edges between the three
groups are toggled. The scalar is (-1)^(jk) 2, times sqrt(2) for each edge added and over sqrt(2) for each removed.

The gadget pivot first moves any phase of v into a phase gadget. The boundary pivot first moves the boundaries of v onto
new spiders, and then does whichever of the two fits. In all three, the match is (u, v).
"""


def _interior_pauli_neighbours(editor: Editor, u: int) -> Iterable[int]:
    """The neighbours of u, if it can be the first spider of a pivot."""
    return editor.neighbours(u) if is_pauli(editor.phase(u)) and editor.is_graph_like_at(u) else ()


def find_pivot(editor: Editor, u: int) -> Iterator[Match]:
    if is_pauli(editor.phase(u)):
        # The cheap test comes first: most Pauli spiders in a reduced diagram have no Pauli neighbour.
        for v in editor.with_pauli_phase(editor.neighbours(u)):
            are_interior = editor.is_graph_like_at(v) and editor.is_graph_like_at(u)
            if are_interior and not is_symbolic_scalar(editor, u, v):
                yield u, v


def pivot_on(editor: Editor, u: int, v: int) -> Iterable[int]:
    j, k = editor.phase(u), editor.phase(v)
    from_u, from_v = to_eighths(j), to_eighths(k)
    of_u, of_v = editor.neighbours(u) - {v}, editor.neighbours(v) - {u}
    editor.remove(u)
    editor.remove(v)
    common = of_u & of_v
    only_u, only_v = of_u - common, of_v - common
    editor.add_eighths(only_u, from_v)
    editor.add_eighths(only_v, from_u)
    editor.add_eighths(common, from_u + from_v + 4)
    toggled = sum(editor.toggle_edges(spider, of_v) for spider in only_u)
    toggled += sum(editor.toggle_edges(spider, only_v) for spider in common)
    removed = len(of_u) + len(of_v) + 1  # the edges of u and v
    editor.scale(2 + toggled - removed)
    if from_u and from_v:
        editor.add_global_phase(j * k)
    return of_u | of_v


def find_gadget_pivot(editor: Editor, u: int) -> Iterator[Match]:
    for v in _interior_pauli_neighbours(editor, u):
        if not is_pauli(editor.phase(v)) and editor.is_graph_like_at(v):
            yield u, v


def pivot_with_gadget(editor: Editor, u: int, v: int) -> Iterable[int]:
    hub = editor.add_vertex(editor.kind(v), ZERO_PHASE, [(v, True)])
    leaf = editor.add_vertex(editor.kind(v), editor.phase(v), [(hub, True)])
    editor.set_phase(v, ZERO_PHASE)
    return [leaf, *pivot_on(editor, u, v)]


def find_boundary_pivot(editor: Editor, u: int) -> Iterator[Match]:
    if editor.inputs or editor.outputs:
        for v in _interior_pauli_neighbours(editor, u):
            if boundaries_of(editor, v) and editor.is_graph_like_at(v, boundaries=True):
                yield u, v


def pivot_at_boundary(editor: Editor, u: int, v: int) -> Iterable[int]:
    for boundary in boundaries_of(editor, v):
        ((_, hadamard),) = editor.legs(boundary)
        insert_identity(editor, v, boundary, hadamard, editor.kind(v))
    return pivot_on(editor, u, v) if is_pauli(editor.phase(v)) else pivot_with_gadget(editor, u, v)


pivot = Rule("pivot", find_pivot, pivot_on, _PIVOT, _keeps_graph_like=True)
gadget_pivot = Rule("gadget_pivot", find_gadget_pivot, pivot_with_gadget, _PIVOT, _keeps_graph_like=True)
boundary_pivot = Rule("boundary_pivot", find_boundary_pivot, pivot_at_boundary, _PIVOT, _keeps_graph_like=True)

_GADGET_FUSION = """
Gadget fusion: two phase gadgets on the same n spiders are one, with the sum of their phases.

A gadget is a leaf of phase a on a hub of phase j pi. With p the parity of its targets, it is
sqrt(2)^(1 - n) e^(ia (p xor j)). The match is (kept leaf, absorbed leaf). The scalar is sqrt(2)^(1 - n). If the hubs
differ in phase, the absorbed phase b is subtracted, and the scalar gains e^(ib).
"""


def _is_gadget(editor: Editor, leaf: int, hub: int) -> bool:
    return is_pauli_spider(editor, hub) and editor.is_graph_like_at(hub) and editor.is_graph_like_at(leaf)


def find_equal_gadgets(editor: Editor, kept: int) -> Iterator[Match]:
    if editor.neighbour_count(kept) != 1:
        return
    hub = first_neighbour(editor, kept)
    targets = editor.neighbours(hub) - {kept}
    if not targets:
        return
    # Any other hub on these targets is a neighbour of the first, and has one neighbour more: its leaf.
    for other in editor.with_neighbour_count(editor.neighbours(next(iter(targets))), len(targets) + 1):
        if other != hub and editor.neighbours(other) >= targets:
            (absorbed,) = editor.neighbours(other) - targets
            is_leaf = editor.neighbour_count(absorbed) == 1
            are_gadgets = is_leaf and _is_gadget(editor, kept, hub) and _is_gadget(editor, absorbed, other)
            if are_gadgets and as_bit(editor.phase(hub) + editor.phase(other)) is not None:
                yield kept, absorbed


def fuse_gadgets(editor: Editor, kept: int, absorbed: int) -> Iterable[int]:
    hub, other = first_neighbour(editor, kept), first_neighbour(editor, absorbed)
    phase = editor.phase(absorbed)
    if hubs_differ := as_bit(editor.phase(hub) + editor.phase(other)):
        editor.add_global_phase(hubs_differ * phase)
        phase *= 1 - 2 * hubs_differ
    editor.add_phase(kept, phase)
    editor.remove(absorbed)
    editor.scale(1 - editor.neighbour_count(other))
    editor.remove(other)
    return [hub, *editor.neighbours(hub)]


gadget_fusion = Rule("gadget_fusion", find_equal_gadgets, fuse_gadgets, _GADGET_FUSION, _keeps_graph_like=True)

_SUPPLEMENTARITY = """
Supplementarity: remove two spiders with the same n neighbours, by Hadamard edges, whose phases are supplementary.

With A and B the exponentials of their phases, p the parity of the neighbours, and c = 1 if the two are joined, they sum
to (1 + (-1)^c AB) + (-1)^p (A + B). The rule applies where one bracket is zero. The other, over sqrt(2)^(2n + c), is
the scalar, and if it is the second then the neighbours gain pi. The match is the two spiders.
"""


def _differ_by_pi(editor: Editor, u: int, v: int) -> bool:
    return (editor.phase(u) - editor.phase(v)) % 2 == PI


def _are_supplementary(editor: Editor, u: int, v: int) -> bool:
    joined = v in editor.neighbours(u)
    total = editor.phase(u) + editor.phase(v) + joined
    return not isinstance(total, float) and (total % 2 == PI or _differ_by_pi(editor, u, v))


def find_supplementary_pair(editor: Editor, u: int) -> Iterator[Match]:
    neighbours = editor.neighbours(u)
    if not neighbours or isinstance(editor.phase(u), float):
        return
    first = first_neighbour(editor, u)
    candidates = first, *editor.neighbours(first)  # the other of a pair is this neighbour, or a neighbour of it
    for v in editor.with_neighbour_count(candidates, len(neighbours)):
        have_same_neighbours = v != u and neighbours ^ editor.neighbours(v) <= {u, v}
        if (
            have_same_neighbours
            and _are_supplementary(editor, u, v)
            and editor.is_graph_like_at(u)
            and editor.is_graph_like_at(v)
        ):
            yield u, v


def remove_supplementary_pair(editor: Editor, u: int, v: int) -> Iterable[int]:
    a, b, joined = editor.phase(u), editor.phase(v), v in editor.neighbours(u)
    neighbours = editor.neighbours(u) - {v}
    if _differ_by_pi(editor, u, v):
        editor.multiply_by_one_plus(a + b + joined)
    else:
        editor.multiply_by_one_plus(b - a)
        editor.add_global_phase(a)
        editor.add_eighths(neighbours, 4)
    editor.scale(-2 * len(neighbours) - joined)
    editor.remove(u)
    editor.remove(v)
    return neighbours


supplementarity = Rule(
    "supplementarity", find_supplementary_pair, remove_supplementary_pair, _SUPPLEMENTARITY, _keeps_graph_like=True
)
