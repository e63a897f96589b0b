"""What `--data` names."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class DataFile:
    """A file or folder, and perhaps one sheet of it."""

    path: Path
    sheet: str | None = None
    encoding: str | None = None
    # `sheet` is a top-level key that was found by the constant's name, not picked by the user.
    by_key: bool = False

    @classmethod
    def named(cls, path: Path, encoding: str | None) -> "DataFile":
        """From `FILE` or `FILE#SHEET`."""
        text = str(path)
        for index in (i for i, char in enumerate(text) if char == "#" and not path.exists()):
            if index and Path(text[:index]).exists():
                return cls(Path(text[:index]), text[index + 1 :], encoding)
        return cls(path, None, encoding)
