//! `_keywords.py`, which tells type checkers the keywords that stand for each route's argument.
//!
//! A struct has one `TypedDict` there, however many routes and namespaces use it. So its fields are
//! not copied for each method, and no program has to load them.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::dicts::Dicts;
use super::file::{FileKind, Imports, PythonFile};
use super::names::Names;
use super::render_each;
use crate::backends::Failure;
use crate::backends::clients::model::Model;
use crate::backends::templates::Templates;
use crate::ir::{FieldId, Named, TypeId};
use crate::wire::Shape;
use crate::wire::http::RoutePlan;

/// The names that a method takes for itself. The runtime's `arguments.py` has the same list, and
/// adding to it would break callers. No attribute is called `self`.
const RESERVED: [&str; 5] = ["arg", "headers", "max_retries", "options", "timeout"];

/// The keywords of a route whose argument is a struct with fields.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Keywords {
    pub owner: TypeId,
    uploads: bool,
}

/// The context of `_keywords.py.tera`.
#[derive(Serialize)]
struct Module {
    imports: Imports,
    has_required: bool,
    definitions: String,
}

/// One of the `items` of `typed_dicts.py.tera`.
#[derive(Serialize)]
struct TypedDict {
    name: String,
    /// Each keyword with its type hint.
    lines: Vec<String>,
}

impl Keywords {
    pub(super) fn of(model: &Model<'_>, plan: &RoutePlan<'_>) -> Option<Self> {
        let owner = model.api.type_behind(&model.api[plan.route].arg)?;
        let Shape::Record(record) = model.wire.shape(owner) else {
            return None;
        };
        let uploads = plan.uploads();
        (!record.properties.is_empty() || !record.extras.is_empty())
            .then_some(Self { owner, uploads })
    }

    /// The name of the `TypedDict`.
    pub(super) fn class(self, model: &Model<'_>) -> String {
        private_name(model, self.owner, if self.uploads { "_upload" } else { "" })
    }

    /// The keyword for one field.
    pub(super) fn name(self, model: &Model<'_>, field: FieldId) -> String {
        let name = model.member_name(field);
        let is_reserved = RESERVED.contains(&name) || (self.uploads && name == "content");
        [name, if is_reserved { "_" } else { "" }].concat()
    }
}

/// A name in `_keywords.py`. It is distinct, because a module's name has no capital and a type's
/// starts with one.
pub(super) fn private_name(model: &Model<'_>, id: TypeId, suffix: &str) -> String {
    let module = model.module_name(model.api[id].namespace);
    [module, "_", model.type_name(Named::Type(id)), suffix].concat()
}

/// The text of `_keywords.py`, unless no route has keywords.
pub(super) fn module(
    templates: &Templates,
    names: &Names<'_, '_>,
) -> Result<Option<String>, Failure> {
    let model = names.model;
    let mut dicts = Dicts::new(PythonFile::new(names, FileKind::Private));
    let mut seen = FxHashSet::default();
    let plans = model.modules.iter().flat_map(|module| &module.plans);
    let all = plans.filter_map(|plan| Keywords::of(model, plan));
    let items: Vec<TypedDict> = all
        .filter(|it| seen.insert(*it))
        .map(|keywords| TypedDict {
            name: keywords.class(model),
            lines: dicts.lines(keywords.owner, |id| keywords.name(model, id)),
        })
        .collect();
    if items.is_empty() {
        return Ok(None);
    }
    let nested = dicts.definitions();
    let mut imports = dicts.file.into_imports();
    imports.typing |= !nested.is_empty();
    let module = Module {
        imports,
        has_required: dicts.has_required,
        definitions: render_each(templates, "dicts.py.tera", &nested)?
            + &render_each(templates, "typed_dicts.py.tera", &items)?,
    };
    templates.render("_keywords.py.tera", &module).map(Some)
}
