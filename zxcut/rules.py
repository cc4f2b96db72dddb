"""The rewrite rules. Each holds in both colours and keeps the scalar; docs/reference/rules.md shows them.

>>> diagram = zxcut.Diagram()
>>> diagram.connect(diagram.add_z(0.25), diagram.add_z(0.5))
>>> zxcut.rules.spider_fusion.matches(diagram)
[(0, 1), (1, 0)]
>>> _ = zxcut.rules.spider_fusion.apply(diagram, (0, 1))
>>> diagram.phase(0)
Fraction(3, 4)
"""

from zxcut.calculus.rules.rule import Rule
from zxcut.calculus.rules.rule import built_in as _built_in

bialgebra = _built_in("bialgebra")
boundary_pivot = _built_in("boundary_pivot")
colour_change = _built_in("colour_change")
cut = _built_in("cut")
euler_decomposition = _built_in("euler_decomposition")
gadget_fusion = _built_in("gadget_fusion")
gadget_pivot = _built_in("gadget_pivot")
global_phase_fusion = _built_in("global_phase_fusion")
graph_like_state_copy = _built_in("graph_like_state_copy")
graph_state_complementation = _built_in("graph_state_complementation")
graph_state_pivot = _built_in("graph_state_pivot")
hadamard_cancellation = _built_in("hadamard_cancellation")
hopf = _built_in("hopf")
identity_fusion = _built_in("identity_fusion")
identity_insertion = _built_in("identity_insertion")
identity_removal = _built_in("identity_removal")
local_complementation = _built_in("local_complementation")
lone_spider = _built_in("lone_spider")
loop_removal = _built_in("loop_removal")
pi_commutation = _built_in("pi_commutation")
pivot = _built_in("pivot")
spider_fusion = _built_in("spider_fusion")
spider_pair = _built_in("spider_pair")
state_copy = _built_in("state_copy")
supplementarity = _built_in("supplementarity")

__all__ = [
    "Rule",
    "bialgebra",
    "boundary_pivot",
    "colour_change",
    "cut",
    "euler_decomposition",
    "gadget_fusion",
    "gadget_pivot",
    "global_phase_fusion",
    "graph_like_state_copy",
    "graph_state_complementation",
    "graph_state_pivot",
    "hadamard_cancellation",
    "hopf",
    "identity_fusion",
    "identity_insertion",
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
