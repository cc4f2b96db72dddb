"""Whether two circuits or diagrams are the same map.

To compare circuits A and B, we first remove the gates that they share at either end. With exact angles we then compute
Tr(A†B) as a path sum. With floats we undo A with B, block by block, which leaves a few gates around any fault. An
average in floats could hide a rare input, so "equal" always rests on a bound for the worst input too. Start at
`equivalent`, in `query`, and its `verdict`.

For unitary circuits, `pair` matches the wires and `comparison` decides the order of attempts. Those are the `miter`,
alternating `cancellation` and the dense matrices of `distance`. `circuits` makes the verdict of that, and `witness`
looks for an amplitude that shows a difference. The other kinds of input have a module each: `diagrams`, `channels` and
`symbolic`. `proved_rules` turns a proof about two diagrams into a rewrite rule.

May import: `algebra`, `calculus`, `circuit`, `engine`, `execution`, `formats`, `queries`.
"""
