"""Marks what a loop or a call becomes, which a diagram shows as one box."""

from collections.abc import Iterator
from contextlib import contextmanager

from qasmap.base.problems import Span
from qasmap.circuit.flow import CLOSE, GROUP
from qasmap.semantics.context import Context
from qasmap.syntax import nodes


@contextmanager
def marked(context: Context, title: Span) -> Iterator[None]:
    """Only in an analysis for drawing, and not in a gate's body, which can hold no marker."""
    is_marked = context.scope.is_for_drawing and not isinstance(
        context.inside, nodes.GateDefinition
    )
    if is_marked:
        context.writer.mark(GROUP, title.of(context.text))
    try:
        yield
    finally:
        if is_marked:
            context.writer.mark(CLOSE, "}")
