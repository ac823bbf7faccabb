"""Walking through XML with line numbers, within the limits on nesting and entities."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from qwbench.errors import InputError, LimitError
from qwbench.graphs.readers.attributes import check_nesting

_CHUNK_CHARACTERS = 1 << 20
# The text is decoded already, and the declaration is refused by XML parsers after so much as a blank line.
_DECLARATION = re.compile(r"<\?xml\s[^>]*\?>")
_BARE_AMPERSAND = re.compile(r"&(?!#?\w+;)")


@dataclass(slots=True)
class Element:
    tag: str
    """Without its namespace, so that every version of a format is read alike."""
    attributes: dict[str, str]
    line: int
    parent: "Element | None"
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def descendants(self, tag: str) -> Iterator["Element"]:
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.descendants(tag)

    def first_text(self, tag: str) -> str:
        return next((element.text for element in self.descendants(tag) if element.text), "")


class _Walker:
    def __init__(self, handlers: dict[str, Callable[[Element], None]]) -> None:
        self.handlers = handlers
        self.graph: Element | None = None
        self.stack = [Element("", {}, 0, None)]
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.characters
        self.parser.EntityDeclHandler = refuse_entities

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        check_nesting(len(self.stack))
        element = Element(tag.rpartition(":")[2], attributes, self.parser.CurrentLineNumber, self.stack[-1])
        if element.tag == "graph" and len(self.stack) <= 2:
            if self.graph:
                raise InputError(f"line {element.line}: a second graph begins. Keep one graph in each file.")
            self.graph = element
        if element.tag not in self.handlers:
            self.stack[-1].children.append(element)
        self.stack.append(element)

    def end(self, _: str) -> None:
        element = self.stack.pop()
        if element.tag in self.handlers:
            self.handlers[element.tag](element)
            element.children.clear()

    def characters(self, data: str) -> None:
        if self.stack[-1].pieces or not data.isspace():
            self.stack[-1].pieces.append(data)


def walk(text: str, handlers: dict[str, Callable[[Element], None]]) -> Element:
    """Give each element to the handler of its tag as it ends, and then forget it. Return the one <graph>."""
    walker = _Walker(handlers)
    text = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text, count=1)
    if "<![CDATA[" not in text:
        text = _BARE_AMPERSAND.sub("&amp;", text)
    try:
        for offset in range(0, len(text), _CHUNK_CHARACTERS):
            walker.parser.Parse(text[offset : offset + _CHUNK_CHARACTERS], False)
        walker.parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(
            f"line {error.lineno}: the XML is broken or cut short ({expat.ErrorString(error.code)}). "
            "Mend it, or export the graph again."
        ) from None
    if walker.graph is None:
        raise InputError("the XML has no <graph> element. Export the graph as GraphML or GEXF.")
    return walker.graph


def refuse_entities(*_: object) -> None:
    raise LimitError(
        "the XML declares entities, which can expand without limit. Remove its DOCTYPE, and write them out."
    )
