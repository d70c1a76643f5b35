"""stone's own builder of `stone.ir` objects, without the checks that stonec has already made.

Backends depend on details of these objects, such as the order of a struct's `subtypes`. Using the
builder of the installed version keeps every one of them.
"""

from __future__ import annotations

from typing import Any

from stone.frontend.ast import AstAnnotationDef, AstImport
from stone.frontend.ir_generator import Environment, IRGenerator
from stone.ir import CustomAnnotation

from ._examples import add_examples


class Generator(IRGenerator):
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

    def _populate_examples(self) -> None:
        add_examples([it for space in self.api.namespaces.values() for it in space.data_types])
