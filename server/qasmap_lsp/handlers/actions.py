"""Code actions: the rewrite in its three kinds, beside the other features' fixes."""

import asyncio
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcContentModified

from qasmap.base.errors import printable
from qasmap.base.problems import Span
from qasmap.emit.export import EXPORTERS
from qasmap_lsp.features.includer_check import is_safe_for_includer
from qasmap_lsp.features.quick_fixes import Fix, quick_fixes
from qasmap_lsp.handlers.optimizing import NO_CHANGE, optimizing_actions, optimizing_edit
from qasmap_lsp.handlers.unmapping import unmapping_actions, unmapping_edit
from qasmap_lsp.protocol import ActionKind, Command, FileArguments
from qasmap_lsp.refusal import REFUSALS, RefusalError, SupersededError, cause_of
from qasmap_lsp.revision import Revision
from qasmap_lsp.rpc import RequestFailedError
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot


def register(server: Server) -> None:
    options = lsp.CodeActionOptions([kind.value for kind in ActionKind], resolve_provider=True)

    @server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION, options)
    async def code_actions(params: lsp.CodeActionParams) -> Sequence[lsp.CodeAction | lsp.Command]:
        revision = server.revision(params.text_document.uri)
        snapshot = await revision.checked_snapshot()
        span, context = snapshot.lines.span(params.range), params.context
        rewrites = _of_requested_kinds(_rewrites(snapshot, span, context), context)
        others = _of_requested_kinds(optimizing_actions(revision, snapshot, span, context), context)
        commands = _of_requested_kinds(_commands(server, snapshot, context), context)
        unmappings = _of_requested_kinds(unmapping_actions(snapshot), context)
        # Only literals have kinds, so a client that asks by kind would drop anything else.
        if not (server.client.takes_action_literals or context.only):
            return [_command_of(each) for each in (*rewrites, *unmappings, *others, *commands)]
        if not _resolves_edits(server):
            rewrites = await _complete_rewrites(server, revision, rewrites, context)
            others = await _complete_optimizing(server, others, context)
            unmappings = _defer(unmappings)
        fixes = [
            fix
            for fix in quick_fixes(snapshot, span)
            if snapshot.includer is None
            or await asyncio.to_thread(is_safe_for_includer, snapshot, (fix.edit, *fix.other_edits))
        ]
        server.require_current(snapshot)
        return [
            *_of_requested_kinds(_fixes(server, snapshot, fixes), context),
            *rewrites,
            *unmappings,
            *others,
            *commands,
        ]

    @server.feature(lsp.CODE_ACTION_RESOLVE)
    async def resolve(action: lsp.CodeAction) -> lsp.CodeAction:
        if action.edit or not isinstance(action.data, dict):
            return action
        try:
            action.edit = await _edit_for(server, action.data)
        except SupersededError:
            raise JsonRpcContentModified from None
        except REFUSALS as error:
            raise RequestFailedError(f"nothing was changed, because {cause_of(error)}") from None
        if action.edit is None:
            server.client.tell(NO_CHANGE)
        return action


async def rewrite(revision: Revision) -> list[lsp.TextEdit]:
    """The mapping as one edit and so one undo step, if it changes the file. Can be refused."""
    mapped, lines = await revision.final_mapping(), revision.lines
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
    here = [violation for violation in snapshot.violations if violation.span.touches(span)]
    codes = {violation.code.value for violation in snapshot.violations}
    fixed = [each for each in context.diagnostics if each.code in codes]
    if here or fixed:
        title = f"Fix by mapping the file to {device}"
        yield lsp.CodeAction(title, ActionKind.QUICK_FIX, diagnostics=fixed or None, data=data)
    yield lsp.CodeAction(f"Map to {device}", ActionKind.REWRITE, data=data)
    if context.only:
        yield lsp.CodeAction(f"Map to {device}", ActionKind.MAP_FILE, data=data)


