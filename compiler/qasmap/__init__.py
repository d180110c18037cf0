"""Map OpenQASM circuits to quantum chips. The names in `__all__` are the public ones."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qasmap.errors import Diagnostic, InputError, VerificationError

if TYPE_CHECKING:
    from qasmap.api import (
        MapResult,
        Stats,
        Verification,
        check_circuit,
        circuit_stats,
        compare_devices,
        format_circuit,
        map_circuit,
        verify_circuit,
    )
    from qasmap.comparison import Comparison

__all__ = [
    "Comparison",
    "Diagnostic",
    "InputError",
    "MapResult",
    "Stats",
    "Verification",
    "VerificationError",
    "check_circuit",
    "circuit_stats",
    "compare_devices",
    "format_circuit",
    "map_circuit",
    "verify_circuit",
]


def __getattr__(name: str) -> Any:
    # The compiler loads on first use, so that `qasmap --help` does not wait for it.
    if name in __all__:
        return getattr(import_module("qasmap.api"), name)
    raise AttributeError(f"module 'qasmap' has no attribute '{name}'")
