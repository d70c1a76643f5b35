//! The names and the template variables of the sealed interface with a record for each webhook,
//! and of the class that verifies and signs them.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::docs::{self, comment};
use super::file::{Header, JavaFile};
use super::literals::{call, string};
use super::names::{CLASS, WEBHOOK, WEBHOOKS};
use crate::backends::clients::describe;
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Model;
use crate::backends::clients::names::{Case, Scope};
use crate::ir::{Notes, RouteId};
use crate::wire::http::RoutePlan;

/// The runtime's class that takes the webhooks' descriptions.
const TABLE: &str = "WebhookTable";
/// A method may have at most 64 KB of code, and this many descriptions stay far below that.
const MAX_WEBHOOKS_IN_A_PART: usize = 50;
/// The other classes that the interface names without their packages.
const OWN_CLASSES: [&str; 4] = [WEBHOOK, WEBHOOKS, "Unknown", "Visitor"];
const GAP: &str = "\n                ";

/// The name of each webhook's record: its route's, after its namespace's where that is ambiguous.
/// Hidden webhooks get names too, so that a name does not depend on what is selected.
pub(super) fn record_names(model: &Model<'_>) -> FxHashMap<RouteId, String> {
    let api = model.api;
    if model.webhooks().next().is_none() {
        return FxHashMap::default();
    }
    let routes = api.sorted_routes();
    let ids: Vec<RouteId> = routes
        .filter(|id| api[*id].notes.webhook().is_some())
        .collect();
    let short = |id: &RouteId| match api[*id].version {
        1 => api[*id].name.clone(),
        version => format!("{}_v{version}", api[*id].name),
    };
    let folded = |name: &str| Case::Pascal.apply(name).to_ascii_lowercase();
    let (mut scope, mut uses) = (Scope::ignoring_case(), FxHashMap::<_, usize>::default());
    for name in OWN_CLASSES {
        scope.take(name);
    }
    for id in &ids {
        *uses.entry(folded(&short(id))).or_default() += 1;
    }
    let wanted = ids.iter().map(|id| {
        let (name, key) = (short(id), folded(&short(id)));
        match uses[&key] > 1 || scope.contains(&key) {
            true => format!("{}_{name}", api[api[*id].namespace].name),
            false => name,
        }
    });
    let wanted: Vec<String> = wanted.collect();
    let names = scope.allocate_all(CLASS, &wanted);
    ids.into_iter().zip(names).collect()
}

#[derive(Serialize)]
pub(super) struct WebhookFile<'m> {
    variants: Vec<Variant<'m>>,
    bytes: String,
    header: Header,
}

#[derive(Serialize)]
struct Variant<'m> {
    name: &'m str,
    /// The literal for the webhook's name in the spec.
    spec_name: String,
    doc: String,
    deprecated: bool,
    /// The argument's type. `None` for `Void`.
    ty: Option<String>,
    /// True if printing the argument as it is would show something redacted.
    is_secret: bool,
}

#[derive(Serialize)]
pub(super) struct WebhooksFile {
    receiver: String,
    refusal: String,
    decode_error: String,
    /// The calls that describe the webhooks to the runtime, in groups that each fit in one method.
    parts: Vec<Vec<String>>,
    header: Header,
}

impl<'m> JavaFile<'m, '_> {
    pub(super) fn webhook_interface(&mut self) -> WebhookFile<'m> {
        let (model, names) = (self.model, self.names);
        let records = model.webhooks().map(|it| names.webhook(model, it.route));
        for name in records.chain(OWN_CLASSES) {
            self.nested.take(name);
        }
        WebhookFile {
            variants: model.webhooks().map(|it| self.variant(it.route)).collect(),
            bytes: self.runtime("Bytes"),
            header: self.header(),
        }
    }

    fn variant(&self, id: RouteId) -> Variant<'m> {
        let (api, route) = (self.model.api, &self.model.api[id]);
        let (spec_name, prose) = (api.qualified_route(id), self.prose(&route.notes));
        let prose = format!("The webhook {}. {prose}", docs::code(&spec_name));
        Variant {
            name: self.names.webhook(self.model, id),
            spec_name: string(&spec_name),
            doc: comment(prose.trim_end(), &[], 4),
            deprecated: route.deprecated,
            ty: (!api.is_void(&route.arg)).then(|| self.boxed(&route.arg)),
            is_secret: describe::is_secret(self.model, &route.arg, &Notes::default()),
        }
    }

    pub(super) fn webhook_functions(&mut self) -> WebhooksFile {
        for name in [WEBHOOK, WEBHOOKS] {
            self.nested.take(name);
        }
        for (package, name) in [
            ("java.lang", "IllegalArgumentException"),
            ("java.time", "Instant"),
            ("java.util", "Map"),
            ("java.util.function", "Function"),
        ] {
            self.import(package, name);
        }
        let receiver = self.runtime("WebhookReceiver");
        let refusal = self.runtime("WebhookSignatureException");
        let decode_error = self.runtime("DecodeException");
        let described: Vec<String> = self.model.webhooks().map(|it| self.entry(it)).collect();
        let parts = described.chunks(MAX_WEBHOOKS_IN_A_PART);
        WebhooksFile {
            receiver,
            refusal,
            decode_error,
            parts: parts.map(<[String]>::to_vec).collect(),
            header: self.header(),
        }
    }

    /// The call that describes a webhook to the runtime.
    fn entry(&self, plan: &RoutePlan<'_>) -> String {
        let (route, mut record) = (&self.model.api[plan.route], self.describe_webhook(plan));
        let message = record.take("message").and_then(|it| self.literal(&it));
        let mut described = self.chain(TABLE, &record, GAP);
        described.extend(message.map(|it| format!("{GAP}.message(() -> {it})")));
        if route.deprecated {
            self.allow_deprecated();
        }
        let argument =
            (!self.model.api.is_void(&route.arg)).then(|| self.runtime(TABLE) + ".argument(value)");
        let name = self.names.webhook(self.model, plan.route);
        let create = call(&format!("new {WEBHOOK}.{name}"), argument);
        format!("add({described},{GAP}value -> {create})")
    }
}
