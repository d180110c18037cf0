"""Random programs over the whole grammar of each version, as tokens. They need not make sense."""

import re

# A rule is a list of forms, the simplest first. In a form, `<x>` is a rule, `<x>?` is optional,
# `<x>*` repeats and `<x>,` is a list with commas.
QASM3 = {
    "program": ["<version>? <statement> <statement>*"],
    "version": ["OPENQASM 3 ;", "OPENQASM 3.0 ;", "OPENQASM 3.1 ;"],
    "statement": [
        "<call>",
        *["<local>"] * 8,
        *["<global>"] * 3,
        "<annotation> <annotation>? <local>",
        "<annotation> <global>",
        "<pragma>",
        "<block>",
    ],
    "inner": ["<call>", *["<local>"] * 12, "<block>", "<annotation> <local>", "<misplaced>"],
    "misplaced": ["<jump>", "<return>", "<global>", "<pragma>"],
    "block": ["{ <inner>* }"],
    "body": ["<block>", "<inner>"],
    "loop_body": ["<body>", "<jump>", "{ <inner>? if ( <value> ) <jump> }"],
    "jump": ["break ;", "continue ;"],
    "return": ["return <result>? ;"],
    "pragma": ["pragma_x", "#pragma_x"],
    "annotation": ["@bind_x", "@a.b", "@é"],
    "global": [
        'include "a.inc" ;',
        "include 'b' ;",
        'defcalgrammar "openpulse" ;',
        "qubit <size>? <name> ;",
        "qreg <name> <size>? ;",
        "<array> <name> <initial>? ;",
        "input <type> <name> ;",
        "output <type> <name> ;",
        "gate <name> <formals>? <name>, { <call>* }",
        "gate <name> <formals>? <name>, <block>",
        "def <name> ( <parameters>? ) <arrow>? { <inner>* <return>? }",
        "extern <name> ( <extern_types>? ) <arrow>? ;",
        "cal <pulses>",
        "defcal <defcal_name> <defcal_arguments>? <defcal_qubit>, <arrow>? <pulses>",
    ],
    "local": [
        "<call>",
        "<call>",
        "<modifier>* gphase ( <value> ) <size>? <operands>? ;",
        "measure <operand> <into>? ;",
        "reset <operand> ;",
        "barrier <operands>? ;",
        "delay <size> <operands>? ;",
        "box <size>? <block>",
        "<scalar> <name> <initial>? ;",
        "const <scalar> <name> <initial> ;",
        "creg <name> <size>? ;",
        "let <name> = <value> <joined>* ;",
        "<indexed> <assign> <result> ;",
        "<value> ;",
        "if ( <value> ) <body>",
        "if ( <value> ) <body> else <body>",
        "for <scalar> <name> in <iterable> <loop_body>",
        "while ( <value> ) <loop_body>",
        "switch ( <value> ) { <case>* <default>? }",
        "end ;",
    ],
    "call": ["<name> <operands> ;", "<modifier>* <name> <arguments>? <size>? <operands> ;"],
    "modifier": ["inv @", "pow ( <value> ) @", "ctrl @", "negctrl @", "ctrl ( <value> ) @"],
    "arguments": ["( )", "( <value>, )", "( <value>, )"],
    "operands": ["<operand>,"],
    "operand": ["<indexed>", "<indexed>", "$0", "$12"],
    "indexed": ["<name>", "<name> <index>", "<name> <index> <index>"],
    "index": ["[ 0 ]", "[ <position>, ]", "[ <set> ]"],
    "position": ["<value>", "<range>"],
    "range": ["<value>? : <value>?", "<value>? : <value>? : <value>"],
    "set": ["{ <value>, }"],
    "iterable": ["[ <range> ]", "<set>", "<value>"],
    "case": ["case <value>, <block>"],
    "default": ["default <block>"],
    "into": ["-> <indexed>"],
    "joined": ["++ <value>"],
    "assign": ["=", "=", *"+= -= *= /= %= **= &= |= ^= <<= >>=".split()],  # noqa: SIM905
    "result": ["<value>", "measure <operand>"],
    "initial": ["= <result>", "= <elements>"],
    "elements": ["{ }", "{ <value>, }", "{ <elements>, }"],
    "size": ["[ 2 ]", "[ 32 ]", "[ <name> ]", "[ <value> ]"],
    "type": ["<scalar>", "<array>"],
    "scalar": [
        *(f"{keyword} <size>?" for keyword in ("bit", "int", "uint", "float", "angle")),
        *("bool", "duration", "stretch", "complex", "complex [ float <size>? ]"),
    ],
    "array": ["array [ <scalar> , <value>, ]"],
    "reference": [
        "readonly array [ <scalar> , <value>, ]",
        "mutable array [ <scalar> , #dim = <value> ]",
    ],
    "formals": ["( )", "( <name>, )"],
    "parameters": ["<parameter>,"],
    "parameter": [
        "<scalar> <name>",
        "<reference> <name>",
        "qubit <size>? <name>",
        "qreg <name> <size>?",
        "creg <name> <size>?",
    ],
    "extern_types": ["<extern_type>,"],
    "extern_type": ["<scalar>", "<reference>", "creg <size>?"],
    "arrow": ["-> <scalar>"],
    "pulses": ["{}", "{  play(d0,\n\t  w); { 1 } }"],
    "defcal_name": ["<name>", "measure", "reset", "delay"],
    "defcal_arguments": ["( )", "( <defcal_argument>, )"],
    "defcal_argument": ["<name> / 2", "0.5", "angle [ 20 ] <name>", "qubit <name>"],
    "defcal_qubit": ["<name>", "$1"],
    "value": [
        *["<atom>"] * 9,
        *["<value> <binary> <value>"] * 3,
        "<unary> <value>",
        "( <value> )",
        "<value> <index>",
        "<name> <arguments>",
        "sizeof ( <name> )",
        "<type> ( <value> )",
        "durationof ( { <call>* } )",
    ],
    "binary": "+ - * / % ** << >> < <= > >= == != & ^ | && ||".split(),  # noqa: SIM905
    "unary": ["-", "~", "!"],
    "atom": [
        *["<name>"] * 6,
        *"1 7 1_000 0xfF 0b1_0 0o17 1.5 .5 2. 1e-3 2im 1.5im 10ns 2.5µs 4dt".split(),  # noqa: SIM905
        *("true", "false", '"01_1"', "$3"),
    ],
    "name": ["q", "a", "s", "θ", "_b2", "pi", "U"],
}

