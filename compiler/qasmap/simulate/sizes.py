"""Amounts of bytes and of time, as people write them."""

import re

from qasmap.base.words import counted

_PREFIXES = "KMGTPE"
_SIZE = re.compile(rf"\s*(\d+\.?\d*|\.\d+)\s*(?:([{_PREFIXES}])(i?)(B?)|B)?\s*", re.IGNORECASE)


def parse_size(text: str) -> int:
    """The bytes in a size. `2GiB` and `2G` count in powers of 1024, and `2GB` of 1000."""
    found = _SIZE.fullmatch(text[:40])
    if found is None or len(text) > 40:
        raise ValueError(f"expected a size such as 2GiB or 500MB, not {text[:80]!r}")
    number, prefix, is_binary, has_unit = found.groups()
    base = 1000 if has_unit and not is_binary else 1024
    return int(float(number) * base ** (_PREFIXES.index(prefix.upper()) + 1 if prefix else 0))


def size_text(size: float) -> str:
    power = max(0, int(size).bit_length() - 1) // 10
    if power > len(_PREFIXES):
        return f"2^{int(size).bit_length() - 1} bytes"
    if not power:
        return counted(int(size), "byte")
    return f"{size / 1024**power:.4g} {_PREFIXES[power - 1]}iB"


def time_text(seconds: float) -> str:
    for unit, length in ("days", 86400), ("hours", 3600), ("minutes", 60):
        if seconds >= 2 * length:
            return f"{seconds / length:,.2f} {unit}"
    return f"{seconds:.3g} s" if seconds >= 0.001 else "under 1 ms"
