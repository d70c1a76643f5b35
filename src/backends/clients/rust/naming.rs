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

/// How the methods of `ClientBuilder` that take a scheme's credentials are named.
pub(super) const SETTINGS: Rule = Rule {
    case: Case::Snake,
    is_reserved: |name| is_keyword(name) || is_builder_method(name),
};

/// True for the methods that every `ClientBuilder` has, including private ones and those of traits.
#[rustfmt::skip]
fn is_builder_method(name: &str) -> bool {
    matches!(name,
        "add_header_settings" | "add_headers" | "after_response" | "app" | "backoff" | "base_url"
        | "before_request" | "build" | "clone" | "header" | "http_client" | "into" | "max_retries"
        | "set_credential" | "set_json_header" | "set_text_header" | "show" | "timeout" | "token"
        | "token_provider" | "try_into")
}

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
