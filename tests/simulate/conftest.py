from functools import partial

import pytest

from qasmap.simulate.driver import Resources
from qasmap.simulate.tuning import Tuning


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Where a simulation goes by default."""
    monkeypatch.setattr(
        "qasmap.driver.simulation.running.default_scratch", lambda: tmp_path / "scratch"
    )
    return tmp_path / "scratch"


@pytest.fixture
def shrink(monkeypatch):
    """Treat a small state as a large one: bipartitioned, fused, and in many blocks and sweeps."""

    def use(**changes):
        tuning = Tuning(**{"active": 5, "least_swept": 7, "least_planned": 6, **changes})
        monkeypatch.setattr(
            "qasmap.driver.simulation.running.Resources", partial(Resources, tuning=tuning)
        )

    return use
