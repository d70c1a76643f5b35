//! The bases of partial handlers: one answers as `stonec mock` does, and the other with 501.

use axum::http::StatusCode;
use futures_util::future::BoxFuture;
use futures_util::{FutureExt as _, StreamExt as _, TryStreamExt as _, stream};
use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::binding::Answer;
use super::fault::clipped;
use super::replies::Parts;
use super::schemas::Kind;
use super::{Context, Error, Failure};
use crate::runtime::coders::{Items, address};
use crate::runtime::headers::header_text;
use crate::runtime::{Decoder, File, Rule, Wire};

const DOWNLOAD: &str = "Sample content from stonec mock.\n";

/// Handlers for every namespace, which answer with the spec's examples.
#[derive(Clone, Copy, Debug, Default)]
pub struct Samples;

/// Handlers for every namespace, which answer 501.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unimplemented;

/// What answers the routes that partial handlers leave out: [`Samples`] or [`Unimplemented`].
pub trait Base: sealed::Base {}

mod sealed {
    pub trait Base {
        const HAS_SAMPLES: bool;
    }
}

impl Base for Samples {}
impl sealed::Base for Samples {
    const HAS_SAMPLES: bool = true;
}

impl Base for Unimplemented {}
impl sealed::Base for Unimplemented {
    const HAS_SAMPLES: bool = false;
}

/// The answer of the base `B`.
pub fn by_base<B: Base, R: Answer, E: Answer>(
    context: Context,
    arg: &dyn Wire,
    upload: Option<File>,
) -> BoxFuture<'static, Result<R, Error<E>>> {
    Box::pin(find(B::HAS_SAMPLES, context, arg, upload).map(typed::<R, E>))
}

/// A result or an error as JSON, and what it takes to decode it.
pub struct Sample {
    /// It is boxed because the decoder knows it by its address.
    json: Box<Value>,
    is_error: bool,
    rule: &'static Rule,
    decoder: Decoder,
    pub download: File,
}

pub fn typed<R: Answer, E: Answer>(sample: Result<Box<Sample>, Failure>) -> Result<R, Error<E>> {
    let mut it = sample?;
    if it.is_error {
        let error = E::decode(&it.json, it.rule, &mut it.decoder, it.download);
        return Err(error.map_or_else(Error::from, Error::Route));
    }
    R::decode(&it.json, it.rule, &mut it.decoder, it.download).map_err(Error::from)
}

impl Sample {
    fn new(json: Value, is_error: bool, rule: &'static Rule) -> Box<Self> {
        Box::new(Self {
            json: Box::new(json),
            is_error,
            rule,
            decoder: Decoder::for_response(),
            download: File::from_bytes(DOWNLOAD),
        })
    }

    /// `finish` may change the items of a stream, whose events are numbered from 1.
    pub fn result(
        context: &Context,
        json: Value,
        finish: impl FnOnce(Items) -> Items,
    ) -> Box<Self> {
        let rule = context.app().methods[context.position()].1.result;
        let mut sample = Self::new(json, false, rule);
        if let Some(layout) = context
            .rules()
            .results
            .iter()
            .find(|it| it.stream.is_some())
        {
            let items = layout.key.map_or(&*sample.json, |key| &sample.json[key]);
            let items = items.as_array().cloned().unwrap_or_default().into_iter();
            let events = items
                .zip(1_u64..)
                .map(|(item, id)| Ok((item, Some(id.to_string()))));
            sample.decoder.items = Some(finish(stream::iter(events).boxed()));
        }
        sample
    }

    /// `tag` names the member of an untagged error, which its JSON does not.
    pub fn error(context: &Context, json: Value, tag: Option<&str>) -> Box<Self> {
        let rule = context.app().methods[context.position()].1.error;
        let mut sample = Self::new(json, true, rule);
        let schema = context.rules().error.map(|it| it.core().definition());
        if let Some((Kind::Untagged(union), name)) = schema.map(|it| (&it.kind, it.name)) {
            let index = tag.and_then(|it| union.positions.get(it));
            let key = (address(&sample.json), name);
            sample
                .decoder
                .members
                .extend(index.map(|index| (key, *index)));
        }
        sample
    }
}

