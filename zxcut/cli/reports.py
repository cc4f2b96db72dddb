"""What a subcommand has to say of a number or a verdict, both as text for people and as JSON."""

import json
import math
from dataclasses import dataclass, field
from typing import Any

from zxcut.algebra.phase import phase_text
from zxcut.algebra.scalar import Scalar, log2_error_of
from zxcut.algebra.scalar_text import bound_text, inexact_text, integer_text
from zxcut.circuit.gates import Gate
from zxcut.circuit.locations import Location
from zxcut.equivalence.verdict import Verdict, Witness
from zxcut.errors import RangeError
from zxcut.queries.runs import Result
from zxcut.queries.trials import Trial

# Exit statuses. The last is 128 plus the number of the signal, as in a shell; so is `startup.INTERRUPTED`.
DONE, NEGATIVE_VERDICT, BAD_INPUT, UNPROVED, BROKEN_PIPE = 0, 1, 2, 3, 141

_DIGITS_IN_A_LINE, _DIGITS_OF_A_FLOAT = 12, 17
_LONG_EXACT_FORM = 50  # characters

_RELATIONS = {
    "equal": "equal",
    "phase": "equal up to a global phase",
    "scalar": "equal only up to a scalar",
    "different": "different",
    "unproved": "not proved",
}
# A gate with more qubits is shown by its first and last few.
_MOST_QUBITS_SHOWN = 8


@dataclass(frozen=True)
class Report:
    text: str
    data: Any = field(default_factory=dict)
    status: int = DONE


def print_report(report: Report, as_json: bool) -> None:
    if text := json.dumps(report.data, allow_nan=False) if as_json else report.text:
        print(text.removesuffix("\n"), flush=True)


def table(rows: dict[str, object]) -> str:
    """Labelled lines. A row whose value is None is left out."""
    return "\n".join(f"{label:12}{value}" for label, value in rows.items() if value is not None)


