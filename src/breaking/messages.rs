//! Compares two requests or two responses: their parameters and their bodies.

use super::comparison::{Comparison, Direction};
use super::location::{Location, TypeUse};
use super::object::{Key, Object};
use super::values::plain_struct;
use crate::diagnostics::Code;
use crate::ir::StreamFormat;
use crate::wire::http::{self, Body, Message, ParameterPlace, RoutePlan, Stream};
use crate::wire::{Presence, Wire};

/// What a message contains, apart from its parameters and any streamed upload or download.
#[derive(Clone, Copy)]
enum Content<'a> {
    Nothing,
    /// A JSON object, whose keys are compared along with the parameters.
    Keys,
    /// One JSON value. True if it is required.
    Value(TypeUse<'a>, bool),
    /// A string as plain text. True if it is required.
    Text(TypeUse<'a>, bool),
    /// Events or JSON lines.
    Items(TypeUse<'a>, &'a Stream<'a>),
    /// Bytes or a file. True if it is required.
    Raw(bool),
    Form {
        multipart: bool,
    },
}

impl Content<'_> {
    fn describe(self) -> String {
        match self {
            Self::Nothing => "empty",
            Self::Keys => "a JSON object of fields",
            Self::Value(_, true) => "one JSON value",
            Self::Value(_, false) => "an optional JSON value",
            Self::Text(_, true) => "text",
            Self::Text(_, false) => "optional text",
            Self::Items(_, stream) if stream.format == StreamFormat::Events => "server-sent events",
            Self::Items(..) => "JSON lines",
            Self::Raw(true) => "raw bytes",
            Self::Raw(false) => "optional raw bytes",
            Self::Form { multipart: false } => "a form",
            Self::Form { multipart: true } => "a multipart form",
        }
        .to_owned()
    }
}

/// Splits a message into its keys, which include its parameters, and its other content. With
/// `as_keys`, a body that is a whole struct also counts as keys.
fn split<'a>(
    wire: &'a Wire<'a>,
    value: TypeUse<'a>,
    plan: &RoutePlan<'a>,
    message: &'a Message<'a>,
    as_keys: bool,
) -> (Object<'a>, Content<'a>) {
    let (api, id) = (
        wire.api,
        plain_struct(wire, value.ty).filter(|_| !wire.api.is_nullable(value.ty)),
    );
    let location = id.map_or(value.location, |id| Location::of_type(api, id));
    let bare = |content| {
        (
            Object {
                closed: false,
                ..Object::exactly(location, None)
            },
            content,
        )
    };
    let (mut object, content) = match (&message.body, id.filter(|_| as_keys)) {
        _ if message.json_header.is_some() => bare(Content::Value(value, true)),
        (Body::None | Body::Stream | Body::Text, _) => bare(Content::Nothing),
        (Body::Json, Some(id)) => (Object::of_struct(wire, id), Content::Keys),
        (Body::Json, None) => bare(Content::Value(value, true)),
        (Body::Object(record), _) => (Object::of_record(wire, location, record), Content::Keys),
        (Body::Field(field), _) => bare(Content::Value(
            TypeUse::field(api, field.id).without_null(),
            !api.is_optional(&api[field.id]),
        )),
        (Body::Items(stream), _) => {
            let whole = stream
                .field
                .as_ref()
                .map_or(value, |it| TypeUse::field(api, it.id));
            bare(Content::Items(whole, stream))
        }
        (Body::Bytes(field), _) => bare(Content::Raw(!api.is_optional(&api[field.id]))),
        (Body::Raw(raw), _) if raw.content == http::Content::Text => {
            let text = raw
                .field
                .as_ref()
                .map_or(value, |it| TypeUse::field(api, it.id));
            bare(Content::Text(
                text.without_null(),
                message.requires_body(api),
            ))
        }
        (Body::Raw(_), _) => bare(Content::Raw(message.requires_body(api))),
        (Body::Form | Body::Multipart, _) => bare(Content::Form {
            multipart: matches!(message.body, Body::Multipart),
        }),
    };
    object
        .keys
        .iter_mut()
        .for_each(|key| key.identity = format!("key {}", key.name).into());
    object.keys.extend(
        message
            .parameters
            .iter()
            .chain(&*message.left_out)
            .map(|parameter| {
                let position = (plan.path.parameters().zip(1..))
                    .find(|(name, _)| {
                        parameter.place == ParameterPlace::Path && *name == parameter.name
                    })
                    .map(|(_, position)| position);
                let identity = match parameter.place {
                    ParameterPlace::Path => format!("path {position:?}"),
                    ParameterPlace::Header => {
                        format!("header {}", parameter.name.to_ascii_lowercase())
                    }
                    ParameterPlace::Query | ParameterPlace::Cookie | ParameterPlace::Form => {
                        format!("{} {}", parameter.place.noun(), parameter.name)
                    }
                };
                let key = Key::new(parameter.field, &parameter.name, parameter.required);
                Key {
                    identity: identity.into(),
                    parameter: Some(parameter),
                    position,
                    presence: if parameter.is_clearable {
                        Presence::Clearable
                    } else {
                        key.presence
                    },
                    ..key
                }
            }),
    );
    (object, content)
}

