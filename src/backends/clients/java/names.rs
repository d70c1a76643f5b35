//! The names of the Java packages and classes, and the words that they must avoid.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Methods;
use super::choices::direct_members;
use super::webhooks;
use crate::backends::clients::model::Model;
use crate::backends::clients::names::{Case, Naming, Rule, Scope};
use crate::ir::{Api, FieldId, Named, NamespaceId, RouteId, Type, TypeId};
use crate::wire::http::TypedRejection;
use crate::wire::{Shape, Union};

/// The name of the client class.
pub(super) const CLIENT: &str = "ApiClient";
/// The name of the client's own builder.
pub(super) const BUILDER: &str = "ApiClientBuilder";
/// The name of the sealed interface with a record for each webhook.
pub(super) const WEBHOOK: &str = "ApiWebhook";
/// The name of the class that verifies and signs webhooks.
pub(super) const WEBHOOKS: &str = "ApiWebhooks";

#[rustfmt::skip]
fn is_keyword(name: &str) -> bool {
    matches!(name,
        "abstract" | "assert" | "boolean" | "break" | "byte" | "case" | "catch" | "char" | "class"
        | "const" | "continue" | "default" | "do" | "double" | "else" | "enum" | "extends" | "false"
        | "final" | "finally" | "float" | "for" | "goto" | "if" | "implements" | "import"
        | "instanceof" | "int" | "interface" | "long" | "native" | "new" | "null" | "package"
        | "private" | "protected" | "public" | "return" | "short" | "static" | "strictfp" | "super"
        | "switch" | "synchronized" | "this" | "throw" | "throws" | "transient" | "true" | "try"
        | "void" | "volatile" | "while")
}

/// True for a device name, which Windows does not allow for a file or a folder.
fn is_device(name: &str) -> bool {
    let is_port =
        |prefix: &[u8]| prefix.eq_ignore_ascii_case(b"com") || prefix.eq_ignore_ascii_case(b"lpt");
    match name.as_bytes() {
        [prefix @ .., b'0'..=b'9'] => is_port(prefix),
        _ => ["con", "prn", "aux", "nul"]
            .iter()
            .any(|device| name.eq_ignore_ascii_case(device)),
    }
}

#[rustfmt::skip]
pub(super) fn is_reserved_member(name: &str) -> bool {
    is_keyword(name) || name.ends_with("OrDefault") || matches!(name,
        "clone" | "equals" | "finalize" | "getClass" | "hashCode" | "notify" | "notifyAll"
        | "toString" | "wait" | "builder" | "toBuilder" | "toParent" | "rawJson" | "java")
}

/// True for a device name, or a name that the templates use without checking for shadowing.
#[rustfmt::skip]
fn is_reserved_class(name: &str) -> bool {
    is_device(name) || matches!(name,
        "Builder" | "Visitor" | "Other" | "R" | "CODEC" | "Object" | "String" | "Override"
        | "Deprecated" | "SuppressWarnings")
}

pub(super) const CLASS: Rule = Rule {
    case: Case::Pascal,
    is_reserved: is_reserved_class,
};
pub(super) const CONSTANT: Rule = Rule {
    case: Case::Shouty,
    is_reserved: |name| name == "CODEC",
};
const ENUM_CONSTANT: Rule = Rule {
    case: Case::Shouty,
    is_reserved: |name| matches!(name, "CODEC" | "UNRECOGNIZED"),
};
pub(super) const MEMBER: Rule = Rule {
    case: Case::Camel,
    is_reserved: is_reserved_member,
};

pub(super) const NAMING: Naming = Naming {
    modules: Rule {
        case: Case::Lower,
        is_reserved: |name| is_keyword(name) || is_device(name) || name == "runtime",
    },
    types: CLASS,
    fields: MEMBER,
    tags: CLASS,
    methods: MEMBER,
};

/// Names in the generated code that would shadow a root package that starts with one of them.
const VARIABLES: &[&str] = &[
    "java",
    "arg",
    "content",
    "fields",
    "route",
    "tags",
    "transport",
    "value",
    "visitor",
];

/// A generated class that has its own file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Class {
    /// A struct, a union or an alias.
    Named(Named),
    /// The class for a struct's unknown subtypes.
    OtherSubtype(TypeId),
    /// The exception that every route with this error type throws.
    TypeException(TypeId),
    /// The exception of a route whose error is not a struct or a union.
    RouteException(RouteId),
    /// The HTTP exception for a rejection of the protocol that has this type.
    Rejection(TypeId),
    /// The class with a namespace's routes.
    Routes(NamespaceId),
}

