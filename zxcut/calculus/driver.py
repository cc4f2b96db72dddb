"""The one loop that applies rules until none matches, for our strategies and for a user's, and the replay of its
traces.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from zxcut.algebra.phase import ZERO_PHASE
from zxcut.calculus.diagram import Diagram, check_in_place, editor_of
from zxcut.calculus.editing import Editor, VertexSet
from zxcut.calculus.rules.basic import cut
from zxcut.calculus.rules.editor_rule import EditorRule, Match
from zxcut.calculus.rules.rule import BUILT_IN, Rule, built_in
from zxcut.calculus.validation import Z
from zxcut.errors import LimitError, ZxcutError, errors_naming, quoted

Trace = list[tuple[str, Match]]

# The name in a trace for clearing a diagram whose scalar is zero. It is no rule, since it matches at no vertex.
ZERO_STEP = "zero"
# Without `max_steps`, `simplify` allows so many steps for each vertex and edge, and so many in any case.
_STEPS_PER_PART, _STEPS_ALWAYS_ALLOWED = 20, 1000


def rewrites(
    editor: Editor, rules: Sequence[EditorRule], changed: VertexSet | None = None, by_priority: bool = False
) -> Iterator[tuple[EditorRule, Match]]:
    """Apply rules until none matches. Each rewrite is yielded just before it is made, so the caller may stop there.

    In a *sweep*, one rule is tried at each vertex that has changed since its last sweep, or at first at each of
    `changed`, which by default is all. After a sweep that made a rewrite, the first rule has the next turn. So every
    rule is offered every vertex, and the time goes with the rewrites, not with repeated scans of the diagram.

    `by_priority` gives the earlier rules a turn after every single rewrite. That is slower, since a dense neighbourhood
    is then looked at once for each rewrite that changes it.
    """
    history = [editor.vertex_set() if changed is None else changed]
    swept = [0] * len(rules)  # how much of the history each rule has seen
    paused: dict[int, Iterator[Match]] = {}
    place, union_from, unseen = 0, -1, history[0]
    while place < len(rules):
        rule, touched = rules[place], []
        if is_new := place not in paused:
            if (seen := swept[place]) != union_from:  # neighbouring rules have mostly seen the same
                union_from, unseen = seen, editor.union(history[seen:])
            sweep, swept[place] = rule.sweep(editor, unseen) if unseen else None, len(history)
            if sweep is None:
                place += 1
                continue
        else:
            sweep = paused.pop(place)
        for match in sweep:
            yield rule, match
            touched.append(rule.rewrite(editor, *match))
            if by_priority and place:
                paused[place] = sweep
                break
        if touched:
            if not editor.vertex_count():
                return
            history.append(editor.union(touched))
            place, union_from = 0, -1
        elif is_new:
            place += 1


def run(
    editor: Editor,
    rules: Sequence[EditorRule],
    changed: VertexSet | None = None,
    trace: Trace | None = None,
    until: Callable[[], bool] | None = None,
    by_priority: bool = False,
) -> None:
    """Make the `rewrites` of our own rules, or only as many as come before a condition holds.

    A trace needs every item of a match to be a vertex, unless the editor is a multigraph's.
    """
    for rule, match in rewrites(editor, rules, changed, by_priority):
        if until is not None and until():
            return
        if trace is not None:
            trace.append((rule.name, tuple(map(editor.name, match))))


def clear_if_zero(editor: Editor, trace: Trace | None = None) -> None:
    """Zero times anything is zero, so the smallest diagram will do."""
    if editor.is_zero() and (spiders := editor.spiders()):
        if trace is not None:
            trace.append((ZERO_STEP, ()))
        for spider in spiders:
            editor.remove(spider)
        for boundary in (*editor.inputs, *editor.outputs):
            if not editor.neighbour_count(boundary):
                editor.add_vertex(Z, ZERO_PHASE, [(boundary, False)])


class _Step(tuple[str, Match]):
    """A name and a match that remember their rule, so that `replay` need not be told of it. It is stored as a tuple."""

    rule: Rule

    def __reduce__(self) -> tuple[object, ...]:
        return tuple, (tuple(self),)


def simplify(diagram: Diagram, rules: Iterable[Rule], trace: Trace | None = None, max_steps: int | None = None) -> int:
    """Apply rules until none of them matches.

    After each rewrite the rules are tried again, in their order, at and beside what it changed. So the time goes with
    the number of rewrites. The whole diagram is searched once more at the end, for matches that arose further off.

    Parameters
    ----------
    diagram : Diagram
        It is changed in place.
    rules : iterable of Rule
        Any of `zxcut.rules` but `cut`, and any of your own that rewrite in place. An earlier one goes first.
    trace : list, optional
        Each rule that is applied is appended to it, as its name and its match.
    max_steps : int, optional
        Stop after this many rewrites, with no error.

    Returns
    -------
    int
        The number of rewrites.

    Raises
    ------
    ZxcutError
        If the diagram is not valid, or a rule leaves it so.
    LimitError
        If there is no `max_steps`, and the rules seem never to end: they make more steps, or more vertices, than 1,000
        and 20 for each vertex and edge at the start. The diagram is left as the last rewrite made it.

    Examples
    --------
    >>> diagram = zxcut.Circuit(1).add("s", 0).add("t", 0).add("tdg", 0).add("sdg", 0).to_diagram()
    >>> zxcut.calculus.simplify(diagram, [zxcut.rules.spider_fusion, zxcut.rules.identity_removal])
    4
    >>> diagram.spiders()
    []
    """
    check_arguments(diagram, trace)
    if max_steps is not None and (type(max_steps) is not int or max_steps < 0):
        raise ZxcutError(f"max_steps must be an integer that is not negative, not {quoted(max_steps)}")
    editor, given = editor_of(diagram), _checked_rules(rules)
    bound = [rule._bound_to(diagram) for rule in given]
    if any(rule is cut for rule in bound):
        raise ZxcutError("cut gives two diagrams, but to simplify a rule must rewrite in place")
    public = {id(own): rule for own, rule in zip(bound, given, strict=True)}
    size = editor.vertex_count()
    allowed = _STEPS_ALWAYS_ALLOWED + _STEPS_PER_PART * (size + diagram.graph.number_of_edges())
    steps, steps_before_search = 0, -1
    while steps > steps_before_search:
        steps_before_search = steps
        for rule, match in rewrites(editor, bound, by_priority=True):
            if steps == max_steps:
                return steps
            if max_steps is None and max(steps, editor.vertex_count() - size) >= allowed:
                raise LimitError(
                    f"{rule.name} still matches at {quoted(match)} after {steps:,} steps, so these rules may never "
                    "end; give max_steps to allow more"
                )
            steps += 1
            if trace is not None:
                trace.append(step := _Step((rule.name, match)))
                step.rule = public[id(rule)]
        check_in_place(diagram)
    return steps


def replay(diagram: Diagram, trace: Iterable[tuple[str, Match]], rules: Iterable[Rule] = ()) -> None:
    """Make the rewrites of a trace again, and check that each rule matches where it is said to.

    Parameters
    ----------
    diagram : Diagram
        A copy of the diagram from before the trace was made. It is changed in place, and ends as that one did, with the
        same vertices. Floats may differ by rounding.
    trace : iterable of (str, tuple)
        From any simplification, or its first few steps.
    rules : iterable of Rule, optional
        Your own rules, which are looked up by name. Only a trace that was stored and read back needs them.

    Raises
    ------
    ZxcutError
        If the diagram is not valid, or a step is of an unknown rule or does not match. The message gives its number,
        and the steps before it have been made.

    Examples
    --------
    >>> start, trace = zxcut.Circuit(2).add("t", 0).add("cx", 0, 1).add("t", 0).to_diagram(), []
    >>> zxcut.calculus.full_reduce(start.copy(), trace)
    >>> zxcut.calculus.replay(start, trace)
    >>> start.t_count()
    0
    """
    check_in_place(diagram)
    if not isinstance(trace, Iterable):
        raise ZxcutError(f"a trace is a list of steps, not {quoted(trace)}")
    by_name = {name: built_in(name) for name in BUILT_IN} | {rule.name: rule for rule in _checked_rules(rules)}
    for number, step in enumerate(trace, 1):
        with errors_naming(f"step {number} of the trace"):
            if not isinstance(step, tuple | list) or len(step) != 2 or not isinstance(step[0], str):
                raise ZxcutError(f"a step is the name of a rule and a match, not {quoted(step)}")
            name, match = step
            if rule := step.rule if isinstance(step, _Step) else by_name.get(name):
                if rule.apply(diagram, match) != [diagram]:
                    raise ZxcutError(f"{name} gives new diagrams, and a trace has only rewrites in place")
            elif name != ZERO_STEP:
                raise ZxcutError(f"there is no rule {quoted(name)}; give your own rules as `rules`")
            elif editor_of(diagram).is_zero():
                clear_if_zero(editor_of(diagram))
            else:
                raise ZxcutError("the diagram is to be cleared, but its scalar is not zero")


def check_arguments(diagram: Diagram, trace: Trace | None) -> None:
    """Those of any simplification, before it changes the diagram."""
    if trace is not None and not hasattr(trace, "append"):
        raise ZxcutError(f"trace must be a list, to which the steps are appended, not {quoted(trace)}")
    check_in_place(diagram)


def _checked_rules(rules: Iterable[Rule]) -> list[Rule]:
    if not isinstance(rules, Iterable) or isinstance(rules, str):
        raise ZxcutError(f"expected a list of rules, not {quoted(rules)}")
    listed = list(rules)
    for rule in listed:
        if not isinstance(rule, Rule):
            raise ZxcutError(f"{quoted(rule)} is not a Rule; take one from zxcut.rules, or make one with Rule")
    return listed
