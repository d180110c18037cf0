"""Map OpenQASM circuits to quantum chips. The names in `__all__` are the public ones."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qasmap.base.errors import Diagnostic, InputError, VerificationError

if TYPE_CHECKING:
    from qasmap.api import (
        MapResult,
        OptimizeResult,
        Verification,
        check_circuit,
        circuit_stats,
        compare_devices,
        draw_circuit,
        export_circuit,
        format_circuit,
        map_circuit,
        optimize_circuit,
        plan_simulation,
        qubo_model,
        simulate_circuit,
        transpile,
        unmap_circuit,
        verify_circuit,
    )
    from qasmap.driver.comparison import Comparison
    from qasmap.driver.drawing import Drawing
    from qasmap.driver.mapped_file.unmapping import UnmapResult
    from qasmap.driver.qubo import QuboModel, QuboSamples
    from qasmap.driver.simulation import Simulation
    from qasmap.driver.stats import Stats
    from qasmap.simulate.planning import SimulationPlan

__all__ = [
    "Comparison",
    "Diagnostic",
    "Drawing",
    "InputError",
    "MapResult",
    "OptimizeResult",
    "QuboModel",
    "QuboSamples",
    "Simulation",
    "SimulationPlan",
    "Stats",
    "UnmapResult",
    "Verification",
    "VerificationError",
    "check_circuit",
    "circuit_stats",
    "compare_devices",
    "draw_circuit",
    "export_circuit",
    "format_circuit",
    "map_circuit",
    "optimize_circuit",
    "plan_simulation",
    "qubo_model",
    "simulate_circuit",
    "transpile",
    "unmap_circuit",
    "verify_circuit",
]

_HOMES = {
    "Comparison": "driver.comparison",
    "QuboModel": "driver.qubo",
    "QuboSamples": "driver.qubo",
    "Simulation": "driver.simulation",
    "SimulationPlan": "simulate.planning",
    "Stats": "driver.stats",
    "check_circuit": "driver.check",
}


def __getattr__(name: str) -> Any:
    # The compiler loads on first use, so that `qasmap --help` does not wait for it.
    if name in __all__:
        return getattr(import_module(f"qasmap.{_HOMES.get(name, 'api')}"), name)
    raise AttributeError(f"module 'qasmap' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
