"""`specc relay minimise` on generated stations and random circuits, as a whole process."""

import tempfile
from pathlib import Path
from random import Random

from bench.generated_yard import write_yard, yard_rows
from bench.measuring import heading, row, timed_specc


def random_expression(random, relays, contacts):
    if contacts == 1:
        return random.choice(("", "", "not ")) + random.choice(relays)
    left = random.randint(1, contacts - 1)
    sides = (random_expression(random, relays, count) for count in (left, contacts - left))
    return f"({random.choice((' and ', ' or ')).join(sides)})"


def random_circuits(count, least, most):
    random = Random(1)
    lines = ["exclusive A B", "exclusive C D E", "ALL = A or B or C or D or E"]
    for index in range(count - 1):
        contacts = random.randint(least, most)
        relays = random.sample("ABCDEFGHIJKLMNOP", random.randint(4, min(16, contacts)))
        lines.append(f"X{index} = {random_expression(random, relays, contacts)}")
    return "\n".join(lines)


def circuits():
    heading("input", "circuits", "contacts", "after", "proved minimum", "seconds")
    with tempfile.TemporaryDirectory() as folder:
        table, file = Path(folder, "yard.csv"), Path(folder, "circuits.relay")
        for routes, sidings in [(100, 10), (100, 25)]:
            write_yard(table, yard_rows(routes, sidings))
            timed_specc("relay", "generate", table, "-o", file)
            _measure(f"a yard of {routes} routes, {sidings} sidings in a fan", file)
        for count, least, most in [(300, 8, 25), (20, 60, 100)]:
            file.write_text(random_circuits(count, least, most), encoding="utf-8")
            _measure(f"random, {least} to {most} contacts", file)


def _measure(title, file):
    found, seconds = timed_specc("relay", "minimise", file)
    proved = sum(each["minimal"] for each in found["circuits"])
    row(title, len(found["circuits"]), found["before"], found["after"], proved, seconds)
