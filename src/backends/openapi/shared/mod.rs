//! Routes that share a method and a path, which OpenAPI must show as one operation.
//!
//! Each route's operation is written as if it were alone, and those are then merged. Whatever one
//! route sends or answers is valid under the result.

mod nodes;
mod request;
mod responses;
mod schemas;

use self::nodes::{agreed, distinct, items_at};
use super::operation::Operations;
use crate::backends::markdown::code;
use crate::diagnostics::{Code, Diagnostic};
use crate::support::text::list;
use crate::support::tree::{Node, Object, object};
use crate::wire::http::{Path, RoutePlan, Selector, SelectorPlace};

/// One of the routes, with the operation that it would have alone.
struct Route<'s> {
    plan: &'s RoutePlan<'s>,
    operation: Object<'s>,
}

/// Merges the operations on one URL.
struct Merger<'m, 's> {
    operations: &'m Operations<'s>,
    /// Never empty. The first has the fewest constants, and gives the operation its name.
    routes: &'m [Route<'s>],
    is_oas2: bool,
}

impl<'s> Operations<'s> {
    /// The operation of one or more routes with the same method and path.
    pub(super) fn shared_operation(
        &self,
        plans: &[&'s RoutePlan<'s>],
        path: &'s Path,
    ) -> Object<'s> {
        if let [only] = plans {
            return self.operation(only, path);
        }
        let route = |&plan: &&'s RoutePlan<'s>| Route {
            plan,
            operation: self.operation(plan, path),
        };
        let mut routes: Vec<Route<'s>> = plans.iter().map(route).collect();
        routes.sort_by_key(|it| it.plan.selectors.len());
        let merger = Merger {
            operations: self,
            routes: &routes,
            is_oas2: self.lowering.is_oas2(),
        };
        let mut merged = merger.operation();
        self.lowering.extend(&mut merged, "x-stone-routes", || {
            let item = |it: Route<'s>| (it.plan.method.to_ascii_lowercase(), it.operation);
            Node::list(routes.into_iter().map(|it| Object::from_iter([item(it)])))
        });
        merged
    }
}

impl<'m, 's> Merger<'m, 's> {
    fn own_operations(&self) -> Vec<&'m Object<'s>> {
        self.routes.iter().map(|it| &it.operation).collect()
    }

    fn operation(&self) -> Object<'s> {
        let (all, first) = (self.own_operations(), &self.routes[0].operation);
        let of_first = |wanted: &dyn Fn(&str) -> bool| {
            Object(first.0.iter().filter(|it| wanted(&it.0)).cloned().collect())
        };
        let mut merged = of_first(&|key| matches!(key, "operationId" | "summary" | "externalDocs"));
        let tags = distinct(all.iter().flat_map(|it| items_at(it, "tags")));
        merged.push("tags", Node::list(tags.into_iter().cloned()));
        merged.push("description", self.description());
        merged.set_some("deprecated", agreed(&all).remove("deprecated"));
        merged.set_filled("servers", self.servers());
        self.add_request(&mut merged);
        merged.push("responses", self.responses());
        merged.push("security", self.security());
        merged.set_all(of_first(&|key| {
            key.starts_with("x-") && !key.starts_with("x-stone-")
        }));
        merged
    }

    /// Says which constants mean which route, with each route's own description.
    fn description(&self) -> String {
        let mut text = "A request means the route whose constants it has, and of several the one \
            with most."
            .to_owned();
        for Route { plan, operation } in self.routes {
            let constants: Vec<String> = plan.selectors.iter().map(condition).collect();
            let when = match constants.is_empty() {
                true => "Any other request".to_owned(),
                false => format!("With {}", list(&constants, "and")),
            };
            let name = code(&self.operations.api.qualified_route(plan.route));
            let state = match operation.has("deprecated") {
                true => ", which is deprecated",
                false => "",
            };
            text += &format!("\n\n{when}: {name}{state}.");
            if let Some(own) = operation.get("description").and_then(Node::as_text) {
                text.extend(["\n\n", own]);
            }
        }
        text
    }

    /// Every route's servers, if any route has its own.
    fn servers(&self) -> Node<'s> {
        let all = self.own_operations();
        let mut servers: Vec<&Node<'s>> =
            all.iter().flat_map(|it| items_at(it, "servers")).collect();
        let of_document = match &self.operations.servers {
            Some(servers) if servers.default_url().is_some() => servers.objects(),
            _ => Node::list([object! {"url": "/"}]),
        };
        if let Node::List(usual) = &of_document
            && !servers.is_empty()
            && all.iter().any(|it| !it.has("servers"))
        {
            servers.splice(..0, usual);
        }
        Node::list(distinct(servers).into_iter().cloned())
    }

    /// Every requirement that some route is content with.
    fn security(&self) -> Node<'s> {
        let all = self.own_operations();
        let lists: Vec<&[Node<'s>]> = all.iter().map(|it| items_at(it, "security")).collect();
        let anonymous = [Node::Object(Object::default())];
        let is_mixed = lists.iter().any(|it| !it.is_empty());
        let requirements = lists.iter().flat_map(|own| match own {
            [] if is_mixed => &anonymous[..],
            _ => *own,
        });
        Node::list(distinct(requirements).into_iter().cloned())
    }

    /// Warns that the operation says less than its routes do.
    fn warn(&self, message: String) {
        let at = self.operations.api[self.routes[0].plan.route].span;
        let warning = Diagnostic::new(Code::DroppedKeyword, at, message);
        self.operations
            .lowering
            .warn(warning.help(match self.is_oas2 {
                true => "`--backend oas3` can describe more of it",
                false => "give it one style in all of them",
            }));
    }
}

fn condition(selector: &Selector) -> String {
    let (name, text) = (&selector.name, &selector.text);
    let written = match selector.place {
        SelectorPlace::Body => format!("{}: {text}", serde_json::Value::from(&**name)),
        _ => format!("{name}={text}"),
    };
    format!("{} in the {}", code(&written), selector.place.name())
}
