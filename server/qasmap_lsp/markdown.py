"""Users' text in Markdown, where it must stay text."""

import re

_PUNCTUATION = re.compile(r"[\\`*_\[\]<>&#|~$!@]|:(?=//)|(?<=www)\.|^[-+=]|(?<=\d)[.)](?= )", re.M)


def escaped(text: str) -> str:
    return _PUNCTUATION.sub(r"\\\g<0>", re.sub(r"(?m)^[ \t]+", "", text))


def code_block(code: str) -> str:
    longest_run = max(map(len, re.findall("`+", code)), default=0)
    fence = "`" * max(3, longest_run + 1)
    return f"{fence}qasm\n{code}\n{fence}"
