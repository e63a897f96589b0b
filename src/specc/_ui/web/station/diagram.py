"""What the page needs to draw a station, and to show a verdict on it."""

from collections import defaultdict
from dataclasses import asdict

from specc._animator import checks
from specc._animator.steps import Step
from specc._railway.generic import name_of
from specc._railway.station import Station
from specc._railway.verification import Verdict
from specc._ui.web.requests import Json


def plan_json(station: Station) -> Json:
    """Maps go as pairs, since JavaScript gives some keys of an object a meaning of its own."""
    plan, table = station.plan, station.table
    numbers = defaultdict(list)
    for index, rail in enumerate(plan.rails):
        numbers[rail.circuit].append(index)
    return {
        "rails": [
            {"circuit": rail.circuit, "spots": rail.spots, "leg": list(rail.leg.items())}
            for rail in plan.rails
        ],
        "joints": plan.joints,
        "middles": list(plan.middles.items()),
        "plates": list(plan.plates.items()),
        "posts": list(map(asdict, plan.posts)),
        "labels": list(table.labels.items()),
        "routes": [
            {
                "name": route.name,
                "kind": route.kind,
                "signal": route.signal,
                "origin": route.origin,
                "path": route.path,
                "rails": [
                    index
                    for circuit in route.path
                    for index in numbers[circuit]
                    if plan.rails[index].carries(route.way, station.track.over[route.name])
                ],
                "seconds": route.seconds,
            }
            for route in table.routes.values()
        ],
    }


def accident_sites(station: Station, step: Step) -> list[str]:
    """The circuits in which this step broke a transition rule."""
    sites: list[str] = []
    for problem in step.problems:
        if problem.kind == "transition" and problem.explanation:
            culprits = problem.explanation.bindings
            if "c" in culprits:
                sites.append(name_of(culprits["c"]))
            elif "p" in culprits:
                machine = station.specification.machine
                body = checks.named(machine, step.state)["trains"].get(culprits.get("t"), ())
                under = set(map(name_of, body))
                sites += (c for c in station.track.sites[name_of(culprits["p"])] if c in under)
    return sites


def verdict_json(station: Station, verdict: Verdict) -> Json:
    return {
        "status": verdict.status,
        "accident": verdict.accident,
        "reasons": verdict.reasons,
        "assumptions": verdict.assumptions,
        "findings": list(map(asdict, verdict.findings)),
        "not_modelled": [
            f"row {each.row}: {each.text} ({each.reason})" for each in station.table.not_modelled
        ],
    }
