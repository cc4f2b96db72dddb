"""The `zxcut` command. Exit status: 0 done, 1 a negative verdict, 2 bad input, 3 not proved, 130 Ctrl-C.

Start at `command_line`, which declares the subcommands and turns every failure into a message. Each subcommand is a
function in `query_commands`, `detector_commands`, `diagram_commands` or `synthesis_commands`. It takes its files and
run options from `inputs`, calls the library, writes any file through `outputs`, and returns a `Report` from `reports`,
which is printed as text or as JSON.

May import: `algebra`, `calculus`, `circuit`, `cross_checking`, `drawing`, `equivalence`, `execution`, `formats`,
`generators`, `queries`, `startup`, `synthesis`, `tiered`.
"""

from zxcut.cli.command_line import main

__all__ = ["main"]
