//! The template context of routes: each one's signature, its doc and its record for the runtime.

use std::borrow::Cow;

use serde::Serialize;

use super::docs::{self, DEPRECATED};
use super::file::TypeScriptFile;
use super::inputs::Inputs;
use super::literals::{array, runtime_call, string};
use super::naming::{record_key, route_variable};
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::{Entries, Literal};
use crate::ir::Type;
use crate::wire::http::{PagingKind, RoutePlan};

/// The runtime's function for paging by link.
pub(super) const BY_LINK: &str = "byLink";

#[derive(Serialize)]
pub(super) struct RouteItem<'m> {
    name: &'m str,
    variable: Cow<'m, str>,
    doc: String,
    /// `Route`, `PagedRoute` or `ListRoute`.
    interface: &'static str,
    type_arguments: Vec<String>,
    /// The entries of the runtime's `Endpoint`, except for those in `messages`.
    settings: Vec<Setting>,
    messages: Vec<SideItem>,
}

/// One entry of a record, printed.
#[derive(Serialize)]
pub(super) struct Setting {
    key: String,
    value: String,
}

/// The record of a request or a response. Templates get it, and its parameters, as variables of
/// their own, so that they can put each parameter on its own line.
#[derive(Serialize)]
struct SideItem {
    /// `request` or `response`.
    side: &'static str,
    settings: Vec<Setting>,
    parameters: Vec<String>,
}

