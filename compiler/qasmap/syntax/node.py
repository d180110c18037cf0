"""What all nodes of the syntax tree share, and the walks over them."""

from typing import Any, ClassVar, Self, dataclass_transform

import cython

from qasmap.base.problems import Span


@dataclass_transform(frozen_default=True)
class _Record:
    """A subclass's annotations are its fields. Fifty dataclasses would take long to import."""

    fields: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        cls.fields += tuple(cls.__annotations__)

    def __init__(self, *values: Any, **named: Any) -> None:
        fields: tuple[str, ...] = self.fields
        number: cython.Py_ssize_t
        for number in range(min(len(values), len(fields))):
            setattr(self, fields[number], values[number])
        if named:
            vars(self).update(named)

    def __repr__(self) -> str:
        values = ", ".join([repr(getattr(self, name)) for name in self.fields])
        return f"{type(self).__name__}({values})"

    def replace(self, **changes: Any) -> Self:
        return type(self)(*[changes.get(name, getattr(self, name)) for name in self.fields])


class Node(_Record):
    span: Span

    def children(self) -> list["Node"]:
        found: list[Node] = []
        _add_children(self, found)
        return found


def descendants(node: Node) -> list[Node]:
    """The node and all below it, level by level."""
    found: list[Node] = [node]
    for each in found:
        _add_children(each, found)
    return found


@cython.cfunc
def _add_children(node: Node, found: list[Node]) -> cython.void:
    fields: tuple[str, ...] = node.fields
    number: cython.Py_ssize_t
    for number in range(1, len(fields)):
        value = getattr(node, fields[number])
        if type(value) is tuple:
            found.extend(value)
        elif value is not None and not isinstance(value, str):
            found.append(value)
