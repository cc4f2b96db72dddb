"""A standalone ZX calculus, and an exact simulator of Clifford+T circuits.

Start with `load` and `amplitude`. Angles are in multiples of pi, and character i of a string is qubit i.

The ZX calculus is in `calculus`, with its rewrite rules in `rules`, and the cutting procedure of Sutcliffe and
Kissinger is in `tiered`. By default a query does not rewrite diagrams: it goes to `engine`, which contracts a path sum
along a rank decomposition, and which the calculus checks. docs/dev/architecture.md is the guide to the source.
"""

from zxcut import startup as startup  # isort: skip

from zxcut import calculus, generators, rules, tiered
from zxcut.algebra.scalar import Scalar
from zxcut.algebra.symbols import Symbol
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit
from zxcut.circuit.counts import Counts
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Detector, IfElse, Measure, Noise, Observable, Reset
from zxcut.circuit.locations import Location
from zxcut.cross_checking.checks import Check, crosscheck
from zxcut.equivalence.proved_rules import load_rule, prove_rule
from zxcut.equivalence.query import equivalent, verify
from zxcut.equivalence.verdict import Verdict, Witness
from zxcut.errors import FormatError, LimitError, MissingExtraError, RangeError, ZxcutError
from zxcut.execution.options import RunOptions
from zxcut.formats.documents import dumps, load, loads, save
from zxcut.formats.pyzx.objects import from_pyzx, to_pyzx
from zxcut.formats.qiskit.reader import from_qiskit
from zxcut.formats.qiskit.writer import to_qiskit
from zxcut.queries.amplitudes import amplitude, evaluate
from zxcut.queries.batches import amplitudes
from zxcut.queries.detectors import sample_detectors, syndrome_probability
from zxcut.queries.error_rates import ErrorRate, logical_error_rate, logical_error_rates
from zxcut.queries.expectations import expectation
from zxcut.queries.faults import ErrorSeries, Fault, error_budget, error_series
from zxcut.queries.plans import Plan, plan
from zxcut.queries.probabilities import probability
from zxcut.queries.runs import Result
from zxcut.queries.samples import sample
from zxcut.queries.state_vectors import statevector
from zxcut.queries.trials import Trial, compare
from zxcut.synthesis.extraction import extract_circuit
from zxcut.synthesis.optimization import Optimization, optimize
from zxcut.synthesis.transpiler import qiskit_pass
from zxcut.tiered.custom import Strategy
from zxcut.version import __version__ as __version__

__all__ = [
    "Check",
    "Circuit",
    "Counts",
    "Detector",
    "Diagram",
    "ErrorRate",
    "ErrorSeries",
    "Fault",
    "FormatError",
    "Gate",
    "IfElse",
    "LimitError",
    "Location",
    "Measure",
    "MissingExtraError",
    "Noise",
    "Observable",
    "Optimization",
    "Plan",
    "RangeError",
    "Reset",
    "Result",
    "RunOptions",
    "Scalar",
    "Strategy",
    "Symbol",
    "Trial",
    "Verdict",
    "Witness",
    "ZxcutError",
    "amplitude",
    "amplitudes",
    "calculus",
    "compare",
    "crosscheck",
    "dumps",
    "equivalent",
    "error_budget",
    "error_series",
    "evaluate",
    "expectation",
    "extract_circuit",
    "from_pyzx",
    "from_qiskit",
    "generators",
    "load",
    "load_rule",
    "loads",
    "logical_error_rate",
    "logical_error_rates",
    "optimize",
    "plan",
    "probability",
    "prove_rule",
    "qiskit_pass",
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
