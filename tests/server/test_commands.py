"""The commands behind the lens, and the requests that richer clients use in their place."""

import json
from pathlib import Path

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams
from pygls.uris import to_fs_path

import qasmap
from tests.server.editor import HEAD, ON_A_LINE, PLAIN, TRIANGLE, running, with_editor

pytestmark = with_editor


async def test_the_lens_leads_to_commands_that_the_server_has(editor):
    lenses = await editor.lenses(uri := await editor.mapped(ON_A_LINE))
    commands = {each.command for each in lenses}
    elsewhere = {"qasmap.verify", "qasmap.export", "qasmap.optimize", "qasmap.unmap"}
    assert commands | elsewhere == set(editor.capabilities.execute_command_provider.commands)
    assert all(list(each.arguments) == [{"uri": uri}] for each in lenses)


async def test_a_preview_is_a_new_file_and_changes_nothing(editor):
    await editor.command("qasmap.preview", uri := editor.open(ON_A_LINE))
    (shown,) = await editor.until(lambda: editor.heard[lsp.WINDOW_SHOW_DOCUMENT])
    result, expected = (
        await editor.request("qasmap/mapped", uri=uri),
        qasmap.map_circuit(ON_A_LINE, "line:3"),
    )
    assert Path(to_fs_path(shown.uri)).read_text() == result.text == expected.qasm
    assert result.version == editor.versions[uri]
    assert editor.texts[uri] == ON_A_LINE
    assert [path.name for path in editor.folder.iterdir()] == ["circuit_preview.qasm"]


async def test_choosing_a_device_edits_the_comment(editor):
    uri = editor.open(TRIANGLE)
    await editor.command("qasmap.chooseDevice", uri)
    await editor.command("qasmap.chooseDevice", uri, device="[a](command:b)")
    assert "](" not in await editor.message("the device was not changed")
    assert editor.texts[uri] == TRIANGLE
    editor.choice = "ibm_tokyo"
    await editor.command("qasmap.chooseDevice", uri)
    await editor.status(uri, device="ibm_tokyo")
    await editor.command("qasmap.chooseDevice", uri, device="line:3")
    assert editor.texts[uri] == ON_A_LINE


async def test_comparing_the_devices_that_are_large_enough(editor):
    text = TRIANGLE.replace("q[3]", "q[130]")
    rows = await editor.request("qasmap/compare", uri=(uri := editor.open(text)))
    chips = await editor.request("qasmap/devices")
    large = [chip["name"] for chip in chips if int(chip["description"].split()[0]) >= 130]
    assert sorted(row["name"] for row in rows) == sorted(large) != []
    assert [row["name"] for row in rows] == [
        row.device for row in qasmap.compare_devices(text, large, objective="swaps")
    ]
    await editor.command("qasmap.compareDevices", uri)
    best = (await editor.message("best first")).split("\n")[1]
    assert best.startswith("{name}: {description}".format(**rows[0]))

    editor.retype(uri, HEAD + "qreg q[5000];\nh q;")
    with pytest.raises(JsonRpcException, match="no chip in the catalogue has enough qubits"):
        await editor.request("qasmap/compare", uri=uri)


async def test_the_view_is_the_route_or_the_bare_chip_or_nothing(editor):
    uri = editor.open(ON_A_LINE)
    assert (await editor.request("qasmap/view", uri=uri)).model.route.names[2] == "q[2]"
    editor.type(uri, "", "cx")
    view = await editor.request("qasmap/view", uri=uri)
    assert (view.version, view.model.chip.name) == (editor.versions[uri], "line:3")
    assert view.model.route is None
    editor.retype(uri, TRIANGLE)
    assert await editor.request("qasmap/view", uri=uri) is None


async def test_verify_compares_a_source_with_its_sidecar(editor):
    (editor.folder / "circuit.qasm").write_text(ON_A_LINE)
    await editor.command("qasmap.verify", uri := editor.open(ON_A_LINE))
    await editor.message("verified: mapped to line:3")
    sidecar = editor.folder / "circuit.mapped.qasm"
    sidecar.write_text(qasmap.map_circuit(ON_A_LINE, "line:3").qasm)
    await editor.command("qasmap.verify", uri)
    await editor.message("verified: circuit.mapped.qasm")
    changed = editor.open(sidecar.read_text().replace("\nh ", "\nx ", 1), sidecar.name)
    await editor.command("qasmap.verify", changed)
    await editor.message("circuit.mapped.qasm differs from circuit.qasm")

    editor.heard.clear()
    editor.retype(changed, "")
    await editor.command("qasmap.verify", changed)
    assert "verified: " not in await editor.message("")


async def test_a_request_that_cannot_be_met_says_why(editor):
    with pytest.raises(JsonRpcException, match="no device is chosen"):
        await editor.request("qasmap/mapped", uri=editor.open(TRIANGLE))
    with pytest.raises(JsonRpcException, match="is not open"):
        await editor.command("qasmap.map", "untitled:nothing")
    for params in ({}, {"uri": 1}, {"uri": "a", "workDoneToken": []}):
        with pytest.raises(JsonRpcInvalidParams):
            await editor.request("qasmap/compare", **params)


async def test_durations_show_in_lens_and_hover(editor):
    gates = [{"name": "cz", "qubits": 2, "durations": [1e-7, 2e-6]}]
    chip = {"format": 2, "qubits": 3, "edges": [[0, 1], [1, 2]], "edge_errors": [0.01, 0.01]}
    (editor.folder / "timed.json").write_text(json.dumps(chip | {"gates": gates}))
    body = "qreg q[3];\ncz q[0], q[1];\ncz q[1], q[2];\ncz q[0], q[1];\n"
    uri = await editor.mapped("// qasmap: device=timed.json\n" + HEAD + body)
    timing = "Lasts 2.2 µs · two-qubit depth 3 · qubits idle for 2 µs in all"
    assert (await editor.lenses(uri))[-1].title == timing
    assert "**2.2 µs** at a two-qubit depth of 3" in await editor.hover(uri, "cz")


