"""The architecture page against the code that it describes."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]
SOURCE = ROOT / "src" / "specc"
PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
ROW = re.compile(r"^\| (\d+) \| `(\w+)` \|(.*)$", re.MULTILINE)


def paths_in(text):
    return re.findall(r"`([\w/]+(?:/|\.py|\.specc))`", text)


def test_the_table_has_each_package_once():
    packages = [each.parent.name for each in SOURCE.glob("*/__init__.py")]
    assert sorted(package for _, package, _ in ROW.findall(PAGE)) == sorted(packages)


def test_its_layers_are_those_that_the_linter_holds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    (layers,) = (x["layers"] for x in project["tool"]["importlinter"]["contracts"] if "layers" in x)
    held = {name: n for n, layer in enumerate(reversed(layers), 1) for name in layer.split(" | ")}
    assert {package: int(layer) for layer, package, _ in ROW.findall(PAGE)} == held


def test_the_files_that_it_names_exist():
    named = [(SOURCE / package, rest) for _, package, rest in ROW.findall(PAGE)]
    for folder, text in [*named, (ROOT, ROW.sub("", PAGE))]:
        assert paths_in(text), folder
        for path in paths_in(text):
            assert ((SOURCE if path.startswith("_") else folder) / path).exists(), path


def test_the_targets_that_it_names_exist():
    makefile = (ROOT / "Makefile").read_text(encoding="utf-8")
    targets = re.findall(r"^([\w-]+):", makefile, re.MULTILINE)
    assert {"test"} <= set(re.findall(r"`make ([\w-]+)`", PAGE)) <= set(targets)
