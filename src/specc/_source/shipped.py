"""Files that stand at the top of the project, and that a wheel carries inside the package."""

from pathlib import Path


def shipped(path: str) -> Path:
    """`path` is as seen from the top of the project. A wheel has its `dsl` as `specc/_dsl`."""
    package = Path(__file__).parents[1]
    installed = package / f"_{path}"
    return installed if installed.exists() else package.parents[1] / path
