"""The fast path: a closed problem becomes a path sum, which is reduced, planned once and contracted.

Read `parity`, which makes a problem small; `trees`, which plans its contraction; `tensors`, which does the arithmetic;
and `methods`, which puts them together. docs/engine.md has the ideas. The engine shares no rewriting code with the
calculus, so that the two check each other.

May import: `algebra`, `calculus.diagram`, `circuit`, `execution`.
"""
