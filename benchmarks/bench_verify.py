"""The time of `borelforest verify` on two cores, with numba's and matplotlib's caches empty and then full."""

import json
import os
import resource
import sys
import tempfile
from pathlib import Path

import numpy as np
from _measure import process_cost, seconds, show


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    generator = np.random.default_rng(0)
    billion_normals = 1000 * seconds(lambda: generator.standard_normal(10**6))
    verify = [sys.executable, "-m", "borelforest", "verify", "--jobs"]

    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(NUMBA_CACHE_DIR=f"{folder}/numba", MPLCONFIGDIR=f"{folder}/matplotlib")
        cold, megabytes = process_cost([*verify, 2], folder)
        cold_processor = processor_seconds()
        show("verify, first compilation included: seconds", cold, at_most=60)
        show("  in times of a billion of NumPy's bulk normal draws", cold / billion_normals)
        show("  processor seconds", cold_processor)
        show("  peak megabytes of the largest process", megabytes)

        warm, _ = process_cost([*verify, 2], folder)
        show("verify again, compiled: seconds", warm)
        show("  processor seconds", processor_seconds() - cold_processor)
        claims = json.loads(Path(folder, "report", "report.json").read_text())["claims"]
        show("  claims", len(claims))
        show("  megabytes of index.html", Path(folder, "report", "index.html").stat().st_size / 1e6)


if __name__ == "__main__":
    main()
