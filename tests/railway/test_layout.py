import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise, product
from math import isfinite
from pathlib import Path

import openpyxl
import pytest

from specc._railway.inference import infer_track
from specc._railway.layout.arrange import lay_out
from specc._railway.layout.positions import read_positions
from specc._railway.layout.room import name_room, post_room
from specc._railway.layout.spacing import Gap, Tie, spaced
from specc._railway.table import Kind, Lie, Points, Route, Table
from specc._railway.tables.reading import read_table
from specc._source.diagnostics import InputError

EXAMPLES = Path(__file__).parents[2] / "examples" / "stations"


def table_of(sites, *rows):
    """`sites` is as `1=aT,bT 2=cT`, and a row as `1R/A: origin aT berth | 1 (2)`, for signal 1R."""
    routes = {}
    for number, row in enumerate(rows):
        name, _, rest = row.partition(": ")
        way, _, points = (part.split() for part in rest.partition("|"))
        signal, path = name.partition("/")[0], tuple(way[1:])
        lies = {p.strip("()"): Lie.REVERSE if "(" in p else Lie.NORMAL for p in points}
        heading = ("R" in signal) - ("L" in signal)
        routes[name] = Route(
            name, Kind.MAIN, number, signal, way[0], path, path, lies, (), (), (), None, heading
        )
    pairs = [each.split("=") for each in sites.split()]
    points = {name: Points(name, 0, tuple(site.split(","))) for name, site in pairs}
    return Table(Path("test.csv"), routes, points)


def plan_of(table, positions=None):
    return lay_out(table, infer_track(table), positions or {})


def ladder(sidings):
    """All the points are in one circuit."""
    names = [str(number) for number in range(1, sidings)]
    rows = [
        f"1R/{n}: in yard s{n} | "
        + " ".join(f"({p})" if at < n else p for at, p in enumerate(names[: n + 1]))
        for n in range(sidings)
    ]
    return table_of(" ".join(f"{name}=yard" for name in names), *rows)


LOOP = table_of(
    "1=w 2=e",
    *("1R/A: west w p1 | 1", "1R/B: west w p2 | (1)", "1RZ: west w p1 | 1", "9R: west w p2 | (1)"),
    *("2R: p1 e east | 2", "3R: p2 e east | (2)", "4L: east e p1 | 2", "5L: p2 w west | (1)"),
)
CROSSOVER = table_of("1=a,b", "1R/A: u1 a u2 | 1", "1R/B: u1 a b d2 | (1)", "2L: d2 b d1 | 1")
SCISSORS = table_of(
    "1=a,b 2=a,b",
    *("1R/A: u1 a u2 | 1 2", "1R/B: u1 a b d2 | (1) 2"),
    *("2R/A: d1 b a u2 | 1 (2)", "2R/B: d1 b d2 | 1 2"),
)
SLIP = table_of(
    "1=x 2=x",
    *("1R/A: a x c | 1 2", "1R/B: a x d | 1 (2)", "2R/A: b x c | (1) 2", "2R/B: b x d | (1) (2)"),
)
ONE_LEVER_SLIP = table_of(
    "1=x", "1R/A: a x c | 1", "1R/B: a x d | (1)", "2R/A: b x c | (1)", "2R/B: b x d | 1"
)
# A line from the top track to the bottom one crosses the middle one.
DIAMOND = table_of(
    "1=a,b",
    *("1R/A: u1 a u2 | 1", "1R/B: u1 a x b d2 | (1)", "2R: d1 b d2 | 1", "3R: m1 x m2"),
)
OVAL = table_of(
    "1=w 2=e",
    *("1R/A: far w p1 | 1", "1R/B: far w p2 | (1)", "2R: p1 e far | 2", "3R: p2 e far | (2)"),
)
BALLOON = table_of("1=t", "1: stem t a b | 1", "2: b c t stem | (1)")
APART = table_of("", "1R: a b c", "2L: f e d")
STATIONS = {
    "loop": LOOP,
    "crossover": CROSSOVER,
    "slip": SLIP,
    "ladder": ladder(6),
    "siding off a crossover": table_of(
        "1=a 2=a 3=b",
        *("1R/A: u1 a u2 | 1", "1R/B: u1 a b d2 | (1) 2 (3)", "1R/C: u1 a siding | (1) (2)"),
        "2R: d1 b d2 | 3",
    ),
    "diamond": DIAMOND,
    "oval": OVAL,
    "balloon": BALLOON,
    "apart": APART,
    "junction": read_table(EXAMPLES / "junction.csv"),
}


