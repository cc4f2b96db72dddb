"""The questions about one circuit or diagram: amplitudes, probabilities, expectations, samples and error rates.

Start at `amplitudes`, the simplest. A query checks its arguments and states a `Problem` from `problems`, which is one
number to compute. The problem plans a job by the cheapest method that the strategy allows, and `runs` runs it and makes
the `Result`. `probabilities`, `detectors` and `error_rates` work the same way, and `plans` stops before the run.
`trials` runs several strategies on the same circuits. `faults` says why a circuit fails, from `precise_probabilities`.

Queries with many answers need not make a problem for each. `batches`, `state_vectors` and `expectations` may read all
theirs from one state vector or one contraction. `samples` draws shots by one of the `samplers`, several of which use
chains of `marginals`, or by one of the `noisy_samplers`. `diagram_states` normalises the state of a diagram, for the
queries that measure it.

May import: `algebra`, `calculus`, `circuit`, `drawing`, `engine`, `execution`, `formats`, `tiered`.
"""
