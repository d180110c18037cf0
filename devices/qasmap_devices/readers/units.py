"""Times in the units that vendors use."""

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9}


def in_seconds(time: object, unit: str) -> float | None:
    """Rounded, so that 68 ns gives 6.8e-08. None unless `time` is a number and the unit known."""
    scale = _SECONDS.get(unit.lower())
    if scale is None or isinstance(time, bool) or not isinstance(time, int | float):
        return None
    return float(f"{time * scale:.15g}") if abs(time) < 1e100 else None
