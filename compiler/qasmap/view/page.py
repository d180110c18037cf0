"""One offline page: the source and its diagram, beside the chip."""

import json
import re
from base64 import b64encode
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(.+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def html_page(name: str, text: str, model: dict[str, Any]) -> str:
    """The page for the file called `name`. It loads nothing, and runs only its own script."""
    style = asset("view.css") + asset("circuit.css") + asset("page.css")
    script = linked("page.js")
    # With no `<` in it, the data can neither close its element nor open a comment.
    data = json.dumps({"text": text, "model": model}, separators=(",", ":")).replace("<", "\\u003c")
    return Template(asset("page.html")).substitute(
        name=escape(name.encode(errors="replace").decode()),
        device=escape(model["chip"]["name"]),
        style=style,
        style_hash=_hash(style),
        script=script,
        script_hash=_hash(script),
        data=data,
    )


def linked(entry: str) -> str:
    """A module after all that it imports, as one script.

    They come to share one scope, so no two may have the same name at their top level.
    """
    modules: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in modules:
            source = asset(name)
            for imported in _IMPORT.findall(source):
                add(imported)
            modules[name] = _EXPORT.sub("", _IMPORT.sub("", source))

    add(entry)
    return "\n".join(modules.values())


def asset(name: str) -> str:
    return (files("qasmap.view") / "assets" / name).read_text("utf-8")


def _hash(content: str) -> str:
    return f"sha256-{b64encode(sha256(content.encode()).digest()).decode()}"