QASM2 = {
    "program": ["OPENQASM 2.0 ; <statement>*"],
    "statement": [
        "<operation>",
        'include "qelib1.inc" ;',
        "qreg <name> [ 2 ] ;",
        "creg <name> [ 2 ] ;",
        "gate <name> <formals>? <names> { <call>* }",
        "opaque <name> <formals>? <names> ;",
        "if ( <name> == 1 ) <operation>",
        "barrier <operands> ;",
    ],
    "operation": ["<call>", "measure <operand> -> <operand> ;", "reset <operand> ;"],
    "call": ["<name> <arguments>? <operands> ;"],
    "formals": ["( <names>? )"],
    "names": ["<name>", "<name> , <names>"],
    "arguments": ["( <value> )", "( <value> , <value> )"],
    "operands": ["<operand>", "<operand> , <operands>"],
    "operand": ["<name>", "<name> [ 1 ]"],
    "value": [
        "pi",
        "2",
        "0.5",
        "- <value>",
        "+ <value>",
        "sin ( <value> )",
        "<value> <op> <value>",
    ],
    "op": ["+", "-", "*", "/", "^"],
    "name": ["q", "a", "cx"],
}

_RULE = re.compile(r"<(\w+)>([?*,]?)")
_DEEPEST = 9


def random_tokens(rng, grammar, rule="program", depth=0):
    form = grammar[rule][0] if depth > _DEEPEST else rng.choice(grammar[rule])
    if rule in ("pragma", "annotation"):
        return [form.replace("_x", " x  { ; y") + "\n"]
    tokens = []
    for word in [form] if rule == "pulses" else form.split():
        if not (found := _RULE.fullmatch(word)):
            tokens.append(word)
            continue
        counts = {"": [1], "?": [0, 1], "*": [0, 1, 1, 2], ",": [1, 1, 2]}[found[2]]
        for number in range(counts[0] if depth > _DEEPEST else rng.choice(counts)):
            tokens += [","] if number and found[2] == "," else []
            tokens += random_tokens(rng, grammar, found[1], depth + 1)
        if found[2] == "," and rng.random() < 0.1:
            tokens.append(",")
    return tokens


def mutated(rng, grammar, tokens):
    """With one token dropped, doubled, moved, added or replaced."""
    tokens, at = list(tokens), rng.randrange(len(tokens))
    foreign = rng.choice(random_tokens(rng, grammar, rng.choice(list(grammar))))
    match rng.randrange(5):
        case 0:
            del tokens[at]
        case 1:
            tokens.insert(at, tokens[at])
        case 2:
            tokens.insert(at + 1, tokens.pop(at))
        case 3:
            tokens.insert(at, foreign)
        case 4:
            tokens[at] = foreign
    return tokens


def untidy(rng, tokens):
    """The tokens with any white space and comments between them."""
    gaps = [*[" "] * 12, "  ", "\t", "\n", "\r\n", "\r", "\n\n\n  ", " // a;{\n", " /* b\n */ "]
    parts = [rng.choice(["", "", "\ufeff", *gaps])]
    for token in tokens:
        may_touch = token in "()[]{},;" and rng.random() < 0.5
        if may_touch:
            parts.pop()
        parts += token, "" if may_touch and rng.random() < 0.5 else rng.choice(gaps)
    return "".join(parts)
