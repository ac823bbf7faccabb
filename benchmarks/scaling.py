"""How a run's time follows the number of workers and of cases: `python -m benchmarks.scaling [workers|cases]`."""

import sys
import tempfile
from pathlib import Path

import qwbench
from benchmarks.processes import run_suite

# Each seed compiles and samples anew, so more seeds are more work and no repeat.
GROWING = """
devices = ["fake_fez", "fake_sherbrooke"]
constructions = ["complement", "fourier"]
strategies = ["n-ancilla", "one-ancilla", "no-ancilla", "toffoli-chain"]
seeds = "1..{seeds}"

[[walks]]
graph = ["cycle:8", "cycle:16"]
steps = "1..5"
"""
MIXED = """
devices = ["fake_fez", "fake_torino", "fake_sherbrooke"]
seeds = "1..4"

[[walks]]
graph = ["cycle:8", "cycle:16", "line:8", "torus:4x4", "hypercube:4", "grid:2x3"]
steps = "1..4"
"""


def workers(folder: Path) -> None:
    one, two = (run_suite(MIXED, folder / f"workers{count}", "--workers", count) for count in (1, 2))
    tables = [qwbench.load_results(folder / f"workers{count}").drop(columns="compile_s") for count in (1, 2)]
    if not tables[0].equals(tables[1]):
        raise SystemExit("one worker and two gave different results")
    print("| Cases | One worker, s | Two workers, s | Times faster |\n|---|---|---|---|")
    print(f"| {len(tables[0]):,} | {one.seconds:.0f} | {two.seconds:.0f} | {one.seconds / two.seconds:.2f} |\n")


def cases(folder: Path) -> None:
    usages = {seeds: run_suite(GROWING.format(seeds=seeds), folder / f"seeds{seeds}") for seeds in (5, 50)}
    print("| Cases | Seconds | Times the first | Driver, MB | report.html, MB |\n|---|---|---|---|---|")
    for seeds, usage in usages.items():
        run = folder / f"seeds{seeds}"
        count, size = qwbench.load_results(run).status.eq("ok").sum(), (run / "report.html").stat().st_size
        ratio = usage.seconds / usages[5].seconds
        print(f"| {count:,} | {usage.seconds:.0f} | {ratio:.1f} | {usage.megabytes:.0f} | {size / 1e6:.1f} |")


if __name__ == "__main__":
    for part in (workers, cases):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch))
