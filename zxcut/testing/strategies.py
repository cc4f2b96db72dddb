"""Hypothesis strategies for phases, diagrams and circuits. All shrink to few Z spiders, no phases and plain edges.

`assert_sound` also tries every combination of Clifford+T phases on a pattern. Only the user's strategy knows which
phases are free, and what follows from them. So that strategy is run as usual, but each phase that it draws from
`phases` is replaced by the next one of a `Script`.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, product
from typing import TYPE_CHECKING, Any

from zxcut.algebra.phase import EIGHTHS, Phase, as_phase
from zxcut.algebra.scalar import ONE, scaled
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit
from zxcut.circuit.gates import DEFINITIONS
from zxcut.errors import ZxcutError, quoted, require

if TYPE_CHECKING:
    from hypothesis import strategies as st
else:
    st = require("hypothesis.strategies", "testing")

MAX_COMBINATIONS = 8**4


# In eighths of a turn: Pauli, then Clifford, then T-like.
_PHASE_ORDER = (0, 4, 2, 6, 1, 7, 3, 5)
_PHASE_COUNTS = {"pauli": 2, "clifford": 4, "clifford+t": 8, "any": 8}
# A place among the spiders is taken modulo their number, so that it still means something when one is shrunk away.
_PLACES = st.integers(0, 59)
_ITEMS_PER_LIST = 8
_EDGES = st.lists(st.tuples(_PLACES, _PLACES, st.booleans()), max_size=4)


@dataclass
class Script:
    """`places` says which of its choices each draw is to give. `sizes` notes how many choices each has had."""

    places: Sequence[int] = ()
    sizes: list[int] = field(default_factory=list)


_SCRIPT: ContextVar[Script | None] = ContextVar("script", default=None)


@contextmanager
def following(script: Script) -> Iterator[Script]:
    token = _SCRIPT.set(script)
    try:
        yield script
    finally:
        _SCRIPT.reset(token)


def scripted(drawn: Phase, choices: Sequence[Phase]) -> Phase:
    if (script := _SCRIPT.get()) is None:
        return drawn
    turn = len(script.sizes)
    script.sizes.append(len(choices))
    return choices[script.places[turn] % len(choices)] if turn < len(script.places) else drawn


def all_places(sizes: Sequence[int]) -> list[tuple[int, ...]]:
    """One for each combination, or none if there are no phases or too many."""
    return list(product(*map(range, sizes))) if sizes and math.prod(sizes) <= MAX_COMBINATIONS else []


def phases(kind: str = "any") -> st.SearchStrategy[Phase]:
    """Make a strategy for phases.

    Parameters
    ----------
    kind : {"any", "pauli", "clifford", "clifford+t"}, default "any"
        The last three are multiples of pi, pi/2 and pi/4. "any" adds other fractions, and floats.

    Returns
    -------
    hypothesis strategy of Fraction or float
        In multiples of pi, from 0 to 2.

    Raises
    ------
    ZxcutError
        If the kind is unknown.

    Examples
    --------
    >>> from hypothesis import find
    >>> from zxcut.testing import phases
    >>> find(phases("pauli"), bool)
    Fraction(1, 1)
    """
    return _open_to_scripts(_checked_kind(kind))


def _checked_kind(kind: str) -> str:
    if kind not in _PHASE_COUNTS:
        raise ZxcutError(f"unknown kind of phase {quoted(kind)}; choose from {', '.join(_PHASE_COUNTS)}")
    return kind


@cache  # hypothesis validates each new strategy, which costs more than a draw
def _phases(kind: str) -> st.SearchStrategy[Phase]:
    exact = st.sampled_from([EIGHTHS[eighths] for eighths in _PHASE_ORDER[: _PHASE_COUNTS[kind]]])
    if kind != "any":
        return exact
    return st.one_of(exact, st.fractions(0, 2, max_denominator=16), st.floats(0.001, 1.999).map(as_phase))


@cache
def _open_to_scripts(kind: str) -> st.SearchStrategy[Phase]:
    """A user's phases are those that `assert_sound` takes through every combination."""
    choices = [EIGHTHS[eighths] for eighths in _PHASE_ORDER[: _PHASE_COUNTS[kind]]]
    return _phases(kind).map(lambda phase: scripted(phase, choices))


