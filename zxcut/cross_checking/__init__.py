"""`zxcut.crosscheck`: a check of PyZX against zxcut, one step at a time.

A step is something that PyZX does to an input, such as reading it, reducing it or extracting a circuit. `pyzx_steps`
runs each in a child process under a time limit, and `checks` compares what comes back with our own result, scalar
included. `flows_and_webs` has the steps whose answers are no maps or numbers. Start at `checks`.

May import: `algebra`, `calculus`, `circuit`, `equivalence`, `execution`, `formats`, `queries`.
"""
