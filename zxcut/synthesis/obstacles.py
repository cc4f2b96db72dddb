"""Why a diagram with no flow is no circuit: the spiders at fault, and whether its map is unitary at all."""

from zxcut import costs
from zxcut.algebra.phase import PI_OVER_4
from zxcut.algebra.scalar import Scalar, holds_to, is_close
from zxcut.calculus.diagram import Diagram, closed_by_trace
from zxcut.calculus.flows import OpenGraph, Stuck
from zxcut.calculus.webs import pauli_webs
from zxcut.errors import LimitError, quoted
from zxcut.execution.strategies import CONTRACT
from zxcut.queries.problems import DiagramProblem
from zxcut.queries.runs import open_runner, solve

_MOST_SPIDERS_NAMED = 12
# The test of unitarity is tried on up to so many edges, and for about a second.
_MAX_EDGES_TESTED, _OPERATIONS_FOR_A_TRACE = 5000, 0.5 / costs.SECONDS_PER_OPERATION
# Relative, for the traces of a diagram with floats.
_TOLERANCE, _BITS_NEEDED = 1e-9, 34


def not_unitary(reason: str) -> str:
    return f"no circuit is equal to this diagram, which is not unitary even up to a scalar: {reason}"


def why_no_flow(diagram: Diagram, graph: OpenGraph, stuck: Stuck, reduced: Diagram) -> str:
    """`graph` is of the user's diagram, and `reduced` is that after full reduction."""
    return f"{_unitarity(reduced)}. {_where(diagram, graph, stuck)}"


def _unitarity(reduced: Diagram) -> str:
    if reason := _one_sided_web(reduced):
        return not_unitary(reason)
    values = {symbol.name: 0 if symbol.boolean else PI_OVER_4 for symbol in reduced.symbols}
    is_unitary = _has_equal_singular_values(reduced.bind(values))
    if is_unitary is False:
        return not_unitary("its singular values are zero or unequal" + " at some values of its symbols" * bool(values))
    if is_unitary and not values:
        return "this diagram is unitary up to a scalar, but has no Pauli flow, even fully reduced"
    return "this diagram has no Pauli flow, even fully reduced, and whether it is unitary is too costly to tell"


def _where(diagram: Diagram, graph: OpenGraph, stuck: Stuck) -> str:
    """A spider that was only added on a wire is named by its neighbours."""
    spiders = set[int]()
    for spider in (graph.spiders[place] for place in stuck.places):
        spiders.update([spider] if spider in diagram.graph else graph.editor.neighbours(spider))
    names = sorted(spiders.intersection(diagram.spiders()) or spiders.intersection(diagram.graph))
    listed = ", ".join(map(str, names[:_MOST_SPIDERS_NAMED]))
    if len(names) > _MOST_SPIDERS_NAMED:
        listed += f" and {len(names) - _MOST_SPIDERS_NAMED:,} more"
    why = "where the corrections allow no order" if stuck.have_corrections else "where there is no correction set"
    return f"Extraction stuck at spider{'s' * (len(names) != 1)} {listed}, {why}"


def _one_sided_web(diagram: Diagram) -> str | None:
    """A unitary takes no Pauli string but the identity to the identity."""
    try:
        webs = pauli_webs(diagram)
    except LimitError:
        return None
    for web in webs:
        if web.outputs.strip("I") and not web.inputs.strip("I"):
            return f"all that it puts out lies in one eigenspace of {quoted(web.outputs)}"
    return None


def _has_equal_singular_values(diagram: Diagram) -> bool | None:
    """With G = M†M on d dimensions, (Tr G)^2 is at most d Tr G^2, and equal to it just where G is a multiple of 1."""
    if diagram.graph.number_of_edges() > _MAX_EDGES_TESTED:
        return None
    gram, traces = diagram.compose(diagram.adjoint()), []
    with open_runner({}, "unitarity") as runner:
        for power in gram, gram.compose(gram):
            problem = DiagramProblem(closed_by_trace(power))
            planned, _ = problem.plan_within(_OPERATIONS_FOR_A_TRACE, CONTRACT, runner.resources)
            if planned is None:
                return None
            traces.append(trace := solve(runner, "", problem, planned).value)
            if not trace.is_exact and not holds_to(trace, _BITS_NEEDED):
                return None
    return bool(traces[0]) and is_close(traces[0] ** 2, Scalar.sqrt2(2 * len(diagram.inputs)) * traces[1], _TOLERANCE)
