//! Counts what operations write out again where they cannot refer to it.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::statuses;
use crate::backends::schema::Lowering;
use crate::ir::Type;
use crate::source::Span;
use crate::support::limits::COPIED_MEMBER_BYTES;
use crate::wire::http::{Body, Encoding, Message, Outcome, Response, RoutePlan};
use crate::wire::{Copies, Counted, Part};

/// Fails if the definitions and the operations would repeat too much of the spec.
pub(super) fn count(
    lowering: &Lowering<'_>,
    plans: &[RoutePlan<'_>],
    webhooks: &[RoutePlan<'_>],
) -> Counted {
    let mut copies = Copies::new(lowering.wire);
    lowering.count_copies(&mut copies)?;
    count_shared(lowering, plans, &mut copies)?;
    count_plans(lowering, plans, &mut copies)?;
    count_plans(lowering, webhooks, &mut copies)
}

fn count_plans(
    lowering: &Lowering<'_>,
    plans: &[RoutePlan<'_>],
    copies: &mut Copies<'_, '_>,
) -> Counted {
    let api = lowering.api;
    for plan in plans {
        let span = api[plan.route].span;
        count_message(lowering, &plan.request, copies)?;
        copies.add(settings_bytes(plan) / COPIED_MEMBER_BYTES, span)?;
        let is_ordinary = |it: &Response<'_>| it.tag.is_none() && it.range.width() == 0;
        if plan.responses.iter().all(is_ordinary) {
            for result in plan.results() {
                count_message(lowering, &result.message, copies)?;
            }
            continue;
        }
        for keyed in statuses::keyed(plan, lowering.is_oas2()) {
            let response = keyed.response;
            if matches!(response.outcome, Outcome::Rejection(_)) {
                continue;
            }
            copies.add(1, span)?;
            for _ in &keyed.keys {
                copies.add_fields(response.tag.iter().map(|it| it.field), span)?;
                count_message(lowering, &response.message, copies)?;
            }
        }
    }
    Ok(())
}

/// Counts what merging the routes on one URL adds: each response again under the narrower keys of
/// the other routes, and in OpenAPI 2 the fields of each body.
fn count_shared(
    lowering: &Lowering<'_>,
    plans: &[RoutePlan<'_>],
    copies: &mut Copies<'_, '_>,
) -> Counted {
    let (api, is_oas2) = (lowering.api, lowering.is_oas2());
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for plan in plans.iter().filter(|it| it.shares_url) {
        let group = groups
            .entry((plan.method, plan.path.outline()))
            .or_default();
        group.push((plan, statuses::by_key(plan, is_oas2)));
    }
    for group in groups.values() {
        let keys: BTreeSet<&String> = group.iter().flat_map(|it| it.1.keys()).collect();
        let keys: Vec<_> = keys
            .into_iter()
            .map(|it| statuses::wider_keys(it))
            .collect();
        for (plan, own) in group {
            let responses = keys
                .iter()
                .filter_map(|wider| wider.iter().find_map(|it| own.get(it)));
            for message in responses.map(|it| &it.message).chain([&plan.request]) {
                copies.add(1, api[plan.route].span)?;
                count_message(lowering, message, copies)?;
                let ty = message
                    .body
                    .items()
                    .map_or(message.body_type(api), |it| it.item);
                if let Some(id) = api.type_behind(ty).filter(|_| is_oas2) {
                    copies.add_part(id, Part::Members, message.span)?;
                }
            }
        }
    }
    Ok(())
}

/// The text of the servers and credentials that a route may have from its namespace.
fn settings_bytes(plan: &RoutePlan<'_>) -> usize {
    let servers = plan.servers.iter().map(|it| it.url.len() + it.name.len());
    let security = plan.security.iter().flat_map(|it| {
        let names = it.credentials.iter().map(|it| it.name());
        names.chain(it.scopes.iter().copied()).map(str::len)
    });
    servers.chain(security).sum()
}

fn count_message(
    lowering: &Lowering<'_>,
    message: &Message<'_>,
    copies: &mut Copies<'_, '_>,
) -> Counted {
    let (api, span) = (lowering.api, message.span);
    copies.add_fields(message.parameters.iter().map(|it| it.field), span)?;
    for parameter in message.parameters.iter() {
        let ty = &api[parameter.field].ty;
        copies.add_alias_text(ty, span)?;
        if parameter.encoding == Encoding::Plain {
            count_written_out(lowering, ty, span, copies)?;
        }
    }
    if let Some(stream) = message.body.items() {
        let events = stream.named.as_ref().map_or(&[][..], |it| &it.events[..]);
        let events = if lowering.is_oas2() { &[] } else { events };
        copies.add_fields(events.iter().map(|it| it.field), span)?;
        for event in events {
            lowering.count_dissolved(&api[event.field].ty, span, copies)?;
        }
        let end = stream.end.map_or(0, str::len) / COPIED_MEMBER_BYTES;
        copies.add(end.saturating_mul(events.len() + 1), span)?;
        lowering.count_dissolved(stream.item, span, copies)?;
    }
    match (&message.body, api.type_behind(message.ty)) {
        (Body::Object(record), _) => {
            copies.add_fields(record.properties.iter().map(|it| it.field), span)?
        }
        (body, _) if let Some(field) = body.field() => {
            copies.add_fields([field.id].into_iter(), span)?
        }
        (body, Some(id))
            if !lowering.is_oas2() && (body.is_json() || message.json_header.is_some()) =>
        {
            copies.add_part(id, Part::Examples, span)?
        }
        _ => {}
    }
    lowering.count_dissolved(message.ty, span, copies)
}

/// Counts the unions in a plain parameter. It has no list in a list, so this ends soon.
fn count_written_out(
    lowering: &Lowering<'_>,
    ty: &Type,
    span: Span,
    copies: &mut Copies<'_, '_>,
) -> Counted {
    let api = lowering.api;
    let id = match api.resolve(ty).0 {
        Type::List(list) => return count_written_out(lowering, &list.item, span, copies),
        Type::Named(id) => *id,
        _ => return Ok(()),
    };
    copies.add_part(id, Part::Members, span)?;
    let members = api[id].fields.iter().filter(|_| api[id].is_choice());
    for member in members.filter(|it| lowering.wire.view.shows_field(**it)) {
        copies.add_alias_text(&api[*member].ty, span)?;
        count_written_out(lowering, &api[*member].ty, span, copies)?;
    }
    Ok(())
}
