"""Renaming the locals that would hide a gate or a register which we put into their scope.

for int t in [0:3] { ccx a, b, c; }      →      for int t_1 in [0:3] { ... t $2; ... }
"""

from collections.abc import Callable, Iterator, Set
from itertools import count

from qasmap.base.problems import Span
from qasmap.circuit import flow
from qasmap.emit.edits import Edit, edited
from qasmap.semantics import Analysis, IncludeReader, analyze
from qasmap.syntax import Parsed, nodes
from qasmap.syntax.node import descendants

_Needed = Callable[[list[nodes.Node]], Set[str]]
"""The global names that a statement needs, from its parts."""


def without_hidden_gates(program: Analysis, read: IncludeReader) -> Analysis:
    def called(parts: list[nodes.Node]) -> Set[str]:
        return {part.name.text for part in parts if isinstance(part, nodes.GateCall)}

    return _rename_locals(program, called, read)


def without_locals_named(program: Analysis, names: Set[str], read: IncludeReader) -> Analysis:
    return _rename_locals(program, lambda _: names, read)


def _rename_locals(program: Analysis, needed: _Needed, read: IncludeReader) -> Analysis:
    edits = list(_renamings(program, needed)) if flow.boundaries(program.circuit) else []
    return analyze(edited(program.text, edits), read) if edits else program


def _renamings(program: Analysis, needed: _Needed) -> Iterator[Edit]:
    for span, piece in program.tree.pieces_in(Span(0, len(program.text))):
        for statement in piece.statements if isinstance(piece, Parsed) else ():
            if not isinstance(statement, nodes.GateDefinition | nodes.Subroutine):
                parts = descendants(statement)
                yield from _renamings_in(program, parts, needed(parts), span)


def _renamings_in(
    program: Analysis, parts: list[nodes.Node], needed: Set[str], span: Span
) -> Iterator[Edit]:
    declaring = nodes.For | nodes.Declaration | nodes.Alias
    declared = {part.name.text for part in parts if isinstance(part, declaring)}
    for name in declared & needed:
        taken = {part.text for part in parts if isinstance(part, nodes.Name)} | set(needed)
        candidates = (f"{name}_{number}" for number in count(1))
        new = next(each for each in candidates if each not in taken and each not in program.symbols)
        for place, symbol in program.references_in(span):
            is_local = not symbol.gate and symbol is not program.symbols.get(name)
            if symbol.name == name and is_local and span.holds(place):
                yield Edit(place, new)
