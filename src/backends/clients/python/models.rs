//! A namespace's public module: its classes and aliases.

use serde::Serialize;

use super::docs::{Docs, docstring};
use super::enums::Enum;
use super::file::{FileKind, Imports, PythonFile};
use super::literals;
use super::names::Derived;
use super::render_each;
use crate::backends::Failure;
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Module;
use crate::backends::templates::Templates;
use crate::ir::{
    AliasId, AnnotationTypeId, FieldId, Named, NamespaceId, Notes, RouteId, Type, TypeId,
};
use crate::wire::{Member, Payload, Shape, Union};

/// The context of `models.py.tera`.
#[derive(Serialize)]
pub(super) struct Models {
    doc: Option<String>,
    imports: Imports,
    uses_runtime: bool,
    late_parents: Vec<LateParent>,
    /// The classes and aliases, in an order in which Python can evaluate them. Those that need
    /// nothing from this namespace's import cycle come first.
    definitions: String,
}

/// A parent class in another namespace of the same import cycle. The child is defined with the
/// placeholder `stand_in` as its base, and gets its real parent at the end of the module.
#[derive(Serialize)]
struct LateParent {
    child: String,
    parent: String,
    stand_in: String,
}

/// A class, or an alias if it has `choices`.
#[derive(Default, Serialize)]
struct Item {
    name: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    base: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    doc: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    deprecated: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    attributes: Vec<Attribute>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    choices: Vec<String>,
    /// The codec's key, for an alias whose target does not tell the runtime which type it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<String>,
    /// Linters want one blank line, not two, between imports and an alias.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    follows_imports: bool,
}

#[derive(Default, Serialize)]
struct Attribute {
    name: String,
    hint: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    default: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    doc: Option<String>,
}

/// Collects a module's definitions in order.
struct ModuleBuilder<'m, 'a> {
    docs: &'m Docs<'m, 'a>,
    namespace: NamespaceId,
    file: PythonFile<'m, 'a>,
    enums: Vec<Enum>,
    items: Vec<Item>,
    late_parents: Vec<LateParent>,
}

pub(super) fn models(
    templates: &Templates,
    docs: &Docs<'_, '_>,
    module: &Module<'_>,
) -> Result<Models, Failure> {
    let api = docs.names.model.api;
    let file = PythonFile::new(docs.names, FileKind::Models(module.namespace));
    let mut builder = ModuleBuilder {
        docs,
        namespace: module.namespace,
        file,
        enums: Vec::new(),
        items: Vec::new(),
        late_parents: Vec::new(),
    };
    module
        .annotation_types
        .iter()
        .for_each(|id| builder.annotation_type(*id));
    // A field's default may be a tag, so unions come first.
    module
        .types
        .iter()
        .filter(|id| !api[**id].is_struct())
        .for_each(|id| builder.union(*id));
    module
        .types
        .iter()
        .filter(|id| api[**id].is_struct())
        .for_each(|id| builder.record(*id));
    module
        .plans
        .iter()
        .for_each(|plan| builder.exception(plan.route));
    module
        .webhooks
        .iter()
        .for_each(|plan| builder.webhook(plan.route));
    let mut families: Vec<TypeId> = module
        .types
        .iter()
        .copied()
        .filter(|id| api[*id].subtypes.is_some())
        .collect();
    families.sort_by_key(|id| builder.file.has_foreign_subtypes(*id));
    families.into_iter().for_each(|id| builder.choice_alias(id));
    module.aliases.iter().for_each(|id| builder.alias(*id));

    let ModuleBuilder {
        file,
        enums,
        mut items,
        late_parents,
        ..
    } = builder;
    let (namespace, mut imports) = (&api[module.namespace], file.into_imports());
    imports.typing |= !enums.is_empty() || items.iter().any(|item| !item.choices.is_empty());
    let uses_runtime = imports.runtime
        || !imports.modules.is_empty()
        || items
            .iter()
            .any(|item| item.choices.is_empty() || item.key.is_some());
    let doc = docs
        .of(&namespace.notes, 0)
        .or_else(|| docstring(&format!("The types of ``{}``.", namespace.name), 0));
    if let Some(first) = items.first_mut() {
        first.follows_imports =
            first.base.is_empty() && imports.modules.is_empty() && enums.is_empty();
    }
    let definitions = render_each(templates, "enums.py.tera", &enums)?
        + &render_each(templates, "definitions.py.tera", &items)?;
    Ok(Models {
        doc,
        imports,
        uses_runtime,
        late_parents,
        definitions,
    })
}

impl ModuleBuilder<'_, '_> {
    fn class(&self, name: &str, base: &str, notes: &Notes) -> Item {
        let (doc, deprecated) = (self.docs.of(notes, 4), notes.is_deprecated());
        Item {
            name: name.to_owned(),
            base: base.to_owned(),
            doc,
            deprecated,
            ..Item::default()
        }
    }

