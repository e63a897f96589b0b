import random
import re
from pathlib import Path
from textwrap import dedent

import pytest

from specc._source.decoding import read_source
from specc._source.diagnostics import InputError
from specc._source.spans import Source, Span
from specc._syntax import formatting
from specc._syntax.formatting import format_source
from specc._syntax.formatting.document import read_document
from specc._syntax.formatting.sameness import first_difference
from specc._syntax.scanner import scan
from specc._syntax.words import Dialect

ROOT = Path(__file__).parents[2]
FIRST_EXAMPLES = ["crossing", "frame", "lever", "line", "speed", "speed_search"]

SPECC = """\
machine 駅

types
  現示   = <停止> | <進行>;
  Aspect = nat;
  Row :: from : nat
         to_  :- [int];

constants
  low = -1;

functions
  pick[@T](s : seq of @T, p : nat * nat) : @T ==
    cases p.#1:
      0, -1  -> hd s,
      others -> s(- -p.#2)
    end
  pre s(1, ..., 2) <> [] and is_(p, nat) and mu(r, from |-> 1) = {|->};

properties
  fair each go;
  reach: E[true U not (a or b)];

operations
  go(n : nat)
    do
      select
        when n > 0 then x :in set {1}
        else x, y :| x > x~
      end;
      for all i in set {1} do assert i > 0 end
  end

views
  plan:
    let x = 1 in
    node (x) with label = "a  -- b";
    edge 1 -> 2
  end
"""
VDM = """\
module M
imports from N all
exports all
definitions

state S of
  count : nat
  seen  : set of nat
inv mk_S(c, -) == c >= 0
end

operations
  Step : nat ==> nat
  Step(n) ==
    (dcl k : nat := 0;
     for i = 1 to n do
       k := k + N`f(i);
     atomic (count := k; seen := {});
     return k)
  pre n > 0;

  Peek() r : nat
  ext rd count : nat
  post r = count

end M
"""


def formatted(text, suffix="specc"):
    source = Source(f"model.{suffix}", text)
    once = format_source(source)
    assert format_source(Source(source.path, once)) == once
    return once


def example(name):
    return (ROOT / "examples" / f"{name}.specc").read_text(encoding="utf-8")


def words(text, suffix):
    source = Source("", text)
    tokens = scan([Span(source, 0, len(text))], Dialect(suffix)).tokens
    return [text[token.start : token.end] for token in tokens]


def respaced(text, suffix, gaps, chance):
    # The two halves of `:-` must touch.
    pieces = re.sub(":\0-", ":-", "\0".join(words(text, suffix))).split("\0")
    return "".join(piece + chance.choice(gaps).format(n) for n, piece in enumerate(pieces))


@pytest.mark.parametrize(("text", "suffix"), [(SPECC, "specc"), (VDM, "vdmsl")])
def test_the_house_style_is_left_alone_and_restored(text, suffix):
    assert formatted(text, suffix) == text
    assert formatted(re.sub(r"(?m)^ +", "", text), suffix) == text


@pytest.mark.parametrize("name", FIRST_EXAMPLES)
def test_indentation_and_spacing_follow_from_structure(name):
    text = example(name)
    assert formatted(re.sub(r"(?m)^ +", "", text)) == text
    assert formatted(re.sub(r"(?m)^ *(.*)$", "\t\\1 \t", text).replace("\n\n", "\n\n\n")) == text
    assert formatted(re.sub(r" +(:=|<=|=>|\|\||:) ", r"\1", text)) == text


@pytest.mark.parametrize("name", ["crossing", "lever", "line", "speed", "speed_search"])
def test_a_machine_on_one_line_is_laid_out(name):
    text = re.sub(r" *--.*\n", "", example(name))
    assert formatted(" ".join(text.split())) == text


@pytest.mark.parametrize(
    "body",
    [
        "a\n    and b",
        "a and\n    b",
        "a =>\n      b\n      or c",
        "f(a,\n      b)",
        "x = {\n      1,\n      2\n    }",
        "a and (b\n           or c)",
        "x = [mk_(1,   2),\n         mk_(100, 3)]",
        'x = [mk_("信号", 1),\n         mk_("a",    2)]',
    ],
)
def test_the_authors_breaks_and_columns_stay(body):
    text = f"machine M\n\ninvariants\n  i:\n    {body};\n"
    assert formatted(text) == text


