"""Code actions: the rewrite in its three kinds, beside the other features' fixes."""

from collections.abc import Iterator, Sequence
from itertools import chain

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcContentModified

from qasmap.errors import printable
from qasmap.problems import Span
from qasmap_lsp.document import NotMappedError, Revision, SupersededError
from qasmap_lsp.features.export import EXPORT, LANGUAGES
from qasmap_lsp.features.lens import MAP
from qasmap_lsp.handlers.optimizing import (
    KINDS,
    complete_optimizing,
    optimizing_actions,
    resolve_optimizing,
)
from qasmap_lsp.protocol import RequestFailedError, Target
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot

QUICK_FIX = "quickfix"
REWRITE = "refactor.rewrite.qasmap"
SOURCE = "source.qasmap.map"
EXPORTING = "source.export.qasmap"


def register(server: Server) -> None:
    options = lsp.CodeActionOptions(
        [QUICK_FIX, REWRITE, SOURCE, EXPORTING, *KINDS], resolve_provider=True
    )

    @server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION, options)
    async def code_actions(params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
        revision = server.revision(params.text_document.uri)
        snapshot = await revision.checked()
        span, only = snapshot.lines.span(params.range), params.context.only
        rewrites = [a for a in _rewrites(snapshot, span, params.context) if _is_wanted(a, only)]
        try:
            await _complete(server, revision, rewrites, params.context)
        except NotMappedError:
            rewrites = []
        offered = optimizing_actions(revision, snapshot, span, params.context)
        others = [action for action in offered if _is_wanted(action, only)]
        if not _resolves_edits(server):
            others = await complete_optimizing(server, others, params.context)
        server.require_current(snapshot)
        fixes: Iterator[lsp.CodeAction]
        fixes = (action for feature in server.code_actions for action in feature(snapshot, span))
        fixes = chain(fixes, _exports(snapshot, params.context))
        return [action for action in fixes if _is_wanted(action, only)] + rewrites + others

    @server.feature(lsp.CODE_ACTION_RESOLVE)
    async def resolve(action: lsp.CodeAction) -> lsp.CodeAction:
        if action.edit or not isinstance(action.data, dict):
            return action
        if "goal" in action.data:
            return await resolve_optimizing(server, action)
        revision = server.revision(Target.of(action.data).uri)
        if revision.version != action.data.get("version"):
            raise JsonRpcContentModified
        try:
            action.edit = server.workspace_edit({revision.document.uri: await rewrite(revision)})
        except SupersededError:
            raise JsonRpcContentModified from None
        except NotMappedError as error:
            raise RequestFailedError(f"nothing was changed, because {error}") from None
        return action


async def rewrite(revision: Revision) -> list[lsp.TextEdit]:
    """One edit, and so one undo step; none if the file fits. Raises `NotMappedError`."""
    mapped, lines = await revision.final(), revision.lines
    if mapped.text == lines.text:
        return []
    return [lines.edit(Span(0, len(lines.text)), mapped.text)]


def _rewrites(
    snapshot: Snapshot, span: Span, context: lsp.CodeActionContext
) -> Iterator[lsp.CodeAction]:
    if not (snapshot.device and snapshot.is_mappable and snapshot.can_be_rewritten):
        return
    device = printable(snapshot.device.name)
    data = {"uri": snapshot.uri, "version": snapshot.version}
    here = [m for m in snapshot.misfits if m.span.start <= span.end and span.start <= m.span.end]
    codes = {misfit.code.value for misfit in snapshot.misfits}
    fixed = [each for each in context.diagnostics if each.code in codes]
    if here or fixed:
        title = f"Fix by mapping the file to {device}"
        yield lsp.CodeAction(title, QUICK_FIX, diagnostics=fixed or None, data=data)
    yield lsp.CodeAction(f"Map to {device}", REWRITE, data=data)
    if context.only:
        yield lsp.CodeAction(f"Map to {device}", SOURCE, data=data)


def _exports(snapshot: Snapshot, context: lsp.CodeActionContext) -> Iterator[lsp.CodeAction]:
    """Only for one who asks for source actions: never in the light bulb, nor on saving."""
    is_asked_for = context.only and context.trigger_kind == lsp.CodeActionTriggerKind.Invoked
    for name, language in LANGUAGES.items() if is_asked_for else ():
        title, arguments = f"Export to {name}", [{"uri": snapshot.uri, "to": language.value}]
        command = lsp.Command(title=title, command=EXPORT, arguments=arguments)
        yield lsp.CodeAction(title, EXPORTING, command=command)


def _is_wanted(action: lsp.CodeAction, only: Sequence[str] | None) -> bool:
    return not only or any(
        f"{action.kind}.".startswith(f"{kind}." if kind else "") for kind in only
    )


def _resolves_edits(server: Server) -> bool:
    lazy = server.client.has("text_document.code_action.resolve_support.properties") or ()
    return "edit" in lazy


async def _complete(
    server: Server,
    revision: Revision,
    actions: Sequence[lsp.CodeAction],
    context: lsp.CodeActionContext,
) -> None:
    """Gives the actions their edit now, if the client cannot ask for it later."""
    if not actions or _resolves_edits(server):
        return
    uri = revision.document.uri
    # A light bulb is asked for at every move of the cursor, and must not wait for a search.
    if revision.is_mapping and context.trigger_kind == lsp.CodeActionTriggerKind.Automatic:
        for action in actions:
            action.command = lsp.Command(title=action.title, command=MAP, arguments=[{"uri": uri}])
            action.data = None
        return
    edit = server.workspace_edit({uri: await rewrite(revision)})
    for action in actions:
        action.edit = edit
