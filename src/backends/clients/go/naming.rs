//! Go's naming rules: the case of each kind of name, and reserved words.

use crate::backends::clients::names::{Case, Naming, Rule, Scope};

/// An exported name. It starts with a capital, so it is never a keyword.
pub(super) const EXPORTED: Rule = Rule {
    case: Case::Initialisms,
    is_reserved: |_| false,
};

/// A struct's fields share a scope with its methods.
const FIELD: Rule = Rule {
    is_reserved: |name| is_among(name, "String GoString MarshalJSON UnmarshalJSON"),
    ..EXPORTED
};

/// `go vet` requires the standard library's signatures for methods with these names.
const METHOD: Rule = Rule {
    is_reserved: |name| {
        is_among(
            name,
            "GobDecode GobEncode MarshalJSON MarshalXML UnmarshalJSON UnmarshalXML",
        ) || is_among(name, "ReadByte ReadRune UnreadByte UnreadRune WriteByte")
    },
    ..EXPORTED
};

const PACKAGE: Rule = Rule {
    case: Case::Lower,
    is_reserved: is_reserved_package,
};

pub(super) const NAMING: Naming = Naming {
    modules: PACKAGE,
    types: EXPORTED,
    fields: FIELD,
    tags: EXPORTED,
    methods: METHOD,
};

/// Takes `wanted`, which is already in Go's case, or else a numbered variant of it.
pub(super) fn free_name(scope: &mut Scope, wanted: String) -> String {
    if scope.take(&wanted) {
        wanted
    } else {
        scope.allocate(EXPORTED, &wanted)
    }
}

pub(super) fn is_among(name: &str, words: &str) -> bool {
    words.split(' ').any(|word| word == name)
}

fn is_reserved_package(name: &str) -> bool {
    const KEYWORDS: &str = "break case chan const continue default defer else fallthrough for \
        func go goto if import interface map package range return select struct switch type var";
    is_among(name, KEYWORDS)
        || is_among(
            name,
            "documentation init internal main stone testdata vendor",
        )
        || is_windows_device(name)
}

/// True for the names of Windows devices, which Go rejects in an import path.
pub(super) fn is_windows_device(name: &str) -> bool {
    let is_port = |prefix| {
        name.strip_prefix(prefix)
            .is_some_and(|n| matches!(n.as_bytes(), [b'1'..=b'9']))
    };
    is_among(name, "aux con nul prn") || is_port("com") || is_port("lpt")
}

/// The name under which generated code imports a namespace's package. It gets a suffix if it would
/// hide a name that the code uses, or be hidden by one.
pub(super) fn import_name(package: &str) -> String {
    const IN_USE: &str = "any append bool byte error false float64 int int32 int64 nil string \
        true uint32 uint64 context fmt http io iter json log strings time transport wire arg c \
        client config content ctx data err os result x";
    if is_among(package, IN_USE) {
        format!("{package}_ns")
    } else {
        package.to_owned()
    }
}

/// The root package's name: the last element of the module's path that is not a major version.
pub(super) fn root_package(path: &str) -> String {
    let is_version = |part: &str| {
        part.strip_prefix('v')
            .is_some_and(|number| number.parse::<u32>().is_ok())
    };
    let name = Case::Lower.apply(
        path.rsplit('/')
            .find(|part| !is_version(part))
            .unwrap_or(path),
    );
    if is_reserved_package(&name) {
        name + "api"
    } else {
        name
    }
}
