//! Turns wire shapes and constraints into schemas, for OpenAPI 2, OpenAPI 3 and JSON Schema.
//!
//! A definition is made only when a finished schema refers to it. So, whatever the options, no
//! definition is unused and no `$ref` is dangling.

mod choices;
mod constraints;
mod copies;
mod digits;
mod enums;
mod names;
mod notes;
mod overrides;
mod parameters;
mod primitives;
mod received;
mod records;
mod relations;
mod requests;
mod unions;
mod unions_oas2;
mod uses;

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashSet;

use self::names::{Definition, Names};
pub(super) use self::notes::{append_paragraph, status_data};
pub(super) use self::parameters::binary;
pub(super) use self::uses::is_descriptive;
use super::markdown::Markup;
use super::options::{FORMAT, OptionSpec, Options};
use crate::diagnostics::Diagnostic;
use crate::ir::{Api, Named};
use crate::support::tree::{Node, Object, object};
use crate::support::{pretty, threads};
use crate::wire::{Strictness, Union, Wire};

pub(super) const NAMES: OptionSpec = OptionSpec::choice(
    "names",
    &["qualified", "short"],
    "short drops the namespace where that is unambiguous",
);
pub(super) const ALIASES: OptionSpec = OptionSpec::choice(
    "aliases",
    &["expand", "ref", "dissolve"],
    "Define an alias by its target's schema, by a $ref, or not at all",
);
pub(super) const INHERITANCE: OptionSpec = OptionSpec::choice(
    "inheritance",
    &["allof", "flat"],
    "A child refers to its parent with allOf, or repeats its fields",
);
pub(super) const REF_SIBLINGS: OptionSpec = OptionSpec::choice(
    "ref-siblings",
    &["allof", "keep", "drop"],
    "What to do with keywords beside a $ref, which OpenAPI 2 ignores",
);
pub(super) const EXTENSIONS: OptionSpec = OptionSpec::choice(
    "extensions",
    &["true", "false"],
    "Whether to write x-stone-* keys",
);
pub(super) const STRICT: OptionSpec = OptionSpec::choice(
    "strict",
    &["false", "true"],
    "Whether unknown fields and tags are rejected",
);
pub(super) const SERVER: OptionSpec = OptionSpec::choice(
    "server",
    &["false", "true"],
    "Whether it describes the failures of a generated server",
);
pub(super) const OPENAPI: OptionSpec = OptionSpec::choice(
    "openapi",
    &["3.1", "3.2"],
    "The version of OpenAPI to write",
);

/// The schema language to write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Oas2,
    Oas3,
    JsonSchema,
}

/// The values of the `aliases` option.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aliases {
    Expand,
    Ref,
    Dissolve,
}

/// The values of the `ref-siblings` option.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Siblings {
    AllOf,
    Keep,
    Drop,
}

/// The options that change schemas, read once.
#[derive(Clone, Copy)]
pub(super) struct Settings {
    dialect: Dialect,
    is_oas3_2: bool,
    is_json: bool,
    short_names: bool,
    aliases: Aliases,
    composes_parents: bool,
    siblings: Siblings,
    extensions: bool,
    strictness: Strictness,
    /// True if the schemas are exactly those of a generated server.
    is_served: bool,
    /// True if an open union has the tag `other`, as in such a server's responses.
    has_other: bool,
}

impl Settings {
    pub(super) fn new(dialect: Dialect, options: &Options) -> Self {
        let is_served = dialect == Dialect::Oas3
            && options.get(&SERVER) == "true"
            && options.given(&STRICT) != Some("false");
        Self {
            is_served,
            has_other: is_served,
            dialect,
            is_oas3_2: options.get(&OPENAPI) == "3.2",
            is_json: options.get(&FORMAT) == "json",
            short_names: options.get(&NAMES) == "short",
            aliases: match options.get(&ALIASES) {
                "ref" => Aliases::Ref,
                "dissolve" => Aliases::Dissolve,
                _ => Aliases::Expand,
            },
            composes_parents: options.get(&INHERITANCE) == "allof",
            siblings: match options.get(&REF_SIBLINGS) {
                "keep" => Siblings::Keep,
                "drop" => Siblings::Drop,
                _ => Siblings::AllOf,
            },
            extensions: options.get(&EXTENSIONS) == "true",
            strictness: if is_served || options.get(&STRICT) == "true" {
                Strictness::Strict
            } else {
                Strictness::Lenient
            },
        }
    }
}

/// Makes the schemas of one document, and tracks which definitions they refer to.
pub(super) struct Lowering<'a> {
    pub api: &'a Api,
    pub wire: &'a Wire<'a>,
    settings: Settings,
    names: Names,
    /// The types that have a copy for webhooks, if these are the schemas of webhooks.
    copied: FxHashSet<Named>,
    /// The definitions that schemas refer to. Some may not be made yet.
    wanted: Mutex<Vec<Definition>>,
    warnings: Mutex<Vec<Diagnostic>>,
}

impl<'a> Lowering<'a> {
    /// `top` is the type whose schema is the document itself, if there is one.
    pub(super) fn new(wire: &'a Wire<'a>, settings: Settings, top: Option<Named>) -> Self {
        Self {
            api: wire.api,
            wire,
            names: Names::new(wire.api, &settings, top),
            settings,
            copied: FxHashSet::default(),
            wanted: Mutex::default(),
            warnings: Mutex::default(),
        }
    }

