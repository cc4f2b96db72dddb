"""One graph for all the branches of some cuts, as in Appendix A of the paper, and what can be done to all at once.

A spider is a bit that is summed over. To cut it is to make that bit a *parameter*: the spider stays in the graph, but
no rewrite may sum over it, and each setting of the parameters is a branch. An edge to a parameter adds pi to a phase in
half the branches, and the Clifford rules carry such edges along like any others.

Fusing two spiders through a parameter makes a phase vary by less than pi. That part is kept beside the graph, as a
`Polynomial`. So is the part of the global phase that varies and is not Clifford.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Self, TypeAlias

from zxcut.algebra.phase import PI, ZERO_PHASE, from_eighths, to_eighths
from zxcut.algebra.scalar import one_plus
from zxcut.calculus.driver import run
from zxcut.calculus.editing import Editor, VertexSet
from zxcut.calculus.rules.basic import lone_spider
from zxcut.calculus.rules.editor_rule import EditorRule, boundaries_of
from zxcut.calculus.rules.graph_like import fix_bit, local_complementation, move_boundaries_off, pivot, pivot_on
from zxcut.calculus.validation import Z

Coefficient: TypeAlias = int | Fraction | float
# The sum of each coefficient, in eighths of a turn, times the parity of its set of parameters.
Polynomial: TypeAlias = dict[VertexSet, Coefficient]
Terms = Iterable[tuple[VertexSet, Coefficient]]


class ParametricGraph:
    """A graph-like diagram with no symbols, some of whose spiders are `parameters`. It takes the editor over.

    `varying` has the polynomial that is added to the phase of a spider, if there is one. Its coefficients are below pi,
    and those of `global_phase` below pi/2, since the graph holds the rest. A parameter's own phase is Clifford.
    """

    def __init__(self, editor: Editor) -> None:
        self.editor = editor
        self.parameters: VertexSet = editor.set_of(())
        self.varying: dict[int, Polynomial] = {}
        self.global_phase: Polynomial = {}

    def copy(self) -> Self:
        duplicate = type(self)(self.editor.copy())
        duplicate.parameters, duplicate.global_phase = self.parameters, self.global_phase.copy()
        duplicate.varying = {spider: phase.copy() for spider, phase in self.varying.items()}
        return duplicate

    # ---- Reading.

    @property
    def cuts(self) -> int:
        """The number of parameters. There are 2 to this power branches."""
        return self.editor.size(self.parameters)

    def summed(self, vertices: VertexSet) -> VertexSet:
        """Those that are not parameters."""
        return vertices ^ (vertices & self.parameters)

    def summed_neighbours(self, spider: int) -> VertexSet:
        return self.summed(self.editor.neighbourhood(spider))

    def parity_spiders(self) -> list[int]:
        """The spiders that fix the parity of their neighbours in every branch."""
        editor = self.editor
        pauli = editor.members(editor.pauli_among(self.summed(editor.vertex_set())))
        return [spider for spider in pauli if spider not in self.varying and editor.is_graph_like_at(spider)]

    def non_clifford_spiders(self) -> set[int]:
        """Those that are not Clifford in some branch."""
        by_constant = self.editor.members(self.editor.non_clifford_among(self.editor.vertex_set()))
        return {*by_constant, *(spider for spider in self.varying if not self._varies_by_quarter_turns(spider))}

    def is_t_like(self, spider: int) -> bool:
        """Whether its phase is an odd multiple of pi/4 in every branch."""
        return bool(self.editor.t_like_among(self.editor.only(spider))) and self._varies_by_quarter_turns(spider)

    def _varies_by_quarter_turns(self, spider: int) -> bool:
        return all(coefficient == 2 for coefficient in self.varying.get(spider, {}).values())

    def branches(self) -> Iterator[Editor]:
        return map(self.branch, range(1 << self.cuts))

    def branch(self, setting: int) -> Editor:
        """The diagram in which the parameters, in rising order, are the bits of a number from its lowest."""
        editor = self.editor.copy()
        ones = editor.set_of(own for place, own in enumerate(editor.members(self.parameters)) if setting >> place & 1)

        def value_of(phase: Polynomial) -> Iterator[Coefficient]:
            return (coefficient for parity, coefficient in phase.items() if editor.size(parity & ones) & 1)

        for spider, phase in self.varying.items():
            editor.add_phase(spider, from_eighths(sum(value_of(phase))))
        editor.add_global_phase(from_eighths(sum(value_of(self.global_phase))))
        for parameter in editor.members(self.parameters):
            fix_bit(editor, parameter, int(bool(ones & editor.only(parameter))))
        return editor

    # ---- Cutting.

    def cut(self, spider: int) -> None:
        move_boundaries_off(self.editor, spider)
        self.parameters |= self.editor.only(spider)
        self._add_globally(_times(self.editor.only(spider), *self._take_phase(spider)))

    def cut_parity(self, spiders: VertexSet) -> int:
        """Make a new parameter of the parity of some bits, and return it.

        For two T spiders, that is their decomposition into two terms: `simplify` then fuses them to a Clifford one.
        """
        parameter = self.editor.add_vertex(Z, ZERO_PHASE)
        self.parameters |= self.editor.only(parameter)
        self._constrain(spiders | self.editor.only(parameter), is_odd=False)
        return parameter

    def _constrain(self, spiders: VertexSet, is_odd: bool) -> None:
        """Multiply by 1 where their parity is as given, and by 0 elsewhere."""
        editor = self.editor
        editor.toggle_edges(editor.only(editor.add_vertex(Z, PI if is_odd else ZERO_PHASE)), spiders)
        editor.scale(-2)

    # ---- Simplifying in part.

    def simplify(self, most_legs: int = 2) -> bool:
        """Remove each parity spider with so few legs, not counting those to parameters. Returns whether there were any.

        With two legs it fuses its neighbours, and with one it fixes its neighbour. With none it fixes a parameter,
        which is the correction of the cut order.
        """
        editor, has_changed, goes_on = self.editor, False, True
        while goes_on:
            goes_on = False
            for spider in self.parity_spiders():
                if spider in editor and editor.size(self.summed_neighbours(spider)) <= most_legs:
                    goes_on |= editor.is_pauli(spider) and spider not in self.varying and self._solve(spider)
            has_changed |= goes_on
        return has_changed

    def _solve(self, parity_spider: int) -> bool:
        """Solve its constraint for one neighbour, and substitute. Returns whether that could be done."""
        editor, is_odd = self.editor, bool(self.editor.phase(parity_spider))
        neighbours = editor.neighbourhood(parity_spider)
        if not neighbours:
            editor.remove(parity_spider)
            editor.multiply(one_plus(PI if is_odd else ZERO_PHASE))
            return True
        # A spider on a boundary cannot be fused away, so it is the one to keep.
        summed = sorted(editor.members(self.summed(neighbours)), key=lambda own: bool(boundaries_of(editor, own)))
        gone, *kept = summed or [editor.last(neighbours)]
        if kept and boundaries_of(editor, gone):
            return False
        move_boundaries_off(editor, gone)
        parity = (neighbours & self.parameters) ^ (editor.only(gone) & self.parameters)
        constant, varying = self._take_phase(gone)
        if is_odd:  # the bit x is 1 - x', and a x = a - a x'
            editor.add_global_phase(from_eighths(constant))
            self._add_globally(varying.items())
            constant, varying = -constant, {own: -coefficient for own, coefficient in varying.items()}
        if editor.only(gone) & self.parameters:
            self.parameters ^= editor.only(gone)
            self._substitute(editor.only(gone), parity, is_odd)
        pivot_on(editor, parity_spider, gone)
        self._add_globally(_times(parity, constant, varying))
        if kept:  # a (x xor p) = a p + (1 - 2p) a x, and q (1 - 2p) = (q xor p) - p
            editor.add_phase(kept[0], from_eighths(constant))
            on_parity = parity, -2 * constant - sum(varying.values())
            self._add_to(kept[0], [on_parity, *((own ^ parity, coefficient) for own, coefficient in varying.items())])
        return True

    def _substitute(self, parameter: VertexSet, parity: VertexSet, is_odd: bool) -> None:
        """Put a parity, or its complement, in place of a parameter in every polynomial."""

        def taken_from(phase: Polynomial) -> tuple[Coefficient, Terms]:
            old = [(own, phase.pop(own)) for own in [own for own in phase if own & parameter]]
            constant = sum(coefficient for _, coefficient in old) if is_odd else 0
            return constant, [(own ^ parameter ^ parity, -value if is_odd else value) for own, value in old]

        for spider, phase in list(self.varying.items()):
            constant, terms = taken_from(phase)
            if terms:
                self.editor.add_phase(spider, from_eighths(constant))
                self._add_to(spider, terms)
        constant, terms = taken_from(self.global_phase)
        self.editor.add_global_phase(from_eighths(constant))
        self._add_globally(terms)

    # ---- Reducing in full.

    def reduce(self) -> None:
        """Make every Clifford rewrite that holds in all branches. The diagram must be closed.

        That leaves spiders whose phases vary or are not Clifford, and parity spiders among those.
        """

        self.simplify()
        while True:
            self._remove_constant_cliffords()
            if not self.simplify():
                self._expose_short_constraints()
                if not self.simplify():
                    return

    def _remove_constant_cliffords(self) -> None:
        editor = self.editor
        kept = self.parameters | editor.set_of(self.varying)

        def on_the_others(rule: EditorRule) -> EditorRule:
            others = replace(rule, starts=lambda editor, changed: rule.starts(editor, changed ^ (changed & kept)))
            return others.where(lambda editor, *match: not editor.only(match[-1]) & kept)

        run(editor, list(map(on_the_others, (pivot, local_complementation, lone_spider))))

    def _expose_short_constraints(self) -> None:
        """Add a parity spider for each sum of constraints that has at most two legs, as gadget fusion would find.

        No two parity spiders may be neighbours. In reduced echelon form, such a sum is one row or two.
        """
        editor = self.editor
        rows: dict[int, tuple[VertexSet, bool]] = {}
        for spider in self.parity_spiders():
            row, is_odd = editor.neighbourhood(spider), bool(editor.phase(spider))
            for lead in editor.members(self.summed(row)):
                if lead in rows:
                    row, is_odd = row ^ rows[lead][0], is_odd != rows[lead][1]
            if not self.summed(row):  # the others imply all of it but this
                editor.toggle_edges(editor.only(spider), row ^ editor.neighbourhood(spider))
                editor.store_phase(spider, PI if is_odd else ZERO_PHASE)
                continue
            new_lead = editor.last(self.summed(row))
            only_lead = editor.only(new_lead)
            rows |= {lead: (own ^ row, odd != is_odd) for lead, (own, odd) in rows.items() if own & only_lead}
            rows[new_lead] = row, is_odd
        alike: dict[VertexSet, tuple[VertexSet, bool]] = {}
        for lead, (row, is_odd) in rows.items():
            if editor.size(rest := self.summed(row) ^ editor.only(lead)) <= 1:
                self._constrain(row, is_odd)
            elif rest in alike:
                self._constrain(row ^ alike[rest][0], is_odd != alike[rest][1])
            else:
                alike[rest] = row, is_odd

    def change_parameters(self) -> None:
        """Take as parameters a basis of the parities that the polynomials hold, and sum over the old ones.

        Those are Clifford spiders, so any cut that gained nothing is undone. The new parameters rise in an order that
        settles the phases of many spiders early.
        """
        editor = self.editor
        old_basis: dict[int, tuple[VertexSet, VertexSet]] = {}  # by lead: a parity, and the same in new parameters

        def expressed(parity: VertexSet, start: VertexSet) -> tuple[VertexSet, VertexSet]:
            while parity and (lead := editor.last(parity)) in old_basis:
                parity, start = parity ^ old_basis[lead][0], start ^ old_basis[lead][1]
            return parity, start

        def in_new_parameters(phase: Polynomial) -> Polynomial:
            result = {}
            for parity, coefficient in phase.items():
                left, new = expressed(parity, nothing)
                if left:
                    parameter = editor.only(self.cut_parity(left))
                    old_basis[editor.last(left)], new = (left, parameter), new ^ parameter
                result[new] = coefficient
            return result

        self.parameters = nothing = editor.set_of(())
        waiting = {spider: set(phase) for spider, phase in self.varying.items()}
        while waiting:
            spider = min(waiting, key=lambda own: len(waiting[own]))
            is_growing = bool(waiting.pop(spider))
            self.varying[spider] = in_new_parameters(self.varying[spider])
            if is_growing:
                waiting = {
                    own: {expressed(parity, nothing)[0] for parity in left} - {nothing} for own, left in waiting.items()
                }
        self.global_phase = in_new_parameters(self.global_phase)

    # ---- Polynomials.

    def _take_phase(self, spider: int) -> tuple[Coefficient, Polynomial]:
        constant = to_eighths(self.editor.phase(spider))
        assert isinstance(constant, Coefficient)
        self.editor.store_phase(spider, ZERO_PHASE)
        return constant, self.varying.pop(spider, {})

    def _add_to(self, spider: int, terms: Terms) -> None:
        phase = self.varying.setdefault(spider, {})
        for parity, half_turns in _added(phase, terms, 4):
            if half_turns & 1:
                self.editor.toggle_edges(self.editor.only(spider), parity)
        if not phase:
            del self.varying[spider]

    def _add_globally(self, terms: Terms) -> None:
        for parity, quarter_turns in _added(self.global_phase, terms, 2):
            self.editor.add_eighths(parity, 2 * quarter_turns % 8)
            if quarter_turns & 1:  # i^(x xor y) = i^x i^y (-1)^(xy)
                self.editor.toggle_clique(parity)


def _added(phase: Polynomial, terms: Terms, period: int) -> Iterator[tuple[VertexSet, int]]:
    """Add terms to a polynomial modulo a period, and yield the multiples of that which are left out."""
    for parity, coefficient in terms:
        if parity and coefficient:
            total = phase.pop(parity, 0) + coefficient
            multiple, rest = divmod(total, period)
            if isinstance(total, float) and total < 0 and total % 1:  # adding the period would round it
                multiple, rest = math.trunc(total / period), math.fmod(total, period)
            if rest:
                phase[parity] = int(rest) if rest % 1 == 0 else rest
            if multiple:
                yield parity, int(multiple)


def _times(parity: VertexSet, constant: Coefficient, varying: Polynomial) -> Terms:
    """The terms of a parity p times a phase, by 2pq = p + q - (p xor q)."""
    if not parity:
        return
    yield parity, constant
    for other, coefficient in varying.items():
        half = 1 if coefficient == 2 else -1 if coefficient == -2 else coefficient / Fraction(2)
        yield from ((parity, half), (other, half), (parity ^ other, -half))
