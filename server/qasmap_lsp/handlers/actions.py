"""Code actions: the rewrite in its three kinds, beside the other features' fixes."""

from collections.abc import Iterator, Sequence

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcContentModified

from qasmap.emit.targets import TARGETS
from qasmap.errors import printable
from qasmap.problems import Span
from qasmap_lsp.features.quick_fixes import quick_fixes
from qasmap_lsp.handlers.optimizing import (
    complete_optimizing,
    optimizing_actions,
    resolve_optimizing,
)
from qasmap_lsp.protocol import ActionKind, Command, Target
from qasmap_lsp.refusal import RefusalError, SupersededError
from qasmap_lsp.revision import Revision
from qasmap_lsp.rpc import RequestFailedError
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot


def register(server: Server) -> None:
    options = lsp.CodeActionOptions([kind.value for kind in ActionKind], resolve_provider=True)

    @server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION, options)
    async def code_actions(params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
        revision = server.revision(params.text_document.uri)
        snapshot = await revision.checked()
        span, only = snapshot.lines.span(params.range), params.context.only
        rewrites = [a for a in _rewrites(snapshot, span, params.context) if _is_wanted(a, only)]
        try:
            await _complete(server, revision, rewrites, params.context)
        except RefusalError:
            rewrites = []
        offered = optimizing_actions(revision, snapshot, span, params.context)
        others = [action for action in offered if _is_wanted(action, only)]
        if not _resolves_edits(server):
            others = await complete_optimizing(server, others, params.context)
        server.require_current(snapshot)
        fixes, commands = (
            _fixes(server, snapshot, span),
            _commands(server, snapshot, params.context),
        )
        return [each for each in (*fixes, *rewrites, *others, *commands) if _is_wanted(each, only)]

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
        except RefusalError as error:
            raise RequestFailedError(f"nothing was changed, because {error}") from None
        return action


async def rewrite(revision: Revision) -> list[lsp.TextEdit]:
    """One edit, and so one undo step; none if the file fits. Raises `RefusalError`."""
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
        yield lsp.CodeAction(title, ActionKind.QUICK_FIX, diagnostics=fixed or None, data=data)
    yield lsp.CodeAction(f"Map to {device}", ActionKind.REWRITE, data=data)
    if context.only:
        yield lsp.CodeAction(f"Map to {device}", ActionKind.MAP_FILE, data=data)


def _fixes(server: Server, snapshot: Snapshot, span: Span) -> list[lsp.CodeAction]:
    lines = snapshot.lines
    return [
        lsp.CodeAction(
            printable(title),
            ActionKind.QUICK_FIX,
            diagnostics=[
                lsp.Diagnostic(
                    lines.range(problem.span),
                    problem.message,
                    lsp.DiagnosticSeverity.Error,
                    problem.code.value,
                    source="qasmap",
                )
            ],
            is_preferred=is_preferred,
            edit=server.workspace_edit({snapshot.uri: [lines.edit(*edit)]}),
        )
        for title, problem, edit, is_preferred in quick_fixes(snapshot, span)
    ]


def _commands(
    server: Server, snapshot: Snapshot, context: lsp.CodeActionContext
) -> Iterator[lsp.CodeAction]:
    """For one who asks for source actions, or has no lens. Never in the light bulb or on saving."""
    if context.trigger_kind != lsp.CodeActionTriggerKind.Invoked:
        return
    if not context.only and server.client.has("text_document.code_lens"):
        return

    def action(title: str, kind: ActionKind, name: Command, **more: str) -> lsp.CodeAction:
        command = lsp.Command(title=title, command=name, arguments=[{"uri": snapshot.uri, **more}])
        return lsp.CodeAction(title, kind, command=command)

    if snapshot.analysis.circuit.qubit_count:
        yield action("Simulate", ActionKind.SIMULATE, Command.SIMULATE)
    for language, target in TARGETS.items():
        yield action(f"Export to {target.title}", ActionKind.EXPORT, Command.EXPORT, to=language)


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
            action.command = lsp.Command(
                title=action.title, command=Command.MAP, arguments=[{"uri": uri}]
            )
            action.data = None
        return
    edit = server.workspace_edit({uri: await rewrite(revision)})
    for action in actions:
        action.edit = edit
