"""What checking a long block leaves for the analysis after the next edit."""

from collections import defaultdict, deque
from collections.abc import Hashable
from typing import Any

from qasmap.semantics.symbols import VariableKey

Kept = list[tuple[Hashable, Any]]
"""Records by their sections, and the keys of variables by their names and depths."""


def has_records(kept: Kept) -> bool:
    return any(not isinstance(thing, VariableKey) for _, thing in kept)


class Memory:
    """Hands out what the previous analysis kept, each thing once, and keeps what is used now.

    Variables get the keys that they had, since the records that are reused refer to those.
    """

    def __init__(self) -> None:
        self.kept: Kept = []
        self._offers: defaultdict[Hashable, deque[Any]] = defaultdict(deque)

    def offer(self, kept: Kept) -> None:
        """Add what a section kept, once it is sure that its old meaning will not be used."""
        for subject, thing in kept:
            self._offers[subject].append(thing)

    def close(self) -> Kept:
        """What the latest top-level section has kept. Keys alone are of no use."""
        kept, self.kept = self.kept, []
        return kept if has_records(kept) else []

    def offers(self, subject: Hashable) -> deque[Any]:
        """What is left for `subject`, in the order of its earlier use. Remove what you take."""
        return self._offers[subject]

    def variable_key(self, name: str, depth: int) -> VariableKey:
        offers = self._offers.get((name, depth))
        key: VariableKey = offers.popleft() if offers else VariableKey(depth)
        self.kept.append(((name, depth), key))
        return key
