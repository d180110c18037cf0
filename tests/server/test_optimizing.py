"""Faded gates, and the actions that optimise and inline."""

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from tests.server.editor import HEAD, LITERALS, PLAIN, running, with_editor

pytestmark = with_editor

TOP = HEAD + "qreg q[2];\ngate one a { h a; }\ngate two a, b { one b; cx a, b; }\n"
WASTEFUL = TOP + "h q[0];\nt q[1];\nh q[0];\ncx q[1], q[0];\nt q[1];\n"


async def faded(editor, uri):
    def find():
        published = editor.latest(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, uri)
        return published and [each for each in published.diagnostics if each.code == "redundant"]

    return await editor.until(find)


async def take(editor, uri, part, title, **context):
    (action,) = (each for each in await editor.actions(uri, part, **context) if each.title == title)
    assert editor.apply((await editor.client.code_action_resolve_async(action)).edit)
    return editor.texts[uri].removeprefix(TOP)


async def test_redundant_gates_fade_and_have_a_fix(editor):
    uri = editor.open(WASTEFUL)
    found = await faded(editor, uri)
    assert [editor.text_in(uri, each.range) for each in found] == ["h q[0];", "t q[1];"] * 2
    assert {(each.severity, *each.tags) for each in found} == {(4, lsp.DiagnosticTag.Unnecessary)}
    assert await editor.actions(uri, "x q[1]", only=["quickfix"]) == []
    result = await take(editor, uri, "h q[0]", "Remove the redundant gates here")
    assert result == "cx q[1], q[0];\ns q[1];\n"


async def test_a_broadcast_fades_only_if_all_of_it_goes(editor):
    uri = editor.open(TOP + "h q;\nh q[0];\ncx q[0], q[1];\ny q;\ny q;\n")
    found = await faded(editor, uri)
    assert [editor.text_in(uri, each.range) for each in found] == ["h q[0];", "y q;", "y q;"]


async def test_only_the_selection_is_optimised(editor):
    uri = editor.open(WASTEFUL)
    result = await take(editor, uri, "h q[0];\nt q[1];\nh q[0];", "Optimise the selection")
    assert result == "t q[1];\ncx q[1], q[0];\nt q[1];\n"


async def test_one_call_is_inlined_one_level_deep(editor):
    uri = editor.open(TOP + "two q[0], q[1];\ntwo q[1], q[0];\n")
    assert await editor.actions(uri, "two a") == []
    result = await take(editor, uri, "two", "Inline 'two'")
    assert result == "two q[0], q[1];\none q[0];\ncx q[1], q[0];\n"


async def test_an_action_for_older_text_is_refused(editor):
    uri = editor.open(WASTEFUL)
    (action,) = await editor.actions(uri, only=["source.optimize"])
    editor.type(uri, "h q[0]", "x q[0]")
    with pytest.raises(JsonRpcException):
        await editor.client.code_action_resolve_async(action)


async def test_a_client_that_cannot_resolve_gets_the_edit_at_once(tmp_path):
    async with running(tmp_path, PLAIN | {"textDocument": {"codeAction": LITERALS}}) as editor:
        uri = editor.open(WASTEFUL.replace("\n", "\r\n"))
        automatic = lsp.CodeActionTriggerKind.Automatic
        (bulb,) = await editor.actions(uri, only=["source.optimize"], trigger_kind=automatic)
        # lsprotocol reads any action that has a command as a bare one.
        assert "qasmap.optimize" in str(bulb.command)
        (action,) = await editor.actions(uri, only=["source.optimize"])
        assert editor.apply(action.edit)
        assert editor.texts[uri] == (TOP + "cx q[1], q[0];\ns q[1];\n").replace("\n", "\r\n")


async def test_the_command_optimises_the_file(editor):
    uri = editor.open(WASTEFUL)
    await editor.command("qasmap.optimize", uri)
    assert editor.texts[uri] == TOP + "cx q[1], q[0];\ns q[1];\n"
    editor.type(uri, "", "h nowhere;")
    await editor.command("qasmap.optimize", uri)
    await editor.message("nothing was changed, because line 8 has an error")
