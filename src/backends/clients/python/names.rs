//! Python's naming rules, and the names that only Python needs: a class for each tag, and the like.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::names::{Case, Naming, Rule, Scope};
use crate::ir::{FieldId, Named, NamespaceId, RouteId, TypeId};

/// No allocated name starts with `_`, so the templates keep all their own names there.
pub const NAMING: Naming = Naming {
    modules: Rule {
        case: Case::Snake,
        is_reserved: |name| {
            is_keyword(name)
                || matches!(name, "aclose" | "close" | "from_json" | "to_json" | "walk")
        },
    },
    types: Rule {
        case: Case::Pascal,
        is_reserved: is_keyword,
    },
    fields: Rule {
        case: Case::Snake,
        is_reserved: |name| is_keyword(name) || name == "self",
    },
    tags: Rule {
        case: Case::Pascal,
        is_reserved: |_| false,
    },
    methods: Rule {
        case: Case::Snake,
        is_reserved: is_keyword,
    },
};

pub fn is_keyword(name: &str) -> bool {
    const KEYWORDS: [&str; 35] = [
        "False", "None", "True", "and", "as", "assert", "async", "await", "break", "class",
        "continue", "def", "del", "elif", "else", "except", "finally", "for", "from", "global",
        "if", "import", "in", "is", "lambda", "nonlocal", "not", "or", "pass", "raise", "return",
        "try", "while", "with", "yield",
    ];
    KEYWORDS.binary_search(&name).is_ok()
}

/// A class that the spec does not name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Derived {
    /// A tag of this union, which may have inherited it.
    Tag(TypeId, FieldId),
    /// The catch-all of a union, or of a struct with subtypes.
    Other(TypeId),
    /// The fields that all subtypes share.
    Base(TypeId),
    /// What a route raises.
    Exception(RouteId),
}

pub struct Names<'m> {
    pub model: &'m Model<'m>,
    derived: FxHashMap<NamespaceId, FxHashMap<Derived, String>>,
}

impl<'m> Names<'m> {
    pub fn new(model: &'m Model<'m>) -> Self {
        Self {
            model,
            derived: model
                .map_modules(|module| (module.namespace, derive(model, module)))
                .into_iter()
                .collect(),
        }
    }

    pub fn namespace_of(&self, derived: Derived) -> NamespaceId {
        match derived {
            Derived::Tag(id, _) | Derived::Other(id) | Derived::Base(id) => {
                self.model.api[id].namespace
            }
            Derived::Exception(id) => self.model.api[id].namespace,
        }
    }

    pub fn derived(&self, derived: Derived) -> &str {
        self.derived
            .get(&self.namespace_of(derived))
            .and_then(|names| names.get(&derived))
            .map_or("", String::as_str)
    }

    /// The class that has a struct's fields.
    pub fn class(&self, id: TypeId) -> &str {
        match self.model.api[id].subtypes {
            Some(_) => self.derived(Derived::Base(id)),
            None => self.model.type_name(Named::Type(id)),
        }
    }

    /// What the runtime knows a type by: `module.Name`.
    pub fn key(&self, named: Named) -> String {
        [
            self.model.module_name(self.model.namespace_of(named)),
            ".",
            self.model.type_name(named),
        ]
        .concat()
    }

    /// The attributes in which an unknown subtype keeps its tag and its JSON.
    pub fn other_attributes(&self, family: TypeId) -> [String; 2] {
        let mut scope = Scope::default();
        for field in self.model.api.all_fields(family) {
            scope.take(self.model.member_name(field));
        }
        ["tag", "raw"].map(|wanted| scope.allocate(NAMING.fields, wanted))
    }
}

/// Over the whole namespace, so that a name does not depend on what is selected.
fn derive(model: &Model<'_>, module: &Module<'_>) -> FxHashMap<Derived, String> {
    let (api, namespace) = (model.api, &model.api[module.namespace]);
    let mut wanted = Vec::new();
    for &id in &namespace.types {
        let name = model.type_name(Named::Type(id)).trim_end_matches('_');
        if api[id].subtypes.is_some() {
            wanted.push((Derived::Base(id), [name, "Base"].concat()));
        }
        if api.has_catch_all(id)
            || api[id]
                .subtypes
                .as_ref()
                .is_some_and(|subtypes| !subtypes.closed)
        {
            wanted.push((Derived::Other(id), [name, "Other"].concat()));
        }
        if !api[id].is_struct() {
            wanted.extend(api.all_fields(id).map(|tag| {
                (
                    Derived::Tag(id, tag),
                    [name, model.member_name(tag)].concat(),
                )
            }));
        }
    }
    for &id in namespace
        .routes
        .iter()
        .filter(|id| !api.is_void(&api[**id].error))
    {
        wanted.push((
            Derived::Exception(id),
            Case::Pascal.apply(model.method_name(id)) + "ApiError",
        ));
    }
    let mut scope = module.type_scope.clone();
    let (free, taken): (Vec<_>, Vec<_>) =
        wanted.into_iter().partition(|(_, name)| scope.take(name));
    let renamed = taken.into_iter().map(|(derived, name)| {
        let suffix = if matches!(derived, Derived::Tag(..)) {
            "Tag"
        } else {
            ""
        };
        (derived, scope.allocate(NAMING.types, &(name + suffix)))
    });
    free.into_iter().chain(renamed).collect()
}

/// The private name under which other files hold a module.
pub fn import_alias(module: &str) -> String {
    const TEMPLATES_OWN: [&str; 9] = [
        "asynchronous",
        "blocking",
        "builtins",
        "datetime",
        "functools",
        "r",
        "runtime",
        "typing",
        "w",
    ];
    let prefix = if TEMPLATES_OWN.contains(&module) || module.starts_with("ns_") {
        "_ns_"
    } else {
        "_"
    };
    [prefix, module].concat()
}

/// The order in which linters want imports: runs of digits compare as numbers, unless one starts with 0.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    let digits = |text: &[u8]| text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (mut a, mut b) = (a.as_bytes(), b.as_bytes());
    while !a.is_empty() && !b.is_empty() {
        let (in_a, in_b) = match (digits(a), digits(b)) {
            (0, _) | (_, 0) => (1, 1),
            lengths => lengths,
        };
        let by_length = if a[0] == b'0' || b[0] == b'0' {
            Ordering::Equal
        } else {
            in_a.cmp(&in_b)
        };
        match by_length.then(a[..in_a].cmp(&b[..in_b])) {
            Ordering::Equal => (a, b) = (&a[in_a..], &b[in_b..]),
            order => return order,
        }
    }
    a.len().cmp(&b.len())
}