async def test_a_calibration_shows_in_diagnostics_lens_and_hover(editor):
    chip = {"qubits": 4, "edges": [[0, 1], [1, 2], [2, 3]], "edge_errors": [0.2, 0.02, 0.01]}
    (editor.folder / "worn.json").write_text(json.dumps(chip))
    text = "// qasmap: device=worn.json\n" + HEAD + "qreg q[2];\ncz q[0], q[1];\n"
    uri = await editor.mapped(text)
    assert [each.code for each in await editor.diagnostics(uri)] == ["noisy-coupler"]
    summary, *others = (each.title for each in await editor.lenses(uri))
    assert ("80% success on worn" in summary, "Map" in others) == (True, False)
    assert "Coupler 0–1: 20% error" in await editor.hover(uri, "cz")

    editor.configure(objective="fidelity")
    await editor.status(uri, estimatedSuccess=pytest.approx(0.99))
    assert "Map" in [each.title for each in await editor.lenses(uri)]


async def test_a_lens_counts_each_definition(editor):
    uri = editor.open(HEAD + "gate g a, b { t a; cx a, b; t b; h a; }\n")
    title = "4 gates, depth 3 · 1 two-qubit, depth 1 · 2 T, depth 2"
    assert (await editor.lenses(uri))[-1].title == title


async def test_an_export_is_a_new_file_beside_its_source_and_replaces_none(editor):
    editor.choice = "Quil"
    await editor.command("qasmap.export", uri := editor.open(TRIANGLE))
    await editor.command("qasmap.export", uri)
    (first,) = editor.folder.iterdir()
    assert first.read_text() == qasmap.export_circuit(TRIANGLE, "quil")
    first.write_text("mine")
    await editor.command("qasmap.export", uri)
    shown = [Path(to_fs_path(each.uri)) for each in editor.heard[lsp.WINDOW_SHOW_DOCUMENT]]
    assert shown == [first, first, first.with_stem("circuit_quil_2")]
    assert first.read_text() == "mine"


async def test_a_client_that_can_ask_is_asked_where(tmp_path):
    (tmp_path / "src").mkdir()
    async with running(tmp_path, PLAIN | {"window": {"showMessage": {}}}) as editor:
        await editor.command("qasmap.export", uri := editor.open(TRIANGLE, "src/a.qasm"), to="cirq")
        assert not list(tmp_path.rglob("*.py"))
        editor.choice = str(tmp_path)
        await editor.command("qasmap.export", uri, to="cirq")
    assert list(tmp_path.rglob("*.py")) == [tmp_path / "a_cirq.py"]


async def test_a_client_can_take_the_text_of_an_export_and_no_file(editor):
    result = await editor.request("qasmap/export", uri=editor.open(TRIANGLE), to="cirq")
    assert (result.name, result.text) == (
        "circuit_cirq.py",
        qasmap.export_circuit(TRIANGLE, "cirq"),
    )
    assert not list(editor.folder.iterdir())


async def test_a_refused_export_names_the_line(editor):
    uri = editor.open("OPENQASM 2.0;\nopaque g a;\nqreg q[1];\ng q;\n")
    await editor.command("qasmap.export", uri, to="cirq")
    assert "line 4" in await editor.message("nothing was exported")


async def test_exports_are_source_actions(editor):
    asked = {"only": ["source.export"], "trigger_kind": lsp.CodeActionTriggerKind.Invoked}
    actions = await editor.actions(editor.open(TRIANGLE), "qreg", **asked)
    assert len(actions) == 7
    assert actions[-1].title == "Export to Amazon Braket"


async def test_a_client_that_knows_no_action_literals_gets_commands(tmp_path):
    async def take(title):
        offered = await editor.actions(uri, "x q[1];\nx q[1];")
        assert {type(each) for each in offered} == {lsp.Command}
        (command,) = (each for each in offered if each.title == title)
        await editor.command(command.command, **command.arguments[0])

    async with running(tmp_path, PLAIN) as editor:
        assert editor.capabilities.code_action_provider is True
        uri = editor.open(ON_A_LINE + "x q[1];\nx q[1];\n")
        await take("Optimise the selection")
        assert editor.texts[uri] == ON_A_LINE
        editor.type(uri, "", "x q[1];\nx q[1];\n")
        expected = qasmap.map_circuit(editor.texts[uri], "line:3").qasm
        await take("Map to line:3")
        assert editor.texts[uri] == expected


async def test_a_client_without_lenses_gets_their_commands_as_actions(tmp_path):
    async with running(tmp_path, PLAIN) as editor:
        uri = editor.open(TRIANGLE)
        assert await editor.actions(uri, trigger_kind=lsp.CodeActionTriggerKind.Automatic) == []
        offered = await editor.actions(uri, trigger_kind=lsp.CodeActionTriggerKind.Invoked)
        assert [each.title for each in offered][:2] == ["Simulate", "Export to OpenQASM 2"]

        # It cannot open a file either.
        await editor.command("qasmap.export", uri, to="cirq")
        path = Path((await editor.message("the result is in")).partition(" is in ")[2])
        assert path.read_text() == qasmap.export_circuit(TRIANGLE, "cirq")
    assert list(tmp_path.iterdir()) == [path]
