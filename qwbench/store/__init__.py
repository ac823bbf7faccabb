"""The run folder. results.sqlite is the record, and every other file in the folder is derived from it."""

from qwbench.store.reader import Reader, open_reader
from qwbench.store.records import Footprint, Launch, Result
from qwbench.store.run import Run, read_run
from qwbench.store.writer import Store, open_store

__all__ = ["Footprint", "Launch", "Reader", "Result", "Run", "Store", "open_reader", "open_store", "read_run"]
