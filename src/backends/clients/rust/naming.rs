//! The case and the reserved words for each kind of name. Generated code uses a full path for
//! everything that is not reserved here.

use crate::backends::clients::names::{Case, Naming, Rule};

pub(super) const NAMING: Naming = Naming {
    modules: Rule {
        case: Case::Snake,
        is_reserved: is_reserved_module,
    },
    types: Rule {
        case: Case::Pascal,
        is_reserved: |name| {
            matches!(
                name,
                "Self" | "Box" | "From" | "Into" | "Option" | "Routes" | "String" | "Vec"
            )
        },
    },
    fields: FUNCTIONS,
    tags: Rule {
        case: Case::Pascal,
        is_reserved: |name| name == "Self",
    },
    methods: FUNCTIONS,
};

/// How fields, methods and functions are named.
pub(super) const FUNCTIONS: Rule = Rule {
    case: Case::Snake,
    is_reserved: is_keyword,
};

/// True for Rust's keywords, including those reserved for the future.
#[rustfmt::skip]
pub(super) fn is_keyword(name: &str) -> bool {
    matches!(name,
        "abstract" | "as" | "async" | "await" | "become" | "box" | "break" | "const" | "continue"
        | "crate" | "do" | "dyn" | "else" | "enum" | "extern" | "false" | "final" | "fn" | "for"
        | "gen" | "if" | "impl" | "in" | "let" | "loop" | "macro" | "match" | "mod" | "move" | "mut"
        | "override" | "priv" | "pub" | "ref" | "return" | "self" | "static" | "struct" | "super"
        | "trait" | "true" | "try" | "type" | "typeof" | "unsafe" | "unsized" | "use" | "virtual"
        | "where" | "while" | "yield")
}

/// True for the crates that `lib.rs` refers to by name.
pub(super) fn is_dependency(name: &str) -> bool {
    matches!(
        name,
        "std" | "core" | "bytes" | "chrono" | "reqwest" | "serde" | "serde_json"
    )
}

/// A module's name is also that of a file, a Cargo feature and a method of `Client`, so it must be
/// valid as each of them.
fn is_reserved_module(name: &str) -> bool {
    let is_file = matches!(
        name,
        "lib" | "main" | "runtime" | "aux" | "con" | "nul" | "prn"
    );
    let is_method = matches!(
        name,
        "builder" | "to_builder" | "clone" | "into" | "try_into" | "call" | "download" | "paginate"
    );
    let is_private_method = matches!(name, "attempt" | "exchange" | "follow" | "send" | "sign");
    is_keyword(name)
        || is_dependency(name)
        || is_file
        || is_method
        || is_private_method
        || name == "default"
}
