"""The user's own devices, in the picker, in completion and in the comparison."""

import re
from dataclasses import replace

from qasmap_devices import load_device
from qasmap_lsp.features.paths import device_choices
from tests.server.editor import TRIANGLE, running, with_editor
from tests.server.features.marked import at_cursor

UNEVEN = replace(load_device("line:5"), name="lab", edge_errors=(0.2, 0.1, 0.001, 0.002))


def write_devices(folder):
    (folder / "chips").mkdir()
    (folder / "chips/my lab.json").write_text(UNEVEN.to_json())
    (folder / "chips/ring.txt").write_text("0 1\n1 2\n2 0\n")
    (folder / "chips/pair.dat").write_text("0 1\n")
    (folder / "chips/package.json").write_text('{"name": "no chip"}')
    (folder / "chips/notes.txt").write_text("Not a chip.")


@with_editor
async def test_each_row_says_what_the_lens_says_once_it_is_picked(tmp_path):
    write_devices(tmp_path)
    async with running(tmp_path) as editor:
        uri = await editor.mapped("// qasmap: device=grid:2x2\n" + TRIANGLE)
        listed = [row["name"] for row in await editor.request("qasmap/devices", uri=uri)]
        assert listed[:4] == ["grid:2x2", "chips/my lab.json", "chips/ring.txt", "google_sycamore"]
        rows = {row["name"]: row for row in await editor.request("qasmap/compare", uri=uri)}
        assert sorted(rows) == sorted(listed)
        assert [name for name, row in rows.items() if row["isCurrent"]] == ["grid:2x2"]
        for name in ("grid:2x2", "chips/my lab.json", "ibm_fez"):
            await editor.command("qasmap.chooseDevice", uri, device=name)
            await editor.status(uri, state="ready")
            lens = (await editor.lenses(uri))[0].title
            without_times = re.sub(r" \(\d+ two-qubit\), .* idle\)", "", lens)
            assert without_times.startswith(rows[name]["description"] + " on")


def test_completion_offers_a_device_file_of_any_name(tmp_path):
    write_devices(tmp_path)
    _, options = device_choices(*at_cursor("// qasmap: device=chips/‸", path=tmp_path / "a.qasm"))
    files = [(label, detail) for label, _, detail in options if "/" in label]
    assert files == [
        ('"chips/my lab.json"', "5 qubits, 4 couplers, calibrated"),
        ("chips/pair.dat", "2 qubits, 1 coupler"),
        ("chips/ring.txt", "3 qubits, 3 couplers"),
    ]
