//! Two requests or two responses: their parameters and their bodies.

use super::object::{Key, Object};
use super::pass::{Flow, Pass};
use super::site::{Site, Slot};
use super::values::plain_struct;
use crate::diagnostics::Code;
use crate::wire::Wire;
use crate::wire::http::{Body, Message, Parameter, ParameterPlace, RoutePlan};

/// What a message holds besides its parameters and a stream.
#[derive(Clone, Copy)]
enum Content<'a> {
    Nothing,
    /// A JSON object, whose keys are compared along with the parameters.
    Keys,
    /// JSON, and whether it is always there.
    Value(Slot<'a>, bool),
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
            Self::Raw(true) => "raw bytes",
            Self::Raw(false) => "optional raw bytes",
            Self::Form { multipart: false } => "a form",
            Self::Form { multipart: true } => "a multipart form",
        }
        .to_owned()
    }
}

/// With `is_spread`, a body that is a whole struct counts as its keys.
fn take_apart<'a>(
    wire: &'a Wire<'a>,
    whole: Slot<'a>,
    plan: &RoutePlan<'a>,
    message: &'a Message<'a>,
    is_spread: bool,
) -> (Object<'a>, Content<'a>) {
    let (api, id) = (
        wire.api,
        plain_struct(wire, whole.ty).filter(|_| !wire.api.is_nullable(whole.ty)),
    );
    let site = id.map_or(whole.site, |id| Site::of_type(api, id));
    let bare = |content| {
        (
            Object {
                closed: false,
                ..Object::exactly(site, None)
            },
            content,
        )
    };
    let (mut object, content) = match (&message.body, id.filter(|_| is_spread)) {
        _ if message.json_header.is_some() => bare(Content::Value(whole, true)),
        (Body::None | Body::Stream | Body::Text, _) => bare(Content::Nothing),
        (Body::Json, Some(id)) => (Object::of_struct(wire, id), Content::Keys),
        (Body::Json, None) => bare(Content::Value(whole, true)),
        (Body::Object(record), _) => (Object::of_record(wire, site, record), Content::Keys),
        (Body::Field(field), _) => bare(Content::Value(
            Slot::field(api, field.id).without_null(),
            !api.is_optional(&api[field.id]),
        )),
        (Body::Bytes(field), _) => bare(Content::Raw(!api.is_optional(&api[field.id]))),
        (Body::Form | Body::Multipart, _) => bare(Content::Form {
            multipart: matches!(message.body, Body::Multipart),
        }),
    };
    object
        .keys
        .iter_mut()
        .for_each(|key| key.identity = format!("key {}", key.name).into());
    object
        .keys
        .extend(message.parameters.iter().map(|parameter| {
            let identity = match parameter.place {
                ParameterPlace::Path => format!(
                    "path {:?}",
                    plan.path
                        .parameters()
                        .position(|name| name == parameter.name)
                ),
                ParameterPlace::Header => format!("header {}", parameter.name.to_ascii_lowercase()),
                ParameterPlace::Query | ParameterPlace::Form => {
                    format!("{} {}", parameter.place.noun(), parameter.name)
                }
            };
            let key = Key::new(parameter.field, &parameter.name, parameter.required);
            Key {
                identity: identity.into(),
                parameter: Some(parameter),
                ..key
            }
        }));
    (object, content)
}

impl<'a> Pass<'a> {
    /// `wholes` are the two arguments, or the two results.
    pub fn messages(&mut self, wholes: [Slot<'a>; 2], plans: [&'a RoutePlan<'a>; 2]) {
        let (flow, sites) = (self.flow, wholes.map(|whole| whole.site));
        let messages = plans.map(|plan| flow.pick(&plan.request, &plan.success().message));
        let style = |plan: &RoutePlan<'_>| match (plan.uploads(), plan.downloads()) {
            (true, _) => "`upload`",
            (_, true) => "`download`",
            _ => "`rpc`",
        };
        let styles = plans.map(style);
        if styles[0] != styles[1] {
            let routes = [
                Site::of_route(self.writer.api, plans[0].route),
                Site::of_route(self.reader.api, plans[1].route),
            ];
            return self.compare_aspect("the style", routes, styles.map(String::from));
        }
        let is_spread = messages
            .iter()
            .any(|message| !message.parameters.is_empty())
            && !messages
                .iter()
                .any(|message| matches!(message.body, Body::Field(_)));
        let (writer, written) =
            take_apart(self.writer, wholes[0], plans[0], messages[0], is_spread);
        let (reader, read) = take_apart(self.reader, wholes[1], plans[1], messages[1], is_spread);
        let fits = match (written, read) {
            (Content::Nothing, Content::Nothing | Content::Form { .. })
            | (Content::Keys, Content::Keys) => true,
            (Content::Nothing, Content::Value(_, false) | Content::Raw(false))
            | (Content::Form { .. }, Content::Nothing) => true,
            (_, Content::Nothing) => flow == Flow::Response,
            (Content::Form { multipart: one }, Content::Form { multipart: other }) => one == other,
            (Content::Raw(is_sent), Content::Raw(is_needed)) => is_sent || !is_needed,
            (Content::Value(written, is_sent), Content::Value(read, is_needed)) => {
                self.values(written, read);
                if is_needed && !is_sent {
                    let states = ["optional", "required"].map(String::from);
                    self.note(self.altered(
                        Code::ChangedMember,
                        "",
                        [written.site, read.site],
                        states,
                    ));
                }
                true
            }
            (Content::Nothing, Content::Keys | Content::Value(..)) if flow == Flow::Request => {
                self.reads_nothing(sites, read)
            }
            _ => false,
        };
        let is_void = [
            self.writer.api.is_void(wholes[0].ty),
            self.reader.api.is_void(wholes[1].ty),
        ]
        .contains(&true);
        match fits {
            true => self.objects(&writer, &reader),
            false if is_void => self.retyped(wholes[0], wholes[1]),
            false => self.note(self.altered(
                Code::ChangedEndpoint,
                "the body",
                sites,
                [written, read].map(Content::describe),
            )),
        }
    }

    /// No argument is a null, and a null is a struct with no field set.
    fn reads_nothing(&mut self, sites: [Site<'a>; 2], read: Content<'a>) -> bool {
        let fits = match read {
            Content::Value(slot, _) => {
                self.reads_null(slot, None)
                    || plain_struct(self.reader, slot.ty)
                        .is_some_and(|id| self.reader.needs_no_key(id))
            }
            _ => true,
        };
        if fits {
            let change = self.altered(
                Code::ChangedMeaning,
                "",
                sites,
                ["not sent", "JSON"].map(String::from),
            );
            self.note(change.misleads("the server must read an absent one as `null`"));
        }
        fits
    }

    pub fn parameters(
        &mut self,
        sites: [Site<'a>; 2],
        written: &Parameter<'a>,
        read: &Parameter<'a>,
    ) {
        if let Some((one, other)) = written.list_style.zip(read.list_style) {
            self.compare_aspect(
                "the list style",
                sites,
                [one, other].map(|style| format!("`{}`", style.name())),
            );
        }
        let kinds = [written, read]
            .map(|parameter| if parameter.is_file { "a file" } else { "text" }.to_owned());
        self.compare_aspect("", sites, kinds);
        if written.allow_empty && !read.allow_empty {
            self.compare_aspect(
                "the `allow_empty`",
                sites,
                ["true", "false"].map(String::from),
            );
        }
    }
}
