"""The subcommands that show, convert or make circuits and diagrams."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from zxcut import tiered
from zxcut.calculus import full_reduce
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit, assemble, layout_of
from zxcut.circuit.instructions import Measure, Reset
from zxcut.cli.inputs import check_output, read
from zxcut.cli.reports import Report, counts_rows, table
from zxcut.errors import ZxcutError
from zxcut.files import write_atomically
from zxcut.formats.documents import check_ending, dumps, format_by_ending, own_format
from zxcut.generators import FAMILIES
from zxcut.synthesis.extraction import extract_circuit

_MAX_LEVELS = 12


def explain(arguments: Namespace) -> Report:
    if not 0 <= arguments.depth <= _MAX_LEVELS:
        raise ZxcutError(f"--depth must be from 0 to {_MAX_LEVELS}: the tree doubles with each level")
    diagram = _diagram(arguments.file)
    if arguments.initial is not None or arguments.outcome is not None:
        diagram = diagram.plug(
            arguments.initial or "0" * len(diagram.inputs), arguments.outcome or "0" * len(diagram.outputs)
        )
    found, tree, estimate = tiered.weights(diagram), tiered.cut_tree(diagram, arguments.depth), tiered.estimate(diagram)
    if arguments.draw is not None:
        _write(found.diagram.to_svg(weight_notes(found)), "svg", arguments.draw, arguments.file)
    lines = [f"T-count {diagram.t_count()}, and {tree.t_count} after full reduction"]
    for number, weights in enumerate(found.tiers, 1):
        lines.append(f"\ntier {number}")
        for spider in sorted(weights, key=lambda spider: (-weights[spider], spider)):
            lines.append(f"  weight {weights[spider]!s:6} {_spider_name(found.diagram, spider)}")
    lines += ["\ncuts", *_tree_lines(tree, "  ")]
    lines.append(
        f"\nterms: about 2^{estimate.log2_terms:.1f} by the blind estimate; "
        f"BSS alone is bounded by 2^{estimate.log2_bss_terms:.1f}"
    )
    data = {
        "t_count": tree.t_count,
        "tiers": [{str(spider): str(weight) for spider, weight in sorted(weights.items())} for weights in found.tiers],
        "tree": _tree_data(tree),
        "log2_terms": estimate.log2_terms,
        "log2_bss_terms": estimate.log2_bss_terms,
    }
    return Report("\n".join(lines), data)


def weight_notes(found: tiered.Weights) -> dict[int, str]:
    """For each weighted spider, its weights from tier 1 up."""
    notes = {}
    for spider in {spider for weights in found.tiers for spider in weights}:
        by_tier = ", ".join(str(weights.get(spider, 0)) for weights in found.tiers).removesuffix(", 0")
        notes[spider] = f"#{spider}: {by_tier}" + (" cut" if spider == found.choice else "")
    return notes


def draw(arguments: Namespace) -> Report:
    diagram = _diagram(arguments.file).plug(arguments.initial, arguments.outcome)
    if arguments.reduce:
        full_reduce(diagram)
    if format_by_ending(arguments.output or "") == "tikz":
        return _write(dumps(diagram, "tikz"), "tikz", arguments.output, arguments.file)
    return _write(diagram.to_svg(), "svg", arguments.output, arguments.file)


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
    written = _write_item(circuit, None, arguments.output, arguments.file)
    return written if written.text else Report(table(counts_rows(circuit.counts())))


def convert(arguments: Namespace) -> Report:
    return _write_item(read(arguments.file), arguments.to, arguments.output, arguments.file)


def generate(arguments: Namespace) -> Report:
    circuit = FAMILIES[arguments.family](arguments.qubits, arguments.size, arguments.seed)
    return _write_item(circuit, None, arguments.output)


def _write_item(item: Circuit | Diagram, target: str | None, output: str | None, source: str = "-") -> Report:
    """In the format `target`, or else in the one that the output's name says, or else in the item's own."""
    if target is None and format_by_ending(output or "") in ("qasm", "json", "stim", "tikz"):
        target = format_by_ending(output or "")
    if isinstance(item, Diagram):
        if target not in (None, "json", "tikz"):
            raise ZxcutError(
                "a diagram cannot be written as OpenQASM or Stim, since it need not be a circuit; use --to json"
            )
        return _write(dumps(item, target), target or "json", output, source)
    if target in ("json", "tikz"):
        if item.measurements:
            print("zxcut: note: a diagram holds the circuit without its final measurements", file=sys.stderr)
        return _write(dumps(item.to_diagram(), target), target, output, source)
    if (target or own_format(item)) == "stim":
        return _write(dumps(item, "stim"), "stim", output, source)
    return _write(item.to_qasm({"qasm2": 2, "qasm3": 3}.get(target or "")), "qasm", output, source)


def _diagram(path: str) -> Diagram:
    source: Circuit | Diagram = read(path)
    return source.to_diagram() if isinstance(source, Circuit) else source


def _write(text: str, format_: str, output: str | None, source: str = "-") -> Report:
    if output is None or output == "-":
        return Report(text)
    check_output(output, source)
    check_ending(output, format_)
    write_atomically(output, text)
    return Report("")


def _spider_name(diagram: Diagram, spider: int) -> str:
    position = diagram.graph.nodes[spider].get("pos")
    is_on_a_wire = position is not None and position[1] % 1 == 0
    return f"spider {spider} (qubit {position[1]:g})" if is_on_a_wire else f"spider {spider}"


def _tree_lines(tree: tiered.CutTree, indent: str) -> Iterator[str]:
    if tree.spider is None:
        yield f"{indent}T-count {tree.t_count}: {'BSS' if tree.t_count else 'done'}"
    else:
        more = "" if tree.children else ", ..."
        yield f"{indent}T-count {tree.t_count}: cut spider {tree.spider} (tier {tree.tier}, weight {tree.weight}){more}"
    for child in tree.children:
        yield from _tree_lines(child, indent + "  ")


def _tree_data(tree: tiered.CutTree) -> dict[str, Any]:
    return vars(tree) | {"weight": str(tree.weight), "children": [_tree_data(child) for child in tree.children]}
