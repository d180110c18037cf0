"""A sidecar is the mapping of its saved source, or else both files say that it is not."""

import asyncio
import shutil
from pathlib import Path

import pytest
from lsprotocol import types as lsp

import qasmap
from qasmap.base.files import FileError
from qasmap_lsp.sidecar import OUT_OF_DATE, read_sidecar, write_sidecar
from tests.server.editor import HEAD, ON_A_LINE, TRIANGLE, running, with_editor

STORED = Path(__file__).parents[1] / "stored"
LIBRARY = "gate mine a { h a; }\n"
WITH_INCLUDE = ON_A_LINE + 'include "lib.inc";\n'
SIDECAR = "circuit.mapped.qasm"


async def holds(path, part):
    """The file's text, once it has `part`."""
    async with asyncio.timeout(60):
        while not (path.exists() and part in (text := path.read_text())):
            await asyncio.sleep(0.02)
    return text


def open_file(editor, name, text=None):
    path = editor.folder / name
    if text is not None:
        path.write_text(text)
    return editor.open(path.read_text(), name)


async def save(editor, uri):
    (editor.folder / uri.rpartition("/")[2]).write_text(editor.texts[uri])
    await editor.save(uri)


async def with_sidecar(editor, text=ON_A_LINE, **settings):
    editor.configure(mapOnSave="sidecar", **settings)
    await save(editor, uri := open_file(editor, "circuit.qasm", text))
    await holds(editor.folder / SIDECAR, "Checksum")
    return uri


def warnings(editor, uri):
    published = editor.latest(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, uri)
    found = published.diagnostics if published else ()
    return [each.message for each in found if each.code == "stale-sidecar"]


async def is_warned(editor, uri, part):
    await editor.until(lambda: any(part in each for each in warnings(editor, uri)))


@with_editor
@pytest.mark.parametrize("source", ["open", "closed"])
async def test_saving_an_include_rewrites_it(editor, source):
    (editor.folder / "lib.inc").write_text("cx q[0], q[1];\n")
    uri = await with_sidecar(editor, WITH_INCLUDE)
    if source == "closed":
        editor.close(uri)
    library = open_file(editor, "lib.inc")
    editor.type(library, "", "tdg q[2];\n")
    await save(editor, library)
    text = await holds(editor.folder / SIDECAR, "tdg")
    assert qasmap.verify_circuit(WITH_INCLUDE, text, original_path=editor.folder / "circuit.qasm")
    assert OUT_OF_DATE not in text
    assert not (editor.folder / "lib.mapped.qasm").exists()


@with_editor
async def test_it_has_an_include_as_saved_and_follows_it_on_disk(editor):
    library = open_file(editor, "lib.inc", "sdg q[0];\n")
    editor.type(library, "sdg", "tdg")
    await with_sidecar(editor, WITH_INCLUDE)
    assert "sdg" in (editor.folder / SIDECAR).read_text()
    (editor.folder / "lib.inc").write_text("rz(0.125) q[0];\n")
    await holds(editor.folder / SIDECAR, "0.125")


@with_editor
async def test_another_device_or_setting_rewrites_it(editor):
    await with_sidecar(editor, TRIANGLE, device="line:3")
    editor.configure(device="line:4")
    await holds(editor.folder / SIDECAR, "line:4")
    editor.configure(method="beam")
    await holds(editor.folder / SIDECAR, "method=beam")
    (editor.folder / "qasmap.toml").write_text('device = "ring:5"')
    await holds(editor.folder / SIDECAR, "ring:5")


@with_editor
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + LIBRARY, "circuit.qasm has no qubits"),
        (ON_A_LINE + "cx q[", "line 9 has an error"),
        (TRIANGLE, "no device is chosen"),
    ],
    ids=["no qubits", "errors", "no device"],
)
async def test_one_that_cannot_be_rewritten_is_marked_until_it_is(editor, text, cause):
    uri, path = await with_sidecar(editor), editor.folder / SIDECAR
    fresh = path.read_text()
    editor.retype(uri, text)
    await save(editor, uri)
    await editor.message(f"{SIDECAR} was not written, because {cause}")
    await is_warned(editor, uri, cause)
    assert path.read_text().startswith(OUT_OF_DATE)
    await is_warned(editor, sidecar := open_file(editor, SIDECAR), cause)

    editor.retype(uri, ON_A_LINE)
    await save(editor, uri)
    await editor.status(uri)
    await holds(path, fresh)
    await editor.until(lambda: not warnings(editor, uri) + warnings(editor, sidecar))


@with_editor
async def test_an_edited_one_is_left_alone_but_warned_of(editor):
    uri, path = await with_sidecar(editor), editor.folder / SIDECAR
    path.write_text(edited := "// mine\n" + path.read_text())
    editor.type(uri, "", "x q[0];\n")
    await save(editor, uri)
    await is_warned(editor, uri, "it was edited")
    assert path.read_text() == edited


