//! Results that come item by item, as server-sent events or as JSON lines.

mod check;
mod text;

use std::borrow::Cow;
use std::sync::Arc;

pub(super) use self::check::check;
use super::{Body, KeyedField, RoutePlan, media, media_type};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Api, FieldId, Notes, StreamFormat, Type};
use crate::source::Span;
use crate::support::text::clip;
use crate::wire::{Member, Payload, Shape, Style, Wire};

/// A body that is an `http.Events` or an `http.Lines`.
pub(crate) struct Stream<'a> {
    pub format: StreamFormat,
    pub item: &'a Type,
    /// Where the spec writes the stream's type.
    pub span: Span,
    /// The field that is the stream. Without one, it is the whole result.
    pub field: Option<KeyedField<'a>>,
    /// The data that must end it.
    pub end: Option<&'a str>,
    /// True if an event's data is the content of a string, and not JSON.
    pub is_text: bool,
    /// Set if each event's name is a tag of the item.
    pub named: Option<NamedEvents<'a>>,
}

/// The events of a stream whose item is a tagged union.
pub(crate) struct NamedEvents<'a> {
    /// The key of the tag in the union's JSON.
    pub tag_key: &'a str,
    pub events: Vec<NamedEvent<'a>>,
}

/// One tag of such a union.
pub(crate) struct NamedEvent<'a> {
    pub field: FieldId,
    pub name: Cow<'a, str>,
    pub data: EventData,
}

/// What an event's data is, and where the union's JSON has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EventData {
    /// The tag is void, and a reader ignores the data.
    Void,
    /// A JSON object, whose keys go beside the tag.
    Spread,
    /// Any JSON, which goes under the tag's name.
    Nested,
    /// The content of a string, which goes under the tag's name.
    Text,
}

impl EventData {
    /// The name in users' templates and in the clients' runtimes.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Void => "void",
            Self::Spread => "spread",
            Self::Nested => "nested",
            Self::Text => "text",
        }
    }
}

/// Makes the body of each result that is a stream a `Body::Items`. It runs once the results are laid out.
pub(super) fn apply<'a>(wire: &Wire<'a>, plan: &mut RoutePlan<'a>, errors: &mut Vec<Diagnostic>) {
    let (api, route) = (wire.api, &wire.api[plan.route]);
    let Some(stream) = stream_of(wire, plan, errors) else {
        let stray = route
            .notes
            .stream_end()
            .filter(|_| !matches!(api.resolve(&route.result).0, Type::Unresolved));
        return errors.extend(stray.map(|end| {
            Diagnostic::new(
                Code::UnfitAnnotation,
                end.span,
                "`http.StreamEnd` needs a result that is a stream",
            )
            .related(route.type_spans[1], "the result")
            .help("make it `http.Events(T)` or `http.Lines(T)`, or remove the annotation")
        }));
    };
    let ty = stream
        .field
        .as_ref()
        .map_or(&route.result, |it| &api[it.id].ty);
    let declared = media::declared(api, ty, stream.field.as_ref().map(|it| it.id));
    if let Some(declared) = declared {
        let is_events = media_type::essence(&declared) == media_type::EVENTS;
        errors.extend(media::check_label(declared).or_else(|| {
            (is_events != (stream.format == StreamFormat::Events)).then(|| {
                let message = format!(
                    "`{}` cannot be sent as `{}`",
                    api.describe(api.resolve(ty).0),
                    clip(&declared)
                );
                Diagnostic::new(Code::BadStream, declared.span, message)
                    .help("remove this; events, and only events, are `text/event-stream`")
            })
        }));
    }
    let stream = Arc::new(stream);
    for response in plan
        .responses
        .iter_mut()
        .filter(|it| it.is_result() && it.message.body.is_json())
    {
        response.message.body = Body::Items(Arc::clone(&stream));
        response.message.declared_type = declared.map(|it| it.value.as_str());
    }
}

fn stream_of<'a>(
    wire: &Wire<'a>,
    plan: &RoutePlan<'a>,
    errors: &mut Vec<Diagnostic>,
) -> Option<Stream<'a>> {
    let (api, message) = (wire.api, &plan.success().message);
    if plan.success().tag.is_some() || !matches!(message.body, Body::Json | Body::Field(_)) {
        return None;
    }
    let field = message.body.field().cloned();
    let (ty, span) = field.as_ref().map_or((message.ty, message.span), |it| {
        (&api[it.id].ty, api[it.id].type_span)
    });
    let list = api.stream_behind(ty)?;
    let (format, item) = (list.stream?, &list.item);
    let mut settings = api.settings_of(plan.route);
    let of_type = field
        .iter()
        .map(|it| &api[it.id].notes)
        .chain(api.alias_chain(ty).map(|it| &it.notes));
    let end = settings
        .next()
        .into_iter()
        .chain(of_type)
        .chain(settings)
        .find_map(Notes::stream_end);
    let is_events = format == StreamFormat::Events;
    Some(Stream {
        format,
        item,
        span,
        field,
        end: end.map(|it| it.value.as_str()),
        is_text: is_events && is_text(api, item),
        named: is_events
            .then(|| named_events(wire, item, span, errors))
            .flatten(),
    })
}

/// True for a `String` whose alias has a media type that is not JSON.
fn is_text(api: &Api, ty: &Type) -> bool {
    matches!(api.resolve(ty), (Type::String(_), false))
        && media::declared(api, ty, None).is_some_and(|it| !media_type::is_json(&it))
}

fn named_events<'a>(
    wire: &Wire<'a>,
    item: &Type,
    span: Span,
    errors: &mut Vec<Diagnostic>,
) -> Option<NamedEvents<'a>> {
    let api = wire.api;
    let Shape::Union(union) = wire.shape(api.type_behind(item)?) else {
        return None;
    };
    let Style::Tagged(tag_key) = union.style else {
        return None;
    };
    wire.shared.count_fields(union.members.len());
    if api.is_nullable(item) {
        let error = Diagnostic::new(
            Code::BadStream,
            span,
            "every event has a name, so this union cannot be nullable",
        );
        errors.push(error.help("remove the `?`, and give the union a void tag"));
    }
    let is_unfit = |it: &&Member<'_>| it.tag.is_empty() || it.tag.contains(['\r', '\n']);
    errors.extend(union.members.iter().find(is_unfit).map(|member| {
        Diagnostic::new(
            Code::BadStream,
            api[member.field].span,
            "this tag cannot be the name of an event",
        )
        .related(span, "in this stream")
        .help("give it a name of one line on the wire")
    }));
    let event = |member: &Member<'a>| NamedEvent {
        field: member.field,
        name: member.tag.clone(),
        data: match member.payload {
            Payload::Void => EventData::Void,
            Payload::Flattened(_) => EventData::Spread,
            Payload::Nested if is_text(api, &api[member.field].ty) => EventData::Text,
            Payload::Nested => EventData::Nested,
        },
    };
    Some(NamedEvents {
        tag_key,
        events: union.members.iter().map(event).collect(),
    })
}
