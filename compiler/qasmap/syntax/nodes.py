"""The syntax tree of both versions. Spans count from the start of the top-level statement."""

from qasmap.syntax.node import Node as Node
from qasmap.syntax.tokens import TokenKind


class Expression(Node): ...


class Statement(Node): ...


class Type(Node): ...


# Expressions


class Name(Expression):
    text: str


class Literal(Expression):
    """A number, a string, a duration, `true`, `false` or a physical qubit."""

    kind: TokenKind
    text: str


class Group(Expression):
    inner: Expression


class Unary(Expression):
    operator: str
    operand: Expression


class Binary(Expression):
    left: Expression
    operator: str
    right: Expression


class Call(Expression):
    name: Name
    arguments: tuple[Expression, ...]


class Cast(Expression):
    type: Type
    operand: Expression


class Index(Expression):
    target: Expression
    positions: tuple[Expression, ...]


class Range(Expression):
    """`start:step:stop`, which includes `stop`."""

    start: Expression | None
    step: Expression | None
    stop: Expression | None


class Braces(Expression):
    """An index set, a loop's values or an array's."""

    elements: tuple[Expression, ...]


class Measure(Expression):
    operand: Expression


class DurationOf(Expression):
    block: "Block"


# Types


class ScalarType(Type):
    keyword: str
    size: Expression | None = None


class ComplexType(Type):
    part: Type | None


class ArrayType(Type):
    element: Type
    dimensions: tuple[Expression, ...]


class Rank(Node):
    """`#dim = 2`"""

    value: Expression


class ReferenceType(Type):
    access: str
    element: Type
    dimensions: tuple[Expression, ...] | Rank


# Declarations and definitions


class Version(Statement):
    number: Literal


class Include(Statement):
    path: Literal


class QubitDeclaration(Statement):
    size: Expression | None
    name: Name


class Declaration(Statement):
    type: Type
    name: Name
    value: Expression | None = None
    qualifier: str = ""
    """`const`, `input`, `output` or nothing."""


class Alias(Statement):
    name: Name
    parts: tuple[Expression, ...]


class GateDefinition(Statement):
    name: Name
    parameters: tuple[Name, ...]
    qubits: tuple[Name, ...]
    body: "Block | None" = None
    """Its statements in braces; None for `opaque`."""


class Ancilla(Statement):
    is_dirty: str | None
    name: Name
    size: Literal


class Logic(Statement):
    """The Verilog file that is an oracle's whole body."""

    path: Literal


class Subroutine(Statement):
    name: Name
    parameters: tuple[Declaration | QubitDeclaration, ...]
    result: Type | None
    body: "Block"


class Extern(Statement):
    name: Name
    parameters: tuple[Type, ...]
    result: Type | None


class CalibrationGrammar(Statement):
    name: Literal


class Cal(Statement):
    body: str


class Defcal(Statement):
    name: Name
    arguments: tuple[Node, ...]
    qubits: tuple[Expression, ...]
    result: Type | None
    body: str


# Quantum statements


class Modifier(Node):
    keyword: str
    argument: Expression | None = None


class GateCall(Statement):
    name: Name
    arguments: tuple[Expression, ...]
    operands: tuple[Expression, ...]
    modifiers: tuple[Modifier, ...] = ()
    duration: Expression | None = None


class Measurement(Statement):
    """`measure q -> c;`, `c = measure q;` or `measure q;`"""

    measure: Measure
    target: Expression | None


class Reset(Statement):
    operand: Expression


class Barrier(Statement):
    operands: tuple[Expression, ...]


class Delay(Statement):
    duration: Expression
    operands: tuple[Expression, ...]


# Classical statements and control flow


class Assignment(Statement):
    target: Expression
    operator: str
    value: Expression


class Evaluation(Statement):
    expression: Expression


class Block(Statement):
    statements: tuple[Statement, ...]


class If(Statement):
    condition: Expression
    then: Statement
    otherwise: Statement | None = None


class For(Statement):
    type: Type
    name: Name
    values: Expression
    body: Statement


class While(Statement):
    condition: Expression
    body: Statement


class Case(Node):
    values: tuple[Expression, ...]
    """Its labels; none for `default`."""
    body: Block


class Switch(Statement):
    subject: Expression
    cases: tuple[Case, ...]


class Box(Statement):
    duration: Expression | None
    body: Block


class Return(Statement):
    value: Expression | None


class Jump(Statement):
    """`break`, `continue` or `end`."""

    keyword: str


class Pragma(Statement):
    text: str


class Annotation(Node):
    text: str


class Annotated(Statement):
    annotations: tuple[Annotation, ...]
    statement: Statement


class Unfinished(Statement):
    """A declaration that did not parse. Knowing its name spares the user an error at every use."""

    name: Name