fn find(
    has_samples: bool,
    context: Context,
    arg: &dyn Wire,
    upload: Option<File>,
) -> BoxFuture<'static, Result<Box<Sample>, Failure>> {
    let rule = context.app().methods[context.position()].1.arg;
    let arg = has_samples.then(|| Parts::of(arg, rule));
    Box::pin(async move {
        let Some(arg) = arg.transpose()? else {
            return Err(Failure::refusal(
                501,
                "not_implemented",
                "this route is not implemented",
            ));
        };
        for file in arg.files.iter().chain(&upload) {
            let mut chunks = file.stream();
            while chunks.try_next().await?.is_some() {}
        }
        choose(&context, &arg.json)
    })
}

fn choose(context: &Context, arg: &Value) -> Result<Box<Sample>, Failure> {
    let (app, permissions) = (context.app(), context.viewer(false).permissions);
    let has_any = permissions
        .iter()
        .any(|it| app.contract.permissions.contains(&it.as_str()));
    let samples = &*app.api.samples;
    let audience = samples
        .get("public")
        .filter(|_| !has_any)
        .unwrap_or(&samples["all"]);
    let own = &audience["routes"][context.route().id];
    let table = |key: &str| Some(&audience["tables"][usize::try_from(own[key].as_u64()?).ok()?]);
    let header = |name| header_text(&context.request().headers, name);
    let json = match (
        header("Mock-Example"),
        header("Mock-Error"),
        table("errors"),
    ) {
        (None, Some(label), Some(errors)) => {
            let found = pick(Some(errors), &label)?;
            return Ok(Sample::error(
                context,
                json_in(found)?,
                found["tag"].as_str(),
            ));
        }
        (_, Some(_), _) => {
            let detail = "`Mock-Error` needs a route with an error, and no example";
            return Err(Failure::new(StatusCode::BAD_REQUEST, detail));
        }
        (Some(labels), ..) if own["lists_items"] == true => {
            let item = |label: &str| json_in(pick(table("examples"), label.trim())?);
            labels.split(',').map(item).collect::<Result<_, _>>()?
        }
        (Some(label), ..) => json_in(pick(table("examples"), &label)?)?,
        (None, ..) if asks_for(&own["last_page"], arg) => json_in(&own["last_page"])?,
        (None, ..) => json_in(own)?,
    };
    let last_id = context
        .header("Last-Event-ID")
        .and_then(|it| it.parse().ok());
    Ok(Sample::result(context, json, |items| {
        items.skip(last_id.unwrap_or(0)).boxed()
    }))
}

fn pick<'a>(table: Option<&'a Value>, label: &str) -> Result<&'a Value, Failure> {
    let unescaped = percent_decode_str(label).decode_utf8_lossy();
    let found = table.and_then(|it| it.get(label).or(it.get(&*unescaped)));
    let detail = || format!("there is no example or tag `{}`", clipped(label));
    found.ok_or_else(|| Failure::new(StatusCode::BAD_REQUEST, detail()))
}

fn json_in(sample: &Value) -> Result<Value, Failure> {
    let detail = "no valid result was found; give its type an example";
    let text = sample["json"].as_str();
    Ok(text
        .ok_or_else(|| Failure::new(StatusCode::NOT_IMPLEMENTED, detail))?
        .parse()?)
}

fn asks_for(last_page: &Value, arg: &Value) -> bool {
    let asked = last_page["key"]
        .as_str()
        .map_or(&Value::Null, |key| &arg[key]);
    let number = asked.as_f64().or_else(|| asked.as_str()?.parse().ok());
    !asked.is_null()
        && last_page["above"]
            .as_f64()
            .is_none_or(|above| number > Some(above))
}
