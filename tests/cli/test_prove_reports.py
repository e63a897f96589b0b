import base64
import hashlib
import html
import os
import re
import signal
import sys
from xml.etree import ElementTree

import openpyxl
import pexpect
import pytest
from browsing import chromium
from commandline import CROSSING, FAULTY, specc, written

# True, and beyond the solver.
HARD = "machine M functions f(a, b, c : nat1) : bool == a ** 3 + b ** 3 <> c ** 3 post RESULT;"
COUNTER = """
machine Counter
state n : int; m : int;
invariants low: n >= 0; same: m = 0;
transitions rising: n >= n~ + {rise};
lemmas plain: 1 < 2; {lemma}
init n := 0 || m := 0
operations step() do n := {next} end
"""
MARKUP = "]]></pre><script>x</script><img src=x>&amp;{{7*7}}"
AWKWARD = f"""
machine 踏切
state 札 : seq of char;
invariants 安全 "遮断機 {MARKUP} \\x01\\u202e\\uffff": 札 = "";
views 図: node 1 with label = 札 ^ "\\x02" end
init 札 := ""
operations 書く() do 札 := "{MARKUP}" end
"""


class Reports:
    def __init__(self, folder):
        self.folder, self.junit, self.html = folder, folder / "r.xml", folder / "r.html"
        self.options = ["--junit", str(self.junit), "--html", str(self.html)]

    def prove(self, model, *options):
        path = written(self.folder, model) if isinstance(model, str) else model
        return specc("prove", path, "-j", "1", *self.options, *options)

    @property
    def xml(self):
        return ElementTree.parse(self.junit).getroot()

    @property
    def page(self):
        return self.html.read_text("utf-8")

    @property
    def standings(self):
        rows = re.findall(r'>([a-z ]+)</span></td><td><a href="#r[-\d]+">([^<]+)', self.page)
        return {name: standing for standing, name in rows}

    @property
    def pictures(self):
        found = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)', self.page)
        return [ElementTree.fromstring(base64.b64decode(each)) for each in found]


@pytest.fixture
def reports(tmp_path):
    return Reports(tmp_path)


def counter(rise=0, lemma="", next="n + 1"):
    return COUNTER.format(rise=rise, lemma=lemma, next=next)


def test_sound_model(reports):
    assert reports.prove(CROSSING, "--json").json["summary"]["proved"] == 17
    assert [len(each) for each in reports.xml.iter("testcase")] == [0] * 17
    assert reports.standings == dict.fromkeys(("protected", "interlocked", "obeyed"), "proved")
    assert "All proved" in reports.page
    assert "reopens" in reports.page.partition("Not covered: temporal properties")[2]


def test_refutation_has_its_counterexample_and_undermines_the_other_requirements(reports):
    assert reports.prove(FAULTY).code == 1
    assert (reports.xml.get("tests"), reports.xml.get("failures")) == ("17", "1")
    assert "after      gate = <open>" in reports.xml.find(".//failure").text
    assert list(reports.standings.values()) == ["refuted", "not established", "not established"]
    # Before, after, and the six states of the run.
    assert len(reports.pictures) == 8
    assert "All proved" not in reports.page


def test_unknown_is_an_error(reports):
    assert reports.prove(HARD, "--timeout", "0.2").code == 3
    assert reports.xml.get("errors") == "1"
    assert "not decided in 0.2 s" in reports.xml.find(".//error").get("message")
    assert "The model is not proved" in reports.page


@pytest.mark.parametrize(
    ("model", "unproved"),
    [
        (counter(), {}),
        (counter(rise=2), {"rising": "refuted"}),
        (counter(lemma="wrong: n > 5;"), {"wrong": "refuted"}),
        (
            counter(next="n + 1 + 0 * (1 div n)"),
            dict.fromkeys(("low", "same", "rising"), "not established"),
        ),
    ],
)
def test_what_a_requirement_rests_on(reports, model, unproved):
    reports.prove(model)
    proved = dict.fromkeys(("low", "same", "rising", "plain"), "proved")
    assert reports.standings == proved | unproved


def test_a_fault_in_an_import_undermines_the_importer(reports):
    written(reports.folder, "machine L functions f(n : nat) : nat == n - 1;", "l.specc")
    reports.prove('import "l.specc";' + counter())
    assert reports.standings["low"] == "not established"


def test_only_calls_no_partly_checked_requirement_proved(reports):
    assert reports.prove(CROSSING, "--only", "*/protected").code == 0
    assert list(reports.standings.values()) == ["not established", "not checked", "not checked"]
    assert "left out 11 obligations" in reports.page
    assert len(reports.xml.findall(".//skipped")) == 11


def test_hashes_are_of_the_bytes_of_models_imports_and_data(reports):
    folder = reports.folder
    library, table, book = folder / "l.specc", folder / "a.csv", folder / "b.xlsx"
    library.write_bytes("machine L\r\nconstants a : set of nat; b : set of nat;".encode("utf-16"))
    table.write_text("a\n1\n")
    workbook = openpyxl.Workbook()
    workbook.active.append(["b"])
    workbook.active.append([2])
    workbook.save(book)
    model = written(folder, 'import "l.specc"; machine M')
    assert reports.prove(model, "--data", f"a={table}", "--data", f"b={book}").code == 0
    for path in (model, library, table, book):
        digest = hashlib.sha256(path.read_bytes()).hexdigest()
        assert f"{path}</td><td><code>{digest}" in reports.page
        assert reports.xml.find(f".//property[@name='sha256 {path}']").get("value") == digest


