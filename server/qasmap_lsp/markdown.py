"""Users' text in Markdown, where it must stay text."""

import re

_PUNCTUATION = re.compile(r"[\\`*_\[\]<>&#|~$!@]|:(?=//)|(?<=www)\.|^[-+=]|(?<=\d)[.)](?= )", re.M)
_MARKUP = re.compile(r"(?ms)^(`{3,})\w*\n(.*?)\n\1$|\\(.)|\*\*|`|\n---\n\n")


def escape(text: str) -> str:
    return _PUNCTUATION.sub(r"\\\g<0>", re.sub(r"(?m)^[ \t]+", "", text))


def code_block(code: str, language: str = "qasm") -> str:
    longest_run = max(map(len, re.findall("`+", code)), default=0)
    fence = "`" * max(3, longest_run + 1)
    return f"{fence}{language}\n{code}\n{fence}"


def plain(markdown: str) -> str:
    """Our own Markdown without its markup, for a client that shows none."""
    return _MARKUP.sub(lambda found: found[2] or found[3] or "", markdown)
