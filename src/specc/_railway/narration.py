"""The steps of a station's machine, told in a signaller's words."""

from collections.abc import Sequence
from itertools import pairwise

from specc._animator import checks
from specc._animator.steps import Step
from specc._railway.generic import word_for
from specc._railway.station import Station
from specc._runtime.values import Value

_SENTENCES = {
    "set_route": "{r} is set",
    "cancel_route": "{r} is cancelled",
    "throw": "points {p} start to move",
    "settle": "points {p} come to rest",
    "time_out": "the approach locking of {r} runs out",
    "release": "{r} releases a section",
    "arrive": "{t} appears in {c}",
    "accept": "{t} sees {r} clear",
    "stop_short": "{t} stops at the signal",
    "advance": "{t} enters {front}",
    "draw_up": "{t} clears {rear}",
    "turn": "{t} changes ends",
    "depart": "{t} leaves",
}


def narrate(station: Station, steps: Sequence[Step]) -> list[str]:
    """A sentence for each step after the first."""
    return [_sentence(station, before, step) for before, step in pairwise(steps)]


def _sentence(station: Station, before: Step, step: Step) -> str:
    assert step.call
    machine = station.specification.machine
    old, new = (checks.named(machine, each.state) for each in (before, step))
    arguments = checks.parameters(step.call)
    words = {name: word_for(value) for name, value in arguments.items()}
    train = arguments.get("t")
    if train in old["trains"] and train in new["trains"]:
        words |= {
            "front": word_for(new["trains"][train][0]),
            "rear": word_for(old["trains"][train][-1]),
        }
    sentence = _SENTENCES[step.call.operation.name].format_map(words)
    if arguments.get("r") in old["locks"] and arguments["r"] not in new["locks"]:
        sentence += ", and is free"
    for problem in step.problems:
        if problem.kind == "transition" and problem.explanation:
            sentence += _accident(problem.name, problem.explanation.bindings, old)
    return sentence


def _accident(rule: str, culprits: dict[str, Value], old: dict[str, Value]) -> str:
    if rule == "no_collision":
        return f": it collides with {word_for(culprits['u'])}"
    points = culprits["p"]
    if rule == "still_under_train":
        return f", with {word_for(culprits['t'])} on points {word_for(points)}"
    condition = "are moving" if points in old["moving"] else "lie the wrong way"
    return f": it runs through points {word_for(points)}, which {condition}"
