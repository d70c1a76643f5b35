//! Counts what operations write out again where they cannot refer to it.

use super::statuses;
use crate::backends::schema::Lowering;
use crate::ir::Type;
use crate::source::Span;
use crate::support::limits::COPIED_MEMBER_BYTES;
use crate::wire::http::{Body, Encoding, Message, Outcome, Response, RoutePlan};
use crate::wire::{Copies, Counted, Part};

/// Fails if the definitions and the operations would repeat too much of the spec.
pub(super) fn count(lowering: &Lowering<'_>, plans: &[RoutePlan<'_>]) -> Counted {
    let (api, mut copies) = (lowering.api, Copies::new(lowering.wire));
    lowering.count_copies(&mut copies)?;
    for plan in plans {
        let span = api[plan.route].span;
        count_message(lowering, &plan.request, &mut copies)?;
        copies.add(settings_bytes(plan) / COPIED_MEMBER_BYTES, span)?;
        let is_ordinary = |it: &Response<'_>| it.tag.is_none() && it.range.width() == 0;
        if plan.responses.iter().all(is_ordinary) {
            for result in plan.results() {
                count_message(lowering, &result.message, &mut copies)?;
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
                count_message(lowering, &response.message, &mut copies)?;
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
