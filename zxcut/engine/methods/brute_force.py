"""The sum of a small Clifford+T form, term by term, with all the terms side by side in the bits of Python integers.

It needs no network, tree or numpy call, whose fixed costs are most of a small contraction's time, and its cost hardly
depends on the gadgets. Invariant: with k variables taken in, bit j of a truth table belongs to their setting j, and the
phases are those of the factors that hold no later variable. Source: the bit slicing of Biham (FSE 1997).
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from zxcut import costs
from zxcut.algebra.gf2 import combine, highest, low_bits
from zxcut.algebra.scalar import Scalar
from zxcut.engine.pathsum.path_sum import ParityForm
from zxcut.execution.job import Forecast, Record, Subtotal
from zxcut.execution.resources import WorkerState

# The truth tables of the three binary digits of a phase in eighths, lowest first.
_Phases = tuple[int, int, int]


@dataclass(frozen=True)
class Enumeration:
    """The value of a component whose masks are all T gates."""

    form: ParityForm

    kind: ClassVar[str] = "enumeration"
    pieces: ClassVar[int] = 1

    @cached_property
    def forecast(self) -> Forecast:
        variables = len(self.form.neighbours)
        memory = (variables + 12) << variables >> 3  # a truth table for each variable, and a dozen for the phases
        return Forecast(costs.enumeration(variables, len(self.form.masks)), memory=memory, width=0, slices=1)

    def run(self, piece: int, worker: WorkerState) -> Subtotal:
        low, middle, high = _phases_of_terms(self.form)
        both = low & middle
        neither = low_bits(1 << len(self.form.neighbours)) ^ (low | middle)
        # w^4 is -1, so the high digit is the sign of a term.
        a, b, c, d = (
            terms.bit_count() - 2 * (terms & high).bit_count() for terms in (neither, low ^ both, middle ^ both, both)
        )
        return Subtotal(Scalar.exact((a, b, c, d)), 1, self.forecast.operations)

    def record(self) -> Record:
        return {"kind": self.kind, "form": self.form.record()}

    @staticmethod
    def from_record(record: Record) -> "Enumeration":
        return Enumeration(ParityForm.from_record(record["form"]))


def plan_enumeration(form: ParityForm, memory: int) -> Enumeration | None:
    """The enumeration of a component, if it is Clifford+T and merely setting up a contraction would cost more."""
    if len(form.neighbours) > costs.MAX_ENUMERATED_VARIABLES:
        return None
    enumeration = Enumeration(form)
    if enumeration.forecast.operations > costs.setup(len(form.masks)) or enumeration.forecast.memory > memory:
        return None
    return enumeration if all(type(eighths) is int for eighths in form.masks.values()) else None


def _phases_of_terms(form: ParityForm) -> _Phases:
    """Each variable doubles the tables. A factor comes in with its last variable, so most meet only short tables."""
    ending_at: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for mask, eighths in form.masks.items():
        assert isinstance(eighths, int)
        ending_at[highest(mask)].append((mask, eighths))

    phases, settings = (0, 0, 0), 1
    truth_of: dict[int, int] = {}
    for variable in sorted(form.neighbours):
        bit, always = 1 << variable, low_bits(settings)
        at_zero = phases
        at_one = _plus(phases, 2 * form.quarter_turns_of(variable), always)
        at_one = _plus(at_one, 4, combine(truth_of, form.neighbours[variable] & (bit - 1)))
        for mask, eighths in ending_at[variable]:
            rest = combine(truth_of, mask ^ bit)
            at_zero, at_one = _plus(at_zero, eighths, rest), _plus(at_one, eighths, rest ^ always)
        low, middle, high = (lower | upper << settings for lower, upper in zip(at_zero, at_one, strict=True))
        phases = low, middle, high
        if form.live >> variable > 1:  # the last variable's tables would be the longest, and never read
            truth_of = {earlier: truth | truth << settings for earlier, truth in truth_of.items()}
            truth_of[variable] = always << settings
        settings *= 2
    return phases


def _plus(phases: _Phases, eighths: int, where: int) -> _Phases:
    """Add some eighths, modulo 8, at the settings in `where`."""
    low, middle, high = phases
    if eighths & 1:
        carry = low & where
        low, middle, high = low ^ where, middle ^ carry, high ^ (middle & carry)
    if eighths & 2:
        middle, high = middle ^ where, high ^ (middle & where)
    if eighths & 4:
        high ^= where
    return low, middle, high
