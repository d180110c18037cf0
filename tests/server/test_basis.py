from tests.server.editor import HEAD, with_editor

pytestmark = with_editor


async def test_a_basis_flags_other_gates_and_mapping_replaces_them(editor):
    editor.configure(basis="native")
    uri = editor.open(f"// qasmap: device=line:3\n{HEAD}qreg q[2];\nh q[0];\ncz q[0], q[1];\n")
    (diagnostic,) = await editor.diagnostics(uri)
    assert (diagnostic.code, editor.text_in(uri, diagnostic.range)) == ("not-native", "h q[0];")
    await editor.command("qasmap.map", uri)
    assert "\nsx q[0];" in editor.texts[uri]
    assert await editor.diagnostics(uri) == []


async def test_the_settings_can_schedule_and_decouple(editor):
    body = "qreg q[3];\nh q;\n" + "cx q[0], q[1];\nt q[1];\nh q;\n" * 2 + "barrier q;\nh q;\n"
    editor.configure(schedule="off", decouple=False)
    uri = await editor.mapped(f"// qasmap: device=ibm_fez\n{HEAD}{body}")
    assert await editor.diagnostics(uri) == []
    editor.configure(schedule="asap")
    await editor.command("qasmap.map", uri)
    assert "schedule=asap" in editor.texts[uri] and "\ndelay(" in editor.texts[uri]
    editor.configure(schedule="off", decouple=True)
    uri = editor.open(f"// qasmap: device=ibm_fez\n{HEAD}{body}", "other.qasm")
    await editor.command("qasmap.map", uri)
    assert "schedule=alap" in editor.texts[uri]
