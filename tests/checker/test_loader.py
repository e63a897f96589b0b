from pathlib import Path

import pytest
from checker.checking import assert_well_formed, evaluated, loaded

from specc._checker.loader import load
from specc._model import types as t
from specc._model.expressions import Narrow, Variable
from specc._source.diagnostics import InputError
from specc._source.spans import Source

EXAMPLES = Path(__file__).parents[2] / "examples"
BASE = (
    "machine Base types T = nat constants k : T = 2 functions f[@A](x : @A) : @A == x state s : T"
)


def write(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.specc").write_text(text, encoding="utf-8")


def errors(*paths):
    with pytest.raises(InputError) as caught:
        load(paths)
    return [f"{each} | {each.hint}" for each in caught.value.diagnostics]


def test_the_examples_load():
    specifications = load(sorted(EXAMPLES.glob("*.specc")))
    assert {"Crossing", "Lever", "Line", "Speed"} <= {each.machine.name for each in specifications}
    for each in specifications:
        assert_well_formed(each.machine)


def test_a_file_that_is_reached_twice_is_one_machine(tmp_path):
    write(
        tmp_path,
        base=BASE,
        left='import "base.specc"; machine Left constants l = f[T](k)',
        top='import "left.specc"; import "./base.specc"; machine Top constants t : T = l + k',
    )
    base, left, top = load([tmp_path, tmp_path / "base.specc"])
    assert top.machine.imports == (left.machine, base.machine)
    assert left.machine.imports == (base.machine,)
    assert len(top.sources) == 3
    assert evaluated(top, "t") == "4"


def test_a_folder_gives_its_machines_and_one_vdm_specification(tmp_path):
    (tmp_path / "sub").mkdir()
    write(tmp_path / "sub", one="machine One")
    (tmp_path / "a.vdmsl").write_text("values a = b")
    (tmp_path / "B.VDMSL").write_text("values b = 1")
    (tmp_path / "._a.vdmsl").write_bytes(b"\0\5")
    one, both = load([tmp_path])
    assert (one.machine.name, evaluated(both, "a")) == ("One", "1")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('import "main.specc"; machine M', "main.specc:1:8: error: these files import each other"),
        ('import "back.specc"; machine M', "main.specc imports back.specc imports main.specc"),
        ('import "bsae.specc"; machine M', "did you mean 'base.specc'?"),
        ('import "base.specc"; machine M constants k = 1', "'k' is declared twice"),
        ('import "base.specc"; import "twin.specc"; machine M', "declares 'T' again"),
        ('import "base.specc"; machine M invariants i: s = 1', "belongs to the state of Base"),
        ('import "broken.specc"; machine M constants c = x', "broken.specc:1:25: error: unknown"),
    ],
)
def test_a_bad_import_gets_one_error(tmp_path, text, said):
    write(tmp_path, base=BASE, main=text, back='import "main.specc"; machine Back')
    write(tmp_path, twin="machine Twin types T = int", broken="machine B constants x = y")
    (error,) = errors(tmp_path / "main.specc")
    assert said in error


def test_the_errors_of_every_file_are_given(tmp_path):
    write(tmp_path, a="machine A constants c = x", b="machine", c="machine C")
    (tmp_path / "empty").mkdir()
    assert len(errors(tmp_path, tmp_path / "missing.specc", tmp_path / "empty")) == 4


def test_an_uncertain_encoding_is_noted(tmp_path):
    (tmp_path / "m.specc").write_bytes("machine Café".encode("latin-1"))
    (specification,) = load([tmp_path])
    assert specification.machine.name == "Café"
    assert "Latin-1" in specification.notes[0].message


def test_a_typed_expression_sees_what_it_is_given():
    specification = loaded("types R :: a : nat state x : nat operations go() do skip end")

    def expression(text, **options):
        return specification.expression(Source("typed", text), **options)

    assert expression("x - x~", variables=[Variable("x~", t.NAT)]).type == t.INT
    assert isinstance(expression("x - 1", expected=t.NAT), Narrow)
    for text in ("x", "go()", "", "1 +", "true + 1"):
        with pytest.raises(InputError):
            expression(text, state=False)
    assert expression("go()").type == t.UNIT
    assert {"x", "go", "mk_R", "max"} <= set(specification.names())


def test_a_folder_takes_in_linked_folders_and_survives_a_circle(tmp_path):
    top, other = tmp_path / "top", tmp_path / "other"
    for folder in (top, other):
        folder.mkdir()
        (folder / f"{folder.name}.specc").write_text(f"machine {folder.name.title()}")
    (tmp_path / "above.specc").write_text("machine Above")
    for link, target in [(top / "a", other), (top / "up", tmp_path), (other / "self", other)]:
        link.symlink_to(target)
    assert sorted(each.machine.name for each in load([top])) == ["Other", "Top"]


def test_a_folder_that_cannot_be_listed_is_not_passed_over(tmp_path, monkeypatch):
    def refusing(path):
        raise PermissionError(13, "Permission denied", str(path))

    monkeypatch.setattr("os.scandir", refusing)
    with pytest.raises(PermissionError):
        load([tmp_path])
