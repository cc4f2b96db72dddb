"""Detectors and observables: their reference values, the probabilities of syndromes, and samples.

A detector fires, or an observable is flipped, where it differs from its *reference value*: the one that it has with the
Pauli noise off. Coherent errors, such as a rotation that is slightly off, make that a little random. It is then the
likelier value, if that has a probability of 3/4 or more. Otherwise the user gives a reference circuit.
"""

import time
from fractions import Fraction
from functools import partial
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from zxcut.algebra.gf2 import Bits
from zxcut.algebra.scalar import error_of
from zxcut.calculus.validation import check_string
from zxcut.circuit.circuit import Circuit, places_of
from zxcut.circuit.deferred_measurement import DeferredCircuit, defer_measurements
from zxcut.circuit.instructions import Detector, Observable
from zxcut.engine.pathsum.density_matrix import SUMMED
from zxcut.errors import ZxcutError, errors_naming
from zxcut.execution.job import Job
from zxcut.execution.options import RunOptions, takes_run_options
from zxcut.execution.runner import Runner
from zxcut.execution.strategies import AUTO
from zxcut.queries.noisy_samplers import NoisySampler, noisy_sampler
from zxcut.queries.probabilities import probability_of
from zxcut.queries.problems import NoisyProblem, need_circuit
from zxcut.queries.runs import Result, finished, open_runner
from zxcut.queries.samples import checked_shots, drawn_in_batches

# A detector that has one value in this share of so many noiseless shots is taken to have it with a probability of over
# 3/4. That is wrong less than once in 10^10 times, and the value is then still the likelier one.
_CLEAR_SHARE, _REFERENCE_SHOTS = 0.92, 256
_LEAST_LIKELY_REFERENCE = Fraction(3, 4)
# Shots are unpacked about so many bytes at a time, which stay in the cache.
_UNPACKED_BYTES = 1 << 20


