"""The queries `equivalent` and `verify`, which puts it to each step of a proof from ZXLive."""

import math
import time
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Unpack

from zxcut import costs
from zxcut.algebra.scalar import ZERO
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit
from zxcut.equivalence.channels import compare_channels
from zxcut.equivalence.circuits import compare_circuits
from zxcut.equivalence.diagrams import compare_diagrams
from zxcut.equivalence.pair import Side, Wiring, after_shared_resets, needs_channels, wiring_of
from zxcut.equivalence.symbolic import Named, compare_for_all_values, exported_names, renamed, with_both_names
from zxcut.equivalence.verdict import Verdict, kept_to_draw
from zxcut.equivalence.witness import find_witness
from zxcut.errors import ZxcutError, errors_naming, quoted
from zxcut.execution.options import RunOptions, Settings, takes_run_options
from zxcut.execution.runner import Runner
from zxcut.files import PathLike
from zxcut.formats.documents import json_in, load_text
from zxcut.formats.pyzx.zxlive import Claim, claims_of
from zxcut.queries.problems import wire_counts
from zxcut.queries.runs import open_runner

DEFAULT_TOLERANCE = 1e-10


@takes_run_options
def equivalent(
    a: Circuit | Diagram,
    b: Circuit | Diagram,
    inputs: Iterable[int] | None = None,
    outputs: Iterable[int] | None = None,
    initial: str | None = None,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    witness: bool = True,
    **options: Unpack[RunOptions],
) -> Verdict:
    """Compare two circuits or diagrams, such as a program and what a compiler made of it.

    A wire that holds no qubit of the other side is a clean ancilla: it starts in 0, and must end in 0. Where both are
    measured, a qubit ends on the wire that is measured into its bit.

    If a circuit is not unitary, the two are compared as channels, on their qubits and on the bits that both have. The
    other wires and bits are then discarded, whatever they hold. With symbols, the verdict holds for all their values.

    Parameters
    ----------
    a, b : Circuit or Diagram
        A circuit brings the layout that Qiskit's transpiler, QCEC's comments or Quipper's ancillas gave it. With no
        layout, a narrower circuit lies on the first wires of a wider one.
    inputs, outputs : iterable of int, optional
        For each qubit of a, the wire of b on which it starts, and that on which it ends. They replace any layout.
        `outputs` defaults to `inputs`.
    initial : str, optional
        Compare on some inputs only. It has a character for each qubit of a: 0, 1, + or - for that state, or "." for
        any.
    tolerance : float, default 1e-10
        From 0 up to 1. It is used only where the numbers are inexact, as `Verdict.tolerance` says.
    witness : bool, default True
        Whether to look for an amplitude that shows a difference.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    Verdict
        It is true if they are equal up to a global phase.

    Raises
    ------
    ZxcutError
        If the wires cannot be matched, or a diagram, an argument, an option or a checkpoint is not valid.
    LimitError
        If the pair is too hard to settle. The message gives the predicted cost, and its `verdict` any distance and
        bound that are known.

    Examples
    --------
    >>> verdict = zxcut.equivalent(zxcut.Circuit(1).add("t", 0), zxcut.Circuit(1).add("rz", 0, phases=[0.25]))
    >>> print(bool(verdict), verdict.relation, verdict.is_exact)
    True phase True
    >>> routed = zxcut.Circuit(3).add("swap", 0, 1).add("cx", 1, 2)
    >>> zxcut.equivalent(zxcut.Circuit(2).add("cx", 0, 1), routed, inputs=[0, 2], outputs=[1, 2]).relation
    'equal'
    """
    return _equivalent(a, b, inputs, outputs, initial, tolerance, witness, options, costs.INFEASIBLE)


def equivalent_within(a: Circuit, b: Circuit, initial: str, operations: float) -> Verdict:
    """`equivalent` with no witness. A job of more operations raises `LimitError`."""
    return _equivalent(a, b, None, None, initial, DEFAULT_TOLERANCE, False, {}, operations)


def _equivalent(
    a: Side,
    b: Side,
    inputs: Iterable[int] | None,
    outputs: Iterable[int] | None,
    initial: str | None,
    tolerance: float,
    witness: bool,
    options: RunOptions,
    most_operations: float,
) -> Verdict:
    start = time.perf_counter()
    wiring = wiring_of(a, b, inputs, outputs, initial)
    if not isinstance(tolerance, int | float) or not 0 <= tolerance < 1:
        raise ZxcutError(f"tolerance must be a number from 0 up to 1, not {quoted(tolerance)}")
    # With no such arguments, the fingerprint of a checkpoint is that of version 1.0.
    is_plain = inputs is None and outputs is None and initial is None
    given = [] if is_plain else [[wiring.of_b.inputs, wiring.of_b.outputs, wiring.initial]]
    if isinstance(a, Circuit) and isinstance(b, Circuit):
        wiring = after_shared_resets(a, b, wiring)
    with open_runner(options, "equivalent", a, b, *given, most_operations=most_operations) as runner:
        if a.symbols or b.symbols:
            unsaved: RunOptions = {**options, "checkpoint": None, "progress": None}
            names = exported_names(a, b)
            matched = renamed(b, names) if names else b

            def at(values: Named) -> Verdict:
                bound = a.bind(values), matched.bind(values)
                return _with_numbers(
                    *bound,
                    wiring,
                    tolerance,
                    witness,
                    open_runner(unsaved, "equivalent", most_operations=most_operations),
                )

            verdict = compare_for_all_values(runner, a, matched, wiring, tolerance, at)
            verdict = with_both_names(verdict, names) if names else verdict
        else:
            verdict = _with_numbers(a, b, wiring, tolerance, witness, nullcontext(runner))
    return replace(verdict, seconds=time.perf_counter() - start, _sides=None if verdict else kept_to_draw(a, b))


