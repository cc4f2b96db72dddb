"""Appendix A of the paper: parametric cuts, and the correction of their order.

Each cut adds a Boolean parameter, so that one graph stands for all its terms. A phase is then a `Polynomial`: a dict
from parities to coefficients in multiples of pi, which stands for the sum of coefficient * parity. In a parity, bit 0
is the constant 1 and each other bit is a parameter.
"""

import copy
from collections.abc import Collection, Iterator

from zxcut.algebra.gf2 import CONSTANT, combine, highest, ones
from zxcut.algebra.phase import PI, ZERO_PHASE, Phase, is_clifford, is_pauli, wrapped
from zxcut.algebra.scalar import ZERO, rotated
from zxcut.calculus.diagram import Diagram, editor_of
from zxcut.calculus.multigraph import MultigraphEditor
from zxcut.calculus.rules.editor_rule import boundaries_of
from zxcut.calculus.validation import Z
from zxcut.errors import ZxcutError, quoted
from zxcut.tiered.procedure import best_by_tier, tier_weights
from zxcut.tiered.simplification import partly_simplified

Polynomial = dict[int, Phase]


def polynomial_sum(terms: list[tuple[int, Phase]]) -> Polynomial:
    """The sum of some terms, with the constant apart and all multiples of pi on one parity."""
    sums: Polynomial = {CONSTANT: ZERO_PHASE}
    for parity, coefficient in terms:
        if parity & CONSTANT:
            sums[CONSTANT] += coefficient
            parity, coefficient = parity ^ CONSTANT, -coefficient
        if parity:
            sums[parity] = sums.get(parity, ZERO_PHASE) + coefficient
    result, signs = {}, 0
    for parity, coefficient in sums.items():
        if parity == CONSTANT or not is_pauli(coefficient):
            result[parity] = wrapped(coefficient)
        elif coefficient % 2:
            signs ^= parity
    if signs:
        result[signs] = wrapped(result.get(signs, ZERO_PHASE) + PI)
    return result


def times_parity(parity: int, polynomial: Polynomial) -> list[tuple[int, Phase]]:
    """The terms of parity * polynomial, by 2ab = a + b - (a xor b)."""
    return [
        term
        for other, coefficient in polynomial.items()
        for term in ((parity, coefficient / 2), (other, coefficient / 2), (parity ^ other, -coefficient / 2))
    ]


def negated_by(parity: int, polynomial: Polynomial) -> list[tuple[int, Phase]]:
    """The terms of (-1)^parity * polynomial, by a (1 - 2b) = (a xor b) - b."""
    terms = []
    for other, coefficient in polynomial.items():
        if is_pauli(coefficient):  # it is its own negative
            terms.append((other, coefficient))
        else:
            terms += [(other ^ parity, coefficient), (parity, -coefficient)]
    return terms


def as_parity(polynomial: Polynomial) -> int | None:
    """The parity p for which the phase is p pi, if it is Pauli for every value of the parameters."""
    parity = 0
    for other, coefficient in polynomial.items():
        if not is_pauli(coefficient):
            return None
        parity ^= other if coefficient else 0
    return parity


def polynomial_value(polynomial: Polynomial, setting: int) -> Phase:
    """The phase where just the parameters in `setting` are 1."""
    setting |= CONSTANT
    present = (coefficient for parity, coefficient in polynomial.items() if (parity & setting).bit_count() & 1)
    return wrapped(sum(present, ZERO_PHASE))


