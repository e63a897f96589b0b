"""A command that runs a model names the rows of the data that stop it."""

from commandline import script, specc, written

MODEL = """
machine Posts
types
  Post :: name : seq of char  at : int inv p == p.at >= 0;
constants
  posts : seq of Post;
  last  : nat;
assumptions
  ordered: forall i in set inds posts & i > 1 => posts(i - 1).at < posts(i).at;
  within: forall p in seq posts & p.at <= last;
"""


def run(folder, places, command="eval", *rest):
    data = written(folder, "name,at\n" + "".join(f"p,{at}\n" for at in places), "posts.csv")
    return specc(command, written(folder, MODEL), *rest, "--data", f"posts={data}")


def test_an_assumption_names_its_rows_though_another_lacks_a_value(tmp_path):
    ran = run(tmp_path, [1, 5, 4], "eval", "1")
    assert ran.code == 2
    assert "posts.csv:3:1: error: row 3: assumption ordered" in ran.err
    assert "posts.csv row 4" in ran.err


def test_only_the_first_ten_rows_are_named(tmp_path):
    found = run(tmp_path, range(-25, 0), "eval", "1", "--json").json["diagnostics"]
    assert [each["line"] for each in found[1:-1]] == list(range(2, 12))
    assert found[-1]["message"].startswith("and 15 more")


def test_validate_names_the_row_as_well_as_a_missing_value(tmp_path):
    ran = run(tmp_path, [-1], "validate")
    assert ran.code == 2
    assert "row 2: type Post" in ran.err
    assert "last has no default value" in ran.err


def test_the_repl_names_rows_only_while_the_constant_holds_the_data(tmp_path):
    written(tmp_path, "name,at\np,2\np,1\n", "posts.csv")
    load = ":data posts = posts.csv\n"
    ran = script(tmp_path, MODEL, load + "len posts\n")
    assert "row 2: assumption ordered" in ran.out + ran.err
    written(tmp_path, "name,at\np,1\np,2\n", "posts.csv")
    ran = script(tmp_path, MODEL, load + ':set posts = [mk_Post("a", 1), mk_Post("b", 1)]\n1\n')
    assert "assumption ordered is violated" in ran.out + ran.err
    assert "row" not in (ran.out + ran.err).replace(str(tmp_path), "")
