"""The subcommands that show, convert or make circuits and diagrams."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from zxcut import tiered
from zxcut.calculus import full_reduce
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit
from zxcut.cli.inputs import read
from zxcut.cli.outputs import write_item, write_text
from zxcut.cli.reports import Report
from zxcut.errors import ZxcutError
from zxcut.formats.documents import dumps, format_by_ending
from zxcut.generators import FAMILIES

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
        write_text(found.diagram.to_svg(weight_notes(found)), "svg", arguments.draw, arguments.file)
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
        return write_text(dumps(diagram, "tikz"), "tikz", arguments.output, arguments.file)
    return write_text(diagram.to_svg(), "svg", arguments.output, arguments.file)


def convert(arguments: Namespace) -> Report:
    return write_item(read(arguments.file), arguments.to, arguments.output, arguments.file)


def generate(arguments: Namespace) -> Report:
    circuit = FAMILIES[arguments.family](arguments.qubits, arguments.size, arguments.seed)
    return write_item(circuit, None, arguments.output)


def _diagram(path: str) -> Diagram:
    source: Circuit | Diagram = read(path)
    return source.to_diagram() if isinstance(source, Circuit) else source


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
