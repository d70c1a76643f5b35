//! What things are called in Go.

use crate::backends::clients::names::{Case, Naming, Rule};
use crate::support::text::clip;

pub const EXPORTED: Rule = Rule {
    case: Case::Initialisms,
    is_reserved: |_| false,
};

/// A struct's fields share a scope with its methods.
pub const FIELD: Rule = Rule {
    is_reserved: |name| is_among(name, "String GoString MarshalJSON UnmarshalJSON"),
    ..EXPORTED
};

/// `go vet` wants the standard library's signatures for these.
pub const METHOD: Rule = Rule {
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
    is_reserved: is_no_package_name,
};

pub const NAMING: Naming = Naming {
    modules: PACKAGE,
    types: EXPORTED,
    fields: FIELD,
    tags: EXPORTED,
    methods: METHOD,
};

fn is_among(name: &str, words: &str) -> bool {
    words.split(' ').any(|word| word == name)
}

fn is_no_package_name(name: &str) -> bool {
    const KEYWORDS: &str = "break case chan const continue default defer else fallthrough for func go goto if import \
        interface map package range return select struct switch type var";
    is_among(name, KEYWORDS)
        || is_among(
            name,
            "documentation init internal main stone testdata vendor",
        )
        || is_windows_device(name)
}

/// Go refuses these in an import path.
fn is_windows_device(name: &str) -> bool {
    let is_port = |prefix| {
        name.strip_prefix(prefix)
            .is_some_and(|n| matches!(n.as_bytes(), [b'1'..=b'9']))
    };
    is_among(name, "aux con nul prn") || is_port("com") || is_port("lpt")
}

/// The name under which generated code imports a namespace's package.
pub fn import_name(package: &str) -> String {
    const IN_USE: &str = "any append bool byte error false float64 int int32 int64 nil string true uint32 uint64 \
        context fmt io iter json log strings time transport wire arg c client config content ctx data err os result x";
    if is_among(package, IN_USE) {
        format!("{package}_ns")
    } else {
        package.to_owned()
    }
}

/// The root package is named after the last element of the module's path that is no major version.
pub fn root_package(path: &str) -> String {
    let is_version = |part: &str| {
        part.strip_prefix('v')
            .is_some_and(|number| number.parse::<u32>().is_ok())
    };
    let name = Case::Lower.apply(
        path.rsplit('/')
            .find(|part| !is_version(part))
            .unwrap_or(path),
    );
    if is_no_package_name(&name) {
        name + "api"
    } else {
        name
    }
}

/// Refuses a path at which Go would find something else, or nothing.
pub fn check_module_path(path: &str) -> Result<(), String> {
    const STANDARD: &str = "all archive bufio builtin bytes C cmd cmp compress container context crypto database debug \
        embed encoding errors expvar flag fmt go hash html image index internal io iter log main maps math mime net os \
        path plugin reflect regexp runtime slices sort std strconv strings structs sync syscall testing text time tool \
        toolchain unicode unique unsafe weak work";
    let is_device = |part: &str| {
        is_windows_device(&part.split('.').next().unwrap_or(part).to_ascii_lowercase())
    };
    if is_among(path.split('/').next().unwrap_or(path), STANDARD)
        || path
            .split('/')
            .any(|part| part == "vendor" || is_device(part))
    {
        return Err(format!(
            "Go reserves the module path `{}`; write one such as `example.com/team/api`",
            clip(path)
        ));
    }
    Ok(())
}
