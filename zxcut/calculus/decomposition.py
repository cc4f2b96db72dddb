"""Stabiliser decomposition of diagrams: replacing some T spiders by a sum of Clifford terms.

The decompositions themselves are data, in `algebra.decompositions`. This module applies one to a diagram, reduces each
term, and repeats until no T spider is left, as Kissinger and van de Wetering do (arXiv:2109.01076). `Bss` offers the
same step to the runner, as strategy `bss`.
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
from zxcut.algebra.phase import PI, ZERO_PHASE, from_eighths, is_clifford, is_pauli, is_t_like, to_eighths
from zxcut.algebra.records import number_from_record, number_record
from zxcut.algebra.scalar import ONE
from zxcut.algebra.symbols import need_values
from zxcut.calculus.diagram import Diagram, checked_copy, editor_of
from zxcut.calculus.editing import Editor
from zxcut.calculus.rules.basic import change_colour, cut
from zxcut.calculus.rules.rule import crosses
from zxcut.calculus.simplification import full_reduce_unchecked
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
    number = numbering(diagram.graph)
    wanted = None if spiders is None else [number.get(spider) for spider in spiders]
    candidates = editor_of(source).spiders_whose_phase(is_t_like)
    legs: list[int] = []
    if decomposition.parity is not None:
        for parity_spider, around_parity_spider in _cats(source):
            if len(around_parity_spider) == decomposition.legs and (
                wanted is None or Counter(around_parity_spider) == Counter(wanted)
            ):
                decomposition, legs = _cat_at(source, parity_spider), around_parity_spider
                break
    elif wanted is None:
        legs = candidates[: decomposition.legs]
    elif len(wanted) == decomposition.legs:
        legs = [spider for spider in wanted if spider is not None and spider in candidates]
    if len(set(legs)) != decomposition.legs:
        around = "" if decomposition.parity is None else " that are all the neighbours of one Pauli spider"
        raise ZxcutError(f"{name} does not match: it needs {decomposition.legs} different T spiders{around}")
    for leg in legs:
        if source.kind(leg) == X:
            change_colour(editor_of(source), leg)
    return [term for term, _ in _terms(source, decomposition, legs)]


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
    full_reduce_unchecked(reduced)
    return leaves(reduced, cat_step if cats else bss_step)


def leaves(diagram: Diagram, step: Callable[[Diagram], list[Diagram]]) -> Iterator[Diagram]:
    """The stabiliser diagrams that repeating a step ends in, depth first."""
    pending = [diagram]
    while pending:
        current = pending.pop()
        if current.t_count():
            pending += reversed(step(current))
        else:
            yield current


def bss_step(diagram: Diagram) -> list[Diagram]:
    """One step of Kissinger and van de Wetering's method (arXiv:2109.01076): reduced terms of a reduced diagram."""
    return _step(diagram, (BSS, TWO_T, ONE_T))


def cat_step(diagram: Diagram) -> list[Diagram]:
    """Like `bss_step`, by the best cat that there is, or else by magic-5."""
    cats = [
        (_CATS_BY_ALPHA.index(len(legs)), parity_spider, legs)
        for parity_spider, legs in _cats(diagram)
        if len(legs) in CATS
    ]
    if not cats:
        return _step(diagram, (MAGIC5, TWO_T, ONE_T))
    _, parity_spider, legs = min(cats)
    return _reduced_terms(diagram, _cat_at(diagram, parity_spider), legs)


def _cat_at(diagram: Diagram, parity_spider: int) -> Decomposition:
    cat = CATS[editor_of(diagram).neighbour_count(parity_spider)]
    return for_odd_parity(cat) if diagram.phase(parity_spider) else cat


def _step(diagram: Diagram, choices: Sequence[Decomposition]) -> list[Diagram]:
    # T spiders around one small gadget come first: fixing them together lets the most else simplify.
    around_parity_spiders = [leg for _, legs in sorted(_cats(diagram), key=lambda cat: len(cat[1])) for leg in legs]
    spiders = list(dict.fromkeys([*around_parity_spiders, *editor_of(diagram).spiders_whose_phase(is_t_like)]))
    for decomposition in choices:
        if len(spiders) >= decomposition.legs:
            return _reduced_terms(diagram, decomposition, spiders[: decomposition.legs])
    # Only other angles are left, and each costs two terms.
    spider = next(spider for spider in diagram.spiders() if not is_clifford(diagram.phase(spider)))
    terms = cut.apply(diagram, (spider,))
    for term in terms:
        full_reduce_unchecked(term)
    return terms


