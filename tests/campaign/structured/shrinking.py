"""Makes a failing program smaller."""

from tests.campaign.structured.parser import InvalidError


def shrunk(files, fails):
    """The files with every statement dropped, and every block opened, that `fails` can spare."""
    for name in files:
        lines, start = files[name].splitlines(keepends=True), 0
        unchanged_since = 0
        while unchanged_since < len(lines):
            start = (start - 1) % len(lines)
            unchanged_since += 1
            for shorter in without(lines, start):
                if still_fails(trial := files | {name: "".join(shorter)}, fails):
                    files, lines, unchanged_since = trial, shorter, 0
                    break
    return files


def without(lines, start):
    """The lines without the statement that starts at one, and then without only its braces."""
    if lines[start].startswith("OPENQASM") or lines[start].strip() == "}":
        return
    depth = 0
    for end in range(start, len(lines)):
        depth += lines[end].count("{") - lines[end].count("}")
        if depth <= 0:
            yield lines[:start] + lines[end + 1 :]
            if end > start:
                yield lines[:start] + lines[start + 1 : end] + lines[end + 1 :]
            return


def still_fails(files, fails):
    try:
        return fails(files)
    except InvalidError:
        return False
