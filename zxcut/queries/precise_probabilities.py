"""Probabilities of a noisy circuit as functions of its noise: to any precision, and with their derivatives.

The path sum is reduced once, with the weights of the noise left open on a tape. Any probabilities of the errors can
then be put in, and the network contracted in fixed point. Each contraction is run twice, once with a perturbation of
every tensor that is far larger than its rounding, and how far that moves the value is the bound.

An angle that is a float counts here as the fraction that it is.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

from zxcut import costs
from zxcut.algebra.fixed_point import exponential
from zxcut.algebra.records import scalar_from_record, scalar_record
from zxcut.algebra.rounding import NO_ERROR, ROUNDOFF
from zxcut.algebra.scalar import ONE, ZERO, Scalar, inexact, is_surely_zero, scaled, widened
from zxcut.circuit.deferred_measurement import DeferredCircuit
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Noise
from zxcut.engine.methods.contraction import Contraction, planned
from zxcut.engine.pathsum.channels import Errors, NoiseTape, channel_of
from zxcut.engine.pathsum.density_matrix import SUMMED, density_matrix_path_sum
from zxcut.engine.pathsum.network import network_of
from zxcut.engine.pathsum.path_sum import AngleSnapping
from zxcut.engine.pathsum.weights import Damped, Taped, Weight, signed_entry
from zxcut.errors import LimitError
from zxcut.execution.checkpoint import digest
from zxcut.execution.job import Job, Record, Task
from zxcut.execution.runner import Runner, TaskFormat
from zxcut.execution.strategies import AUTO
from zxcut.limits import MAX_PRECISION_BITS
from zxcut.queries.problems import NoisyProblem, instructions_in_cone

# In limbs. The precision 0 stands for doubles, which come first, and have the bound that about four limbs would.
_LIMBS_OF_A_DOUBLE, _FIRST_PRECISION, _MAX_PRECISION = 4, 6, MAX_PRECISION_BITS // costs.LIMB_BITS
# In doubles, equal weights all round the same way, which a random perturbation would understate. So a perturbed run
# also shifts all their logarithms alike, and the bound has a share of the value for each vertex.
_SHIFT_OF_WEIGHTS, _DRIFT = 8 * ROUNDOFF, 2 * ROUNDOFF
# Weights are computed to so many more bits than the tensors hold, so that their own rounding does not count.
_GUARD_BITS = 96
# The derivatives of a logarithm by logarithms are right to within this.
_ERROR_OF_A_SHARE = 1e-6
# A gradient holds about so many times the tensors that its value does.
_MEMORY_OF_A_GRADIENT = 4


class Event(NamedTuple):
    """That some wires end with these bits, `unless` some more wires, which include them, end with those."""

    bits: Mapping[int, str]
    unless: Mapping[int, str] | None = None


class Estimate(NamedTuple):
    """A real number, and a bound on its distance from the true one."""

    value: Fraction
    error: Fraction

    def holds_to(self, bits: float) -> bool:
        return log2_of(self.error) + bits <= log2_of(abs(self.value))

    def scalar(self) -> Scalar:
        rounded = Scalar(self.value)
        return widened(inexact(rounded), log2_of(self.error)) if self.error else rounded


def log2_of(size: Fraction) -> float:
    """That of a fraction of any size, or of 0."""
    return math.log2(size.numerator) - math.log2(size.denominator) if size else NO_ERROR


class PreciseProbability:
    """The probability of an event, at the circuit's own `noise` or at other probabilities of the same errors.

    Such a noise has the errors of each of the circuit's channels, in order. The eigenvalues of each must have the signs
    that they have in the circuit's own.
    """

    def __init__(self, runner: Runner, deferred: DeferredCircuit, event: Event) -> None:
        self._runner, self._initial, self._precision = runner, deferred.padded(""), 0
        self._instructions = [
            _with_fractions(own) if isinstance(own, Gate) and own.phases else own for own in deferred.instructions
        ]
        self._endings = [deferred.spread(bits, SUMMED) for bits in event if bits is not None]
        self.noise = [own.errors for own in deferred.instructions if isinstance(own, Noise)]

    @cached_property
    def _sums(self) -> list["_TapedSum"]:
        return [_TapedSum(self._runner, self._instructions, self._initial, endings) for endings in self._endings]

    def is_impossible(self) -> bool:
        """Whether the probability is shown to be exactly 0, whatever those of the errors.

        That is so if it is 0 when each generator of each channel happens with the probability 1/2. Such noise has no
        weights, so that path sum is exact if the gates are.
        """
        instructions: list[Gate | Noise] = []
        for instruction in self._instructions:
            instructions += [instruction] if isinstance(instruction, Gate) else _randomising(instruction)
        values, resources = [], replace(self._runner.resources, exact=True)
        for endings in self._endings:
            plan, _ = NoisyProblem(instructions, self._initial, endings).plan_within(costs.LONG_JOB, AUTO, resources)
            if plan is None:
                return False
            values.append(self._value_of(plan.job))
        return is_surely_zero(values[0] - sum(values[1:], ZERO))

    def _value_of(self, job: Job) -> Scalar:
        return self._runner.run(lambda: f"randomised {digest(job.record())}", lambda: job)[1].value

    def to_relative_error(self, noise: Sequence[Errors], bits: float, most_operations: float) -> Estimate | None:
        """The precision is raised until so many bits hold, or a run would take more operations than these.

        Returns the last estimate, or None if even the first is too expensive.
        """
        estimate = None
        while self._operations(self._precision) <= most_operations:
            estimate = self._estimate(noise, self._precision)
            if estimate.holds_to(bits) and estimate.error:  # the next may do with less
                spare = int(log2_of(abs(estimate.value) / estimate.error) - bits) // costs.LIMB_BITS - 2
                self._precision = max(self._precision - spare, _FIRST_PRECISION) if spare > 2 else self._precision
            if estimate.holds_to(bits) or self._precision == _MAX_PRECISION:
                break
            self._raise_precision(
                estimate, abs(estimate.value) / 2 ** math.ceil(bits) if estimate.holds_to(2) else None
            )
        return estimate

    def to_absolute_error(self, noise: Sequence[Errors], tolerance: Fraction) -> Estimate:
        while (estimate := self._estimate(noise, self._precision)).error > tolerance:
            if self._precision == _MAX_PRECISION:
                raise _past_the_limit()
            self._raise_precision(estimate, tolerance)
        return estimate

    def _raise_precision(self, estimate: Estimate, tolerance: Fraction | None) -> None:
        """To what the tolerance needs, or else to twice as much."""
        more = self._precision
        if tolerance is not None:
            more = math.ceil(log2_of(estimate.error / tolerance) / costs.LIMB_BITS) + 1
            more += 0 if self._precision else _LIMBS_OF_A_DOUBLE
        self._precision = min(max(self._precision + more, _FIRST_PRECISION), _MAX_PRECISION)

    def _operations(self, precision: int) -> float:
        plans = (own.plan(precision) for own in self._sums)
        return 2 * sum(plan.cost_estimate.operations for plan in plans if plan is not None)

    def _estimate(self, noise: Sequence[Errors], precision: int) -> Estimate:
        value = error = Fraction(0)
        for sign, own in zip((1, -1), self._sums, strict=False):
            plain, perturbed = (own.run(noise, precision, is_perturbed)[0] for is_perturbed in (False, True))
            value += sign * plain
            drift = (
                Fraction(1, 1 << costs.LIMB_BITS * precision) if precision else Fraction(_DRIFT * (own.vertices + 1))
            )
            error += abs(plain - perturbed) + abs(plain) * drift
        return Estimate(value, error)

    def shares(self, noise: Sequence[Errors], changes: Sequence[tuple[int, int | None]]) -> list[float]:
        """Derivatives of the logarithm of the probability, which must not be 0, by those of some errors' probabilities.

        Each of the `changes` is the number of a channel, and that of one of its errors, or None for all of them.
        """
        while True:
            precision = self._precision
            (value, plain), (other, perturbed) = (
                self._derivatives(noise, changes, precision, own) for own in (False, True)
            )
            if value > 0 and abs(value - other) < _ERROR_OF_A_SHARE * value:
                shares = [float(own / value) for own in plain]
                if all(
                    abs(own / other - share) < _ERROR_OF_A_SHARE for own, share in zip(perturbed, shares, strict=True)
                ):
                    return shares
            if precision == _MAX_PRECISION:
                raise _past_the_limit()
            self._precision = min(max(2 * precision, _FIRST_PRECISION), _MAX_PRECISION)

    def _derivatives(
        self, noise: Sequence[Errors], changes: Sequence[tuple[int, int | None]], precision: int, perturbed: bool
    ) -> tuple[Fraction, list[Fraction]]:
        value, derivatives = Fraction(0), [Fraction(0)] * len(changes)
        for sign, own in zip((1, -1), self._sums, strict=False):
            its_value, *its_derivatives = own.run(noise, precision, perturbed, changes)
            value += sign * its_value
            derivatives = [total + sign * new for total, new in zip(derivatives, its_derivatives, strict=True)]
        return value, derivatives


def _past_the_limit() -> LimitError:
    return LimitError(f"this needs more precision than the limit of {MAX_PRECISION_BITS:,} bits")


def _with_fractions(gate: Gate) -> Gate:
    return gate._replace(phases=tuple(Fraction(own) if isinstance(own, float) else own for own in gate.phases))


def _randomising(noise: Noise) -> list[Noise]:
    channel, channels = channel_of(noise.errors), []
    for generator in channel.generators:
        x, z = channel.x_and_z(generator)
        paulis = "".join("IXZY"[(place in x) + 2 * (place in z)] for place in range(channel.size))
        channels.append(Noise(noise.qubits, ((paulis, Fraction(1, 2)),)))
    return channels


def _read_scalars(stage: Record) -> dict[Task, list[Scalar]]:
    return {(0, int(task)): list(map(scalar_from_record, records)) for task, records in stage.items()}


def _add_scalars(stage: Record, task: Task, scalars: list[Scalar]) -> None:
    stage[str(task[1])] = list(map(scalar_record, scalars))


_LISTS_OF_SCALARS = TaskFormat(_read_scalars, _add_scalars)


class _TapedSum:
    """The reduced path sum for the probability of some endings, with the weights of its noise on a tape."""

    def __init__(self, runner: Runner, instructions: Sequence[Gate | Noise], initial: str, endings: str) -> None:
        self._runner, self._tape = runner, NoiseTape()
        in_cone = instructions_in_cone(instructions, (wire for wire, own in enumerate(endings) if own != SUMMED))
        path_sum = density_matrix_path_sum(in_cone, initial, endings, AngleSnapping.NONE, tape=self._tape).path_sum
        self._scalar, self._network = path_sum.scalar, network_of(path_sum)
        kept, channels = set(map(id, in_cone)), (own for own in instructions if isinstance(own, Noise))
        numbers = (number for number, own in enumerate(channels) if id(own) in kept)
        self._channels = dict(zip(numbers, self._tape.channels, strict=True))
        self._plans: dict[tuple[int, bool], Contraction] = {}

    @property
    def vertices(self) -> int:
        return len(self._network.phases)

    def plan(self, precision: int, with_gradient: bool = False) -> Contraction | None:
        """None if nothing is left to sum."""
        if self._network.phases and (precision, with_gradient) not in self._plans:
            resources = self._runner.resources
            memory = resources.memory // (_MEMORY_OF_A_GRADIENT if with_gradient else 1)
            plan = planned(
                self._network, replace(resources, exact=False, sharp=False, precision=precision, memory=memory)
            )
            if with_gradient and plan.invariant_rank:
                plan = replace(plan, invariant_rank=0, compiled=[])
            self._plans[precision, with_gradient] = plan
        return self._plans.get((precision, with_gradient))

    def run(
        self,
        noise: Sequence[Errors],
        precision: int,
        perturbed: bool,
        changes: Sequence[tuple[int, int | None]] = (),
    ) -> list[Fraction]:
        """The value, and its derivative for each of the `changes`, which are as in `PreciseProbability.shares`."""
        bits, logs = costs.LIMB_BITS * precision + _GUARD_BITS, [0] * len(self._tape.nodes)
        for number, channel in self._channels.items():
            inputs = channel.logarithms(noise[number], bits)
            logs[channel.first : channel.first + len(inputs)] = inputs
        self._tape.forward(logs)

        def weight_of(phase: Weight) -> Weight:
            if not isinstance(phase, Taped):
                return phase
            log = Fraction(signed_entry(logs, phase.node), 1 << bits)
            return Damped(phase.eighths, log if precision else float(log) + _SHIFT_OF_WEIGHTS * perturbed, 0.0)

        coefficients, sqrt2_power, phase = self._scalar.exact_form()
        constant = Fraction(signed_entry(logs, self._tape.constant), 1 << bits)
        factor = Scalar.exact(coefficients, sqrt2_power) * exponential(constant, 4 * phase, bits).scalar()
        sums = self._contracted(tuple(map(weight_of, self._network.phases)), precision, perturbed, bool(changes))
        reals = [(factor * own).real for own in sums]
        shift = bits - max((own.frexp()[1] for own in reals if own), default=0)
        value, *by_vertex = (math.floor(scaled(own, 2 * shift)) for own in reals)
        derivatives = self._by_probabilities(value, by_vertex, noise, changes, bits) if changes else []
        return [own / Fraction(2) ** shift for own in (value, *derivatives)]

    def _contracted(
        self, phases: tuple[Weight, ...], precision: int, perturbed: bool, with_gradient: bool
    ) -> list[Scalar]:
        if (general := self.plan(precision, with_gradient)) is None:
            return [ONE]
        plan = general.with_weights_of(replace(self._network, phases=phases))
        operations = plan.cost_estimate.operations * (costs.GRADIENT_FACTOR if with_gradient else 1)
        self._runner.refuse_if_infeasible(operations)
        calls = {
            (0, task): partial(plan.run_unbounded, task, perturbed, with_gradient) for task in range(plan.task_count)
        }

        def stage() -> str:
            return f"precise {digest([plan.record(), precision, perturbed, with_gradient])}"

        answers = self._runner.run_tasks(stage, _LISTS_OF_SCALARS, calls, dict.fromkeys(calls, operations / len(calls)))
        return [sum(parts, ZERO) for parts in zip(*map(answers.__getitem__, calls), strict=True)]

    def _by_probabilities(
        self,
        value: int,
        by_vertex: list[int],
        noise: Sequence[Errors],
        changes: Sequence[tuple[int, int | None]],
        bits: int,
    ) -> list[int]:
        """The chain rule, from the weights of the vertices back to the probabilities.

        Its last link is a finite difference, at twice the precision, with a step as small as the precision.
        """
        by_node = [0] * len(self._tape.nodes)
        nodes = [phase.node if isinstance(phase, Taped) else 0 for phase in self._network.phases]
        for node, derivative in zip([self._tape.constant, *nodes], [value, *by_vertex], strict=True):
            by_node[abs(node)] += derivative if node > 0 else -derivative
        self._tape.backward(by_node)
        derivatives, slopes_of = [], {}
        for number, error in changes:
            if (channel := self._channels.get(number)) is None:
                derivatives.append(0)
                continue
            if (key := (noise[number], channel.errors, error)) not in slopes_of:
                lowered = tuple(
                    (paulis, probability - probability / 2**bits * (error in (None, place)))
                    for place, (paulis, probability) in enumerate(noise[number])
                )
                above, below = (channel.logarithms(own, 2 * bits) for own in (noise[number], lowered))
                slopes_of[key] = [high - low for high, low in zip(above, below, strict=True)]
            derivatives.append(
                sum(by_node[node] * slope for node, slope in enumerate(slopes_of[key], channel.first)) >> bits
            )
        return derivatives
