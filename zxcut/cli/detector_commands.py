"""The subcommands that ask about detectors and observables."""

import os
import sys
from argparse import Namespace
from collections import defaultdict
from typing import Any

import numpy as np

from zxcut.algebra.scalar import log2_error_of
from zxcut.algebra.scalar_text import bound_text
from zxcut.circuit.instructions import Measure, Noise
from zxcut.circuit.locations import Location
from zxcut.cli.inputs import ask, asker, check_output, name_of
from zxcut.cli.rate_plot import Budget, save_rate_plot
from zxcut.cli.reports import Report, columns, digits_that_hold, print_report, result_report, scalar_data, table
from zxcut.drawing.plots import check_plot
from zxcut.errors import ZxcutError
from zxcut.files import write_atomically
from zxcut.formats.documents import check_ending, format_by_ending
from zxcut.formats.stim.writer import SHOT_FORMATS, shots_in
from zxcut.queries import detectors as detector_queries
from zxcut.queries.error_rates import ErrorRate, logical_error_rates
from zxcut.queries.faults import ErrorSeries, error_budget, error_series

# The text of a budget lists so many sources.
_SOURCES_LISTED = 20
_NOT_PRECISE = "the bound leaves fewer than five digits, since more precision would take long; --force asks for it"


def error_rate(arguments: Namespace) -> Report:
    if arguments.plot is not None:  # before the run, which may be long
        for source in filter(None, (arguments.file, arguments.reference)):
            check_output(arguments.plot, source)
        check_plot(arguments.plot)
    ask_one, series, budget = asker(arguments), None, None
    found: list[ErrorRate] = ask_one(logical_error_rates, scales=arguments.scale or [1])
    note = None if all(rate.is_precise for rate in found) else _NOT_PRECISE
    if arguments.scale is None:
        (only,) = found
        texts, data = [table(_texts(only) | {"note": note, "time": f"{only.seconds:.3f} s"})], _data(only)
    else:
        rows = [{"scale": f"{rate.scale:g}"} | _texts(rate) for rate in found]
        texts, data = [columns(rows), *filter(None, [note])], {"rates": [_data(rate) for rate in found]}
    try:
        if arguments.series:
            series = ask_one(error_series, ".series")
            texts, data = [*texts, _series_text(series)], data | {"series": _series_data(series)}
        if arguments.budget:
            budget = ask_one(error_budget, ".budget")
            shares = [_source_data(location) | {"share": share} for location, share in budget]
            texts, data = [*texts, _budget_text(budget)], data | {"budget": shares}
        if arguments.plot is not None:
            save_rate_plot(found, series, budget, os.path.basename(name_of(arguments.file)), arguments.plot)
    except ZxcutError:
        print_report(Report("\n\n".join(texts), data), arguments.json)  # so that the runs so far are not lost
        raise
    return Report("\n\n".join(texts), data)


def _series_text(series: ErrorSeries) -> str:
    if series.distance is None:
        return table({"distance": "none: no set of faults fails"})
    rows: dict[str, object] = {"distance": series.distance}
    for order, coefficient in list(enumerate(series.coefficients))[series.distance :]:
        rows[f"scale^{order}"] = digits_that_hold(coefficient)
    return "\n".join([table(rows), *(table({"fault": fault}) for fault in series.faults)])


def _series_data(series: ErrorSeries) -> dict[str, Any]:
    return {
        "distance": series.distance,
        "coefficients": list(map(scalar_data, series.coefficients)),
        "errors": list(map(scalar_data, series.errors)),
        "faults": [_source_data(fault.location) | {"paulis": fault.paulis} for fault in series.faults],
        "seconds": series.seconds,
    }


def _source_data(location: Location[Noise | Measure]) -> dict[str, Any]:
    return {"position": location.position, "line": location.line, "qubits": list(location.qubits)}


def _budget_text(budget: Budget) -> str:
    """The repeats of a line on one target are added up, and the largest come first."""
    totals: defaultdict[tuple[int | None, tuple[int, ...]], float] = defaultdict(float)
    for location, share in budget:
        totals[location.line, location.qubits] += share
    ordered = sorted(totals.items(), key=lambda item: -round(abs(item[1]), 6))
    rows: list[dict[str, object]] = [
        {"line": line, "qubits": " ".join(map(str, qubits)), "share": f"{share:z.4f}"}
        for (line, qubits), share in ordered[:_SOURCES_LISTED]
    ]
    if rest := ordered[_SOURCES_LISTED:]:
        rows.append({"line": f"{len(rest)} more", "qubits": "", "share": f"{sum(share for _, share in rest):z.4f}"})
    return columns([*rows, {"line": "all", "qubits": "", "share": f"{sum(totals.values()):z.4f}"}])


def syndrome(arguments: Namespace) -> Report:
    result = ask(
        detector_queries.syndrome_probability,
        arguments,
        detectors=arguments.detectors,
        observables=arguments.observables,
    )
    return result_report("probability", result)


def detect(arguments: Namespace) -> Report:
    paths = [arguments.output or "-", *filter(None, [arguments.observables])]
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise ZxcutError("the detectors and the observables need a file each; or use --append-observables")
    formats = [_shot_format(path, arguments) for path in paths]
    detectors, observables = ask(
        detector_queries.sample_detectors, arguments, shots=arguments.shots, seed=arguments.seed
    )
    if arguments.append_observables:
        detectors = np.hstack([detectors, observables])
    for path, format_, bits in zip(paths, formats, (detectors, observables), strict=False):
        if path == "-":
            sys.stdout.buffer.write(shots_in(format_, bits))
            sys.stdout.buffer.flush()
        else:
            write_atomically(path, shots_in(format_, bits))
    return Report("")


def _shot_format(path: str, arguments: Namespace) -> str:
    named = format_by_ending(path)
    format_: str = arguments.format or (named if named in SHOT_FORMATS else "01")
    if path != "-":
        for source in filter(None, (arguments.file, arguments.reference)):
            check_output(path, source)
        check_ending(path, format_)
    elif format_ == "b8" and sys.stdout.isatty():
        raise ZxcutError("b8 is binary, and would garble the terminal; give a file with -o")
    return format_


def _texts(found: ErrorRate) -> dict[str, object]:
    error = "0" if found.rate.is_exact else bound_text(log2_error_of(found.rate))
    return {"accepted": digits_that_hold(found.accepted), "rate": digits_that_hold(found.rate), "error": error}


def _data(found: ErrorRate) -> dict[str, Any]:
    numbers = {"accepted": found.accepted, "rate": found.rate, "error": found.error}
    return {
        "scale": found.scale,
        **{key: scalar_data(value) for key, value in numbers.items()},
        "is_precise": found.is_precise,
        "seconds": found.seconds,
    }
