"""Finding the cost: the ranking, and which gates are underlined."""

import re

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from qasmap.driver.violations import MOST_LISTED
from tests.server.editor import HEAD, ON_A_LINE, random_circuit, total, with_editor

pytestmark = with_editor

STAR = f"// qasmap: device=line:3\n{HEAD}qreg q[3];\n" + "cx q[0], q[2];\nh q[0];\n" * 50


async def test_the_ranking_agrees_with_the_hints(editor):
    uri = await editor.mapped(random_circuit(6, 30, "line:6"))
    profile, hints = await editor.request("qasmap/profile", uri=uri), await editor.hints(uri)
    ranked = {row.line: row.swaps + row.bridges for row in profile.lines}
    assert ranked == {hint.position.line: total([hint]) for hint in hints if total([hint])}
    assert [*ranked.values()] == sorted(ranked.values(), reverse=True) != []
    view = await editor.request("qasmap/view", uri=uri)
    assert view.model.profile.lines == profile.lines

    editor.retype(uri, ON_A_LINE + "cx q[")
    with pytest.raises(JsonRpcException, match="there are no costs, because line 9"):
        await editor.request("qasmap/profile", uri=uri)


async def test_the_cap_on_underlines_keeps_the_costliest(editor):
    editor.configure(effort="fast")
    uri = editor.open(random_circuit(12, 900, "line:12"))
    *listed, rest = await editor.diagnostics(uri)
    costs = {hint.position.line: total([hint]) for hint in await editor.hints(uri)}
    warned = {each.range.start.line for each in listed if each.severity == 2}
    pairs = enumerate(re.findall(r"q\[(\d+)", line) for line in editor.texts[uri].splitlines())
    distant = {line for line, pair in pairs if pair[1:] and abs(int(pair[0]) - int(pair[1])) > 1}
    assert len(warned) == MOST_LISTED
    assert min(costs[line] for line in warned) >= max(costs.get(n, 0) for n in distant - warned) > 0
    assert rest.message.endswith("the costliest are underlined")


async def test_a_file_that_placement_fixes_is_calm_and_stays_so_while_typing(editor):
    (only,) = await editor.diagnostics(uri := editor.open(STAR))
    assert only.severity == lsp.DiagnosticSeverity.Information
    assert only.message.endswith("placement fixes this and 49 more statements at no cost")

    with editor.stalled():
        editor.type(uri, "qreg q[3];", "qreg q[3];\ncz q[2], q[0];")
        await editor.status(uri, state="mapping")
        early = editor.latest(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, uri).diagnostics
    assert sorted((each.range.start.line, each.severity) for each in early) == [(4, 2), (5, 3)]
    (only,) = await editor.diagnostics(uri)
    assert "50 more" in only.message
