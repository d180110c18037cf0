import pytest

from qasmap_lsp.features.signature import signature_at
from tests.server.features.marked import QASM3, at_cursor

HEAD = QASM3 + (
    "def f(qubit[2] a, // first\n  readonly array[int, 2, 2] k) -> bit { return 0; }\n"
    "extern e(int, float[32]);\n"
)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("u2(‸", "u2(«phi», lam) a"),
        ("u2(q[0, 1], (1‸)) q;", "u2(phi, «lam») a"),
        ("u2(1, 2) ‸", "u2(phi, lam) «a»"),
        ("u2(1, 2, ‸", "u2(phi, lam) a"),
        ("cx q[0], q[‸", "cx a, «b»"),
        ("if (c[0]) cx ‸", "cx «a», b"),
        ("ctrl @ inv @ rz(1) ‸", "rz(theta) «control», a"),
        ("negctrl(2) @ x q[0], ‸", "x control1, «control2», a"),
        ("rz(mod(1, ‸", "mod(x, «divisor»)"),
        ("c[0] = f(q[0:1], ‸", "f(qubit[2] a, «readonly array[int, 2, 2] k») -> bit"),
        ("def floor(int storey) { } floor(‸", "floor(«int storey»)"),
        ("e(‸", "e(«int», float[32])"),
        ("cx q[0], q[1];‸", None),
        ("unknown(‸", None),
        ("gate h2(‸", None),
    ],
)
def test_the_argument_being_typed(typed, shown):
    signature = signature_at(*at_cursor(HEAD + typed))
    label = signature and signature.label
    if signature and signature.active is not None:
        start, end = signature.parameters[signature.active]
        label = f"{label[:start]}«{label[start:end]}»{label[end:]}"
    assert label == shown
