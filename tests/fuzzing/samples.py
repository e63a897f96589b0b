"""For each reader, a valid sample at random: its files, the one to damage, and commands."""

import csv
import io
import json
import os
import re
from datetime import datetime
from functools import cache
from pathlib import Path

import openpyxl
import yaml
from generated.random_expressions import FUNCTIONS, TYPES, Expressions

_OWN = Path(__file__).parent / "valid"
_ROOT = Path(__file__).parents[2]
_EXAMPLES = _ROOT / "examples"
_LARGEST = 4000


@cache
def _small(folder, pattern):
    return [each for each in sorted(folder.glob(pattern)) if each.stat().st_size <= _LARGEST]


def _corpus(pattern):
    folder = os.environ.get("SPECC_CORPUS")
    return _small(Path(folder), pattern) if folder else []


def _files(*paths):
    return {each.name: each.read_bytes() for each in paths}


def _with_imports(path):
    """The files, by their paths from the root."""
    data = path.read_bytes()
    files = {os.path.relpath(path, _ROOT): data}
    for name in re.findall(r'^import "(.*\.specc)"', data.decode(), re.MULTILINE):
        files |= _with_imports(path.parent / name)
    return files


@cache
def _models():
    paths = [*_small(_EXAMPLES, "**/*.specc"), *_small(_ROOT / "specs", "**/*.specc")]
    found = [each for each in map(_with_imports, paths) if sum(map(len, each.values())) < 6000]
    # The manual uses every construct, where the examples keep to the usual ones.
    for page in sorted((_ROOT / "docs").glob("*.md")):
        blocks = re.findall(r"^```specc.*\n((?s:.*?))^```", page.read_text(), re.MULTILINE)
        found += [{"model.specc": each.encode()} for each in blocks] * 6
    return found


def _as_model(files, name):
    script = {"steps.trace": b":ops\n:random 3\n:state\n"}
    jobs = [
        "obligations {}",
        "format {}",
        "export smt2 {} -o out",
        "animate {} --script steps.trace",
    ]
    return files | script, name, [each.format(name) for each in jobs]


def _specc(random):
    files = random.choice(_models())
    return _as_model(files, next(iter(files)))


def _vdmsl(random):
    others = _corpus("**/*.vdmsl")
    path = random.choice(others) if others and random.random() < 0.6 else _OWN / "yard.vdmsl"
    return _as_model({"model.vdmsl": path.read_bytes()}, "model.vdmsl")


def _expression(random):
    generator = Expressions(random, mathematics=True)
    text = str(generator.expression(generator.type(), {}, 2))
    files = {"m.specc": f"machine M{TYPES}{FUNCTIONS}".encode(), "text": f" {text}".encode()}
    return files, "text", ["eval m.specc -- TEXT"]


def _script(random):
    model, script, *more = random.choice(
        [
            (_EXAMPLES / "line.specc", _OWN / "line.trace"),
            (_EXAMPLES / "crossing.specc", _EXAMPLES / "crossing.trace"),
            (_EXAMPLES / "smoothing.specc", _OWN / "smoothing.trace", _EXAMPLES / "smoothing.csv"),
            (
                _EXAMPLES / "data/site.specc",
                _OWN / "site.trace",
                _EXAMPLES / "data/site/circuits.csv",
            ),
        ]
    )
    command = f"animate {model.name} --max-states 200 --script {script.name}"
    return _files(model, script, *more), script.name, [command, f"{command} --json"]


