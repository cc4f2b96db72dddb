"""The rewrite rules, each stated in its own module. Users reach them as `zxcut.rules`.

Read `rule` for their one shape, and `patterns` for where their scalars come from. The basic rules are in `fusion`,
`colour`, `identity`, `parallel`, `states`, `pi`, `bipartite`, `euler` and `scalars`. Those for graph-like diagrams are
in `complementation`, `pivoting`, `gadgets` and `twins`. `cutting` makes a sum of two diagrams.

May import: `algebra`, `calculus.diagram`, `calculus.validation`.
"""

from zxcut.calculus.rules.basic import (
    bialgebra,
    colour_change,
    cut,
    euler_decomposition,
    hadamard_cancellation,
    hopf,
    identity_removal,
    lone_spider,
    loop_removal,
    pi_commutation,
    spider_fusion,
    spider_pair,
    state_copy,
)
from zxcut.calculus.rules.graph_like import (
    boundary_pivot,
    gadget_fusion,
    gadget_pivot,
    local_complementation,
    pivot,
    supplementarity,
)
from zxcut.calculus.rules.rule import Rule

__all__ = [
    "Rule",
    "bialgebra",
    "boundary_pivot",
    "colour_change",
    "cut",
    "euler_decomposition",
    "gadget_fusion",
    "gadget_pivot",
    "hadamard_cancellation",
    "hopf",
    "identity_removal",
    "local_complementation",
    "lone_spider",
    "loop_removal",
    "pi_commutation",
    "pivot",
    "spider_fusion",
    "spider_pair",
    "state_copy",
    "supplementarity",
]
