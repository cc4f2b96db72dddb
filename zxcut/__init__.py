"""A standalone ZX calculus, and an exact simulator of Clifford+T circuits.

Start with `load` and `amplitude`. Angles are in multiples of pi, and character i of a string is qubit i.

To read the source, follow one amplitude through docs/architecture.md. From the bottom up, the packages are `algebra`,
`execution`, `drawing`, `calculus`, `circuit`, `formats`, `tiered`, `engine`, `queries`, `testing`, `crosscheck` and
`cli`. Any of them may import `errors`, `limits`, `costs`, `files` and `extras`. `rules` and `generators` only give
public names to inner modules.
"""

from zxcut import calculus, generators, rules, tiered
from zxcut.algebra.scalar import Scalar
from zxcut.algebra.symbols import Symbol
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit
from zxcut.circuit.gates import Gate
from zxcut.crosscheck.checking import Check, crosscheck
from zxcut.errors import FormatError, LimitError, MissingExtraError, RangeError, ZxcutError
from zxcut.execution.options import RunOptions
from zxcut.formats.loading import dumps, load, loads, save
from zxcut.formats.pyzx_objects import from_pyzx, to_pyzx
from zxcut.formats.qiskit_objects import from_qiskit
from zxcut.formats.qiskit_writer import to_qiskit
from zxcut.queries.amplitudes import amplitude, evaluate
from zxcut.queries.detectors.rates import ErrorRate, logical_error_rate, logical_error_rates, syndrome_probability
from zxcut.queries.detectors.samples import sample_detectors
from zxcut.queries.equivalence.location import Location
from zxcut.queries.equivalence.query import equivalent
from zxcut.queries.equivalence.verdict import Verdict
from zxcut.queries.equivalence.witness import Witness
from zxcut.queries.expectations import expectation
from zxcut.queries.many_amplitudes import amplitudes
from zxcut.queries.observables import probability
from zxcut.queries.planning import Plan, plan
from zxcut.queries.result import Result
from zxcut.queries.sampling.counts import sample
from zxcut.queries.states import statevector
from zxcut.queries.verifying import verify

__version__ = "1.1.0"

__all__ = [
    "Check",
    "Circuit",
    "Diagram",
    "ErrorRate",
    "FormatError",
    "Gate",
    "LimitError",
    "Location",
    "MissingExtraError",
    "Plan",
    "RangeError",
    "Result",
    "RunOptions",
    "Scalar",
    "Symbol",
    "Verdict",
    "Witness",
    "ZxcutError",
    "amplitude",
    "amplitudes",
    "calculus",
    "crosscheck",
    "dumps",
    "equivalent",
    "evaluate",
    "expectation",
    "from_pyzx",
    "from_qiskit",
    "generators",
    "load",
    "loads",
    "logical_error_rate",
    "logical_error_rates",
    "plan",
    "probability",
    "rules",
    "sample",
    "sample_detectors",
    "save",
    "statevector",
    "syndrome_probability",
    "tiered",
    "to_pyzx",
    "to_qiskit",
    "verify",
]
