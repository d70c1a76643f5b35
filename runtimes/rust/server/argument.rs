//! Puts a route's argument together from a request, and checks it.

use std::mem::take;

use bytes::Bytes;
use serde_json::{Map, Value};

use super::bodies::{self, Body};
use super::checker::Checker;
use super::contract::{BodyKind, Name, Parameter, Place, Request, Segment};
use super::direct::Slot;
use super::fault::Fault;
use super::parameters::{Given, Text, cookies, pairs, utf8};
use super::scanner::parse;
use super::{Context, Direct, Failure, Reader};
use crate::runtime::coders::address;
use crate::runtime::{self as rt, Decoder, File, Rule};

/// All that a request has for its handler. Only the route's own code knows the argument's type.
pub struct Input {
    context: Context,
    given: Given,
    /// A body of JSON, which is not parsed yet.
    json: Option<Bytes>,
    /// The value of any other body.
    value: Option<Value>,
    files: Vec<File>,
    upload: Option<File>,
}

impl Input {
    pub(super) async fn read(
        context: &Context,
        body: &mut Body,
        path_values: &[String],
    ) -> Result<Self, Failure> {
        let request = &context.rules().request;
        let mut input = Self {
            context: context.clone(),
            given: head_parameters(context, path_values)?,
            json: None,
            value: None,
            files: Vec::new(),
            upload: None,
        };
        match request.body {
            BodyKind::Json => input.json = Some(body.checked_content(request.media_type).await?),
            // This is boxed, so that the future of every call stays small.
            _ => Box::pin(input.read_other(request, body)).await?,
        }
        if request.schema.is_none() {
            input.assemble()?;
        }
        Ok(input)
    }

    /// Reads a body that is not JSON. A form's fields are added to the parameters.
    async fn read_other(&mut self, request: &Request, body: &mut Body) -> Result<(), Failure> {
        let (media_type, mut form) = (request.media_type, Vec::new());
        match request.body {
            BodyKind::None => {
                // Dropbox's own clients send `null` where there is no argument.
                let content = body.checked_content(None).await?;
                if !matches!(content.trim_ascii(), b"" | b"null") {
                    return Err(Failure::syntax("this route takes no body"));
                }
            }
            BodyKind::Ignored => drop(body.content().await?),
            BodyKind::Stream => {
                body.demand_type(media_type)?;
                self.upload = Some(body.file().await?);
            }
            BodyKind::Form => form = body.form(media_type).await?,
            BodyKind::Multipart => {
                let parameters = request.parameters.iter().map(|it| &it.name);
                let known = Vec::from_iter(parameters.chain(&request.ignored));
                let parts = take(body.parts(&known).await?);
                (form, self.files) = (parts.texts, parts.files);
            }
            _ if request.is_optional && body.is_empty().await? => {}
            BodyKind::Text => {
                let content = body.checked_content(media_type).await?;
                self.value = Some(utf8(&content, "the body")?.into());
            }
            BodyKind::Bytes => {
                body.demand_type(media_type)?;
                self.value = Some(Text::Raw(body.content().await?).plain()?.into());
            }
            _ => {
                body.demand_type(media_type)?;
                self.files = vec![body.file().await?];
                self.value = Some(File::stand_in(0));
            }
        }
        for (name, text) in form {
            self.given.add(Place::Form, &name, text);
        }
        Ok(())
    }

    /// The checked argument.
    pub fn arg<T: Direct>(&mut self) -> Result<T, Failure> {
        let mut slot = None::<T>;
        match (self.scan(&mut slot), slot) {
            (Some(()), Some(arg)) => Ok(arg),
            _ => {
                let (json, mut decoder) = self.checked()?;
                T::read(&json, self.rule(), &mut decoder).map_err(undecodable)
            }
        }
    }

    /// The content of an upload.
    pub fn upload(&mut self) -> File {
        self.upload.take().unwrap_or_else(|| File::from_bytes(""))
    }

