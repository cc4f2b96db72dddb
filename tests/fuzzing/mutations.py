"""Random damage to a valid file: to its tokens, its lines, its bytes, or the values of any JSON in it."""

import base64
import json
import re

NUMBERS = ["-1", "0", "1", "2", "7", "0.5", "64", "1000", "1e-400", "1e308", "1e999", "nan", "²", "٣", "1/0", "1_0"]
NUMBERS += [str(2**31), str(2**64), "9" * 20, "9" * 400, "9" * 5000, "0." + "0" * 400 + "1", "9**9**9", "9^9^9"]
MARKS = ["", "null", "[]", "{}", "\x00", "\ud800", "pi", "$1", "//", "/*", "**", "->", *"()[]{}\"'\\\n:;,-*^/!@#%=. "]
VALUES = [None, True, False, 0, 1, -1, 3, 0.5, 1e308, float("nan"), float("inf"), 2**64, 10**400, [], {}, [[]], {"": 0}]
VALUES += [*NUMBERS, "", "a", "π", "a*b", "(a+b+1)^64", "1j", "\ud800", "{", [0], [0, 0], [0, 1, 2, 3], {"a": True}]
_TOKEN = re.compile(r"[0-9]+\.[0-9]+|\w+|\s+|.", re.DOTALL)
_NOTES = re.compile(r"(?<=pyzx-metadata: )\S+")


def mutated(text, rng):
    """Text, or now and then bytes."""
    for _ in range(rng.choice([1, 1, 1, 2, 2, 4])):
        ways = [_tokens, _tokens, _number, _number, _word, _lines]
        if text.startswith("{") or _NOTES.search(text):
            ways += [_json] * (12 if text.startswith("{") else 3)
        text = rng.choice(ways)(text, rng) or " "
    return _bytes(text, rng) if rng.random() < 0.03 else text


def _tokens(text, rng):
    tokens = _TOKEN.findall(text)
    start = rng.randrange(len(tokens))
    stretch = tokens[(other := rng.randrange(len(tokens))) : other + rng.randint(1, 8)]
    new = rng.choice([[rng.choice(MARKS)], [rng.choice(MARKS)], stretch, [tokens[start]] * rng.choice([2, 150, 3000])])
    tokens[start : start + rng.choice([0, 1, 1, 3])] = new
    return "".join(tokens)


def _replacing(pattern, text, new, rng):
    matches = list(re.finditer(pattern, text))
    match = rng.choice(matches) if matches else None
    return text if match is None else text[: match.start()] + new + text[match.end() :]


def _number(text, rng):
    return _replacing(r"[0-9]+(?:\.[0-9]+)?|\bpi\b", text, rng.choice(NUMBERS), rng)


def _word(text, rng):
    return _replacing(r"[^\W\d]\w*", text, rng.choice(re.findall(r"[^\W\d]\w*", text) or ["x"]), rng)


def _lines(text, rng):
    lines = text.splitlines(keepends=True)
    place, action = rng.randrange(len(lines)), rng.choice(["drop", "copy", "move", "cut short"])
    if action == "cut short":
        return text[: rng.randrange(len(text))]
    line = lines[place] if action == "copy" else lines.pop(place)
    if action != "drop":
        lines.insert(rng.randint(0, len(lines)), line)
    return "".join(lines)


def _bytes(text, rng):
    data = bytearray(text.encode(rng.choice(["utf-8", "utf-16", "utf-32"]), "replace"))
    place = rng.randrange(len(data))
    data[place : place + rng.randint(0, 2)] = rng.randbytes(rng.randint(0, 3))
    return bytes(data)


def _json(text, rng):
    """JSON within a string, or within the comment of a picture, is opened too."""
    try:
        if (notes := _NOTES.search(text)) is None:
            return json.dumps(_changed(json.loads(text), rng))
        return text.replace(
            notes[0], base64.b64encode(_json(base64.b64decode(notes[0]).decode(), rng).encode()).decode()
        )
    except (ValueError, RecursionError):  # an earlier mutation broke it
        return text


def _changed(value, rng):
    if isinstance(value, str) and value and rng.random() < 0.7:
        return (_json if value.startswith("{") else rng.choice([_tokens, _number]))(value, rng)
    if not isinstance(value, dict | list) or not value or rng.random() < 0.1:
        return rng.choice(VALUES)
    keys = list(value) if isinstance(value, dict) else range(len(value))
    key, action = rng.choice(keys), rng.random()
    if action < 0.08:
        del value[key]
    elif action < 0.16:
        value[key] = value[rng.choice(keys)]
    else:
        value[key] = _changed(value[key], rng)
    return value
