//! The context of `webhooks.ts.tera`: each webhook's member of the union, and its record.

use serde::Serialize;

use super::file::{Import, TypeScriptFile};
use super::literals::string;
use super::routes::Setting;
use crate::backends::Failure;
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Model;
use crate::backends::clients::names::Scope;
use crate::diagnostics::{Code, Diagnostic};
use crate::wire::http::RoutePlan;

/// The variables that `webhooks.ts.tera` declares, which a namespace's import must avoid.
const VARIABLES: [&str; 3] = ["known", "signWebhook", "verifyWebhook"];

#[derive(Serialize)]
pub(super) struct WebhooksContext {
    imports: Vec<Import>,
    webhooks: Vec<WebhookItem>,
}

#[derive(Serialize)]
struct WebhookItem {
    /// `namespace/name` as a literal. Its slash keeps it apart from `"unknown"`.
    tag: String,
    doc: String,
    /// The argument's type, unless it is `Void`.
    ty: Option<String>,
    /// The entries of the runtime's `Webhook`.
    settings: Vec<Setting>,
}

/// The context for the API's webhooks, if it has any.
pub(super) fn context(model: &Model<'_>) -> Option<WebhooksContext> {
    model.webhooks().next()?;
    let mut variables = Scope::default();
    for name in VARIABLES {
        variables.take(name);
    }
    let (api, file) = (model.api, TypeScriptFile::new(model, None, variables));
    let item = |plan: &RoutePlan<'_>| {
        let arg = &api[plan.route].arg;
        WebhookItem {
            tag: string(&api.qualified_route(plan.route)),
            doc: file.webhook_doc(plan),
            ty: (!api.is_void(arg)).then(|| file.type_of(arg)),
            settings: file.settings(&file.describe_webhook(plan)).collect(),
        }
    };
    let webhooks = model.webhooks().map(item).collect();
    Some(WebhooksContext {
        imports: file.import_lines(),
        webhooks,
    })
}

/// Fails if the API has webhooks, and `index`, from a replaced template, leaves them out of reach.
pub(super) fn expect_exported(model: &Model<'_>, index: &str) -> Result<(), Failure> {
    let first = model.webhooks().next();
    let Some(plan) = first.filter(|_| !index.contains("./webhooks.js")) else {
        return Ok(());
    };
    let message = format!(
        "your `index.ts.tera` does not export the function that verifies `{}`",
        model.api.qualified_route(plan.route)
    );
    let error = Diagnostic::new(Code::BadTemplate, model.api[plan.route].span, message)
        .help("get today's template with `stonec templates`, and repeat your changes");
    Err(Failure::Spec(vec![error]))
}
