"""Counts of terms that are not made: the estimate of the paper's Appendix C, and the optimum by brute force."""

import random
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cache

from zxcut import costs
from zxcut.algebra.decompositions import BSS_ALPHA
from zxcut.algebra.gf2 import echelon, mask_of, ones
from zxcut.calculus.diagram import Diagram, checked_copy
from zxcut.calculus.driver import run
from zxcut.calculus.editing import Editor
from zxcut.calculus.simplification import FULL_REDUCE, reduce_graph_like
from zxcut.calculus.validation import Z
from zxcut.execution.job import CostEstimate
from zxcut.limits import check_limit
from zxcut.tiered.parametric import tiered_cuts
from zxcut.tiered.parametric_graph import ParametricGraph
from zxcut.tiered.procedure import FEW_T_GATES
from zxcut.tiered.simplification import partial_editor

_BRANCHES_TRIED = 3
# The procedure ends zero branches early, and chooses in each branch afresh, so it doubles its terms less often than the
# blind estimate does. These are fitted to runs at T-counts from 17 to 123, for a cut and for a T gate left to BSS.
_DOUBLINGS_PER_CUT, _DOUBLINGS_PER_T_GATE = 0.6, 0.43

MAX_SPIDERS = 20


@dataclass(frozen=True)
class Estimate:
    """The predicted size of a decomposition, as `estimate` returns it.

    Numbers of terms are given as logarithms to base 2, since they can pass a float's range.

    Attributes
    ----------
    t_count : int
        The T-count at the start, after full reduction.
    cuts : int
        The cuts that the procedure makes, once their order is corrected.
    t_count_left : int
        The T-count that they leave for BSS.

    Examples
    --------
    >>> zxcut.tiered.estimate(zxcut.Circuit(1).add("t", 0).to_diagram())
    Estimate(t_count=1, cuts=0, t_count_left=1)
    """

    t_count: int
    cuts: int
    t_count_left: int

    @property
    def log2_terms(self) -> float:
        """The procedure: two terms for each cut, and BSS on what is left."""
        return self.cuts + BSS_ALPHA * self.t_count_left

    @property
    def log2_bss_terms(self) -> float:
        """The bound for BSS alone."""
        return BSS_ALPHA * self.t_count


def estimate(diagram: Diagram) -> Estimate:
    """Predict the procedure's number of terms, by following it on one parametric graph, in polynomial time.

    That misses what simplifies in some branches only, so the estimate is usually too high.

    Parameters
    ----------
    diagram : Diagram
        It is left as it is, and may have open wires.

    Returns
    -------
    Estimate
        The counts, for the procedure and for BSS alone.

    Raises
    ------
    ZxcutError
        If the diagram is not valid. The message names the vertex or edge at fault.

    Examples
    --------
    >>> circuit = zxcut.Circuit(3)
    >>> for target in (1, 2):
    ...     _ = circuit.add("t", target).add("cx", 0, target).add("t", target)
    >>> diagram = circuit.to_diagram()
    >>> zxcut.tiered.estimate(diagram).log2_terms
    1.0
    """
    return blind_estimate(partial_editor(diagram))


def blind_estimate(partial: Editor) -> Estimate:
    """The cuts end where few T gates are left. Each cut leaves fewer, so that is found by bisection."""
    reduce_graph_like(whole := partial.copy())
    if (start := whole.t_count()) <= FEW_T_GATES:
        return Estimate(start, 0, start)
    graphs = list(tiered_cuts(partial))
    left_after = cache(lambda cuts: _reduced_t_count(graphs[cuts]) if cuts else start)
    end = len(graphs) - 1
    if left_after(end) <= FEW_T_GATES:
        end = bisect_left(range(end), True, key=lambda cuts: left_after(cuts) <= FEW_T_GATES)
    return Estimate(start, graphs[end].cuts, left_after(end))


def predicted_cost(partial: Editor) -> CostEstimate:
    """That of strategy `tiered`, from the blind estimate."""
    blind = blind_estimate(partial)
    branches = costs.power_of_two(_DOUBLINGS_PER_CUT * blind.cuts)
    terms = costs.power_of_two(_DOUBLINGS_PER_CUT * blind.cuts + _DOUBLINGS_PER_T_GATE * blind.t_count_left)
    return CostEstimate((branches - 1) * costs.tiered_cut(blind.t_count) + terms * costs.BSS_TERM, terms)