    fn annotation_type(&mut self, id: AnnotationTypeId) {
        let model = self.docs.names.model;
        let (kind, names) = (&model.api[id], model.param_names(id));
        self.file.enter_class(names.iter().map(String::as_str));
        let attributes = kind
            .params
            .iter()
            .zip(&names)
            .map(|(param, name)| self.attribute(*param, name))
            .collect();
        self.items.push(Item {
            attributes,
            ..self.class(
                model.annotation_name(id),
                "_runtime.Annotation",
                &kind.notes,
            )
        });
    }

    fn union(&mut self, id: TypeId) {
        let names = self.docs.names;
        let Shape::Union(union) = names.model.wire.shape(id) else {
            return;
        };
        self.file.enter_class([]);
        if names.model.api[id].is_enum() {
            return self.enums.push(self.file.enum_class(self.docs, id, union));
        }
        if names.model.api[id].is_choice() {
            return self.choice(id, union);
        }
        for member in &union.members {
            let tag = self.tag(id, member);
            self.items.push(tag);
        }
        if union.open {
            let (name, base) = (
                names.derived(Derived::Other(id)).to_owned(),
                "_runtime.OtherTag".to_owned(),
            );
            let doc = docstring("A tag that is newer than this package.", 4);
            self.items.push(Item {
                name,
                base,
                doc,
                ..Item::default()
            });
        }
        self.choice_alias(id);
    }

    fn choice(&mut self, id: TypeId, union: &Union<'_>) {
        let (names, notes) = (self.docs.names, &self.docs.names.model.api[id].notes);
        let name = names.model.type_name(Named::Type(id));
        if union.open {
            self.items.push(Item {
                name: names.derived(Derived::Other(id)).to_owned(),
                base: "_runtime.OtherValue".to_owned(),
                doc: docstring("A member that is newer than this package.", 4),
                ..Item::default()
            });
        }
        self.items.push(Item {
            name: name.to_owned(),
            doc: self.docs.of(notes, 0),
            choices: vec![self.file.choice_hint(id, union)],
            ..Item::default()
        });
        if names.converting_choices.contains(&id) {
            self.items.push(Item {
                name: names.derived(Derived::Like(id)).to_owned(),
                doc: docstring(&format!("What may be given for ``{name}``."), 0),
                choices: vec![self.file.choice_input_hint(id, union)],
                ..Item::default()
            });
        }
    }

    fn tag(&self, union: TypeId, member: &Member<'_>) -> Item {
        let names = self.docs.names;
        let (field, name) = (
            &names.model.api[member.field],
            names.derived(Derived::Tag(union, member.field)),
        );
        let tag = literals::string(&member.tag);
        let hint = self.file.literal_hint([tag.clone()]);
        let mut attributes = vec![Attribute {
            name: "tag".to_owned(),
            hint: [&self.file.typing("ClassVar"), "[", &hint, "]"].concat(),
            default: Some(tag),
            doc: None,
        }];
        let mut base = "_runtime.Tag";
        if member.payload != Payload::Void {
            let default = match names.model.api.resolve(&field.ty) {
                (_, true) => Some("None".to_owned()),
                (Type::Const(value), false) => Some(literals::constant(value)),
                _ => None,
            };
            let (hint, default) = self.file.settable(&field.ty, false, default);
            attributes.push(Attribute {
                name: "value".to_owned(),
                hint,
                default,
                doc: None,
            });
            base = if names.converts(&field.ty) {
                "_runtime.ConvertingTag"
            } else {
                "_runtime.ValueTag"
            };
        }
        Item {
            attributes,
            ..self.class(name, base, &field.notes)
        }
    }

    /// Adds the alias `A | B` that is the type of a union, or of a struct with subtypes.
    fn choice_alias(&mut self, id: TypeId) {
        let (names, def) = (self.docs.names, &self.docs.names.model.api[id]);
        let mut choices = self.file.choices(id);
        let is_ambiguous = choices.is_empty() || (def.is_struct() && choices.len() == 1);
        if choices.is_empty() {
            choices.push(self.file.typing("NoReturn"));
        }
        self.items.push(Item {
            name: names.model.type_name(Named::Type(id)).to_owned(),
            doc: self.docs.of(&def.notes, 0),
            choices,
            key: is_ambiguous.then(|| names.key(Named::Type(id))),
            ..Item::default()
        });
    }

