"""Slips that show only against other rows, and sound tables that must not be taken for them."""

import json

import pytest

from specc._railway.station import load_station
from specc._railway.verification import verify

COLUMNS = "kind,name,from,to,points,conflicts,tracks,route_locking,approach_locking\n"
JAPANESE = "名称,,,,番号,,鎖錠,信号制御又はてっ査鎖錠,進路鎖錠,接近鎖錠又は保留鎖錠\n"

ENDING_ON_POINTS = f"""{COLUMNS}\
route,1RA,XT,AT,9,2L,9T AT,(9T),XT
route,1RB,XT,BT,(9),3L,9T BT,(9T),XT
route,2L,AT,9T,9,1RA,9T,(9T),AT
route,3L,BT,9T,(9),1RB,9T,(9T),BT
points,9,,,,,9T,,
"""
MERGING_ON_POINTS = f"""{COLUMNS}\
route,2L,AT,9T,9,3L,9T,(9T),AT
route,3L,BT,9T,(9),2L,9T,(9T),BT
points,9,,,,,9T,,
"""
PARTING_IN_ORIGIN = f"""{COLUMNS}\
route,1RA,9T,AT,9,,AT,,9T
route,1RB,9T,BT,(9),,BT,,9T
points,9,,,,,9T,,
"""
CROSSOVER = f"""{COLUMNS}\
route,a,XT,AT,9,,9aT AT,(9aT),XT
route,b,XT,BT,(9),,9aT 9bT BT,(9aT)(9bT),XT
points,9,,,,,9aT 9bT,,
"""
CROSSOVER_TO_A_SIDING = f"""{COLUMNS}\
route,a,XT,AT,9,,9aT AT,(9aT),XT
points,9,,,,,9aT 9bT,,
"""
BLOCKS = f"""{COLUMNS}\
route,a,XT,BT,,c,AT BT,(AT),XT
route,b,BT,CT,,d,CT,,BT
route,c,BT,XT,,a,AT XT,(AT),BT
route,d,DT,CT,,b,CT,,DT
"""
LOOP = f"""{JAPANESE}\
場内信号機,西方,-,1番線,1R,A,21 2L,21T AT,(21T),WT
同上,同上,-,2番線,,B,(21),21T BT,(21T),
同上,東方,-,1番線,2L,,1RA 3R,ET AT,(ET),FT
出発信号機,2番線,-,北方,4R,,,NT,,BT
同上,1番線,-,東方,3R,,2L,ET,,AT
転てつ器,,,,21,,,21T,,
"""
TERMINUS = f"""{JAPANESE}\
場内信号機,西方,-,1番線,1R,A,21,21T AT,(21T),WT
同上,同上,-,2番線,,B,(21),21T BT,(21T),
転てつ器,,,,21,,,21T,,
"""


def entry(name, source, destination, path, position, conflicts):
    fields = {"id": name, "source": source, "destination": destination, "path": path.split()}
    fields |= {"points": [{"id": "p", "position": position}], "conflicts": conflicts.split()}
    return f"  - {json.dumps(fields)}\n"


# No route reaches `home`, and those that leave have only two segments.
DEAD_END = (
    "interlocking-table:\n"
    + entry("in1", "home", "start1", "throat one", "normal", "out1")
    + entry("in2", "home", "start2", "throat two", "reverse", "out2")
    + entry("out1", "start1", "block", "throat line", "normal", "in1")
    + entry("out2", "start2", "block", "throat line", "reverse", "in2")
)

# A sound table, the text to replace in it, and the rule and the verdict that follow.
SLIPS = {
    "points wrong in the berth": (
        ENDING_ON_POINTS,
        ("9T,9,1RA", "9T,(9),1RA 1RB"),
        ("wrong-position", "unsafe"),
    ),
    "two legs with one lie": (
        MERGING_ON_POINTS,
        ("(9),", "9,"),
        ("track-mismatch", "unknown"),
    ),
    "points in the origin": (PARTING_IN_ORIGIN, ("AT,9,", "AT,,"), ("track-mismatch", "unknown")),
    "an end of a crossover": (CROSSOVER, (",9aT 9bT,,", ",9aT,,"), ("missing-detection", "unsafe")),
    "a misspelt end": (CROSSOVER_TO_A_SIDING, ("9bT", "8bT"), ("unknown-name", "unknown")),
    "a third neighbour": (
        BLOCKS,
        ("d,DT,CT,,b,CT,,DT", "d,BT,DT,,,DT,,BT"),
        ("track-mismatch", "unknown"),
    ),
    "another platform's approach": (LOOP, ("NT,,BT", "NT,,AT"), ("missing-approach-locking", None)),
    "a misspelt approach": (LOOP, ("NT,,BT", "NT,,B8T"), ("missing-approach-locking", None)),
    "one row's approach": (
        TERMINUS.replace("(21),21T BT,(21T),", "(21) 22,21T 22T BT,(21T)(22T),WT")
        + "場内信号機,西方,-,3番線,1R,C,(21) (22),21T 22T CT,(21T)(22T),WT\n"
        + "転てつ器,,,,22,,,22T,,\n",
        ("CT,(21T)(22T),WT", "CT,(21T)(22T),VT"),
        ("missing-approach-locking", "unsafe"),
    ),
    "another line's approach": (LOOP, ("(ET),FT", "(ET),WT"), ("track-mismatch", "unknown")),
    "a platform in no cell": (TERMINUS, ("21T AT", "21T"), ("missing-detection", "unsafe")),
    "a last segment": (
        DEAD_END,
        (
            '"throat", "line"], "points": [{"id": "p", "position": "reverse',
            '"throat"], "points": [{"id": "p", "position": "reverse',
        ),
        ("track-mismatch", "unknown"),
    ),
}


def verdict_on(folder, text):
    file = folder / ("table.yml" if text.startswith("interlocking") else "table.csv")
    file.write_text(text, encoding="utf-8")
    return verify(load_station(file))


@pytest.mark.parametrize("slip", SLIPS)
def test_a_sound_table_is_safe_until_the_slip_is_made(tmp_path, slip):
    table, (right, wrong), (rule, status) = SLIPS[slip]
    sound = verdict_on(tmp_path, table)
    assert sound.status == "safe", sound.findings
    verdict = verdict_on(tmp_path, table.replace(right, wrong))
    assert rule in {each.rule for each in verdict.findings if each.severity == "error"}
    assert verdict.status in ([status] if status else ["unsafe", "unknown"])


def test_a_dead_end_takes_its_segment_from_the_routes_that_leave(tmp_path):
    (tmp_path / "table.yml").write_text(DEAD_END)
    assert load_station(tmp_path / "table.yml").table.routes["in1"].origin == "line"
