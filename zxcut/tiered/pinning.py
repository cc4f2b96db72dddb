"""The fully reduced terms of a few cuts of one diagram, from one reduction of all that those cuts do not touch.

Each spider that may be cut is given an open wire, which no rule can remove. After reduction, a state on that wire is a
term of the cut, and the state |+> undoes the wire. Only what lies near those wires is then left to reduce.
"""

from collections.abc import Sequence

from zxcut.algebra.phase import ZERO_PHASE
from zxcut.calculus.diagram import Diagram, scratch_copy
from zxcut.calculus.simplification import full_reduce_graph_like, full_reduce_unchecked
from zxcut.calculus.validation import BOUNDARY, Z


class Pinned:
    """Of some Z `spiders` of a graph-like diagram, which is left as it is."""

    def __init__(self, diagram: Diagram, spiders: Sequence[int]) -> None:
        self._reduced = reduced = scratch_copy(diagram)
        self._wire_of = {spider: reduced._add(BOUNDARY, ZERO_PHASE, [(spider, False)]) for spider in spiders}
        reduced.outputs += self._wire_of.values()
        full_reduce_graph_like(reduced)

    def term(self, spider: int, bit: int) -> Diagram:
        """The reduced term in which one of the spiders has this bit."""
        term, changed = scratch_copy(self._reduced), set[int]()
        del term.outputs[-len(self._wire_of) :]
        for wire in self._wire_of.values():
            term._set_kind(wire, Z)
            changed.update([wire, *term._neighbours(wire)])
        # Behind a Hadamard, a spider with one leg and the phase bit * pi is sqrt(2) |bit>.
        term._swap_edge_types(self._wire_of[spider])
        term._add_eighths([self._wire_of[spider]], 4 * bit)
        term._scale(-1)
        full_reduce_unchecked(term, changed)
        return term
