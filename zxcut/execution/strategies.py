"""The one table of strategies, and the methods that each may use.

A *strategy* is what the user asks for with `strategy=`. A *method* is a way to compute an answer. The selector takes
the cheapest of the methods that the strategy allows, and `Result.method` reports it. Code asks a `Strategy` what it
allows, and never compares its name.
"""

from typing import NamedTuple

# ---- Methods for one number. Users see these words, and checkpoints store the last three.

# Sum out all that is Clifford. That comes before the next three, and is the whole method if it leaves nothing.
REDUCTION = "reduction"
# Contract what is left along a rank decomposition.
CONTRACTION = "contraction"
# Add up every term of a small component.
BRUTE_FORCE = "brute_force"
# Apply the gates to a state vector, with no reduction.
STATE_VECTOR = "state_vector"
# Sum stabiliser terms: by cuts of the path sum, by the tiered procedure on the diagram, or by BSS on the diagram.
CUTS, TIERED, BSS = "cuts", "tiered", "bss"

# ---- Methods for many numbers, and for samples.

# One contraction for many amplitudes.
BATCH = "batch"
# Each number as a problem of its own, which then has its own method.
SEPARATELY = "separately"
# The samplers of `queries.samplers`.
AFFINE_SPACE, TREE_STATE, MARGINALS, GATE_BY_GATE = "affine_space", "tree_state", "marginals", "gate_by_gate"
PREFIXES = "prefixes"


class Strategy(NamedTuple):
    """A row of the table: the name that users give, and the methods that it allows."""

    name: str
    methods: frozenset[str]

    def allows(self, method: str) -> bool:
        return method in self.methods

    @property
    def takes_noise(self) -> bool:
        """A path sum can hold noise, but a ZX diagram cannot."""
        return self.allows(REDUCTION)


_WITH_TENSORS = {
    REDUCTION,
    CONTRACTION,
    STATE_VECTOR,
    BATCH,
    SEPARATELY,
    AFFINE_SPACE,
    TREE_STATE,
    MARGINALS,
    GATE_BY_GATE,
}
# These hold no parameters, so they compute every number by itself, even for a sample.
_ONE_NUMBER_AT_A_TIME = {SEPARATELY, PREFIXES}

AUTO = Strategy("auto", frozenset({*_WITH_TENSORS, BRUTE_FORCE, CUTS}))
CONTRACT = Strategy("contract", frozenset(_WITH_TENSORS))
STRATEGIES = {
    strategy.name: strategy
    for strategy in (
        AUTO,
        CONTRACT,
        Strategy("cuts", frozenset({*_ONE_NUMBER_AT_A_TIME, REDUCTION, CUTS})),
        Strategy("tiered", frozenset({*_ONE_NUMBER_AT_A_TIME, TIERED})),
        Strategy("bss", frozenset({*_ONE_NUMBER_AT_A_TIME, BSS})),
    )
}
