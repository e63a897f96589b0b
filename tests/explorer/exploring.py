"""Exploring the text of a machine through the command line, and replaying what that reports."""

from commandline import script, specc, written


def explore(folder, model, *options):
    path = written(folder, model) if isinstance(model, str) else model
    return specc("explore", path, "--json", *options)


def counts(ran):
    return ran.json["states"], ran.json["transitions"]


def traces(ran):
    return {(each["kind"], each["name"]): each["trace"] for each in ran.json["violations"]}


def statuses(ran):
    return {each["name"]: each["status"] for each in ran.json["properties"]}


def answer(ran, name):
    return next(each for each in ran.json["properties"] if each["name"] == name)


def replayed(folder, model, reported):
    return script(folder, model, "\n".join([reported["start"], *reported["trace"]]), "--json")
