//! The parameters and the body of an operation that several routes share.

use indexmap::{IndexMap, IndexSet};

use super::nodes::{
    agreed, as_object, distinct, each_at, entries_at, is_set, items_at, object_at, text_at,
};
use super::schemas::{OwnBody, either, exact, loosest, one_object};
use super::{Merger, Route};
use crate::support::tree::{Node, Object, object};
use crate::wire::http::media_type::{JSON, TEXT};

impl<'s> Merger<'_, 's> {
    pub(super) fn add_request(&self, operation: &mut Object<'s>) {
        let form_wins = self.is_oas2.then(|| self.form_wins()).flatten();
        let keeps_body =
            |it: &Route<'s>| form_wins.is_none_or(|wins| wins == it.plan.request.body.is_form());
        let mut parameters = IndexMap::<_, Vec<OwnBody<'_, 's>>>::new();
        for route in self.routes {
            for node in items_at(&route.operation, "parameters")
                .iter()
                .filter_map(as_object)
            {
                let [place, name] =
                    ["in", "name"].map(|key| text_at(node, key).unwrap_or_default());
                let name = match place {
                    "body" | "formData" if !keeps_body(route) => continue,
                    "header" => name.to_ascii_lowercase(),
                    _ => name.to_owned(),
                };
                let own = (node, Some(&route.plan.request));
                parameters.entry((place, name)).or_default().push(own);
            }
        }
        if self.is_oas2 {
            let kept = self.routes.iter().filter(|it| keeps_body(it));
            let consumed = kept.filter_map(|it| it.plan.request.media_type());
            operation.set_filled("consumes", media_types(consumed));
            let produced = self.routes.iter().flat_map(|it| {
                let own = items_at(&it.operation, "produces");
                own.iter()
                    .filter_map(Node::as_text)
                    .chain(own.is_empty().then_some(JSON))
            });
            operation.set_filled("produces", media_types(produced));
        }
        let parameters = parameters.values().map(|all| self.parameter(all));
        operation.set_filled("parameters", Node::list(parameters));
        operation.set_some("requestBody", self.request_body());
    }

    /// OpenAPI 2 cannot have both a form and another body. If the routes do, the first one's stays.
    fn form_wins(&self) -> Option<bool> {
        let requests = self.routes.iter().map(|it| &it.plan.request);
        let mut are_forms = requests
            .filter(|it| it.media_type().is_some())
            .map(|it| it.body.is_form());
        let first = are_forms.next()?;
        are_forms.any(|it| it != first).then(|| {
            let dropped = if first { "body" } else { "form" };
            self.warn(format!(
                "the {dropped} of another route on this URL is dropped: OpenAPI 2 cannot have both a form and a body"
            ));
            first
        })
    }

    fn parameter(&self, owns: &[OwnBody<'_, 's>]) -> Object<'s> {
        let all: Vec<&Object<'s>> = owns.iter().map(|it| it.0).collect();
        let [place, name] = ["in", "name"].map(|key| text_at(all[0], key).unwrap_or_default());
        let mut merged = object! {"name": name.to_owned(), "in": place.to_owned()};
        if place == "body" {
            let schemas = owns
                .iter()
                .filter_map(|it| Some((object_at(it.0, "schema")?, it.1)));
            merged.push("required", is_required(&all, self.routes.len()));
            merged.push("schema", self.body_oas2(&Vec::from_iter(schemas)));
        } else {
            merged.set_all(self.value(name, place, &all, self.routes.len()));
        }
        let may_be_empty = all.iter().any(|it| is_set(it, "allowEmptyValue"));
        merged.set_some("allowEmptyValue", may_be_empty.then_some(true));
        merged
    }

    /// What a parameter or a response's header says of its value. `all` are those of the `count`
    /// messages that have it.
    pub(super) fn value(
        &self,
        name: &str,
        place: &str,
        all: &[&Object<'s>],
        count: usize,
    ) -> Object<'s> {
        let mut merged = object! {"required": is_required(all, count)};
        let rest = |it: &&Object<'s>| {
            let mut rest = (*it).clone();
            rest.split_off(|key| matches!(key, "name" | "in" | "required" | "allowEmptyValue"));
            rest
        };
        let rests: Vec<Object<'s>> = all.iter().map(rest).collect();
        let all = distinct(&rests);
        merged.set_all(match all[..] {
            [only] => only.clone(),
            _ if self.is_oas2 => self.value_oas2(name, place, &all),
            _ => self.value_oas3(name, place, &all),
        });
        merged
    }

    fn value_oas2(&self, name: &str, place: &str, all: &[&Object<'s>]) -> Object<'s> {
        if let Some(merged) = exact(all) {
            return merged;
        }
        self.warn_of_parameter(name);
        let mut merged = loosest(all);
        let is_typed = object_at(&merged, "items")
            .is_none_or(|it| it.has("type") && merged.has("collectionFormat"));
        if merged.has("type") && is_typed {
            return merged;
        }
        // Any text is a string, and a repeated name is a list of those.
        let has = |json_type: &str| all.iter().any(|it| text_at(it, "type") == Some(json_type));
        let mut merged = merged.split_off(|key| key == "description");
        merged.set_all(match place {
            _ if has("file") => object! {"type": "file"},
            "query" | "formData" if has("array") => {
                object! {"type": "array", "items": object! {"type": "string"}, "collectionFormat": "multi"}
            }
            _ => object! {"type": "string"},
        });
        merged
    }

    fn value_oas3(&self, name: &str, place: &str, all: &[&Object<'s>]) -> Object<'s> {
        let mut merged = agreed(all);
        let (schemas, contents) = (each_at(all, "schema"), each_at(all, "content"));
        let styles: Vec<Object<'s>> = all.iter().map(|it| style_of(it)).collect();
        let styles = distinct(styles.iter().filter(|it| !it.is_empty()));
        if contents.len() == all.len() {
            merged.set(
                "content",
                object! {JSON: self.media("anyOf", &each_at(&contents, JSON))},
            );
        } else if contents.is_empty() && styles.len() <= 1 {
            styles.into_iter().for_each(|it| merged.set_all(it.clone()));
            merged.set("schema", either("anyOf", &schemas));
        } else {
            self.warn_of_parameter(name);
            merged = merged.split_off(|key| matches!(key, "description" | "deprecated"));
            let mut schema = object! {"type": "string"};
            if place == "query" {
                schema = object! {"type": "array", "items": schema};
                // A value in brackets is sent under other names than the parameter's own.
                if styles
                    .iter()
                    .any(|it| text_at(it, "style") == Some("deepObject"))
                {
                    merged.push("required", false);
                }
            }
            merged.push("schema", schema);
        }
        merged
    }

    /// OpenAPI 3's `requestBody`, if any route has one.
    fn request_body(&self) -> Option<Object<'s>> {
        let mut by_type = IndexMap::<_, Vec<OwnBody<'_, 's>>>::new();
        for Route { plan, operation } in self.routes {
            let content =
                object_at(operation, "requestBody").and_then(|it| object_at(it, "content"));
            for (media_type, media) in content.into_iter().flat_map(|it| &it.0) {
                let own = as_object(media).map(|it| (it, Some(&plan.request)));
                by_type.entry(media_type.clone()).or_default().extend(own);
            }
        }
        let content = by_type.into_iter().map(|(media_type, bodies)| {
            let all: Vec<&Object<'s>> = bodies.iter().map(|it| it.0).collect();
            let media = match bodies
                .iter()
                .all(|it| it.1.is_some_and(|it| it.body.is_form()))
            {
                true => self.form(&all),
                false if self.are_exclusive(&bodies) => self.media("oneOf", &all),
                false => self.media("anyOf", &all),
            };
            (media_type, media)
        });
        let content = Some(Object::from_iter(content)).filter(|it| !it.is_empty())?;
        let bodies = each_at(&self.own_operations(), "requestBody");
        Some(object! {"required": is_required(&bodies, self.routes.len()), "content": content})
    }

    /// Tools, and `encoding` too, look for a form's parts only in its schema's own `properties`.
    fn form(&self, forms: &[&Object<'s>]) -> Object<'s> {
        let (declared, mut encodings) = (entries_at(forms, "encoding"), Object::default());
        let usual = Object::default();
        let mut schema = one_object(&each_at(forms, "schema"), |name, schemas| {
            let Some(all) = declared.get(name) else {
                return either("anyOf", schemas);
            };
            let mut all = all.clone();
            all.extend((all.len() < schemas.len()).then_some(&usual));
            let mut encoding = agreed(&all);
            if all.iter().any(|it| it.has("contentType")) {
                let types = all
                    .iter()
                    .map(|it| text_at(it, "contentType").unwrap_or(TEXT));
                let types: IndexSet<&str> = types.flat_map(|it| it.split(", ")).collect();
                encoding.set("contentType", Vec::from_iter(types).join(", "));
            }
            let has_one_style = all.iter().all(|it| style_of(it) == style_of(all[0]));
            if !has_one_style {
                self.warn_of_parameter(name);
                return agreed(schemas).split_off(|key| key == "description");
            }
            encodings.push(name.to_owned(), encoding);
            either("anyOf", schemas)
        });
        let closing = agreed(&each_at(forms, "schema")).remove("additionalProperties");
        schema.set_some("additionalProperties", closing);
        let mut media = object! {"schema": schema};
        media.set_filled("encoding", encodings);
        media
    }
}

/// True if all of `count` messages have the thing and require it.
fn is_required(all: &[&Object<'_>], count: usize) -> bool {
    all.len() == count && all.iter().all(|it| is_set(it, "required"))
}

fn style_of<'s>(node: &Object<'s>) -> Object<'s> {
    let entries = node
        .0
        .iter()
        .filter(|(key, _)| key == "style" || key == "explode");
    Object(entries.cloned().collect())
}

/// OpenAPI 2's `consumes` or `produces`. It is empty for JSON alone, which is the document's default.
fn media_types<'t>(types: impl Iterator<Item = &'t str>) -> Node<'static> {
    let types: IndexSet<&str> = types.collect();
    let is_usual = types.iter().all(|it| *it == JSON);
    Node::list(types.into_iter().filter(|_| !is_usual).map(str::to_owned))
}