    fn rule(&self) -> &'static Rule {
        self.context.app().methods[self.context.position()].1.arg
    }

    /// Reads an argument that is all in the body, if it is plainly valid.
    fn scan(&self, slot: &mut dyn Slot) -> Option<()> {
        let (context, request) = (&self.context, &self.context.rules().request);
        let schema = request
            .schema
            .filter(|_| request.is_plain_json() && self.given.is_empty())?;
        let text = str::from_utf8(self.json.as_ref()?).ok()?;
        if request.null_is_empty && text.trim_ascii() == "null" {
            return None;
        }
        let (depth, viewer) = (context.app().limits.depth, context.viewer(true));
        Reader::read(text, depth, viewer, (schema, self.rule()), slot)
    }

    /// The argument's JSON, and its decoder, which knows it by its address.
    fn checked(&mut self) -> Result<(Box<Value>, Box<Decoder>), Failure> {
        let (json, kept) = self.assemble()?;
        let json = Box::new(json);
        let mut checker = Checker::new(self.context.viewer(true), &self.files);
        for parameter in &kept {
            let checked = checker.check(parameter.schema, &json[parameter.key]);
            checked.map_err(|it| it.at(parameter.key).refusal())?;
        }
        if let Some(schema) = self.context.rules().request.schema {
            checker.check(schema, &json).map_err(Fault::refusal)?;
        }
        let mut decoder = Box::new(Decoder::for_request(checker.members));
        decoder.kept = kept.iter().map(|it| address(&json[it.key])).collect();
        decoder.files = take(&mut self.files);
        Ok((json, decoder))
    }

    /// The argument's JSON, and the read-only fields in it that came as parameters.
    fn assemble(&mut self) -> Result<(Value, Vec<&'static Parameter>), Failure> {
        let mut argument = self.whole_value()?;
        let (request, viewer) = (&self.context.rules().request, self.context.viewer(true));
        let shown = || {
            request
                .parameters
                .iter()
                .filter(|it| !viewer.lacks(it.audience))
        };
        let known: Vec<&Name> = shown().map(|it| &it.name).chain(&request.ignored).collect();
        self.given.reject_unknown(&known)?;
        let Value::Object(entries) = &mut argument else {
            return Ok((argument, Vec::new()));
        };
        let (checker, depth) = (
            Checker::new(viewer, &self.files),
            self.context.app().limits.depth,
        );
        let (mut outside, mut kept) = (Map::new(), Vec::new());
        for parameter in shown() {
            let (value, key) = (
                self.given.value_of(parameter, &checker, depth)?,
                parameter.key,
            );
            if !parameter.audience.read_only && entries.contains_key(key) {
                let fault = Fault::new(
                    "unknown_field",
                    "is a parameter, and must not be in the body",
                );
                return Err(fault.at(key).refusal());
            }
            let Some(value) = value else {
                continue;
            };
            // A path may name one field twice.
            if outside.get(key).is_some_and(|it| *it != value) {
                return Err(Fault::new("repeated", "has two values in the path")
                    .at(key)
                    .refusal());
            }
            outside.insert(key.to_owned(), value);
            kept.extend(parameter.audience.read_only.then_some(parameter));
        }
        entries.append(&mut outside);
        Ok((argument, kept))
    }

    /// The part of the argument that the body or one header has.
    fn whole_value(&mut self) -> Result<Value, Failure> {
        let (context, request) = (&self.context, &self.context.rules().request);
        let mut value = self.value.take();
        if let Some(content) = &self.json {
            value = bodies::json(content, context)?;
            if value.is_none() && !request.is_optional {
                return Err(Failure::syntax("the body is empty, but must be JSON"));
            }
        }
        let mut value = match request.key {
            Some(key) => Value::from_iter(value.map(|it| (key, it))),
            None => value.unwrap_or_default(),
        };
        if let Some(name) = request.header {
            let [text] = header_texts(context, name)?[..] else {
                return Err(Failure::syntax(format!(
                    "the argument must be in one `{name}` header"
                )));
            };
            value = parse(text, &format!("`{name}`"), context.app().limits.depth)?;
        }
        match value.is_null() && request.null_is_empty {
            true => Ok(Map::new().into()),
            false => Ok(value),
        }
    }
}

fn undecodable(fault: rt::Fault) -> Failure {
    Fault::from(fault).refusal()
}

fn header_texts<'a>(context: &'a Context, name: &str) -> Result<Vec<&'a str>, Failure> {
    let lines = context.request().headers.get_all(name).into_iter();
    let texts: Result<_, _> = lines.map(|it| it.to_str().map(str::trim_ascii)).collect();
    texts.map_err(|_| Failure::syntax(format!("the header `{name}` must be ASCII")))
}

/// The parameters in the path, the query and the headers. Unknown headers are left out.
fn head_parameters(context: &Context, path_values: &[String]) -> Result<Given, Failure> {
    let (route, mut given) = (context.rules(), Given::default());
    let names = route.segments.iter().filter_map(|segment| match segment {
        Segment::Parameter(name) => Some(name),
        Segment::Text(_) => None,
    });
    for (name, value) in names.zip(path_values) {
        given.add(Place::Path, name, Text::Escaped(value.clone().into()));
    }
    for (name, text) in pairs(context.query())? {
        given.add(Place::Query, &name, text);
    }
    for parameter in &route.request.parameters {
        let Name { place, name, .. } = parameter.name;
        let texts: Vec<Text> = match place {
            Place::Header if !parameter.is_unread => {
                let texts = header_texts(context, name)?.into_iter();
                texts.map(|it| Text::Plain(it.to_owned())).collect()
            }
            Place::Cookie => cookies(context, name)
                .map(|it| Text::Escaped(it.to_vec()))
                .collect(),
            _ => continue,
        };
        texts.into_iter().for_each(|it| given.add(place, name, it));
    }
    Ok(given)
}
