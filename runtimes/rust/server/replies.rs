//! Checks a result or an error, and lays it out as a status, headers and a body.

use std::cell::RefCell;

use axum::body::Body;
use axum::http::header::{CACHE_CONTROL, CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_TYPE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::Response;
use futures_util::{StreamExt as _, stream};
use serde_json::Value;

use super::binding::Answer;
use super::bodies::is_of_type;
use super::checker::OTHER;
use super::contract::{BodyKind, Layout};
use super::failure::line;
use super::fault::Fault;
use super::pruning::checked;
use super::schemas::{Kind, Schema};
use super::{Context, Direct, Failure, Printer, streams};
use crate::runtime::coders::Items;
use crate::runtime::headers::check_field;
use crate::runtime::json_text::ascii_json;
use crate::runtime::media::{OCTET_STREAM, disposition};
use crate::runtime::parameters::{bytes_of, text_of};
use crate::runtime::{Encoder, File, Rule, Wire};

const JSON: &str = "application/json";

/// A value's JSON with every member, and the files and the stream that it stands for.
#[derive(Default)]
pub struct Parts {
    pub json: Value,
    pub files: Vec<File>,
    items: Option<Items>,
}

impl Parts {
    pub fn of(value: &dyn Wire, rule: &Rule) -> Result<Self, Fault> {
        let (files, items) = (RefCell::default(), RefCell::default());
        let json = value.write(
            rule,
            Encoder::UNCHECKED.collecting(&files).streaming(&items),
        )?;
        let (files, items) = (files.into_inner(), items.into_inner());
        Ok(Self { json, files, items })
    }

    fn checked(mut self, context: &Context, schema: Option<Schema>) -> Result<Self, Fault> {
        if let Some(schema) = schema {
            self.json = checked(context.viewer(false), &self.files, schema, self.json)?;
        }
        Ok(self)
    }
}

pub fn of_result(context: &Context, result: &dyn Answer) -> Result<Response, Failure> {
    let (route, rule) = (
        context.rules(),
        context.app().methods[context.position()].1.result,
    );
    let chosen = context.state().status;
    if let (Some(schema), [layout]) = (route.result, &route.results[..]) {
        let print = || Printer::write(result.value(), context.viewer(false), (schema, rule));
        if let Some(text) = layout.is_plain_json().then(print).flatten() {
            let mut response = empty_response(layout, chosen)?;
            if has_body(&response) {
                set_body(
                    &mut response,
                    text.into(),
                    layout.media_type.unwrap_or(JSON),
                )?;
            }
            return Ok(response);
        }
    }
    let parts = Parts::of(result.value(), rule)?.checked(context, route.result)?;
    let tag = route.result.and_then(|it| it.tag_in(&parts.json));
    let layout = layout_for(&route.results, tag.as_ref().map(|it| &*it.0))?;
    laid_out(context, layout, chosen, parts, result.content())
}

pub fn of_error(context: &Context, error: &dyn Direct) -> Result<Response, Failure> {
    let (route, rule) = (
        context.rules(),
        context.app().methods[context.position()].1.error,
    );
    let mut parts = Parts::of(error, rule)?.checked(context, route.error)?;
    let mut tag = route
        .error
        .and_then(|it| it.tag_in(&parts.json))
        .map(|it| it.0);
    if let Some(Kind::Untagged(union)) = route.error.map(|it| it.core().kind()) {
        let member = error.member_tag().and_then(|it| union.member(it));
        if member.is_some_and(|it| context.viewer(false).lacks(it.audience)) {
            return Err(Fault::new("omitted", "is a member that the caller may not see").into());
        }
        tag = member.map(|it| it.tag.to_owned());
    }
    let layout = layout_for(&route.errors, tag.as_deref())?;
    // The status of an omitted tag would say which one it is.
    let chosen = context
        .state()
        .status
        .filter(|_| tag.as_deref() != Some(OTHER));
    if let Some([summary_key, error_key]) = layout.envelope {
        let summary = (summary_key, summary(route.error, &parts.json).into());
        parts.json = Value::from_iter([summary, (error_key, parts.json)]);
    }
    laid_out(context, layout, chosen, parts, None)
}

fn layout_for(layouts: &'static [Layout], tag: Option<&str>) -> Result<&'static Layout, Fault> {
    let fits = |it: &&Layout| it.tags.is_empty() || tag.is_some_and(|tag| it.tags.contains(&tag));
    let found = layouts.iter().find(fits);
    found.ok_or_else(|| Fault::new("unknown_tag", "has a tag that no status stands for"))
}

fn summary(mut schema: Option<Schema>, mut json: &Value) -> String {
    let mut summary = String::new();
    while let Some((tag, member)) = schema.and_then(|it| it.tag_in(json)) {
        (schema, json) = (member.and_then(|it| it.schema), &json[&tag]);
        summary += &(tag + "/");
    }
    summary
}

fn empty_response(layout: &Layout, chosen: Option<u16>) -> Result<Response, Failure> {
    if let Some(status) = chosen.filter(|it| !layout.has_status(*it)) {
        return Err(Fault::new("status", format!("cannot have the status {status}")).into());
    }
    let mut response = Response::default();
    *response.status_mut() = StatusCode::from_u16(chosen.unwrap_or(layout.status))?;
    Ok(response)
}

fn has_body(response: &Response) -> bool {
    !matches!(response.status().as_u16(), 204 | 205 | 304)
}

/// Sets the body, and its media type unless a field of the answer has given one.
fn set_body(response: &mut Response, body: Body, media_type: &str) -> Result<(), Failure> {
    let media_type = match media_type {
        JSON => const { HeaderValue::from_static(JSON) },
        other => line("Content-Type", other)?.1,
    };
    response
        .headers_mut()
        .entry(CONTENT_TYPE)
        .or_insert(media_type);
    *response.body_mut() = body;
    Ok(())
}

pub fn take_key(json: &mut Value, key: &str) -> Value {
    let found = json.as_object_mut().and_then(|it| it.remove(key));
    found.unwrap_or_default()
}

fn laid_out(
    context: &Context,
    layout: &'static Layout,
    chosen: Option<u16>,
    mut parts: Parts,
    download: Option<&File>,
) -> Result<Response, Failure> {
    let (mut response, json) = (empty_response(layout, chosen)?, &mut parts.json);
    if let Some((tag_key, is_nested)) = layout.by_status {
        let tag = take_key(json, tag_key);
        if is_nested {
            *json = take_key(json, tag.as_str().unwrap_or_default());
        }
    }
    let mut add = |name: &str, text: &str| {
        line(name, text).map(|(name, value)| response.headers_mut().append(name, value))
    };
    if let Some(name) = layout.header {
        add(name, &ascii_json(json))?;
    }
    for header in &layout.headers {
        let value = take_key(json, header.key);
        match (header.name.filter(|_| !value.is_null()), header.text) {
            (Some(name), Some(text)) => add(name, text)?,
            (Some(name), None) => add(name, &header_text(&value).map_err(|it| it.at(header.key))?)?,
            (None, _) => continue,
        };
    }
    if let Some(key) = layout.key {
        *json = take_key(json, key);
    }
    let has_no_value = json.is_null() && layout.key.is_some();
    if has_body(&response) && layout.body != BodyKind::None && !has_no_value {
        add_body(&mut response, context, layout, parts, download)?;
    }
    Ok(response)
}

fn header_text(value: &Value) -> Result<String, Fault> {
    let items = value
        .as_array()
        .map_or(std::slice::from_ref(value), |it| it);
    let mut texts = Vec::new();
    for item in items {
        let text = if item.is_null() {
            String::new()
        } else {
            text_of(item)?
        };
        check_field(&text, value.is_array())?;
        texts.push(text);
    }
    Ok(texts.join(","))
}

fn add_body(
    response: &mut Response,
    context: &Context,
    layout: &'static Layout,
    parts: Parts,
    download: Option<&File>,
) -> Result<(), Failure> {
    let media_type = layout.media_type.unwrap_or(OCTET_STREAM);
    if let Some(rules) = &layout.stream {
        let listed = || {
            let items = parts.json.as_array().cloned().unwrap_or_default();
            stream::iter(items).map(|it| Ok((it, None))).boxed()
        };
        let items = parts.items.unwrap_or_else(listed);
        let body = streams::of_items(context, rules, layout.body == BodyKind::Events, items);
        let no_cache = HeaderValue::from_static("no-cache");
        response
            .headers_mut()
            .entry(CACHE_CONTROL)
            .or_insert(no_cache);
        return set_body(response, body, media_type);
    }
    match (
        layout.body,
        download.or(File::find(&parts.json, &parts.files)),
        parts.json,
    ) {
        (BodyKind::Json, _, json) => set_body(
            response,
            json.to_string().into(),
            layout.media_type.unwrap_or(JSON),
        ),
        (BodyKind::Text, _, Value::String(text)) => set_body(response, text.into(), media_type),
        (BodyKind::Bytes, _, Value::String(text)) => {
            set_body(response, bytes_of(&text).into(), media_type)
        }
        (kind, Some(file), _) => {
            let own_type = match kind {
                BodyKind::File => describe_file(response, layout, file)?,
                _ => None,
            };
            if let Some(length) = file.length() {
                response.headers_mut().insert(CONTENT_LENGTH, length.into());
            }
            let body = streams::guarded(context, file.source().read(), false);
            set_body(response, body, own_type.unwrap_or(media_type))
        }
        _ => Ok(()),
    }
}

/// Adds the file's name, and returns its media type.
fn describe_file<'f>(
    response: &mut Response,
    layout: &Layout,
    file: &'f File,
) -> Result<Option<&'f str>, Failure> {
    let is_wrong = |wanted: &&str| file.media_type().is_some_and(|it| !is_of_type(it, wanted));
    if let Some(wanted) = layout.file_type.filter(is_wrong) {
        let words = format!("must be a file of the type `{wanted}`");
        return Err(Fault::new("media_type", words).into());
    }
    if let Some(name) = file.name().filter(|it| !it.is_empty()) {
        let (_, value) = line("Content-Disposition", &disposition(name))?;
        response
            .headers_mut()
            .entry(CONTENT_DISPOSITION)
            .or_insert(value);
    }
    Ok(file.media_type())
}
