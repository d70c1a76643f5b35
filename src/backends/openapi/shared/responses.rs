//! The responses of an operation that several routes share.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Merger;
use super::nodes::{agreed, as_object, each_at, entries_at, object_at};
use super::schemas::OwnBody;
use crate::backends::openapi::statuses;
use crate::support::tree::Object;
use crate::wire::http::{Outcome, Response};

/// A route's response, as written and as planned.
type OwnResponse<'n, 's> = (&'n Object<'s>, &'s Response<'s>);

impl<'m, 's> Merger<'m, 's> {
    pub(super) fn responses(&self) -> Object<'s> {
        let mut tables: Vec<FxHashMap<&'m str, OwnResponse<'m, 's>>> = Vec::new();
        for route in self.routes {
            let planned = statuses::by_key(route.plan, self.is_oas2);
            let written = object_at(&route.operation, "responses")
                .into_iter()
                .flat_map(|it| &it.0);
            let entries = written.filter_map(|(key, node)| {
                Some((&**key, (as_object(node)?, *planned.get(&**key)?)))
            });
            tables.push(entries.collect());
        }
        let keys: BTreeSet<&str> = tables.iter().flat_map(|it| it.keys().copied()).collect();
        let merged = |key: &str| {
            // One route's `404` hides another's `4XX` or `default`, so it must describe those too.
            let (wider, mut seen) = (statuses::wider_keys(key), FxHashSet::default());
            let owns = tables
                .iter()
                .filter_map(|table| wider.iter().find_map(|it| table.get(&**it)).copied());
            let owns =
                owns.filter(|it| seen.insert(serde_json::to_string(it.0).unwrap_or_default()));
            (key.to_owned(), self.response(&Vec::from_iter(owns)))
        };
        keys.into_iter().map(merged).collect()
    }

    fn response(&self, owns: &[OwnResponse<'_, 's>]) -> Object<'s> {
        if let [(only, _)] = owns {
            return (*only).clone();
        }
        let written_out = |&(node, response): &OwnResponse<'_, 's>| match response.outcome {
            Outcome::Rejection(rejection) => self.operations.rejection(rejection, response),
            _ => node.clone(),
        };
        let nodes: Vec<Object<'s>> = owns.iter().map(written_out).collect();
        let all = Vec::from_iter(&nodes);
        let mut merged = agreed(&all).split_off(|key| key == "description");
        merged.set_filled("headers", self.headers(&all));
        let content = entries_at(&all, "content").into_iter();
        let content =
            content.map(|(media_type, all)| (media_type.to_owned(), self.media("anyOf", &all)));
        merged.set_filled("content", Object::from_iter(content));
        let bodies = all.iter().zip(owns).filter_map(|(node, &(_, response))| {
            let is_bare =
                response.envelope.is_none() && !matches!(response.outcome, Outcome::Rejection(_));
            Some((
                object_at(node, "schema")?,
                is_bare.then_some(&response.message),
            ))
        });
        let bodies: Vec<OwnBody<'_, 's>> = bodies.collect();
        if !bodies.is_empty() {
            merged.push("schema", self.body_oas2(&bodies));
        }
        merged
    }

    fn headers(&self, responses: &[&Object<'s>]) -> Object<'s> {
        let mut by_name = IndexMap::<_, (&str, Vec<&Object<'s>>)>::new();
        for (name, header) in each_at(responses, "headers")
            .into_iter()
            .flat_map(|it| &it.0)
        {
            let entry = by_name.entry(name.to_ascii_lowercase());
            entry
                .or_insert((&**name, Vec::new()))
                .1
                .extend(as_object(header));
        }
        let header = |(name, all): (&str, Vec<&Object<'s>>)| {
            let mut merged = self.value(name, "header", &all, responses.len());
            if self.is_oas2 {
                merged.split_off(|key| key == "required" || key == "x-stone-required");
            }
            (name.to_owned(), merged)
        };
        by_name.into_values().map(header).collect()
    }
}