impl Class {
    /// The exception that a route throws for its error, or `None` if the error is `Void`.
    pub(super) fn exception_of(api: &Api, route: RouteId) -> Option<Self> {
        let error = &api[route].error;
        let named = api.type_behind(error).filter(|_| !api.is_nullable(error));
        (!api.is_void(error))
            .then(|| named.map_or(Self::RouteException(route), Self::TypeException))
    }

    /// The protocol's typed rejections, each with its exception.
    pub(super) fn rejections<'m>(
        model: &'m Model<'_>,
    ) -> impl Iterator<Item = (&'m TypedRejection, Self)> {
        let all = model.conventions.rejections.iter();
        all.filter_map(|it| Some((it, Self::Rejection(model.api.type_behind(&it.ty)?))))
    }

    pub(super) fn namespace(self, model: &Model<'_>) -> NamespaceId {
        match self {
            Self::Named(named) => model.namespace_of(named),
            Self::OtherSubtype(id) | Self::TypeException(id) | Self::Rejection(id) => {
                model.api[id].namespace
            }
            Self::RouteException(id) => model.api[id].namespace,
            Self::Routes(id) => id,
        }
    }
}

/// The Maven coordinates, the root package, and the name of every generated class.
pub(super) struct Names {
    /// The Java package that contains all the others.
    pub root: String,
    pub group: String,
    pub artifact: String,
    /// The fields that some route's path names.
    pub path_fields: FxHashSet<FieldId>,
    pub builder: Methods,
    classes: FxHashMap<Class, String>,
    scopes: FxHashMap<NamespaceId, Scope>,
    /// The constant for each member of an enum, and the record for each one of a choice that needs
    /// one.
    members: FxHashMap<FieldId, String>,
    /// The choices whose interfaces each struct implements.
    choices: FxHashMap<TypeId, Vec<TypeId>>,
    /// The record for each webhook.
    webhooks: FxHashMap<RouteId, String>,
}

impl Names {
    /// Allocates the names. The package `com.example.shop-api` becomes the artifact
    /// `com.example:shop-api` and the Java package `com.example.shopapi`.
    pub(super) fn new(model: &Model<'_>) -> Self {
        let (api, name) = (model.api, &model.package.name);
        let mut parts = Vec::new();
        for part in name.split('.') {
            let mut part = part.replace('-', "").to_ascii_lowercase();
            if part.starts_with(|c: char| c.is_ascii_digit()) {
                part.insert(0, '_');
            }
            let is_reserved = is_keyword(&part)
                || is_device(&part)
                || (parts.is_empty() && VARIABLES.contains(&&*part));
            parts.push(if is_reserved { part + "_" } else { part });
        }
        let (group, artifact) = name.rsplit_once('.').unwrap_or((name, name));
        let plans = model.modules.iter().flat_map(|module| &module.plans);
        let mut names = Self {
            root: parts.join("."),
            group: group.to_owned(),
            artifact: artifact.to_owned(),
            path_fields: plans.flat_map(|plan| plan.fields_in_path()).collect(),
            builder: Methods::new(model),
            classes: FxHashMap::default(),
            scopes: FxHashMap::default(),
            members: FxHashMap::default(),
            choices: FxHashMap::default(),
            webhooks: webhooks::record_names(model),
        };
        // Hidden types get names too, so that a name does not depend on what is selected.
        for module in &model.modules {
            let (namespace, mut scope) = (&api[module.namespace], Scope::ignoring_case());
            let wanted: Vec<&str> = namespace.named().map(|named| api.name_of(named)).collect();
            names.classes.extend(
                namespace
                    .named()
                    .map(Class::Named)
                    .zip(scope.allocate_all(CLASS, &wanted)),
            );
            names.scopes.insert(module.namespace, scope);
            names.add(
                model,
                Class::Routes(module.namespace),
                &[&namespace.name, "_routes"].concat(),
            );
            for id in namespace
                .types
                .iter()
                .copied()
                .filter(|id| api[*id].subtypes.is_some())
            {
                let parent = names.of(model, Class::Named(Named::Type(id)));
                let wanted = ["Other", parent.trim_end_matches('_')].concat();
                names.add(model, Class::OtherSubtype(id), &wanted);
            }
        }
        for route in api.sorted_routes() {
            // A namespace with nothing visible has no package, and its routes have no names.
            let has_package = |class: &Class| names.scopes.contains_key(&class.namespace(model));
            let Some(class) = Class::exception_of(api, route).filter(has_package) else {
                continue;
            };
            let stem = match class {
                Class::TypeException(id) => &api[id].name,
                _ => model.method_name(route),
            };
            names.add(model, class, &(Case::Pascal.apply(stem) + "Exception"));
        }
        for id in model.modules.iter().flat_map(|module| &module.types) {
            if api[*id].is_enum() {
                let fields = &api[*id].fields;
                let wanted: Vec<&str> = fields.iter().map(|it| api[*it].name.as_str()).collect();
                let constants = Scope::default().allocate_all(ENUM_CONSTANT, &wanted);
                names.members.extend(fields.iter().copied().zip(constants));
            } else if api[*id].is_choice()
                && let Shape::Union(union) = model.wire.shape(*id)
            {
                names.add_choice(model, *id, union);
            }
        }
        // These come last, so that they take no name from a class that programs already use.
        for (rejection, class) in Class::rejections(model) {
            names.add(model, class, &[rejection.name, "HttpException"].concat());
        }
        names
    }