def diagrams(
    max_spiders: int = 6, inputs: int | None = None, outputs: int | None = None, kind: str = "any"
) -> st.SearchStrategy[Diagram]:
    """Make a strategy for diagrams, with parallel edges, loops, bare wires and a scalar.

    Parameters
    ----------
    max_spiders : int, default 6
        The most that are drawn. A boundary that has nothing to join gets one more.
    inputs, outputs : int, optional
        The numbers of wires. By default up to two of each.
    kind : str, default "any"
        The kind of the phases, as for `phases`.

    Returns
    -------
    hypothesis strategy of Diagram
        Each is valid.

    Raises
    ------
    ZxcutError
        On drawing, if the kind is unknown.

    Examples
    --------
    >>> from hypothesis import find
    >>> from zxcut.testing import diagrams
    >>> find(diagrams(inputs=0, outputs=0), lambda diagram: diagram.t_count() > 0)
    <Diagram of 0 inputs, 0 outputs, 1 spiders and 0 edges>
    """

    @st.composite
    def build(draw: st.DrawFn) -> Diagram:
        diagram = Diagram()
        spiders = _draw_context(draw, diagram, max_spiders, kind)
        loose = [diagram.add_input() for _ in range(draw(st.integers(0, 2)) if inputs is None else inputs)]
        loose += [diagram.add_output() for _ in range(draw(st.integers(0, 2)) if outputs is None else outputs)]
        while loose:
            boundary = loose.pop()
            ends = (loose[-1:] + spiders) or [diagram.add_z()]  # joining the next boundary makes a bare wire
            end = ends[draw(_PLACES) % len(ends)]
            loose = [other for other in loose if other != end]
            diagram.connect(boundary, end, draw(st.booleans()))
        diagram.scalar = scaled(ONE, draw(st.integers(-2, 2)), draw(st.integers(0, 7)))
        return diagram

    return build()


def in_context(
    patterns: st.SearchStrategy[Diagram],
    max_spiders: int = 3,
    kind: str = "any",
    *,
    extra_legs: bool | Collection[int | str] = False,
) -> st.SearchStrategy[Diagram]:
    """Make a strategy that plants a pattern in a random multigraph.

    Each open wire of the pattern stays open or joins a random spider. The pattern's spiders keep their numbers, and
    gain no edges unless `extra_legs` allows it.

    Parameters
    ----------
    patterns : hypothesis strategy of Diagram
        Such as the left sides of a rule.
    max_spiders : int, default 3
        The most spiders to add.
    kind : str, default "any"
        The kind of their phases, as for `phases`.
    extra_legs : bool or collection of int or str, default False
        The spiders of the pattern that may gain legs: all, or those with these numbers or labels. A new leg may be an
        open wire, a loop, or an edge to the context or to another of them. Most unsound rules fail only there.

    Returns
    -------
    hypothesis strategy of Diagram
        Each is a new diagram.

    Raises
    ------
    ZxcutError
        On drawing, if the kind is unknown.

    Examples
    --------
    >>> from hypothesis import strategies
    >>> from zxcut.testing import in_context, sound_coverage
    >>> pattern = zxcut.Circuit(1).add("t", 0).add("s", 0).to_diagram()
    >>> sound_coverage(zxcut.rules.spider_fusion, in_context(strategies.just(pattern)), 20).changed
    20
    """

    @st.composite
    def build(draw: st.DrawFn) -> Diagram:
        diagram = draw(patterns).copy()
        growing = _chosen_spiders(diagram, extra_legs)
        spiders = _draw_context(draw, diagram, max_spiders, kind)
        for place, end, hadamard in draw(_EDGES) if growing else ():
            ends = [None, *spiders, *growing]
            other = ends[end % len(ends)]
            diagram.connect(growing[place % len(growing)], diagram.add_output() if other is None else other, hadamard)
        if not spiders:
            return diagram
        for boundaries in (diagram.inputs, diagram.outputs):
            for boundary in list(boundaries):
                if draw(st.integers(0, 3)):  # one wire in four stays open
                    ((neighbour, hadamard),) = diagram.legs(boundary)
                    boundaries.remove(boundary)
                    diagram.graph.remove_node(boundary)
                    diagram.connect(neighbour, spiders[draw(_PLACES) % len(spiders)], hadamard)
        return diagram

    return build()


def _chosen_spiders(pattern: Diagram, choice: bool | Collection[int | str]) -> list[int]:
    if isinstance(choice, bool):
        return pattern.spiders() if choice else []
    names = {spider: {spider, pattern.graph.nodes[spider].get("label")} for spider in pattern.spiders()}
    if missing := set(choice).difference(*names.values()):
        raise ZxcutError(f"extra_legs names {quoted(missing.pop())}, which is no number or label of a spider")
    return [spider for spider, own in names.items() if not own.isdisjoint(choice)]


