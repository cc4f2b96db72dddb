"""Stabiliser decomposition of diagrams: replacing some T spiders by a sum of Clifford terms.

The decompositions themselves are data, in `algebra.decompositions`. This module applies one to a diagram, reduces each
term, and repeats until no T spider is left, as Kissinger and van de Wetering do (arXiv:2109.01076). `Bss` and `Cats`
offer such steps to the runner, as strategies.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from zxcut import costs
from zxcut.algebra.decompositions import (
    BSS,
    CATS,
    DECOMPOSITIONS,
    MAGIC5,
    ONE_T,
    TWO_T,
    Decomposition,
    Term,
    for_odd_parity,
)
from zxcut.algebra.phase import PI, ZERO_PHASE, from_eighths, is_t_like, to_eighths
from zxcut.algebra.records import number_from_record, number_record
from zxcut.algebra.scalar import ONE
from zxcut.algebra.symbols import need_values
from zxcut.calculus.adjacency_matrix import fast_copy
from zxcut.calculus.diagram import Diagram, checked_copy, diagram_of, editor_of
from zxcut.calculus.editing import Editor, VertexSet
from zxcut.calculus.rules.basic import change_colour
from zxcut.calculus.rules.editor_rule import crosses
from zxcut.calculus.rules.graph_like import fix_bit
from zxcut.calculus.simplification import reduce_graph_like, reduce_in_place
from zxcut.calculus.validation import X, Z, numbering
from zxcut.errors import ZxcutError, quoted
from zxcut.execution import strategies
from zxcut.execution.job import Branch, Job, Record
from zxcut.execution.stabiliser_sums import Splitter, stabiliser_sum_job

# By their numbers of legs, from the fewest terms for each T gate removed to the most.
_CATS_BY_ALPHA = (4, 6, 5, 3)
_LARGEST_CAT = max(CATS)


def decompose(diagram: Diagram, name: str, spiders: Sequence[int] | None = None) -> list[Diagram]:
    """Apply one stabiliser decomposition to some T spiders.

    Parameters
    ----------
    diagram : Diagram
        It is left as it is, and may have open wires.
    name : str
        "bss" takes 6 spiders, "magic5" 5, "two_t" 2 and "one_t" 1. "cat3" to "cat6" take 3 to 6.
    spiders : sequence of int, optional
        Their phases are odd multiples of pi/4. Those of a cat must be all the neighbours of one Pauli spider, which
        crosses each once. By default the first that fit are taken.

    Returns
    -------
    list of Diagram
        New diagrams that sum to this one. They are not simplified.

    Raises
    ------
    ZxcutError
        If the diagram is not valid, the name is unknown, or the decomposition does not match.

    Examples
    --------
    >>> toffoli = zxcut.Circuit(3).add("ccx", 0, 1, 2).to_diagram()
    >>> [term.t_count() for term in zxcut.calculus.decompose(toffoli, "bss")]
    [1, 1, 1, 1, 1, 1, 1]
    """
    if name not in DECOMPOSITIONS:
        raise ZxcutError(f"unknown decomposition {quoted(name)}; choose from {', '.join(DECOMPOSITIONS)}")
    decomposition, source = DECOMPOSITIONS[name], checked_copy(diagram)
    need_values(source.symbols, "a decomposition")
    editor, number = editor_of(source), numbering(diagram.graph)
    wanted = None if spiders is None else [number.get(spider) for spider in spiders]
    candidates = [spider for spider in source.spiders() if is_t_like(editor.phase(spider))]
    legs: list[int] = []
    if decomposition.parity is not None:
        for parity_spider, around in _cats(editor):
            edges = editor.legs(parity_spider)
            if (
                len(edges) == len(around) == decomposition.legs
                and all(crosses(editor, parity_spider, *edge) for edge in edges)
                and (wanted is None or Counter(around) == Counter(wanted))
            ):
                decomposition, legs = _cat_at(editor, parity_spider), around
                break
    elif wanted is None:
        legs = candidates[: decomposition.legs]
    elif len(wanted) == decomposition.legs:
        legs = [spider for spider in wanted if spider is not None and spider in candidates]
    if len(set(legs)) != decomposition.legs:
        place = "" if decomposition.parity is None else " that are all the neighbours of one Pauli spider"
        raise ZxcutError(f"{name} does not match: it needs {decomposition.legs} different T spiders{place}")
    for leg in legs:
        if source.kind(leg) == X:
            change_colour(editor, leg)
    return [diagram_of(term) for term, _ in _terms(editor, decomposition, legs)]


def stabiliser_terms(diagram: Diagram, cats: bool = False) -> Iterator[Diagram]:
    """Write a diagram as a sum of stabiliser diagrams, with full reduction between the steps.

    Parameters
    ----------
    diagram : Diagram
        It is left as it is, and may have open wires.
    cats : bool, default False
        Use cats and magic-5 in place of BSS.

    Yields
    ------
    Diagram
        One term at a time, zero terms included. Their number is exponential in the T-count.

    Raises
    ------
    ZxcutError
        If the diagram is not valid. The message names the vertex or edge at fault.

    Examples
    --------
    >>> diagram = zxcut.Circuit(2).add("t", 0).add("t", 1).to_diagram()
    >>> [term.t_count() for term in zxcut.calculus.stabiliser_terms(diagram)]
    [0, 0]
    """
    reduced = checked_copy(diagram)
    need_values(reduced.symbols, "a decomposition")
    terms = stabiliser_leaves(reduced_editor(reduced), cat_step if cats else bss_step)
    return (diagram_of(term, reduced) for term in terms)


def stabiliser_leaves(reduced: Editor, step: Callable[[Editor], list[Editor]]) -> Iterator[Editor]:
    """The stabiliser diagrams that repeating a step ends in, depth first."""
    pending = [reduced]
    while pending:
        current = pending.pop()
        if current.t_count():
            pending += reversed(step(current))
        else:
            yield current


def bss_step(reduced: Editor) -> list[Editor]:
    """One step of Kissinger and van de Wetering's method (arXiv:2109.01076): reduced terms of a reduced diagram."""
    return _step(reduced, (BSS, TWO_T, ONE_T))