    fn add_choice(&mut self, model: &Model<'_>, id: TypeId, union: &Union<'_>) {
        let (api, mut direct) = (model.api, FxHashSet::default());
        for (field, own) in direct_members(model, id, union) {
            direct.insert(field);
            self.choices.entry(own).or_default().push(id);
        }
        // Each record compiles to a file, so names must differ in more than case.
        let mut scope = Scope::ignoring_case();
        scope.take("Other");
        scope.take("Visitor");
        let fields = union.members.iter().map(|member| member.field);
        for field in fields.filter(|field| !direct.contains(field)) {
            let wanted = match api.resolve(&api[field].ty).0 {
                Type::Const(_) => api[field].name.clone(),
                _ => [&api[field].name, "_value"].concat(),
            };
            // A struct inherits the records of its choices, so they must not shadow its own name.
            let mut name = scope.allocate(CLASS, &wanted);
            while self.is_taken(api[id].namespace, &name) {
                name = scope.allocate(CLASS, &wanted);
            }
            self.members.insert(field, name);
        }
    }

    /// The constant for a member of an enum.
    pub(super) fn member(&self, model: &Model<'_>, id: FieldId) -> &str {
        model.expect_name(self.members.get(&id), || model.api[id].name.clone())
    }

    /// The nested record for a webhook.
    pub(super) fn webhook(&self, model: &Model<'_>, id: RouteId) -> &str {
        model.expect_name(self.webhooks.get(&id), || model.api.qualified_route(id))
    }

    /// The nested record for a member of a choice. `None` for a struct that implements the choice.
    pub(super) fn record_of(&self, id: FieldId) -> Option<&str> {
        self.members.get(&id).map(String::as_str)
    }

    /// The choices whose interfaces a struct implements, apart from those of its parent.
    pub(super) fn choices_of(&self, id: TypeId) -> &[TypeId] {
        self.choices.get(&id).map_or(&[], Vec::as_slice)
    }

    fn add(&mut self, model: &Model<'_>, class: Class, wanted: &str) {
        if let Some(scope) = self.scopes.get_mut(&class.namespace(model)) {
            self.classes
                .entry(class)
                .or_insert_with(|| scope.allocate(CLASS, wanted));
        }
    }

    /// A class's simple name.
    pub(super) fn of(&self, model: &Model<'_>, class: Class) -> &str {
        let api = model.api;
        model.expect_name(self.classes.get(&class), || match class {
            Class::Named(named) => api.qualified(named),
            Class::OtherSubtype(id) | Class::TypeException(id) | Class::Rejection(id) => {
                api.qualified(Named::Type(id))
            }
            Class::RouteException(id) => api.qualified_route(id),
            Class::Routes(id) => api[id].name.clone(),
        })
    }

    /// True if a class of this name is allocated in the namespace's package, even a hidden one.
    pub(super) fn is_taken(&self, namespace: NamespaceId, name: &str) -> bool {
        self.scopes
            .get(&namespace)
            .is_some_and(|scope| scope.contains(name))
    }

    /// The qualified name of a namespace's Java package.
    pub(super) fn package(&self, model: &Model<'_>, namespace: NamespaceId) -> String {
        [&self.root, ".", model.module_name(namespace)].concat()
    }

    /// A field's name. It gains `_` if it would shadow the first part of the root package.
    pub(super) fn field(&self, model: &Model<'_>, id: FieldId) -> String {
        let name = model.member_name(id);
        if self.root.split('.').next() == Some(name) {
            [name, "_"].concat()
        } else {
            name.to_owned()
        }
    }
}
