"""`optimize` as a pass of Qiskit's transpiler."""

from collections.abc import Callable
from functools import partial
from typing import Any

from zxcut.circuit.circuit import Circuit
from zxcut.errors import ZxcutError, require, warn
from zxcut.formats.qiskit.reader import from_qiskit
from zxcut.formats.qiskit.writer import to_qiskit
from zxcut.synthesis.blocks import in_blocks
from zxcut.synthesis.optimization import Optimization, check_options, optimize


def qiskit_pass(goal: str = "gates", *, seed: int = 0, effort: int | None = None) -> Any:
    """Make a transpiler pass that applies `optimize` to the gates of a circuit. Needs the extra `qiskit`.

    Barriers, measurements, control flow and gates that we cannot read stay as they are, and the gates between them are
    optimised. Registers and parameters are kept. Gates are replaced only by ones that are proved equal. The pass takes
    no account of a coupling map or a basis, so run it before layout and translation.

    Parameters
    ----------
    goal, seed, effort
        As for `optimize`. The effort is for each stretch of gates.

    Returns
    -------
    qiskit.transpiler.TransformationPass
        Call it on a circuit, or put it in a `PassManager`.

    Raises
    ------
    ZxcutError
        If an argument is not valid.
    MissingExtraError
        If Qiskit is not installed.

    Examples
    --------
    >>> from qiskit import QuantumCircuit
    >>> from qiskit.transpiler import PassManager
    >>> theirs = QuantumCircuit(2)
    >>> _ = theirs.t(0), theirs.cx(0, 1), theirs.t(0), theirs.cx(0, 1)
    >>> dict(PassManager([zxcut.qiskit_pass()]).run(theirs).count_ops())
    {'s': 1}
    """
    check_options(goal, False, seed, effort)
    base, converters = require("qiskit.transpiler", "qiskit").TransformationPass, require("qiskit.converters", "qiskit")
    improve = partial(optimize, goal=goal, seed=seed, effort=effort)

    class ZxcutOptimization(base):  # type: ignore[misc, valid-type]
        def run(self, dag: Any) -> Any:
            return converters.circuit_to_dag(_optimised(converters.dag_to_circuit(dag), improve))

    return ZxcutOptimization()


def _optimised(theirs: Any, improve: Callable[[Circuit], Optimization]) -> Any:
    qiskit, result = require("qiskit.circuit", "qiskit"), theirs.copy_empty_like()

    def circuit_of(entries: list[Any]) -> Circuit:
        own = qiskit.QuantumCircuit(theirs.qubits)
        for entry in entries:
            own.append(entry)
        return from_qiskit(own)

    def stays(entry: Any) -> bool:
        operation = entry.operation
        if not isinstance(operation, qiskit.Gate) or getattr(operation, "condition", None) is not None:
            return True
        try:
            if operation.params or operation.name not in standard:
                circuit_of([entry])
        except ZxcutError:
            return True
        return False

    standard = require("qiskit.circuit.library", "qiskit").get_standard_gate_name_mapping()
    blocks, fixed = in_blocks(theirs.data, stays, lambda entry: entry.qubits)
    parameters = {parameter.name: parameter for parameter in theirs.parameters}
    for block, after in zip(blocks, [*([entry] for entry in fixed), []], strict=True):
        found = improve(given := circuit_of(block))
        if found.interrupted:
            raise KeyboardInterrupt
        if not found.verdict:
            warn(f"some gates were left as they are, since {found.verdict.note}")
        elif found.circuit is not given:
            better, block = to_qiskit(found.circuit), []
            result.compose(
                better.assign_parameters({own: parameters[own.name] for own in better.parameters}), inplace=True
            )
        for entry in block + after:
            result.append(entry)
    return result
