import pytest
from pydantic import ValidationError
from qiskit.transpiler import CouplingMap

from qwbench.devices import CustomDevice, Device, custom_device
from qwbench.errors import InputError, LimitError


def build(**table):
    return custom_device("mine", CustomDevice(**{"coupling_map": "line:3", **table}))


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("line:5", CouplingMap.from_line(5)),
        ("ring:6", CouplingMap.from_ring(6)),
        ("ring:2", CouplingMap.from_line(2)),
        ("grid:4x3", CouplingMap.from_grid(3, 4)),
        (" Grid: 4 X 3 ", CouplingMap.from_grid(3, 4)),
        ("heavy-hex:3", CouplingMap.from_heavy_hex(3)),
        ("heavy_hex:5", CouplingMap.from_heavy_hex(5)),
        ("full:4", CouplingMap.from_full(4)),
        ([[0, 1], [2, 1]], CouplingMap.from_line(3)),
    ],
)
def test_coupling_maps_are_those_of_qiskit(written, expected):
    device = build(coupling_map=written)
    assert device.qubits == expected.size()
    assert set(device.couplers) == set(expected.get_edges())
    assert Device.from_json(device.to_json()) == device


def test_one_way_couplers_run_as_they_are_listed():
    assert set(build(coupling_map=[[0, 1], [2, 1]], one_way=True).couplers) == {(0, 1), (2, 1)}


def test_errors_and_times_reach_the_target():
    target = build(
        one_qubit_error=1e-4,
        two_qubit_error=[0.01, 0.02],
        readout_error=[0.03, 0.04, 0.05],
        one_qubit_duration="20 ns",
        two_qubit_duration=3e-7,
        readout_duration="1.5us",
        t1=["0.1 ms", "90 \N{MICRO SIGN}s", "2 s"],
        t2="80\N{GREEK SMALL LETTER MU}s",
    ).target
    assert (target["sx"][1,].error, target["sx"][1,].duration) == (1e-4, 2e-8)
    assert (target["rz"][1,].error, target["rz"][1,].duration) == (0, 0)
    assert (target["cx"][2, 1].error, target["cx"][0, 1].error, target["cx"][1, 2].duration) == (0.02, 0.01, 3e-7)
    assert (target["measure"][2,].error, target["measure"][2,].duration) == (0.05, 1.5e-6)
    assert [qubit.t1 for qubit in target.qubit_properties] == pytest.approx([1e-4, 9e-5, 2])
    assert target.qubit_properties[0].t2 == 8e-5


def test_gates_may_be_spelled_as_papers_spell_them():
    assert build(basis_gates=["Rx", "Ry", "iSWAP", "measure"]) == build(basis_gates=["iswap", "ry", "rx"])
    assert build(basis_gates=["U", "CNOT"]) == build(basis_gates=["u", "cx"])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"coupling_map": [[0, 1], [2, 3]]}, "disconnected.*qubit 2"),
        ({"coupling_map": [[1, 2], [2, 3]]}, "disconnected.*from 0"),
        ({"coupling_map": [[0, 0]]}, "two different qubits"),
        ({"coupling_map": [[0, -1]]}, "numbered from 0"),
        ({"coupling_map": [[0, 1, 2]]}, "no pair of qubits"),
        ({"coupling_map": [0, 1]}, "no pair of qubits"),
        ({"coupling_map": [[0, 1.5]]}, "no pair of qubits"),
        ({"coupling_map": []}, "at least two"),
        ({"coupling_map": "line:1"}, "at least two"),
        ({"coupling_map": "grid:0x3"}, "at least two"),
        ({"coupling_map": "line"}, '"line:5"'),
        ({"coupling_map": "line:-3"}, '"line:5"'),
        ({"coupling_map": "grid:4"}, '"grid:3x4"'),
        ({"coupling_map": "rign:4"}, 'Did you mean "ring"'),
        ({"coupling_map": "heavy-hex:4"}, "odd code distance"),
        ({"basis_gates": ["rx", "ry"]}, "no entangling gate"),
        ({"basis_gates": ["rx", "ry", "swap"]}, "no entangling gate"),
        ({"basis_gates": []}, "no entangling gate"),
        ({"basis_gates": ["rz", "cx"]}, "not every circuit"),
        ({"basis_gates": ["h", "t", "cx"]}, "not every circuit"),
        ({"basis_gates": ["u", "ccx"]}, "acts on 3 qubits"),
        ({"basis_gates": ["u", "iswpa"]}, 'Did you mean "iswap"'),
        ({"two_qubit_error": 1.5}, "from 0 to 1"),
        ({"readout_error": -0.1}, "from 0 to 1"),
        ({"readout_error": "1%"}, "0.01 for 1%"),
        ({"one_qubit_error": float("nan")}, "from 0 to 1"),
        ({"one_qubit_error": True}, "from 0 to 1"),
        ({"two_qubit_error": [0.1, 0.1, 0.1]}, "3 values are given for 2 couplers"),
        ({"readout_error": []}, "0 values are given for 3 qubits"),
        ({"two_qubit_duration": -1e-9}, "no time"),
        ({"two_qubit_duration": "-5 ns"}, "no time"),
        ({"two_qubit_duration": "5 parsecs"}, "no time"),
        ({"two_qubit_duration": float("inf")}, "no time"),
        ({"two_qubit_duration": 300}, '"300 ns"'),
        ({"t1": 0}, "cannot be 0"),
        ({"t1": "10 us", "t2": "21 us", "two_qubit_duration": 1e-7}, "twice its T1"),
        ({"t1": "10 us"}, "no gate has a duration"),
        ({"colour": "red"}, "colour"),
    ],
)
def test_an_impossible_device_is_refused_with_its_cause(table, message):
    with pytest.raises((InputError, ValidationError), match=message):
        build(**table)


@pytest.mark.parametrize("written", ["line:1000000000", "full:5000", "heavy-hex:99999", [[0, 10**12]]])
def test_a_huge_map_is_refused_before_it_is_built(written):
    with pytest.raises(LimitError, match="limits are"):
        build(coupling_map=written)
