"""Steps 1 and 6 of the procedure: simplification that keeps a circuit's structure. It never pivots or complements."""

from zxcut.algebra.symbols import need_values
from zxcut.calculus import rules
from zxcut.calculus.diagram import Diagram, checked_copy, scratch_copy
from zxcut.calculus.rules.cutting import keep_term
from zxcut.calculus.rules.patterns import boundaries_of, is_pauli_spider
from zxcut.calculus.simplification import RuleGroups, graph_like_rules, is_pauli_or_end, simplify, where
from zxcut.tiered.shortcuts import fix, small_hub


def _has_few_legs(diagram: Diagram, vertex: int) -> bool:
    return diagram._neighbour_count(vertex) <= 2 and is_pauli_or_end(diagram, vertex)


def _is_interior(diagram: Diagram, spider: int, *_: int) -> bool:
    return not boundaries_of(diagram, spider)


def _keeps_hubs_apart(diagram: Diagram, spider: int) -> bool:
    return all(
        is_pauli_spider(diagram, other) and diagram._neighbour_count(other) > 2 for other in diagram._neighbours(spider)
    )


# A pi spider that is pushed ends in a neighbour's phase, or at a boundary, where it stays.
_PUSH_PI = rules.pi_commutation._where(_is_interior)
_SCALARS = (rules.lone_spider, rules.spider_pair)
_SAFE_IDENTITY = rules.identity_removal._where(lambda diagram, spider: not _keeps_hubs_apart(diagram, spider))
_BEFORE_CUTS: RuleGroups = (graph_like_rules, where(_has_few_legs, *_SCALARS, _SAFE_IDENTITY, _PUSH_PI))
# For the hubs that `small_hub` leaves.
_BESIDE_A_BOUNDARY = (rules.identity_removal, _PUSH_PI, rules.state_copy)
_AFTER_A_CUT: RuleGroups = (
    graph_like_rules,
    where(_has_few_legs, rules.lone_spider, small_hub, rules.spider_pair, *_BESIDE_A_BOUNDARY),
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