def segments(plan):
    return [(a, b) for rail in plan.rails for a, b in pairwise(rail.spots) if a != b]


def turn(a, b, c):
    area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
    return 0 if abs(area) < 1e-3 else area


def crossings(plan):
    return sum(
        turn(a, b, c) * turn(a, b, d) < 0 and turn(c, d, a) * turn(c, d, b) < 0
        for (a, b), (c, d) in combinations(segments(plan), 2)
    )


def is_on(spot, a, b):
    return not turn(a, b, spot) and min(a, b) <= spot <= max(a, b)


def assert_complete(table, plan):
    assert set(plan.middles) >= {c for route in table.routes.values() for c in route.way}
    assert sorted(x.signal for x in plan.posts) == sorted({x.signal for x in table.routes.values()})
    assert all(isfinite(x) and isfinite(y) for rail in plan.rails for x, y in rail.spots)
    on_rails = {(rail.circuit, spot) for rail in plan.rails for spot in rail.spots}
    assert on_rails >= set(plan.middles.items())


def assert_continuous(table, plan):
    """The rails that a route's points select are one line, from its signal into its berth."""
    over = infer_track(table).over
    for name, route in table.routes.items():
        ends = Counter()
        for circuit in dict.fromkeys(route.way[1:-1]):
            lit = [
                x for x in plan.rails if x.circuit == circuit and x.carries(route.way, over[name])
            ]
            assert lit, (name, circuit)
            ends.update(spot for rail in lit for spot in (rail.spots[0], rail.spots[-1]))
        crosses_itself = len(set(route.path)) < len(route.path)
        assert set(ends.values()) <= ({1, 2, 4} if crosses_itself else {1, 2}), name
        loose = {spot for spot, count in ends.items() if count == 1}
        for circuit in (route.way[0], route.way[-1]) if loose else ():
            assert any(loose & set(x.spots) for x in plan.rails if x.circuit == circuit), name


def assert_tidy(plan):
    """Rails are level or diagonal, and nothing is drawn on anything else."""
    lines = segments(plan)
    level = sorted((a[1], *sorted((a[0], b[0]))) for a, b in lines if a[1] == b[1])
    for (y, _, right), (next_y, left, _) in pairwise(level):
        assert y != next_y or right <= left
    assert len(set(plan.joints)) == len(plan.joints)
    boxes = [
        (name, x - name_room(name) / 2 + 0.1, x + name_room(name) / 2 - 0.1, y - 0.3, y - 0.05)
        for name, (x, y) in plan.middles.items()
    ]
    for name, spots in plan.plates.items():
        boxes += [(name, x - 0.14, x + 0.14, y - 0.1, y + 0.1) for x, y in spots]
    for post in plan.posts:
        (x, y), way = post.foot, post.heading
        assert any(is_on(post.foot, a, b) for a, b in lines if a[1] == b[1]), post
        along = sorted((x, x - way * (post_room(post.signal) - 0.1)))
        boxes.append((post.signal, *along, *sorted((y - way * 0.05, y - way * 0.48))))
    for one, other in combinations(boxes, 2):
        assert one[2] <= other[1] or other[2] <= one[1] or one[4] <= other[3] or other[4] <= one[3]
    for (name, left, right, top, bottom), (a, b) in product(boxes, lines):
        for c, d in (((left, top), (right, bottom)), ((left, bottom), (right, top))):
            assert turn(a, b, c) * turn(a, b, d) >= 0 or turn(c, d, a) * turn(c, d, b) >= 0, name


