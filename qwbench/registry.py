"""Named things of one kind: graph families, readers, strategies, constructions, compilers."""

from collections.abc import Iterator
from typing import Generic, TypeVar

from qwbench.errors import InputError, unknown_name

T = TypeVar("T")


class Registry(Generic[T]):
    """Entries in the order of their registration. An unknown name is an error that suggests the nearest."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self._entries: dict[str, T] = {}
        self.users: dict[str, T] = {}
        """The entries that a user registered, which a new process lacks."""

    def register(self, name: str, entry: T, *, by_user: bool = False) -> T:
        if name in self._entries:
            raise InputError(f'a {self.kind} is already named "{name}". Choose another name.')
        self._entries[name] = entry
        if by_user:
            self.users[name] = entry
        return entry

    def __getitem__(self, name: str) -> T:
        if name not in self._entries:
            raise unknown_name(self.kind, name, self._entries)
        return self._entries[name]

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def items(self) -> list[tuple[str, T]]:
        return list(self._entries.items())
