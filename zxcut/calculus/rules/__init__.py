"""The rewrite rules. Users reach them as `zxcut.rules`.

Each rule is a `Rule`: a function that finds its matches at a vertex, a function that rewrites one match, and a
statement that `help` shows. Every rule holds in both colours and keeps the scalar. Start at `rule`, which also explains
how the scalars are derived. `basic` has the rules that hold on any diagram, and `graph_like` those for spiders of one
colour joined by Hadamard edges.

May import: `algebra`, `calculus.diagram`, `calculus.editing`, `calculus.validation`.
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
