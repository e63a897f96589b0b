"""Seeded damage to a valid file: to its bytes, tokens, lines, cells, nodes or zip members."""

import csv
import io
import json
import re
import zipfile
from copy import deepcopy

import yaml

_TOKEN = re.compile(r'--.*|<\w+>|"[^"\n]*"|\d+(?:\.\d+)?|\w+|[-+*/<>=:|^]+|\s+|.')
_SAMPLE_ENCODINGS = ["utf-16", "utf-8-sig", "cp932", "euc-jp", "utf-16-be", "utf-32"]
_NUMBERS = ["0", "1", "-1", "00", "0.0", "1e400", "1e-400", "1e99999999999", "9" * 30, "9" * 5000]
_NUMBERS += ["1/0", "0x", "1.", "1,000", "１２", "²", "①", "٣", "nan", "inf", "1_0", "2147483648"]
_ODD = [*"\"'`\\()[]{}<>,;:#*&|~@.-=", "", " ", "\t", "\n", "\r", "\0", "\x1a", "\x1b[0m", "\x85"]
_ODD += ["\u2028", "\u3000", "\ufeff", "\u0301", "\u202e", "😀", "İ", "ß", "ﬁ", "㍉", "同上", "〃"]
_ODD += ["()", "[]", "{}", '""', "nil", "true", "--", "/*", "[/b]", "%s", "{0}", r"\ud800", "但"]
_ODD += ["又は", "秒", "24:00:61", "2024-02-30", "(" * 300, "[" * 1200, "x" * 3000, "=1+1", "#N/A"]
_NODES = [
    None,
    True,
    0,
    -1,
    1.5,
    1e308,
    10**40,
    "",
    " ",
    "\ud800",
    "<<",
    [],
    {},
    [[]],
    [{}],
    [None],
]


def _odd(random):
    return random.choice(_NUMBERS if random.random() < 0.3 else _ODD)


def _rearrange(items, random):
    """Drops, repeats, swaps or cuts off some of a list, in place."""
    if not items:
        return
    here, there = random.randrange(len(items)), random.randrange(len(items))
    match random.randrange(8):
        case 0 | 1:
            del items[here]
        case 2:
            del items[here : here + random.randint(2, 6)]
        case 3 | 4:
            items.insert(there, deepcopy(items[here]))
        case 5 | 6:
            items[here], items[there] = items[there], items[here]
        case 7:
            del items[here:]


def _bytes(data, random):
    if random.random() < 0.25:
        data = data.decode(errors="replace").encode(random.choice(_SAMPLE_ENCODINGS), "replace")
    damaged, at = bytearray(data), random.randint(0, len(data))
    if random.random() < 0.6:
        damaged[at : at + random.randint(0, 1)] = random.randbytes(1)
    else:
        _rearrange(damaged, random)
    return bytes(damaged)


def _on_text(change):
    def mutation(data, random):
        text = change(data.decode(errors="surrogateescape"), random)
        return text.encode(errors="surrogateescape")

    return mutation


def _sort(token):
    first = token[0]
    tests = first.isdigit(), first.isupper(), first.isalpha(), first in "-+*/<>=:|^"
    return (*tests, token[-1] == ">" and len(token) > 2, first == '"')


def _token(text, random):
    tokens = _TOKEN.findall(text)
    places = [i for i, each in enumerate(tokens) if each.strip() and each[:2] != "--"]
    if not places:
        return _odd(random)
    at, chance = random.choice(places), random.random()
    if chance < 0.15:
        _rearrange(tokens, random)
    elif chance < 0.3:
        tokens[at] = random.choice([_odd(random), tokens[at] + _odd(random)])
    elif tokens[at][0].isdigit() and chance < 0.7:
        tokens[at] = random.choice(_NUMBERS)
    else:
        # One of its own sort often still parses, and so reaches what comes after the parser.
        tokens[at] = tokens[
            random.choice([i for i in places if _sort(tokens[i]) == _sort(tokens[at])])
        ]
    return "".join(tokens)


def _name(text, random):
    """Puts one of the names in the place of another: here, or everywhere."""
    names = [each for each in re.finditer(r"--.*|(\w+)", text) if each[1]]
    if not names:
        return text
    old = random.choice(names)
    new = random.choice([each[1] for each in names if _sort(each[1]) == _sort(old[1])])
    if random.random() < 0.25:
        return re.sub(rf"\b{old[1]}\b", new, text)
    return text[: old.start()] + new + text[old.end() :]


def _bracketed(text, random):
    """Puts what one pair of brackets holds into another."""
    groups = list(re.finditer(r"\([^()]*\)|\{[^{}]*\}|\[[^\[\]]*\]", text))
    if not groups:
        return text
    old, new = random.choice(groups), random.choice(groups)
    inside = random.choice([new[0], new[0][1:-1], new[0][1:-1], "", f"{old[0][1:-1]}, {new[0]}"])
    return text[: old.start() + 1] + inside + text[old.end() - 1 :]


def _space(text, random):
    spaces = ["\n", "\n\n", "  ", "\t", " -- note\n", " /* note */ ", "/* a\n b */", "\u3000", ""]
    return re.sub(
        " +|\n", lambda m: random.choice(spaces) if random.random() < 0.03 else m[0], text
    )


def _lines(text, random):
    lines = text.splitlines(keepends=True)
    _rearrange(lines, random)
    return "".join(lines)


