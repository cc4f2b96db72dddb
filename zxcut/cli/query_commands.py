"""The subcommands that run a query. Each is named after its function in the API."""

import io
import os
import pkgutil
import sys
import time
from argparse import Namespace
from dataclasses import fields
from typing import Any

import numpy as np

from zxcut.algebra.rounding import log2
from zxcut.algebra.scalar_text import digits_that_hold
from zxcut.cli.inputs import ask, check_output, name_of, parsed, read, read_and_bind, run_options, text_of
from zxcut.cli.reports import (
    DONE,
    NEGATIVE_VERDICT,
    Report,
    print_report,
    proof_report,
    result_report,
    scalar_data,
    scalar_line,
    trials_report,
    verdict_report,
)
from zxcut.cross_checking.checks import Check, crosscheck_text, summary_of
from zxcut.drawing.plots import check_plot
from zxcut.equivalence import query as equivalence
from zxcut.equivalence.query import verify_text
from zxcut.errors import LimitError, ZxcutError, errors_naming, one_line, quoted
from zxcut.files import write_atomically
from zxcut.formats.documents import check_ending
from zxcut.queries import amplitudes as amplitude_queries
from zxcut.queries import batches, expectations, plans, probabilities, state_vectors, trials
from zxcut.queries import samples as sampling
from zxcut.queries.problems import wire_counts
from zxcut.tiered.custom import Strategy

# A longer state is written as an array, and not printed.
_MAX_PRINTED_QUBITS = 20


def amplitude(arguments: Namespace) -> Report:
    result = ask(amplitude_queries.amplitude, arguments, outcome=arguments.outcome, initial=arguments.initial)
    return result_report("amplitude", result)


def evaluate(arguments: Namespace) -> Report:
    return result_report("value", ask(amplitude_queries.evaluate, arguments))


def probability(arguments: Namespace) -> Report:
    result = ask(
        probabilities.probability,
        arguments,
        pattern=arguments.pattern,
        initial=arguments.initial,
        measured=arguments.measured,
    )
    return result_report("probability", result)


def expectation(arguments: Namespace) -> Report:
    result = ask(expectations.expectation, arguments, pauli=arguments.pauli, initial=arguments.initial)
    return result_report("expectation", result)


def sample(arguments: Namespace) -> Report:
    counts = ask(
        sampling.sample,
        arguments,
        shots=arguments.shots,
        initial=arguments.initial,
        seed=arguments.seed,
        measured=arguments.measured,
    )
    ordered = dict(counts.most_common())
    text = "\n".join(f"{bits} {count}" for bits, count in ordered.items())
    return Report(text, {"shots": arguments.shots, "counts": ordered})


def equivalent(arguments: Namespace) -> Report:
    if arguments.a == arguments.b == "-":
        raise ZxcutError("only one of the two inputs can be standard input")
    a, b = read(arguments.a), read(arguments.b)
    wiring = arguments.inputs, arguments.outputs, arguments.initial
    with run_options(arguments) as options:
        try:
            verdict = equivalence.equivalent(
                a, b, *wiring, tolerance=arguments.tolerance, witness=not arguments.no_witness, **options
            )
        except LimitError as error:
            if error.verdict is not None:
                print_report(verdict_report(error.verdict), arguments.json)
            raise
    return verdict_report(verdict)


def verify(arguments: Namespace) -> Report:
    text = text_of(arguments.file)
    with run_options(arguments) as options, errors_naming(name_of(arguments.file)):
        return proof_report(verify_text(text, arguments.tolerance, options))


def plan(arguments: Namespace) -> Report:
    found = ask(plans.plan, arguments, outcome=arguments.outcome, initial=arguments.initial, effort=arguments.effort)
    data = {field.name: getattr(found, field.name) for field in fields(found) if not field.name.startswith("_")}
    return Report(
        str(found), data | {"infeasible": found.infeasible, "t_count": found.t_count if found._knows_t_count else None}
    )


