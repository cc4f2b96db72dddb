"""`Location`, which points a user to one instruction of a circuit."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Measure, Noise

Located_co = TypeVar("Located_co", bound=Gate | Noise | Measure, covariant=True)


@dataclass(frozen=True)
class Location(Generic[Located_co]):
    """One gate of a circuit, as in `Verdict.where`, or one source of noise, as in `error_budget`.

    Attributes
    ----------
    position : int
        The index of a gate in `Circuit.gates`, or that of a source of noise in `Circuit.instructions`.
    gate : Gate, Noise or Measure
        The instruction itself. A measurement is a source of noise if it can report the wrong result.
    line : int or None
        The line of the file, from 1, or None if the instruction was not read from one. Within a defined gate or a
        subroutine, it is the line of the outermost call.

    Examples
    --------
    >>> a, b = zxcut.loads("qreg q[1];\\nh q;\\nt q;"), zxcut.loads("qreg q[1];\\nh q;\\n\\ns q;")
    >>> [(place.gate.name, place.line, place.qubits) for place in zxcut.equivalent(a, b).where if place]
    [('t', 3, (0,)), ('s', 4, (0,))]
    """

    position: int
    gate: Located_co
    line: int | None

    @property
    def qubits(self) -> tuple[int, ...]:
        """The instruction's targets."""
        return self.gate.qubits
