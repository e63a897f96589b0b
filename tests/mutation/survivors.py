"""The mutants that are known to get through, each with the reason why that is in order."""

import tomllib
from pathlib import Path

from mutation.folders import FOLDERS

# On a busy machine, the proof of a survivor may run out of time.
_MAY_BE_LISTED = ("survived", "unproved")


def listed():
    """The reason for each, by its folder's name and its own."""
    folders = {folder.path.name: name for name, folder in FOLDERS.items()}
    return {
        (folders[file.stem], name): group["reason"]
        for file in Path(__file__).with_name("harmless").glob("*.toml")
        for group in tomllib.loads(file.read_text(encoding="utf-8"))["survivors"]
        for name in group["mutants"]
    }


def complaint(mutant, verdict, known):
    """What is wrong with this verdict, if anything."""
    is_listed = (mutant.folder.name, mutant.name) in known
    if verdict.fate == "unsound":
        return f"UNSOUND: it proves, although search found that {verdict.violation}"
    if verdict.fate == "survived" and not is_listed:
        return "it survives: add the requirement that it breaks, or list it in harmless/"
    if verdict.fate not in _MAY_BE_LISTED and is_listed:
        return "it no longer survives: take it out of harmless/"
    return None
