"""The ZX calculus on `Diagram`: rules, simplification and stabiliser decomposition. It never calls the engine."""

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