def crosscheck(arguments: Namespace) -> Report:
    text = text_of(arguments.file)
    ours, steps = parsed(text, arguments.file), {name: _imported(name, "--step") for name in arguments.step}

    def show(check: Check) -> None:
        factor = "" if check.factor is None else f"; factor {scalar_line(check.factor)}"
        print(f"{check.step:19} {check.status:12}{check.detail}{factor}".rstrip(), flush=True)

    with run_options(arguments) as options:
        if not arguments.json:
            options["progress"] = None  # the lines show it
        checks = crosscheck_text(ours, text, arguments.time_limit, steps, None if arguments.json else show, options)
    data = [vars(check) | {"factor": scalar_data(check.factor)} for check in checks]
    summary = summary_of(checks)
    differs = any(check.status == "differs" for check in checks)
    return Report(summary, {"checks": data, "summary": summary}, NEGATIVE_VERDICT if differs else DONE)


def compare(arguments: Namespace) -> Report:
    if arguments.files.count("-") > 1:
        raise ZxcutError("only one of the files can be standard input")
    if arguments.plot is not None:
        for file in arguments.files:
            check_output(arguments.plot, file)
        check_plot(arguments.plot)
    names = [name.strip() for name in arguments.strategies.split(",")]
    strategies = [_strategy_named(name) if ":" in name else name for name in names]
    circuits, found = [(name_of(file), read(file)) for file in arguments.files], []
    try:
        for own in trials.trials_by_circuit(circuits, strategies, arguments.time_limit):
            found += own
        if arguments.plot is not None:
            trials.save_trials(found, arguments.plot)
    except (KeyboardInterrupt, ZxcutError):
        if found and not arguments.json:
            print(trials_report(found).text)  # so that the runs are not lost
        raise
    return trials_report(found)


def _strategy_named(name: str) -> Strategy:
    strategy = _imported(name, "the strategy")
    if not isinstance(strategy, Strategy):
        raise ZxcutError(f"{quoted(name)} is no zxcut.Strategy; name one that your module makes of its functions")
    return strategy


def _imported(name: str, what: str) -> Any:
    """As with `python -m`, a module in the current directory is found too."""
    sys.path.append(os.getcwd())
    try:
        return pkgutil.resolve_name(name)
    except Exception as error:  # importing runs the user's code
        raise ZxcutError(f"cannot import {what} {quoted(name)} ({one_line(error)})") from None


def amplitudes(arguments: Namespace) -> Report:
    outcomes, start = arguments.outcomes, time.perf_counter()
    if arguments.outcomes_from is not None:
        if arguments.outcomes_from == arguments.file == "-":
            raise ZxcutError("only one of the circuit and the outcomes can be standard input")
        outcomes = [*outcomes, *text_of(arguments.outcomes_from).split()]
    if not outcomes:
        raise ZxcutError("there are no outcomes; give them after the file, or with --outcomes-from")
    results = ask(batches.amplitudes, arguments, outcomes=outcomes, initial=arguments.initial)
    pairs = list(zip(outcomes, results, strict=True))
    if not arguments.json:
        return Report("\n".join(f"{outcome} {scalar_line(result.value)}" for outcome, result in pairs))
    data = [
        {"outcome": own, "value": scalar_data(result.value), "error": scalar_data(result.error)}
        for own, result in pairs
    ]
    return Report("", {"amplitudes": data, "seconds": time.perf_counter() - start})


def statevector(arguments: Namespace) -> Report:
    output, circuit = arguments.output, read_and_bind(arguments)
    qubits = wire_counts(circuit)[1]
    if output is not None:
        check_output(output, arguments.file)
        check_ending(output, "npy")
    elif qubits > _MAX_PRINTED_QUBITS:
        raise LimitError(f"a state of over {_MAX_PRINTED_QUBITS} qubits is not printed; save it with -o FILE.npy")
    with run_options(arguments) as options:
        state, error, is_relative = state_vectors.state_and_error(circuit, initial=arguments.initial, **options)
    data: dict[str, Any] = {"qubits": qubits, "error": error}
    if output is not None:
        content = io.BytesIO()
        np.save(content, state)
        write_atomically(output, content.getbuffer())
        return Report("", data)
    if arguments.json:
        return Report("", data | {"real": state.real.tolist(), "imag": state.imag.tolist()})
    lines = []
    for index in np.flatnonzero(state).tolist():
        value, outcome = complex(state[index]), f"{index:b}".zfill(qubits)[:qubits]
        # An entry of which no digit holds is left out, as a zero is.
        if digits := digits_that_hold(value, 0, log2(error * abs(value) if is_relative else error)):
            lines.append(f"{outcome} {digits}")
    return Report("\n".join(lines))