def _fixes(server: Server, snapshot: Snapshot, fixes: list[Fix]) -> list[lsp.CodeAction]:
    lines = snapshot.lines
    return [
        lsp.CodeAction(
            printable(title),
            ActionKind.QUICK_FIX,
            diagnostics=[
                lsp.Diagnostic(
                    lines.range(problem.span),
                    problem.message,
                    lsp.DiagnosticSeverity[problem.severity.title()],
                    problem.code.value,
                    source="qasmap",
                )
            ],
            is_preferred=is_preferred,
            edit=server.workspace_edit(
                {snapshot.uri: [lines.edit(*each) for each in (edit, *others)]}
            ),
        )
        for title, problem, edit, is_preferred, others in fixes
    ]


def _commands(
    server: Server, snapshot: Snapshot, context: lsp.CodeActionContext
) -> Iterator[lsp.CodeAction]:
    """Simulate and Export, for a user who asks for source actions or has no lens."""
    if context.trigger_kind != lsp.CodeActionTriggerKind.Invoked or snapshot.needs_includer:
        return
    if not context.only and server.client.has("text_document.code_lens"):
        return

    def action(title: str, kind: ActionKind, name: Command, **more: str) -> lsp.CodeAction:
        command = lsp.Command(title=title, command=name, arguments=[{"uri": snapshot.uri, **more}])
        return lsp.CodeAction(title, kind, command=command)

    if snapshot.analysis.circuit.qubit_count:
        yield action("Simulate", ActionKind.SIMULATE, Command.SIMULATE)
    for language, target in EXPORTERS.items():
        yield action(f"Export to {target.title}", ActionKind.EXPORT, Command.EXPORT, to=language)


def _of_requested_kinds(
    actions: Iterable[lsp.CodeAction], context: lsp.CodeActionContext
) -> list[lsp.CodeAction]:
    prefixes = tuple(f"{kind}." if kind else "" for kind in context.only or [""])
    return [action for action in actions if f"{action.kind}.".startswith(prefixes)]


def _resolves_edits(server: Server) -> bool:
    lazy = server.client.has("text_document.code_action.resolve_support.properties") or ()
    return "edit" in lazy


async def _edit_for(server: Server, data: dict[str, Any]) -> lsp.WorkspaceEdit | None:
    if "goal" in data:
        return await optimizing_edit(server, data)
    revision = server.revision(FileArguments.of(data).uri)
    if revision.version != data.get("version"):
        raise JsonRpcContentModified
    if "unmap" in data:
        return await unmapping_edit(server, revision)
    return server.workspace_edit({revision.document.uri: await rewrite(revision)})


def _command_of(action: lsp.CodeAction) -> lsp.Command:
    """A command that does what the action does."""
    if action.command:
        return action.command
    name = Command.OPTIMIZE if "goal" in (action.data or ()) else Command.MAP
    name = Command.UNMAP if action.kind == ActionKind.UNMAP else name
    return lsp.Command(title=action.title, command=name, arguments=[action.data])


def _defer(actions: list[lsp.CodeAction]) -> list[lsp.CodeAction]:
    """Turns actions into commands, since a light bulb must not wait for the worker."""
    for action in actions:
        action.command, action.data = _command_of(action), None
    return actions


async def _complete_rewrites(
    server: Server,
    revision: Revision,
    actions: list[lsp.CodeAction],
    context: lsp.CodeActionContext,
) -> list[lsp.CodeAction]:
    """Gives the actions their edit, for a client that cannot ask for it later."""
    is_light_bulb = context.trigger_kind == lsp.CodeActionTriggerKind.Automatic
    if not actions or (is_light_bulb and revision.is_mapping):
        return _defer(actions)
    try:
        edit = server.workspace_edit({revision.document.uri: await rewrite(revision)})
    except RefusalError:
        return []
    for action in actions:
        action.edit = edit
    return actions


async def _complete_optimizing(
    server: Server, actions: list[lsp.CodeAction], context: lsp.CodeActionContext
) -> list[lsp.CodeAction]:
    if context.trigger_kind == lsp.CodeActionTriggerKind.Automatic:
        return _defer(actions)
    for action in actions:
        with suppress(*REFUSALS):
            action.edit, action.data = await optimizing_edit(server, action.data), None
    return [action for action in actions if action.edit]
