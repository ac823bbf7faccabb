"""The whole `qwbench run` process against the plain script on the same 24 circuits, and `qwbench --help`."""

import compileall
import json
import statistics
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
from qiskit import qpy

import qwbench
from benchmarks.processes import python, run_suite

GRAPHS = ["cycle:8", "cycle:16", "cycle:32"]
STEPS = [1, 2, 3, 4]
CONSTRUCTIONS = ["textbook", "fourier"]
SHOTS = 4096
REPEATS = 5
SUITE = f"""
devices = "fake_fez"
constructions = {CONSTRUCTIONS}
strategies = "qiskit:default"
shots = {SHOTS}

[[walks]]
graph = {GRAPHS}
steps = {STEPS}
"""


def plain(folder: Path) -> tuple[float, float]:
    """Its seconds and its mean mitigated fidelity. Building and scoring the circuits are not counted against it."""
    cases = list(product(map(qwbench.define_walk, GRAPHS), STEPS, CONSTRUCTIONS))
    with (folder / "circuits.qpy").open("wb") as file:
        qpy.dump([qwbench.build_circuit(*case, strategy="qiskit:default") for case in cases], file)
    usage = python("-m", "benchmarks.plain_script", folder / "circuits.qpy", folder / "plain.json", SHOTS)
    fidelities = []
    for (walk, steps, _), seen in zip(cases, json.loads((folder / "plain.json").read_text())["mitigated"], strict=True):
        ideal = qwbench.exact_distribution(walk, steps)
        fidelities.append(sum(np.sqrt(ideal[int(bits, 2)] * share) for bits, share in seen.items()) ** 2)
    return usage.seconds, statistics.fmean(fidelities)


def ours(folder: Path) -> tuple[float, float]:
    seconds = statistics.median(run_suite(SUITE, folder / f"run{repeat}").seconds for repeat in range(REPEATS))
    table = qwbench.load_results(folder / "run0")
    if len(table) != 24 or not (table.status.eq("ok").all() and table.verified.all()):
        raise SystemExit("qwbench did not finish and verify all 24 cases")
    return seconds, table.fidelity_mitigated.mean()


def main() -> None:
    # An install does this, and the peer's libraries have it. A checkout may not.
    compileall.compile_dir(Path(qwbench.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        our_seconds, our_fidelity = ours(Path(scratch))
        plain_seconds, plain_fidelity = plain(Path(scratch))
    help_seconds, import_seconds = (
        statistics.median(python(*arguments).seconds for _ in range(REPEATS))
        for arguments in (("-m", "qwbench", "--help"), ("-c", "import qiskit_ibm_runtime"))
    )
    print("| Process | Seconds | Peer | Seconds | Times faster |\n|---|---|---|---|---|")
    for name, seconds, peer, peer_seconds in (
        ("`qwbench run`, 24 circuits", our_seconds, "the plain script", plain_seconds),
        ("`qwbench --help`", help_seconds, "`import qiskit_ibm_runtime`", import_seconds),
    ):
        print(f"| {name} | {seconds:.2f} | {peer} | {peer_seconds:.2f} | {peer_seconds / seconds:.1f} |")
    print(f"\nMean mitigated fidelity: {our_fidelity:.3f} with qwbench, {plain_fidelity:.3f} with the plain script.")


if __name__ == "__main__":
    main()