@pytest.mark.parametrize("name", STATIONS)
def test_a_station_is_drawn_whole_without_crossings(name):
    table = STATIONS[name]
    plan = plan_of(table)
    assert_complete(table, plan)
    assert_continuous(table, plan)
    assert_tidy(plan)
    assert crossings(plan) == 0
    assert all(
        a[1] == b[1] or abs(a[0] - b[0]) <= abs(a[1] - b[1]) + 1e-3 for a, b in segments(plan)
    )
    assert plan == plan_of(table)


def test_the_normal_legs_run_straight_on_and_the_platforms_line_up():
    plan = plan_of(LOOP)
    line = [plan.middles[name] for name in ("west", "w", "p1", "e", "east")]
    assert line == sorted(line)
    assert {y for _, y in line} == {plan.middles["p2"][1] - 1}
    one, two = ([x for x, _ in r.spots] for r in plan.rails if r.circuit in ("p1", "p2"))
    assert (one[0], one[-1]) == (two[0], two[-1])
    for rail in (each for each in plan.rails if each.leg):
        [(points, lie)] = rail.leg.items()
        toe, onward = rail.spots[:2]
        assert toe[0] == plan.plates[points][0][0]
        assert (toe[1] == onward[1]) == (lie is Lie.NORMAL)


def test_signals_stand_in_rear_of_their_joint_one_behind_another():
    plan = plan_of(LOOP)
    posts = {post.signal: post for post in plan.posts}
    assert all(post.heading == (1 if "R" in name else -1) for name, post in posts.items())
    assert posts["1R"].foot == min(plan.joints)
    assert posts["9R"].foot < posts["1RZ"].foot < posts["1R"].foot


def test_a_crossover_is_one_diagonal_with_a_joint_and_two_plates():
    plan = plan_of(CROSSOVER)
    (toe, joint), (other_toe, same) = (r.spots for r in plan.rails if r.leg == {"1": Lie.REVERSE})
    assert joint == same
    assert joint in plan.joints
    assert (other_toe[0] - toe[0], abs(other_toe[1] - toe[1])) == pytest.approx((1, 1))
    assert len(plan.plates["1"]) == 2


def test_a_scissors_crossing_is_an_x():
    plan = plan_of(SCISSORS)
    assert_continuous(SCISSORS, plan)
    assert_tidy(plan)
    assert crossings(plan) == 1
    assert sorted(x for x, _ in plan.plates["1"]) == sorted(x for x, _ in plan.plates["2"])
    assert len({y for _, y in plan.middles.values()}) == 2


def test_a_slip_has_each_of_its_points_once():
    assert [len(spots) for spots in plan_of(SLIP).plates.values()] == [1, 1]


@pytest.mark.parametrize(("table", "route"), [(ONE_LEVER_SLIP, "1R/A"), (DIAMOND, "3R")])
def test_a_route_has_only_its_own_line_where_two_are_open(table, route):
    plan, route = plan_of(table), table.routes[route]
    assert_continuous(table, plan)
    assert_tidy(plan)
    carrying = [rail for rail in plan.rails if rail.carries(route.way, route.points)]
    assert len({y for rail in carrying for _, y in rail.spots}) == 1


def test_a_route_that_passes_a_neighbour_elsewhere_has_no_rail_towards_it():
    rails = [rail for rail in plan_of(DIAMOND).rails if rail.carries(["a", "m1", "x", "m2"], {})]
    assert {rail.between for rail in rails if rail.circuit == "x"} == {
        frozenset({"m1"}),
        frozenset({"m2"}),
    }


def test_a_diagonal_runs_straight_over_a_diamond():
    plan = plan_of(DIAMOND)
    (ax, ay), (bx, by) = plan.plates["1"]
    assert abs(plan.middles["u1"][1] - plan.middles["d1"][1]) == 2
    assert (abs(ax - bx), (ay + by) / 2) == pytest.approx((2, plan.middles["m1"][1]))


