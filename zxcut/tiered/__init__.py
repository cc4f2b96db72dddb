"""The tiered cutting procedure of Sutcliffe and Kissinger (arXiv:2403.10964), with its appendices.

To *cut* a spider is to write the diagram as a sum of two terms, in which the spider's bit is 0 and 1. A well-chosen cut
lets many T spiders fuse into Clifford ones. The procedure gives each spider a weight for the T spiders that cutting it
would remove (tier 1), or for the good cuts that it would make possible (higher tiers). It cuts the best spider,
simplifies, and repeats; BSS decomposes what is left.

Start at `procedure`. `simplification` is its partial simplification, and `strategy` runs it as a job, as `custom`
does with a user's own functions.

The appendices make all the cuts on one `parametric_graph`. `parametric` chooses them, and `term_counts` predicts the
number of terms from that. `parametric_sum` computes with it, by summing many `branches` side by side.

May import: `algebra`, `calculus`, `execution`.
"""

from zxcut.tiered.parametric import ParametricDiagram
from zxcut.tiered.procedure import CutTree, Weights, as_printed, cut_tree, terms, weights
from zxcut.tiered.term_counts import Estimate, Optimum, estimate, optimum

__all__ = [
    "CutTree",
    "Estimate",
    "Optimum",
    "ParametricDiagram",
    "Weights",
    "as_printed",
    "cut_tree",
    "estimate",
    "optimum",
    "terms",
    "weights",
]
