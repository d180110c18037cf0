"""The main job, from opening a file to rewriting it."""

import asyncio
import re

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

import qasmap
from tests.server.editor import (
    HEAD,
    LITERALS,
    ON_A_LINE,
    PLAIN,
    random_circuit,
    running,
    total,
    with_editor,
)

pytestmark = with_editor

PUBLISH = lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS


async def test_open_see_the_cost_and_map(editor):
    uri = editor.open(ON_A_LINE)
    (diagnostic,) = await editor.diagnostics(uri)
    assert editor.text_in(uri, diagnostic.range) == "cx q[0], q[2];"
    placement, cost = await editor.hints(uri)
    assert placement.position == editor.range_of(uri, "qreg q[3];").end
    assert cost.label in ("+1 SWAP", "+1 bridge")
    assert re.search(r"\d → \d", cost.tooltip)

    fix, rewrite = await editor.actions(uri, "cx q[0], q[2]")
    assert (fix.kind, rewrite.kind, rewrite.edit) == ("quickfix", "refactor.rewrite.qasmap", None)
    edit = (await editor.client.code_action_resolve_async(rewrite)).edit
    (change,) = edit.document_changes
    assert (change.text_document.version, len(change.edits)) == (editor.versions[uri], 1)
    assert editor.apply(edit)
    assert await editor.diagnostics(uri) == []
    assert total(await editor.hints(uri)) == 0
    assert [each.kind for each in await editor.actions(uri)] == ["refactor.rewrite.unmap"]


@pytest.mark.parametrize("settings", [{}, {"effort": "fast"}, {"method": "sipf"}], ids=str)
async def test_the_hints_add_up_to_the_rewrite_which_is_the_command_lines(editor, settings):
    editor.configure(**settings)
    text = random_circuit(8, 40, "grid:3x3") + "ccx q[0], q[3], q[7];\n"
    uri = await editor.mapped(text)
    hints, lenses = await editor.hints(uri), await editor.lenses(uri)
    await editor.command("qasmap.map", uri)
    expected = qasmap.map_circuit(text, "grid:3x3", **settings)
    assert editor.texts[uri] == expected.qasm
    assert total(hints, "SWAP") == len(re.findall(r"(?m)^swap ", editor.texts[uri])) > 0
    assert total(hints, "bridge") == expected.bridges
    assert f"{expected.swaps} SWAPs" in lenses[0].title
    assert ("optimal" in lenses[0].title) == expected.optimal
    assert {each.code for each in await editor.diagnostics(uri)} <= {"redundant"}


async def test_costs_inside_loops_and_subroutines_add_up_too(editor):
    text = (
        '// qasmap: device=line:5\nOPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[5] q;\nbit c;\n'
        "def pair(qubit a, qubit b) { h a; cz a, b; h b; }\n"
        "for int i in [0:4] { pair(q[i], q[(i + 1) % 5]); pair(q[i], q[(i + 2) % 5]); }\n"
        "while (!c) { cz q[0], q[1]; cz q[1], q[2]; cz q[0], q[2]; h q[4]; c = measure q[0]; }\n"
    )
    uri = await editor.mapped(text)
    hints, expected = await editor.hints(uri), qasmap.map_circuit(text, "line:5")
    assert (total(hints, "SWAP"), total(hints, "bridge")) == (expected.swaps, expected.bridges)
    assert "written out 10 times" in await editor.hover(uri, "cz a")
    place = re.findall(r"h \$(\d)", expected.qasm.partition("while")[2])[0]
    assert f"`q[4]` is on qubit **{place}**" in await editor.hover(uri, "q[4]")
    assert (await editor.request("qasmap/view", uri=uri)).model.route


async def test_figures_come_before_the_search_ends(editor):
    def stages():
        ours = [s for s in editor.heard["qasmap/status"] if s.version == editor.versions[uri]]
        return [(status.state, hasattr(status, "swaps")) for status in ours]

    uri = await editor.mapped(ON_A_LINE)
    assert stages() == [("mapping", False), ("mapping", True), ("ready", True)]
    await editor.until(lambda: editor.heard[lsp.WORKSPACE_INLAY_HINT_REFRESH])
    editor.type(uri, "", "// a remark")
    await editor.status(uri)
    assert stages() == [("mapping", False), ("mapping", True), ("ready", True)]


async def test_the_source_action_is_listed_only_when_asked_for(editor):
    uri = await editor.mapped(ON_A_LINE)
    for only, kinds in [
        (None, ["refactor.rewrite.qasmap"]),
        (["refactor"], ["refactor.rewrite.qasmap"]),
        (["source"], ["source.qasmap.map", "source.optimize.qasmap"]),
        (["quickfix", "source.qasmap.m"], []),
    ]:
        assert [each.kind for each in await editor.actions(uri, "qreg", only=only)] == kinds


