"""Going on with a file after it is mapped in place."""

import pytest
from pygls.exceptions import JsonRpcException

import qasmap
from tests.server.editor import HEAD, LITERALS, PLAIN, running, with_editor

pytestmark = with_editor

SOURCE = f"""{HEAD}qreg a[2];
qreg b[1];
cx a[0], a[1];
cx a[1], b[0];
cx b[0], a[0];  // not q[2]
"""
MAPPED = qasmap.map_circuit(SOURCE, "line:5", layout=[2, 3, 4], keep_order=True).qasm


async def operands(editor, uri):
    """Each operand's text, with its hint."""
    ends = {editor.offset(uri, h.position): h.label for h in await editor.hints(uri) if h.kind}
    return [editor.texts[uri][end - 4 : end] + label for end, label in ends.items()]


async def test_each_operand_says_what_it_holds(editor):
    uri = await editor.mapped(MAPPED)
    found = await operands(editor, uri)
    assert found[:4] == ["q[2]: a[0]", "q[3]: a[1]", "q[3]: a[1]", "q[4]: b[0]"]
    assert [each.partition(": ")[2] for each in found[-2:]] == ["b[0]", "a[0]"]
    assert len(found) == 8


async def test_a_gate_on_an_unused_qubit(editor):
    uri = await editor.mapped(MAPPED)
    assert await editor.diagnostics(uri) == []
    editor.type(uri, "", "x q[0];\n")
    (warning,) = await editor.diagnostics(uri)
    assert (warning.code, warning.severity) == ("unused-qubit", 2)
    assert editor.text_in(uri, warning.range) == "x q[0];"
    assert (await operands(editor, uri))[-1] == "q[0]: unused"
    await editor.command("qasmap.unmap", uri)
    await editor.message("q[0] holds none of the source's qubits")


async def test_the_lens_and_the_status_count_the_file_s_swaps(editor):
    uri = await editor.mapped(MAPPED)
    titles = [each.title for each in await editor.lenses(uri)]
    assert titles[:2] == ["1 SWAP, depth 6 on line:5", "Unmap"]
    assert (await editor.status(uri)).swaps == 1
    editor.type(uri, "", "cx q[2], q[4];\n")
    await editor.status(uri)
    assert (await editor.lenses(uri))[0].title == "Has 1 SWAP"


async def test_an_edit_survives_mapping_again_and_unmapping(editor):
    uri = await editor.mapped(MAPPED)
    editor.type(uri, "cx q[2], q[3];", "cx q[2], q[3];\ncz q[2], q[4];")
    await editor.command("qasmap.map", uri)
    assert "initial:  a[0]=" in editor.texts[uri]
    assert await editor.diagnostics(uri) == []
    (action,) = await editor.actions(uri, only=["refactor.rewrite.unmap"])
    assert editor.apply((await editor.client.code_action_resolve_async(action)).edit)
    expected = SOURCE.replace("cx a[1]", "cz a[0], b[0];\ncx a[1]")
    assert sorted(editor.texts[uri].splitlines()) == sorted(expected.splitlines())
    assert qasmap.verify_circuit(expected, editor.texts[uri])
    assert await editor.actions(uri, only=["refactor.rewrite.unmap"]) == []


async def test_the_action_is_refused_for_older_text(editor):
    uri = editor.open(MAPPED)
    (action,) = await editor.actions(uri, only=["refactor.rewrite.unmap"])
    editor.type(uri, "", "\n")
    with pytest.raises(JsonRpcException):
        await editor.client.code_action_resolve_async(action)


async def test_a_client_that_cannot_resolve_gets_the_command(tmp_path):
    async with running(tmp_path, PLAIN | {"textDocument": {"codeAction": LITERALS}}) as editor:
        (action,) = await editor.actions(editor.open(MAPPED), only=["refactor.rewrite.unmap"])
        assert "qasmap.unmap" in str(action.command)
