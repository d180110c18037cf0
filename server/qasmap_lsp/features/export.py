"""The file in another language."""

from pathlib import Path

from qasmap.emit.targets import TARGETS, export
from qasmap.options import Language
from qasmap.problems import ProblemError
from qasmap.source import Source
from qasmap_lsp.document import NotMappedError
from qasmap_lsp.snapshot import Snapshot

EXPORT = "qasmap.export"
LANGUAGES = {target.title: language for language, target in TARGETS.items()}


def exported(snapshot: Snapshot, language: Language) -> tuple[str, str]:
    """A name for the new file, and its text. Raises `NotMappedError`."""
    try:
        for problem in snapshot.analysis.errors:
            raise ProblemError(problem.span, problem.code, problem.message)
        text = export(snapshot.analysis, language)
    except ProblemError as error:
        line = Source("", snapshot.text).position(error.problem.span.start)[0]
        raise NotMappedError(f"of line {line}: {error.problem.message}") from None
    stem = (snapshot.path or Path("untitled")).stem
    return f"{stem}_{language}{TARGETS[language].suffix}", text
