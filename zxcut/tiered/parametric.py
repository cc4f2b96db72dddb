"""The appendices' way with cuts: choosing them all on one graph, and the public `ParametricDiagram`."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import combinations

from zxcut import costs
from zxcut.calculus.adjacency_matrix import fast_copy
from zxcut.calculus.diagram import Diagram, diagram_of, editor_of
from zxcut.calculus.editing import Editor
from zxcut.calculus.simplification import reduce_graph_like
from zxcut.errors import ZxcutError, quoted
from zxcut.tiered.parametric_graph import ParametricGraph
from zxcut.tiered.procedure import THRESHOLD, best_by_tier, tier_weights
from zxcut.tiered.simplification import partly_simplified


class ParametricDiagram:
    """One graph for all the branches of some cuts: each cut is a Boolean parameter in the phases.

    Parameters
    ----------
    diagram : Diagram
        It is left as it is. The graph starts as the partly simplified copy that `weights` gives, with the same numbers
        on its spiders.

    Raises
    ------
    ZxcutError
        If the diagram is not valid. The message names the vertex or edge at fault.

    Examples
    --------
    >>> parametric = zxcut.tiered.ParametricDiagram(zxcut.Circuit(1).add("t", 0).to_diagram())
    >>> parametric.num_parameters
    0
    """

    def __init__(self, diagram: Diagram) -> None:
        self._source = partly_simplified(diagram)
        self._graph = ParametricGraph(fast_copy(editor_of(self._source)))

    @property
    def num_parameters(self) -> int:
        """The number of cuts that are still independent. There are 2 to this power terms."""
        return self._graph.cuts

    def cut(self, spider: int) -> None:
        """Cut a spider, which adds a parameter.

        Parameters
        ----------
        spider : int
            A spider that is still in the graph.

        Raises
        ------
        ZxcutError
            If there is no such spider.

        Examples
        --------
        >>> parametric = zxcut.tiered.ParametricDiagram(zxcut.Circuit(1).add("t", 0).to_diagram())
        >>> parametric.cut(1)
        >>> parametric.num_parameters
        1
        """
        graph = self._graph
        named = [own for own in graph.editor.spiders() if graph.editor.name(own) == spider]
        if not named or graph.editor.only(named[0]) & graph.parameters:
            raise ZxcutError(f"there is no spider {quoted(spider)}; those of weights(diagram).diagram can be cut")
        graph.cut(named[0])

    def correct_cut_order(self) -> None:
        """Remove the parameters that other cuts have fixed.

        A legless spider with the phase p pi is 2 where the parity p is 0, and otherwise 0. So each removes a parameter
        of p, as if the cuts had been made in the best order.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> diagram.connect(diagram.add_z(0.25), diagram.add_x())
        >>> diagram.connect(0, diagram.add_output())
        >>> parametric = zxcut.tiered.ParametricDiagram(diagram)
        >>> parametric.cut(0)
        >>> parametric.correct_cut_order()
        >>> parametric.num_parameters
        0
        """
        self._graph.simplify(most_legs=0)

    def simplify(self) -> None:
        """Copy states and push pi spiders wherever that holds for every branch, and correct the cut order.

        Examples
        --------
        >>> parametric = zxcut.tiered.ParametricDiagram(zxcut.Circuit(1).add("t", 0).to_diagram())
        >>> parametric.cut(1)
        >>> parametric.simplify()
        >>> [term.t_count() for term in parametric.terms()]
        [0, 0]
        """
        self._graph.simplify()

    def terms(self) -> Iterator[Diagram]:
        """Give the diagram at each setting of the parameters.

        Yields
        ------
        Diagram
            2^num_parameters new diagrams, which sum to the original.

        Examples
        --------
        >>> parametric = zxcut.tiered.ParametricDiagram(zxcut.Circuit(1).add("t", 0).to_diagram())
        >>> parametric.cut(1)
        >>> [zxcut.amplitude(term, "1", initial="1").value.decimal(3) for term in parametric.terms()]
        ['0', '0.707 + 0.707i']
        """
        return (diagram_of(branch, self._source) for branch in self._graph.copy().branches())


def _parity_legs(graph: ParametricGraph) -> list[list[int]]:
    return [graph.editor.members(graph.summed_neighbours(spider)) for spider in graph.parity_spiders()]


def tiered_cuts(partial: Editor) -> Iterator[ParametricGraph]:
    """The graph before any cut, and after each of the cuts that the tiered weights choose. Each is a new copy."""
    graph = ParametricGraph(partial.copy())
    yield graph.copy()
    while True:
        t_spiders = graph.non_clifford_spiders()
        if not (groups := best_by_tier(tier_weights(_parity_legs(graph), t_spiders), t_spiders)):
            return
        graph.cut(groups[0][0])
        graph.simplify()
        yield graph.copy()


def fully_cut(partial: Editor, cost_of: Callable[[ParametricGraph], float]) -> ParametricGraph:
    """A graph of a closed diagram, with as few cuts as can be found that leave every branch a stabiliser diagram.

    The paper makes its cuts and then reduces. Reducing first, and weighing what is left, mostly takes fewer. So that
    comes first, and the paper's cuts are tried before it, one more each time, while that is cheap beside the sum.
    """

    def starts() -> Iterator[ParametricGraph]:
        graphs = tiered_cuts(partial)
        yield next(graphs)
        reduce_graph_like(reduced := partial.copy())  # supplementarity is among its rules, and not among a graph's
        yield ParametricGraph(reduced)
        yield from graphs

    best, least, spent = None, math.inf, 0.0
    for graph in starts():
        spent += _finish(graph)
        if best is None or graph.cuts < best.cuts:
            best, least = graph, cost_of(graph)
        if spent > min(least * costs.SEARCH_SHARE_IF_SHORT, costs.SEARCH_FOR_CUTS):
            break
    assert best is not None
    return best


def _finish(graph: ParametricGraph) -> float:
    """Reduce and cut in turn, until no spider is left that is not Clifford. Returns the operations of that."""
    graph.reduce()
    operations = 0.0
    while t_spiders := graph.non_clifford_spiders():
        operations += costs.parametric_cut(len(t_spiders))
        _cut_the_best(graph, t_spiders)
        graph.reduce()
    graph.change_parameters()
    graph.reduce()
    return operations


def _cut_the_best(graph: ParametricGraph, t_spiders: set[int]) -> None:
    """Cut the spider that the weights choose, or else the parity of two T spiders, whichever removes more.

    Two T spiders fuse once their parity is cut. If a parity spider has just one or two more, those go too.
    """
    legs = _parity_legs(graph)
    tiers, t_like = tier_weights(legs, t_spiders), set(filter(graph.is_t_like, t_spiders))
    spider, weight = min(t_spiders), 1.0
    if groups := best_by_tier(tiers, t_spiders):
        spider = groups[0][0]
        weight = float(max(tier.get(spider, 0) for tier in tiers)) + (spider in t_spiders)
    gains: Counter[tuple[int, int]] = Counter()
    for own in legs:
        if len(own) <= 4 and t_like.issuperset(own):
            gains.update(dict.fromkeys(combinations(own, 2), len(own) - 2))
    if not gains:  # then the pair that brings a parity spider nearest to that
        groups = [*([own for own in each if own in t_like] for each in sorted(legs, key=len)), sorted(t_like)]
        gains.update(next(({(own[0], own[1]): 0} for own in groups if len(own) > 1), {}))
    for pair, gain in gains.most_common(1):
        if THRESHOLD + gain > weight or weight <= THRESHOLD:
            graph.cut_parity(graph.editor.set_of(pair))
            return
    graph.cut(spider)
