"""Hypothesis strategies, and assertions that a rewrite is sound, for the tests of your own code.

Read `strategies`, then `assertions`, which goes through `combinations` of phases and words its `differences`.
`adapters` takes rewrites that were written for PyZX. They need the extra `testing`.

May import: `algebra`, `calculus`, `circuit`, `formats`, `queries.equivalence`.
"""

from zxcut.testing.assertions import Coverage, assert_same_tensor, assert_sound, on_pyzx, sound_coverage
from zxcut.testing.strategies import circuits, diagrams, graph_like_diagrams, in_context, phases

__all__ = [
    "Coverage",
    "assert_same_tensor",
    "assert_sound",
    "circuits",
    "diagrams",
    "graph_like_diagrams",
    "in_context",
    "on_pyzx",
    "phases",
    "sound_coverage",
]
