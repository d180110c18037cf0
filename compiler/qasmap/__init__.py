"""Map OpenQASM circuits to quantum chips. The names in `__all__` are the public ones."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qasmap.errors import Diagnostic, InputError, VerificationError

if TYPE_CHECKING:
    from qasmap.api import (
        MapResult,
        OptimizeResult,
        Verification,
        check_circuit,
        circuit_stats,
        compare_devices,
        export_circuit,
        format_circuit,
        map_circuit,
        optimize_circuit,
        qubo_model,
        verify_circuit,
    )
    from qasmap.comparison import Comparison
    from qasmap.qubo import QuboModel, QuboSamples
    from qasmap.stats import Stats

__all__ = [
    "Comparison",
    "Diagnostic",
    "InputError",
    "MapResult",
    "OptimizeResult",
    "QuboModel",
    "QuboSamples",
    "Stats",
    "Verification",
    "VerificationError",
    "check_circuit",
    "circuit_stats",
    "compare_devices",
    "export_circuit",
    "format_circuit",
    "map_circuit",
    "optimize_circuit",
    "qubo_model",
    "verify_circuit",
]


def __getattr__(name: str) -> Any:
    # The compiler loads on first use, so that `qasmap --help` does not wait for it.
    if name in __all__:
        home = "qasmap.qubo" if name.startswith("Qubo") else "qasmap.api"
        return getattr(import_module(home), name)
    raise AttributeError(f"module 'qasmap' has no attribute '{name}'")
