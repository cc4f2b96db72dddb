"""The subcommands that make a circuit from a diagram, or a better one from a circuit."""

import sys
from argparse import Namespace

from zxcut.calculus import full_reduce
from zxcut.circuit.circuit import Circuit, assemble, layout_of
from zxcut.circuit.instructions import Measure, Reset
from zxcut.cli.inputs import check_output, name_of, progress_bar, read
from zxcut.cli.outputs import write_item, write_text
from zxcut.cli.reports import DONE, UNPROVED, Report, table, verdict_report
from zxcut.errors import ZxcutError
from zxcut.formats.documents import check_ending, dumps, format_by_ending, own_format
from zxcut.startup import INTERRUPTED
from zxcut.synthesis import optimization
from zxcut.synthesis.extraction import extract_circuit

_COUNT_NAMES = "T-count", "two-qubit", "gates", "depth", "T-depth"


def extract(arguments: Namespace) -> Report:
    """A circuit keeps its first resets, its final measurements and its layout."""
    source = read(arguments.file)
    diagram = source.to_diagram() if isinstance(source, Circuit) else source
    if not arguments.no_reduce:
        full_reduce(diagram)
    circuit = extract_circuit(diagram)
    if isinstance(source, Circuit):
        resets, measurements = ([own for own in source.instructions if type(own) is kind] for kind in (Reset, Measure))
        circuit = assemble(
            source.num_qubits, [*resets, *circuit.gates, *measurements], source.num_bits, layout_of(source)
        )
    written = write_item(circuit, None, arguments.output, arguments.file)
    return written if written.text else Report(table(dict(zip(_COUNT_NAMES, circuit.counts(), strict=True))))


def optimize(arguments: Namespace) -> Report:
    """All that could keep the result from being written is refused before the search."""
    circuit, output = read(arguments.file), None if arguments.output == "-" else arguments.output
    if not isinstance(circuit, Circuit):
        raise ZxcutError(f"{name_of(arguments.file)} is a diagram; zxcut extract makes a circuit of it")
    format_ = "stim" if (format_by_ending(output or "") or own_format(circuit)) == "stim" else "qasm"
    if output is not None:
        check_output(output, arguments.file)
        check_ending(output, format_)
    if format_ == "stim" and arguments.ancillas:
        raise ZxcutError("Stim's format cannot say the corrections that ancillas need")
    dumps(circuit, format_)
    with progress_bar() as progress:
        found = optimization.optimize(
            circuit, arguments.goal, arguments.ancillas, seed=arguments.seed, effort=arguments.effort, progress=progress
        )
    text = write_text(dumps(found.circuit, format_), format_, output, arguments.file).text
    added, verdict = found.circuit.num_qubits - circuit.num_qubits, verdict_report(found.verdict)
    rows: dict[str, object] = {
        name: f"{old:,} -> {new:,}" for name, old, new in zip(_COUNT_NAMES, found.before, found.after, strict=True)
    }
    proof = [line for line in verdict.text.splitlines() if line.startswith(("verdict", "note"))]
    summary = "\n".join([table(rows | {"ancillas": added or None}), *proof])
    if text and not arguments.json:
        print(summary, file=sys.stderr)
    data = {"before": found.before._asdict(), "after": found.after._asdict(), "ancillas": added}
    data |= {"verdict": verdict.data, "interrupted": found.interrupted, "circuit": text or None}
    return Report(text or summary, data, INTERRUPTED if found.interrupted else DONE if found.verdict else UNPROVED)
