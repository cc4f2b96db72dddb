"""Steps 1 and 6 of the procedure: the simplification before any cut, and that of the two terms of each cut.

Partial simplification never pivots or complements, because the weights are read from the circuit's structure. A *parity
spider* has the phase j pi, so that summing over it makes the parity of its neighbours j.

The procedure also needs the T-count of each term after full reduction, which `Pinned` finds for several cuts at once.
No phase here holds a symbol.
"""

from collections.abc import Sequence

from zxcut.algebra.phase import PI, ZERO_PHASE
from zxcut.algebra.scalar import ONE, Scalar
from zxcut.algebra.symbols import need_values
from zxcut.calculus.adjacency_matrix import fast_copy
from zxcut.calculus.diagram import Diagram, checked_copy, editor_of
from zxcut.calculus.driver import run
from zxcut.calculus.editing import Editor
from zxcut.calculus.rules.basic import identity_removal, pi_commutation
from zxcut.calculus.rules.editor_rule import boundaries_of, is_spider
from zxcut.calculus.rules.graph_like import fix_bit
from zxcut.calculus.simplification import GRAPH_LIKE, IDENTITIES_AND_STATES, SCALARS, reduce_graph_like
from zxcut.calculus.validation import BOUNDARY, Z


def _keeps_parity_spiders_apart(editor: Editor, spider: int) -> bool:
    return all(editor.is_pauli(other) and editor.neighbour_count(other) > 2 for other in editor.neighbours(spider))


_BEFORE_CUTS = (
    *GRAPH_LIKE,
    *SCALARS,
    identity_removal.where(lambda editor, spider: not _keeps_parity_spiders_apart(editor, spider)),
    # A pi spider that is pushed ends in a neighbour's phase, or at a boundary, where it stays.
    pi_commutation.where(lambda editor, gate, _: not boundaries_of(editor, gate)),
)
_AFTER_A_CUT = (*IDENTITIES_AND_STATES, *SCALARS)


def partly_simplified(diagram: Diagram) -> Diagram:
    """A graph-like copy, in which the control of every CNOT is still there to be weighed."""
    copy = checked_copy(diagram)
    need_values(copy.symbols, "the tiered procedure")
    run(editor_of(copy), GRAPH_LIKE)
    run(editor_of(copy), _BEFORE_CUTS, by_priority=True)  # its conditions hold only of a graph-like diagram
    return copy


def partial_editor(diagram: Diagram) -> Editor:
    """`partly_simplified`, in the fast storage."""
    return fast_copy(editor_of(partly_simplified(diagram)))


def components_of(closed: Editor) -> tuple[Scalar, list[Editor]]:
    """The scalar of a closed diagram, which it takes over, and its connected components with the scalar 1."""
    scalar, closed.scalar = closed.scalar, ONE
    components: list[Editor] = []
    left = closed.vertex_set()
    while left:
        reached = frontier = closed.only(closed.last(left))
        while frontier:
            around = closed.union(map(closed.neighbourhood, closed.members(frontier)))
            reached, frontier = reached | around, around ^ (around & reached)
        left ^= reached
        components.append(closed.part(reached) if left or components else closed)
    return scalar, components


def cut_and_tidy(partial: Editor, spider: int, bit: int) -> Editor:
    """Step 6, for one of the two terms. It has rules that step 1 left out, so the whole diagram is looked at."""
    term = partial.copy()
    fix_bit(term, spider, bit)
    run(term, _AFTER_A_CUT)
    return term


class Pinned:
    """The fully reduced terms of a few cuts of one diagram, from one reduction of all that those cuts do not touch.

    Each of the Z `spiders` that may be cut is given an open wire, which no rule can remove. After reduction, a state on
    that wire gives a term of the cut, and the state |+> undoes the wire. Only what lies near those wires is then left
    to reduce. The graph-like diagram that is given is left as it is.
    """

    def __init__(self, partial: Editor, spiders: Sequence[int]) -> None:
        self._reduced = reduced = partial.copy()
        self._wire_of = {spider: reduced.add_vertex(BOUNDARY, ZERO_PHASE, [(spider, False)]) for spider in spiders}
        reduced.outputs += self._wire_of.values()
        reduce_graph_like(reduced)

    def term(self, spider: int, bit: int) -> Editor:
        """The reduced term in which one of the spiders has this bit."""
        term, changed = self._reduced.copy(), []
        del term.outputs[-len(self._wire_of) :]
        for own, wire in self._wire_of.items():
            ((end, hadamard),) = term.legs(wire)
            term.remove(wire)
            # A spider with one leg is sqrt(2) |+>, and behind a Hadamard, with the phase bit * pi, it is sqrt(2) |bit>.
            phase, hadamard = PI if own == spider and bit else ZERO_PHASE, hadamard != (own == spider)
            if hadamard or not is_spider(term, end):
                changed.append(term.add_vertex(Z, phase, [(end, hadamard)]))
            else:
                term.add_phase(end, phase)
            changed.append(end)
        term.scale(-1)
        reduce_graph_like(term, term.set_of(changed))
        return term
