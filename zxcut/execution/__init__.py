"""Running a plan: independent tasks on one core, on local processes or on an executor, with progress and checkpoints.

This package knows nothing of quantum circuits. Every method of computing a number hands it a `Job`: some subproblems,
each a sum of independent tasks, and a formula that combines their values. So workers, memory limits and resuming are
written once, and behave alike for every strategy. Start at `job`, then `runner`.

`options` checks what the user asked for, `strategies` says which methods that allows, and `resources` is what a planner
may count on. `stabiliser_sums` makes jobs for the methods that split a problem into terms. `processes`, `remote` and
`checkpoint` are the runner's workers, executors and file.

May import: `algebra`.
"""
