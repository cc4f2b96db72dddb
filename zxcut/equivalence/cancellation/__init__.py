"""Alternating cancellation: shrinking a pair of circuits in floats, where one is a local rewriting of the other.

If B is a compiled A, then applying gates of B and inverse gates of A in the right alternation keeps their product near
the identity. It then stays a tensor product of small dense factors, and the time is linear in the gates. Where the
product stops factoring, only a few gates around a fault are left.

Start at `passes`, which does this from both ends in rounds, and bounds what it truncates. `clusters` holds the product
and chooses the next step, and `blocks` merges gates into those steps. docs/dev/equivalence.md has the overview.

May import: `algebra`, `circuit`, `equivalence.pair`.
"""
