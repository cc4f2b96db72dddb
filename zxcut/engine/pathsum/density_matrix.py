"""The path sum of a density matrix, for circuits with Pauli noise.

Each wire has a ket and a bra. Every gate acts on the ket, and its conjugate on the bra, as in Coecke and Kissinger's
"Picturing quantum processes" (2017), chapter 6. A wire is closed as soon as nothing more acts on it: ket and bra are
made equal, and then summed, fixed or left as a parameter. The value of the sum is the probability of what the wires are
fixed to. `channels` says what noise multiplies it by.
"""

from collections.abc import Sequence
from itertools import chain, groupby
from typing import NamedTuple

from zxcut.algebra.gf2 import highest, mask_of
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Noise
from zxcut.circuit.primitives import GLOBAL_PHASE, conjugated, lower, preparation
from zxcut.engine.pathsum.builders import MAX_VARIABLES, PathSumBuilder
from zxcut.engine.pathsum.channels import Channel, NoiseTape, Wires, apply_channel, apply_error, channel_of
from zxcut.engine.pathsum.path_sum import AngleSnapping, PathSum
from zxcut.engine.pathsum.reduction import reduce_path_sum

# How a wire may be closed, besides with a bit: summed over, as a parameter, or summed with the sign of Z.
SUMMED, OPEN, SIGNED = ".", "?", "Z"


class DensityMatrixPathSum(NamedTuple):
    """The path sum of a noisy circuit, and what its parameters stand for.

    `outcomes` has the parameter of each open wire. `errors` has, for each channel, those of its generators.
    """

    path_sum: PathSum
    outcomes: dict[int, int]
    errors: list[tuple[Channel, list[int]]]


def density_matrix_path_sum(
    instructions: Sequence[Gate | Noise],
    initial: str,
    endings: str,
    snapping: AngleSnapping,
    errors_open: bool = False,
    most_variables: int = MAX_VARIABLES,
    crossed: Sequence[tuple[int, int]] = (),
    tape: NoiseTape | None = None,
) -> DensityMatrixPathSum:
    """The reduced path sum for the probability that a noisy circuit's wires end as `endings` says.

    Each ending is "0", "1", `SUMMED`, `OPEN` or `SIGNED`. With `errors_open`, noise is not averaged: each error is left
    to parameters, for a sampler to draw. Each `crossed` pair of wires swaps its kets before it is closed, which turns a
    product of two traces into the trace of a product. With a `tape`, the moduli of the channels' weights are left open.
    """
    runs = [list(run) for _, run in groupby(instructions, type)]
    gates = ([instruction for instruction in run if isinstance(instruction, Gate)] for run in runs)
    lowered = {place: lower(own, len(initial)) for place, own in enumerate(gates) if own}
    first_bra = max((circuit.wires for circuit in lowered.values()), default=len(initial))
    builder = PathSumBuilder("", 2 * first_bra, snapping, most_variables)
    builder.compact()  # so that the first batch is sized for the wires in use, and not for all
    result = DensityMatrixPathSum(builder.path_sum, {}, [])
    last_run = dict.fromkeys(range(len(initial)), -1)
    last_run |= {wire: place for place, run in enumerate(runs) for instruction in run for wire in instruction.qubits}
    last_run |= {wire: len(runs) for pair in crossed for wire in pair}
    ending_after: dict[int, list[int]] = {}
    for wire, place in last_run.items():
        ending_after.setdefault(place, []).append(wire)

    for place in range(-1, len(runs)):
        if place < 0 or place in lowered:
            primitives = preparation(initial) if place < 0 else lowered[place].primitives
            for primitive in primitives:
                if primitive[0] != GLOBAL_PHASE:  # its conjugate would cancel it
                    builder.apply([primitive, conjugated(primitive, first_bra)])
        else:
            for instruction in runs[place]:
                assert isinstance(instruction, Noise)
                _add_noise(builder, instruction, first_bra, result if errors_open else None, tape)
        for wire in ending_after.get(place, ()):
            _close(builder, wire, first_bra + wire, endings[wire], result)
    for one, other in crossed:
        _close(builder, one, first_bra + other, SUMMED, result)
        _close(builder, other, first_bra + one, SUMMED, result)
    for scratch in range(len(initial), first_bra):
        _close(builder, scratch, first_bra + scratch, SUMMED, result)
    of_errors = (parameter for _, parameters in result.errors for parameter in parameters)
    builder.path_sum.parameters &= mask_of(chain(result.outcomes.values(), of_errors))
    reduce_path_sum(builder.path_sum)
    return result


def _add_noise(
    builder: PathSumBuilder,
    instruction: Noise,
    first_bra: int,
    opening: DensityMatrixPathSum | None,
    tape: NoiseTape | None,
) -> None:
    wires = Wires(builder.wires, instruction.qubits, [first_bra + wire for wire in instruction.qubits])
    if opening is None:
        apply_channel(builder.path_sum, wires, instruction.errors, builder.new_variable, tape)
    else:
        channel = channel_of(instruction.errors)
        parameters = [_new_parameter(builder) for _ in channel.generators]
        for generator, parameter in zip(channel.generators, parameters, strict=True):
            apply_error(builder.path_sum, wires, channel, generator, parameter)
        opening.errors.append((channel, list(map(highest, parameters))))
    builder.compact_if_due()


def _close(builder: PathSumBuilder, ket: int, bra: int, ending: str, result: DensityMatrixPathSum) -> None:
    path_sum, parity = builder.path_sum, builder.wires[ket]
    if parity != builder.wires[bra]:
        path_sum.constrain(parity ^ builder.wires[bra], builder.new_variable())
    if ending == OPEN:
        parameter = _new_parameter(builder)
        result.outcomes[ket] = highest(parameter)
        path_sum.constrain(parity ^ parameter, builder.new_variable())
    elif ending == SIGNED:
        path_sum.add_quarter_turns(parity, 2)
    elif ending != SUMMED:
        # Until the last reduction, this constraint's variable is held as a parameter. An error's phase term is then on
        # the few detectors that it fires, where another basis would make it longer with every round.
        path_sum.constrain(parity ^ int(ending), _new_parameter(builder))
    builder.wires[ket] = builder.wires[bra] = 0
    builder.compact_if_due()


def _new_parameter(builder: PathSumBuilder) -> int:
    parameter = builder.new_variable()
    builder.path_sum.parameters |= parameter
    return parameter
