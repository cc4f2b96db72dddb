"""The `zxcut` command. Exit status: 0 done, 1 a negative verdict, 2 bad input, 130 interrupted.

Read `entry` and `arguments` with its `values`, then the subcommands in `query_commands`, `state_commands`,
`detector_commands` and `diagram_commands`. Each reads its `inputs`, checks its `outputs` and returns a `report`, which
for a comparison `verdicts` words, and for error rates `rate_plot` can draw. `running` turns flags into run options,
with the bar of `progress`.

May import: `__version__`, `algebra`, `calculus`, `circuit`, `crosscheck`, `execution`, `formats`, `queries`, `tiered`.
"""

from zxcut.cli.command_line import main

__all__ = ["main"]
