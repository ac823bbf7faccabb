"""GEXF of any version. A dynamic graph is read with all its edges at once."""

from qwbench.graphs.listing import Listing
from qwbench.graphs.options import ReadOptions
from qwbench.graphs.readers.attributes import Attributed, Attributes, stated_direction
from qwbench.graphs.readers.xml import Element, walk


def read_gexf(text: str, options: ReadOptions) -> Listing:
    graph = Attributed(options, "line {}".format)
    titles: dict[str, str] = {}
    defaults: Attributes = {}

    def attribute(element: Element) -> None:
        if element.parent and element.parent.attributes.get("class") == "edge":
            identifier = element.attributes.get("id", "")
            titles[identifier] = element.attributes.get("title", identifier)
            if default := element.first_text("default"):
                defaults[titles[identifier]] = (default, element.line)

    def node(element: Element) -> None:
        graph.vertex(element.attributes.get("id"), element.attributes, element.line)

    def edge(element: Element) -> None:
        own = element.attributes
        attributes = defaults | {name: (own[name], element.line) for name in ("weight", "label") if name in own}
        for value in element.descendants("attvalue"):
            name = value.attributes.get("for", value.attributes.get("id", ""))
            attributes[titles.get(name, name)] = (value.attributes.get("value", ""), value.line)
        graph.edge(own.get("source"), own.get("target"), attributes, element.line, stated_direction(own.get("type")))

    top = walk(text, {"attribute": attribute, "node": node, "edge": edge})
    if top.attributes.get("mode") == "dynamic":
        graph.lister.notes.append("times ignored")
    # The format's own default is undirected.
    return graph.listing("GEXF", bool(stated_direction(top.attributes.get("defaultedgetype"))))
