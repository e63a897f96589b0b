"""`specc prove --cross-check` from a cold cache, on the reference models and the corpus."""

from bench.measuring import heading, row, timed_specc
from bench.proving import corpus_models, reference_folders

OPTIONS = ("--cross-check", "--no-cache", "--no-reach")
OUTCOMES = ("confirmed", "not confirmed", "no query", "disagreement")


def table(folders, *options):
    heading("model", "proved by Z3", *OUTCOMES, "cvc5's seconds")
    rows, doubts = [], []
    for name, folder in folders.items():
        report, _ = timed_specc("prove", folder, *OPTIONS, *options)
        checks = [(x["id"], x["cross_check"]) for x in report["obligations"] if x["cross_check"]]
        counts = [report["cross_check"][each.replace(" ", "_")] for each in OUTCOMES]
        rows.append([len(checks), *counts, sum(float(check["seconds"]) for _, check in checks)])
        row(name, *rows[-1])
        doubts += (
            f"- {check['status']}: {id_} ({check['reason'] or check['query_file']})"
            for id_, check in checks
            if check["status"] in ("not confirmed", "disagreement")
        )
    row("all", *map(sum, zip(*rows, strict=True)))
    print("", *doubts, "", sep="\n")


def reference_models():
    table(reference_folders())


def corpus():
    if folders := corpus_models(lambda peer: peer["loads"] == "yes"):
        # Most of the default time would go to obligations that end unknown, and are not checked.
        table({folder.name: folder for folder in folders}, "--timeout", 3)


def everything():
    reference_models()
    corpus()
