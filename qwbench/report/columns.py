"""The columns of the results table: their order and their types."""

from collections.abc import Mapping, Sequence

import pandas as pd

TEXT, WHOLE, REAL, FLAG = "str", "Int64", "float64", "boolean"


def _typed(dtype: str, names: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), dtype)


COLUMNS = {
    **_typed(TEXT, "case_id walk model graph"),
    "vertices": WHOLE,
    "coin": TEXT,
    "steps": WHOLE,
    **_typed(TEXT, "construction strategy device compiler"),
    **_typed(WHOLE, "seed shots"),
    **_typed(TEXT, "chosen status message"),
    "verified": FLAG,
    **_typed(WHOLE, "qubits ancillas cx_count logical_depth active_qubits two_qubit_count two_qubit_depth depth"),
    **_typed(REAL, "duration_s estimated_success compile_s"),
    **_typed(REAL, "fidelity_raw fidelity_raw_low fidelity_raw_high"),
    **_typed(REAL, "fidelity_mitigated fidelity_mitigated_low fidelity_mitigated_high"),
    **_typed(REAL, "fidelity_exact fidelity_uniform fidelity_normalized"),
    "informative": FLAG,
    **_typed(REAL, "fidelity_mirror tvd_raw tvd_mitigated leakage"),
    # Readers may rely on the places of the columns above, so new ones go here.
    **_typed(REAL, "fidelity_mirror_low fidelity_mirror_high fidelity_predicted fidelity_floor fidelity_mirror_floor"),
    **_typed(TEXT, "noise walk_id job_id versions"),
}


def typed_table(cells: Mapping[str, Sequence[object]]) -> pd.DataFrame:
    """A table of the given columns, in their order and with their types. Missing text is empty, not NaN."""
    return pd.DataFrame({name: _series(cells[name], dtype) for name, dtype in COLUMNS.items() if name in cells})


def _series(values: Sequence[object], dtype: str) -> pd.Series:
    return pd.Series([value or "" for value in values] if dtype == TEXT else values, dtype=dtype)


def versions_cell(versions: Mapping[str, str]) -> str:
    return " ".join(f"{library}={version}" for library, version in sorted(versions.items()))


def versions_in(table: pd.DataFrame) -> dict[str, str]:
    """The version of each library. Where rows differ, it lists them all."""
    found: dict[str, set[str]] = {}
    for cell in table["versions"].unique() if "versions" in table else ():
        for entry in cell.split():
            library, _, version = entry.partition("=")
            found.setdefault(library, set()).add(version)
    return {library: ", ".join(sorted(versions)) for library, versions in sorted(found.items())}


def changed_versions(base: pd.DataFrame, new: pd.DataFrame) -> dict[str, tuple[str, str]] | None:
    """Each library whose version differs, with both versions. None where a table names no versions."""
    before, after = versions_in(base), versions_in(new)
    if not before or not after:
        return None
    pairs = {library: (before.get(library, "absent"), after.get(library, "absent")) for library in before | after}
    return {library: pair for library, pair in pairs.items() if pair[0] != pair[1]}