@with_editor
async def test_with_map_on_save_off_there_is_a_warning_and_no_writing(editor):
    uri, path = await with_sidecar(editor), editor.folder / SIDECAR
    before = path.read_text()
    editor.configure(mapOnSave="off")
    editor.type(uri, "", "x q[0];\n")
    assert "stale-sidecar" not in [each.code for each in await editor.diagnostics(uri)]
    await save(editor, uri)
    await is_warned(editor, uri, "circuit.qasm or a file that it includes has changed")
    assert path.read_text() == before
    path.unlink()
    await editor.until(lambda: not warnings(editor, uri))


@with_editor
async def test_a_sidecar_says_when_its_source_is_gone(editor):
    editor.close(await with_sidecar(editor))
    sidecar = open_file(editor, SIDECAR)
    (editor.folder / "circuit.qasm").unlink()
    await is_warned(editor, sidecar, "circuit.qasm cannot be read")


@with_editor
async def test_a_server_that_ends_during_the_mapping_leaves_it_marked(tmp_path):
    async with running(tmp_path) as editor:
        uri = await with_sidecar(editor)
        with editor.stalled():
            editor.type(uri, "", "tdg q[0];\n")
            await save(editor, uri)
            await is_warned(editor, uri, "under way")
            editor.client._server.kill()
        await editor.client._server.wait()
    assert (marked := (tmp_path / SIDECAR).read_text()).startswith(OUT_OF_DATE)

    async with running(tmp_path, options={"mapOnSave": "sidecar"}) as editor:
        await is_warned(editor, open_file(editor, SIDECAR), "save circuit.qasm")
        uri = open_file(editor, "circuit.qasm")
        editor.configure(mapOnSave="sidecar")
        await is_warned(editor, uri, "save circuit.qasm")
        assert (tmp_path / SIDECAR).read_text() == marked
        await save(editor, uri)
        assert OUT_OF_DATE not in await holds(tmp_path / SIDECAR, "tdg")


@with_editor
@pytest.mark.parametrize("order", [("qasm", "qasm2"), ("qasm2", "qasm")])
async def test_sources_with_one_stem_get_a_sidecar_each(editor, order):
    editor.configure(mapOnSave="sidecar")
    gates = {"qasm": "tdg", "qasm2": "sdg"}
    first, second = (f"{ON_A_LINE}{gates[each]} q[0];\n" for each in order)
    await save(editor, open_file(editor, f"x.{order[0]}", first))
    await holds(editor.folder / "x.mapped.qasm", gates[order[0]])
    await save(editor, open_file(editor, f"x.{order[1]}", second))
    for suffix, gate in gates.items():
        await holds(editor.folder / f"x.mapped.{suffix}", gate)
    for suffix in gates:
        await editor.command("qasmap.verify", open_file(editor, f"x.mapped.{suffix}"))
        await editor.message(f"verified: x.mapped.{suffix} computes the same as x.{suffix}")


@with_editor
async def test_saving_both_at_once_keeps_them_apart_too(editor):
    editor.configure(mapOnSave="sidecar")
    await save(editor, second := open_file(editor, "x.qasm2", ON_A_LINE))
    await holds(editor.folder / "x.mapped.qasm", "Checksum")
    editor.type(second, "", "sdg q[0];\n")
    with editor.stalled():
        await save(editor, second)
        await is_warned(editor, second, "under way")
        await save(editor, open_file(editor, "x.qasm", ON_A_LINE + "tdg q[0];\n"))
    await holds(editor.folder / "x.mapped.qasm2", "sdg")
    await holds(editor.folder / "x.mapped.qasm", "tdg")


@with_editor
@pytest.mark.parametrize("stored", ["format1", "format2"])
async def test_a_stored_sidecar_verifies_and_is_judged(editor, stored):
    for name in ("triangle.qasm", "tee.device.json"):
        shutil.copy(STORED / "format1" / name, editor.folder)
    (editor.folder / "qasmap.toml").write_text('device = "tee.device.json"')
    path = Path(shutil.copy(STORED / stored / "triangle.mapped.qasm", editor.folder))
    uri = open_file(editor, "triangle.qasm")
    await editor.command("qasmap.verify", uri)
    await editor.message("verified: triangle.mapped.qasm")

    original = editor.texts[uri]
    editor.type(uri, "", "x a[0];\n")
    await save(editor, uri)
    await is_warned(editor, uri, "has changed")
    editor.retype(uri, original)
    await is_warned(editor, uri, "has changed")
    await save(editor, uri)
    await editor.until(lambda: not warnings(editor, uri))

    editor.configure(mapOnSave="sidecar")
    await save(editor, uri)
    await holds(path, "format 2: from triangle.qasm")
    assert read_sidecar(path).is_intact


def test_a_later_format_is_refused_by_name(tmp_path):
    (path := tmp_path / SIDECAR).write_text("h q;\n// qasmap sidecar, format 3: more\n")
    with pytest.raises(FileError, match="format 3; upgrade qasmap"):
        write_sidecar(path, "new", None)


@with_editor
@pytest.mark.parametrize("name", [SIDECAR, "mapped_in_place.qasm"])
async def test_a_mapped_file_with_no_original_has_nothing_to_compare(editor, name):
    mapped = qasmap.map_circuit(ON_A_LINE, "line:3").qasm
    await editor.command("qasmap.verify", open_file(editor, name, mapped))
    await editor.message(f"nothing was verified, because there is nothing to compare {name} with")
