//! The answers of a server's sample handlers, which are those of the mock.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::{list, record};
use crate::backends::clients::model::Model;
use crate::ir::{RouteId, Type, TypeId};
use crate::support::limits::SERVER_SAMPLES;
use crate::wire::http::{Paging, PagingKind, RoutePlan};
use crate::wire::{PageRequest, Shape, Wire, pick};

pub(super) fn samples(model: &Model<'_>) -> Json {
    let plans = || model.modules.iter().flat_map(|it| &it.plans);
    let public = (!model.permissions.is_empty()).then(|| {
        let mut view = model.wire.view.clone();
        view.hide_omitted(model.api, &[]);
        let wire = Wire::new(model.api, view);
        let plan = |it: &RoutePlan<'_>| wire.plan(it.route, model.package.protocol);
        let own: Vec<RoutePlan<'_>> = plans().map(plan).collect();
        audience(&wire, own.iter())
    });
    record([
        ("all", audience(model.wire, plans())),
        // Takes the place of `all` for a caller without any permission.
        ("public", public.into()),
    ])
}

fn audience<'p, 'a: 'p>(
    wire: &Wire<'a>,
    plans: impl Iterator<Item = &'p RoutePlan<'a>> + Clone,
) -> Json {
    let paged = plans.clone().filter_map(|plan| {
        let paging = plan.paging.as_ref()?;
        Some((paging.next.unwrap_or(plan.route), paging))
    });
    let paging: FxHashMap<RouteId, &Paging<'a>> = paged.collect();
    let mut tables = Tables {
        wire,
        all: Vec::new(),
        positions: FxHashMap::default(),
    };
    let routes = plans.map(|plan| {
        let answers = route(&mut tables, plan, paging.get(&plan.route).copied());
        (wire.api.qualified_route(plan.route), answers)
    });
    record([("routes", routes.collect()), ("tables", list(tables.all))])
}

fn route<'a>(
    tables: &mut Tables<'_, 'a>,
    plan: &RoutePlan<'a>,
    paging: Option<&Paging<'a>>,
) -> Json {
    let (wire, route) = (tables.wire, &tables.wire.api[plan.route]);
    let page = |given: Json| {
        let mut page = result(wire, plan)?;
        let request = paging.map(|paging| PageRequest {
            wire,
            paging,
            ty: &route.result,
            given: &given,
            next_url: None,
        });
        request.iter().for_each(|it| it.adjust(&mut page));
        wire.remove_write_only(&route.result, &mut page);
        Some(page.to_string())
    };
    let last_page = paging.and_then(|paging| {
        let counts = matches!(paging.kind, PagingKind::Number | PagingKind::Offset);
        Some(record([
            // This page is the answer if the argument has this key, with a number above `above` if
            // there is one.
            ("key", (*paging.param.as_ref()?.key).into()),
            ("above", counts.then_some(paging.first).into()),
            ("json", page((u64::from(paging.first) + 1).into())?.into()),
        ]))
    });
    let stream = wire.api.stream_behind(&route.result);
    let examples = tables.of(stream.map_or(&route.result, |it| &it.item), false);
    let errors = plan.has_errors().then(|| tables.of(&route.error, true));
    record([
        // The result. There is none if no valid value was found, and the answer is then a 501.
        ("json", page(Json::Null).into()),
        ("last_page", last_page.into()),
        // The positions in `tables` of what `Mock-Example` and `Mock-Error` can ask for.
        ("examples", examples.into()),
        ("errors", errors.into()),
        // `Mock-Example` names the items of the result, with commas between.
        ("lists_items", stream.is_some().into()),
    ])
}

/// The route's usual result. An example may have text that no header can hold, unlike a plain sample.
fn result(wire: &Wire<'_>, plan: &RoutePlan<'_>) -> Option<Json> {
    let ty = &wire.api[plan.route].result;
    let can_be_sent = |value: &Json| {
        plan.result_for(value.clone())
            .is_some_and(|(response, own)| {
                let parts = response.message.split(&own);
                parts.texts.iter().all(|it| it.round_trips())
            })
    };
    let example = pick::default_value(wire, ty).ok().filter(can_be_sent);
    let mut value = example.or_else(|| wire.plain_sample(ty).filter(can_be_sent))?;
    // A client acts on these headers, so made-up text would break the call.
    let is_linked = plan.paging.iter().any(|it| it.kind == PagingKind::Link);
    for header in plan.success().message.parameters.iter() {
        let text = match value.get_mut(&*header.key) {
            Some(text) if text.is_string() => text,
            _ => continue,
        };
        if header.is_header("Content-Encoding") {
            *text = "identity".into();
        } else if is_linked && header.is_header("Link") {
            *text = "<#>; rel=\"self\"".into();
        }
    }
    Some(value)
}

/// For each type, its values by label or tag.
struct Tables<'w, 'a> {
    wire: &'w Wire<'a>,
    all: Vec<Json>,
    positions: FxHashMap<(TypeId, bool), usize>,
}

impl Tables<'_, '_> {
    fn of(&mut self, ty: &Type, is_error: bool) -> usize {
        let (wire, next) = (self.wire, self.all.len());
        let named = wire.api.type_behind(ty);
        let position = named.map_or(next, |id| {
            *self.positions.entry((id, is_error)).or_insert(next)
        });
        if position == next {
            let labels = named.map_or_else(
                || [pick::DEFAULT.to_owned()].into(),
                |id| labels(wire, id, is_error),
            );
            let entries = labels.into_iter().filter_map(|label| {
                let mut picked = pick::pick(wire, ty, &label).ok()?;
                wire.remove_write_only(ty, &mut picked.value);
                let tag = picked.tag.map(|it| crate::wire::wire_name(wire.api, it));
                // The JSON of an untagged union does not say which member it was made for.
                let tag = ("tag", tag.as_deref().into());
                Some((
                    label,
                    record([("json", picked.value.to_string().into()), tag]),
                ))
            });
            self.all.push(entries.collect());
        }
        position
    }
}

/// The labels and tags of a type. For an error, those of each tag's own union follow, after a `/`.
fn labels(wire: &Wire<'_>, id: TypeId, is_error: bool) -> IndexSet<String> {
    let members = match wire.shape(id) {
        Shape::Union(union) if is_error => &union.members[..],
        _ => &[],
    };
    let nested = members.iter().flat_map(|member| {
        let inner = wire.api.type_behind(&wire.api[member.field].ty);
        let tags = match inner.map(|id| wire.shape(id)) {
            Some(Shape::Union(union)) => &union.members[..],
            _ => &[],
        };
        tags.iter().map(|it| format!("{}/{}", member.tag, it.tag))
    });
    let own = pick::choices(wire, id).into_iter().map(str::to_owned);
    own.chain(nested).take(SERVER_SAMPLES).collect()
}
