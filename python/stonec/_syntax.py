"""Turns a saved IR into the syntax trees that stone's parser would have made of its spec."""

from __future__ import annotations

import re
import sys
from collections import OrderedDict
from itertools import zip_longest
from typing import Any, Tuple

from stone.frontend import ast
from stone.frontend.exception import InvalidSpec

from ._compiler import Compiled

# A node of the IR.
Node = Any
# The path, line and offset with which each of stone's nodes starts. The IR has no offsets.
Place = Tuple[str, int, int]

NUMBERS = ("Int32", "Int64", "UInt32", "UInt64", "Float32", "Float64")
PRIMITIVES = {name.lower(): name for name in ("Void", "Boolean", "Bytes", "String", *NUMBERS)}
BOUNDS = ("min_value", "max_value", "min_length", "max_length", "pattern", "min_items", "max_items")
REDACTORS = {"RedactedBlot", "RedactedHash"}
STONE_ANNOTATIONS = {"Deprecated", "Preview", "Omitted", *REDACTORS}
# Any other key belongs to a later addition to the language, which may change what is sent.
KNOWN_KEYS = {
    *("doc", "annotations", "source", "sources", "imports", "aliases", "types", "routes"),
    "indirect_imports",
    *("annotation_types", "annotation_definitions", "params", "args", "definition"),
    *("kind", "name", "type", "parent", "closed", "subtypes", "tags", "fields", "omitted"),
    *("default", "examples", "example_sources", "entries", "of", "key", "value", "format"),
    *("arg", "result", "error", "deprecated", "deprecated_by", "attrs"),
    *BOUNDS,
}


def syntax_trees(compiled: Compiled) -> list[list[Any]]:
    """The declarations of each file, in input order. Patches are already applied."""
    namespaces = dict(compiled.ir["namespaces"])
    if compiled.ir["config"]:
        namespaces["stone_cfg"] = compiled.ir["config"]
    paths = {str(index): path for index, path in enumerate(compiled.paths)}
    files: dict[int, list[tuple[int, Any]]] = {}
    for name in namespaces:
        first = int(namespaces[name]["sources"][0]["file"])
        for source, item in Converter(compiled, paths, namespaces, name).items():
            if "position" in source:
                index, position = int(source["file"]), source["position"]
            elif isinstance(item, (ast.AstNamespace, ast.AstImport)):
                index, position = int(source["file"]), -1
            else:
                # An expansion has the source of its original, which may be in another namespace.
                index, position = first, sys.maxsize
            files.setdefault(index, []).append((position, item))
    in_order = (sorted(files[index], key=lambda entry: entry[0]) for index in sorted(files))
    return [[item for _, item in items] for items in in_order]