def graph_like_diagrams(
    max_spiders: int = 8, inputs: int | None = None, outputs: int | None = None, kind: str = "any"
) -> st.SearchStrategy[Diagram]:
    """Make a strategy for graph-like diagrams, in the form that `to_graph_like` gives.

    They have only Z spiders, joined by single Hadamard edges, and each boundary has a plain edge to a spider of its
    own.

    Parameters
    ----------
    max_spiders : int, default 8
        The most that are drawn. If there are more wires, each still gets one.
    inputs, outputs : int, optional
        The numbers of wires. By default up to two of each.
    kind : str, default "any"
        The kind of the phases, as for `phases`. About half are Pauli or Clifford in any case, so that rules match.

    Returns
    -------
    hypothesis strategy of Diagram
        Each is valid.

    Raises
    ------
    ZxcutError
        If the kind is unknown.

    Examples
    --------
    >>> from zxcut.testing import graph_like_diagrams, sound_coverage
    >>> sound_coverage(zxcut.rules.local_complementation, graph_like_diagrams()).changed > 20
    True
    """
    own_phases = _phases("pauli" if kind == "pauli" else "clifford") | _phases(_checked_kind(kind))

    @st.composite
    def build(draw: st.DrawFn) -> Diagram:
        diagram = Diagram()
        wires = [diagram.add_input() for _ in range(draw(st.integers(0, 2)) if inputs is None else inputs)]
        wires += [diagram.add_output() for _ in range(draw(st.integers(0, 2)) if outputs is None else outputs)]
        count = draw(st.integers(len(wires), max(max_spiders, len(wires))))
        spiders = [diagram.add_z(draw(own_phases)) for _ in range(count)]
        for wire, spider in zip(wires, spiders, strict=False):
            diagram.connect(wire, spider)
        for pair in combinations(spiders, 2):
            if draw(st.booleans()):
                diagram.connect(*pair, hadamard=True)
        return diagram

    return build()


def circuits(max_qubits: int = 4, max_gates: int = 20, kind: str = "clifford+t") -> st.SearchStrategy[Circuit]:
    """Make a strategy for circuits.

    Parameters
    ----------
    max_qubits : int, default 4
        There is at least one.
    max_gates : int, default 20
        There may be none.
    kind : {"clifford+t", "clifford", "any"}, default "clifford+t"
        "any" has every built-in gate, with any angles and up to two controls.

    Returns
    -------
    hypothesis strategy of Circuit
        They have no measurements.

    Raises
    ------
    ZxcutError
        If the kind is unknown.

    Examples
    --------
    >>> from hypothesis import find
    >>> from zxcut.testing import circuits
    >>> find(circuits(max_qubits=1), lambda circuit: circuit.t_count() > 0)
    <Circuit of 1 qubits and 1 gates>
    """
    if kind not in ("clifford", "clifford+t", "any"):
        raise ZxcutError(f"unknown kind of circuit {quoted(kind)}; choose from clifford, clifford+t, any")
    choices = [(name, 0) for name in ("h", "s", "x", "z", "y", "sdg", "sx", "swap")] + [("x", 1), ("z", 1), ("h", 0)]
    if kind != "clifford":
        choices += [("t", 0), ("tdg", 0), ("t", 0), ("h", 0), ("x", 1), ("x", 2), ("z", 2), ("h", 1), ("s", 1)]
    if kind == "any":
        choices += [(name, controls) for name in DEFINITIONS for controls in range(3)]

    @st.composite
    def gate(draw: st.DrawFn, qubits: int) -> tuple[str, list[int], dict[str, Any]]:
        fitting = [(name, controls) for name, controls in choices if DEFINITIONS[name].qubits + controls <= qubits]
        name, controls = draw(st.sampled_from(fitting))
        order, negative = draw(st.permutations(range(qubits))), draw(st.integers(0, controls))
        keywords = {
            "phases": [draw(phases()) for _ in range(DEFINITIONS[name].phases)],
            "controls": order[negative:controls],
            "negative_controls": order[:negative],
        }
        return name, order[controls : controls + DEFINITIONS[name].qubits], keywords

    @st.composite
    def build(draw: st.DrawFn) -> Circuit:
        circuit = Circuit(draw(st.integers(1, max_qubits)))
        for name, qubits, keywords in draw(_lists(gate(circuit.num_qubits), max_gates)):
            circuit.add(name, *qubits, **keywords)
        return circuit

    return build()


def _lists(items: st.SearchStrategy[Any], most: int) -> st.SearchStrategy[list[Any]]:
    """One list is mostly short. Several joined are longer, and still shrink item by item."""
    parts = st.tuples(*[st.lists(items, max_size=most)] * (1 + most // _ITEMS_PER_LIST))
    return parts.map(lambda lists: [item for part in lists for item in part][:most])


def _draw_context(draw: st.DrawFn, diagram: Diagram, most: int, kind: str) -> list[int]:
    drawn = draw(_lists(st.tuples(st.booleans(), _phases(_checked_kind(kind))), most))
    spiders = [diagram.add_x(phase) if is_x else diagram.add_z(phase) for is_x, phase in drawn]
    edges = draw(_lists(st.tuples(_PLACES, _PLACES, st.booleans()), 2 * most))
    for u, v, hadamard in edges[: 2 * len(spiders)]:
        diagram.connect(spiders[u % len(spiders)], spiders[v % len(spiders)], hadamard)
    return spiders
