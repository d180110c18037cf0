"""Each file in `marked/` announces its diagnostics, and any other fails the test.

A marker is `//@ diagnostic CODE`, and then perhaps a severity and parts of the message in quotes.
"""

import re
import shlex
from pathlib import Path

import pytest
from lsprotocol import types as lsp

from tests.server.editor import with_editor

pytestmark = with_editor

FILES = sorted(Path(__file__).with_name("marked").glob("*.qasm"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
async def test_marked_file(editor, path):
    text = path.read_text()
    markers = {
        number: shlex.split(found[1])
        for number, line in enumerate(text.splitlines())
        if (found := re.search(r"//@ diagnostic (.*)", line))
    }
    diagnostics = await editor.diagnostics(editor.open(text))
    codes = sorted((each.range.start.line, each.code) for each in diagnostics)
    assert codes == [(line, words[0]) for line, words in markers.items()]
    for each in diagnostics:
        description = f"{lsp.DiagnosticSeverity(each.severity).name.lower()} {each.message}"
        assert each.source == "qasmap"
        assert [
            word for word in markers[each.range.start.line][1:] if word not in description
        ] == []