class Converter:
    """Converts the declarations of one namespace."""

    def __init__(
        self, compiled: Compiled, paths: dict[str, str], namespaces: dict[str, Node], name: str
    ) -> None:
        self.compiled, self.namespaces, self.name = compiled, namespaces, name
        self.paths = paths

    def items(self) -> list[tuple[Node, Any]]:
        """Each top-level item with its `source`."""
        node = self.namespaces[self.name]
        first, *_ = node["sources"]
        self.require_known(node, self.place(first))
        docs = [_doc(node)] if node["doc"] else [it.get("doc") for it in node["sources"]]
        items: list[tuple[Node, Any]] = [
            (source, ast.AstNamespace(*self.place(source), self.name, doc))
            for source, doc in zip_longest(node["sources"], docs)
        ]
        named = (*node["imports"], *node.get("indirect_imports", ()))
        imports = (name for name in named if name in self.namespaces)
        items += [(first, ast.AstImport(*self.place(first), name)) for name in imports]
        for key, convert in [
            ("aliases", self.alias),
            ("types", self.type_def),
            ("routes", self.route),
            ("annotation_types", self.annotation_type),
            ("annotation_definitions", self.annotation_def),
        ]:
            for name, declared in node[key].items():
                if item := convert(name, declared, self.place_of(declared)):
                    items.append((declared["source"], item))
        return items

    def place(self, source: Node) -> Place:
        return self.paths[source["file"]], source["line"], 0

    def place_of(self, node: Node) -> Place:
        # This runs for every member, so it spares the calls of `place` and `require_known`.
        source = node["source"]
        at = self.paths[source["file"]], source["line"], 0
        if not KNOWN_KEYS.issuperset(node):
            self.require_known(node, at)
        return at

    def require_known(self, node: Node, at: Place) -> None:
        if not KNOWN_KEYS.issuperset(node):
            raise _refusal(min(node.keys() - KNOWN_KEYS), at)

    def split(self, qualified: str) -> tuple[str, str | None]:
        """A name, and its namespace if that must be written here."""
        namespace, _, name = qualified.rpartition(".")
        return name, namespace if namespace not in ("", self.name) else None

    def find(self, key: str, qualified: str) -> Node:
        """A declaration of the spec's own, or `None`."""
        namespace, _, name = qualified.rpartition(".")
        return self.namespaces.get(namespace, {}).get(key, {}).get(name)

    def without_aliases(self, node: Node) -> Node:
        while node["kind"] == "ref" and (alias := self.find("aliases", node["name"])):
            node = alias["type"]
        if node["kind"] == "nullable":
            return {"kind": "nullable", "of": self.without_aliases(node["of"])}
        return node

    def named_type(self, qualified: str, at: Place) -> Any:
        name, namespace = self.split(qualified)
        return ast.AstTypeRef(*at, name, ([], {}), False, namespace)

    def type_ref(self, node: Node, at: Place) -> Any:
        self.require_known(node, at)
        kind = node["kind"]
        if kind == "ref":
            return self.named_type(node["name"], at)
        if kind == "nullable":
            inner = self.type_ref(node["of"], at)
            inner.nullable = True
            return inner
        keywords = {key: node[key] for key in BOUNDS if key in node} if len(node) > 1 else {}
        arguments: list[Any] = []
        if kind in PRIMITIVES:
            name = PRIMITIVES[kind]
        elif kind == "uuid":
            name, keywords = "String", {"pattern": self.compiled.uuid_pattern}
        elif kind in ("timestamp", "date"):
            name, arguments = "Timestamp", [node.get("format", "%Y-%m-%d")]
        elif kind == "list":
            name, arguments = "List", [self.type_ref(node["of"], at)]
        elif kind == "map":
            parts = self.without_aliases(node["key"]), node["value"]
            name, arguments = "Map", [self.type_ref(part, at) for part in parts]
        else:
            raise _refusal(kind, at)
        return ast.AstTypeRef(*at, name, (arguments, keywords), False, None)

    def alias(self, name: str, node: Node, at: Place) -> Any:
        alias = ast.AstAlias(*at, name, self.type_ref(node["type"], at), _doc(node))
        alias.set_annotations(self.annotations(node, at, REDACTORS))
        return alias

    def type_def(self, name: str, node: Node, at: Place) -> Any:
        parent = self.named_type(node["parent"], at) if node["parent"] else None
        fields = [self.field(field, field["type"]) for field in node["fields"]]
        written = node.get("example_sources", {})
        examples = OrderedDict((label, self.example(label, it)) for label, it in written.items())
        common = (*at, name, parent, _doc(node), fields, examples)
        if node["kind"] == "union":
            return ast.AstUnionDef(*common, node["closed"])
        if node["kind"] != "struct":
            raise _refusal(node["kind"], at)
        return ast.AstStructDef(
            *common, node.get("subtypes") and self.subtypes(node["subtypes"], at)
        )

    def subtypes(self, node: Node, owner_at: Place) -> Any:
        self.require_known(node, owner_at)
        entries = []
        for tag, child in node["tags"].items():
            at = self.place(node["sources"][tag])
            entries.append(ast.AstSubtypeField(*at, tag, self.named_type(child, at)))
        return entries, not node["closed"]

    def field(self, node: Node, declared: Node) -> Any:
        at = self.place_of(node)
        field: Any
        if declared["kind"] == "void":
            field = ast.AstVoidField(*at, node["name"])
        else:
            field = ast.AstField(*at, node["name"], self.type_ref(declared, at))
            if "default" in node:
                field.set_default(_literal(node["default"], at))
        field.set_doc(_doc(node))
        if "annotations" in node:
            field.set_annotations(self.annotations(node, at, STONE_ANNOTATIONS))
        return field

    def example(self, label: str, node: Node) -> Any:
        at = self.place_of(node)
        entries = OrderedDict(
            (name, ast.AstExampleField(*at, name, _example_value(value, at)))
            for name, value in node["entries"].items()
        )
        return ast.AstExample(*at, label, node["source"].get("doc"), entries)

    def route(self, key: str, node: Node, at: Place) -> Any:
        successor = _route_id(node["deprecated_by"]) if node["deprecated_by"] else (None, None)
        deprecation = (True, *successor) if node["deprecated"] else None
        types = [self.type_ref(node[part], at) for part in ("arg", "result", "error")]
        route = ast.AstRouteDef(*at, *_route_id(key), deprecation, *types)
        route.set_doc(_doc(node))
        given, values = node["source"].get("given", ()), node["attrs"]
        route.set_attrs([ast.AstAttrField(*at, it, _literal(values[it], at)) for it in given])
        return route

    def fits_stone(self, kind: Node) -> bool:
        """True for an annotation type of the spec's own whose parameters are all primitives."""
        if kind is None:
            return False
        types = (self.without_aliases(param["type"]) for param in kind["params"])
        inner = (it["of"] if it["kind"] == "nullable" else it for it in types)
        return all(it["kind"] in (*PRIMITIVES, "uuid", "timestamp", "date") for it in inner)

    def annotation_type(self, name: str, node: Node, at: Place) -> Any:
        if not self.fits_stone(node):
            return None
        params = [self.field(it, self.without_aliases(it["type"])) for it in node["params"]]
        return ast.AstAnnotationTypeDef(*at, name, _doc(node), params)

    def is_kept(self, annotation: Node, built_in: set[str]) -> bool:
        """Any other annotation is left out. stonec has refused those that change what is sent."""
        kind = annotation["type"]
        return kind in built_in or self.fits_stone(self.find("annotation_types", kind))

    def annotation_def(self, name: str, node: Node, at: Place) -> Any:
        if not self.is_kept(node, STONE_ANNOTATIONS):
            return None
        # Backends can see the order of the keywords, and stone puts those that were written first.
        order = [*node.get("source", {}).get("given", ()), *node["args"]]
        keywords = {key: node["args"][key] for key in order}
        return ast.AstAnnotationDef(*at, name, *self.split(node["type"]), [], keywords)

    def annotations(self, node: Node, at: Place, built_in: set[str]) -> list[Any]:
        return [
            ast.AstAnnotationRef(*at, *self.split(it["definition"]))
            if "definition" in it
            else self.annotation_def(self.split(it["type"])[0], it, at)
            for it in node.get("annotations", ())
            if self.is_kept(it, built_in)
        ]


def _refusal(what: str, at: Place) -> Exception:
    return InvalidSpec(f"stone's backends cannot represent `{what}`", at[1], at[0])


def _doc(node: Node) -> Any:
    """The doc as it is written. A node has one itself only if stonec changed it."""
    if node.get("doc"):
        return re.sub("\n+", "\\g<0>\n", node["doc"])
    return node["source"].get("doc")


def _route_id(key: str) -> tuple[str, int]:
    name, _, version = key.partition(":")
    return name, int(version)


def _literal(value: Any, at: Place) -> Any:
    """A default or an attribute, in which an object is a void tag."""
    if isinstance(value, list) or (isinstance(value, dict) and value.keys() != {".tag"}):
        raise _refusal(str(value), at)
    return ast.AstTagRef(*at, value[".tag"]) if isinstance(value, dict) else value


def _example_value(value: Any, at: Place) -> Any:
    if isinstance(value, list):
        return [_example_value(item, at) for item in value]
    if not isinstance(value, dict):
        return value
    if "label" in value:
        return ast.AstExampleRef(*at, value["label"])
    return {key: _example_value(item, at) for key, item in value["map"].items()}
