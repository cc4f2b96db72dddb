"""What `equivalent` returns: the `Verdict`, with the `Witness` and the `Location` of a difference."""

from dataclasses import dataclass, field
from html import escape

from zxcut.algebra.phase import Phase
from zxcut.algebra.scalar import Scalar
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit
from zxcut.circuit.gates import Gate
from zxcut.circuit.locations import Location

Sides = tuple[Circuit | Diagram, Circuit | Diagram]

# Gates, or vertices. A larger picture shows nothing.
_MAX_SIZE = 500


@dataclass(frozen=True)
class Witness:
    """One amplitude on which two circuits or diagrams differ, as in `Verdict.witness`.

    The moduli differ, or else, where no such case was found, the ratio is neither 1 nor the phase of the overlap.

    Attributes
    ----------
    initial, outcome : str
        The states, as `amplitude` takes them, with a character for each qubit that is compared. Spare wires are 0.
    a, b : Scalar
        <outcome| a |initial>, and the same for b.
    values : dict of str to Fraction or float
        For any symbols, values at which the two differ, as `bind` takes them. These are always found; if no amplitude
        is, the states are empty and the amplitudes 0.

    Examples
    --------
    >>> flip = zxcut.Circuit(1).add("x", 0)
    >>> witness = zxcut.equivalent(flip, zxcut.Circuit(1)).witness
    >>> witness and zxcut.amplitude(flip, witness.outcome, initial=witness.initial).value == witness.a != witness.b
    True
    """

    initial: str
    outcome: str
    a: Scalar
    b: Scalar
    values: dict[str, Phase] = field(default_factory=dict, hash=False)


def kept_to_draw(a: Circuit | Diagram, b: Circuit | Diagram) -> Sides | None:
    """Copies, since the user may go on to change them."""
    for side in (a, b):
        size = len(side.graph) if isinstance(side, Diagram) else len(side.gates) if side.is_unitary else None
        if size is None or size > _MAX_SIZE:
            return None
    return a.bind({}), b.bind({})


def sides_html(heading: str, sides: Sides) -> str:
    figures = []
    for name, side in zip("ab", sides, strict=True):
        picture = (side if isinstance(side, Diagram) else side.to_diagram())._repr_svg_() or "too large to draw"
        figures.append(f'<figure style="margin: 4px; overflow: auto"><figcaption>{name}</figcaption>{picture}</figure>')
    return f'<p>{escape(heading)}</p><div style="display: flex; flex-wrap: wrap">{"".join(figures)}</div>'


@dataclass(frozen=True)
class Verdict:
    """How b relates to a, as `equivalent` returns it. It is true where they are equal up to a global phase.

    With symbols, the figures of a difference are those at `witness.values`. A notebook draws both sides of a false one.

    Attributes
    ----------
    relation : str
        "equal"; "phase", for equal up to a global phase; "scalar", for up to another non-zero factor; or "different".
        `optimize` and `LimitError.verdict` may also say "unproved".
    overlap : Scalar
        <a, b> / (|a| |b|), where <a, b> is the trace of a^dagger b over the inputs that are compared. For channels, a
        and b are their Choi states.
    factor : Scalar or None
        b = factor * a, or None if they are different or it depends on symbols.
    is_exact : bool
        Whether the verdict rests on exact numbers alone.
    tolerance : float
        0 for an exact verdict. Otherwise how far |overlap| may be from 1, and the factor from 1 or from the unit
        circle. Two circuits must also have a `bound` of at most 2 * tolerance^(1/4).
    witness : Witness or None
        If they are different, an amplitude that shows it, where a short search found one.
    seconds : float
        The time that the call took, by the clock.
    distance : float
        sqrt(2 - 2 |overlap|): the root mean square, over the inputs, of how far apart the two outputs are. A wrong gate
        gives about 1, and the rotations that a compiler drops about 1e-4.
    bound : float
        No input gives outputs that are further apart than this, at the best global phase. It is 0 for an exact match,
        and at most 2 for circuits. For channels, it bounds the diamond norm.
    where : tuple of two Location or None
        If two unitary circuits are different, the first gate of each that could not be undone. None stands for its end.
        Both are None unless the two cancel down to a few gates, among which the fault must then be.
    same_bits : bool
        True if two measured circuits are different, but were shown to give every input the same probabilities of all
        their bits.
    note : str
        What else there is to say, such as that only one side measures. It is mostly empty.
    name : str
        That of the rule or the step, in a verdict of `verify`.

    Examples
    --------
    >>> verdict = zxcut.equivalent(zxcut.Circuit(1).add("s", 0), zxcut.Circuit(1))
    >>> print(bool(verdict), verdict.relation, verdict.overlap, round(verdict.distance, 3))
    False different (1 - i)/2 0.765
    """

    relation: str
    overlap: Scalar
    factor: Scalar | None
    is_exact: bool
    tolerance: float
    witness: Witness | None = None
    seconds: float = 0.0
    distance: float = 0.0
    bound: float = 0.0
    where: tuple[Location[Gate] | None, Location[Gate] | None] = (None, None)
    same_bits: bool = False
    note: str = ""
    name: str = ""
    _sides: Sides | None = field(default=None, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.relation in ("equal", "phase")

    def _repr_html_(self) -> str | None:
        if self._sides is None:
            return None
        values = ", ".join(f"{name} = {value}" for name, value in (self.witness.values if self.witness else {}).items())
        parts = [
            self.name,
            self.relation,
            self.factor and f"b is a times {self.factor}",
            values and f"at {values}",
            self.note,
        ]
        return sides_html("; ".join(str(part) for part in parts if part), self._sides)