class ParametricDiagram:
    """One graph for all the branches of some cuts: each cut is a Boolean parameter in the phases.

    Parameters
    ----------
    diagram : Diagram
        It is left as it is. The graph starts as the partly simplified copy that `weights` gives, with the same numbers
        on its spiders.

    Raises
    ------
    ZxcutError
        If the diagram is not valid. The message names the vertex or edge at fault.

    Examples
    --------
    >>> parametric = zxcut.tiered.ParametricDiagram(zxcut.Circuit(1).add("t", 0).to_diagram())
    >>> parametric.num_parameters
    0
    """

    def __init__(self, diagram: Diagram) -> None:
        self._skeleton = partly_simplified(diagram)  # its own phases are not used
        self._phases = {spider: {CONSTANT: self._skeleton.phase(spider)} for spider in self._skeleton.spiders()}
        self._global_phase: Polynomial = {}
        self._parameters = 0

    @property
    def num_parameters(self) -> int:
        """The number of cuts that are still independent. There are 2 to this power terms."""
        return self._parameters.bit_count()

    def cut(self, spider: int) -> None:
        """Cut a spider, which adds a parameter.

        Parameters
        ----------
        spider : int
            A spider that is still in the graph.

        Raises
        ------
        ZxcutError
            If there is no such spider.

        Examples
        --------
        >>> parametric = zxcut.tiered.ParametricDiagram(zxcut.Circuit(1).add("t", 0).to_diagram())
        >>> parametric.cut(1)
        >>> parametric.num_parameters
        1
        """
        if spider not in self._phases:
            raise ZxcutError(f"there is no spider {quoted(spider)}; those of weights(diagram).diagram can be cut")
        parameter = 1 << max(self._parameters.bit_length(), 1)
        self._parameters |= parameter
        self._fix(spider, parameter)

    def correct_cut_order(self) -> None:
        """Remove the parameters that other cuts have fixed.

        A legless spider with the phase p pi is 2 where the parity p is 0, and otherwise 0. So each removes a parameter
        of p, as if the cuts had been made in the best order.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> diagram.connect(diagram.add_z(0.25), diagram.add_x())
        >>> diagram.connect(0, diagram.add_output())
        >>> parametric = zxcut.tiered.ParametricDiagram(diagram)
        >>> parametric.cut(0)
        >>> parametric.correct_cut_order()
        >>> parametric.num_parameters
        0
        """
        for spider in list(self._phases):
            parity = self._parity_spider_parity(spider)
            if parity is not None and not self._editor.neighbours(spider):
                self._remove(spider)
                self._editor.scale(2)
                if parity == CONSTANT:
                    self._skeleton.scalar = ZERO
                elif parity:
                    self._eliminate(parity)

    def simplify(self) -> None:
        """Copy states and push pi spiders wherever that holds for every branch, and correct the cut order.

        Examples
        --------
        >>> parametric = zxcut.tiered.ParametricDiagram(zxcut.Circuit(1).add("t", 0).to_diagram())
        >>> parametric.cut(1)
        >>> parametric.simplify()
        >>> [term.t_count() for term in parametric.terms()]
        [0, 0]
        """
        size = -1
        while size != len(self._phases):
            size = len(self._phases)
            for parity_spider in list(self._phases):
                if parity_spider in self._phases and 1 <= self._editor.neighbour_count(parity_spider) <= 2:
                    self._solve(parity_spider)
            self.correct_cut_order()

    def terms(self) -> Iterator[Diagram]:
        """Give the diagram at each setting of the parameters.

        Yields
        ------
        Diagram
            2^num_parameters new diagrams, which sum to the original.

        Examples
        --------
        >>> parametric = zxcut.tiered.ParametricDiagram(zxcut.Circuit(1).add("t", 0).to_diagram())
        >>> parametric.cut(1)
        >>> [zxcut.amplitude(term, "1", initial="1").value.decimal(3) for term in parametric.terms()]
        ['0', '0.707 + 0.707i']
        """
        return (self._branch(number) for number in range(1 << self.num_parameters))

    @property
    def _editor(self) -> MultigraphEditor:
        return editor_of(self._skeleton)

    def _branch(self, number: int) -> Diagram:
        """The diagram at the setting of the parameters that the bits of `number` give."""
        setting = combine([1 << parameter for parameter in ones(self._parameters)], number)
        branch = self._skeleton.copy()
        for spider, phase in self._phases.items():
            branch.set_phase(spider, polynomial_value(phase, setting))
        branch.scalar = rotated(branch.scalar, polynomial_value(self._global_phase, setting))
        return branch

    def _next_cut(self) -> int | None:
        t_spiders = {spider for spider, phase in self._phases.items() if not all(map(is_clifford, phase.values()))}
        groups = best_by_tier(tier_weights(list(self._parity_spiders().values()), t_spiders), t_spiders)
        return groups[0][0] if groups else None

    def _copy(self) -> "ParametricDiagram":
        duplicate = copy.copy(self)
        # Polynomials are never edited.
        duplicate._skeleton = self._skeleton.copy()
        duplicate._phases = self._phases.copy()
        return duplicate

    def _parity_spiders(self) -> dict[int, Collection[int]]:
        """The neighbours of each spider that fixes their parity in every branch."""
        return {
            spider: self._editor.neighbours(spider)
            for spider in self._phases
            if self._parity_spider_parity(spider) is not None
        }

    def _parity_spider_parity(self, spider: int) -> int | None:
        return None if boundaries_of(self._editor, spider) else as_parity(self._phases[spider])

    def _add(self, spider: int, terms: list[tuple[int, Phase]]) -> None:
        self._phases[spider] = polynomial_sum([*self._phases[spider].items(), *terms])

    def _remove(self, spider: int) -> None:
        self._skeleton.remove(spider)
        del self._phases[spider]

    def _take_phase(self, spider: int, parity: int) -> None:
        self._global_phase = polynomial_sum([*self._global_phase.items(), *times_parity(parity, self._phases[spider])])

    def _fix(self, spider: int, parity: int) -> None:
        """Set the spider's bit to a parity."""
        self._take_phase(spider, parity)
        for neighbour, hadamard in self._skeleton.legs(spider):
            if neighbour not in self._phases:
                neighbour = self._editor.add_vertex(Z, ZERO_PHASE, [(neighbour, not hadamard)])
                self._phases[neighbour] = {}
            self._add(neighbour, [(parity, PI)])
            self._editor.scale(-1)
        self._remove(spider)

    def _solve(self, parity_spider: int) -> None:
        """A parity spider with one leg fixes its neighbour.

        One with two makes a neighbour the other, plus the parity spider's parity.
        """
        editor, parity = self._editor, self._parity_spider_parity(parity_spider)
        # A spider on a boundary cannot be fused away, so it is the one to keep.
        gone, *kept = sorted(editor.neighbours(parity_spider), key=lambda spider: bool(boundaries_of(editor, spider)))
        if parity is None or (kept and boundaries_of(editor, gone)):
            return
        self._remove(parity_spider)
        if not kept:
            editor.scale(1)
            self._fix(gone, parity)
            return
        self._add(kept[0], negated_by(parity, self._phases[gone]))
        others = editor.neighbourhood(gone).difference(kept)
        if kept[0] in editor.neighbours(gone):
            self._add(kept[0], [(CONSTANT, PI)])
        editor.toggle_edges(editor.only(kept[0]), others)
        self._fix(gone, parity)

    def _eliminate(self, zero: int) -> None:
        """Solve a parity that is known to be zero for its highest parameter, and substitute."""
        parameter = 1 << highest(zero)
        self._parameters ^= parameter

        def substituted(phase: Polynomial) -> Polynomial:
            return polynomial_sum(
                [(parity ^ zero if parity & parameter else parity, own) for parity, own in phase.items()]
            )

        self._phases = {spider: substituted(phase) for spider, phase in self._phases.items()}
        self._global_phase = substituted(self._global_phase)