def _reduced_terms(diagram: Diagram, decomposition: Decomposition, legs: Sequence[int]) -> list[Diagram]:
    terms = []
    for term, changed in _terms(diagram, decomposition, legs):
        full_reduce_unchecked(term, changed)
        terms.append(term)
    return terms


def _cats(diagram: Diagram) -> Iterator[tuple[int, list[int]]]:
    """Each Pauli spider that fixes the parity of a few T spiders, with those spiders."""
    editor = editor_of(diagram)
    for parity_spider in editor.spiders_whose_phase(is_pauli):
        neighbours = editor.neighbours(parity_spider)
        if len(neighbours) <= _LARGEST_CAT and all(is_t_like(editor.phase(other)) for other in neighbours):
            legs = editor.legs(parity_spider)
            if len(legs) == len(neighbours) and all(crosses(editor, parity_spider, *leg) for leg in legs):
                yield parity_spider, list(neighbours)


def _terms(diagram: Diagram, decomposition: Decomposition, legs: Sequence[int]) -> Iterator[tuple[Diagram, list[int]]]:
    for term in decomposition.terms:
        copy = diagram.copy()
        yield copy, [*legs, *_replace_t_gates(editor_of(copy), term, legs)]


def _replace_t_gates(editor: Editor, term: Term, legs: Sequence[int]) -> list[int]:
    """Take a T gate off each leg, and put the term in their place. Returns the new spiders."""
    editor.add_eighths(legs, -1)
    editor.scalar *= term.coefficient
    added = []
    for chosen, bit in term.constraints:
        added.append(editor.add_vertex(Z, PI if bit else ZERO_PHASE, [(legs[leg], True) for leg in chosen]))
        editor.scale(len(chosen) - 2)
    for chosen, eighths in term.phases:
        if len(chosen) == 1:
            editor.add_eighths([legs[chosen[0]]], eighths)
        else:
            parity_spider = editor.add_vertex(Z, ZERO_PHASE, [(legs[leg], True) for leg in chosen])
            added += [parity_spider, editor.add_vertex(Z, from_eighths(eighths), [(parity_spider, True)])]
            editor.scale(len(chosen) - 1)
    for first, second in term.products:
        editor.scale(editor.toggle_edges(legs[first], [legs[second]]))
    return added


class Bss(Splitter[Diagram]):
    """Its components are closed, fully reduced diagrams with the scalar 1."""

    method = strategies.BSS

    def split(self, component: Diagram) -> list[Branch[Diagram]]:
        return [as_branch(term) for term in bss_step(component)]

    def size(self, component: Diagram) -> int:
        return component.t_count()

    def split_cost(self, component: Diagram) -> float:
        editor = editor_of(component)
        vertices = editor.vertices()
        return costs.split_of_diagram(len(vertices), sum(map(editor.neighbour_count, vertices)))

    def record(self, component: Diagram) -> Record:
        """A closed graph-like diagram: its spiders and its Hadamard edges."""
        spiders = [[spider, number_record(to_eighths(component.phase(spider)))] for spider in component.spiders()]
        return {"spiders": spiders, "edges": [list(edge) for edge in component.graph.edges()]}

    def from_record(self, record: Record) -> Diagram:
        diagram = Diagram()
        for spider, eighths in record["spiders"]:
            editor_of(diagram).add_vertex_as(spider, Z, from_eighths(number_from_record(eighths)))
        for u, v in record["edges"]:
            diagram.connect(u, v, hadamard=True)
        return diagram


def as_branch(diagram: Diagram) -> Branch[Diagram]:
    """Take the scalar out of a closed diagram. One with no spiders left is a leaf."""
    scalar, diagram.scalar = diagram.scalar, ONE
    return scalar, [diagram] if editor_of(diagram).vertices() else []


def bss_job(diagram: Diagram) -> Job:
    """The job of strategy `bss` for a valid closed diagram, which it takes over."""
    full_reduce_unchecked(diagram)
    return stabiliser_sum_job(Bss(), as_branch(diagram))