def _with_numbers(
    a: Side, b: Side, wiring: Wiring, tolerance: float, witness: bool, running: AbstractContextManager[Runner]
) -> Verdict:
    with running as runner:
        if not (isinstance(a, Circuit) and isinstance(b, Circuit)):
            verdict, operations = compare_diagrams(runner, a, b, wiring, tolerance)
        elif not needs_channels(a, b, wiring):
            verdict, wiring, operations = compare_circuits(runner, a, b, wiring, tolerance)
        else:
            return compare_channels(runner, a, b, wiring, tolerance)
    if witness and verdict.relation == "different" and verdict.distance:
        budget = max(costs.AID_OVER_VERDICT * operations, costs.WITNESS_AT_LEAST)
        return replace(verdict, witness=find_witness(a, b, wiring, verdict.overlap, runner.settings.memory, budget))
    return verdict


@takes_run_options
def verify(path: PathLike, *, tolerance: float = DEFAULT_TOLERANCE, **options: Unpack[RunOptions]) -> list[Verdict]:
    """Check a rule (.zxr) or a proof (.zxp) from ZXLive, for all values of its symbols and with its scalars.

    Parameters
    ----------
    path : str or os.PathLike
        The file.
    tolerance : float, default 1e-10
        As for `equivalent`.
    **options
        Any of the `RunOptions` but `checkpoint`.

    Returns
    -------
    list of Verdict
        One for a rule, or one for each step of a proof, with its `name`. Its a is the left side, or the diagram before
        the step. Where only the scalar is wrong, the other side must be divided by `factor`.

    Raises
    ------
    FormatError
        If the file is neither, or a diagram in it cannot be read.
    LimitError
        If a step is too hard to settle.
    ZxcutError
        If an option is not valid.

    Examples
    --------
    >>> import json
    >>> sides = [zxcut.dumps(zxcut.Circuit(1).add(name, 0).to_diagram()) for name in ("s", "t")]
    >>> with open("rule.zxr", "w") as file:
    ...     json.dump({"lhs_graph": sides[0], "rhs_graph": sides[1], "name": "S is T"}, file)
    >>> [(verdict.name, verdict.relation) for verdict in zxcut.verify("rule.zxr")]
    [('S is T', 'different')]
    """
    text = load_text(path)
    with errors_naming(str(path)):
        return verify_text(text, tolerance, options)


def verify_text(text: str, tolerance: float, options: RunOptions) -> list[Verdict]:
    """`verify`, for a file that has been read already."""
    settings = Settings.of(options)
    if settings.checkpoint is not None:
        raise ZxcutError("verify keeps no checkpoint; equivalent does, for one hard step")
    claims, verdicts = claims_of(json_in(text)), []
    for number, claim in enumerate(claims, 1):
        with errors_naming(f"step {number}"):
            verdicts.append(_judged(claim, tolerance, {**options, "progress": None}))
        if settings.progress is not None:
            settings.progress(number / len(claims))
    return verdicts


def _judged(claim: Claim, tolerance: float, options: RunOptions) -> Verdict:
    shapes = wire_counts(claim.before), wire_counts(claim.after)
    if shapes[0] != shapes[1]:
        note = "{} inputs and {} outputs became {} and {}".format(*shapes[0], *shapes[1])
        sides = kept_to_draw(claim.before, claim.after)
        return Verdict(
            "different",
            ZERO,
            None,
            True,
            0.0,
            distance=math.sqrt(2),
            bound=math.inf,
            note=note,
            name=claim.name,
            _sides=sides,
        )
    verdict = equivalent(claim.before, claim.after, tolerance=tolerance, **options)
    notes = [verdict.note]
    if any(symbol.name.startswith("arg_") for symbol in claim.before.symbols + claim.after.symbols):
        notes.append("a label x stands as exp(iπ arg_x), which is enough for all complex values")
    for number, inner in enumerate(claim.inner, 1):
        if not _judged(inner, tolerance, options):
            notes.append(f"the first bad step in this group is its step {number}, {inner.name!r}")
            break
    return replace(verdict, name=claim.name, note="; ".join(filter(None, notes)))
