"""Opening a query's runner: how a checkpoint tells the query from any other, and reads its works back."""

import hashlib
import json
from dataclasses import replace
from typing import Any

from zxcut.algebra.records import scalar_record
from zxcut.calculus.diagram import Diagram, checked_copy
from zxcut.calculus.strategy import Bss
from zxcut.circuit.circuit import Circuit, binding_of, steps_of
from zxcut.circuit.steps import stored_text
from zxcut.engine.methods.contraction import Contraction
from zxcut.engine.methods.cutting import Cuts
from zxcut.engine.methods.enumeration import Enumeration
from zxcut.engine.methods.state_vector import StateVector
from zxcut.execution.branching import Branching, Splitter
from zxcut.execution.job import Forecast, Record, Work
from zxcut.execution.options import RunOptions, Settings
from zxcut.execution.runner import Runner
from zxcut.queries.bound import memo_of
from zxcut.tiered.strategy import Tiered

_SPLITTERS: dict[str, Splitter[Any]] = {splitter.name: splitter for splitter in (Cuts(), Bss(), Tiered())}


def open_runner(options: RunOptions, query: str, *arguments: object) -> Runner:
    """A runner for one query. Its arguments make the fingerprint of a checkpoint, so their spelling must not change."""
    runner = Runner(Settings.of(options), lambda: [query, *map(_identity, arguments)], _read_work)
    if arguments and isinstance(arguments[0], Circuit) and (binding := binding_of(arguments[0])) is not None:
        runner.resources = replace(runner.resources, memo=memo_of(binding))
    return runner


def _identity(argument: object) -> object:
    if isinstance(argument, Circuit) and not argument.is_unitary:
        content: object = [argument.num_qubits, argument.num_bits, stored_text(steps_of(argument))]
    elif isinstance(argument, Circuit):
        gates = [[name, qubits, list(map(str, phases)), controls] for name, qubits, phases, controls in argument.gates]
        content = [argument.num_qubits, gates]
    elif isinstance(argument, Diagram):
        diagram = checked_copy(argument)
        vertices = sorted([vertex, diagram.kind(vertex), str(diagram.phase(vertex))] for vertex in diagram.graph)
        edges = sorted([min(u, v), max(u, v), hadamard] for u, v, hadamard in diagram.graph.edges(data="hadamard"))
        content = [vertices, edges, diagram.inputs, diagram.outputs, scalar_record(diagram.scalar, with_error=False)]
    else:
        return argument
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def _read_work(record: Record) -> Work:
    if record["kind"] in _SPLITTERS:
        splitter = _SPLITTERS[record["kind"]]
        return Branching(splitter, splitter.from_record(record["problem"]), Forecast.from_record(record["forecast"]))
    if record["kind"] == Enumeration.kind:
        return Enumeration.from_record(record)
    return StateVector.from_record(record) if record["kind"] == StateVector.kind else Contraction.from_record(record)
