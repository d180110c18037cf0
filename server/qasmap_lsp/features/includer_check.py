"""Whether an edit to an included file leaves the file that includes it no worse."""

from collections.abc import Iterable

from qasmap.base.source import Source
from qasmap.emit.edits import Edit as SourceEdit
from qasmap.emit.edits import edited
from qasmap.semantics import analyze
from qasmap_lsp.features.edits import Edit
from qasmap_lsp.features.names import own_source
from qasmap_lsp.inputs import Inputs
from qasmap_lsp.snapshot import Snapshot


def is_safe_for_includer(snapshot: Snapshot, edits: Iterable[Edit]) -> bool:
    """Whether the edits give the includer no new error, such as a clash of definitions."""
    if snapshot.includer is None:
        return True
    folder, own = snapshot.includer.parent, own_source(snapshot)

    def errors_with(text: str) -> int:
        files = {each.name: each.text for each in (*snapshot.project, Source(own.name, text))}
        return len(analyze(snapshot.project[0].text, Inputs(folder, files).read).errors)

    after = errors_with(edited(own.text, [SourceEdit(*each) for each in edits]))
    return after == 0 or after <= errors_with(own.text)
