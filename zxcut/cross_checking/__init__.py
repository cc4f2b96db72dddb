"""A check of PyZX against zxcut, step by step.

Read `checking`, then `pyzx_steps` for what PyZX is asked, between which `states`, and `comparisons` for how its answers
are judged. The attribute `zxcut.crosscheck` is the function, so reach these modules with `from zxcut.crosscheck import
...`.

May import: `algebra`, `calculus`, `circuit`, `execution`, `formats`, `queries`.
"""
