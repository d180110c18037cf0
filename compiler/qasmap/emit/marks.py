"""The comments by which a mapped file tells inserted gates from its author's."""

import re

from qasmap.circuit import Role

MARKS = {
    Role.AUTHORS: "",
    Role.SWAP: "  // inserted",
    Role.BRIDGE: "  // bridge",
    Role.PADDING: "  // padding",
}

MARK_PATTERNS = {
    role: re.compile(
        rf"[ \t\xa0]*+//[ \t\xa0]*+{mark.split()[-1]}(?=[ \t\xa0]*+(?:/[/*]|[\r\n]|\Z))"
    )
    for role, mark in MARKS.items()
    if mark
}
"""Each matches from the end of a statement. The author's own comment may follow the mark."""
