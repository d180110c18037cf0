"""The Simulate lens: its histogram, its progress, and each way to stop it."""

import asyncio

import psutil
import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from qasmap_lsp.features.histogram import histogram_of
from tests.server.editor import HEAD, LONG_TO_SIMULATE, ON_A_LINE, total, with_editor
from tests.server.wire import has_ended

# Bit 0 is always 1, and bits 1 and 2 agree, being 1 in a quarter of the shots.
LOPSIDED = (
    HEAD + "qreg q[3];\ncreg c[3];\nx q[0];\nry(pi/3) q[1];\ncx q[1], q[2];\nmeasure q -> c;\n"
)


async def started(editor, **more):
    """A long simulation that has shown its bar: the request, the bar's token and the process."""
    uri = editor.open(LONG_TO_SIMULATE, "long.qasm")
    params = {"uri": uri, **more}
    asking = editor.client.protocol.send_request("qasmap/simulate", params, msg_id="long")
    (begin, *_) = await editor.until(lambda: editor.heard[lsp.PROGRESS])
    assert begin.value["title"] == "Simulating long.qasm"
    assert (begin.value["cancellable"], begin.value["percentage"]) == (True, 0)
    (process,) = await children_apart(editor)
    return uri, asyncio.wrap_future(asking), begin.token, process


async def children_apart(editor):
    async with asyncio.timeout(60):
        while not (found := [each for each in editor.children() if "isolated" in each.cmdline()]):
            await asyncio.sleep(0.05)
    return found


@with_editor
async def test_the_lens_gives_any_client_a_text_histogram_with_no_device(editor):
    lens = (await editor.lenses(uri := editor.open(LOPSIDED)))[-1]
    assert lens.title == "Simulate"
    await editor.command(lens.command, uri)
    caption, common, rare = (await editor.message("shots")).split("\n")
    assert caption == "qasmap: 1,024 shots of c[2:0] gave 2 outcomes"
    assert (common.split()[0], rare.split()[0]) == ("001", "111")
    assert 2 < common.count("█") / rare.count("█") < 5
    assert rare in await editor.hover(uri, "OPENQASM")
    editor.type(uri, "x q[0];", "")
    assert "shots" not in await editor.hover(uri, "OPENQASM")


@with_editor
async def test_the_request_gives_counts_for_the_buffers_on_any_device(editor):
    editor.open("gate own a { U(pi, 0, pi) a; }", "own.inc")
    text = "// qasmap: device=line:2\n" + LOPSIDED.replace("x q[0]", 'include "own.inc";\nown q[0]')
    result = await editor.request("qasmap/simulate", uri=editor.open(text))
    (common, many), (rare, few) = result.counts
    assert (common, rare, many + few, result.shots) == ("001", "111", 1024, 1024)
    assert few == pytest.approx(256, abs=60)
    assert result.text.startswith(result.caption + "\n")
    assert not list(editor.folder.iterdir())


@with_editor
async def test_a_library_has_no_lens_for_it(editor):
    titles = [each.title for each in await editor.lenses(editor.open(HEAD + "opaque g a;"))]
    assert titles == ["Choose a device", "Compare devices"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("qreg q[1];\nh r;", "line 4 has an error"),
        ("opaque g a;\nqreg q[1];\ng q;", "of line 5: .*'g'"),
        (
            "qreg q[45];\nh q;\n" + "".join(f"cx q[{n}], q[{n + 1}];\nt q;" for n in range(44)),
            "memory",
        ),
    ],
    ids=["an error", "an opaque gate", "too large"],
)
@with_editor
async def test_a_refusal_says_why(editor, body, cause):
    with pytest.raises(JsonRpcException, match=f"nothing was simulated, because .*{cause}"):
        await editor.request("qasmap/simulate", uri=editor.open(HEAD + body))


@with_editor
async def test_hints_come_while_it_runs_and_its_bar_rises(editor):
    def percentages():
        return [each.value["percentage"] for each in editor.heard[lsp.PROGRESS] if each.token == 7]

    uri, asking, _, process = await started(editor, workDoneToken=7)
    await editor.until(lambda: len(percentages()) > 1)
    process.suspend()
    assert total(await editor.hints(await editor.mapped(ON_A_LINE))) == 1
    assert process.nice() > editor.worker.nice() or process.nice() == 19
    assert percentages() == sorted(set(percentages()))
    assert not asking.done()
    editor.close(uri)
    await asyncio.gather(asking, return_exceptions=True)


STOPS = {
    "its button": "it was cancelled",
    "the request": "is canceled",
    "an edit": "the file changed",
    "closing": "the file changed",
    "a kill": "its process was stopped",
    "another run": "it was cancelled",
}


@pytest.mark.parametrize("how", STOPS)
@with_editor
async def test_it_stops_and_leaves_no_process(editor, how):
    uri, asking, token, process = await started(editor)
    worker, client = editor.worker, editor.client
    match how:
        case "its button":
            client.window_work_done_progress_cancel(lsp.WorkDoneProgressCancelParams(token))
        case "the request":
            client.cancel_request(lsp.CancelParams("long"))
        case "an edit":
            editor.type(uri, "", "// a remark")
        case "closing":
            editor.close(uri)
        case "a kill":
            process.kill()
        case "another run":
            assert await editor.request("qasmap/simulate", uri=editor.open(LOPSIDED))
    with pytest.raises(JsonRpcException, match=STOPS[how]):
        await asking
    assert [p.value["kind"] for p in editor.heard[lsp.PROGRESS] if p.token == token][-1] == "end"
    assert await asyncio.to_thread(has_ended, process)
    assert worker.status() != psutil.STATUS_ZOMBIE


def test_only_a_few_outcomes_of_a_huge_register_are_sent():
    counts = {f"{number:b}".zfill(400_000): 1 for number in range(8)}
    histogram = histogram_of(counts, "c", "")
    assert (len(histogram.counts), histogram.shots) == (2, 8)


@with_editor
async def test_a_failed_assertion_is_marked_until_the_next_edit(editor):
    claim = "// qasmap: assert zero(q)"
    uri = editor.open(f"{HEAD}qreg q[1];\n{claim}\nx q;  {claim}\n")
    assert "1 assertion failed" in (await editor.request("qasmap/simulate", uri=uri)).caption
    (failure,) = await editor.diagnostics(uri)
    assert (failure.code, failure.range) == ("assertion", editor.range_of(uri, claim))
    editor.type(uri, "x q", "z q")
    assert await editor.diagnostics(uri) == []


@with_editor
async def test_noise_is_counted_beside_the_ideal(editor):
    uri = editor.open(f"// qasmap: device=ibm_fez\n{LOPSIDED}")
    found = await editor.request("qasmap/simulate", uri=uri, noise=True)
    assert [bits for bits, _ in found.counts[:2]] == ["001", "111"]
    assert sum(found.noisy) == 1024 > sum(found.noisy[:2]) > 800
    editor.type(uri, "ibm_fez", "line:3")
    with pytest.raises(JsonRpcException, match="has no calibration"):
        await editor.request("qasmap/simulate", uri=uri, noise=True)