def test_assumptions_are_listed(reports):
    reports.prove(
        """machine M types T = given; constants c : nat1; assumptions big "Large": c > 3;
        operations go(n : nat) pre n < c do skip end"""
    )
    listed = html.unescape(reports.page.partition('<h2 id="assumptions">')[2])
    assert all(each in listed for each in ("Large", "c > 3", "c : nat1", "given set", "n < c"))


def test_a_view_that_fails_gives_way_to_the_default(reports):
    model = counter(next="n - 1") + "views v: node 1 with size = 1 / (n + 1) end"
    assert reports.prove(model).code == 1
    assert "view cannot draw this" in reports.page
    assert reports.pictures


def test_a_refinement_draws_no_abstract_state_that_it_failed_to_match(reports):
    abstract = "machine A state a : nat; init a := 0 operations go() do a :in set {1, 2} end"
    written(reports.folder, abstract, "a.specc")
    reports.prove(
        """import "a.specc"; refinement R refines A state r : nat; invariants link: r = a;
        init r := 0 operations go() do r := 3 end"""
    )
    assert reports.standings == {"link": "not established"}
    before, after = (set(each.itertext()) for each in reports.pictures)
    assert before >= {"a", "r"}
    assert after & {"a", "r", "3"} == {"r", "3"}


def test_pictures_stop_at_their_limit(reports, monkeypatch):
    monkeypatch.setattr("specc._ui.reports.figures._MOST_BYTES", 1)
    reports.prove(counter(next="n - 1"))
    assert len(reports.pictures) == 2
    assert "Not drawn" in reports.page


@pytest.mark.parametrize("fault", [["machine M state x : Nope;"], [CROSSING, "--only", "nothing"]])
def test_errors_replace_an_earlier_report(reports, fault):
    reports.prove(CROSSING)
    assert reports.prove(*fault).code == 2
    assert (reports.xml.get("tests"), reports.xml.get("errors")) == ("1", "1")
    assert "Nothing is proved" in reports.page


@pytest.mark.parametrize("destination", ["missing/r.html", ".", "r.xml"])
def test_a_bad_destination_is_found_before_proving(reports, monkeypatch, destination):
    monkeypatch.setattr("specc._cli.prove.prove", lambda *_: pytest.fail("it began to prove"))
    assert reports.prove(CROSSING, "--html", reports.folder / destination).code == 2
    assert reports.xml.get("errors") == "1"


@pytest.mark.parametrize("ending", ["", " state ;;"])
@pytest.mark.parametrize("name", ["model.specc", "other.specc", "l.inc", "c.json", "link.xml"])
def test_no_source_is_overwritten(tmp_path, name, ending):
    model = written(tmp_path, 'import "l.inc"; machine M constants c : nat;' + ending)
    written(tmp_path, "machine L", "l.inc")
    written(tmp_path, "machine O", "other.specc")
    data = written(tmp_path, "1", "c.json")
    (tmp_path / "link.xml").symlink_to(model)
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    assert specc("prove", model, "--data", f"c={data}", "--junit", tmp_path / name).code == 2
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


def test_ctrl_c(reports):
    model = written(reports.folder, HARD + " lemmas easy: 1 < 2;")
    arguments = ["-m", "specc", "prove", str(model), "--timeout", "600", "-j", "2"]
    environment = {**os.environ, "TERM": "xterm"}
    child = pexpect.spawn(sys.executable, arguments + reports.options, env=environment, timeout=60)
    child.expect("1/2")
    assert "has not finished" in reports.xml.find(".//error").text
    child.kill(signal.SIGINT)
    child.expect(pexpect.EOF)
    assert child.wait() == 130
    assert [each.get("type") for each in reports.xml.iter("error")] == ["unknown", "interrupted"]
    assert "The run was interrupted" in reports.page
    assert reports.standings == {"easy": "not established"}


def test_ctrl_c_while_drawing_keeps_the_verdicts(reports, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("specc._ui.reports.figures.svg_of", interrupt)
    assert reports.prove(FAULTY).code == 130
    assert reports.standings["protected"] == "refuted"
    assert "The run was interrupted" in reports.page


def test_users_text_stays_text(reports):
    assert reports.prove(written(reports.folder, AWKWARD, "<b>&\x01'.specc")).code == 1
    description = f"遮断機 {MARKUP} \\u0001\\u202e\\uffff"
    assert description in reports.xml.find(".//failure").text
    assert MARKUP in "".join(reports.pictures[1].itertext())
    with chromium() as browser:
        page, faults = browser.new_page(viewport={"width": 360, "height": 700}), []
        page.on("console", lambda said: faults.append(said.text))
        page.goto(reports.html.as_uri())
        assert description in page.inner_text("h3")
        assert page.locator("script, b, img:not([src^='data:'])").count() == 0
        assert page.evaluate("[...document.images].every(each => each.naturalWidth > 0)")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        # The policy lets the page's own style through.
        assert page.evaluate("getComputedStyle(document.body).margin") == "0px"
        assert faults == []
