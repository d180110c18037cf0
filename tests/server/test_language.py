"""Each language request over stdio, on lines where columns and characters differ."""

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from tests.server.editor import PLAIN, running, with_editor

pytestmark = with_editor

TEXT = """OPENQASM 3.0;
include "stdgates.inc";
/* 🙂 */ qubit[2] ψ;
// Entangles. 🙂
gate bell(θ) α, β {
  /* 🙂 */ rz(θ) α;
  cx α, β;
}
/* 🙂 */ bell(π/2) ψ[0], ψ[1];
"""
FORMATTING = lsp.FormattingOptions(4, True)


def at(editor, uri, part):
    return {"text_document": editor.id(uri), "position": editor.range_of(uri, part).start}


async def test_completion(editor):
    uri = editor.open(TEXT + "/* 🙂 */ be")
    found = await editor.client.text_document_completion_async(
        lsp.CompletionParams(**at(editor, uri, ""))
    )
    bell = next(item for item in found if item.label == "bell")
    assert (bell.detail, bell.documentation) == ("gate bell(θ) α, β", "Entangles. 🙂")
    editor.edit(uri, [bell.text_edit])
    assert editor.texts[uri] == TEXT + "/* 🙂 */ bell"


async def test_a_typed_character_opens_a_list_only_for_paths_and_devices(editor):
    for text, has_list in (("rz(pi/", False), ('include "', True), ("// qasmap: device=", True)):
        uri = editor.open(text)
        context = lsp.CompletionContext(lsp.CompletionTriggerKind.TriggerCharacter, text[-1])
        params = lsp.CompletionParams(**at(editor, uri, ""), context=context)
        assert bool(await editor.client.text_document_completion_async(params)) == has_list


async def test_hover(editor):
    uri = editor.open(TEXT)
    assert "Entangles. 🙂" in await editor.hover(uri, "bell")
    assert "90°" in await editor.hover(uri, "π")


async def test_signature_help(editor):
    uri = editor.open(TEXT)
    params = lsp.SignatureHelpParams(**at(editor, uri, "ψ[1]"))
    found = await editor.client.text_document_signature_help_async(params)
    assert found.signatures[0].parameters[found.active_parameter].label == "β"


async def test_definition_in_a_file_that_is_not_open(editor):
    library = editor.folder / "bibliothèque.inc"
    library.write_text("/* 🙂 */ gate g a {}", encoding="utf-8")
    uri = editor.open('include "bibliothèque.inc"; g $0;')
    params = lsp.DefinitionParams(**at(editor, uri, "g $0"))
    found = await editor.client.text_document_definition_async(params)
    assert (found.uri, found.range.start) == (library.as_uri(), lsp.Position(0, 14))


async def test_references_and_highlights(editor):
    uri = editor.open(TEXT)
    params = lsp.ReferenceParams(lsp.ReferenceContext(False), **at(editor, uri, "ψ"))
    uses = await editor.client.text_document_references_async(params)
    assert [editor.text_in(uri, each.range) for each in uses] == ["ψ"] * 2
    params = lsp.DocumentHighlightParams(**at(editor, uri, "α"))
    marks = await editor.client.text_document_document_highlight_async(params)
    assert [editor.text_in(uri, each.range) for each in marks] == ["α"] * 3


async def test_rename_reaches_the_include_and_its_other_users(editor):
    library = editor.open("/* 🙂 */ gate g a {}", "library.inc")
    first, second = (editor.open('include "library.inc"; /* 🙂 */ g $0;', name) for name in "ab")
    params = lsp.PrepareRenameParams(**at(editor, first, "g $0"))
    assert (
        editor.text_in(first, await editor.client.text_document_prepare_rename_async(params)) == "g"
    )
    params = lsp.RenameParams(**at(editor, first, "g $0"), new_name="γ")
    edit = await editor.client.text_document_rename_async(params)
    assert editor.apply(edit)
    assert editor.texts[library] == "/* 🙂 */ gate γ a {}"
    assert editor.texts[first] == editor.texts[second] == 'include "library.inc"; /* 🙂 */ γ $0;'
    assert not editor.apply(edit)


async def test_rename_says_why_not(editor):
    uri = editor.open(TEXT)
    with pytest.raises(JsonRpcException, match="standard gate"):
        params = lsp.PrepareRenameParams(**at(editor, uri, "cx"))
        await editor.client.text_document_prepare_rename_async(params)
    with pytest.raises(JsonRpcException, match="already defined"):
        params = lsp.RenameParams(**at(editor, uri, "ψ"), new_name="bell")
        await editor.client.text_document_rename_async(params)


async def test_symbols_and_folds(editor):
    uri = editor.open(TEXT)
    params = lsp.DocumentSymbolParams(editor.id(uri))
    register, gate = await editor.client.text_document_document_symbol_async(params)
    assert (editor.text_in(uri, register.location.range), gate.name) == ("qubit[2] ψ;", "bell")
    params = lsp.FoldingRangeParams(editor.id(uri))
    (fold,) = await editor.client.text_document_folding_range_async(params)
    assert (fold.start_line, fold.end_line) == (4, 6)


async def test_semantic_tokens(editor):
    uri = editor.open(TEXT)
    params = lsp.SemanticTokensParams(editor.id(uri))
    whole = await editor.client.text_document_semantic_tokens_full_async(params)
    assert list(whole.data[:3]) == [2, 18, 1]
    params = lsp.SemanticTokensRangeParams(editor.id(uri), editor.range_of(uri, "bell"))
    line, column, length, kind, _ = (
        await editor.client.text_document_semantic_tokens_range_async(params)
    ).data
    types = editor.capabilities.semantic_tokens_provider.legend.token_types
    assert (line, column, length, types[kind]) == (8, 9, 4, "function")


async def test_formatting(editor):
    uri = editor.open(TEXT.replace(", ", ",").replace("  ", "\t"))
    params = lsp.DocumentRangeFormattingParams(
        editor.id(uri), editor.range_of(uri, ",ψ"), FORMATTING
    )
    assert len(await editor.client.text_document_range_formatting_async(params)) == 1
    params = lsp.DocumentFormattingParams(editor.id(uri), FORMATTING)
    editor.edit(uri, await editor.client.text_document_formatting_async(params))
    assert editor.texts[uri] == TEXT


async def test_quick_fix(editor):
    uri = editor.open(TEXT.replace("*/ bell", "*/ bel"))
    fix, *_ = await editor.actions(uri, "bel", only=["quickfix"])
    assert editor.apply(fix.edit)
    assert editor.texts[uri] == TEXT


async def test_a_client_that_takes_snippets_offsets_and_trees(tmp_path):
    abilities = {
        "completion": {"completionItem": {"snippetSupport": True}},
        "signatureHelp": {
            "signatureInformation": {"parameterInformation": {"labelOffsetSupport": True}}
        },
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": True},
    }
    async with running(tmp_path, PLAIN | {"textDocument": abilities}) as editor:
        uri = editor.open(TEXT + "be")
        client = editor.client
        found = await client.text_document_completion_async(
            lsp.CompletionParams(**at(editor, uri, ""))
        )
        assert found[0].text_edit.new_text == "bell(${1:θ}) ${2:α}, ${3:β};"
        params = lsp.SignatureHelpParams(**at(editor, uri, "π"))
        (signature,) = (await client.text_document_signature_help_async(params)).signatures
        assert tuple(signature.parameters[0].label) == (5, 6)
        params = lsp.DocumentSymbolParams(editor.id(uri))
        register, _ = await client.text_document_document_symbol_async(params)
        assert editor.text_in(uri, register.selection_range) == "ψ"
