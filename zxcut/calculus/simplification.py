"""Our strategies of simplification. Each is a list of passes, and each pass a list of rules for the driver.

`GRAPH_LIKE` runs on the multigraph. The others keep a diagram graph-like, and so run on its adjacency matrix.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from zxcut.algebra.phase import is_clifford
from zxcut.algebra.scalar import Scalar
from zxcut.algebra.symbols import need_values
from zxcut.calculus.adjacency_matrix import MatrixEditor, fits_a_matrix
from zxcut.calculus.diagram import Diagram, checked_copy, editor_of
from zxcut.calculus.driver import Trace, check_arguments, clear_if_zero, run
from zxcut.calculus.editing import Editor, VertexSet
from zxcut.calculus.multigraph import MultigraphEditor
from zxcut.calculus.rules.basic import (
    colour_change,
    global_phase_fusion,
    hopf,
    identity_insertion,
    identity_removal,
    lone_spider,
    loop_removal,
    spider_fusion,
    spider_pair,
)
from zxcut.calculus.rules.editor_rule import EditorRule, Match, boundaries_of, is_spider, pauli_spiders_of_few_legs
from zxcut.calculus.rules.graph_like import (
    boundary_pivot,
    gadget_fusion,
    gadget_pivot,
    graph_like_state_copy,
    identity_fusion,
    local_complementation,
    pivot,
    supplementarity,
)
from zxcut.calculus.validation import X
from zxcut.errors import ZxcutError


def _x_spiders(editor: MultigraphEditor, vertices: VertexSet) -> list[int]:
    return editor.members(editor.of_kind(vertices, X))


def _into_the_larger(editor: MultigraphEditor, vertex: int) -> Iterator[Match]:
    """Moving the fewer edges keeps a long run of fusions from being quadratic."""
    for u, v in spider_fusion.find(editor, vertex):
        yield (u, v) if editor.neighbour_count(u) >= editor.neighbour_count(v) else (v, u)


def _identities_on_wires(editor: Editor, vertices: VertexSet) -> list[int]:
    """Removing any other identity would join two spiders by a plain edge. `identity_fusion` takes those."""
    return pauli_spiders_of_few_legs(editor, vertices) if editor.inputs or editor.outputs else []


def _except_at_hubs(rule: EditorRule) -> EditorRule:
    """Pivoting the hub of a phase gadget would only move the gadget, and never end."""
    return replace(rule, find=lambda editor, u: () if editor.leaves(u) else rule.find(editor, u))


def _lacks_own_spider(editor: Editor, vertex: int, boundary: int) -> bool:
    return not is_spider(editor, vertex) or editor.legs(boundary)[0][1] or len(boundaries_of(editor, vertex)) > 1


GRAPH_LIKE = (
    replace(colour_change, starts=_x_spiders).where(lambda editor, spider: editor.kind(spider) == X),
    replace(spider_fusion, find=_into_the_larger),
    loop_removal,
    hopf,
)
IDENTITIES_AND_STATES = (
    graph_like_state_copy,
    identity_fusion,
    replace(identity_removal, starts=_identities_on_wires).where(boundaries_of),
)
SCALARS = (lone_spider, spider_pair)
_INTERIOR_CLIFFORDS = (pivot, local_complementation)
_BOUNDARY_CLIFFORDS = (_except_at_hubs(boundary_pivot).where(lambda editor, _, v: is_clifford(editor.phase(v))),)
_PHASE_GADGETS = (_except_at_hubs(gadget_pivot), _except_at_hubs(boundary_pivot), gadget_fusion)

CLIFFORD_SIMPLIFY = (*IDENTITIES_AND_STATES, *_INTERIOR_CLIFFORDS, *SCALARS, *_BOUNDARY_CLIFFORDS)
FULL_REDUCE = (*IDENTITIES_AND_STATES, *_INTERIOR_CLIFFORDS, *SCALARS, *_PHASE_GADGETS, supplementarity)


def to_graph_like(diagram: Diagram, trace: Trace | None = None) -> None:
    """Rewrite to only Z spiders, joined by single Hadamard edges, with each boundary on a spider of its own.

    Parameters
    ----------
    diagram : Diagram
        It is changed in place, and keeps its matrix, scalar included.
    trace : list, optional
        Each rule that is applied is appended to it, as its name and its match.

    Raises
    ------
    ZxcutError
        If the diagram is not valid. The message names the vertex or edge at fault.

    Examples
    --------
    >>> diagram = zxcut.Circuit(2).add("cx", 0, 1).to_diagram()
    >>> zxcut.calculus.to_graph_like(diagram)
    >>> {diagram.kind(spider) for spider in diagram.spiders()}
    {'Z'}
    """
    check_arguments(diagram, trace)
    run(editor_of(diagram), GRAPH_LIKE, trace=trace)
    run(editor_of(diagram), [identity_insertion.where(_lacks_own_spider)], trace=trace)


def clifford_simplify(diagram: Diagram, trace: Trace | None = None) -> None:
    """Remove Clifford spiders by local complementation and pivoting, without making phase gadgets.

    Parameters
    ----------
    diagram : Diagram
        It is changed in place, and keeps its matrix, scalar included.
    trace : list, optional
        Each rule that is applied is appended to it, as its name and its match.

    Raises
    ------
    ZxcutError
        If the diagram is not valid. The message names the vertex or edge at fault.

    Examples
    --------
    >>> diagram, trace = zxcut.Circuit(1).add("s", 0).add("sdg", 0).to_diagram(), []
    >>> zxcut.calculus.clifford_simplify(diagram, trace)
    >>> [name for name, _ in trace]
    ['spider_fusion', 'identity_removal']
    """
    check_arguments(diagram, trace)
    reduce_in_place(diagram, (*CLIFFORD_SIMPLIFY, global_phase_fusion), trace)


def full_reduce(diagram: Diagram, trace: Trace | None = None) -> None:
    """Apply Clifford simplification, gadget pivots, gadget fusion and supplementarity, until none applies.

    This is the method of Kissinger and van de Wetering (arXiv:1903.10477). It never raises the T-count.

    Parameters
    ----------
    diagram : Diagram
        It is changed in place, and keeps its matrix, scalar included.
    trace : list, optional
        Each rule that is applied is appended to it, as its name and its match.

    Raises
    ------
    ZxcutError
        If the diagram is not valid. The message names the vertex or edge at fault.

    Examples
    --------
    >>> diagram = zxcut.Circuit(2).add("t", 0).add("cx", 0, 1).add("t", 0).to_diagram()
    >>> zxcut.calculus.full_reduce(diagram)
    >>> diagram.t_count()
    0
    """
    check_arguments(diagram, trace)
    reduce_in_place(diagram, (*FULL_REDUCE, global_phase_fusion), trace)


def reduce_to_scalar(diagram: Diagram, trace: Trace | None = None) -> Scalar:
    """Find the value of a closed stabiliser diagram, by rewriting alone.

    Parameters
    ----------
    diagram : Diagram
        It has no open wires. A copy is rewritten.
    trace : list, optional
        Each rule that is applied is appended to it, as its name and its match.

    Returns
    -------
    Scalar
        Its value.

    Raises
    ------
    ZxcutError
        If the diagram is not valid, or has open wires, or if T gates are left. `zxcut.evaluate` takes those.

    Examples
    --------
    >>> closed = zxcut.Circuit(1).add("s", 0).to_diagram().plug("+", "+")
    >>> print(zxcut.calculus.reduce_to_scalar(closed))
    (1 + i)/2
    """
    reduced = checked_copy(diagram)
    if reduced.inputs or reduced.outputs:
        raise ZxcutError("this diagram has open wires, so it is not a scalar; plug them first")
    need_values(reduced.symbols, "a scalar")
    reduce_in_place(reduced, trace=trace)
    if reduced.spiders():
        raise ZxcutError(f"this is no stabiliser diagram: {reduced.t_count()} T gates are left; use zxcut.evaluate")
    return reduced.scalar


def reduce_in_place(diagram: Diagram, rules: Sequence[EditorRule] = FULL_REDUCE, trace: Trace | None = None) -> None:
    """Make a valid diagram graph-like, and then reduce it, as a matrix from the moment that it fits one."""
    editor = editor_of(diagram)
    run(editor, GRAPH_LIKE, trace=trace)
    if not fits_a_matrix(editor):
        run(editor, rules, trace=trace, until=lambda: editor.is_zero() or fits_a_matrix(editor))
    if fits_a_matrix(editor):
        matrix = MatrixEditor(editor)
        run(matrix, rules, trace=trace, until=matrix.is_zero)
        matrix.write_to(editor)
    clear_if_zero(editor, trace)


def reduce_graph_like(editor: Editor, changed: VertexSet | None = None) -> None:
    """`full_reduce` of a graph-like diagram, which is known to be reduced away from any `changed` vertices."""
    run(editor, FULL_REDUCE, changed, until=editor.is_zero)
    clear_if_zero(editor)
