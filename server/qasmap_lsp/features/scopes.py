"""Which local names are in scope, read from tokens alone so that half-typed text works too."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from qasmap.syntax import Dialect
from qasmap.syntax.tokens import Token, TokenKind, tokenize

TYPES = ("bit", "int", "uint", "float", "angle", "complex", "bool", "duration", "stretch", "array")

_DECLARING = (*TYPES, "qubit", "qreg", "creg", "let", "ancilla")
_QUALIFIERS = ("const", "readonly", "mutable", "input", "output")
_WHOLE_LINES = (TokenKind.PRAGMA, TokenKind.ANNOTATION, TokenKind.CALIBRATION)
_HEADERS = ("def", "defcal", "for")

LONGEST_STATEMENT = 2**19
"""A longer one is not read again at each move of the cursor. Text past a limit counts as one."""


class Role(Enum):
    """What a name is good for."""

    GATE = auto()
    SUBROUTINE = auto()
    QUBITS = auto()
    BITS = auto()
    ALIAS = auto()
    """A local one, which may be of qubits or of bits."""
    CONSTANT = auto()
    VARIABLE = auto()


_ROLES = {
    **dict.fromkeys(("qubit", "qreg", "ancilla"), Role.QUBITS),
    **dict.fromkeys(("bit", "creg"), Role.BITS),
    "let": Role.ALIAS,
    "const": Role.CONSTANT,
}
"""By the first word of the declaration. Any other makes a variable."""


class Local(NamedTuple):
    token: Token
    role: Role
    detail: str
    is_parameter: bool


@dataclass
class _Block:
    """A pair of braces, or the top level."""

    names: dict[str, Local] = field(default_factory=dict)
    """Those of its finished statements."""
    statement: list[Token] = field(default_factory=list)
    """The tokens so far of the statement that is being read."""
    header_names: dict[str, Local] = field(default_factory=dict)
    """Parameters and loop variables, which end with the statement."""
    brackets: list[int] = field(default_factory=list)
    """Where in `statement` each open bracket is."""
    declaring: Local | None = None
    """Not in scope until its statement ends."""
    owner: str = ""
    """The first word of the statement whose body this is."""


class Scopes:
    """Follows one top-level statement, token by token."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._blocks = [_Block()]
        self._has_ended = False

    @property
    def statement(self) -> list[Token]:
        return self._blocks[-1].statement

    @property
    def brackets(self) -> list[int]:
        return self._blocks[-1].brackets

    @property
    def owners(self) -> list[str]:
        """What the text is inside of, outermost first: `gate`, `def`, `for` and so on."""
        return [block.owner for block in self._blocks[1:]]

    def visible(self) -> dict[str, Local]:
        self._leave_finished_statement()
        layers = (layer for block in self._blocks for layer in (block.names, block.header_names))
        return {name: local for layer in layers for name, local in layer.items()}

    def feed(self, token: Token) -> Local | None:
        """The local that `token` declares or uses."""
        if token.kind is TokenKind.COMMENT:
            return None
        if token.text != "else":
            self._leave_finished_statement()
        self._has_ended = False
        block = self._blocks[-1]
        if token.kind is TokenKind.NAME:
            local = self._declare(token) or self._resolve(token)
            block.statement.append(token)
            return local
        if token.text == ";" or token.kind in _WHOLE_LINES:
            self.end_statement()
        elif token.text == "{" and not self._opens_values():
            self._blocks.append(_Block(owner=block.statement[0].text if block.statement else ""))
        elif token.text == "}" and not self._is_open("{"):
            if len(self._blocks) > 1:
                self._blocks.pop()
            if not self._is_open("("):
                self.end_statement()
        else:
            if token.text in ("(", "[", "{"):
                block.brackets.append(len(block.statement))
            elif token.text in (")", "]", "}") and block.brackets:
                block.brackets.pop()
            block.statement.append(token)
        return None

    def end_statement(self) -> None:
        block = self._blocks[-1]
        if block.declaring:
            block.names[block.declaring.token.text] = block.declaring
        block.statement, block.brackets, block.declaring = [], [], None
        self._has_ended = True

    def _leave_finished_statement(self) -> None:
        if self._has_ended:
            self._blocks[-1].header_names.clear()

    def _is_open(self, bracket: str) -> bool:
        return bool(self.brackets) and self.statement[self.brackets[-1]].text == bracket

    def _opens_values(self) -> bool:
        follows_opener = bool(self.statement) and self.statement[-1].text in ("=", "[", "in")
        return follows_opener or self._is_open("{")

    def _declare(self, name: Token) -> Local | None:
        block, tokens = self._blocks[-1], self.statement
        if (
            len(tokens) > 1
            and tokens[0].text in ("gate", "opaque", "oracle")
            and tokens[0].kind is TokenKind.KEYWORD
        ):
            role, noun = (Role.CONSTANT, "angle") if block.brackets else (Role.QUBITS, "qubit")
            local = Local(name, role, f"{noun} {name.text}", is_parameter=True)
            block.header_names[name.text] = local
            return local
        if (start := type_start(tokens)) is None:
            return None
        header = tokens[start - 1].text if start and tokens[start - 1].text == "for" else None
        header = header or tokens[0].text
        detail = " ".join(self._text[tokens[start].start : name.end].split())
        role = _ROLES.get(tokens[start].text, Role.VARIABLE)
        local = Local(name, role, detail, is_parameter=header in ("def", "defcal"))
        if header in _HEADERS:
            block.header_names[name.text] = local
        elif len(self._blocks) > 1:
            block.declaring = local
        else:
            return None
        return local

    def _resolve(self, name: Token) -> Local | None:
        # A gate's parameter may be called `t`, and its body still call the gate `t`.
        if "gate" in self.owners and not past_modifiers(past_controls(self.statement)):
            return None
        for block in reversed(self._blocks):
            if local := block.header_names.get(name.text) or block.names.get(name.text):
                return local
        return None


