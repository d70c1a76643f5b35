//! The methods of a module's routes, and the table that describes those to the runtime.

use serde::Serialize;

use super::docs::{OBSOLETE, code, comment, escape};
use super::file::CSharpFile;
use super::literals::string;
use super::names::{NAMING, route_table, routes_class};
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Module;
use crate::backends::clients::names::Scope;
use crate::ir::Type;
use crate::wire::http::RoutePlan;

/// The variables of `routes.cs`.
#[derive(Serialize)]
pub(super) struct Routes {
    name: String,
    /// The namespace's name in the spec, as XML.
    spec_name: String,
    transport: String,
    methods: String,
}

impl CSharpFile<'_, '_> {
    pub(super) fn routes(&self, module: &Module<'_>) -> Routes {
        let (mut methods, mut scope) = (String::new(), module.method_scope.clone());
        for plan in &module.plans {
            self.methods(&mut methods, plan, &mut scope);
        }
        Routes {
            name: routes_class(module),
            spec_name: code(&self.model.api[module.namespace].name),
            transport: self.runtime("Transport"),
            methods,
        }
    }

    pub(super) fn route_table(&self, out: &mut String, module: &Module<'_>) {
        let class = route_table(self.model, module.namespace);
        out.extend(["\ninternal static class ", &class, "\n{"]);
        for plan in &module.plans {
            let record = self.long_record(&self.describe_route(plan), "    ");
            let name = self.model.method_name(plan.route);
            out.extend([
                "\n    internal static Route _",
                name,
                " => field ??= ",
                &record,
                ";\n",
            ]);
        }
        out.push_str("}\n");
    }

    fn methods(&self, out: &mut String, plan: &RoutePlan<'_>, scope: &mut Scope) {
        let (api, name) = (self.model.api, self.model.method_name(plan.route));
        let route = &api[plan.route];
        let (mut parameters, has_arg) = (String::new(), !api.is_void(&route.arg));
        if has_arg {
            parameters.extend([&self.type_expression(&route.arg), " arg, "]);
        }
        if plan.uploads() {
            parameters.extend([&self.imported("System.IO", "Stream"), " content, "]);
        }
        let token = self.imported("System.Threading", "CancellationToken");
        let table = route_table(self.model, route.namespace);
        let obsolete = match plan.successor.filter(|_| route.deprecated) {
            Some(id) => {
                let advice = string(&format!("Use {}Async.", self.model.method_name(id)));
                format!("    [global::System.Obsolete({advice})]\n")
            }
            None if route.deprecated => ["    ", OBSOLETE].concat(),
            None => String::new(),
        };
        let method = |out: &mut String, returned: &str, own: &str, call: &str, content: &str| {
            out.extend([
                &obsolete,
                "    public ",
                returned,
                " ",
                own,
                "Async(",
                &parameters,
            ]);
            out.extend([
                &token,
                " cancellationToken = default) =>\n        _transport.",
                call,
            ]);
            out.extend([
                "(",
                &table,
                "._",
                name,
                if has_arg { ", arg" } else { ", null" },
            ]);
            out.extend([content, ", cancellationToken);\n"]);
        };
        let content = if plan.uploads() {
            ", content"
        } else {
            ", null"
        };
        let (result, is_void) = (
            self.type_expression(&route.result),
            api.is_void(&route.result),
        );

        out.push('\n');
        self.route_doc(out, plan);
        let (returned, call) = match plan.downloads() {
            true => (format!("Task<Download<{result}>>"), "DownloadAsync"),
            false if is_void => (self.imported("System.Threading.Tasks", "Task"), "CallAsync"),
            false => (format!("Task<{result}>"), "CallAsync"),
        };
        method(out, &returned, name, &format!("{call}<{result}>"), content);

        let mut variant = |suffix: &str, what: &str, returned: &str, call: &str, content: &str| {
            out.extend([
                "\n    /// <summary>Like <see cref=\"",
                name,
                "Async\"/>, but ",
                what,
            ]);
            out.push_str(".</summary>\n");
            let own = scope.allocate(NAMING.methods, &[name, suffix].concat());
            method(out, returned, &own, call, content);
        };
        // A download has its response already.
        if !plan.downloads() {
            let (returned, call) = match is_void {
                true => (self.runtime("ApiResponse"), "RespondAsync".to_owned()),
                false => (
                    format!("ApiResponse<{result}>"),
                    format!("RespondAsync<{result}>"),
                ),
            };
            let what = "also returns the status and the headers";
            variant(
                "WithResponse",
                what,
                &format!("Task<{returned}>"),
                &call,
                content,
            );
        }
        if let Some(paging) = &plan.paging {
            let pages = (
                "Pages",
                "yields each page, and fetches it when it is needed",
                result,
            );
            let item = |ty: &Type| {
                (
                    "Items",
                    "yields the items of all pages",
                    self.type_expression(ty),
                )
            };
            for (suffix, what, ty) in std::iter::once(pages).chain(paging.item.map(item)) {
                let call = format!("{suffix}Async<{ty}>");
                variant(suffix, what, &format!("IAsyncEnumerable<{ty}>"), &call, "");
            }
        }
    }

    fn route_doc(&self, out: &mut String, plan: &RoutePlan<'_>) {
        let (api, route) = (self.model.api, &self.model.api[plan.route]);
        let mut prose = self.prose(&route.notes);
        if prose.trim().is_empty() {
            prose = format!("Calls {}.", code(&api.qualified_route(plan.route)));
        }
        prose.extend(
            plan.scope
                .map(|it| format!("\nNeeds the scope {}.", code(it))),
        );
        let ways = plan.security.iter().filter(|_| plan.declares_security);
        let ways = ways.filter(|it| !it.credentials.is_empty()).map(|way| {
            let schemes: Vec<String> = way.credentials.iter().map(|it| code(it.name())).collect();
            match way.scopes.is_empty() {
                true => schemes.join(" and "),
                false => format!(
                    "{} with {}",
                    schemes.join(" and "),
                    code(&way.scopes.join(" "))
                ),
            }
        });
        if let ways @ [_, ..] = &ways.collect::<Vec<_>>()[..] {
            prose.extend(["\nTakes the credentials ", &ways.join(", or "), "."]);
        }
        if plan.stream().is_some() {
            prose.push_str(
                "\nThe call returns when the stream starts. Enumerate it, or dispose of it.",
            );
        }
        comment(out, &prose, "    ");
        if !api.is_void(&route.error) {
            // A reference cannot have a type argument.
            let error = match api.resolve(&route.error) {
                (Type::Named(id), false) => format!("<see cref=\"{}\"/>", self.named(*id)),
                _ => ["<c>", &escape(&self.type_expression(&route.error)), "</c>"].concat(),
            };
            out.push_str("    /// <exception cref=\"RouteException{TError}\">The route's own error, of type ");
            out.extend([&error, ".</exception>\n"]);
        }
    }
}
