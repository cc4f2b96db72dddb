"""The rewrite rules. Users reach them as `zxcut.rules`.

Each is an `EditorRule`: a function that finds its matches at a vertex, a function that rewrites one match, and a
statement that `help` shows. Every rule holds in both colours and keeps the scalar. Start at `editor_rule`, which also
explains how the scalars are derived. `basic` has the rules that hold on any diagram, `graph_like` those for spiders of
one colour joined by Hadamard edges, and `graph_states` two that keep every spider.

`rule` is the public class, which wraps those and takes a user's own functions. `subgraph_rule` makes one from two
diagrams.

May import: `algebra`, `calculus.diagram`, `calculus.editing`, `calculus.multigraph`, `calculus.validation`.
"""