async def test_typing_goes_on_while_mapping_stalls(editor):
    uri = await editor.mapped(ON_A_LINE)
    before = await editor.hints(uri)
    (action,) = await editor.actions(uri, "qreg")
    with editor.stalled():
        editor.type(uri, "qreg", "// above\nqreg")
        resolving = asyncio.create_task(editor.command("qasmap.map", uri))
        moved = await editor.hints(uri)
        assert [(h.position.line, h.label) for h in moved] == [
            (h.position.line + 1, h.label) for h in before
        ]
        assert "is on qubit" not in await editor.hover(uri, "q[2]")

        editor.type(uri, "cx q[0], q[2];\n", "")
        typed = editor.texts[uri]
        assert not (await editor.until(lambda: editor.latest(PUBLISH, uri))).diagnostics
        await resolving
        await editor.message("nothing was changed, because the file changed")
    with pytest.raises(JsonRpcException, match="Content Modified"):
        await editor.client.code_action_resolve_async(action)
    assert (await editor.status(uri)).swaps == 0
    assert editor.texts[uri] == typed
    versions = [each.version for each in editor.heard[PUBLISH] if each.uri == uri]
    assert versions == sorted(versions)


async def test_hints_stay_while_a_line_is_half_typed_and_go_with_the_device(editor):
    uri = await editor.mapped(ON_A_LINE)
    editor.retype(uri, ON_A_LINE + "cx q[")
    assert (await editor.status(uri)).state == "errors"
    assert total(await editor.hints(uri)) == 1
    assert "refactor.rewrite.qasmap" not in [each.kind for each in await editor.actions(uri)]
    editor.type(uri, "line:3", "ring:3")
    assert await editor.hints(uri) == []


async def test_thousands_of_misfits_stay_readable(editor):
    editor.configure(effort="fast")
    diagnostics = await editor.diagnostics(editor.open(random_circuit(9, 2000, "line:9")))
    assert len(diagnostics) < 400
    assert re.match(r"\d{3,} more", diagnostics[-1].message)


async def test_a_hover_follows_a_qubit_through_its_swaps(editor):
    editor.configure(method="sipf")
    text = random_circuit(5, 12, "line:5") + "rz(0.125) q[3];\n"
    uri = await editor.mapped(text)
    mapped = (await editor.request("qasmap/mapped", uri=uri)).text
    place = re.search(r"rz\(0.125\) \w+\[(\d)\]", mapped)[1]
    assert f"`q[3]` is on qubit **{place}**" in await editor.hover(uri, "q[3]")

    hint = (await editor.hints(uri))[-1]
    where = lsp.HoverParams(editor.id(uri), lsp.Position(hint.position.line, 0))
    assert hint.tooltip in (await editor.client.text_document_hover_async(where)).contents.value


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
async def test_a_plain_client_in_each_encoding(tmp_path, encoding):
    capabilities = PLAIN | {
        "general": {"positionEncodings": [encoding]},
        "textDocument": {"codeAction": LITERALS},
    }
    async with running(tmp_path, capabilities, {"device": "line:3"}) as editor:
        assert editor.capabilities.position_encoding == encoding
        text = HEAD + "// \u2028\x0c\x85\nqreg q[3];\rcx q[0], q[1];\r\ncx q[1], q[2];\nh q;\n"
        uri = editor.open(text + "/* é😀 */ cx q[0], q[1]; // π")
        editor.type(uri, "q[1]", "q[2]")
        # Nothing can tell this client to ask again, so the answers wait for the mapping.
        hints = await editor.hints(uri)
        assert total(hints) == 1
        assert all(editor.texts[uri][editor.offset(uri, h.position) - 1] == ";" for h in hints)
        (diagnostic,) = await editor.diagnostics(uri)
        assert editor.text_in(uri, diagnostic.range) == "cx q[0], q[2];"

        expected = qasmap.map_circuit(editor.texts[uri], "line:3").qasm
        assert editor.apply((await editor.actions(uri))[0].edit)
        assert editor.texts[uri] == expected
        assert await editor.diagnostics(uri) == []


async def test_a_client_that_pulls_diagnostics_gets_no_second_copy(editor):
    async def pulled():
        params = lsp.DocumentDiagnosticParams(editor.id(uri))
        report = await editor.client.text_document_diagnostic_async(params)
        return report.items[-1].severity

    with editor.stalled():
        uri = editor.open(ON_A_LINE + "cz q[0], q[2];" * 3)
        assert await pulled() == lsp.DiagnosticSeverity.Warning
    assert await editor.diagnostics(uri) == []
    await editor.until(lambda: editor.heard[lsp.WORKSPACE_DIAGNOSTIC_REFRESH])
    assert await pulled() == lsp.DiagnosticSeverity.Information


async def test_a_client_that_turns_refreshes_down_is_made_to_wait(tmp_path):
    async with running(tmp_path) as editor:
        del editor.client.protocol.fm.features[lsp.WORKSPACE_INLAY_HINT_REFRESH]
        uri = await editor.mapped(ON_A_LINE)
        await editor.hints(uri)
        editor.type(uri, "cx q[0], q[1];", "")
        assert total(await editor.hints(uri)) == 0


async def test_hints_and_hovers_skip_the_idle_qubits_that_have_no_place(editor):
    text = ON_A_LINE.replace("q[3]", "q[6]").replace("h q;", "").replace("q[2]", "q[5]")
    layout = qasmap.map_circuit(text, "line:3").initial_layout
    uri = await editor.mapped(text)
    (placement,) = (each for each in await editor.hints(uri) if each.label.startswith("→"))
    assert placement.label == f"→ {layout[0]}, {layout[1]}, none, none, none, {layout[5]}"
    assert "`q[5]` is on qubit" in await editor.hover(uri, "q[5]")