def cat_step(reduced: Editor) -> list[Editor]:
    """Like `bss_step`, by the best cat that there is, or else by magic-5."""
    cats = [
        (_CATS_BY_ALPHA.index(len(legs)), parity_spider, legs)
        for parity_spider, legs in _cats(reduced)
        if len(legs) in CATS
    ]
    if not cats:
        return _step(reduced, (MAGIC5, TWO_T, ONE_T))
    _, parity_spider, legs = min(cats)
    return _reduced_terms(reduced, _cat_at(reduced, parity_spider), legs)


def _cat_at(editor: Editor, parity_spider: int) -> Decomposition:
    cat = CATS[editor.neighbour_count(parity_spider)]
    return for_odd_parity(cat) if editor.phase(parity_spider) else cat


def _step(reduced: Editor, choices: Sequence[Decomposition]) -> list[Editor]:
    # T spiders around one small gadget come first: fixing them together lets the most else simplify.
    around_parity_spiders = [leg for _, legs in sorted(_cats(reduced), key=lambda cat: len(cat[1])) for leg in legs]
    spiders = list(
        dict.fromkeys([*around_parity_spiders, *reduced.members(reduced.t_like_among(reduced.vertex_set()))])
    )
    for decomposition in choices:
        if len(spiders) >= decomposition.legs:
            return _reduced_terms(reduced, decomposition, spiders[: decomposition.legs])
    # Only other angles are left, and each costs two terms.
    spider = reduced.members(reduced.non_clifford_among(reduced.vertex_set()))[0]
    terms = [reduced.copy(), reduced.copy()]
    for bit, term in enumerate(terms):
        reduce_graph_like(term, fix_bit(term, spider, bit))
    return terms


def _reduced_terms(reduced: Editor, decomposition: Decomposition, legs: Sequence[int]) -> list[Editor]:
    terms = []
    for term, changed in _terms(reduced, decomposition, legs):
        reduce_graph_like(term, changed)
        terms.append(term)
    return terms