def _cells(text, random):
    delimiter = "\t" if "\t" in text.partition("\n")[0] else ","
    try:
        rows = [row for row in csv.reader(io.StringIO(text), delimiter=delimiter) if row]
    except csv.Error:
        return text
    if not rows:
        return text
    row, other = random.choice(rows), random.choice(rows)
    at = random.randrange(len(row))
    like = other[min(at, len(other) - 1)]
    match random.randrange(8):
        case 0:
            _rearrange(row, random)
        case 1:
            order = list(range(max(map(len, rows))))
            _rearrange(order, random)
            rows = [[each[i] for i in order if i < len(each)] for each in rows]
        case 2:
            row[at] = _token(row[at], random)
        case _:
            row[at] = random.choice(
                ["", like, like, f"{row[at]} {like}", random.choice(other), _odd(random)]
            )
    written = io.StringIO()
    csv.writer(written, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return written.getvalue()


def _slots(node):
    keys = range(len(node)) if isinstance(node, list) else node if isinstance(node, dict) else ()
    for key in keys:
        yield node, key
        yield from _slots(node[key])


def _nodes(load, dump):
    def change(text, random):
        try:
            root = [load(text)]
            slots = list(_slots(root))
        except (ValueError, RecursionError, yaml.YAMLError):
            return text
        (parent, key), (other, other_key) = random.choice(slots), random.choice(slots)
        chance = random.random()
        if chance < 0.2 and parent is not root:
            value = parent.pop(key)
            if isinstance(parent, dict) and chance < 0.1:
                parent[random.choice([_odd(random), str(other_key)])] = value
        else:
            like = [p[k] for p, k in slots if k == key]
            choices = [random.choice(_NODES), _odd(random), other[other_key], random.choice(like)]
            parent[key] = deepcopy(random.choice([*choices, [parent[key]]]))
        return dump(root[0])

    return _on_text(change)


def _yaml_syntax(text, random):
    marks = ["&a ", "*a ", "&a [*a] ", "!!binary ", "!x ", "!!set ", "? ", "<<: ", "|\n", "\n---\n"]
    at = random.choice([0, *(each.end() for each in re.finditer("[:-] |\n", text))])
    return text[:at] + random.choice(marks) + text[at:]


def _xml(text, random):
    """Mostly well-formed still: a value is changed, or an element dropped or repeated."""
    values = list(re.finditer(r'(?<==")[^"]*(?=")|(?<=>)[^<>]+(?=<)', text))
    elements = list(re.finditer(r"<\w[^<>]*/>|<(c|v|row|t|si|is|xf)\b[^<>]*>.*?</\1>", text))
    if elements and random.random() < 0.3:
        old = random.choice(elements)
        new = random.choice(["", old[0] * 2, random.choice(elements)[0]])
    elif values:
        old = random.choice(values)
        cells = ["A1", "XFD1048576", "A1:XFD1048576", "B2:A1", "A0", "s", "d", "b", "e", "n", "14"]
        new = random.choice([random.choice(each) for each in (cells, _NUMBERS, [_odd(random)])])
    else:
        return text
    return text[: old.start()] + new + text[old.end() :]


def _members(data, random):
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
    except Exception:
        # An earlier mutation broke the archive, in any of many ways.
        return data
    names = [name for name in members if "theme" not in name]
    name = random.choice(names + [each for each in names if "worksheets/" in each] * 6)
    chance = random.random()
    if chance < 0.05:
        del members[name]
    elif chance < 0.1:
        members[name] = members[random.choice(names)]
    else:
        members[name] = (_bytes if chance < 0.15 else _on_text(_xml))(members[name], random)
    written = io.BytesIO()
    with zipfile.ZipFile(written, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return written.getvalue()


_TEXT = [_bytes, *map(_on_text, [_token, _token, _token, _name, _name, _lines, _bracketed])]
_MODEL = [*_TEXT, *map(_on_text, [_name, _name, _bracketed, _space])]
_TABLE = _TEXT + [_on_text(_cells)] * 10
_YAML = [*_TEXT, _on_text(_yaml_syntax), *[_nodes(yaml.safe_load, yaml.safe_dump)] * 6]
_BY_SUFFIX = {
    ".specc": _MODEL,
    ".vdmsl": _MODEL,
    ".csv": _TABLE,
    ".tsv": _TABLE,
    ".json": _TEXT + [_nodes(json.loads, json.dumps)] * 8,
    ".yaml": _YAML,
    ".yml": _YAML,
    ".xlsx": [_bytes] + [_members] * 8,
}


def mutated(data, suffix, random):
    for _ in range(random.choice([1, 1, 1, 2, 2, 4])):
        data = random.choice(_BY_SUFFIX.get(suffix, _TEXT))(data, random)
    return data


def shrunk(data, fails, attempts=150):
    """Without the lines, and then the words, that it can do without."""
    for piece in (rb"[^\n]*\n|[^\n]+", rb"(?s)[\w\x80-\xff]+|."):
        parts = re.findall(piece, data)
        size = len(parts) // 2
        while size and attempts:
            at = 0
            while at < len(parts) and attempts:
                attempts -= 1
                if fails(b"".join(fewer := parts[:at] + parts[at + size :])):
                    parts = fewer
                else:
                    at += size
            size //= 2
        data = b"".join(parts)
    return data