    /// Every type that can have a definition.
    pub(super) fn every_named(&self) -> Vec<Named> {
        self.api
            .all_named()
            .filter(|named| self.wire.view.shows(*named) && !self.dissolves(*named))
            .collect()
    }

    /// Finishes a part of the document that is nested `depth` levels deep, and schedules the
    /// definitions that it refers to. For JSON output, the part is rendered to text at once.
    pub(super) fn finished<'s>(&self, part: Object<'s>, depth: usize) -> Node<'s> {
        self.want_all_in(&part);
        if self.settings.is_json {
            pretty::render(part.into(), depth)
        } else {
            part.into()
        }
    }

    /// Schedules the definitions that `part` refers to.
    pub(super) fn want_all_in(&self, part: &Object<'_>) {
        let mut wanted = Vec::new();
        part.for_each_pointer(&mut |pointer| wanted.extend(self.names.find(pointer)));
        self.want(wanted);
    }

    fn want(&self, definitions: Vec<Definition>) {
        self.wanted
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(definitions);
    }

    /// Makes the definitions of `roots`, and of everything that they or the finished parts refer
    /// to, sorted by key.
    pub(super) fn definitions(&self, roots: Vec<Named>) -> Object<'_> {
        self.want(roots.into_iter().map(Definition::Named).collect());
        self.wanted_definitions(|_| true)
    }

    /// Makes the scheduled definitions that `is_own` accepts, and those that they refer to in turn.
    fn wanted_definitions(&self, is_own: impl Fn(Definition) -> bool) -> Object<'_> {
        self.make_wanted(is_own, |definition| self.define(definition))
    }

    /// Like `wanted_definitions`, where `define` gives each one's schema.
    fn make_wanted<'s>(
        &'s self,
        is_own: impl Fn(Definition) -> bool,
        define: impl Fn(Definition) -> Object<'s> + Sync,
    ) -> Object<'s> {
        let depth = if self.settings.dialect == Dialect::Oas3 {
            3
        } else {
            2
        };
        let (mut seen, mut made) = (FxHashSet::default(), Object::default());
        loop {
            let mut wave =
                std::mem::take(&mut *self.wanted.lock().unwrap_or_else(PoisonError::into_inner));
            wave.retain(|definition| seen.insert(*definition) && is_own(*definition));
            if wave.is_empty() {
                made.0.sort_unstable_by(|a, b| a.0.cmp(&b.0));
                return made;
            }
            made.0
                .extend(threads::map(&wave, wave.len() > 32, |&definition| {
                    self.want(self.implied_by(definition));
                    (
                        self.names.key_of(self.api, definition),
                        self.finished(define(definition), depth),
                    )
                }));
        }
    }

    /// The schema of the type that is the document itself. Its references will be defined.
    pub(super) fn top_schema(&self, top: Named) -> Object<'_> {
        let schema = self.named_definition(top);
        self.want_all_in(&schema);
        schema
    }

    pub(super) fn take_warnings(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn warn(&self, warning: Diagnostic) {
        self.warnings
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(warning);
    }

    /// Sets an `x-stone-*` key, unless extensions are off or the value is null or empty.
    pub(super) fn extend<'s, T: Into<Node<'s>>>(
        &self,
        schema: &mut Object<'s>,
        key: &'static str,
        value: impl FnOnce() -> T,
    ) {
        match self.settings.extensions.then(|| value().into()) {
            None | Some(Node::Null) => {}
            Some(value) => schema.set_filled(key, value),
        }
    }

    pub(super) fn writes_extensions(&self) -> bool {
        self.settings.extensions
    }

    pub(super) fn is_oas2(&self) -> bool {
        self.settings.dialect == Dialect::Oas2
    }

    pub(super) fn is_oas3_2(&self) -> bool {
        self.settings.is_oas3_2
    }

    pub(super) fn is_strict(&self) -> bool {
        self.settings.strictness == Strictness::Strict
    }

    pub(super) fn is_served(&self) -> bool {
        self.settings.is_served
    }

    /// True if the union's schema lists the tag `other`.
    pub(super) fn lists_other(&self, union: &Union<'_>) -> bool {
        self.settings.has_other && union.has_other()
    }

    /// A key for a definition that is no type of the spec, and its pointer.
    pub(super) fn free_key(&self, wanted: &str) -> (String, String) {
        self.names.free_key(wanted)
    }

    fn markup(&self) -> Markup {
        if self.settings.dialect == Dialect::JsonSchema {
            Markup::Plain
        } else {
            Markup::Rendered
        }
    }

    /// True for an alias that has no definition, and is replaced by its target wherever it is used.
    fn dissolves(&self, named: Named) -> bool {
        let Named::Alias(id) = named else {
            return false;
        };
        self.settings.aliases == Aliases::Dissolve || self.api[id].notes.is_inline()
    }

    fn pointer(&self, definition: Definition) -> Node<'_> {
        Node::Pointer(self.names.pointer(self.api, definition))
    }

    fn reference(&self, definition: Definition) -> Object<'_> {
        object! {"$ref": self.pointer(definition)}
    }

    fn define(&self, definition: Definition) -> Object<'_> {
        match definition {
            Definition::Named(named) => self.named_definition(named),
            Definition::Fields(id) => self.fields_definition(id),
            Definition::Variant(id, index) => self.variant_definition(id, index),
            Definition::Unknown(id) => self.unknown_definition(id),
        }
    }
}
