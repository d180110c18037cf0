"""What a gate's argument comes to on each trip of the loops round it.

for int k in [1:2] rz(pi|/k) q[k];    →  k = 1:  3.141592654  // 180°
                                         k = 2:  1.570796327  // 90°

The checker does the sums, on small programs in which each loop's variable is a constant.
"""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from qasmap.circuit import Instruction, flow
from qasmap.circuit.classical import Constant, converted, loop_values
from qasmap.semantics import SymbolKind, analyze
from qasmap.semantics.expressions import literal_of
from qasmap.syntax import nodes
from qasmap_lsp.features.names import declaration_of
from qasmap_lsp.markdown import code_block
from qasmap_lsp.snapshot import Snapshot

MOST_SHOWN = 16
_MOST_PROGRAMS = 60
"""An inner loop can be empty on any number of the outer loop's trips."""
_LONGEST_SHOWN = 200
_WORD = re.compile(r"[^\W\d]\w*")
_NUMBER_TYPE = re.compile(r"(u?int|float|angle)\b")

Step = str | nodes.For
"""Text to add to the program, or a loop to go through."""


def values_in_loops(snapshot: Snapshot, path: Sequence[nodes.Node], text: str) -> str | None:
    """Markdown, if the argument depends on a loop's variable and on nothing that is unknown.

    `path` leads from a top-level statement, whose `text` this is, down to the argument.
    """
    expression = path[-1].span.of(text)
    names = set(_WORD.findall(expression))
    steps = _steps(path, text, names)
    if not any(isinstance(step, nodes.For) for step in steps):
        return None
    program = f"OPENQASM 3.0; qubit _qubit; {_globals(snapshot, names)}"
    trips = _trips(program, [*steps, f"U({expression}, 0, 0) _qubit;"], text, ())
    rows = [*islice(filter(None, islice(trips, _MOST_PROGRAMS)), MOST_SHOWN)]
    if not rows:
        return None
    trip_width = max(len(trip) for trip, _ in rows) + 1
    value_width = max(len(f"{value:.10g}") for _, value in rows)
    lines = [" ".join(expression[:_LONGEST_SHOWN].split())]
    lines += (
        f"{trip + ':':<{trip_width}}  {value:<{value_width}.10g}  // {math.degrees(value):.6g}°"
        for trip, value in rows
    )
    has_more = any(True for _ in trips)
    return code_block("\n".join([*lines, "…"] if has_more else lines))


def _steps(path: Sequence[nodes.Node], text: str, names: set[str]) -> list[Step]:
    """The loops and local declarations that `names` depend on. Adds the names that those use."""
    steps: list[Step] = []
    for outer, inner in reversed([*pairwise(path)]):
        if isinstance(outer, nodes.Block):
            earlier = outer.statements[: outer.statements.index(inner)]
            for each in reversed(earlier):
                if isinstance(each, nodes.Declaration | nodes.Alias) and each.name.text in names:
                    steps.append(_as_constant(each.name.text, each.span.of(text), text))
                    names.update(_WORD.findall(each.span.of(text)))
            steps.append("{")
        elif isinstance(outer, nodes.For) and (name := outer.name.text) in names:
            steps.append("{" + _unknown(name) if _stores(name, text) else outer)
            names.update(_WORD.findall(text, outer.span.start, outer.body.span.start))
        elif isinstance(outer, nodes.Subroutine):
            steps += ("{" + _unknown(each.name.text) for each in outer.parameters)
        elif isinstance(outer, nodes.GateDefinition):
            steps += ("{" + _unknown(each.text) for each in outer.parameters)
    return steps[::-1]


def _globals(snapshot: Snapshot, names: set[str]) -> str:
    needed = []
    for symbol in reversed([*snapshot.analysis.symbols.values()]):
        is_value = symbol.kind in (SymbolKind.CONSTANT, SymbolKind.VARIABLE)
        if is_value and symbol.name in names and (found := declaration_of(snapshot, symbol)):
            needed.append(_as_constant(symbol.name, found.text, snapshot.text))
            names.update(_WORD.findall(found.text))
    return "\n".join(reversed(needed))


def _as_constant(name: str, declaration: str, scope: str) -> str:
    """A number that nothing changes after its declaration is as good as a constant."""
    if _NUMBER_TYPE.match(declaration) and _stores(name, declaration) == _stores(name, scope) == 1:
        return f"const {declaration}"
    return declaration if re.match(r"const\b", declaration) else _unknown(name)


def _unknown(name: str) -> str:
    return f"float {name};"


def _stores(name: str, text: str) -> int:
    return len(re.findall(rf"\b{name}\s*(?:\[[^;]*?\]\s*)?(?:[-+*/%&|^~]|\*\*|<<|>>)?=(?!=)", text))


def _trips(
    program: str, steps: Sequence[Step], text: str, trip: tuple[str, ...]
) -> Iterator[tuple[str, float] | None]:
    """The variables and the argument's value, trip by trip. None stands for a trip with none."""
    step, *rest = steps
    if isinstance(step, str) and rest:
        yield from _trips(f"{program}\n{step}", rest, text, trip)
    elif isinstance(step, str):
        gates = (each for each in _instructions(program, step) if each.parameters)
        angle = next((gate.parameters[0].value for gate in gates), None)
        yield (", ".join(trip), angle + 0.0) if isinstance(angle, float) else None
    else:
        is_empty = True
        for value in _values_of(step, program, text):
            is_empty, name = False, step.name.text
            shown = f"{value.value:.10g}" if isinstance(value.value, float) else value.value
            declared = f"{program}\n{{ const {value.type} {name} = {literal_of(value)};"
            yield from _trips(declared, rest, text, (*trip, f"{name} = {shown}"))
        if is_empty:
            yield None


def _values_of(loop: nodes.For, program: str, text: str) -> Iterator[Constant]:
    heading = text[loop.span.start : loop.body.span.start]
    for each in _instructions(program, heading + "{}"):
        if each.gate is flow.FOR and each.statement and each.statement.target:
            values, of = each.statement.value, each.statement.target.type
            if isinstance(values, Constant):
                element = values.type._replace(shape=())
                for value in loop_values(values.value, values.type):
                    yield Constant(converted(value, element, of), of)


def _instructions(program: str, last: str) -> Sequence[Instruction]:
    return analyze(f"{program}\n{last}" + "}" * program.count("\n{")).circuit.instructions
