import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector

import qwbench

SCRIPT = """
import qwbench
from qiskit.synthesis import synth_mcx_n_clean_m15

qwbench.register_strategy("mine", lambda controls: synth_mcx_n_clean_m15(controls))
walks = {"graph": "cycle:8", "steps": 1, "constructions": "textbook", "strategies": "mine"}
table = qwbench.run_suite({"name": "../a b", "devices": "fake_vigo", "walks": walks})
print(*table.strategy, *table.status)
"""


def test_every_name_can_be_imported():
    assert all(callable(getattr(qwbench, name)) for name in qwbench.__all__)
    assert not hasattr(qwbench, "absent")


def test_exact_walks_load_no_qiskit():
    code = (
        "import sys, qwbench as q; q.exact_distribution(q.define_walk('cycle:8'), 3); sys.exit('qiskit' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_exact_distribution_is_an_array_over_the_vertices():
    assert qwbench.exact_distribution(qwbench.define_walk("cycle:5"), 4) == pytest.approx(
        [0.125, 0.0625, 0.625, 0.125, 0.0625]
    )


@pytest.mark.parametrize(
    "keys", [{"graph": "cycle:8"}, {"graph": nx.DiGraph([(0, 1), (0, 2), (1, 3)]), "model": "pagerank"}]
)
def test_the_default_circuit_gives_the_exact_distribution(keys):
    walk = qwbench.define_walk(**keys)
    circuit = qwbench.build_circuit(walk, 3)
    read = {circuit.find_bit(gate.clbits[0]).index: gate.qubits[0] for gate in circuit.data if gate.name == "measure"}
    qubits = [circuit.find_bit(read[bit]).index for bit in sorted(read)]
    state = Statevector(circuit.remove_final_measurements(inplace=False))
    np.testing.assert_allclose(state.probabilities(qubits), qwbench.exact_distribution(walk, 3), atol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "part"),
    [
        ((-1,), "negative"),
        ((1, "multiplexed"), "fit"),
        ((1, "furier"), "fourier"),
        ((1, "fourier", "none"), "strategy"),
    ],
)
def test_a_circuit_that_cannot_be_built_is_bad_input(arguments, part):
    with pytest.raises(qwbench.InputError, match=part):
        qwbench.build_circuit(qwbench.define_walk("cycle:8"), *arguments)


def test_a_suite_takes_networkx_graphs_and_any_backend(tmp_path):
    backend = GenericBackendV2(6, coupling_map=[[i, i + 1] for i in range(5)], seed=1)
    walks = {"graph": nx.star_graph(3), "steps": range(1, 3), "strategies": "no-ancilla"}
    table = qwbench.run_suite({"walks": walks}, tmp_path, devices=[backend], workers=0)
    assert list(zip(table.steps, table.device, table.verified, strict=True)) == [
        (1, backend.name, True),
        (2, backend.name, True),
    ]
    assert table.equals(qwbench.load_results(tmp_path))
    assert qwbench.compare_runs(tmp_path, tmp_path / "results.csv").passed


def test_a_script_with_no_main_guard_runs_its_own_strategy_on_workers(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "mine ok\n", done.stderr
    assert (tmp_path / "reports" / "a-b" / "report.html").is_file()
