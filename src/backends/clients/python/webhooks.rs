//! `_webhooks.py`: the package's functions that verify and sign webhooks, and their table.

use serde::Serialize;

use super::file::{FileKind, Imports, PythonFile, grouped};
use super::literals::Constructor;
use super::names::{Derived, NAMING, Names};
use crate::backends::clients::language::Language;
use crate::backends::clients::names::Scope;
use crate::wire::http::RoutePlan;

/// The classes that a package with webhooks exports, and the alias of them all.
pub(super) const CLASSES: [&str; 5] = [
    "UnknownWebhook",
    "Webhook",
    "WebhookDecodeError",
    "WebhookError",
    "WebhookSignatureError",
];

/// The variable `webhooks` of the package's templates.
#[derive(Serialize)]
pub(super) struct Webhooks {
    /// The names of the two functions.
    pub verify: String,
    pub sign: String,
    is_signed: bool,
    /// One of the webhooks, for the README.
    example: Example,
}

#[derive(Serialize)]
struct Example {
    module: String,
    class: String,
}

/// The context of `_webhooks.py.tera`.
#[derive(Serialize)]
pub(super) struct Table<'t> {
    webhooks: &'t Webhooks,
    imports: Imports,
    /// The members of the alias `Webhook`, other than the unknown one.
    variants: Vec<String>,
    /// The expression that describes each webhook to the runtime.
    bindings: Vec<String>,
    permissions: &'t str,
}

impl Webhooks {
    /// `None` if the API has no webhooks.
    pub(super) fn new(names: &Names<'_, '_>) -> Option<Self> {
        let model = names.model;
        let first = model.webhooks().next()?.route;
        // A namespace keeps its name in the package, because programs may use it already.
        let mut exports = Scope::default();
        for module in &model.modules {
            exports.take(&module.name);
        }
        let file = PythonFile::new(names, FileKind::Private);
        let is_signed = |plan| file.describe_webhook(plan).take("signature").is_some();
        Some(Self {
            verify: exports.allocate(NAMING.methods, "verify_webhook"),
            sign: exports.allocate(NAMING.methods, "sign_webhook"),
            is_signed: model.webhooks().any(is_signed),
            example: Example {
                module: model.module_name(model.api[first].namespace).to_owned(),
                class: names.derived(Derived::Webhook(first)).to_owned(),
            },
        })
    }

    pub(super) fn table<'t>(&'t self, names: &Names<'_, '_>, permissions: &'t str) -> Table<'t> {
        let file = PythonFile::new(names, FileKind::Private);
        let class = |plan: &RoutePlan<'_>| file.derived(Derived::Webhook(plan.route));
        let binding = |plan| {
            Constructor::runtime("Webhook")
                .keyword("variant", Some(format!("lambda: {}", class(plan))))
                .keywords(file.entries(&file.describe_webhook(plan)))
                .end()
        };
        Table {
            webhooks: self,
            variants: grouped(names.model.webhooks().map(class).collect()),
            bindings: names.model.webhooks().map(binding).collect(),
            imports: file.into_imports(),
            permissions,
        }
    }
}
