"""Hypothesis strategies, and assertions that a rewrite is sound, for the tests of your own code.

`strategies` draws phases, diagrams and circuits, and `assertions` compares tensors before and after a rewrite, scalar
included. Start at `assert_sound`. All of it needs the extra `testing`.

May import: `algebra`, `calculus`, `circuit`, `equivalence`, `formats`.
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
