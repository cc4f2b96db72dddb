"""Hypothesis is seeded, except in the thorough run, which takes new seeds and many times the examples."""

from hypothesis import HealthCheck, settings

from tests.support import EXAMPLES_FACTOR

settings.register_profile(
    "zxcut",
    max_examples=100 * EXAMPLES_FACTOR,
    derandomize=EXAMPLES_FACTOR == 1,
    database=None,
    deadline=None,
    print_blob=True,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("zxcut")
