"""Parses GraphML, as OSMnx and NetworkX write it, into an attributed graph."""

from pathlib import Path
from typing import Any
from xml.parsers import expat

from gpu_aco.compat.releases import Release
from gpu_aco.io import limits
from gpu_aco.io.maps.files import name_of, open_map, quoted
from gpu_aco.io.maps.graph_measures import AttributedGraph
from gpu_aco.io.maps.graphs import ATTRIBUTES, network_from_graph
from gpu_aco.model.errors import InputError
from gpu_aco.model.network import Network


def read_graphml(path: Path, release: Release) -> tuple[Network, list[str]]:
    """The network, and notices."""
    name = name_of(path)
    parser, builder = expat.ParserCreate(namespace_separator=" "), _Builder(name)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.characters, _refuse_entity
    with open_map(path) as file:
        try:
            parser.ParseFile(file)
        except expat.ExpatError as error:
            raise InputError(f"{name} is not well-formed XML: {error}") from error
        except (ValueError, LookupError) as error:  # LookupError: an unknown encoding
            raise InputError(f"{name}, line {parser.CurrentLineNumber}: {error}") from error
    return network_from_graph(builder.graph, release)


def _refuse_entity(*_: Any) -> None:
    raise ValueError("it declares an XML entity, which GraphML has no use for")


class _Builder:
    """Collects the graph from the parser's events, keeping only the attributes that are of use."""

    def __init__(self, name: str) -> None:
        self.graph = AttributedGraph(name, {}, [], [])
        self._directed: bool | None = None  # the graph's default; None until it opens
        self._keys: dict[str, str] = {}  # each key's attribute name
        self._key = ("", "")  # the latest key's attribute name, and the kind of element that it is for
        self._defaults: dict[str, dict[str, str]] = {kind: {} for kind in ("all", "graph", "node", "edge")}
        self._open: list[dict[str, str]] = []  # the attributes of each open element
        self._text: list[str] | None = None  # the pieces of the value that is being read
        self._value_of: tuple[dict[str, str], str] = ({}, "")  # where that value goes

    def start(self, tag: str, given: dict[str, str]) -> None:
        kind = tag.rpartition(" ")[2]
        if not self._open and kind != "graphml":
            raise ValueError(f"it starts with the element {quoted(kind)}, so it is not GraphML")
        attributes = self._defaults["all"] | self._defaults.get(kind, {})
        if kind == "data":
            key = _required(given, "key", kind)
            if key not in self._keys:
                raise ValueError(f"the key {quoted(key)} was not declared")
            self._expect_value(self._open[-1], self._keys[key])
        elif kind == "node":
            self.graph.nodes.append((_required(given, "id", kind), attributes))
        elif kind == "edge":
            directed = given["directed"] in ("true", "1") if "directed" in given else bool(self._directed)
            ends = _required(given, "source", kind), _required(given, "target", kind)
            self.graph.edges.append((*ends, directed, attributes))
        elif kind == "key":
            key = _required(given, "id", kind)
            self._keys[key] = given.get("attr.name", key)
            self._key = self._keys[key], given.get("for", "all")
        elif kind == "default":
            self._expect_value(self._defaults.get(self._key[1], {}), self._key[0])
        elif kind == "graph" and self._directed is None:
            self._directed = given.get("edgedefault") != "undirected"
            self.graph.attributes = attributes
        elif kind in ("graph", "hyperedge"):
            raise ValueError("a map must be one plain graph, with no second or nested graph and no hyperedge")
        self._open.append(attributes)
        if len(self.graph.nodes) + len(self.graph.edges) + len(self._open) > 2 * limits.ROWS:
            raise ValueError(f"it is too large: the limit is {limits.ROWS:,} nodes and as many edges")

    def characters(self, text: str) -> None:
        if self._text is not None:
            self._text.append(text)

    def end(self, _tag: str) -> None:
        self._open.pop()
        if self._text is not None:
            attributes, name = self._value_of
            attributes[name], self._text = "".join(self._text).strip(), None

    def _expect_value(self, attributes: dict[str, str], name: str) -> None:
        if name in ATTRIBUTES:
            self._value_of, self._text = (attributes, name), []


def _required(given: dict[str, str], name: str, kind: str) -> str:
    if name not in given:
        raise ValueError(f"the <{kind}> has no {name}")
    return given[name]
