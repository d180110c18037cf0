"""What some code calls, assigns and declares, told without walking its long blocks again."""

from collections.abc import Hashable, Iterator
from weakref import WeakKeyDictionary

from qasmap.syntax import LongBlock, Section, nodes
from qasmap.syntax.tokens import TokenKind

_Digest = dict[Hashable, nodes.Node]

_OF_SECTIONS: WeakKeyDictionary[Section, _Digest] = WeakKeyDictionary()
_OF_BLOCKS: WeakKeyDictionary[LongBlock, _Digest] = WeakKeyDictionary()


def digest(code: nodes.Node) -> list[nodes.Node]:
    """Its descendants; but from a long block, only one of each sort that `_sort_of` knows.

    The spans of those count from elsewhere.
    """
    found, samples = [code], list[nodes.Node]()
    for each in found:
        if isinstance(each, LongBlock):
            samples += _digest_of_block(each).values()
        else:
            found += each.children()
    return found + samples


def base_name(node: nodes.Expression) -> str:
    while isinstance(node, nodes.Index):
        node = node.target
    return node.text if isinstance(node, nodes.Name) else ""


def _digest_of_block(block: LongBlock) -> _Digest:
    if block not in _OF_BLOCKS:
        whole: _Digest = {}
        for section in block.sections:
            if (part := _OF_SECTIONS.get(section)) is None:
                found = {_sort_of(each): each for each in _nodes_in(block, section)}
                part = _OF_SECTIONS[section] = {sort: found[sort] for sort in found if sort}
            whole |= part
        _OF_BLOCKS[block] = whole
    return _OF_BLOCKS[block]


def _nodes_in(block: LongBlock, section: Section) -> Iterator[nodes.Node]:
    for number, piece in enumerate(section.pieces):
        if not isinstance(piece, tuple) or "$" in piece[2]:
            for statement in block.statements_in(section, number):
                yield from digest(statement)


def _sort_of(node: nodes.Node) -> Hashable:
    match node:
        case nodes.Name() | nodes.Index() | nodes.GateCall():
            pass
        case nodes.Literal():
            return node.kind is TokenKind.PHYSICAL and "physical qubit"
        case nodes.Call():
            return "call", node.name.text, *map(base_name, node.arguments)
        case nodes.Assignment() | nodes.Measurement() if node.target:
            return "store", base_name(node.target)
        case nodes.Alias():
            return "alias", node.name.text, *map(base_name, node.parts)
        case nodes.Declaration() | nodes.For():
            return "declaration", node.name.text
        case nodes.Jump():
            return node.keyword
        case nodes.Cal():
            return "cal"
    return None
