"""Counts of terms that are not made: the estimate of the paper's Appendix C, and the optimum by brute force."""

import random
from dataclasses import dataclass

from zxcut.algebra.decompositions import BSS_ALPHA
from zxcut.algebra.gf2 import echelon, mask_of, ones
from zxcut.calculus.adjacency_matrix import fast_copy
from zxcut.calculus.diagram import Diagram, checked_copy, editor_of
from zxcut.calculus.driver import run
from zxcut.calculus.simplification import FULL_REDUCE, reduce_in_place
from zxcut.calculus.validation import Z
from zxcut.limits import check_limit
from zxcut.tiered.parametric import ParametricDiagram
from zxcut.tiered.procedure import FEW_T_GATES

_BRANCHES_TRIED = 3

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
    parametric, rng = ParametricDiagram(diagram), random.Random(0)
    reduce_in_place(whole := parametric._branch(0))
    start = left = whole.t_count()
    while left > FEW_T_GATES and (spider := parametric._next_cut()) is not None:
        parametric.cut(spider)
        parametric.simplify()
        left = _reduced_t_count(parametric, rng)
    return Estimate(start, parametric.num_parameters, left)


def _reduced_t_count(parametric: ParametricDiagram, rng: random.Random) -> int:
    """The largest of a few branches, since one may be lucky.

    After many cuts, nearly every branch is zero. Such a branch differs from the others only in multiples of pi, so its
    graph still tells what they have left, as long as its reduction is not ended by the zero.
    """
    counts = []
    for number in {rng.getrandbits(parametric.num_parameters) for _ in range(_BRANCHES_TRIED)}:
        run(branch := fast_copy(editor_of(parametric._branch(number))), FULL_REDUCE)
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
    start = ParametricDiagram(diagram)
    candidates = z_spiders(diagram, start)
    check_limit(len(candidates), MAX_SPIDERS, "Z spiders for a brute-force search")
    places = {spider: place for place, spider in enumerate(candidates)}
    # A parity spider whose neighbours are all cut is left legless, and so removes a parameter.
    parity_spiders = [
        (
            mask_of(places[neighbour] for neighbour in neighbours),
            1 << places[parity_spider] if parity_spider in places else 0,
        )
        for parity_spider, neighbours in start._parity_spiders().items()
        if all(neighbour in places for neighbour in neighbours)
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


def z_spiders(diagram: Diagram, fused: ParametricDiagram) -> list[int]:
    """The spiders of the partly simplified diagram that were Z spiders of the original."""
    original = checked_copy(diagram)
    return [spider for spider in fused._phases if spider in original.graph and original.kind(spider) == Z]


def _better(start: ParametricDiagram, spiders: tuple[int, ...], best: Optimum) -> Optimum:
    """The score of cutting these spiders, or `best` as soon as that is seen to be no worse."""
    parametric = start._copy()
    for spider in spiders:
        parametric.cut(spider)
    parametric.correct_cut_order()
    found = Optimum(spiders, parametric.num_parameters, 0)
    for branch in parametric.terms():
        reduce_in_place(branch)
        found = Optimum(spiders, found.cuts, max(found.t_count, branch.t_count()))
        if found.terms >= best.terms:
            return best
    return found
