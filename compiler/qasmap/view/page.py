"""One offline page: the source beside the chip."""

import json
from base64 import b64encode
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template
from typing import Any


def html_page(name: str, text: str, model: dict[str, Any]) -> str:
    """The page for the file called `name`. It loads nothing, and runs only its own script."""
    style = _asset("view.css") + _asset("page.css")
    script = _asset("view.js") + _asset("page.js")
    # With no `<` in it, the data can neither close its element nor open a comment.
    data = json.dumps({"text": text, "model": model}, separators=(",", ":")).replace("<", "\\u003c")
    return Template(_asset("page.html")).substitute(
        name=escape(name.encode(errors="replace").decode()),
        device=escape(model["chip"]["name"]),
        style=style,
        style_hash=_hash(style),
        script=script,
        script_hash=_hash(script),
        data=data,
    )


def _asset(name: str) -> str:
    return (files("qasmap.view") / "assets" / name).read_text("utf-8")


def _hash(content: str) -> str:
    return f"sha256-{b64encode(sha256(content.encode()).digest()).decode()}"