def test_the_sidings_of_a_fan_are_in_order_and_line_up():
    sites = " ".join(f"{end}{n}={end}{n}T" for end in "we" for n in range(5))
    rows = [
        f"1{heading}/{n}: {end} {' '.join(f'{end}{k}T' for k in range(min(n + 1, 5)))} s{n} | "
        + " ".join(f"({end}{k})" if k == n else f"{end}{k}" for k in range(min(n + 1, 5)))
        for end, heading in ("wR", "eL")
        for n in range(6)
    ]
    plan = plan_of(table_of(sites, *rows))
    x, y = plan.middles["s0"]
    assert [plan.middles[f"s{n}"] for n in range(6)] == [(x, y + n) for n in range(6)]
    assert crossings(plan) == 0


def test_a_leg_of_a_ladder_needs_all_the_points_before_it():
    legs = [rail.leg for rail in plan_of(ladder(3)).rails]
    assert {"1": Lie.REVERSE, "2": Lie.NORMAL} in legs
    assert {"2": Lie.NORMAL} not in legs


def test_points_that_are_used_one_way_have_a_spur():
    plan = plan_of(table_of("1=t", "1R: a t b | 1"))
    assert [rail.circuit for rail in plan.rails if rail.leg == {"1": Lie.REVERSE}] == ["t"]


def test_headings_are_inferred_from_the_routes_that_have_one():
    plan = plan_of(table_of("", "1L: a b c", "2: c d e", "3: e d c"))
    assert sorted("abcde", key=plan.middles.get) == list("edcba")
    assert {post.signal: post.heading for post in plan.posts} == {"1L": -1, "2": -1, "3": 1}


def test_circuits_that_are_only_watched_continue_the_line():
    table = table_of("", "1R: c d e")
    route = replace(table.routes["1R"], approach=("a", "b", "c"), detected=("d", "e", "f"))
    plan = plan_of(replace(table, routes={"1R": route}))
    assert sorted(plan.middles, key=plan.middles.get) == list("abcdef")


def test_platform_1_is_at_the_top():
    plan = plan_of(replace(LOOP, labels={"p1": "10番線", "p2": "9番線"}))
    assert plan.middles["p2"][1] < plan.middles["p1"][1]
    plan = plan_of(replace(LOOP, labels={"p1": "1番線", "p2": "2番線", "east": "5番線"}))
    assert plan.middles["p1"][1] < plan.middles["p2"][1]


def test_a_table_with_no_routes_has_an_empty_plan():
    assert plan_of(table_of("1=a")).rails == ()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_nonsense_is_drawn_too(seed):
    rng = random.Random(seed)
    circuits = "abcdefghijkl"[: rng.randint(1, 12)]
    sites = " ".join(f"{p}={','.join(rng.choices(circuits, k=rng.randint(1, 2)))}" for p in "123")
    rows = [
        f"{rng.randrange(5)}{rng.choice('RLX')}/{n}: "
        + " ".join(rng.choices(circuits, k=rng.randint(2, 6)))
        + " | "
        + " ".join(rng.choice((p, f"({p})", "")) for p in "123")
        for n in range(rng.randint(1, 10))
    ]
    table = table_of(sites, *rows)
    assert_complete(table, plan_of(table))
    given = {c: (rng.randint(-9, 9) / 3, rng.randint(0, 3)) for c in rng.choices(circuits, k=3)}
    plan = plan_of(table, given)
    assert_complete(table, plan)
    assert plan.middles.items() >= given.items()


def test_a_long_line_needs_no_deep_recursion():
    table = table_of("", *(f"{n}R: c{n} c{n + 1}" for n in range(1500)))
    assert len({y for _, y in plan_of(table).middles.values()}) == 1