def test_comments_stay_with_their_code():
    text = """\
        -- top
        machine M
        -- about the state
        state
        aa:nat;  -- one
                 -- and more
        bb:bool; -- two
        /* a box
             inside */
        operations
        go()
        do skip /* why */
        -- last
        end
    """
    assert formatted(dedent(text)) == dedent("""\
        -- top
        machine M

        -- about the state
        state
          aa : nat;   -- one
                      -- and more
          bb : bool;  -- two

        /* a box
             inside */
        operations
          go()
            do skip /* why */
            -- last
          end
    """)


def test_what_is_not_read_stays_as_it_is():
    prose = "Some  prose , x=1  \n\n\n\\begin{vdm_al}"
    traces = "traces\n\tT :  op( 1 ){1,5}  ;"
    end = "  \\end{vdm_al}  \nmore  "
    text = f'{prose}\nvalues s="a  \n   b";\n % x=1\nt=1;\n{traces}\n{end}\n'
    expected = f'{prose}\nvalues\n  s = "a  \n   b";\n % x=1\n  t = 1;\n{traces}\n{end}\n'
    assert formatted(text, "vdmsl") == expected


GAPS = {
    "spaces": [" ", " ", " ", "  ", "   ", "\t", "\u3000", "\n", "\n  ", "\n    ", "\n\n\n"],
    "line comments": [" -- c{}\n", "\n-- c{}\n", "\n   -- c{}\n\n"],
    "block comments": [" /* c{} */ ", "\n /* c{} */", " /* c{}\n  x */ ", "\n/* c{}\n*/\n"],
}
GAPS["mixed"] = [*GAPS["spaces"], *[" "] * 20, *GAPS["line comments"], *GAPS["block comments"]]


@pytest.mark.parametrize("gaps", GAPS)
@pytest.mark.parametrize("seed", range(3))
def test_any_layout_keeps_its_tokens_and_comments_and_is_stable(gaps, seed):
    for text, suffix in [(SPECC, "specc"), (VDM, "vdmsl"), (example("speed_search"), "specc")]:
        messy = respaced(text, suffix, GAPS[gaps], random.Random(seed))
        result = formatted(messy, suffix)
        assert words(result, suffix) == words(text, suffix)
        assert re.findall(r"\bc\d+", result) == re.findall(r"\bc\d+", messy)
        assert not re.search(r"[ \t]\n|\n\n\n", result)


def test_a_syntax_error_is_located():
    with pytest.raises(InputError, match=r"model\.specc:2:\d+: error: expected"):
        formatted("machine M\nstate x : ;")


@pytest.mark.parametrize(("old", "new"), [("-1", "-2"), ("-- note", ""), ("x = ", "x = = ")])
def test_a_result_that_differs_is_refused(monkeypatch, old, new):
    write = formatting.write
    monkeypatch.setattr(formatting, "write", lambda *given: write(*given).replace(old, new))
    with pytest.raises(InputError, match="would change what this file says"):
        formatted("machine M constants x=-1; -- note")


def test_trees_are_compared_as_well_as_tokens():
    one, same, other = (
        read_document(Source("", f"machine M constants x = {n}"), Dialect.SPECC) for n in (1, 1, 2)
    )
    assert first_difference(one, same) is None
    same.tree = other.tree
    assert first_difference(one, same) == 0


@pytest.mark.slow
def test_the_shipped_models_are_formatted():
    paths = [*(ROOT / "specs").rglob("*.specc"), *(ROOT / "examples").rglob("*.specc")]
    course = ROOT / "examples" / "course"
    sources = [read_source(path)[0] for path in paths if course not in path.parents]
    assert len(sources) > 50
    assert [each.path for each in sources if format_source(each) != each.text] == []


def test_imports_are_indented_under_their_heading():
    text = "module M\n  imports\n  from N all\nend M"
    assert formatted(text, "vdmsl") == "module M\nimports\n  from N all\n\nend M\n"