impl<'a> Comparison<'a> {
    /// Compares two requests or two responses. `values` are what they carry.
    pub(super) fn messages(
        &mut self,
        values: [TypeUse<'a>; 2],
        plans: [&'a RoutePlan<'a>; 2],
        messages: [&'a Message<'a>; 2],
    ) {
        let (direction, locations) = (self.direction, values.map(|value| value.location));
        let style = |plan: &RoutePlan<'_>| match (plan.uploads(), plan.downloads()) {
            (true, _) => "`upload`",
            (_, true) => "`download`",
            _ => "`rpc`",
        };
        let styles = plans.map(style);
        if styles[0] != styles[1] {
            let routes = [
                Location::of_route(self.encoder.api, plans[0].route),
                Location::of_route(self.decoder.api, plans[1].route),
            ];
            return self.compare_aspect("the style", routes, styles.map(String::from));
        }
        self.media_types(locations, messages);
        let is_split = messages
            .iter()
            .any(|it| !it.parameters.is_empty() || !it.left_out.is_empty());
        if is_split && !self.spend_on_messages(messages, locations) {
            return;
        }
        let as_keys = is_split && !messages.iter().any(|it| matches!(it.body, Body::Field(_)));
        let (encoder, sent) = split(self.encoder, values[0], plans[0], messages[0], as_keys);
        let (decoder, expected) = split(self.decoder, values[1], plans[1], messages[1], as_keys);
        self.body_fields(messages, [&encoder, &decoder]);
        let fits = match (sent, expected) {
            (Content::Nothing, Content::Nothing | Content::Form { .. })
            | (Content::Keys, Content::Keys) => true,
            (
                Content::Nothing,
                Content::Value(_, false) | Content::Text(_, false) | Content::Raw(false),
            )
            | (Content::Form { .. }, Content::Nothing) => true,
            (_, Content::Nothing) if messages[1].ignores_body => {
                let states = ["read", "ignored"].map(String::from);
                let change = self.changed(Code::ChangedMeaning, "the body", locations, states);
                self.record(change.changes_meaning("what old callers send has no effect"));
                true
            }
            (Content::Items(sent, one), Content::Items(expected, other))
                if one.format == other.format =>
            {
                self.streams([sent, expected], [one, other]);
                true
            }
            (_, Content::Nothing) => direction == Direction::Response,
            (Content::Form { multipart: one }, Content::Form { multipart: other }) => one == other,
            (Content::Raw(is_sent) | Content::Text(_, is_sent), Content::Raw(is_required)) => {
                self.file_names(locations, messages.map(|it| it.body.is_file()));
                is_sent || !is_required
            }
            (Content::Value(sent, is_sent), Content::Value(expected, is_required))
            | (Content::Text(sent, is_sent), Content::Text(expected, is_required)) => {
                self.values(sent, expected);
                if is_required && !is_sent {
                    let states = ["optional", "required"].map(String::from);
                    self.record(self.changed(
                        Code::ChangedMember,
                        "",
                        [sent.location, expected.location],
                        states,
                    ));
                }
                true
            }
            (Content::Nothing, Content::Keys | Content::Value(..))
                if direction == Direction::Request =>
            {
                self.accepts_no_body(locations, expected)
            }
            _ => false,
        };
        let is_void = [
            self.encoder.api.is_void(values[0].ty),
            self.decoder.api.is_void(values[1].ty),
        ]
        .contains(&true);
        match fits {
            true => self.objects(&encoder, &decoder),
            false if is_void => self.changed_type(values[0], values[1]),
            false => self.record(self.changed(
                Code::ChangedEndpoint,
                "the body",
                locations,
                [sent, expected].map(Content::describe),
            )),
        }
    }

    /// Compares which field is the whole body, where one is.
    fn body_fields(&mut self, messages: [&Message<'a>; 2], objects: [&Object<'a>; 2]) {
        let apis = [self.encoder.api, self.decoder.api];
        let fields = messages.map(|message| message.body.field().map(|field| field.id));
        let [_, Some(expected)] = fields else { return };
        let moved = |side: usize| {
            let (field, other) = (fields[side]?, 1 - side);
            let name = &apis[side][field].name;
            let key =
                (objects[other].keys.iter()).find(|it| apis[other][it.field].name == *name)?;
            let mut places = [(field, "the body".to_owned()), (key.field, key.describe())];
            places.rotate_left(side);
            let locations = [0, 1].map(|at| Location::of_field(apis[at], places[at].0));
            Some(self.changed(Code::ChangedMember, "", locations, places.map(|it| it.1)))
        };
        if fields[0].is_some() {
            let moves = [moved(0), moved(1)];
            self.displaced(moves);
        } else if self.direction == Direction::Response
            && matches!(messages[0].body, Body::None)
            && apis[1].is_optional(&apis[1][expected])
        {
            let location = Location::of_field(apis[1], expected);
            let what = format!("{} is no longer sent as the body", location.name(apis[1]));
            let change = self.change(Code::ChangedMeaning, objects[0].location, location, what);
            self.record(change.changes_meaning("old decoders always find it unset"));
        }
    }

    /// True if the decoder accepts a request without a body, which also records a warning. No body
    /// is decoded as `null`, and `null` as a struct with no field set.
    fn accepts_no_body(&mut self, locations: [Location<'a>; 2], expected: Content<'a>) -> bool {
        let fits = match expected {
            Content::Value(type_use, _) => {
                self.accepts_null(type_use, None)
                    || plain_struct(self.decoder, type_use.ty)
                        .is_some_and(|id| self.needs_no_key(id))
            }
            _ => true,
        };
        if fits {
            let change = self.changed(
                Code::ChangedMeaning,
                "",
                locations,
                ["not sent", "JSON"].map(String::from),
            );
            self.record(change.changes_meaning("the server must decode an absent body as `null`"));
        }
        fits
    }
}
