//! Finds the namespaces that a saved namespace names without importing them. A member that lowering
//! copied from another namespace may do that, and loading must allow it.

use std::collections::BTreeSet;

use super::format::{Annotation, Namespace, Type, TypeKind};
use super::json::Text;

impl Namespace<'_> {
    /// Sets `indirect_imports`. `own` is the namespace's name.
    pub(crate) fn find_indirect_imports(&mut self, own: &str) {
        let mut found = Found::default();
        for alias in self.aliases.0.iter().map(|it| &it.value) {
            found.add_type(&alias.target);
            found.add_annotations(&alias.annotations);
        }
        for def in self.types.0.iter().map(|it| &it.value) {
            found.add_name(def.parent.as_ref());
            found.add_annotations(&def.annotations);
            for field in &def.fields {
                found.add_type(&field.ty);
                found.add_annotations(&field.annotations);
            }
        }
        for route in self.routes.0.iter().map(|it| &it.value) {
            [&route.arg, &route.result, &route.error]
                .into_iter()
                .for_each(|ty| found.add_type(ty));
        }
        for name in self.imports.iter().map(|it| &**it).chain([own]) {
            found.0.remove(name);
        }
        self.indirect_imports = found.0.into_iter().map(|it| it.to_owned().into()).collect();
    }
}

#[derive(Default)]
struct Found<'n>(BTreeSet<&'n str>);

impl<'n> Found<'n> {
    fn add_name(&mut self, qualified: Option<&'n Text<'_>>) {
        let parts = qualified.and_then(|name| name.split_once('.'));
        self.0.extend(parts.map(|(namespace, _)| namespace));
    }

    fn add_annotations(&mut self, annotations: &'n [Annotation<'_>]) {
        for annotation in annotations {
            self.add_name(annotation.definition.as_ref().or(Some(&annotation.kind)));
        }
    }

    fn add_type(&mut self, ty: &'n Type<'_>) {
        self.add_name(ty.name.as_ref());
        self.0.extend(match ty.kind {
            TypeKind::File | TypeKind::Events | TypeKind::Lines => Some("http"),
            TypeKind::Any | TypeKind::Const => Some("json"),
            TypeKind::Uuid | TypeKind::Decimal | TypeKind::DateTime | TypeKind::Date => {
                Some("schema")
            }
            _ => None,
        });
        for inner in [&ty.of, &ty.key, &ty.value].into_iter().flatten() {
            self.add_type(inner);
        }
    }
}
