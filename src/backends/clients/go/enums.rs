//! The variables of `enums.go.tera`: a named string or integer for each enum, and its constants.

use serde::Serialize;

use super::file::GoFile;
use super::layout::Part;
use super::literals::string;
use crate::backends::clients::model::Module;
use crate::ir::Named;
use crate::wire::{Member, Shape};

#[derive(Serialize)]
pub(super) struct Enums {
    enums: Vec<Enum>,
}

#[derive(Serialize)]
struct Enum {
    doc: String,
    name: String,
    /// What follows the name in its declaration: a Go type, or `=` and an alias's target.
    definition: String,
    constants: Vec<EnumConstant>,
}

#[derive(Serialize)]
struct EnumConstant {
    doc: String,
    name: String,
    value: String,
}

impl GoFile<'_, '_> {
    /// The template's variables, or `None` if the module has no enums.
    pub(super) fn enums(&self, module: &Module<'_>) -> Option<Enums> {
        let prefix = &self.layout.package(module.namespace).prefix;
        self.enums_with(module, prefix, None)
    }

    /// The same for the public package of a module in an import cycle, which declares aliases.
    pub(super) fn public_enums(&self, module: &Module<'_>) -> Option<Enums> {
        let package = self.layout.package(module.namespace);
        let shared = package.import_cycle.as_ref()?;
        let from = [shared, ".", &package.prefix].concat();
        let enums = self.enums_with(module, "", Some(&from))?;
        self.import(&format!("internal/{shared}"));
        Some(enums)
    }

    /// Each name starts with `prefix`. With `from`, a type is an alias of its name after that.
    fn enums_with(&self, module: &Module<'_>, prefix: &str, from: Option<&str>) -> Option<Enums> {
        let (model, mut enums) = (self.model, Vec::new());
        for &id in module.types.iter().filter(|id| model.api[**id].is_enum()) {
            let shape @ Shape::Union(union) = model.wire.shape(id) else {
                continue;
            };
            let name = model.type_name(Named::Type(id));
            let constant = |member: &Member<'_>| EnumConstant {
                doc: indented(&self.part_doc(id, Part::Tag(member.field))),
                name: [prefix, self.layout.part_name(id, Part::Tag(member.field))].concat(),
                value: match union.has_integers {
                    true => member.tag.to_string(),
                    false => string(&member.tag),
                },
            };
            enums.push(Enum {
                doc: self.type_doc(id, shape),
                name: [prefix, name].concat(),
                definition: match from {
                    Some(from) => format!("= {from}{name}"),
                    None if union.has_integers => "int64".to_owned(),
                    None => "string".to_owned(),
                },
                constants: union.members.iter().map(constant).collect(),
            });
        }
        (!enums.is_empty()).then_some(Enums { enums })
    }
}

fn indented(lines: &str) -> String {
    lines.lines().flat_map(|line| ["\t", line, "\n"]).collect()
}
