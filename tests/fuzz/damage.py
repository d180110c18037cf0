"""Ways to spoil a text or a JSON value, a little at a time."""

import json
import re

NUMBERS = [
    *("0", "1", "-1", "2", "3", "007", "255", "4096", "100000", "2147483648", "1" + "0" * 30),
    *(
        "9" * 400,
        "9" * 5000,
        "0.5",
        "1,5",
        "1e308",
        "1e999",
        "1e-999",
        "nan",
        "inf",
        "50%",
        "٣",
        "²",
    ),
]
CHARACTERS = [
    *"\0\t\n\r\x0b\x1b\x1c\x85\xa0\u2028\ufeff\ud800😀ß İ\\\"'`#$%@=:;,.|-_/*()[]{}<>",
    *("\r\n", "//", "/*", "*/", "->", "[" * 1200, "{" * 1200, "(" * 300),
]
VALUES = [
    *(None, True, False, 0, 1, -1, 2, 4095, 4096, 10**400, 0.5, 1.0, 1e308, float("nan")),
    *(float("inf"), "", "0", "1-2", "cz", "a\nb", "\ud800", "{", "[]", "5", [], [[]], [0], [0, 1]),
    *([[0, 1]], [1, 1], ["0"], [None], {}, {"0": ["1"]}, {"0": None}, {"value": 1}),
]
_WORD = re.compile(r"[0-9][0-9.]*|\w+|\s+|.", re.DOTALL)


def damaged(rng, text):
    words = _WORD.findall(text)
    for _ in range(rng.choice([1, 1, 1, 2, 3, 6])):
        words = words or [""]
        at, other = rng.randrange(len(words)), rng.randrange(len(words))
        match rng.randrange(9):
            case 0:
                del words[at : at + rng.choice([1, 1, 2, 8])]
            case 1:
                words[at:at] = words[other : other + rng.choice([1, 2, 8, 20])]
            case 2:
                words[at] = words[other]
            case 3:
                words.insert(at, rng.choice(CHARACTERS))
            case 4:
                words[at] = rng.choice([words[at].upper(), words[at][:-1], words[at] * 2])
            case 5:
                words = words[:at] if rng.random() < 0.3 else words[:at] + words[other:]
            case _:
                numbers = [place for place, word in enumerate(words) if word[:1].isdigit()]
                words[rng.choice(numbers or [at])] = rng.choice(NUMBERS)
    return "".join(words)


def damaged_json(rng, value):
    """Most often still JSON, so that it gets past the decoder and into our reader."""
    if rng.random() < 0.15:
        return damaged(rng, json.dumps(value))
    for _ in range(rng.choice([1, 1, 2, 4])):
        value = _changed(rng, value)
    return json.dumps(value, indent=rng.choice([None, None, None, 1]))


def _changed(rng, value):
    if not value or not isinstance(value, dict | list) or rng.random() < 0.08:
        return rng.choice(VALUES)
    value = value.copy()
    keys = list(value) if isinstance(value, dict) else range(len(value))
    key = rng.choice(keys)
    match rng.randrange(14):
        case 0:
            del value[key]
        case 1:
            value[key] = value[rng.choice(keys)]
        case 2 if isinstance(value, list):
            value.append(value[key])
        case 2:
            value[damaged(rng, key)] = value.pop(key)
        case _:
            value[key] = _changed(rng, value[key])
    return value
