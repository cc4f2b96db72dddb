"""Shrinking a pair of circuits in floats, in time linear in its gates, where one is a local rewriting of the other.

Read `product`, which undoes `blocks` of one circuit with those of the other, and holds their product as `clusters`;
`wide` gates can only be matched.
`ends` makes one pass of it and a smaller pair, `rounds` repeats that, and `weak` first removes what a compiler dropped.
Each says in a `truncation` how far it has moved the pair. docs/compilers.md has the idea.

May import: `algebra`, `circuit`, `queries.equivalence.cancelling`, `queries.equivalence.pair`.
"""
