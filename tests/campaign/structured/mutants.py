"""Programs that differ from a given one in one token."""

import re
from pathlib import Path
from typing import NamedTuple

from tests.campaign.programs import GATES
from tests.campaign.structured.parser import LIBRARIES, TOKEN, TYPES

# A token is replaced by another of its group.
GROUPS = {
    "operator": ["+ - * /", "% / *", "== != < > <= >=", "&& ||", "= += -= *="],
    "type": ["int uint float", "bool bit int"],
    "modifier": ["ctrl negctrl"],
    "keyword": ["break continue end return", "if while", "reset measure barrier"],
    "built-in name": ["pi tau euler", "sin cos sqrt", "true false"],
}
REPLACEMENTS = {
    "!": ("operator", [""]),
    "inv": ("modifier", ["pow(2)", "pow(1)", "pow(-1)"]),
    "pow": ("modifier", ["inv @ pow"]),
    "const": ("keyword", [""]),
    "input": ("keyword", ["", "output"]),
    "else": ("keyword", [""]),
    "default": ("keyword", ["case 3", "case 7"]),
    "mutable": ("keyword", ["readonly"]),
    '"lib.inc"': ("string", ['"other.inc"']),
    '"sub/lib.inc"': ("string", ['"sub/other.inc"']),
}
KINDS = [*GROUPS, "integer", "real", "duration", "width", "string", "name", "gate name"]
KINDS += ["physical qubit"]
PLACES = ["declaration", "definition", "statement", "included file", "mapped file"]
PLACE_OF = {"declare": "declaration", "alias": "declaration", "define_extern": "declaration"}
PLACE_OF |= {"define_gate": "definition", "define_subroutine": "definition"}


class Site(NamedTuple):
    """A token, and what could stand in its place."""

    kind: str
    place: str
    file: Path
    token: int
    replacements: list


def edited(text, replacements):
    """`replacements` has the new texts by the numbers of tokens."""
    tokens = [match for match in TOKEN.finditer(text) if match[1]]
    for number in sorted(replacements, reverse=True):
        start, end = tokens[number].span()
        text = text[:start] + replacements[number] + text[end:]
    return text


def sites_in(program):
    own = {program.spelling(*symbol.mentions[0]): symbol.role for symbol in program.symbols}
    for path, tokens in program.tokens.items():
        place, is_main = None, path == program.path
        for number, token in enumerate(tokens):
            if opening := program.openings.get((path, number)):
                place = PLACE_OF.get(opening, "statement") if is_main else "included file"
            before = tokens[max(0, number - 2) : number]
            if token and "OPENQASM" not in before:
                kind, options = replacements_of(token, before, own, program.version)
                if options := [each for each in options if each != token]:
                    yield Site(kind, place, path, number, options)


def replacements_of(token, before, own, version):
    """The kind of a token, and its like."""
    if token in REPLACEMENTS:
        return REPLACEMENTS[token]
    if token in own and own[token] != "gate":
        return "name", [name for name, role in own.items() if role != "gate"]
    for kind, groups in GROUPS.items():
        if options := [word for each in groups if token in each.split() for word in each.split()]:
            return kind, options
    if token in own or token in GATES[version]:
        library = LIBRARIES["qelib1.inc" if version == 2 else "stdgates.inc"]
        shape = GATES[version].get(token)
        gates = [name for name in library if shape in (None, GATES[version][name])]
        return "gate name", [*gates, *(name for name, role in own.items() if role == "gate")]
    if token.isdigit():
        number, is_width = int(token), before[1:] == ["["] and before[0] in TYPES
        options = [number + 1, abs(number - 1), *([1, 2, 16] if is_width else [0, number + 2])]
        return "width" if is_width else "integer", [*map(str, options)]
    if match := re.fullmatch(r"\$(\d+)", token):
        return "physical qubit", [f"${int(match[1]) + 1}", f"${abs(int(match[1]) - 1)}", "$0"]
    if match := re.fullmatch(r"([\d.]+)(ns|us|dt)", token):
        return "duration", [f"{match[1]}{unit}" for unit in ("ns", "us", "dt")] + [f"3{match[2]}"]
    if re.fullmatch(r"\d+\.\d*(e.\d+)?", token):
        number = float(token)
        return "real", [repr(number + 1), repr(number + 1e-4), f"{token}0", str(round(number))]
    return None, []
