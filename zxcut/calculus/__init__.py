"""The ZX calculus: diagrams, rewrite rules, simplification and stabiliser decomposition.

A `Diagram` is a networkx multigraph of Z and X spiders, with a scalar that every rewrite keeps. Start at `diagram`. Its
public methods check their arguments; the rules use the unchecked `Editor` of `editing`, once `validation` has accepted
the graph. `rules` has each rewrite rule, `simplification` applies them until none matches, and `decomposition` writes a
diagram with T spiders as a sum of stabiliser diagrams.

`oracle` contracts a small diagram densely, from the definition of a spider, and everything else is tested against it.
This package never calls the engine, so each is an independent check on the other.

May import: `algebra`, `drawing`, `execution`.
"""

from zxcut.calculus.decomposition import decompose, stabiliser_terms
from zxcut.calculus.simplification import clifford_simplify, full_reduce, reduce_to_scalar, to_graph_like

__all__ = [
    "clifford_simplify",
    "decompose",
    "full_reduce",
    "reduce_to_scalar",
    "stabiliser_terms",
    "to_graph_like",
]
