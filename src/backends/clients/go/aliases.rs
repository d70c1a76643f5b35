//! Go's type aliases: those that the spec declares, and those through which a namespace in an
//! import cycle exports its names.

use serde::Serialize;

use super::file::{GoFile, STONE};
use super::layout::parts_of;
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Module;
use crate::ir::{AliasId, Named};

/// A declaration `type name = target`.
#[derive(Serialize)]
pub(super) struct Alias {
    doc: String,
    name: String,
    target: String,
}

/// The variables of `names.go.tera`: what a namespace in an import cycle exports.
#[derive(Serialize)]
pub(super) struct PublicNames {
    aliases: Vec<Alias>,
    /// The client's name, if the namespace has routes.
    client: Option<String>,
    constructor: String,
    /// What precedes each name in its target: the internal package, and the namespace's prefix.
    from: String,
}

impl GoFile<'_, '_> {
    /// The variables of `names.go.tera`, or `None` if the module is in no import cycle.
    pub(super) fn public_names(&self, module: &Module<'_>) -> Option<PublicNames> {
        let package = self.layout.package(module.namespace);
        let shared = package.import_cycle.as_ref()?;
        let from = [shared, ".", &package.prefix].concat();
        let mut aliases = Vec::new();
        let mut add = |doc, name: &str| {
            aliases.push(Alias {
                doc,
                name: name.to_owned(),
                target: [&from, name].concat(),
            })
        };
        for id in &module.aliases {
            add(self.alias_doc(*id), self.model.type_name(Named::Alias(*id)));
        }
        // An enum is exported with its constants, by `public_enums`.
        for &id in module
            .types
            .iter()
            .filter(|id| !self.model.api[**id].is_enum())
        {
            let shape = self.model.wire.shape(id);
            add(
                self.type_doc(id, shape),
                self.model.type_name(Named::Type(id)),
            );
            parts_of(self.model, shape)
                .into_iter()
                .for_each(|part| add(self.part_doc(id, part), self.layout.part_name(id, part)));
        }
        let client = (!module.plans.is_empty()).then(|| package.client.clone());
        if client.is_some() {
            self.import(STONE);
        }
        if client.is_some() || !aliases.is_empty() {
            self.import(&format!("internal/{shared}"));
        }
        Some(PublicNames {
            aliases,
            client,
            constructor: package.constructor.clone(),
            from,
        })
    }

    fn alias_doc(&self, id: AliasId) -> String {
        let (api, named) = (self.model.api, Named::Alias(id));
        self.comment(
            self.model.type_name(named),
            &api[id].notes,
            &format!("is the alias {}.", api.qualified(named)),
            &[],
            "",
        )
    }

    /// The declaration of one of the spec's aliases.
    pub(super) fn alias(&self, id: AliasId) -> Alias {
        let alias = &self.model.api[id];
        let mut target = self.type_of(&alias.target);
        // An alias names the struct itself, and each use of it adds the `*`.
        if self.is_struct(&alias.target) {
            target.remove(0);
        }
        Alias {
            doc: self.alias_doc(id),
            name: self.reference(Named::Alias(id)),
            target,
        }
    }
}
