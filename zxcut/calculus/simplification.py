"""Simplification: rules applied from work lists until none matches."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from zxcut.algebra.phase import PI, ZERO_PHASE, is_clifford, is_pauli
from zxcut.algebra.scalar import ONE, Scalar, is_surely_zero
from zxcut.algebra.symbols import need_values
from zxcut.calculus import rules
from zxcut.calculus.diagram import Diagram, check_in_place, checked_copy, editor_of
from zxcut.calculus.editing import Editor
from zxcut.calculus.rules.basic import insert_identity
from zxcut.calculus.rules.rule import Match, Rule, boundaries_of, is_spider, is_symbolic_scalar, leaves_of
from zxcut.calculus.validation import X, Z
from zxcut.errors import ZxcutError

Trace = list[tuple[str, Match]]


# A group gives the rules to try at a vertex. One quick look spares most vertices from being offered to each.
RuleGroup = Callable[[Editor, int], Sequence[Rule]]
# A group runs only when those before it have nothing left to do. The first makes the diagram graph-like.
RuleGroups = Sequence[RuleGroup]


def _except_at_hubs(rule: Rule) -> Rule:
    """Pivoting a gadget's hub would only move the gadget, and never end."""

    def find(editor: Editor, u: int) -> Iterable[Match]:
        return rule._find(editor, u) if is_pauli(editor.phase(u)) and not leaves_of(editor, u) else ()

    return replace(rule, _find=find)


def _from_either_end(rule: Rule) -> Rule:
    """A gadget's matches start at its leaf, but it is the hub that a rewrite touches."""

    def find(editor: Editor, vertex: int) -> Iterator[Match]:
        leaves = leaves_of(editor, vertex) if is_pauli(editor.phase(vertex)) else [vertex]
        for leaf in leaves:
            yield from rule._find(editor, leaf)

    return replace(rule, _find=find)


def _into_the_larger(editor: Editor, vertex: int) -> Iterator[Match]:
    """Moving the fewer edges keeps a long run of fusions from being quadratic."""
    for u, v in rules.spider_fusion._find(editor, vertex):
        yield (u, v) if editor.neighbour_count(u) >= editor.neighbour_count(v) else (v, u)


def _is_leaf(editor: Editor, vertex: int) -> bool:
    return editor.neighbour_count(vertex) == 1


def is_pauli_or_end(editor: Editor, vertex: int) -> bool:
    return editor.neighbour_count(vertex) < 2 or is_pauli(editor.phase(vertex))


def where(may_match: Callable[[Editor, int], bool], *own_rules: Rule) -> RuleGroup:
    """The same rules at every vertex that passes a test."""
    return lambda editor, vertex: own_rules if may_match(editor, vertex) else ()


_JOINING = (replace(rules.spider_fusion, _find=_into_the_larger), rules.loop_removal, rules.hopf)
_AT_AN_END = (rules.lone_spider, rules.spider_pair, rules.identity_removal, rules.local_complementation, rules.pivot)


def graph_like_rules(editor: Editor, vertex: int) -> Sequence[Rule]:
    if editor.kind(vertex) == X:
        return (rules.colour_change,)
    return () if editor.is_graph_like_at(vertex, boundaries=True) else _JOINING


def _interior_rules(editor: Editor, vertex: int) -> Sequence[Rule]:
    neighbours, phase = editor.neighbour_count(vertex), editor.phase(vertex)
    if neighbours < 2:
        return _AT_AN_END if is_clifford(phase) else _AT_AN_END[:2]
    if not is_clifford(phase):
        return ()
    if not is_pauli(phase):
        return (rules.local_complementation,)
    return (rules.identity_removal, rules.pivot) if neighbours == 2 else (rules.pivot,)


_BOUNDARY_PIVOT = _except_at_hubs(rules.boundary_pivot)
_AT_A_HUB = (
    rules.pi_commutation._where(lambda editor, _, spider: _is_leaf(editor, spider)),
    _from_either_end(rules.gadget_fusion),
)


def _gadget_rules(editor: Editor, vertex: int) -> Sequence[Rule]:
    if not is_pauli(editor.phase(vertex)):
        return (rules.gadget_fusion,) if _is_leaf(editor, vertex) else ()
    return _AT_A_HUB if leaves_of(editor, vertex) else (rules.gadget_pivot, rules.boundary_pivot)


_CLIFFORD: RuleGroups = (
    graph_like_rules,
    _interior_rules,
    where(is_pauli_or_end, _BOUNDARY_PIVOT._where(lambda editor, _, v: is_clifford(editor.phase(v)))),
)
_FULL: RuleGroups = (
    graph_like_rules,
    _interior_rules,
    _gadget_rules,
    where(lambda editor, vertex: not is_clifford(editor.phase(vertex)), rules.supplementarity),
)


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
    check_in_place(diagram)
    simplify(diagram, (graph_like_rules,), trace=trace)
    for boundary in (*diagram.inputs, *diagram.outputs):
        _give_own_spider(editor_of(diagram), boundary, trace)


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
    check_in_place(diagram)
    simplify(diagram, _CLIFFORD, trace=trace)
    _gather_symbolic_phases(editor_of(diagram))
    _clear_if_zero(editor_of(diagram), trace)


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
    check_in_place(diagram)
    full_reduce_unchecked(diagram, trace=trace)
    _gather_symbolic_phases(editor_of(diagram))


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
    full_reduce_unchecked(reduced, trace=trace)
    if reduced.spiders():
        raise ZxcutError(f"this is no stabiliser diagram: {reduced.t_count()} T gates are left; use zxcut.evaluate")
    return reduced.scalar


