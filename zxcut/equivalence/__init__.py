"""Whether two circuits or diagrams are the same map.

Read `query` and its `verdict`, then `wiring`, which matches the wires of the two sides. `diagrams` and `channels` go by
inner products alone. `circuits` become a `pair`, and `deciding` takes that to an `estimate` of their distance: by
`cancelling` and `cancellation`, and then by the `matrices` of what is left or the `trace` of its `loop`, with `probing`
for a rare fault. A difference is explained by a `witness`, its `location`, and what the `measurements` see of it.
A `symbolic` comparison judges `identities` among sums of exponentials, and `pictures` shows a failed one.

May import: `algebra`, `calculus`, `circuit`, `engine`, `execution`, `queries.amplitudes`, `queries.problems`,
`queries.result`, `queries.running`, `queries.sampling`.
"""
