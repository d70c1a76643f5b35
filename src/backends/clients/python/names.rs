//! Python's naming rules, and the names that only Python needs, such as each tag's class.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::inputs::converting_choices;
use super::settings::{self, Scheme};
use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::names::{Case, Naming, Rule, Scope};
use crate::ir::{FieldId, Named, NamespaceId, RouteId, TypeForm, TypeId, TypeKind};

/// No allocated name starts with `_`, so the templates use that prefix for their own names.
pub(super) const NAMING: Naming = Naming {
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

/// No method of `str`, `int` or `Enum` is in capitals, so a member can hide none.
const ENUM_MEMBERS: Rule = Rule {
    case: Case::Shouty,
    is_reserved: |_| false,
};

pub(super) fn is_keyword(name: &str) -> bool {
    const KEYWORDS: [&str; 35] = [
        "False", "None", "True", "and", "as", "assert", "async", "await", "break", "class",
        "continue", "def", "del", "elif", "else", "except", "finally", "for", "from", "global",
        "if", "import", "in", "is", "lambda", "nonlocal", "not", "or", "pass", "raise", "return",
        "try", "while", "with", "yield",
    ];
    KEYWORDS.binary_search(&name).is_ok()
}

/// A class, an alias or a constant that the `Model` does not name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Derived {
    /// A tag of this union, which may have inherited it.
    Tag(TypeId, FieldId),
    /// A member of this enum, within its class.
    Member(TypeId, FieldId),
    /// The catch-all of a union, of a choice, or of a struct with subtypes.
    Other(TypeId),
    /// The alias of everything that callers may give for an enum or a choice.
    Like(TypeId),
    /// The base class of a struct's subtypes, with the fields that they share.
    Base(TypeId),
    /// The exception that a route raises for its own error.
    Exception(RouteId),
    /// The class of a verified request of this webhook.
    Webhook(RouteId),
}

/// The model's names, and those of the derived classes.
pub(super) struct Names<'m, 'a> {
    pub model: &'m Model<'a>,
    /// The choices that have a `Derived::Like`.
    pub converting_choices: FxHashSet<TypeId>,
    pub schemes: Vec<Scheme<'a>>,
    derived: FxHashMap<NamespaceId, FxHashMap<Derived, String>>,
}

impl<'m, 'a> Names<'m, 'a> {
    pub(super) fn new(model: &'m Model<'a>) -> Self {
        let choices = converting_choices(model);
        Self {
            model,
            derived: model
                .map_modules(|module| (module.namespace, derive(model, module, &choices)))
                .into_iter()
                .collect(),
            converting_choices: choices,
            schemes: settings::schemes(model),
        }
    }

    pub(super) fn namespace_of(&self, derived: Derived) -> NamespaceId {
        match derived {
            Derived::Tag(id, _)
            | Derived::Member(id, _)
            | Derived::Other(id)
            | Derived::Like(id)
            | Derived::Base(id) => self.model.api[id].namespace,
            Derived::Exception(id) | Derived::Webhook(id) => self.model.api[id].namespace,
        }
    }

    /// The name of a derived class within its module.
    pub(super) fn derived(&self, derived: Derived) -> &str {
        let (api, namespace) = (self.model.api, self.namespace_of(derived));
        let name = self.derived.get(&namespace).and_then(|it| it.get(&derived));
        self.model.expect_name(name, || match derived {
            Derived::Tag(_, tag) | Derived::Member(_, tag) => api[tag].name.clone(),
            Derived::Other(id) | Derived::Like(id) | Derived::Base(id) => {
                api.qualified(Named::Type(id))
            }
            Derived::Exception(id) | Derived::Webhook(id) => api.qualified_route(id),
        })
    }

    /// The module-level constant that describes a route to the runtime.
    pub(super) fn route_constant(&self, id: RouteId) -> String {
        self.model.method_name(id).to_ascii_uppercase()
    }

    /// The class that has a struct's fields.
    pub(super) fn class(&self, id: TypeId) -> &str {
        match self.model.api[id].subtypes {
            Some(_) => self.derived(Derived::Base(id)),
            None => self.model.type_name(Named::Type(id)),
        }
    }

    /// The key under which the runtime registers a type's codec: `module.Name`.
    pub(super) fn key(&self, named: Named) -> String {
        [
            self.model.module_name(self.model.namespace_of(named)),
            ".",
            self.model.type_name(named),
        ]
        .concat()
    }

    /// The attributes in which an unknown subtype keeps its tag and its JSON.
    pub(super) fn other_attributes(&self, family: TypeId) -> [String; 2] {
        let mut scope = Scope::default();
        for field in self.model.api.all_fields(family) {
            scope.take(self.model.member_name(field));
        }
        ["tag", "raw"].map(|wanted| scope.allocate(NAMING.fields, wanted))
    }
}

/// Names a module's derived classes. Hidden definitions get names too, so that a name does not
/// depend on what is selected.
fn derive(
    model: &Model<'_>,
    module: &Module<'_>,
    converting_choices: &FxHashSet<TypeId>,
) -> FxHashMap<Derived, String> {
    let (api, namespace) = (model.api, &model.api[module.namespace]);
    let (mut wanted, mut members) = (Vec::new(), Vec::new());
    for &id in &namespace.types {
        let name = model.type_name(Named::Type(id)).trim_end_matches('_');
        if api[id].subtypes.is_some() {
            wanted.push((Derived::Base(id), [name, "Base"].concat()));
        }
        if api.has_catch_all(id)
            || (api[id].is_choice() && api[id].kind == TypeKind::Union)
            || api[id]
                .subtypes
                .as_ref()
                .is_some_and(|subtypes| !subtypes.closed)
        {
            wanted.push((Derived::Other(id), [name, "Other"].concat()));
        }
        if api[id].is_enum() || converting_choices.contains(&id) {
            wanted.push((Derived::Like(id), [name, "Like"].concat()));
        }
        if api[id].is_enum() {
            let fields = &api[id].fields;
            let written: Vec<&str> = fields.iter().map(|it| api[*it].name.as_str()).collect();
            let keys = fields.iter().map(|field| Derived::Member(id, *field));
            members.extend(keys.zip(Scope::default().allocate_all(ENUM_MEMBERS, &written)));
        }
        if !api[id].is_struct() && api[id].form == TypeForm::Plain {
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
    let is_webhook = |id: &&RouteId| api[**id].notes.webhook().is_some();
    for &id in namespace.routes.iter().filter(is_webhook) {
        wanted.push((
            Derived::Webhook(id),
            Case::Pascal.apply(model.method_name(id)) + "Webhook",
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
    free.into_iter().chain(renamed).chain(members).collect()
}

/// The private name under which other files import a module.
pub(super) fn import_alias(module: &str) -> String {
    const USED_BY_TEMPLATES: [&str; 12] = [
        "arguments",
        "asynchronous",
        "blocking",
        "builtins",
        "datetime",
        "fields",
        "functools",
        "r",
        "runtime",
        "settings",
        "typing",
        "w",
    ];
    let prefix = if USED_BY_TEMPLATES.contains(&module) || module.starts_with("ns_") {
        "_ns_"
    } else {
        "_"
    };
    [prefix, module].concat()
}

/// The order in which linters want imports: runs of digits compare as numbers, unless one starts
/// with 0.
pub(super) fn natural_order(a: &str, b: &str) -> Ordering {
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
