"""The mutants that are known to get through, each with the reason why that is in order."""

import tomllib
from pathlib import Path

# On a busy machine, the proof of a survivor may run out of time.
_MAY_BE_LISTED = ("survived", "unproved")


def _file():
    return tomllib.loads(Path(__file__).with_name("survivors.toml").read_text(encoding="utf-8"))


def reviewed(folder):
    """How many of its mutants, in their seeded order, have had their survivors listed."""
    return _file()["reviewed"][folder.name]


def listed():
    """The reason for each, by its folder's name and its own."""
    return {
        (folder, name): group["reason"]
        for folder, groups in _file()["survivors"].items()
        for group in groups
        for name in group["mutants"]
    }


def complaint(mutant, verdict, known):
    """What is wrong with this verdict, if anything."""
    is_listed = (mutant.folder.name, mutant.name) in known
    if verdict.fate == "unsound":
        return f"UNSOUND: it proves, although search found that {verdict.violation}"
    if verdict.fate == "survived" and not is_listed:
        return "it survives: add the requirement that it breaks, or list it in survivors.toml"
    if verdict.fate not in _MAY_BE_LISTED and is_listed:
        return "it no longer survives: take it out of survivors.toml"
    return None
