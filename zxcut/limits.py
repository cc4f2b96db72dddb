"""The stated limits on input, and their refusals."""

from zxcut.errors import LimitError

MAX_QUBITS = 100_000
# Each measurement, reset and detector of a circuit takes a wire of its own.
MAX_WIRES = 1_000_000
MAX_GATES = 10_000_000
# Counting these takes no parsing, so a plain file past the gate limit is refused at once.
MAX_STATEMENTS = MAX_GATES
MAX_VERTICES = 5_000_000
MAX_BOX_LEGS = 1000
# Flows and Pauli webs take an elimination over GF(2), whose memory is quadratic in these.
MAX_FLOW_SPIDERS, MAX_WEB_UNKNOWNS = 20_000, 40_000
# Synthesis holds a tableau, and may take a gate for each of its entries.
MAX_SYNTHESIS_QUBITS = 2000
# Merging rotations holds two bits for each qubit and each rotation.
MAX_OPTIMISED_QUBITS, MAX_OPTIMISED_GATES = 10_000, 1_000_000
MAX_NESTING = 100
# Of a polynomial in symbols, or of a sum of exponentials of them.
MAX_TERMS, MAX_DEGREE = 100_000, 64
# Of the whole part of a coefficient there, which a float must hold.
MAX_COEFFICIENT_BITS = 1000
# Of a number in OpenQASM; of one in a diagram's phase, and of that whole phase.
MAX_QASM_DIGITS = 1024
MAX_PHASE_DIGITS, MAX_PHASE_CHARACTERS = 1300, 20_000
# Of the fixed-point numbers in which low error rates and their series are computed, and the terms of such a series.
MAX_PRECISION_BITS, MAX_SERIES_TERMS = 4608, 20
MAX_FILE_BYTES = 256 << 20
MAX_SHOTS = 10_000_000
MAX_SAMPLED_BITS = 1_000_000_000

_MAX_DIGITS_SHOWN = 24


def check_limit(count: int, limit: int, what: str) -> None:
    """Refuse `count` of `what` if it is past `limit`."""
    if count > limit:
        amount = f"{count:,}" if count < 10**_MAX_DIGITS_SHOWN else f"over 10^{_MAX_DIGITS_SHOWN}"
        raise LimitError(f"{amount} {what} is past the limit of {limit:,}")


def gate_size(qubits: int) -> int:
    """What a gate counts against `MAX_GATES`. One wider than a Toffoli takes more memory, and counts as several."""
    return max(1, qubits // 3)
