"""ZXLive's rules (.zxr) and proofs (.zxp), as the pairs of diagrams that they claim to be equal."""

from typing import Any, NamedTuple

from zxcut.calculus.diagram import Diagram
from zxcut.calculus.validation import BOUNDARY
from zxcut.errors import FormatError, quoted
from zxcut.formats.pyzx.json_reader import TYPE_CODES, Document, as_version_2, diagram_of, located, member, parse_json
from zxcut.limits import MAX_NESTING, check_limit


class Claim(NamedTuple):
    """`inner` are the steps that were grouped into this one."""

    name: str
    before: Diagram
    after: Diagram
    inner: list["Claim"]


def holds_claims(document: Any) -> bool:
    return isinstance(document, dict) and ("lhs_graph" in document or "initial_graph" in document)


def claims_of(document: Any) -> list[Claim]:
    if not holds_claims(document):
        raise FormatError("this is no rule or proof of ZXLive's: it has neither 'lhs_graph' nor 'initial_graph'")
    if "lhs_graph" in document:
        sides = _graph(document, "lhs_graph"), _graph(document, "rhs_graph")
        name = str(document.get("name") or "the rule")
        return [Claim(name, *_diagrams(*sides, places=("lhs_graph", "rhs_graph"), same_ids=False), [])]
    return _steps(_graph(document, "initial_graph"), member(document, "proof_steps", list), 0)


def _steps(before: Document, steps: list[Any], depth: int) -> list[Claim]:
    check_limit(depth, MAX_NESTING, "levels of nesting")
    claims = []
    for number, item in enumerate(steps, 1):
        with located(f"step {number}"):
            step = _object(item, "a step")
            after, name = _graph(step, "graph"), str(step.get("display_name") or step.get("rule") or "")
            grouped = member(step, "grouped_rewrites", list) if step.get("grouped_rewrites") else []
            sides = _diagrams(before, after, places=("the graph before it", "its graph"), same_ids=True)
            claims.append(Claim(name, *sides, _steps(before, grouped, depth + 1)))
        before = after
    return claims


def _object(item: Any, what: str) -> Document:
    """ZXLive writes some objects as they are, and some as JSON in a string."""
    found = parse_json(item) if isinstance(item, str) else item
    if not isinstance(found, dict):
        raise FormatError(f"{what} must be an object, not {quoted(found)}")
    return found


def _graph(container: Document, key: str) -> Document:
    with located(key):
        return as_version_2(_object(container.get(key), "it"))


def _diagrams(first: Document, second: Document, places: tuple[str, str], same_ids: bool) -> tuple[Diagram, Diagram]:
    """A symbol has the kind that the first side gives it, as when ZXLive applies a rule."""
    booleans = member(second, "variable_types", dict, {}) | member(first, "variable_types", dict, {})
    documents, diagrams = [{**own, "variable_types": booleans} for own in (first, second)], []
    unmarked = [own for own in documents if not _is_marked(own)]
    if unmarked and same_ids and _boundaries(first) == _boundaries(second):
        # A rewrite leaves the boundaries as they were, however they have been dragged about.
        marked = next((own for own in documents if _is_marked(own)), {"outputs": _boundaries(first)})
        unmarked, marks = documents, {key: marked.get(key, []) for key in ("inputs", "outputs")}
    else:
        marks = {"inputs": [], "outputs": []}
    for own in unmarked:
        own.update(marks)
    for place, document in zip(places, documents, strict=True):
        with located(place):
            diagrams.append(diagram_of(document, symbolic_labels=True))
    return diagrams[0], diagrams[1]


def _boundaries(document: Document) -> list[int]:
    vertices = (own for own in member(document, "vertices", list) if isinstance(own, dict))
    return sorted(member(own, "id", int) for own in vertices if own.get("t") == TYPE_CODES[BOUNDARY])


def _is_marked(document: Document) -> bool:
    """ZXLive's editor marks no boundary as it adds it, and unmarks none that it deletes."""
    marks = member(document, "inputs", list, []) + member(document, "outputs", list, [])
    return all(type(mark) is int for mark in marks) and sorted(marks) == _boundaries(document)
