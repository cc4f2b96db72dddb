"""The checks on what users give: that a networkx graph is a ZX diagram, and that a string has a state for each wire."""

import numbers
from collections.abc import Hashable, Sequence
from typing import Any, cast

import networkx as nx

from zxcut.algebra.phase import EIGHTHS, ZERO_PHASE, Phase, as_phase
from zxcut.errors import ZxcutError, quoted

Z, X, BOUNDARY = KINDS = "Z", "X", "B"
# Past this a float cannot tell neighbouring places apart.
_MAX_COORDINATE = 1e15
# `wrapped` gives these very objects, and comparing fractions is slow.
_IDS_OF_EIGHTHS = frozenset(map(id, EIGHTHS))

STATES = "01+-"


def check_graph(graph: Any, inputs: Sequence[Hashable], outputs: Sequence[Hashable], complete: bool = True) -> None:
    """Raise `ZxcutError` at the first fault. A diagram that is not `complete` may have boundaries not yet wired."""
    if not isinstance(graph, nx.Graph) or graph.is_directed():
        raise ZxcutError(f"a diagram needs an undirected networkx graph, not {quoted(graph)}")
    check_wires(graph, inputs, outputs, complete)
    for name, attributes in graph.nodes(data=True):
        if not is_tidy_spider(attributes):
            check_vertex(name, attributes)
    for u, v, attributes in graph.edges(data=True):
        is_hadamard(u, v, attributes)


def check_wires(graph: Any, inputs: Sequence[Hashable], outputs: Sequence[Hashable], complete: bool = True) -> None:
    """Check that the inputs and outputs are just the boundaries, each once."""
    listed = set()
    for name in (*inputs, *outputs):
        if name not in graph or graph.nodes[name].get("kind") != BOUNDARY:
            raise ZxcutError(f"the input or output {quoted(name)} is not a boundary vertex")
        if name in listed:
            raise ZxcutError(f"boundary {quoted(name)} is listed twice among the inputs and outputs")
        listed.add(name)
        if complete:
            check_one_edge(graph, name)
    for name, kind in graph.nodes(data="kind"):
        if isinstance(kind, str) and kind == BOUNDARY and name not in listed:
            raise _vertex_error(name, "this boundary is neither an input nor an output")


def check_one_edge(graph: Any, boundary: Hashable) -> None:
    if graph.degree(boundary) != 1:
        raise ZxcutError(f"boundary {quoted(boundary)} has {graph.degree(boundary)} edges, but needs exactly one")


def kind_of(name: Hashable, attributes: dict[str, Any]) -> str:
    """The checked kind of a vertex."""
    kind = attributes.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        raise _vertex_error(name, f'"kind" is "Z", "X" or "B", not {quoted(kind)}')
    return kind


def phase_of(name: Hashable, attributes: dict[str, Any]) -> Phase:
    """The checked phase of a vertex, which is 0 if it has none."""
    try:
        return as_phase(attributes.get("phase", ZERO_PHASE))
    except ZxcutError as error:
        raise _vertex_error(name, str(error)) from None


def is_hadamard(u: Hashable, v: Hashable, attributes: dict[str, Any]) -> bool:
    """The checked type of an edge, which is plain if it has none."""
    hadamard = attributes.get("hadamard", False)
    if hadamard not in (False, True):
        raise ZxcutError(f'edge {quoted(u)} to {quoted(v)}: "hadamard" is True or False, not {quoted(hadamard)}')
    return bool(hadamard)


def numbering(graph: Any) -> dict[Any, int]:
    """The number of each vertex in a `Diagram` of this graph: its own if all are integers, and otherwise its place."""
    are_numbered = all(type(name) is int for name in graph)
    return {name: name if are_numbered else place for place, name in enumerate(graph)}


def is_tidy_spider(attributes: dict[str, Any]) -> bool:
    """A quick test that passes most spiders that zxcut has made, and nothing that is faulty or needs to be wrapped."""
    kind, position = attributes.get("kind"), attributes.get("pos", (0, 0))
    if (kind is not Z and kind is not X) or id(attributes.get("phase")) not in _IDS_OF_EIGHTHS:
        return False
    if type(position) is not tuple or len(position) != 2:
        return False
    x, y = position
    return type(x) in (int, float) and type(y) in (int, float) and abs(x) < _MAX_COORDINATE > abs(y)


def check_vertex(name: Hashable, attributes: dict[str, Any]) -> None:
    phase, kind = phase_of(name, attributes), kind_of(name, attributes)
    if kind == BOUNDARY and phase:
        raise _vertex_error(name, "a boundary has no phase")
    if "pos" in attributes and not is_position(attributes["pos"]):
        raise _vertex_error(name, f'"pos" is a pair of numbers, not {quoted(attributes["pos"])}')


def _vertex_error(name: Hashable, reason: str) -> ZxcutError:
    return ZxcutError(f"vertex {quoted(name)}: {reason}")


def is_position(value: Any) -> bool:
    """Whether the value is a pair of real numbers that can be drawn."""
    if not hasattr(value, "__len__") or isinstance(value, dict | set) or len(value) != 2:
        return False
    return all(
        isinstance(part, float | numbers.Real) and bool(abs(cast(float, part)) < _MAX_COORDINATE) for part in value
    )


def check_string(text: str | None, length: int, what: str, alphabet: str = STATES, each: str = "qubit") -> str:
    """The string, or all zeros for None."""
    if text is None and "0" in alphabet:
        return "0" * length
    allowed = " ".join(alphabet)
    if not isinstance(text, str):
        raise ZxcutError(f"{what} must be a string of the characters {allowed}, not {quoted(text)}")
    for position, character in enumerate(text):
        if character not in alphabet:
            raise ZxcutError(f"{what} has {quoted(character)} at position {position}; use the characters {allowed}")
    if len(text) != length:
        raise ZxcutError(f"{what} has {len(text)} characters, but needs {length}: one for each {each}")
    return text
