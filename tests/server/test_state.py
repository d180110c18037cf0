"""The state at the cursor."""

import asyncio

import pytest
from pygls.exceptions import JsonRpcException

from tests.server.editor import with_editor

pytestmark = with_editor

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
CHAIN = f"""{HEAD}gate link a, b {{
  cx a, b;
}}
qubit[3] q;
x q[0]; h q[0];
for int k in [0:1] {{
  link q[k], q[k + 1];
}}

bit c = measure q[0];
if (false) {{
  x q;
}}
"""


async def state(editor, uri, part):
    line = editor.range_of(uri, part).start.line
    return await editor.request("qasmap/state", uri=uri, line=line)


async def hover(editor, uri, part):
    """A hover does not wait long for the state."""
    async with asyncio.timeout(60):
        while "After" not in (text := await editor.hover(uri, part)):
            pass
    return text


@pytest.mark.parametrize(
    ("part", "caption", "kets"),
    [
        ("qubit[3]", "After line 6", {"|000⟩": "0"}),
        ("x q[0]", "After line 7", {"|000⟩": "0", "|001⟩": "π"}),
        ("link q", "After line 9, the first time", {"|000⟩": "0", "|011⟩": "π"}),
        ("cx a", "After line 4, the first time", {"|000⟩": "0", "|011⟩": "π"}),
        ("for int", "After line 8", {"|000⟩": "0", "|111⟩": "π"}),
        ("\nbit c", "After line 11", {"|000⟩": "0", "|111⟩": "π"}),
    ],
)
async def test_the_state_is_that_after_the_line(editor, part, caption, kets):
    found = await state(editor, editor.open(CHAIN), part)
    assert (found.caption, {each.ket: each.phase for each in found.states}) == (caption, kets)
    assert sum(each.probability for each in found.states) == pytest.approx(1)


async def test_qubits_in_the_panel_and_in_a_hover(editor):
    uri = editor.open(CHAIN)
    found = await state(editor, uri, "link q")
    assert [(round(each.probability, 9), each.isEntangled) for each in found.qubits] == [
        *[(0.5, True)] * 2,
        (0, False),
    ]
    assert "`q[1]`: P(1) = 50%, entangled" in await hover(editor, uri, "q[k + 1]")
    assert "`q[1]`: P(1) = 50%, entangled" in await hover(editor, uri, "b;")
    assert (await state(editor, uri, "bit c")).caption.endswith("in one shot")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CHAIN, "does not come to the line"),
        (f"{HEAD}input float w;\nqubit q;\nx q;", "the input 'w' has no value"),
        (f"{HEAD}x q;", "line 3 has an error"),
        (
            f"{HEAD}qubit[30] q;\nh q;\nfor int k in [0:28] cz q[k], q[k + 1];\nx q;",
            "the state is too large",
        ),
    ],
)
async def test_a_state_that_cannot_be_shown_says_why(editor, text, cause):
    with pytest.raises(JsonRpcException, match=cause):
        await state(editor, editor.open(text), "x q;")


async def test_an_edit_cancels_it(editor):
    uri = await editor.mapped(f"// qasmap: device=line:3\n{CHAIN}")
    with editor.stalled():
        asked = asyncio.create_task(state(editor, uri, "link q"))
        await editor.lenses(uri)
        editor.type(uri, "", "\n")
        with pytest.raises(JsonRpcException, match="Content Modified"):
            await asked
