"""The main job, from opening a file to rewriting it."""

import re

import qasmap
from tests.server.editor import TRIANGLE, with_editor

pytestmark = with_editor

ON_A_LINE = "// qasmap: device=line:3\n" + TRIANGLE


def total(hints, noun):
    return sum(int(n) for hint in hints for n in re.findall(rf"\+(\d+) {noun}", hint.label))


async def test_open_see_the_cost_and_map(editor):
    uri = editor.open(ON_A_LINE)
    (diagnostic,) = await editor.diagnostics(uri)
    assert (diagnostic.code, diagnostic.source) == ("non-adjacent", "qasmap")
    assert editor.text_in(uri, diagnostic.range) == "cx q[0], q[2];"

    hints, lenses = await editor.hints(uri), await editor.lenses(uri)
    assert total(hints, "SWAP") + total(hints, "bridge") == 1
    assert "line:3" in lenses[0].title
    assert "is on qubit" in await editor.hover(uri, "q[2]")

    fix, rewrite = await editor.actions(uri, "cx q[0], q[2]")
    assert (fix.kind, rewrite.kind, rewrite.edit) == ("quickfix", "refactor.rewrite.qasmap", None)
    assert editor.apply((await editor.client.code_action_resolve_async(rewrite)).edit)
    assert editor.texts[uri] == qasmap.map_circuit(ON_A_LINE, "line:3").qasm
    assert await editor.diagnostics(uri) == []
    assert await editor.actions(uri) == []
    editor.configure(mapOnSave="inPlace")
    editor.retype(uri, ON_A_LINE)
    await editor.save(uri)
    assert "qasmap mapping" in editor.texts[uri]
    assert (await editor.request("qasmap/view", uri=uri)).model
    assert (await editor.request("qasmap/mapped", uri=uri)).text
    assert await editor.request("qasmap/compare", uri=uri)
    await editor.command("qasmap.chooseDevice", uri, device="ring:3")
    await editor.status(uri, device="ring:3")
