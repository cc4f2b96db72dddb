"""The ZX calculus: diagrams, rewrite rules, simplification and stabiliser decomposition.

A `Diagram` is a networkx multigraph of Z and X spiders, with a scalar that every rewrite keeps. Start at `diagram`. Its
public methods check their arguments. Once `validation` has accepted the graph, our rules use the unchecked `Editor` of
`editing`, which has two storages: the `multigraph` itself, and for graph-like diagrams an `adjacency_matrix`.

`rules` has each rewrite rule, `driver` applies any list of them until none matches, and `simplification` has our own
lists. `decomposition` writes a diagram with T spiders as a sum of stabiliser diagrams. `flows` and `webs` read
the structure of a diagram, by linear algebra over GF(2).

`oracle` contracts a small diagram densely, from the definition of a spider, and everything else is tested against it.
This package never calls the engine, so each is an independent check on the other.

May import: `algebra`, `drawing`, `execution`.
"""

from zxcut.calculus.decomposition import decompose, stabiliser_terms
from zxcut.calculus.driver import replay, simplify
from zxcut.calculus.flows import Flow, flow
from zxcut.calculus.simplification import clifford_simplify, full_reduce, reduce_to_scalar, to_graph_like
from zxcut.calculus.webs import PauliWeb, pauli_webs

__all__ = [
    "Flow",
    "PauliWeb",
    "clifford_simplify",
    "decompose",
    "flow",
    "full_reduce",
    "pauli_webs",
    "reduce_to_scalar",
    "replay",
    "simplify",
    "stabiliser_terms",
    "to_graph_like",
]
