//! Finds the route that a request means.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use serde_json::Value;

use super::bodies::{Body, FORM, MULTIPART, essence};
use super::contract::{Contract, Place, Route, Segment, Selector};
use super::parameters::{Text, pairs};
use super::{Context, Failure};

/// axum panics for a path with many more.
const MOST_AXUM_PARAMETERS: usize = 16;

/// The positions of the routes on one path, by method. Those that share a URL are in one list.
type Methods = BTreeMap<&'static str, Vec<usize>>;

/// For each part of a path between slashes, the texts around its parameters.
type Outline = Vec<Vec<String>>;

pub struct Router {
    bases: &'static [&'static str],
    fixed: HashMap<&'static str, Methods>,
    outlines: Vec<(Outline, Methods)>,
}

impl Router {
    pub fn new(contract: &'static Contract) -> Self {
        let (mut fixed, mut outlines) = (HashMap::new(), Vec::new());
        let mut places = HashMap::new();
        for (position, route) in contract.routes.iter().enumerate() {
            let outline = outline("", route);
            let methods: &mut Methods = if outline.iter().all(|texts| texts.len() == 1) {
                fixed.entry(route.info.template).or_default()
            } else {
                let place = *places.entry(outline.clone()).or_insert_with(|| {
                    outlines.push((outline, Methods::new()));
                    outlines.len() - 1
                });
                &mut outlines[place].1
            };
            methods.entry(route.info.method).or_default().push(position);
        }
        Self {
            bases: &contract.base_paths,
            fixed,
            outlines,
        }
    }

    /// The routes on a request's URL, and the path's values, still escaped.
    pub fn find(&self, method: &str, whole: &str) -> Result<(&[usize], Vec<String>), Failure> {
        let mut allowed = BTreeSet::new();
        let after_bases = self.bases.iter().filter_map(|it| whole.strip_prefix(it));
        for path in after_bases.filter(|it| it.starts_with('/')).chain([whole]) {
            let fixed = self.fixed.get(path).map(|methods| (methods, Vec::new()));
            let others = self.outlines.iter();
            let others = others.filter_map(|(outline, it)| Some((it, values_in(outline, path)?)));
            for (methods, values) in fixed.into_iter().chain(others) {
                match methods.get(method) {
                    Some(positions) => return Ok((positions, values)),
                    None => allowed.extend(methods.keys().copied()),
                }
            }
        }
        if allowed.is_empty() {
            return Err(Failure::refusal(
                404,
                "route",
                "there is no route at this path",
            ));
        }
        let methods = Vec::from_iter(allowed).join(", ");
        let detail = format!("the methods for this path are {methods}");
        Err(Failure::refusal(405, "method", detail).with_header("Allow", &methods))
    }
}

fn outline(base: &str, route: &Route) -> Outline {
    // No path has a NUL, so it can stand for a parameter.
    let pieces = route.segments.iter().map(|segment| match segment {
        Segment::Text(text) => *text,
        Segment::Parameter(_) => "\0",
    });
    let path = base.to_owned() + &String::from_iter(pieces);
    let texts = |part: &str| part.split('\0').map(str::to_owned).collect();
    path.split('/').map(texts).collect()
}

fn values_in(outline: &Outline, path: &str) -> Option<Vec<String>> {
    let (mut parts, mut values) = (path.split('/'), Vec::new());
    for texts in outline {
        let rest = parts.next()?.strip_prefix(texts.first()?.as_str())?;
        let [_, between @ .., last] = &texts[..] else {
            rest.is_empty().then_some(())?;
            continue;
        };
        // Each parameter takes as much as it can, so the texts are looked for from the right.
        let (mut rest, start) = (rest.strip_suffix(last.as_str())?, values.len());
        for text in between.iter().rev() {
            let (last_letter, _) = rest.char_indices().next_back()?;
            let at = rest[..last_letter].rfind(text.as_str())?;
            values.push(rest[at + text.len()..].to_owned());
            rest = &rest[..at];
        }
        values.push(Some(rest).filter(|it| !it.is_empty())?.to_owned());
        values[start..].reverse();
    }
    parts.next().is_none().then_some(values)
}

/// The templates that axum takes, with and without each base path. It refuses text after a
/// parameter, and two templates that differ only in their names.
pub fn templates(contract: &Contract) -> Vec<String> {
    let is_allowed = |texts: &Vec<String>| {
        let is_plain = !texts[0].starts_with([':', '*']) && !texts[0].contains(['{', '}']);
        is_plain && matches!(&texts[1..], [] | [_]) && texts[1..].iter().all(String::is_empty)
    };
    let (mut seen, mut found) = (HashSet::new(), Vec::new());
    for base in contract.base_paths.iter().chain(&[""]) {
        for route in &contract.routes {
            let (outline, path) = (outline(base, route), [base, route.info.template].concat());
            let is_expressed = path.starts_with('/')
                && path.matches('{').count() <= MOST_AXUM_PARAMETERS
                && outline.iter().all(is_allowed);
            if is_expressed && seen.insert(outline) {
                found.push(path);
            }
        }
    }
    found
}

/// Of the routes that share a URL, the one that the request's constants mean.
pub async fn choose(
    context: &Context,
    positions: &[usize],
    body: &mut Body,
) -> Result<usize, Failure> {
    let all = &context.app().contract.routes;
    let routes = Vec::from_iter(positions.iter().map(|at| &all[*at]));
    let looks_at = |place| {
        routes
            .iter()
            .flat_map(|it| &it.selectors)
            .any(|it| it.place == place)
    };
    let (mut form, mut outermost) = (Vec::new(), None);
    match essence(&body.content_type()).as_str() {
        FORM if looks_at(Place::Form) => form = body.form(None).await?,
        MULTIPART if looks_at(Place::Form) => {
            let parameters = routes.iter().flat_map(|it| &it.request.parameters);
            let names = Vec::from_iter(parameters.map(|it| &it.name));
            form = body.parts(&names).await?.texts.clone();
        }
        kind if (kind == "application/json" || kind.ends_with("+json"))
            && looks_at(Place::Body) =>
        {
            body.content().await?;
            // The chosen route reports a body that is not JSON.
            let content = body.checked_content(None).await.ok();
            outermost = content.and_then(|it| super::bodies::json(&it, context).ok().flatten());
        }
        _ => {}
    }
    let (query, outermost) = (pairs(context.query())?, outermost.unwrap_or(Value::Null));
    let has = |selector: &Selector| {
        let given: &[(String, Text)] = match selector.place {
            Place::Query => &query,
            Place::Form => &form,
            _ => {
                return selector
                    .text
                    .parse()
                    .is_ok_and(|it: Value| it == outermost[selector.name]);
            }
        };
        let first = given.iter().find(|(name, _)| name == selector.name);
        first.is_some_and(|(_, text)| text.plain().is_ok_and(|it| it == selector.text))
    };
    let fitting = positions
        .iter()
        .filter(|at| all[**at].selectors.iter().all(has));
    // Of equals, `max_by_key` gives the last.
    let best = fitting.rev().max_by_key(|at| all[**at].selectors.len());
    best.copied().ok_or_else(|| {
        let detail =
            "several routes have this method and path, and the request has the constants of none";
        Failure::refusal(400, "selector", detail)
    })
}
