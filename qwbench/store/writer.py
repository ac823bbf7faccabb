"""Writing a run folder. One process at a time does, and each result is on disk before the next is taken."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import astuple, replace
from pathlib import Path

from filelock import FileLock, Timeout

from qwbench.devices import Device
from qwbench.errors import InputError
from qwbench.execution.observation import Observation
from qwbench.store import codec
from qwbench.store.database import FILE_NAME, connect, explained
from qwbench.store.reader import Reader
from qwbench.store.records import Launch, Result, now
from qwbench.suite.case import Case, WalkSummary

_LOCK_NAME = ".lock"


class Store(Reader):
    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """All of the writes inside reach the disk, or none. Inside another transaction it joins that one."""
        if self.connection.in_transaction:
            yield self.connection
            return
        with explained(self.folder), self.connection:
            self.connection.execute("BEGIN IMMEDIATE")
            yield self.connection

    def begin(self, launch: Launch, walks: list[WalkSummary], cases: dict[int, Case]) -> None:
        """Enter a suite's cases, by their position in it. Cases that an earlier suite never started are forgotten."""
        with self.transaction() as connection:
            connection.execute("INSERT OR IGNORE INTO launches VALUES (?, ?, ?, ?)", astuple(launch))
            connection.executemany(
                "INSERT OR REPLACE INTO walks VALUES (?, ?)", [(walk.walk_id, codec.to_json(walk)) for walk in walks]
            )
            connection.execute("DELETE FROM cases WHERE case_id NOT IN (SELECT case_id FROM results)")
            connection.executemany(
                "INSERT INTO cases VALUES (?, ?, ?, ?) "
                "ON CONFLICT DO UPDATE SET suite = excluded.suite, position = excluded.position",
                [(case.case_id, launch.name, position, codec.to_json(case)) for position, case in cases.items()],
            )

    def update_case(self, case: Case) -> None:
        """Record the settings that are no part of the id: the engine and the mirror."""
        with self.transaction() as connection:
            connection.execute("UPDATE cases SET asked = ? WHERE case_id = ?", (codec.to_json(case), case.case_id))

    def save_snapshot(self, device: Device) -> None:
        with self.transaction() as connection:
            connection.execute("INSERT OR IGNORE INTO snapshots VALUES (?, ?)", (device.fingerprint, device.to_json()))

    def save(self, result: Result, *, circuit: bytes | None = None, observation: Observation | None = None) -> None:
        """Store a result, with its circuit from `codec.encode_circuit`.

        A result with a footprint and no new circuit keeps the stored one. Counts that it replaces are set aside in
        the table `superseded`, never deleted.
        """
        case = result.case
        with self.transaction() as connection:
            if circuit is None and result.footprint:
                circuit = self._blob("SELECT circuit FROM results WHERE case_id = ?", case.case_id)
            connection.execute(
                "INSERT INTO superseded SELECT * FROM results WHERE case_id = ? AND observation IS NOT NULL",
                (case.case_id,),
            )
            self.update_case(case)
            connection.execute(
                "INSERT OR REPLACE INTO results VALUES (?, ?, ?, ?, ?, ?)",
                (
                    case.case_id,
                    result.status,
                    codec.encode_details(replace(result, finished_at=now())),
                    result.analysis and codec.pack(result.analysis),
                    observation and codec.pack(observation),
                    circuit,
                ),
            )
            key = (case.walk_id, case.steps)
            if result.ideal and not self.rows("SELECT 1 FROM ideals WHERE walk_id = ? AND steps = ?", key):
                connection.execute("INSERT INTO ideals VALUES (?, ?, ?)", (*key, codec.pack(result.ideal)))


@contextmanager
def open_store(folder: str | Path, *, create: bool = False) -> Iterator[Store]:
    """Open a run folder for writing. The system releases its lock however the process ends."""
    folder = Path(folder)
    if not create or (folder / FILE_NAME).is_file():
        # What is missing, damaged or too new is refused before the lock file touches the folder.
        connect(folder, create=create).close()
    lock = FileLock(folder / _LOCK_NAME, timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"another run is using {folder}. Wait for it to end, or choose another folder.") from None
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write to the folder {folder}: {cause}. Choose another folder with -o.") from None
    try:
        with closing(connect(folder, create=create)) as connection:
            yield Store(folder, connection)
    finally:
        lock.release()