def columns(rows: list[dict[str, object]]) -> str:
    """A heading, and a line for each row."""
    lines = [list(rows[0]), *(list(map(str, row.values())) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def scalar_line(scalar: Scalar) -> str:
    """The exact form where it is short, and the decimal as far as it holds."""
    if not scalar.is_exact:
        return inexact_text(*scalar.frexp(), log2_error_of(scalar), _DIGITS_IN_A_LINE)
    text, decimal = str(scalar), scalar.decimal(_DIGITS_IN_A_LINE)
    if text == decimal:
        return text
    return f"{text} ≈ {decimal}" if len(text) < _LONG_EXACT_FORM else f"≈ {decimal}"


def scalar_data(scalar: Scalar | None) -> dict[str, Any] | None:
    """`real` and `imag` are null where a float cannot hold the value. Integers are text, so none is rounded."""
    if scalar is None:
        return None
    try:
        value = complex(scalar)
    except RangeError:
        value = None
    exact_form = None
    if scalar.is_exact:
        coefficients, power, phase = scalar.exact_form()
        exact_form = {"coefficients": list(map(integer_text, coefficients)), "sqrt2_power": power, "phase": str(phase)}
    return {
        "real": None if value is None else value.real,
        "imag": None if value is None else value.imag,
        "decimal": scalar.decimal(_DIGITS_OF_A_FLOAT),
        "text": str(scalar),
        "is_exact": scalar.is_exact,
        "exact_form": exact_form,
    }


def digits_that_hold(value: Scalar) -> str:
    return value.decimal() if value.is_exact else str(value).removeprefix("≈ ")


def result_report(label: str, result: Result) -> Report:
    # A state vector needs no reduction, and that of a deep circuit could take longer than the run did.
    t_count = result.t_count if result._knows_t_count else None
    alpha = None if t_count is None else result.alpha
    value = result.value
    rows: dict[str, object] = {
        label: digits_that_hold(value),
        "exact": value if value.is_exact else "no: computed in floats",
        "error": None if value.is_exact else f"at most {bound_text(log2_error_of(value))}",
        "T-count": None if t_count is None else f"{t_count} after reduction",
        "terms": f"{result.terms}" + ("" if alpha is None else f" (alpha {alpha:.3f})"),
        "time": f"{result.seconds:.3f} s, strategy {result.strategy}, method {result.method}",
    }
    data = {
        "value": scalar_data(value),
        "error": scalar_data(result.error),
        "t_count": t_count,
        "terms": result.terms,
        "alpha": alpha,
        "strategy": result.strategy,
        "method": result.method,
        "operations": result.operations,
        "seconds": result.seconds,
    }
    return Report(table(rows), data)


def verdict_report(verdict: Verdict) -> Report:
    data = {
        "equivalent": bool(verdict),
        "relation": verdict.relation,
        "overlap": scalar_data(verdict.overlap),
        "factor": scalar_data(verdict.factor),
        "is_exact": verdict.is_exact,
        "tolerance": verdict.tolerance,
        "distance": verdict.distance,
        "bound": verdict.bound if math.isfinite(verdict.bound) else None,
        "where": {"a": _location_data(verdict.where[0]), "b": _location_data(verdict.where[1])},
        "same_bits": verdict.same_bits,
        "note": verdict.note,
        "witness": _witness_data(verdict.witness),
        "seconds": verdict.seconds,
    }
    return Report(table(_rows(verdict)), data, NEGATIVE_VERDICT if not verdict else DONE)


def proof_report(verdicts: list[Verdict]) -> Report:
    """A line for each step, and then all that is known of the first bad one."""
    bad = [number for number, verdict in enumerate(verdicts, 1) if not verdict]
    data = {"sound": not bad, "first_bad": min(bad, default=None)}
    steps = [{"name": verdict.name} | verdict_report(verdict).data for verdict in verdicts]
    names = ["".join(own if own.isprintable() else " " for own in verdict.name) for verdict in verdicts]
    if len(verdicts) == 1:
        text = table({"name": names[0] or None} | _rows(verdicts[0]))
    else:
        lines = [
            f"{number:>3}  {name}: {_summary(own)}"
            for number, (name, own) in enumerate(zip(names, verdicts, strict=True), 1)
        ]
        ending = f"all {len(verdicts)} steps hold"
        if bad:
            ending = f"the first bad step is {bad[0]}, {names[bad[0] - 1]}\n{table(_rows(verdicts[bad[0] - 1]))}"
        text = "\n".join([*lines, "", ending])
    return Report(text, data | {"steps": steps}, NEGATIVE_VERDICT if bool(bad) else DONE)


def _summary(verdict: Verdict) -> str:
    factor = f", {scalar_line(verdict.factor)}" if verdict.factor and verdict.relation != "equal" else ""
    return _RELATIONS[verdict.relation] + factor + (f" ({verdict.note})" if verdict.note else "")


def _rows(verdict: Verdict) -> dict[str, object]:
    rigour = "exact" if verdict.is_exact else f"to a tolerance of {verdict.tolerance:g}"
    bound = bound_text(math.log2(verdict.bound)) if 0 < verdict.bound < math.inf else f"{verdict.bound:g}"
    rows: dict[str, object] = {
        "verdict": _RELATIONS[verdict.relation] + f" ({rigour})" * (verdict.relation != "unproved"),
        "overlap": scalar_line(verdict.overlap),
        "b / a": scalar_line(verdict.factor) if verdict.factor and verdict.relation != "equal" else None,
        "distance": f"{verdict.distance:.2g} on average over the inputs" if verdict.bound else None,
        "bound": f"{bound} on any input" if verdict.bound else None,
        "to mend": f"multiply b by {scalar_line(1 / verdict.factor)}" if verdict.factor and not verdict else None,
        "note": verdict.note or None,
    }
    if any(verdict.where):
        rows |= {"a stops at": _location_text(verdict.where[0]), "b stops at": _location_text(verdict.where[1])}
    if (witness := verdict.witness) and witness.values:
        rows["values"] = ", ".join(f"{name} = {value}" for name, value in witness.values.items())
    if witness and (witness.a or witness.b):
        rows |= {"initial": witness.initial, "outcome": witness.outcome}
        rows |= {"a gives": scalar_line(witness.a), "b gives": scalar_line(witness.b)}
    return rows


def _location_text(location: Location[Gate] | None) -> str:
    if location is None:
        return "its end"
    place = f"gate {location.position}" if location.line is None else f"line {location.line}"
    return f"{place}: {_gate_text(location.gate)}"


def _gate_text(gate: Gate) -> str:
    """As in "cx 0, 1", with an o for each control that fires on 0."""
    controls = gate.controls.replace("1", "c").replace("0", "o")
    angles = f"({', '.join(map(phase_text, gate.phases))})" if gate.phases else ""
    qubits = list(map(str, gate.qubits))
    if len(qubits) > _MOST_QUBITS_SHOWN:
        controls, qubits = "mc", [*qubits[:3], "...", *qubits[-3:]]
    return f"{controls}{gate.name}{angles} {', '.join(qubits)}"


def _location_data(location: Location[Gate] | None) -> dict[str, Any] | None:
    if location is None:
        return None
    return {"position": location.position, "line": location.line, "gate": _gate_text(location.gate)}


def _witness_data(witness: Witness | None) -> dict[str, Any] | None:
    if witness is None:
        return None
    return {
        "initial": witness.initial,
        "outcome": witness.outcome,
        "a": scalar_data(witness.a),
        "b": scalar_data(witness.b),
        "values": {name: str(value) for name, value in witness.values.items()},
    }


def trials_report(trials: list[Trial]) -> Report:
    def shown(number: float | None, spec: str) -> str:
        return "-" if number is None else format(number, spec)

    rows: list[dict[str, object]] = [
        {
            "file": trial.file,
            "strategy": trial.strategy,
            "T-count": trial.t_count,
            "terms": shown(trial.terms, "d"),
            "alpha": shown(trial.alpha, ".3f"),
            "seconds": shown(trial.seconds, ".3f"),
            "status": ": ".join(filter(None, (trial.status, trial.detail))),
        }
        for trial in trials
    ]
    data = [vars(trial) | {"value": scalar_data(trial.value)} for trial in trials]
    return Report(
        columns(rows),
        data,
        NEGATIVE_VERDICT if any(trial.status in ("differs", "failed") for trial in trials) else DONE,
    )
