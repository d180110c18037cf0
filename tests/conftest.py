import os
import signal
import sys

import pytest
from hypothesis import HealthCheck, settings

from qasmap.base.installation import is_compiled

IN_CI = os.environ.get("CI") == "true"
# In CI, a test that skips for any other reason fails.
EXCUSES = ["nothing is forbidden to root"]
if "QASMAP_TARGETS_PYTHON" not in os.environ:
    EXCUSES.append("run by 'make test-exports'")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")

# A shell starts a background job with Ctrl-C ignored, which commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_configure():
    if IN_CI and not is_compiled():
        raise pytest.UsageError("CI must test the compiled kernels, and they are not built")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return without_silent_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return without_silent_skip((yield))


def without_silent_skip(report):
    if IN_CI and report.skipped and not hasattr(report, "wasxfail"):
        reason = report.longrepr[2].removeprefix("Skipped: ")
        if reason not in EXCUSES:
            report.outcome, report.longrepr = "failed", f"CI may not skip this: {reason}"
    return report


@pytest.fixture(autouse=True)
def _limit_on_digits():
    """`qasmap stats` lifts it for its process, which here is every test's."""
    before = sys.get_int_max_str_digits()
    yield
    sys.set_int_max_str_digits(before)
