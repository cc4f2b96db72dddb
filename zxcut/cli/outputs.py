"""What a subcommand writes: a circuit, a diagram or a picture, to a file or as its report."""

import sys

from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit
from zxcut.cli.inputs import check_output
from zxcut.cli.reports import Report
from zxcut.errors import ZxcutError
from zxcut.files import write_atomically
from zxcut.formats.documents import check_ending, dumps, format_by_ending, own_format


def write_item(item: Circuit | Diagram, target: str | None, output: str | None, source: str = "-") -> Report:
    """In the format `target`, or else in the one that the output's name says, or else in the item's own."""
    if target is None and format_by_ending(output or "") in ("qasm", "json", "stim", "tikz"):
        target = format_by_ending(output or "")
    if isinstance(item, Diagram):
        if target not in (None, "json", "tikz"):
            raise ZxcutError(
                "a diagram cannot be written as OpenQASM or Stim, since it need not be a circuit; use --to json"
            )
        return write_text(dumps(item, target), target or "json", output, source)
    if target in ("json", "tikz"):
        if item.measurements:
            print("zxcut: note: a diagram holds the circuit without its final measurements", file=sys.stderr)
        return write_text(dumps(item.to_diagram(), target), target, output, source)
    if (target or own_format(item)) == "stim":
        return write_text(dumps(item, "stim"), "stim", output, source)
    return write_text(item.to_qasm({"qasm2": 2, "qasm3": 3}.get(target or "")), "qasm", output, source)


def write_text(text: str, format_: str, output: str | None, source: str = "-") -> Report:
    if output is None or output == "-":
        return Report(text)
    check_output(output, source)
    check_ending(output, format_)
    write_atomically(output, text)
    return Report("")
