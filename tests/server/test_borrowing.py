"""A file whose mapping borrows qubits that it does not declare."""

import qasmap
from tests.passes.resynthesis.test_resynthesis import controlled
from tests.server.editor import total, with_editor

pytestmark = with_editor


async def test_hints_hovers_and_edits_follow_the_setting(editor):
    editor.configure(preserve="state")
    text = "// qasmap: device=line:9\n" + controlled(6, after="cx q[0], q[6];\n")
    uri = await editor.mapped(text)
    expected = qasmap.map_circuit(text, preserve="state")
    assert total(await editor.hints(uri), "SWAP") == expected.swaps > 0
    assert "`q[3]` is on qubit" in await editor.hover(uri, "q[3]")
    assert "(spare)[0]" in (await editor.request("qasmap/view", uri=uri)).model.route.names

    editor.type(uri, "cx q[0], q[6];", "cx q[1], q[5];")
    assert (await editor.status(uri)).state == "ready"
    mapped = (await editor.request("qasmap/mapped", uri=uri)).text
    assert "preserve: state" in mapped
    assert qasmap.verify_circuit(editor.texts[uri], mapped)
