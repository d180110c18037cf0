"""Hints that follow each edit at once, and otherwise keep still."""

import re
from itertools import combinations

import pytest

import qasmap
from tests.server.editor import ON_A_LINE, random_circuit, total, with_editor

pytestmark = with_editor

# Long enough that neither a few gates nor a search's luck come to 3% of its cost.
LINES = random_circuit(9, 1500, "grid:3x3").splitlines(True)
MARKED = "".join([*LINES[:1500], "// here\n", *LINES[1500:]])
GATES = " ".join(f"cz q[{a}], q[{b}]; h q[{a}];" for a, b in combinations(range(5), 2))


@pytest.fixture(autouse=True)
def at_fast_effort(editor):
    editor.configure(effort="fast")


def labels(hints):
    return {(hint.position.line, hint.position.character, hint.label) for hint in hints}


async def since_the_save(editor, uri):
    titles = (lens.title for lens in await editor.lenses(uri))
    return next((title for title in titles if title.endswith("since the last save")), None)


async def test_hints_follow_an_edit_without_the_worker_and_are_what_is_applied(editor):
    uri = await editor.mapped(MARKED)
    before = await editor.hints(uri)
    with editor.stalled():
        editor.type(uri, "// here", GATES)
        hints = await editor.hints(uri)
        status = editor.latest("qasmap/status", uri)
    assert total(hints) == status.swaps + status.bridges > total(before)
    assert 0 < len(labels(hints) ^ labels(before)) < 40

    await editor.status(uri, state="ready")
    assert await editor.hints(uri) == hints
    source = editor.texts[uri]
    await editor.command("qasmap.map", uri)
    assert len(re.findall(r"\bswap q", editor.texts[uri])) == total(hints, "SWAP")
    assert qasmap.verify_circuit(source, editor.texts[uri]).outcome == "same"


async def test_an_edit_that_is_taken_back_leaves_no_trace(editor):
    uri = await editor.mapped(MARKED)
    before = await editor.hints(uri)
    typed = "// here"
    for qubit in (8, 4, 2):
        editor.type(uri, typed, typed := f"cy q[0], q[{qubit}];")
        await editor.status(uri, state="ready")
    editor.type(uri, typed, "// here")
    assert await editor.hints(uri) == before


async def test_a_clearly_better_search_replaces_the_repair(editor):
    uri = await editor.mapped(ON_A_LINE.replace("line:3", "line:6").replace("q[3]", "q[6]"))
    pairs = [(0, 5), (5, 1), (1, 4), (4, 2), (2, 3)]
    with editor.stalled():
        gates = editor.texts[uri].partition("q[6];\n")[2]
        editor.type(uri, gates, "".join(f"cz q[{a}], q[{b}];\n" for a, b in pairs))
        assert total(await editor.hints(uri)) > 1
    assert (await editor.status(uri)).swaps == total(await editor.hints(uri)) == 0


async def test_the_lens_counts_from_the_last_save_and_the_sidecar_changes_little(editor):
    editor.configure(mapOnSave="sidecar")
    path, sidecar = editor.folder / "circuit.qasm", editor.folder / "circuit.mapped.qasm"

    async def save():
        old = sidecar.read_text() if sidecar.exists() else ""
        path.write_text(editor.texts[uri])
        await editor.save(uri)
        while not sidecar.exists() or sidecar.read_text() == old:
            await editor.request("qasmap/devices")
        return sidecar.read_text().splitlines()

    path.write_text(MARKED)
    uri = await editor.mapped(MARKED)
    first, old = await editor.status(uri), await save()
    assert await since_the_save(editor, uri) is None

    editor.type(uri, "// here", GATES)
    second, title = await editor.status(uri), await since_the_save(editor, uri)
    changes = {noun: int(n) for n, noun in re.findall(r"([-+]\d+) (SWAP|bridge)", title)}
    assert changes.get("SWAP", 0) == second.swaps - first.swaps
    assert changes.get("bridge", 0) == second.bridges - first.bridges

    new = await save()
    assert await since_the_save(editor, uri) is None
    assert (new[20:1500], new[-1500:-5]) == (old[20:1500], old[-1500:-5])
    assert sum(line.startswith("swap") for line in new) == total(await editor.hints(uri), "SWAP")

    text, hints = editor.texts[uri], await editor.hints(uri)
    editor.close(uri)
    await editor.mapped(text)
    assert labels(await editor.hints(uri)) == labels(hints)
    assert (await editor.request("qasmap/mapped", uri=uri)).text.splitlines() == new[:-1]


async def test_a_file_that_is_reloaded_has_no_unsaved_cost(editor):
    path = editor.folder / "circuit.qasm"
    path.write_text(MARKED)
    uri = await editor.mapped(MARKED)
    path.write_text(MARKED.replace("// here", GATES))
    editor.retype(uri, path.read_text())
    await editor.status(uri)
    assert await since_the_save(editor, uri) is None
    editor.retype(uri, MARKED)
    await editor.status(uri)
    assert await since_the_save(editor, uri)
