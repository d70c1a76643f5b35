//! The root package's webhooks: a struct for each, and the functions that verify and sign them.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::file::{GoFile, STONE, TRANSPORT};
use super::layout::Layout;
use super::literals::{exported, nil_pointer, string};
use super::naming::free_name;
use super::text_file;
use super::types::is_long_marker;
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Model;
use crate::backends::clients::names::Scope;
use crate::backends::templates::Templates;
use crate::backends::{Failure, File};
use crate::ir::RouteId;
use crate::wire::http::RoutePlan;

/// The struct for a request that is none of the webhooks. The template declares it.
const UNKNOWN: &str = "WebhookUnknown";

/// The variables of `webhooks.go.tera`.
#[derive(Serialize)]
struct Webhooks<'m> {
    webhooks: Vec<Webhook<'m>>,
}

#[derive(Serialize)]
struct Webhook<'m> {
    doc: String,
    name: &'m str,
    /// Its name in the spec, as a literal.
    key: String,
    /// The argument's Go type, unless it is `Void`.
    arg: Option<String>,
    /// True if `gofmt` puts the marker method's empty body on two lines.
    is_long: bool,
    /// Its `transport.Webhook`, without the type.
    row: String,
}

/// The name of each webhook's struct. It has the namespace too if it would not be unique without.
/// Hidden webhooks count, so that a name does not depend on what is selected.
pub(super) fn names(model: &Model<'_>) -> FxHashMap<RouteId, String> {
    let api = model.api;
    if model.webhooks().next().is_none() {
        return FxHashMap::default();
    }
    let name_of = |id: RouteId, prefix: &str| match api[id].version {
        1 => format!("Webhook{prefix}{}", exported(&api[id].name)),
        version => format!("Webhook{prefix}{}V{version}", exported(&api[id].name)),
    };
    let routes = api.order.iter().chain(&api.config);
    let routes = routes.flat_map(|namespace| &api[*namespace].routes);
    let wanted: Vec<(RouteId, String)> = routes
        .filter(|id| api[**id].notes.webhook().is_some())
        .map(|id| (*id, name_of(*id, "")))
        .collect();
    let mut uses = FxHashMap::from_iter([(UNKNOWN, 1)]);
    for (_, name) in &wanted {
        *uses.entry(name).or_default() += 1;
    }
    let mut scope = Scope::default();
    for name in uses.keys() {
        scope.take(name);
    }
    let unique = |(id, name): &(RouteId, String)| {
        if uses[name.as_str()] == 1 {
            return (*id, name.clone());
        }
        let namespace = exported(&api[api[*id].namespace].name);
        (*id, free_name(&mut scope, name_of(*id, &namespace)))
    };
    wanted.iter().map(unique).collect()
}

/// Renders `webhooks.go`, if the API has any. `root` is the root package's name.
pub(super) fn file(
    layout: &Layout<'_, '_>,
    root: &str,
    templates: &Templates,
) -> Result<Option<File>, Failure> {
    let file = GoFile::new(layout, None);
    let webhooks: Vec<_> = layout.model.webhooks().map(|it| file.webhook(it)).collect();
    if webhooks.is_empty() {
        return Ok(None);
    }
    file.import_standard("net/http");
    file.import(STONE);
    file.import(TRANSPORT);
    let code = templates.render("webhooks.go.tera", &Webhooks { webhooks })?;
    let text = file.finish(templates, root, "", &code)?;
    Ok(Some(text_file("webhooks.go".to_owned(), text)))
}

impl<'m> GoFile<'m, '_> {
    fn webhook(&self, plan: &RoutePlan<'_>) -> Webhook<'m> {
        let (api, route) = (self.model.api, &self.model.api[plan.route]);
        let (name, key) = (
            self.layout.webhook_name(plan.route),
            api.qualified_route(plan.route),
        );
        let (fallback, deprecation) = (format!("is the webhook {key}."), self.deprecation(plan));
        let more: Vec<&str> = deprecation.as_deref().into_iter().collect();
        let description = self.record_braces(TRANSPORT, &self.describe_webhook(plan));
        Webhook {
            doc: self.comment(name, &route.notes, &fallback, &more, ""),
            name,
            key: string(&key),
            arg: (!api.is_void(&route.arg)).then(|| self.type_of(&route.arg)),
            is_long: is_long_marker(&["*", name].concat(), "isWebhook"),
            row: format!("{{Type: {}, {}", nil_pointer(name), &description[1..]),
        }
    }
}
