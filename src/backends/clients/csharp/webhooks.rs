//! The abstract record with a nested record for each webhook, and its table for the runtime.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::docs::{OBSOLETE, code, comment};
use super::file::{CSharpFile, cast};
use super::literals::string;
use super::names::{is_record_member, pascal};
use crate::backends::clients::describe;
use crate::backends::clients::language::Language;
use crate::backends::clients::names::{Case, Rule, Scope};
use crate::ir::{Notes, RouteId};

const RECORD: Rule = pascal(|name| {
    let own = [
        "ApiWebhook",
        "Body",
        "Name",
        "Sign",
        "Unknown",
        "Value",
        "Verify",
    ];
    is_record_member(name) || own.contains(&name)
});

/// The variables of `webhooks.cs`.
#[derive(Serialize)]
pub(super) struct Webhooks {
    records: String,
    time: String,
}

impl CSharpFile<'_, '_> {
    /// The name of each webhook's record: its route's, after its namespace's where that is
    /// ambiguous. Hidden webhooks get names too, so that a name does not depend on what is selected.
    pub(super) fn webhook_names(&self) -> FxHashMap<RouteId, String> {
        let api = self.model.api;
        let routes = api.sorted_routes();
        let ids: Vec<RouteId> = routes
            .filter(|id| api[*id].notes.webhook().is_some())
            .collect();
        let short = |id: &RouteId| match api[*id].version {
            1 => Case::Pascal.apply(&api[*id].name),
            version => Case::Pascal.apply(&format!("{}_v{version}", api[*id].name)),
        };
        let mut uses = FxHashMap::<String, usize>::default();
        for id in &ids {
            *uses.entry(short(id)).or_default() += 1;
        }
        let wanted = ids.iter().map(|id| match short(id) {
            name if uses[&name] == 1 && !(RECORD.is_reserved)(&name) => name,
            name => Case::Pascal.apply(&api[api[*id].namespace].name) + &name,
        });
        let names = Scope::default().allocate_all(RECORD, &wanted.collect::<Vec<_>>());
        ids.into_iter().zip(names).collect()
    }

    /// Returns the public records, and writes the internal table to `table`.
    pub(super) fn webhooks(&self, table: &mut String) -> Webhooks {
        let (model, api, names) = (self.model, self.model.api, self.webhook_names());
        let mut nested = Scope::default();
        for name in names.values() {
            nested.take(name);
        }
        let (file, inside) = (
            self.internal(),
            CSharpFile {
                nested: Some(&nested),
                ..*self
            },
        );
        let base = format!("global::{}.ApiWebhook", self.names.root);
        let (mut records, mut described, mut creates) =
            (String::new(), String::new(), String::new());
        for (index, plan) in model.webhooks().enumerate() {
            let (route, spec_name) = (&api[plan.route], api.qualified_route(plan.route));
            let name = model.expect_name(names.get(&plan.route), || spec_name.clone());
            let prose = format!(
                "The webhook {}. {}",
                code(&spec_name),
                self.prose(&route.notes)
            );
            records.push('\n');
            comment(&mut records, &prose, "    ");
            records.extend(route.deprecated.then(|| ["    ", OBSOLETE].concat()));
            let (parameter, value) = match api.is_void(&route.arg) {
                true => (String::new(), String::new()),
                false => (
                    format!("({} Value)", inside.type_expression(&route.arg)),
                    cast(&file.type_expression(&route.arg), "v"),
                ),
            };
            let _ = writeln!(
                records,
                "    public sealed record {name}{parameter} : ApiWebhook\n    {{\n        \
                 public const string Name = {};",
                string(&spec_name)
            );
            if describe::is_secret(model, &route.arg, &Notes::default()) {
                records.push_str("\n        public override string ToString() => Name;\n");
            }
            records.push_str("    }\n");
            let record = file.long_record(&file.describe_webhook(plan), "        ");
            described.extend(["        ", &record, ",\n"]);
            let _ = writeln!(creates, "        {index} => new {base}.{name}({value}),");
        }
        super::shapes::open_class(
            table,
            "ApiWebhook_Table",
            &format!("WebhookReceiver<{base}>"),
        );
        let _ = writeln!(
            table,
            "    protected override Webhook[] Describe() =>\n    [\n{described}    ];\n    \
             protected override {base} Create(int index, object? v) => index switch\n    {{\n\
             {creates}        _ => new {base}.Unknown((byte[])v!),\n    }};\n}}"
        );
        Webhooks {
            records,
            time: inside.imported("System", "DateTimeOffset"),
        }
    }
}
