"""The first rows of an edge list, looked at column by column."""

from dataclasses import dataclass

from qwbench.errors import unknown_name
from qwbench.graphs.readers.tables import names
from qwbench.graphs.readers.tables.rows import Row
from qwbench.graphs.weights import is_number
from qwbench.text import quoted


@dataclass(frozen=True)
class Sample:
    header: list[str] | None
    body: list[Row]
    complete: bool

    @property
    def count(self) -> int:
        return len(self.header) if self.header else max(len(row.filled) for row in self.body)

    def values(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.body if column < len(row.cells) and row.cells[column]]

    def numbers(self, column: int) -> int:
        return sum(map(is_number, self.values(column)))

    def is_numeric(self, column: int) -> bool:
        return 2 * self.numbers(column) >= len(self.values(column)) > 0

    def name(self, column: int) -> str:
        return quoted(self.header[column]) if self.header and self.header[column] else str(column + 1)

    def find(self, name: str) -> int:
        """By its name, or else by its number from 1."""
        keys = [names.key(cell) or cell for cell in self.header or ()]
        if (names.key(name) or name) in keys:
            return keys.index(names.key(name) or name)
        numbers = [str(column + 1) for column in range(self.count)]
        if name not in numbers:
            raise unknown_name("column", name, list(filter(None, self.header or numbers)))
        return numbers.index(name)
