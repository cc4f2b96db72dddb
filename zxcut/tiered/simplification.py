"""What a cut and the tidying after it come to, on a graph-like diagram.

By the rules alone, each leg of a fixed spider gets a state, which changes colour and then fuses. These rewrites go
straight to the result, and leave the diagram graph-like. A *parity spider* is a spider of phase j pi: summing over it
makes the parity of its neighbours j. No phase here holds a symbol.

Steps 1 and 6 of the procedure: simplification that keeps a circuit's structure. It never pivots or complements.

The fully reduced terms of a few cuts of one diagram, from one reduction of all that those cuts do not touch.

Each spider that may be cut is given an open wire, which no rule can remove. After reduction, a state on that wire is a
term of the cut, and the state |+> undoes the wire. Only what lies near those wires is then left to reduce.
"""

from collections.abc import Iterable, Iterator, Sequence

from zxcut.algebra.phase import ZERO_PHASE, is_pauli
from zxcut.algebra.symbols import need_values
from zxcut.calculus import rules
from zxcut.calculus.diagram import Diagram, checked_copy, scratch_copy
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


def fix(diagram: Diagram, spider: int, bit: int) -> list[int]:
    """Keep one of the two terms of a spider that meets no boundary. Returns its neighbours."""
    neighbours = list(diagram._neighbours(spider))
    if bit:
        diagram._rotate(diagram.phase(spider))
        diagram._add_eighths(neighbours, 4)
    diagram._scale(-len(neighbours))
    diagram._remove(spider)
    return neighbours


def _find_parity_spider(diagram: Diagram, parity_spider: int) -> Iterator[Match]:
    """The match is (parity spider, the neighbour that it fixes), and then its other neighbour, if it has two."""
    if 0 < diagram._neighbour_count(parity_spider) <= 2 and is_pauli(diagram.phase(parity_spider)):
        # Moving the fewer edges keeps a long run of fusions from being quadratic.
        neighbours = sorted(diagram._neighbours(parity_spider), key=diagram._neighbour_count)
        has_wires = diagram.inputs or diagram.outputs
        if not has_wires or (
            is_spider(diagram, parity_spider) and not _meets_boundary(diagram, parity_spider, neighbours[0])
        ):
            yield parity_spider, *neighbours


def _meets_boundary(diagram: Diagram, *spiders: int) -> bool:
    return any(boundaries_of(diagram, spider) for spider in spiders)


def _solve_parity_spider(diagram: Diagram, parity_spider: int, solved: int, kept: int | None = None) -> Iterable[int]:
    """With one leg, a parity spider makes its neighbour's bit j.

    With two, it makes one neighbour's bit j plus the other's.
    """
    bit = 1 if diagram.phase(parity_spider) else 0
    diagram._remove(parity_spider)
    if kept is None:
        diagram._scale(1)
        return fix(diagram, solved, bit)
    diagram.add_phase(kept, -diagram.phase(solved) if bit else diagram.phase(solved))
    others = [other for other in diagram._neighbours(solved) if other != kept]
    if len(others) < diagram._neighbour_count(solved):  # an edge between the two becomes a loop
        diagram._add_eighths([kept], 4)
    diagram._scale(diagram._toggle_edges(kept, others))
    return [kept, *fix(diagram, solved, bit)]


# For a diagram that is graph-like everywhere.
small_parity_spider = Rule("small_hub", _find_parity_spider, _solve_parity_spider, _keeps_graph_like=True)


def _has_few_legs(diagram: Diagram, vertex: int) -> bool:
    return diagram._neighbour_count(vertex) <= 2 and is_pauli_or_end(diagram, vertex)


def _is_interior(diagram: Diagram, spider: int, *_: int) -> bool:
    return not boundaries_of(diagram, spider)


def _keeps_parity_spiders_apart(diagram: Diagram, spider: int) -> bool:
    return all(
        is_pauli_spider(diagram, other) and diagram._neighbour_count(other) > 2 for other in diagram._neighbours(spider)
    )


# A pi spider that is pushed ends in a neighbour's phase, or at a boundary, where it stays.
_PUSH_PI = rules.pi_commutation._where(_is_interior)
_SAFE_IDENTITY = rules.identity_removal._where(lambda diagram, spider: not _keeps_parity_spiders_apart(diagram, spider))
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
    if boundaries_of(term, spider):
        simplify(term, (graph_like_rules,), keep_term(term, spider, bit))
    else:
        fix(term, spider, bit)
    simplify(term, _AFTER_A_CUT, term._with_few_neighbours(2), level=1)
    return term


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
