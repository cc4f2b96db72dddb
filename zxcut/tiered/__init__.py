"""The tiered cutting procedure of Sutcliffe and Kissinger (arXiv:2403.10964), with its appendices.

Read `partial`, `weighting` and `procedure`, which are its steps, with `shortcuts` and `pinning` to make and try cuts
quickly, and `strategy`, which runs them as a job. The appendices are `parametric`, on the phases of `polynomial`, and
`estimation` and `brute_force`, which build on it.

May import: `algebra`, `calculus`, `execution`.
"""

from zxcut.tiered.parametric import ParametricDiagram
from zxcut.tiered.procedure import CutTree, Weights, cut_tree, terms, weights
from zxcut.tiered.term_counts import Estimate, Optimum, estimate, optimum

__all__ = [
    "CutTree",
    "Estimate",
    "Optimum",
    "ParametricDiagram",
    "Weights",
    "cut_tree",
    "estimate",
    "optimum",
    "terms",
    "weights",
]
