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