def _reduced_t_count(graph: ParametricGraph) -> int:
    """The largest of a few branches, since one may be lucky.

    After many cuts, nearly every branch is zero. Such a branch differs from the others only in multiples of pi, so its
    graph still tells what they have left, as long as its reduction is not ended by the zero.
    """
    rng, counts = random.Random(0), []
    for setting in {rng.getrandbits(graph.cuts) for _ in range(_BRANCHES_TRIED)}:
        run(branch := graph.branch(setting), FULL_REDUCE)
        counts.append(branch.t_count())
    return max(counts)


@dataclass(frozen=True)
class Optimum:
    """The best set of cuts, as `optimum` returns it.

    Attributes
    ----------
    spiders : tuple of int
        The spiders to cut, as `weights(diagram).diagram` numbers them.
    cuts : int
        The number of cuts that those make, once their order is corrected.
    t_count : int
        What is left in the worst branch, after full reduction.

    Examples
    --------
    >>> zxcut.tiered.optimum(zxcut.Circuit(1).add("t", 0).to_diagram())
    Optimum(spiders=(), cuts=0, t_count=1)
    """

    spiders: tuple[int, ...]
    cuts: int
    t_count: int

    @property
    def terms(self) -> float:
        """The paper's score: 2^cuts * 7^(t_count / 6)."""
        return float(2 ** (self.cuts + BSS_ALPHA * self.t_count))


def optimum(diagram: Diagram) -> Optimum:
    """Find the set of Z spiders whose cuts give the lowest score, by trying them all.

    Parameters
    ----------
    diagram : Diagram
        It is left as it is, and may have open wires.

    Returns
    -------
    Optimum
        The set, and its score.

    Raises
    ------
    ZxcutError
        If the diagram is not valid. The message names the vertex or edge at fault.
    LimitError
        If over 20 Z spiders are left after fusion.

    Examples
    --------
    >>> circuit = zxcut.Circuit(3)
    >>> for target in (1, 2):
    ...     _ = circuit.add("t", target).add("cx", 0, target).add("t", target)
    >>> diagram = circuit.to_diagram()
    >>> zxcut.tiered.optimum(diagram).terms
    2.0
    """
    start = ParametricGraph(partial_editor(diagram))
    candidates = z_spiders(diagram, start.editor)
    check_limit(len(candidates), MAX_SPIDERS, "Z spiders for a brute-force search")
    places = {spider: place for place, spider in enumerate(candidates)}
    # A parity spider whose neighbours are all cut is left legless, and so removes a parameter.
    parity_spiders = [
        (
            mask_of(places[neighbour] for neighbour in start.editor.neighbours(parity_spider)),
            1 << places[parity_spider] if parity_spider in places else 0,
        )
        for parity_spider in start.parity_spiders()
        if all(neighbour in places for neighbour in start.editor.neighbours(parity_spider))
    ]
    by_cuts: dict[int, list[int]] = {}
    for chosen in range(1 << len(candidates)):
        constraints = [
            neighbours for neighbours, itself in parity_spiders if not neighbours & ~chosen and not itself & chosen
        ]
        by_cuts.setdefault(chosen.bit_count() - len(echelon(constraints)), []).append(chosen)
    best = Optimum((), 0, 2 * MAX_SPIDERS + diagram.t_count())  # worse than making no cut, which is tried first
    for cuts, sets in sorted(by_cuts.items()):
        for chosen in sets:
            if 2**cuts >= best.terms:
                return best
            best = _better(start, tuple(candidates[place] for place in reversed(ones(chosen))), best)
    return best


def z_spiders(diagram: Diagram, partial: Editor) -> list[int]:
    """The spiders of the partly simplified diagram that were Z spiders of the original."""
    original = checked_copy(diagram)
    names = {spider: partial.name(spider) for spider in partial.spiders()}
    return [spider for spider, name in names.items() if name in original.graph and original.kind(name) == Z]


def _better(start: ParametricGraph, spiders: tuple[int, ...], best: Optimum) -> Optimum:
    """The score of cutting these spiders, or `best` as soon as that is seen to be no worse."""
    graph = start.copy()
    for spider in spiders:
        graph.cut(spider)
    graph.simplify(most_legs=0)
    found = Optimum(tuple(map(graph.editor.name, spiders)), graph.cuts, 0)
    for branch in graph.branches():
        reduce_graph_like(branch)
        found = replace(found, t_count=max(found.t_count, branch.t_count()))
        if found.terms >= best.terms:
            return best
    return found
