import pandas as pd
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from qwbench.report.export.circuits import CIRCUIT_FORMATS
from qwbench.report.table import results_table
from tests.commands import qwbench
from tests.report.runs import TREE, Trial, small_circuit, write_run


def load_qpy(path):
    with path.open("rb") as file:
        return qpy.load(file)[0]


LOADERS = [
    ("qpy", load_qpy),
    ("qasm3", qasm3.load),
    ("qasm2", lambda path: qasm2.load(path, strict=True)),
    ("qasm2", QuantumCircuit.from_qasm_file),
]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    trials = [Trial(gates=1234), Trial(TREE, signal=0, mirror=0), Trial(steps=2, status="skipped")]
    return write_run(tmp_path_factory.mktemp("run"), trials)


def unitary(circuit):
    return Operator(circuit.remove_final_measurements(inplace=False))


def readout(circuit):
    measures = [gate for gate in circuit.data if gate.name == "measure"]
    return {circuit.find_bit(gate.clbits[0]).index: circuit.find_bit(gate.qubits[0]).index for gate in measures}


@pytest.mark.parametrize(("name", "load"), LOADERS)
def test_each_compiled_circuit_loads_back_with_its_versions(run, tmp_path, name, load):
    finished = qwbench("export", run.folder, "--format", name, "-o", tmp_path / "out")
    assert (finished.code, "Left out: 1 case" in finished.err) == (0, True)
    paths = list((tmp_path / "out").iterdir())
    assert {path.name for path in paths} == {f"{each.case.case_id}.{name.rstrip('23')}" for each in run.results[:2]}
    assert unitary(load(paths[0])).equiv(unitary(small_circuit()))
    assert readout(load(paths[0])) == {0: 1, 1: 0}
    assert b"qiskit=2.6.3" in paths[0].read_bytes()


@pytest.mark.parametrize(("name", "load"), LOADERS)
def test_every_gate_that_a_device_can_have_survives_the_export(tmp_path, name, load):
    circuit = QuantumCircuit(2)
    for gate in get_standard_gate_name_mapping().values():
        if gate.num_qubits in (1, 2) and gate.name not in ("measure", "reset", "delay"):
            angles = [0.3 + 0.4 * number for number in range(len(gate.params))]
            circuit.append(gate.base_class(*angles), range(gate.num_qubits))
    (tmp_path / "all").write_bytes(CIRCUIT_FORMATS[name].encode(circuit, {"case": "a\nx q[0]; é"}))
    assert Operator(load(tmp_path / "all")).equiv(Operator(circuit))


@pytest.mark.parametrize(("given", "written"), [("t.parquet", "t.parquet"), ("new/", "new/results.parquet")])
def test_parquet_loads_back_as_the_table(run, tmp_path, given, written):
    assert qwbench("export", run.folder, "--format", "parquet", "-o", f"{tmp_path}/{given}").code == 0
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / written), results_table(run))


def test_latex_has_a_row_for_each_case_and_no_fidelity_that_tells_nothing(run, tmp_path):
    assert qwbench("export", run.folder, "--format", "latex", "-o", tmp_path).code == 0
    text = (tmp_path / "results.tex").read_text()
    header, *rows = [line.removesuffix(r" \\").split(" & ") for line in text.splitlines() if line.endswith(r"\\")]
    cycle, tree, skipped = (dict(zip(header, row, strict=True)) for row in rows)
    assert len(text.partition(r"\begin{tabular}{")[2].partition("}")[0]) == len(header)
    assert (cycle["Device"], cycle["Two-qubit gates"]) == (r"fake\_vigo", "1,234")
    assert cycle["Raw fidelity"] == f"{run.results[0].scores.fidelity_raw:.3f}"
    assert (tree["Raw fidelity"], tree["Mitigated"], skipped["Depth"]) == ("flat", "flat", "--")


@pytest.mark.parametrize(
    ("name", "output", "said"),
    [("qasm4", "out", "Did you mean"), ("parquet", "results.sqlite", "record"), ("qpy", "results.sqlite", "cannot be")],
)
def test_a_bad_format_or_place_is_bad_input_and_harms_nothing(run, name, output, said):
    before = (run.folder / "results.sqlite").read_bytes()
    finished = qwbench("export", run.folder, "--format", name, "-o", run.folder / output)
    assert (finished.code, said in finished.err) == (2, True)
    assert (run.folder / "results.sqlite").read_bytes() == before


def test_a_run_with_no_circuit_says_so(tmp_path):
    write_run(tmp_path, [Trial(status="skipped")])
    finished = qwbench("export", tmp_path, "--format", "qpy", "-o", tmp_path / "out")
    assert (finished.code, "no compiled circuit" in finished.err) == (2, True)