    fn record(&mut self, id: TypeId) {
        let (names, model) = (self.docs.names, self.docs.names.model);
        let (def, name) = (&model.api[id], names.class(id));
        let base = def.parent.map_or_else(
            || "_runtime.Struct".to_owned(),
            |parent| self.parent(name, parent),
        );
        let fields = || {
            def.fields
                .iter()
                .copied()
                .filter(|field| model.wire.view.shows_field(*field))
        };
        self.file
            .enter_class(fields().map(|field| model.member_name(field)));
        let attributes = fields()
            .map(|field| self.attribute(field, model.member_name(field)))
            .collect();
        self.items.push(Item {
            attributes,
            ..self.class(name, &base, &def.notes)
        });
        if matches!(model.wire.shape(id), Shape::Family(family) if family.open) {
            self.other_subtype(id);
        }
    }

    /// The base class to write in the definition of `child`, whose parent is `id`.
    fn parent(&mut self, child: &str, id: TypeId) -> String {
        let (model, parent) = (self.docs.names.model, self.file.class(id));
        if !model.import_each_other(self.namespace, model.api[id].namespace) {
            return parent;
        }
        let stand_in = format!("_ParentOf{child}");
        self.late_parents.push(LateParent {
            child: child.to_owned(),
            parent,
            stand_in: stand_in.clone(),
        });
        stand_in
    }

    /// Adds the class of a struct's unknown subtypes.
    fn other_subtype(&mut self, id: TypeId) {
        let names = self.docs.names;
        let [tag, raw] = names.other_attributes(id);
        let attribute = |name, hint, default: &str, doc| Attribute {
            name,
            hint,
            default: Some(default.to_owned()),
            doc: docstring(doc, 4),
        };
        self.items.push(Item {
            name: names.derived(Derived::Other(id)).to_owned(),
            base: names.class(id).to_owned(),
            doc: docstring("A subtype that is newer than this package.", 4),
            attributes: vec![
                attribute(
                    tag,
                    "str".to_owned(),
                    &literals::string("other"),
                    "The tag that the server sent.",
                ),
                attribute(
                    raw,
                    self.file.typing("Any"),
                    "None",
                    "The JSON that the server sent. Encoding writes it back.",
                ),
            ],
            ..Item::default()
        });
    }

    fn attribute(&self, id: FieldId, name: &str) -> Attribute {
        let wire = self.docs.names.model.wire;
        let (hint, default) = self.file.field(id);
        let mut doc = self.docs.text(&wire.api[id].notes);
        if wire.is_read_only(id) {
            doc.push_str("\n**Read-only.** A call does not send this, unless its path names it.");
        }
        if wire.is_write_only(id) {
            doc.push_str("\n**Write-only.** A result does not have this.");
        }
        Attribute {
            name: name.to_owned(),
            hint,
            default,
            doc: docstring(&doc, 4),
        }
    }

    fn exception(&mut self, id: RouteId) {
        let (names, route) = (self.docs.names, &self.docs.names.model.api[id]);
        if names.model.api.is_void(&route.error) {
            return;
        }
        self.file.enter_class([]);
        let error = Attribute {
            name: "error".to_owned(),
            hint: self.file.type_of(&route.error),
            ..Attribute::default()
        };
        self.items.push(Item {
            name: names.derived(Derived::Exception(id)).to_owned(),
            base: "_runtime.ApiError".to_owned(),
            doc: docstring(
                &format!(
                    "The route ``{}`` failed.",
                    names.model.api.qualified_route(id)
                ),
                4,
            ),
            attributes: vec![error],
            ..Item::default()
        });
    }

    fn webhook(&mut self, id: RouteId) {
        let (names, api) = (self.docs.names, self.docs.names.model.api);
        self.file.enter_class([]);
        let (route, name) = (&api[id], literals::string(&api.qualified_route(id)));
        let hint = self.file.literal_hint([name.clone()]);
        let attributes = vec![
            Attribute {
                name: "name".to_owned(),
                hint: [&self.file.typing("ClassVar"), "[", &hint, "]"].concat(),
                default: Some(name),
                doc: None,
            },
            Attribute {
                name: "value".to_owned(),
                hint: self.file.type_of(&route.arg),
                ..Attribute::default()
            },
        ];
        let class = names.derived(Derived::Webhook(id));
        self.items.push(Item {
            attributes,
            ..self.class(class, "_runtime.KnownWebhook", &route.notes)
        });
    }

    fn alias(&mut self, id: AliasId) {
        let (names, api) = (self.docs.names, self.docs.names.model.api);
        self.file.enter_class([]);
        // An alias of a class must be the class itself, or `match` and `isinstance` reject it.
        let is_synonym = matches!(api.resolve(&api[id].target), (Type::Named(_), false));
        self.items.push(Item {
            name: names.model.type_name(Named::Alias(id)).to_owned(),
            doc: self.docs.of(&api[id].notes, 0),
            choices: vec![self.file.hint(&api[id].target, Some(self.namespace))],
            key: (!is_synonym).then(|| names.key(Named::Alias(id))),
            ..Item::default()
        });
    }
}
