"""Steps 1 and 6 of the procedure: the simplification before any cut, and that of the two terms of each cut.

Partial simplification never pivots or complements, because the weights are read from the circuit's structure. By the
basic rules alone, each leg of a cut spider would get a state, which changes colour and then fuses. `fix` and
`small_parity_spider` go straight to the result, and leave the diagram graph-like. A *parity spider* has the phase j pi,
so that summing over it makes the parity of its neighbours j.

The procedure also needs the T-count of each term after full reduction, which `Pinned` finds for several cuts at once.
No phase here holds a symbol.
"""

from collections.abc import Iterable, Iterator, Sequence

from zxcut.algebra.phase import ZERO_PHASE, is_pauli
from zxcut.algebra.symbols import need_values
from zxcut.calculus import rules
from zxcut.calculus.diagram import Diagram, checked_copy, editor_of, scratch_copy
from zxcut.calculus.editing import Editor
from zxcut.calculus.rules.basic import keep_term
from zxcut.calculus.rules.rule import Match, Rule, boundaries_of, is_pauli_spider, is_spider
from zxcut.calculus.simplification import (
    RuleGroups,
    full_reduce_graph_like,
    full_reduce_unchecked,
    graph_like_rules,
    is_pauli_or_end,
    simplify,
    where,
)
from zxcut.calculus.validation import BOUNDARY, Z

_SCALARS = (rules.lone_spider, rules.spider_pair)


def fix(editor: Editor, spider: int, bit: int) -> list[int]:
    """Keep one of the two terms of a spider that meets no boundary. Returns its neighbours."""
    neighbours = list(editor.neighbours(spider))
    if bit:
        editor.add_global_phase(editor.phase(spider))
        editor.add_eighths(neighbours, 4)
    editor.scale(-len(neighbours))
    editor.remove(spider)
    return neighbours


def _find_parity_spider(editor: Editor, parity_spider: int) -> Iterator[Match]:
    """The match is (parity spider, the neighbour that it fixes), and then its other neighbour, if it has two."""
    if 0 < editor.neighbour_count(parity_spider) <= 2 and is_pauli(editor.phase(parity_spider)):
        # Moving the fewer edges keeps a long run of fusions from being quadratic.
        neighbours = sorted(editor.neighbours(parity_spider), key=editor.neighbour_count)
        has_wires = editor.inputs or editor.outputs
        if not has_wires or (
            is_spider(editor, parity_spider) and not _meets_boundary(editor, parity_spider, neighbours[0])
        ):
            yield parity_spider, *neighbours


def _meets_boundary(editor: Editor, *spiders: int) -> bool:
    return any(boundaries_of(editor, spider) for spider in spiders)


def _solve_parity_spider(editor: Editor, parity_spider: int, solved: int, kept: int | None = None) -> Iterable[int]:
    """With one leg, a parity spider makes its neighbour's bit j.

    With two, it makes one neighbour's bit j plus the other's.
    """
    bit = 1 if editor.phase(parity_spider) else 0
    editor.remove(parity_spider)
    if kept is None:
        editor.scale(1)
        return fix(editor, solved, bit)
    editor.add_phase(kept, -editor.phase(solved) if bit else editor.phase(solved))
    others = [other for other in editor.neighbours(solved) if other != kept]
    if len(others) < editor.neighbour_count(solved):  # an edge between the two becomes a loop
        editor.add_eighths([kept], 4)
    editor.scale(editor.toggle_edges(kept, others))
    return [kept, *fix(editor, solved, bit)]


# For a diagram that is graph-like everywhere.
small_parity_spider = Rule("small_hub", _find_parity_spider, _solve_parity_spider, _keeps_graph_like=True)


def _has_few_legs(editor: Editor, vertex: int) -> bool:
    return editor.neighbour_count(vertex) <= 2 and is_pauli_or_end(editor, vertex)


def _is_interior(editor: Editor, spider: int, *_: int) -> bool:
    return not boundaries_of(editor, spider)


def _keeps_parity_spiders_apart(editor: Editor, spider: int) -> bool:
    return all(
        is_pauli_spider(editor, other) and editor.neighbour_count(other) > 2 for other in editor.neighbours(spider)
    )


# A pi spider that is pushed ends in a neighbour's phase, or at a boundary, where it stays.
_PUSH_PI = rules.pi_commutation._where(_is_interior)
_SAFE_IDENTITY = rules.identity_removal._where(lambda editor, spider: not _keeps_parity_spiders_apart(editor, spider))
_BEFORE_CUTS: RuleGroups = (graph_like_rules, where(_has_few_legs, *_SCALARS, _SAFE_IDENTITY, _PUSH_PI))
# For the parity spiders that `small_parity_spider` leaves.
_BESIDE_A_BOUNDARY = (rules.identity_removal, _PUSH_PI, rules.state_copy)
_AFTER_A_CUT: RuleGroups = (
    graph_like_rules,
    where(_has_few_legs, rules.lone_spider, small_parity_spider, rules.spider_pair, *_BESIDE_A_BOUNDARY),
)


def partly_simplified(diagram: Diagram) -> Diagram:
    """A graph-like copy, in which the control of every CNOT is still there to be weighed."""
    copy = checked_copy(diagram)
    need_values(copy.symbols, "the tiered procedure")
    simplify(copy, _BEFORE_CUTS)
    return copy


def cut_and_tidy(partial: Diagram, spider: int, bit: int) -> Diagram:
    """Step 6, for one of the two terms. It has rules that step 1 left out, so all spiders of few legs are looked at."""
    term = scratch_copy(partial)
    editor = editor_of(term)
    if boundaries_of(editor, spider):
        simplify(term, (graph_like_rules,), keep_term(editor, spider, bit))
    else:
        fix(editor, spider, bit)
    simplify(term, _AFTER_A_CUT, editor.with_few_neighbours(2), level=1)
    return term


class Pinned:
    """The fully reduced terms of a few cuts of one diagram, from one reduction of all that those cuts do not touch.

    Each of the Z `spiders` that may be cut is given an open wire, which no rule can remove. After reduction, a state on
    that wire gives a term of the cut, and the state |+> undoes the wire. Only what lies near those wires is then left
    to reduce. The graph-like diagram that is given is left as it is.
    """

    def __init__(self, diagram: Diagram, spiders: Sequence[int]) -> None:
        self._reduced = reduced = scratch_copy(diagram)
        self._wire_of = {
            spider: editor_of(reduced).add_vertex(BOUNDARY, ZERO_PHASE, [(spider, False)]) for spider in spiders
        }
        reduced.outputs += self._wire_of.values()
        full_reduce_graph_like(reduced)

    def term(self, spider: int, bit: int) -> Diagram:
        """The reduced term in which one of the spiders has this bit."""
        term, changed = scratch_copy(self._reduced), set[int]()
        editor = editor_of(term)
        del term.outputs[-len(self._wire_of) :]
        for wire in self._wire_of.values():
            editor.set_kind(wire, Z)
            changed.update([wire, *editor.neighbours(wire)])
        # Behind a Hadamard, a spider with one leg and the phase bit * pi is sqrt(2) |bit>.
        editor.swap_edge_types(self._wire_of[spider])
        editor.add_eighths([self._wire_of[spider]], 4 * bit)
        editor.scale(-1)
        full_reduce_unchecked(term, changed)
        return term
