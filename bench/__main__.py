"""Measures the figures in docs/performance.md. Arguments name the parts to run."""

import sys

from bench import (
    animating,
    clustering,
    cross_checking,
    driving,
    exploring,
    minimising,
    proving,
    scaling,
    stations,
    validating,
)

PARTS = {
    "examples": proving.examples,
    "specs": proving.reference_models,
    "scale": scaling.tenfold,
    "rerun": scaling.reruns,
    "cluster": clustering.many_obligations,
    "step": animating.interlocking_step,
    "drive": driving.half_an_hour,
    "validate": validating.generated_lines,
    "explore": exploring.trains,
    "properties": exploring.reference_models,
    "station": stations.generated_yards,
    "relays": stations.relay_machine,
    "minimise": minimising.circuits,
    "corpus": proving.corpus,
    "cross-check": cross_checking.everything,
}

for name in sys.argv[1:] or PARTS:
    if name not in PARTS:
        sys.exit(f"there is no part {name}; the parts are {', '.join(PARTS)}")
    print(f"\n## {name}\n", flush=True)
    PARTS[name]()
