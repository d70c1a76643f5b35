"""stone's own builder of `stone.ir` objects, without the checks that stonec has already made.

Backends depend on details of these objects, such as the order of a struct's `subtypes`. Using the
builder of the installed version keeps every one of them.
"""

from __future__ import annotations

import re
from typing import Any

from stone.frontend.ast import AstAnnotationDef, AstImport
from stone.frontend.ir_generator import Environment, IRGenerator
from stone.ir import CustomAnnotation, ParameterError, api, data_types

from ._examples import add_examples


def _unwrap_doc(raw: str | None) -> str | None:
    """Joins wrapped lines, and leaves one line break for each blank line."""
    if raw is None:
        return None
    return re.sub("\n(\n*)", lambda breaks: breaks[1] or " ", raw.strip())


class Generator(IRGenerator):
    def generate_IR(self) -> Any:
        # stone's function gives the same text, but a character at a time.
        modules: list[Any] = [api, data_types]
        slow = data_types.doc_unwrap
        for module in modules:
            module.doc_unwrap = _unwrap_doc
        try:
            return super().generate_IR()
        finally:
            for module in modules:
                module.doc_unwrap = slow

    def _check_canonical_name_available(self, *_: Any, **__: Any) -> None:
        """stonec has checked the names, and also lets one be that of its namespace."""

    def _validate_doc_refs(self) -> None:
        """stonec has checked the references."""

    def _add_imports_to_env(self, raw_api: Any) -> None:
        """Without stone's check for cycles, which any name equal to the importer's sets off."""
        for namespace, items in raw_api:
            names = self._get_or_create_env(namespace.name)
            for item in items:
                if isinstance(item, AstImport):
                    names[item.target] = self._get_or_create_env(item.target)

    def _resolve_annotation_type(self, env: Any, annotation_ref: Any) -> Any:
        """Also accepts a definition, which stands for an annotation that is applied without one."""
        if not isinstance(annotation_ref, AstAnnotationDef):
            return super()._resolve_annotation_type(env, annotation_ref)
        # In an empty scope, so that the annotation does not become one of the namespace's names.
        scope = Environment()
        scope.namespace_name = env.namespace_name
        annotation = self._create_annotation(scope, annotation_ref)
        if isinstance(annotation, CustomAnnotation):
            annotation.set_attributes(self._type_of(annotation))
        return annotation

    def _populate_type_attributes(self) -> None:
        """Gives annotations their types first. stone needs that of a later file too early."""
        for namespace in self.api.namespaces.values():
            for annotation in namespace.annotations:
                if isinstance(annotation, CustomAnnotation):
                    annotation.annotation_type = self._type_of(annotation)
        super()._populate_type_attributes()

    def _type_of(self, annotation: Any) -> Any:
        owner = self.api.namespaces[annotation.annotation_type_ns or annotation.namespace.name]
        return owner.annotation_type_by_name[annotation.annotation_type_name]

    def _instantiate_data_type(self, data_type_class: Any, data_type_args: Any, loc: Any) -> Any:
        """Without stone's slow check of the arguments' names, unless the type rejects a value."""
        try:
            return data_type_class(*data_type_args[0], **data_type_args[1])
        except ParameterError:
            return super()._instantiate_data_type(data_type_class, data_type_args, loc)

    def _populate_examples(self) -> None:
        add_examples([it for space in self.api.namespaces.values() for it in space.data_types])
