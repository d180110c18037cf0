"""A snapshot from plain text, for testing a feature with no server."""

from qasmap.base.source import Source
from qasmap.semantics import IncludeError, analyze
from qasmap_devices import load_device
from qasmap_lsp.positions import Lines
from qasmap_lsp.setup import Setup
from qasmap_lsp.snapshot import Snapshot


def snapshot_of(text, device=None, includes=None, path=None):
    """`includes` has the text of each file that can be included, by name."""

    def read(name, _including):
        if name not in (includes or {}):
            raise IncludeError("no such file")
        return Source(name, includes[name])

    return Snapshot(
        uri=path.as_uri() if path else "untitled:test",
        version=1,
        path=path,
        lines=Lines.of(text),
        analysis=analyze(text, read),
        read=read,
        setup=Setup(device and load_device(device)),
    )