/// The runtime's function that takes a route's record of paging. A cursor among the result's own
/// fields needs none, so that the commonest kind of paging adds least to a bundle.
pub(super) fn pager(plan: &RoutePlan<'_>) -> Option<&'static str> {
    let paging = plan.paging.as_ref()?;
    let mut paths = [&paging.items, &paging.cursor, &paging.more]
        .into_iter()
        .flatten();
    match paging.kind {
        PagingKind::Cursor if paths.all(|it| it.parents.is_empty()) => None,
        PagingKind::Link => Some(BY_LINK),
        _ => Some("byParam"),
    }
}

/// Says which of the spec's own schemes a route takes.
fn credentials_doc(plan: &RoutePlan<'_>) -> Option<String> {
    let ways = plan.security.iter().filter(|it| !it.credentials.is_empty());
    let ways: Vec<String> = ways
        .filter(|_| plan.declares_security)
        .map(|way| {
            let scopes: Vec<String> = way.scopes.iter().map(|it| docs::code(it)).collect();
            let text = docs::plain(&way.description());
            match scopes.len() {
                0 => text,
                1 => format!("{text}, with the scope {}", scopes[0]),
                _ => format!("{text}, with the scopes {}", scopes.join(", ")),
            }
        })
        .collect();
    let verb = if plan.allows_anonymous() {
        "May have"
    } else {
        "Needs"
    };
    (!ways.is_empty()).then(|| format!("{verb} {}.", ways.join(", or ")))
}

impl<'m> TypeScriptFile<'m, '_> {
    pub(super) fn route(&self, plan: &RoutePlan<'_>, inputs: &Inputs) -> RouteItem<'m> {
        let (model, id) = (self.model, plan.route);
        let paging = plan.paging.as_ref();
        let item = paging
            .and_then(|paging| paging.item)
            .map(|item| self.type_of(item));
        let mut record = self.describe_route(plan);
        for (_, value) in record.entries.iter_mut().filter(|it| it.0 == "failure") {
            if let Literal::Record(failure) = value {
                // An untagged union's members each know one status, so routes repeat only ranges.
                failure.take("members");
                failure.extend([("members", self.ranges_of_members(plan))]);
            }
        }
        let messages = ["request", "response"].map(|side| self.take_side(&mut record, side));
        let paged = pager(plan).map(|function| Setting {
            key: "paging".to_owned(),
            value: runtime_call(
                function,
                [record.take("paging").and_then(|it| self.literal(&it))],
            ),
        });
        RouteItem {
            name: model.method_name(id),
            variable: route_variable(model, id),
            doc: self.route_doc(plan, 0),
            interface: match (paging, &item) {
                (None, _) => "Route",
                (_, None) => "PagedRoute",
                _ => "ListRoute",
            },
            type_arguments: self
                .signature(plan, inputs)
                .into_iter()
                .chain(item)
                .collect(),
            settings: self
                .settings(&record)
                .chain(paged)
                .chain(self.arg(plan))
                .collect(),
            messages: messages.into_iter().flatten().collect(),
        }
    }

    /// The statuses of each member of an untagged error, if some member has more than one.
    fn ranges_of_members(&self, plan: &RoutePlan<'_>) -> Option<Literal<'static>> {
        if plan.errors().all(|it| it.range.width() == 0) {
            return None;
        }
        let members = plan.untagged_errors(self.model.wire);
        let mut statuses = vec![Vec::new(); members.iter().map(|it| it.index).max()? + 1];
        for member in members {
            statuses[member.index].push(Literal::Small(member.status.into()));
        }
        Literal::list(statuses.into_iter().map(Literal::List))
    }

    pub(super) fn settings(&self, record: &Entries<'_>) -> impl Iterator<Item = Setting> {
        let setting = |(key, value)| Setting {
            key: record_key(key),
            value,
        };
        self.entries(record).into_iter().map(setting)
    }

    fn take_side(&self, route: &mut Entries<'_>, side: &'static str) -> Option<SideItem> {
        let Literal::Record(mut record) = route.take(side)? else {
            return None;
        };
        let parameters = match record.take("parameters") {
            Some(Literal::List(items)) => items.iter().filter_map(|it| self.literal(it)).collect(),
            _ => Vec::new(),
        };
        Some(SideItem {
            side,
            settings: self.settings(&record).collect(),
            parameters,
        })
    }

    /// The setting that tells the runtime that the function has no argument, or an optional one.
    /// It is about the signature and not about HTTP, so the shared record does not have it.
    fn arg(&self, plan: &RoutePlan<'_>) -> Option<Setting> {
        let api = self.model.api;
        let word = if api.is_void(&api[plan.route].arg) {
            "none"
        } else {
            self.may_omit_arg(plan).then_some("empty")?
        };
        Some(Setting {
            key: "arg".to_owned(),
            value: string(word),
        })
    }

    fn deprecation(&self, plan: &RoutePlan<'_>) -> Option<String> {
        match plan.successor {
            Some(successor) => Some(format!("{DEPRECATED} Use {}.", self.route_link(successor))),
            None => self.model.api[plan.route]
                .deprecated
                .then(|| DEPRECATED.to_owned()),
        }
    }

    /// The doc of a webhook's member of the union `Webhook`.
    pub(super) fn webhook_doc(&self, plan: &RoutePlan<'_>) -> String {
        let deprecation = self.deprecation(plan);
        let notes = &self.model.api[plan.route].notes;
        self.comment(notes, deprecation.as_deref().as_slice(), 6)
    }

    pub(super) fn route_doc(&self, plan: &RoutePlan<'_>, indent: usize) -> String {
        let route = &self.model.api[plan.route];
        let scope = plan
            .scope
            .map(|scope| format!("Needs the scope {}.", docs::code(scope)));
        let deprecation = self.deprecation(plan);
        let credentials = credentials_doc(plan);
        let more: Vec<&str> = credentials
            .iter()
            .chain(&scope)
            .chain(&deprecation)
            .map(String::as_str)
            .collect();
        self.comment(&route.notes, &more, indent)
    }

    /// The types of the function's arguments, its result and its error.
    fn signature(&self, plan: &RoutePlan<'_>, inputs: &Inputs) -> [String; 3] {
        let (api, route) = (self.model.api, &self.model.api[plan.route]);
        let unless_void = |ty: &Type| (!api.is_void(ty)).then(|| self.type_of(ty));
        let label = if self.may_omit_arg(plan) {
            "arg?"
        } else {
            "arg"
        };
        let arg = (!api.is_void(&route.arg))
            .then(|| format!("{label}: {}", self.argument_type(plan, inputs)));
        let content = plan.uploads().then(|| "content: $.Content".to_owned());
        let result = match unless_void(&route.result) {
            result if plan.downloads() => {
                format!("$.Download<{}>", result.as_deref().unwrap_or("undefined"))
            }
            result => result.unwrap_or_else(|| "void".to_owned()),
        };
        [
            array(arg.into_iter().chain(content)),
            result,
            unless_void(&route.error).unwrap_or_else(|| "never".to_owned()),
        ]
    }

    /// True if the argument has no required field, and no content has to follow it.
    fn may_omit_arg(&self, plan: &RoutePlan<'_>) -> bool {
        !plan.uploads() && self.needs_no_field(plan)
    }
}