def full_reduce_unchecked(diagram: Diagram, changed: Iterable[int] | None = None, trace: Trace | None = None) -> None:
    """`full_reduce` of a diagram known to be valid, and known to be reduced away from the `changed` vertices."""
    simplify(diagram, _FULL, changed, trace)
    _clear_if_zero(editor_of(diagram), trace)


def full_reduce_graph_like(diagram: Diagram) -> None:
    """`full_reduce` of a diagram known to be valid and graph-like."""
    simplify(diagram, _FULL, level=1)
    _clear_if_zero(editor_of(diagram), None)


def full_reduce_ignoring_zero(diagram: Diagram) -> None:
    """Reduce the graph of a valid diagram fully, going on past any factor of zero. Its scalar is then meaningless."""
    editor = editor_of(diagram)
    while True:
        editor.scalar = ONE
        simplify(diagram, _FULL)
        if not is_surely_zero(editor.scalar):
            return


def simplify(
    diagram: Diagram,
    groups: RuleGroups,
    changed: Iterable[int] | None = None,
    trace: Trace | None = None,
    level: int = 0,
) -> None:
    """Apply rules until none matches. It is the one driver of all simplification.

    The rules come in `groups`, in order of priority: a group runs only when those before it have nothing left to do.
    Each has a work list of the vertices where it may still match, and a rewrite adds the vertices that it touched. So
    the time goes with the rewrites made, not with repeated scans of the diagram.

    The diagram is known to be simplified away from any `changed` vertices, and the groups before `level` to have
    nothing to do at first.
    """
    editor = editor_of(diagram)
    vertices = editor.vertices()
    # Sets built from a dict and from its keys differ in order, and the order decides which rewrites are made.
    start = set(dict.fromkeys(vertices) if changed is None else changed)
    work_lists = [set(start if place >= level else ()) for place in range(len(groups))]
    while level < len(groups):
        work_list, rules_at = work_lists[level], groups[level]
        match = None
        while work_list and match is None:
            vertex = work_list.pop()
            if vertex in vertices:
                for rule in rules_at(editor, vertex):
                    if match := next(iter(rule._find(editor, vertex)), None):
                        break
        if match is None:
            level += 1
            continue
        if trace is not None:
            trace.append((rule.name, match))
        touched = {vertex, *rule._rewrite(editor, *match)}
        if level and is_surely_zero(editor.scalar):
            return
        level = 1 if level and rule._keeps_graph_like else 0
        for work_list in work_lists[level:]:
            work_list |= touched


def _give_own_spider(editor: Editor, boundary: int, trace: Trace | None) -> None:
    """Insert identities until a plain edge joins the boundary to a spider that has no other."""
    while True:
        ((neighbour, hadamard),) = editor.legs(boundary)
        if not hadamard and is_spider(editor, neighbour) and len(boundaries_of(editor, neighbour)) == 1:
            return
        if trace is not None:
            trace.append(("identity_insertion", (neighbour, boundary)))
        if is_spider(editor, neighbour):
            insert_identity(editor, neighbour, boundary, hadamard, Z)
        else:  # a bare wire
            editor.disconnect(boundary, neighbour, hadamard)
            editor.add_vertex(Z, ZERO_PHASE, [(boundary, False), (neighbour, hadamard)])


def _gather_symbolic_phases(editor: Editor) -> None:
    """Make one pair of spiders of all those that stand for a global phase, in a graph-like diagram."""
    hubs = editor.with_neighbour_count(editor.spiders_whose_phase(lambda phase: phase == PI), 1)
    pairs = [(hub, leaf) for hub in hubs for leaf in leaves_of(editor, hub) if is_symbolic_scalar(editor, hub, leaf)]
    if len(pairs) > 1:
        total = sum((editor.phase(leaf) for _, leaf in pairs), ZERO_PHASE)
        for hub, leaf in pairs:
            editor.remove(hub)
            editor.remove(leaf)
        editor.scale(len(pairs))
        editor.add_global_phase(total)


def _clear_if_zero(editor: Editor, trace: Trace | None) -> None:
    """Zero times anything is zero, so the smallest diagram will do."""
    if is_surely_zero(editor.scalar) and editor.spiders():
        if trace is not None:
            trace.append(("zero", ()))
        for spider in editor.spiders():
            editor.remove(spider)
        for boundary in (*editor.inputs, *editor.outputs):
            if not editor.neighbours(boundary):
                editor.add_vertex(Z, ZERO_PHASE, [(boundary, False)])
