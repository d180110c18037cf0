import pytest
from pygls.exceptions import JsonRpcException

from tests.server.editor import ON_A_LINE, TRIANGLE, with_editor

pytestmark = with_editor


async def rows(editor, uri, **params):
    text = await editor.request("qasmap/diagram", uri=uri, text={}, **params)
    return "\n".join(map("".join, zip(text.names, text.rows, strict=True)))


async def test_a_diagram_follows_the_text_and_has_costs_once_it_is_mapped(editor):
    uri = editor.open(TRIANGLE)
    assert (await rows(editor, uri)).count("⊕") == 3
    assert len((await editor.request("qasmap/diagram", uri=uri)).model.wires) == 3
    with pytest.raises(JsonRpcException, match="there is no diagram, because no device"):
        await rows(editor, uri, mapped=True)

    editor.retype(uri, ON_A_LINE + "sdg q[0];")
    await editor.status(uri, state="ready")
    assert "S†" in (written := await rows(editor, uri)) and "+1" in written
    assert "q[0] → " in await rows(editor, uri, mapped=True)

    editor.type(uri, "sdg", "nope")
    with pytest.raises(JsonRpcException, match="line 9 has an error"):
        await rows(editor, uri)


async def test_a_window_of_text_moves_to_a_line_and_opens_a_box(editor):
    uri = editor.open(TRIANGLE + "h q[0];\n" * 100 + "gate g a { t a; }\ng q[0];\n")

    async def window(**text):
        return await editor.request("qasmap/diagram", uri=uri, text={"width": 50, **text})

    assert (await window()).start == 0
    last = (found := await window(line=107)).spots[-1]
    assert (last.lines, found.rows[last.top][last.left : last.right]) == ([108, 107], "┤ g ├")
    assert "┤ T ├" in "".join((await window(line=107, toggled=[last.box])).rows)
    with pytest.raises(JsonRpcException, match="`text` must be"):
        await window(start="far")
