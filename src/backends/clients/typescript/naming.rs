//! The names in generated code. It imports the runtime as `$`, which no Stone name can contain.

use std::borrow::Cow;

use crate::backends::clients::model::Model;
use crate::backends::clients::names::{Case, Naming, Rule};
use crate::ir::{Api, CATCH_ALL, FieldId, RouteId, TypeId};

pub(super) const NAMING: Naming = Naming {
    modules: Rule {
        case: Case::Snake,
        // Windows does not allow files with these names.
        is_reserved: |name| matches!(name, "aux" | "con" | "nul" | "prn"),
    },
    types: Rule {
        case: Case::Pascal,
        is_reserved: |_| false,
    },
    fields: Rule {
        case: Case::Camel,
        is_reserved: is_on_every_object,
    },
    // Tags are strings, and keep the spec's spelling.
    tags: Rule {
        case: Case::Snake,
        is_reserved: |_| false,
    },
    // `await import()` would call an export named `then`.
    methods: Rule {
        case: Case::Camel,
        is_reserved: |name| name == "then",
    },
};

/// The rule for the variable that a module is imported as.
pub(super) const VARIABLES: Rule = Rule {
    case: Case::Camel,
    is_reserved: is_keyword,
};

fn is_on_every_object(name: &str) -> bool {
    [
        "constructor",
        "hasOwnProperty",
        "isPrototypeOf",
        "propertyIsEnumerable",
        "toLocaleString",
        "toString",
        "valueOf",
    ]
    .contains(&name)
}

/// True for a word that cannot name a variable, or start the name of a type.
fn is_keyword(name: &str) -> bool {
    const WORDS: &str = "\
        any arguments as asserts await bigint boolean break case catch class const continue \
        debugger default delete do else enum eval export exports extends false finally for \
        function globalThis if implements import in infer instanceof interface intrinsic keyof \
        let never new null number object package private protected public readonly require \
        return static string super switch symbol this throw true try typeof undefined unique \
        unknown var void while with yield";
    WORDS.split(' ').any(|word| word == name)
}

/// A route's variable within its module. A keyword gets a final `_`, but is exported without it.
pub(super) fn route_variable<'m>(model: &'m Model<'_>, id: RouteId) -> Cow<'m, str> {
    let name = model.method_name(id);
    if is_keyword(name) {
        format!("{name}_").into()
    } else {
        name.into()
    }
}

/// A field's name. In a struct with subtypes, and in its children, `tag` and `raw` are reserved.
pub(super) fn field_name<'m>(model: &'m Model<'_>, id: FieldId) -> Cow<'m, str> {
    let (api, name) = (model.api, model.member_name(id));
    let has_tag = |owner: TypeId| api.lineage(owner).any(|id| api[id].subtypes.is_some());
    if matches!(name, "tag" | "raw") && api[id].owner.is_some_and(has_tag) {
        format!("{name}_").into()
    } else {
        name.into()
    }
}

/// The tag that an unknown subtype is decoded with. It differs from those of the known ones.
pub(super) fn unknown_subtype(api: &Api, id: TypeId) -> String {
    let mut name = CATCH_ALL.to_owned();
    while api[id]
        .subtypes
        .iter()
        .flat_map(|subtypes| &subtypes.entries)
        .any(|entry| entry.tag == name)
    {
        name.push('_');
    }
    name
}

/// A key of one of the runtime's records, from its name in snake case.
pub(super) fn record_key(key: &str) -> String {
    Case::Camel.apply(key)
}