def _rows(path):
    return list(csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig"))))


def _typed(text):
    if re.fullmatch(r"\d{4}-\d\d-\d\d .*", text):
        return datetime.fromisoformat(text)
    return json.loads(text) if re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", text) else text or None


@cache
def _workbook(*paths):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for path in paths:
        sheet = book.create_sheet(path.stem)
        for row in [[path.stem], [], *_rows(path)]:
            sheet.append(list(map(_typed, row)))
        sheet.merge_cells("A1:B1")
    written = io.BytesIO()
    book.save(written)
    return written.getvalue()


def _saved_as(path, suffix):
    """A CSV file's name and content in another format."""
    header, *rows = _rows(path)
    records = [{k: v for k, v in zip(header, row, strict=False) if v} for row in rows]
    writers = {
        ".csv": path.read_bytes,
        ".tsv": lambda: "".join("\t".join(row) + "\n" for row in [header, *rows]).encode(),
        ".xlsx": lambda: _workbook(path),
        ".json": lambda: json.dumps(records, ensure_ascii=False, indent=1).encode(),
        ".yaml": lambda: yaml.safe_dump(records, allow_unicode=True, sort_keys=False).encode(),
    }
    return path.stem + suffix, writers[suffix]()


def _in_any_format(path, random):
    return _saved_as(path, random.choice([".csv", ".csv", ".tsv", ".xlsx", ".json", ".yaml"]))


def _data(random):
    site, chance = sorted((_EXAMPLES / "data/site").iterdir()), random.random()
    model, source = _OWN / "depot.specc", None
    if chance < 0.25:
        model, source = _EXAMPLES / "data/site.specc", "site"
        saved = (_in_any_format(each, random) for each in site)
        files = {f"site/{name}": data for name, data in saved}
    elif chance < 0.4:
        model, files = _EXAMPLES / "data/site.specc", {"site.xlsx": _workbook(*site)}
    elif chance < 0.7:
        files = dict([_in_any_format(_OWN / "roads.csv", random)])
    elif chance < 0.85:
        files = _files(_OWN / "roads.yaml")
    else:
        files = {
            "roads.json": json.dumps(yaml.safe_load((_OWN / "roads.yaml").read_bytes())).encode()
        }
    name = random.choice(list(files))
    command = f"validate {model.name} --data {source or name}"
    return files | _files(model), name, [command, f"{command} --json", f"{command} --csv"]


def _drive(random):
    path = random.choice([_EXAMPLES / "smoothing.csv", _OWN / "clock.csv"])
    name, data = _in_any_format(path, random)
    command = f"animate smoothing.specc --drive sample={name}"
    commands = [command, f"{command} --irregular --json", f"{command} --period 0.1 -o out.csv"]
    return _files(_EXAMPLES / "smoothing.specc") | {name: data}, name, commands


def _table(random):
    own = [_EXAMPLES / "stations" / each for each in ("junction.csv", "loop.csv", "terminus.yml")]
    path = random.choice(own * 3 + _corpus("stations/japanese/*.csv"))
    name, data = path.name, path.read_bytes()
    if path.suffix == ".csv" and random.random() < 0.15:
        name, data = _saved_as(path, ".xlsx")
    jobs = ["station check {}", "station check {} -v --json", "station export {} -o out.specc"]
    return {name: data}, name, [each.format(name) for each in [*jobs, "relay generate {}"]]


def _positions(random):
    path = _EXAMPLES / "stations/junction-positions.csv"
    name, data = _saved_as(path, random.choice([".csv", ".csv", ".tsv", ".xlsx"]))
    command = f"station export junction.csv --positions {name} -o out.specc"
    return _files(_EXAMPLES / "stations/junction.csv") | {name: data}, name, [command]


def _relays(random):
    files = _files(*sorted((_EXAMPLES / "relays").iterdir()))
    name = random.choice(list(files))
    compare = "relay compare before.relay after.relay --renames renames.txt"
    alone = [f"relay minimise {name} --timeout 0.2", f"relay draw {name} -o out.svg"]
    return files, name, alone if name == "sekine.relay" else [compare]


@cache
def _lesson(folder):
    paths = (each for each in sorted(folder.rglob("*")) if each.is_file() and each.suffix != ".svg")
    return {str(each.relative_to(folder)): each.read_bytes() for each in paths}


def _exercises(random):
    folder = random.choice(_small(_EXAMPLES, "course/*/exercises.toml")).parent
    # Asking for what is no exercise reads the definitions, and marks nothing.
    return _lesson(folder), "exercises.toml", ["course check exercises.toml"]


READERS = {
    "specc": _specc,
    "vdmsl": _vdmsl,
    "eval": _expression,
    "scripts": _script,
    "data": _data,
    "drives": _drive,
    "tables": _table,
    "positions": _positions,
    "relays": _relays,
    "exercises": _exercises,
}
