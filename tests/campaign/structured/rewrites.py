"""Rewrites that cannot change what a program means.

Each takes a program and a random generator. It returns new texts for some tokens, by their files
and numbers, or nothing if the program has no place for it.
"""

from functools import partial

SIMPLE = ("apply", "assign", "evaluate", "jump", "reset", "barrier", "delay")


def add_braces(program, generator):
    bare = [body for body in program.bodies if program.spelling(body.file, body.first) != "{"]
    if not bare or program.version == 2:
        return None
    file, first, last, _ = generator.choice(bare)
    opening, closing = program.spelling(file, first), program.spelling(file, last)
    return {(file, first): f"{{ {opening}", (file, last): f"{closing} }}"}


def remove_braces(program, generator):
    bodies = [
        (file, first, last)
        for file, first, last, statements in program.bodies
        if program.spelling(file, first) == "{"
        and len(statements) == 1
        and statements[0][0] in SIMPLE
    ]
    if not bodies:
        return None
    file, first, last = generator.choice(bodies)
    return {(file, first): "", (file, last): ""}


def rename(role, program, generator):
    symbols = [symbol for symbol in program.symbols if symbol.role == role]
    return symbols and dict.fromkeys(generator.choice(symbols).mentions, "renamed")


def inline_constant(program, generator):
    """One whose value is a literal of its own type."""
    options = []
    for role, ((file, at), *uses) in program.symbols:
        tokens = program.tokens[file]
        if role == "constant" and uses and tokens[at + 3] == ";":
            value, kind = tokens[at + 2], tokens[at - 4 if tokens[at - 1] == "]" else at - 1]
            if value[0].isdigit() and not (kind == "float" and value.isdigit()):
                options.append(dict.fromkeys(uses, value))
    return options and generator.choice(options)


def add_white_space(program, generator):
    tokens = program.tokens[program.path]
    numbers = generator.sample(range(3, len(tokens) - 2), 3)
    gaps = ["  ", "\n", "\t", " // remark\n"]
    return {(program.path, k): f"{generator.choice(gaps)}{tokens[k]} " for k in numbers}


def add_whole_turn(program, generator):
    """rz(2*pi*k), for an integer k that is an input."""
    tokens = program.tokens[program.path]
    for first, token in enumerate(tokens):
        if token == "input" and tokens[first + 1] == "int":
            end = tokens.index(";", first)
            angle = f"{generator.choice('24')}*pi*{tokens[end - 1]}"
            return {(program.path, end): f"; rz({angle}) q[0];"}
    return None


REWRITES = {
    "braces added": add_braces,
    "braces removed": remove_braces,
    "constant inlined": inline_constant,
    "white space": add_white_space,
    "whole turn": add_whole_turn,
}
for role in "local", "loop variable", "parameter", "constant", "alias", "gate", "subroutine":
    REWRITES[f"{role} renamed"] = partial(rename, role)