def bound_names(text: str, dialect: Dialect) -> Iterator[tuple[Token, Local | None]]:
    """Each name in a top-level statement, with its local if it is not global."""
    scopes = Scopes(text)
    for token in tokenize(text, dialect):
        local = scopes.feed(token)
        if token.kind is TokenKind.NAME:
            yield token, local


def type_start(tokens: Sequence[Token]) -> int | None:
    """Where the type starts that `tokens` end with, so that a new name is due."""
    index, depth = len(tokens) - 1, 0
    while index >= 0 and (depth or tokens[index].text == "]"):
        depth += (tokens[index].text == "]") - (tokens[index].text == "[")
        index -= 1
    if index < 0 or tokens[index].kind is TokenKind.NAME or tokens[index].text not in _DECLARING:
        return None
    return index - (index > 0 and tokens[index - 1].text in _QUALIFIERS)


def past_controls(tokens: Sequence[Token]) -> Sequence[Token]:
    """`if (c) for int i in [0:2] cx a,` → `cx a,`"""
    while tokens and tokens[0].kind is TokenKind.KEYWORD:
        end: int | None = None
        match tokens[0].text:
            case "else":
                end = 1
            case "if" | "while":
                end = _past_brackets(tokens, 1)
            case "for":
                values = next((i + 1 for i, each in enumerate(tokens) if each.text == "in"), None)
                end = values and _past_brackets(tokens, values)
                if end and end < len(tokens) and tokens[end].text == "[":
                    end = _past_brackets(tokens, end)
        if end is None:
            break
        tokens = tokens[end:]
    return tokens


def past_modifiers(tokens: Sequence[Token]) -> Sequence[Token]:
    """`ctrl @ inv @ x a,` → `x a,`"""
    return tokens[max((i + 1 for i, each in enumerate(tokens) if each.text == "@"), default=0) :]


def _past_brackets(tokens: Sequence[Token], start: int) -> int | None:
    """The end of the token at `start`, or of the brackets that it opens."""
    depth = 0
    for index in range(start, len(tokens)):
        depth += (tokens[index].text in ("(", "[", "{")) - (tokens[index].text in (")", "]", "}"))
        if depth <= 0:
            return index + 1
    return None
