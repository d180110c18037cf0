"""Functions from bits to integers, as reduced ordered decision diagrams (Bryant, 1986).

A function is the number of its root node, so equal functions have equal numbers.
"""

import operator
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping

FALSE, TRUE = 0, 1

_LEAF = sys.maxsize
"""The variable of a leaf, which lies below all others."""
_MOST_RESULTS = 1_000_000


class TooComplexError(Exception):
    """The functions have no small diagrams."""


class Diagrams:
    """The nodes that a set of functions share. Lower variables lie nearer to the root."""

    def __init__(self) -> None:
        self._nodes = [(_LEAF, 0, 0), (_LEAF, 1, 1)]
        self._numbers = {node: number for number, node in enumerate(self._nodes)}
        self._results: dict[tuple[object, int, int], int] = {}

    def constant(self, value: int) -> int:
        return self._number((_LEAF, value, value))

    def variable(self, variable: int) -> int:
        return self._number((variable, FALSE, TRUE))

    def combine(self, operation: Callable[[int, int], int], first: int, second: int) -> int:
        """The function whose value is `operation` of the values of the two."""
        if operation is operator.mul and min(first, second) <= TRUE:
            return max(first, second) if min(first, second) else FALSE
        if operation in (operator.add, operator.xor) and FALSE in (first, second):
            return first or second
        key = operation, first, second
        if key not in self._results:
            if len(self._results) > _MOST_RESULTS:
                raise TooComplexError
            (ours, low, high), (theirs, other_low, other_high) = map(
                self._nodes.__getitem__, key[1:]
            )
            if ours == theirs == _LEAF:
                return self.constant(int(operation(low, other_low)))
            if ours < theirs:
                other_low = other_high = second
            elif theirs < ours:
                low = high = first
            low = self.combine(operation, low, other_low)
            high = self.combine(operation, high, other_high)
            node = min(ours, theirs), low, high
            self._results[key] = low if low == high else self._number(node)
        return self._results[key]

    def negation(self, function: int) -> int:
        return self.combine(operator.xor, function, TRUE)

    def conjunction(self, functions: Iterable[int]) -> int:
        result = TRUE
        # From the bottom up, each step adds its nodes on top of those that there are.
        for function in sorted(functions, key=self._nodes.__getitem__, reverse=True):
            result = self.combine(operator.mul, function, result)
        return result

    def weighted_sum(self, weights: Mapping[int, int]) -> int:
        """The sum of the functions, each times its weight. Opposite weights are added in a row."""
        result = FALSE
        for function, weight in sorted(weights.items(), key=lambda each: abs(each[1])):
            term = self.combine(operator.mul, function, self.constant(weight))
            result = self.combine(operator.add, result, term)
        return result

    def values(self, function: int) -> Iterator[int]:
        """Each value that the function takes, once."""
        pending, seen = [function], {function}
        while pending:
            variable, low, high = self._nodes[pending.pop()]
            if variable == _LEAF:
                yield low
            else:
                pending += {low, high} - seen
                seen |= {low, high}

    def support(self, function: int) -> Iterator[tuple[dict[int, bool], int]]:
        """Disjoint assignments that cover where the function is not 0, each with its value."""
        pending: list[tuple[dict[int, bool], int]] = [({}, function)]
        while pending:
            assignment, node = pending.pop()
            variable, *children = self._nodes[node]
            if variable != _LEAF:
                pending += [
                    (assignment | {variable: bool(bit)}, child)
                    for bit, child in enumerate(children)
                    if child != FALSE
                ]
            elif node != FALSE:
                yield assignment, children[0]

    def _number(self, node: tuple[int, int, int]) -> int:
        number = self._numbers.setdefault(node, len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append(node)
        return number
