"""Rewrites that were written for another library's graphs."""

from collections.abc import Callable
from typing import Any

from zxcut.calculus.diagram import Diagram
from zxcut.extras import require
from zxcut.formats.pyzx_objects import from_pyzx, pyzx_multigraph, to_pyzx
from zxcut.testing.differences import source


def on_pyzx(rewrite: Callable[[Any], object], multigraph: bool = True) -> Callable[[Diagram], list[Diagram]]:
    """Adapt a rewrite of PyZX graphs, so that `assert_sound` can check it. Needs the extra `pyzx`.

    Parameters
    ----------
    rewrite : callable
        It changes a PyZX graph in place, or returns a new one, a list of terms or a `SumGraph`.
    multigraph : bool, default True
        Give it parallel edges and loops as they are, as ZXLive does. Otherwise it gets what `to_pyzx` gives, which
        PyZX's simplifiers need.

    Returns
    -------
    callable
        It takes a `Diagram`, and returns a list of terms.

    Raises
    ------
    MissingExtraError
        If PyZX is not installed.

    Examples
    --------
    >>> import pyzx
    >>> from zxcut.testing import diagrams, on_pyzx, sound_coverage
    >>> sound_coverage(on_pyzx(pyzx.simplify.to_gh, multigraph=False), diagrams(kind="clifford+t"), 20).changed > 0
    True
    """
    graph_type = require("pyzx", "pyzx").graph.base.BaseGraph

    def adapted(diagram: Diagram) -> list[Diagram]:
        graph = pyzx_multigraph(diagram) if multigraph else to_pyzx(diagram)
        unchanged = source(from_pyzx(graph))
        answer = rewrite(graph)
        listed = getattr(answer, "graphs", answer if isinstance(answer, list | tuple) else [answer])
        terms = [from_pyzx(own) for own in listed if isinstance(own, graph_type)] or [from_pyzx(graph)]
        return [diagram] if list(map(source, terms)) == [unchanged] else terms

    return adapted
