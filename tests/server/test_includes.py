"""An included file is read as its includer reads it."""

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from tests.server.editor import HEAD, ON_A_LINE, with_editor

pytestmark = with_editor

HEAD3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
BELL = "gate bell a, b { h a; cx a, b; }\n"
MAIN = HEAD + 'include "lib.inc";\nqreg q[2];\nbell q[0], q[1];\n'


def write(editor, files):
    for name, text in files.items():
        (path := editor.folder / name).parent.mkdir(exist_ok=True)
        path.write_text(text)


async def messages(editor, uri):
    return [each.message for each in await editor.diagnostics(uri)]


@pytest.mark.parametrize(
    ("before", "library"),
    [
        (HEAD, BELL),
        (HEAD, "gate box(input) a { u3(input^2, 0, 0) a; }\n"),
        (HEAD + BELL, "gate twice a, b { bell a, b; bell a, b; }\n"),
        (HEAD + "qreg q[2];\ncreg c[2];\n", "cx q[0], q[1];\nmeasure q -> c;\n"),
        (HEAD3 + "const int n = 3;\n", "def all(qubit[n] r) { h r; }\n"),
        (HEAD3 + "qubit[2] q;\ndef one(qubit a) { x a; }\nint k = 1;\n", "one(q[k]);\n"),
        (HEAD + "qreg q[;\n", BELL),
    ],
    ids=["library", "version", "gate", "register", "constant", "subroutine", "broken includer"],
)
async def test_it_has_what_stands_before_the_include(editor, before, library):
    main = before + 'include "lib.inc";\n'
    write(editor, {"main.mapped.qasm": main, "main.qasm": main, "lib.inc": library})
    uri = editor.open(library, "lib.inc")
    assert await messages(editor, uri) == []
    assert (await editor.status(uri)).includer == (editor.folder / "main.qasm").as_uri()
    assert (await editor.lenses(uri))[0].title == "Read as a part of main.qasm"


async def test_through_another_include_and_from_another_folder(editor):
    inner = 'include "beside_main.inc";\ngate last a, b { bell a, b; far a; }\n'
    files = {
        "src/main.qasm": HEAD + 'include "../lib/outer.inc";\n',
        "src/beside_main.inc": "gate far a { t a; }\n",
        "lib/outer.inc": BELL + 'include "inner.gates";\n',
        "lib/inner.gates": inner,
    }
    write(editor, files)
    assert await messages(editor, editor.open(inner, "lib/inner.gates")) == []
    status = await editor.status(editor.open(files["src/main.qasm"], "src/main.qasm"))
    assert sorted(status.includes) == sorted((editor.folder / n).as_uri() for n in [*files][1:])


async def test_it_follows_its_includer_as_that_is_typed(editor):
    library = editor.open(BELL, "lib.inc")
    assert "'h' is not defined" in (await messages(editor, library))[0]
    main = editor.open(MAIN, "main.qasm")
    await editor.status(library, state="no-device", includer=main)
    assert await messages(editor, library) == []

    editor.type(main, 'include "lib.inc";', '// include "lib.inc";')
    await editor.status(library, includer=None)
    assert await messages(editor, library) != []


async def test_true_errors_stay_and_no_fix_adds_a_library(editor):
    write(editor, {"main.qasm": 'OPENQASM 2.0;\ninclude "lib.inc";\ngate h a { U(1, 0, 0) a; }\n'})
    uri = editor.open("gate mine a { h a; }\n", "lib.inc")
    (message,) = await messages(editor, uri)
    assert "'h' is not defined" in message
    assert not [each for each in await editor.actions(uri, "h a") if "include" in each.title]


@pytest.mark.parametrize("clashes", [False, True])
async def test_a_definition_is_offered_only_if_the_includer_has_room_for_it(editor, clashes):
    after = "qreg iswap[1];\n" if clashes else "qreg q[1];\n"
    write(editor, {"main.qasm": HEAD + 'include "lib.inc";\n' + after})
    uri = editor.open("gate mine a, b { iswap a, b; }\n", "lib.inc")
    assert [each.code for each in await editor.diagnostics(uri)] == ["nonstandard"]
    fixes = await editor.actions(uri, "iswap", only=["quickfix"])
    assert len(fixes) == (not clashes)
    for fix in fixes:
        editor.apply(fix.edit)
        assert await messages(editor, uri) == []


async def test_names_lead_to_the_includer_and_are_renamed_there(editor):
    main = HEAD + BELL + 'include "lib.inc";\nqreg q[2];\ntwice q[0], q[1];\n'
    write(editor, {"main.qasm": main})
    uri = editor.open("gate twice a, b { bell a, b; }\n", "lib.inc")
    at = editor.range_of(uri, "bell").start
    found = await editor.client.text_document_definition_async(
        lsp.DefinitionParams(editor.id(uri), at)
    )
    assert found.uri == (editor.folder / "main.qasm").as_uri()
    assert found.range.start == lsp.Position(2, 5)
    assert "From main.qasm" in await editor.hover(uri, "bell")
    for name in ("bell", "twice"):
        params = lsp.RenameParams(editor.id(uri), editor.range_of(uri, name).start, "other")
        edit = await editor.client.text_document_rename_async(params)
        assert {each.text_document.uri for each in edit.document_changes} == {uri, found.uri}


async def test_a_part_is_neither_mapped_nor_run_nor_given_a_sidecar(editor):
    editor.configure(device="line:3", mapOnSave="sidecar")
    write(editor, {"main.qasm": HEAD + 'qreg q[3];\ninclude "part.qasm";\n'})
    uri = editor.open("cx q[0], q[2];\n", "part.qasm")
    assert await messages(editor, uri) == []
    await editor.save(uri)
    for request in ("qasmap/mapped", "qasmap/simulate"):
        with pytest.raises(JsonRpcException, match=r"part\.qasm is a part of main\.qasm"):
            await editor.request(request, uri=uri)
    assert [path.name for path in editor.folder.iterdir()] == ["main.qasm"]
    assert not editor.heard[lsp.WINDOW_SHOW_MESSAGE]


async def test_a_whole_circuit_stays_one_though_it_is_included(editor):
    write(editor, {"main.qasm": HEAD + 'include "circuit.qasm";\n'})
    status = await editor.status(editor.open(ON_A_LINE))
    assert (status.state, status.includer) == ("ready", None)


async def test_a_histogram_has_the_fingerprint_until_an_include_changes(editor):
    library, main = editor.open(BELL, "lib.inc"), editor.open(MAIN, "main.qasm")
    fingerprint = (await editor.request("qasmap/simulate", uri=main)).fingerprint
    await editor.status(main, fingerprint=fingerprint)
    editor.type(library, "h a", "y a")
    await editor.until(lambda: editor.latest("qasmap/status", main).fingerprint != fingerprint)
    editor.type(library, "y a", "h a")
    await editor.status(main, fingerprint=fingerprint)