def _cats(editor: Editor) -> Iterator[tuple[int, list[int]]]:
    """Each Pauli spider whose neighbours are a few T spiders, with those. If it crosses each, it fixes their parity."""
    for parity_spider in editor.with_few_neighbours(editor.pauli_among(editor.vertex_set()), _LARGEST_CAT):
        neighbours = editor.neighbourhood(parity_spider)
        if editor.t_like_among(neighbours) == neighbours:
            yield parity_spider, editor.members(neighbours)


def _terms(editor: Editor, decomposition: Decomposition, legs: Sequence[int]) -> Iterator[tuple[Editor, VertexSet]]:
    """Each term, with the vertices in which it differs from the diagram."""
    for term in decomposition.terms:
        copy = editor.copy()
        yield copy, copy.set_of([*legs, *_replace_t_gates(copy, term, legs)])


def _replace_t_gates(editor: Editor, term: Term, legs: Sequence[int]) -> list[int]:
    """Take a T gate off each leg, and put the term in their place. Returns the new spiders."""
    editor.add_eighths(editor.set_of(legs), -1)
    editor.multiply(term.coefficient)
    added = []
    for chosen, bit in term.constraints:
        added.append(editor.add_vertex(Z, PI if bit else ZERO_PHASE, [(legs[leg], True) for leg in chosen]))
        editor.scale(len(chosen) - 2)
    for chosen, eighths in term.phases:
        if len(chosen) == 1:
            editor.add_eighths(editor.only(legs[chosen[0]]), eighths)
        else:
            parity_spider = editor.add_vertex(Z, ZERO_PHASE, [(legs[leg], True) for leg in chosen])
            added += [parity_spider, editor.add_vertex(Z, from_eighths(eighths), [(parity_spider, True)])]
            editor.scale(len(chosen) - 1)
    for first, second in term.products:
        editor.toggle_edges(editor.only(legs[first]), editor.only(legs[second]))
    return added


class Bss(Splitter[Editor]):
    """Its components are closed, fully reduced diagrams with the scalar 1."""

    method = strategies.BSS

    def split(self, component: Editor) -> list[Branch[Editor]]:
        return [as_branch(term) for term in bss_step(component)]

    def size(self, component: Editor) -> int:
        return component.t_count()

    def split_cost(self, component: Editor) -> float:
        spiders = component.spiders()
        return costs.split_of_diagram(len(spiders), sum(map(component.neighbour_count, spiders)))

    def record(self, component: Editor) -> Record:
        """A closed graph-like diagram: its spiders and its Hadamard edges."""
        spiders = component.spiders()
        return {
            "spiders": [[spider, number_record(to_eighths(component.phase(spider)))] for spider in spiders],
            "edges": [[u, v] for u in spiders for v in sorted(component.neighbours(u)) if u < v],
        }

    def from_record(self, record: Record) -> Editor:
        diagram = Diagram()
        for spider, eighths in record["spiders"]:
            editor_of(diagram).add_vertex_as(spider, Z, from_eighths(number_from_record(eighths)))
        for u, v in record["edges"]:
            diagram.connect(u, v, hadamard=True)
        return fast_copy(editor_of(diagram))


class Cats(Bss):
    method = strategies.CATS

    def split(self, component: Editor) -> list[Branch[Editor]]:
        return [as_branch(term) for term in cat_step(component)]


def as_branch(closed: Editor) -> Branch[Editor]:
    """Take the scalar out of a closed diagram. One with no spiders left is a leaf."""
    scalar, closed.scalar = closed.scalar, ONE
    return scalar, [closed] if closed.vertex_count() else []


def reduced_editor(diagram: Diagram) -> Editor:
    """A valid diagram, which it takes over, fully reduced and in the fast storage."""
    reduce_in_place(diagram)
    return fast_copy(editor_of(diagram))


def decomposition_job(splitter: Bss, diagram: Diagram) -> Job:
    """The job of strategy `bss` or `cats` for a valid closed diagram, which it takes over."""
    return stabiliser_sum_job(splitter, as_branch(reduced_editor(diagram)))
