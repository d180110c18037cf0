"""The outline, folds and colours."""

import pytest
from lsprotocol.types import FoldingRangeKind

from qasmap.base.problems import Span
from qasmap_lsp.features.folding import folds
from qasmap_lsp.features.outline import outline
from qasmap_lsp.features.semantic_tokens import MODIFIERS, TYPES, semantic_tokens
from tests.server.features.marked import QASM3
from tests.server.snapshots import snapshot_of


def test_outline():
    text = QASM3 + "h q;\n@a\ngate g(t) a {}\ndef f(int k) -> bit { box { bit b; } }\ncreg d[2];"
    entries = outline(snapshot_of(text + "const int n = 2; let r = q; extern e(); defcal x $0 {}"))
    assert [(each.name, each.kind.name, each.detail) for each in entries] == [
        ("q", "Variable", "qubit[3]"),
        ("c", "Field", "bit[3]"),
        ("g", "Function", "(t) a"),
        ("f", "Method", "(int k) -> bit"),
        ("d", "Field", "creg[2]"),
        ("n", "Constant", "const int = 2"),
        ("r", "Variable", "let = q"),
        ("e", "Method", "()"),
        ("x", "Interface", "$0"),
    ]
    assert [each.name_span.of(text) for each in entries[3].children] == ["k", "b"]


def test_folds():
    text = """// one
        // two
        if (true) {
          x $0; // not
          x $0; // a run
        } else {
          cal {
            pulses
          }
        }
        // #region
        box { x $0; }
        // #endregion
        /* a
        b */"""
    assert folds(snapshot_of(text)) == [
        (0, 1, FoldingRangeKind.Comment),
        (2, 4, None),
        (5, 8, None),
        (6, 7, None),
        (10, 12, FoldingRangeKind.Region),
        (13, 14, FoldingRangeKind.Comment),
    ]


def coloured(text, start=0):
    numbers = semantic_tokens(snapshot_of(text), Span(start, len(text)))
    lines, line, column, found = text.split("\n"), 0, 0, []
    for down, right, length, kind, flags in zip(*[iter(numbers)] * 5, strict=True):
        line, column = line + down, right + (0 if down else column)
        name = lines[line].encode("utf-16-le")[2 * column : 2 * (column + length)]
        modifiers = (each for bit, each in enumerate(MODIFIERS) if flags >> bit & 1)
        found.append(" ".join([name.decode("utf-16-le"), TYPES[kind], *modifiers]))
    return found


@pytest.mark.parametrize(
    ("text", "colours"),
    [
        (
            "rz(1.e5*pi) q[0]; typo c;",
            [
                "rz function defaultLibrary",
                "pi variable readonly defaultLibrary",
                "q variable quantum",
                "c property",
            ],
        ),
        (
            "gate 𝑔(t) θ { /* 🙂 */ t θ; }",
            [
                "𝑔 function declaration",
                "t parameter declaration",
                "θ parameter declaration quantum",
                "t function defaultLibrary",
                "θ parameter quantum",
            ],
        ),
        (
            "for int i in [0:1] { const float w = sin(i); }",
            [
                "i variable declaration",
                "w variable declaration readonly",
                "sin method defaultLibrary",
                "i variable",
            ],
        ),
        (
            "{ float tau = tau; tau = 1; }",
            ["tau variable declaration", "tau variable readonly defaultLibrary", "tau variable"],
        ),
        ("// nothing", []),
    ],
)
def test_colours(text, colours):
    assert coloured(QASM3 + text, start=len(QASM3)) == colours
