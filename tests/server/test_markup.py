"""Names and comments stay text, as judged by a Markdown parser."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from qasmap_lsp.markdown import code_block, escape, plain
from tests.server.editor import HEAD, PLAIN, running, with_editor

MARKUP = "<b>bold</b> [link](command:a) ![image](b) *stress* `code` &amp; $(bug) www.a.b"
markdown = MarkdownIt("commonmark").enable(["strikethrough", "table"])
marked_up = st.text("a1 \n\\`*_[]()<>&#|~!+-=.:/", max_size=30)


def text_of(source):
    """Only what is shown as it is written: in no link, emphasis or HTML."""
    blocks = markdown.parse(source)
    inline = [child for block in blocks for child in block.children or ()]
    assert {each.type for each in inline} <= {"text", "softbreak", "hardbreak"}
    assert {each.type for each in blocks} <= {"paragraph_open", "inline", "paragraph_close"}
    return " ".join(each.content for each in inline)


@given(marked_up)
def test_escaped_text_is_shown_as_it_is(text):
    assert text_of(escape(text)).split() == plain(escape(text)).split() == text.split()


@given(marked_up)
def test_nothing_leaves_a_code_block(code):
    (block,) = markdown.parse(code_block(code))
    assert block.content == plain(code_block(code)) + "\n" == code + "\n"


@with_editor
async def test_hovers_keep_comments_and_names(editor):
    (editor.folder / "_a_.inc").write_text(f"// {MARKUP}\ngate own a {{ h a; // ```\n}}")
    text = f'// qasmap: device=line:2\n{HEAD}include "_a_.inc";\nqreg __q__[2];\nown __q__;\n'
    uri = await editor.mapped(text.replace("2.0", "3.0").replace("qelib1", "stdgates"))
    said, *_, origin = (p for p in (await editor.hover(uri, "own")).split("\n\n") if p[0] != "`")
    assert (text_of(said), text_of(origin)) == (MARKUP, "From _a_.inc.")
    placement = (await editor.hover(uri, "qreg")).split("\n\n")[-1]
    assert text_of(placement) == (await editor.hints(uri))[0].tooltip
    assert "__q__[0]" in text_of(placement)


@with_editor
async def test_a_devices_name_is_no_link_and_no_second_line(editor):
    chip = {"name": "[a](command:b)", "qubits": 2, "edges": [[0, 1]]}
    (editor.folder / "chip.json").write_text(json.dumps(chip))
    uri = await editor.mapped(f"// qasmap: device=chip.json\n{HEAD}qreg q[2];", "a\nb.qasm")
    await editor.command("qasmap.verify", uri)
    assert await editor.message("fits") == "qasmap: a b.qasm fits [a] (command:b) as it is"


@pytest.mark.asyncio
async def test_a_client_without_markdown_gets_none(tmp_path):
    capabilities = PLAIN | {"textDocument": {"hover": {"contentFormat": ["plaintext"]}}}
    async with running(tmp_path, capabilities) as editor:
        uri = editor.open(f"{HEAD}// {MARKUP}\nopaque own a;")
        assert await editor.hover(uri, "own") == f"gate own a\n\n{MARKUP}"