@takes_run_options
def syndrome_probability(
    circuit: Circuit,
    detectors: str,
    observables: str | None = None,
    *,
    reference: Circuit | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Compute the probability that some detectors fire and some observables are flipped.

    Parameters
    ----------
    circuit : Circuit
        It starts with every qubit in 0.
    detectors : str
        For each detector, in order: 1 if it fires, 0 if it does not, or "." to sum over it.
    observables : str, optional
        The same for each observable, with 1 if it is flipped. By default all are summed over.
    reference : Circuit, optional
        The circuit as it was meant, with the same detectors and observables, whose values count as right. It is needed
        only where coherent errors leave one of them with no value of probability 3/4 or more.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    Result
        Its `value` is a real `Scalar`, and its `error` bounds the rounding.

    Raises
    ------
    ZxcutError
        If a string has a wrong length or character, a detector or an observable has no reference value, or an option
        or a checkpoint is not valid.
    LimitError
        If the run is predicted to take over a day and is not forced, or cannot fit the memory.

    Examples
    --------
    >>> twice = zxcut.Circuit(1).measure(0, 0, flip=0.25).measure(0, 1, flip=0.25).detector(0, 1).observable(0, 1)
    >>> round(float(zxcut.syndrome_probability(twice, "1", "0").value), 12)
    0.1875
    """
    start = time.perf_counter()
    need_circuit(circuit, "syndrome_probability")
    deferred = defer_measurements(circuit, with_parities=True)
    observables = "." * len(deferred.observables) if observables is None else observables
    pattern = check_string(detectors, len(deferred.detectors), "detectors", "01.", each="detector")
    pattern += check_string(observables, len(deferred.observables), "observables", "01.", each="observable")
    with open_runner(options, "syndrome", circuit, pattern, *with_reference(reference), sharp=True) as runner:
        values = reference_values(runner, circuit, deferred, reference)
        flips = zip(deferred.detectors + deferred.observables, pattern, strict=True)
        wanted = [(wire, "01"[values[wire] != flip]) for wire, flip in flips if flip != "."]
        return finished(probability_of(runner, "", deferred, "", wanted), start)


def reference_values(
    runner: Runner,
    circuit: Circuit,
    deferred: DeferredCircuit,
    reference: Circuit | None,
    sampler: NoisySampler | None = None,
) -> dict[int, str]:
    """For the wire of each detector and observable, its reference value. One that has none is refused.

    Pass the `sampler` of those wires if it has been made already.
    """
    wires = deferred.detectors + deferred.observables
    if reference is None:
        values = _likelier_values(runner, circuit, deferred, "give the circuit as it was meant, as reference", sampler)
    else:
        with errors_naming("the reference"):
            need_circuit(reference, "a detector")
            meant = defer_measurements(reference, with_parities=True)
            theirs, ours = ((len(own.detectors), len(own.observables)) for own in (meant, deferred))
            if theirs != ours:
                raise ZxcutError(
                    "it has {} detectors and {} observables, but the circuit has {} and {}".format(*theirs, *ours)
                )
            values = _likelier_values(runner, reference, meant, "so it cannot serve as one")
    return dict(zip(wires, values, strict=True))


def _likelier_values(
    runner: Runner, circuit: Circuit, deferred: DeferredCircuit, advice: str, sampler: NoisySampler | None = None
) -> list[str]:
    """A few shots settle nearly all. The probabilities of the others are computed."""
    wires, zeros = deferred.detectors + deferred.observables, deferred.padded("")
    with runner.unreported():
        sampler = sampler or noisy_sampler(runner, deferred.gates, zeros, wires, _REFERENCE_SHOTS)
        rows = sampler.draw(_REFERENCE_SHOTS, np.random.default_rng(0), noisy=False)
        shares = np.bitwise_count(rows).sum(axis=1) / _REFERENCE_SHOTS
        for number in np.flatnonzero((shares > 1 - _CLEAR_SHARE) & (shares < _CLEAR_SHARE)).tolist():
            problem = NoisyProblem(deferred.gates, zeros, deferred.spread({wires[number]: "1"}, SUMMED))
            _, total = runner.run(f"reference of {number}", partial(_job_of, problem, runner))
            of_one, slack = total.value.real, 2 * error_of(total.value)
            if 1 - _LEAST_LIKELY_REFERENCE + slack < of_one < _LEAST_LIKELY_REFERENCE - slack:
                raise ZxcutError(
                    f"{_name_of(circuit, number, len(deferred.detectors))} is random even without noise: it is 1 with "
                    f"the probability {of_one:.3g}; {advice}"
                )
            shares[number] = 2 * of_one > 1
    return ["01"[share > 0.5] for share in shares.tolist()]


def _job_of(problem: NoisyProblem, runner: Runner) -> Job:
    return problem.plan(AUTO, runner.resources).job


def with_reference(reference: Circuit | None) -> list[Circuit]:
    """What a reference adds to the fingerprint of a checkpoint."""
    return [reference] if isinstance(reference, Circuit) else []


def _name_of(circuit: Circuit, number: int, detectors: int) -> str:
    if number < detectors:
        return f"{places_of(circuit, Detector)[number][1]}: detector {number}"
    own = number - detectors
    places = [place for instruction, place in places_of(circuit, Observable) if instruction[0] == own]
    return f"{places[-1]}: observable {own}"


@takes_run_options
def sample_detectors(
    circuit: Circuit,
    shots: int,
    *,
    seed: int | None = None,
    reference: Circuit | None = None,
    **options: Unpack[RunOptions],
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Draw which detectors fire and which observables are flipped, as Stim's `separate_observables=True` gives them.

    Parameters
    ----------
    circuit : Circuit
        It starts with every qubit in 0.
    shots : int
        How many runs to draw, up to 10,000,000.
    seed : int, optional
        The same seed and options give the same arrays, within one release. By default each call differs.
    reference : Circuit, optional
        The circuit as it was meant, with the same detectors and observables, whose values count as right. It is needed
        only where coherent errors leave one of them with no value of probability 3/4 or more.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    detectors, observables : numpy.ndarray of bool
        Each has a row for each shot, and a column for each detector or observable.

    Raises
    ------
    ZxcutError
        If a detector or an observable has no reference value, or an argument, an option or a checkpoint is not valid.
    LimitError
        If there are too many shots, or the run is predicted to take over a day and is not forced.

    Examples
    --------
    >>> circuit = zxcut.loads("X_ERROR(1) 0\\nM 0 1\\nDETECTOR rec[-2]\\nDETECTOR rec[-1]")
    >>> detectors, observables = zxcut.sample_detectors(circuit, 3)
    >>> detectors.astype(int).tolist(), observables.shape
    ([[1, 0], [1, 0], [1, 0]], (3, 0))
    """
    need_circuit(circuit, "sample_detectors")
    deferred = defer_measurements(circuit, with_parities=True)
    wires = deferred.detectors + deferred.observables
    shots, seed = checked_shots(shots, seed, len(wires))
    arrays = [np.empty((shots, len(own)), np.bool_) for own in (deferred.detectors, deferred.observables)]
    with open_runner(options, "detectors", circuit, shots, seed, *with_reference(reference)) as runner:
        sampler = noisy_sampler(runner, deferred.instructions, deferred.padded(""), wires, shots)
        values, done = reference_values(runner, circuit, deferred, reference, sampler), 0
        inverted = np.array([255 * int(values[wire]) for wire in wires], np.uint8).reshape(-1, 1)
        for size, rows in drawn_in_batches(runner, sampler.draw, seed, shots, sampler.bytes_per_shot):
            rows ^= inverted
            for array, own in zip(arrays, np.split(rows, [len(deferred.detectors)]), strict=True):
                _unpack(own, array[done : done + size].view(np.uint8))
            done += size
    return arrays[0], arrays[1]


def _unpack(rows: Bits, shots: Bits) -> None:
    """Fill in a column of `shots` from each packed row. Transposing them while they are packed moves far less."""
    step = max(_UNPACKED_BYTES // (8 * len(rows) + 1), 64)
    for start in range(0, rows.shape[1], step):
        packed = np.ascontiguousarray(rows[:, start : start + step].T)
        for bit in range(8):
            own = shots[8 * start + bit : 8 * (start + step) : 8]
            own[...] = (packed[: len(own)] >> bit) & 1
