"""The folders of reference models, and loading one with a file changed."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from specc._checker.loader import Loader
from specc._source.spans import Source
from specc._syntax.parser import parse_machine
from specc._ui.opening import Request

SPECS = Path(__file__).resolve().parents[2] / "specs"


@dataclass(frozen=True, eq=False)
class Folder:
    name: str
    # By file: the script to run where it is not the file's namesake, and the `--data` to run on.
    scripts: dict = field(default_factory=dict)
    data: dict = field(default_factory=dict)
    # The `--set` for checking temporal properties, where the defaults have too many states.
    small: tuple = ()
    # How many random walks are made. Where a step is slow there are fewer.
    walks: int = 8

    @property
    def path(self):
        return SPECS / self.name

    @property
    def files(self):
        return sorted(each.stem for each in self.path.glob("*.specc"))

    def path_of(self, file):
        return self.path / f"{file}.specc"

    def text(self, file):
        """Without the views, which nothing here reads and which are slow to parse."""
        text, _, views = self.path_of(file).read_text(encoding="utf-8").partition("\nviews\n")
        assert not re.search(r"^[a-z]", views, re.MULTILINE), f"{file}: views must come last"
        return text

    def tree(self, file):
        return _parsed(str(self.path_of(file)), self.text(file))

    def imports(self, file):
        """The file, and all that it imports directly or not."""
        direct = (Path(each.path).stem for each in self.tree(file).imports)
        return {file}.union(*map(self.imports, direct))

    def reading(self, file):
        """The file and those that import it, each after its imports."""
        closures = {each: self.imports(each) for each in self.files}
        found = [each for each in closures if file in closures[each]]
        return sorted(found, key=lambda each: len(closures[each]))

    def script(self, file):
        path = self.path / f"{self.scripts.get(file, file)}.trace"
        return Source(str(path), path.read_text(encoding="utf-8") if path.exists() else "")

    def request(self, file):
        return Request(data=[each.format(self.path) for each in self.data.get(file, ())])


_CONTROLLER = {"controller": "equipment"}
FOLDERS = {
    each.name: each
    for each in (
        Folder("block/direction_levers"),
        Folder("block/double_track", small=("circuits=4",)),
        Folder("block/one_section", _CONTROLLER, small=("Train=1",)),
        Folder("block/multi_section", _CONTROLLER, small=("Train=1", "sections=2")),
        Folder("block/check_in_out", _CONTROLLER, small=("Train=1",)),
        Folder("interlocking"),
        Folder("braking", {"6_highest": "braking", "7_search": "braking"}, walks=0),
        Folder("line_database", data={"line": ["site={}/sample"]}, walks=3),
        Folder("odometry"),
        Folder(
            "availability",
            data={"availability": ["{}/constructed"], "slips": ["slips={}/constructed_slips.csv"]},
        ),
    )
}


@lru_cache(maxsize=64)
def _parsed(path, text):
    return parse_machine(Source(path, text))


class Variant(Loader):
    """A folder's files, of which `changed` gives other texts for some."""

    def __init__(self, folder, changed):
        super().__init__(None)
        self.folder, self._changed = folder, changed

    def read(self, path):
        return Source(str(path), self._changed.get(path.stem) or self.folder.text(path.stem)), []

    def parse_machine(self, source):
        return _parsed(source.path, source.text)

    def specification(self, file):
        """Raises `InputError` if the checker refuses it."""
        [found] = self.results([self.machine(self.folder.path_of(file))])
        return found
