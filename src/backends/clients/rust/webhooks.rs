//! The template variables for the enum of the API's webhooks.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::docs;
use super::file::RustFile;
use super::literals::string;
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Model;
use crate::backends::clients::names::{Case, Rule, Scope};
use crate::ir::RouteId;
use crate::wire::http::RoutePlan;

const VARIANTS: Rule = Rule {
    case: Case::Pascal,
    is_reserved: |name| matches!(name, "Self" | "Unknown"),
};

#[derive(Serialize)]
pub(super) struct WebhookItem<'m> {
    variant: &'m str,
    /// The route's qualified name in the spec, as a string literal.
    spec_name: String,
    /// The Cargo feature without which the argument's type may not exist.
    feature: &'m str,
    doc: String,
    deprecated: bool,
    /// The argument's type, unless it is `Void`.
    arg: Option<String>,
    /// An expression of the runtime's type `Webhook`.
    description: String,
    /// An expression of the runtime's type `Message`. It is apart, because it needs the feature.
    message: String,
}

/// Names each webhook's variant after its route. A name that several namespaces have starts with
/// that of the namespace.
pub(super) fn variant_names(model: &Model<'_>) -> FxHashMap<RouteId, String> {
    let routes: Vec<RouteId> = model.webhooks().map(|plan| plan.route).collect();
    let short = |id: RouteId| VARIANTS.case.apply(model.method_name(id));
    let mut owners = FxHashMap::default();
    for id in &routes {
        let namespace = Some(model.api[*id].namespace);
        let owner = owners.entry(short(*id)).or_insert(namespace);
        *owner = owner.filter(|_| *owner == namespace);
    }
    let wanted = routes.iter().map(|id| match short(*id) {
        name if owners[&name].is_some() => name,
        name => {
            VARIANTS
                .case
                .apply(model.module_name(model.api[*id].namespace))
                + &name
        }
    });
    let names = Scope::default().allocate_all(VARIANTS, &Vec::from_iter(wanted));
    routes.into_iter().zip(names).collect()
}

impl<'m> RustFile<'m, '_> {
    pub(super) fn webhook(&self, plan: &RoutePlan<'_>) -> WebhookItem<'m> {
        let (model, route) = (self.model, &self.model.api[plan.route]);
        let name = model.api.qualified_route(plan.route);
        let mut description = self.describe_webhook(plan);
        let message = description.take("message").and_then(|it| self.literal(&it));
        let remark = format!("The webhook {}.", docs::code(&name));
        WebhookItem {
            variant: &self.layout.webhooks[&plan.route],
            spec_name: string(&name),
            feature: model.module_name(route.namespace),
            doc: self.member_comment(&route.notes, &[remark]),
            deprecated: route.deprecated,
            arg: self.type_unless_void(&route.arg),
            description: self.record(&description, true).replace('\n', "\n        "),
            message: message.map_or_else(
                || "rt::Message::DEFAULT".to_owned(),
                |it| it.replace('\n', "\n            "),
            ),
        }
    }
}
