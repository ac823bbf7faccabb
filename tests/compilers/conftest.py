import pytest

from qwbench.circuits import CONSTRUCTIONS, Construction


@pytest.fixture
def construction(monkeypatch):
    """Registers a construction without multi-controlled gates as "mine", for one test."""

    def register(build, **keys):
        entry = Construction("A test's own", lambda walk: True, build, uses_strategy=lambda walk: False, **keys)
        monkeypatch.setitem(CONSTRUCTIONS._entries, "mine", entry)

    return register
