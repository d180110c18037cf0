import signal
import sys

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")

# A shell starts a background job with Ctrl-C ignored, which commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _limit_on_digits():
    """`qasmap stats` lifts it for its process, which here is every test's."""
    before = sys.get_int_max_str_digits()
    yield
    sys.set_int_max_str_digits(before)