@pytest.mark.parametrize(
    "given",
    [
        {"p1": (100.5, -7.25)},
        {"p1": (0, 2), "p2": (0, 0)},
        {"west": (40, 0), "east": (0, 0)},
        {"west": (0, 0), "p1": (15, 0), "p2": (18, 3), "east": (40, 0)},
    ],
)
def test_the_other_circuits_fit_round_given_positions(given):
    plan = plan_of(LOOP, given)
    assert plan.middles.items() >= given.items()
    assert_continuous(LOOP, plan)
    assert_tidy(plan)
    assert crossings(plan) == 0
    assert len({plan.middles[name][1] for name in ("west", "w", "p1", "e", "east")}) == 1
    rightwards = plan.middles["west"] < plan.middles["east"]
    assert all((post.heading > 0) == (("R" in post.signal) == rightwards) for post in plan.posts)


def test_positions_that_go_against_the_track_are_kept_and_it_stays_joined():
    given = {"west": (0, 0), "w": (0.5, 2), "p1": (-3, 1), "east": (2, 5)}
    plan = plan_of(LOOP, given)
    assert plan.middles.items() >= given.items()
    assert_continuous(LOOP, plan)


def test_the_example_of_positions():
    table = STATIONS["junction"]
    given = read_positions(EXAMPLES / "junction-positions.csv", table)
    plan = plan_of(table, given)
    assert plan.middles["XT"] == (0, 0)
    assert plan.middles.items() >= given.items()
    assert_tidy(plan)


@pytest.mark.parametrize("seed", range(20))
def test_spacing_finds_the_least_cost(seed):
    rng = random.Random(seed)
    pairs = rng.sample(list(combinations(range(4), 2)), 4)
    gaps = [Gap(a, b, rng.randint(0, 2), rng.randint(0, 5)) for a, b in pairs]
    tie = Tie(*rng.sample(range(4), 2), rng.randint(0, 5))

    def cost(xs):
        if any(xs[gap.after] - xs[gap.before] < gap.least for gap in gaps):
            return float("inf")
        apart = tie.weight * abs(xs[tie.one] - xs[tie.other])
        return apart + sum(gap.weight * (xs[gap.after] - xs[gap.before]) for gap in gaps)

    assert cost(spaced(4, gaps, [tie], {})) == min(map(cost, product(range(7), repeat=4)))


def test_positions_are_read_from_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Positions")
    for row in (["Y", "Name", "X", "remark"], [1.5, "ｐ１", -2], [None, None, None, "later"]):
        sheet.append(row)
    book.save(tmp_path / "at.xlsx")
    assert read_positions(tmp_path / "at.xlsx", LOOP) == {"p1": (-2, 1.5)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,x,y\nwets,0,0", "2:1: error: cell A2 (name): the table has no circuit 'wets'"),
        ("name,x,y\n,0,0", "cell A2 (name): the name is missing"),
        ("name,x,y\np1,0,0\np1,1,1", "cell A3 (name): 'p1' already has a position, in row 2"),
        ("name,x,y\np1,0,0\np2,0,0", "cell A3 (name): 'p2' has the same position as 'p1'"),
        ("name,x,y\np1,nan,0", "cell B2 (x): 'nan' is not a number"),
        ("name,x,y\np1,0,", "cell C2 (y): the number is missing"),
        ("name,x,y\np1,0,1e400", "cell C2 (y): '1e400' is further than 100,000 from 0"),
        ("name,x\np1,0", "row 1: there is no column 'y'"),
        ("name,x,y,x\np1,0,0,0", "row 1: there is more than one column 'x'"),
        ("", "this table is empty"),
    ],
)
def test_a_fault_in_the_positions_is_located(tmp_path, text, expected):
    (tmp_path / "at.csv").write_text(text)
    with pytest.raises(InputError) as caught:
        read_positions(tmp_path / "at.csv", LOOP)
    assert expected in str(caught.value)


@pytest.mark.slow
def test_the_corpus(corpus):
    files = sorted(x for x in (corpus / "stations").glob("*/*") if x.suffix in (".csv", ".yml"))
    assert files
    for file in files:
        table = read_table(file)
        plan = plan_of(table)
        assert_complete(table, plan)
        assert_continuous(table, plan)
        assert_tidy(plan)
