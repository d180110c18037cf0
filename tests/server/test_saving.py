import asyncio

import pytest
from lsprotocol import types as lsp

import qasmap
from qasmap.base.files import FileError
from qasmap_lsp.sidecar import write_sidecar
from tests.server.editor import HEAD, ON_A_LINE, TRIANGLE, with_editor


def mapped(text):
    return qasmap.map_circuit(text, "line:3").qasm


async def written(path, start):
    async with asyncio.timeout(60):
        while not (path.exists() and path.read_text().startswith(start)):
            await asyncio.sleep(0.02)


@with_editor
async def test_in_place_maps_only_when_switched_on_and_saved_by_hand(editor):
    uri = await editor.mapped(ON_A_LINE)
    await editor.save(uri)
    await editor.hints(uri)
    editor.configure(mapOnSave="inPlace")
    await editor.status(uri)
    await editor.save(uri, lsp.TextDocumentSaveReason.AfterDelay)
    await editor.save(uri, lsp.TextDocumentSaveReason.FocusOut)
    assert editor.texts[uri] == ON_A_LINE
    await editor.save(uri)
    assert editor.texts[uri] == mapped(ON_A_LINE)

    version = (await editor.status(uri)).version
    await editor.save(uri)
    assert editor.versions[uri] == version
    assert not editor.heard[lsp.WINDOW_SHOW_MESSAGE]
    assert not list(editor.folder.iterdir())


@with_editor
@pytest.mark.parametrize(
    ("text", "cause"),
    [(ON_A_LINE + "cx q[", "line 9 has an error"), (TRIANGLE, "no device"), (ON_A_LINE, "its map")],
    ids=["errors", "no device", "slow"],
)
async def test_a_file_that_cannot_be_mapped_in_time_is_saved_as_typed(editor, text, cause):
    editor.configure(mapOnSave="inPlace")
    with editor.stalled():
        await editor.save(uri := editor.open(text))
    assert editor.texts[uri] == text
    await editor.message(f"saved as typed, because {cause}")


@with_editor
async def test_a_sidecar_is_of_the_saved_text_and_is_never_written_over_an_edit(editor):
    editor.configure(mapOnSave="sidecar")
    sidecar = editor.folder / "circuit.mapped.qasm"
    with editor.stalled():
        await editor.save(uri := editor.open(ON_A_LINE))
        editor.type(uri, "", "x q[0];\n")
        await editor.hover(uri, "x")
    await written(sidecar, mapped(ON_A_LINE))
    assert qasmap.verify_circuit(ON_A_LINE, sidecar.read_text())
    await editor.save(uri)
    await written(sidecar, mapped(editor.texts[uri]))

    sidecar.write_text(edited := sidecar.read_text().replace("\nx ", "\ny "))
    await editor.save(uri)
    await editor.message("circuit.mapped.qasm was not written")
    assert sidecar.read_text() == edited


@with_editor
async def test_libraries_and_sidecars_get_no_sidecar(editor):
    editor.configure(mapOnSave="sidecar", device="line:3")
    await editor.save(await editor.mapped(HEAD + "gate g a { h a; }\n", "library.qasm"))
    await editor.save(await editor.mapped(TRIANGLE, "old.mapped.qasm"))
    await editor.save(await editor.mapped(TRIANGLE))
    await written(editor.folder / "circuit.mapped.qasm", "")
    assert [path.name for path in editor.folder.iterdir()] == ["circuit.mapped.qasm"]


@pytest.mark.parametrize(
    "change",
    [lambda _: "", lambda _: "mine", lambda t: t + "h q;\n", lambda t: " " + t, lambda t: t[:-3]],
)
def test_only_an_untouched_sidecar_is_replaced(tmp_path, change):
    path = tmp_path / "a.mapped.qasm"
    write_sidecar(path, "first", None)
    ours = path.read_text()
    with pytest.raises(FileError):
        write_sidecar(path, "second", buffer=change(ours))
    path.write_text(change(ours))
    with pytest.raises(FileError):
        write_sidecar(path, "second", None)
    assert path.read_text() == change(ours)

    path.write_bytes(ours.replace("\n", "\r\n").encode("utf-8-sig"))
    write_sidecar(path, "second", None)
    assert path.read_text().startswith("second\n")
