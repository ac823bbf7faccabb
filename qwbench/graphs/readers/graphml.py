"""GraphML, with the labels of Gephi, igraph, Cytoscape and yEd. Nested graphs are flattened."""

from qwbench.graphs.listing import Listing
from qwbench.graphs.options import ReadOptions
from qwbench.graphs.readers.attributes import Attributed, Attributes, stated_direction
from qwbench.graphs.readers.xml import Element, walk


def read_graphml(text: str, options: ReadOptions) -> Listing:
    graph = Attributed(options, "line {}".format)
    names: dict[str, str] = {}
    defaults: Attributes = {}

    def key(element: Element) -> None:
        identifier = element.attributes.get("id", "")
        names[identifier] = element.attributes.get("attr.name", identifier)
        default = element.first_text("default")
        if default and element.attributes.get("for", "all") in ("edge", "all"):
            defaults[names[identifier]] = (default, element.line)

    def data(element: Element) -> Attributes:
        found = ((child.attributes.get("key", ""), child) for child in element.children if child.tag == "data")
        return {names.get(name, name): (child.text, child.line) for name, child in found if not child.children}

    def node(element: Element) -> None:
        attributes = {name: value for name, (value, _) in data(element).items() if value}
        graph.vertex(
            element.attributes.get("id"), {"label": element.first_text("NodeLabel")} | attributes, element.line
        )

    def edge(element: Element) -> None:
        own = element.attributes
        inline = {"label": element.first_text("EdgeLabel"), "weight": own.get("weight")}
        attributes = defaults | {name: (value, element.line) for name, value in inline.items() if value} | data(element)
        stated = own.get("directed") or (element.parent and element.parent.attributes.get("edgedefault"))
        graph.edge(own.get("source"), own.get("target"), attributes, element.line, stated_direction(stated))

    def hyperedge(element: Element) -> None:
        raise graph.fault(element.line, "a hyperedge has no place in a walk. Replace it with edges.")

    walk(text, {"key": key, "node": node, "edge": edge, "hyperedge": hyperedge})
    return graph.listing("GraphML", None)
