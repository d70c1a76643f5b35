//! Chooses among the routes that share a method and a path, by the constants in a request.

use hyper::header::CONTENT_TYPE;
use hyper::http::request::Parts;
use serde_json::Value as Json;

use super::HttpError;
use super::body::{self, Incoming};
use crate::support::json;
use crate::support::text::{clip, list, one_of};
use crate::wire::http::{
    self, Given, ParameterPlace, RoutePlan, Selector, SelectorPlace, media_type,
};

/// The route among `plans` that the request means. What is read of the body stays in `body`.
pub(super) async fn choose<'p, 'a>(
    plans: &[&'p RoutePlan<'a>],
    head: &Parts,
    body: &mut Incoming,
) -> Result<&'p RoutePlan<'a>, HttpError> {
    let is_used = |place| {
        plans
            .iter()
            .flat_map(|it| &it.selectors)
            .any(|it| it.place == place)
    };
    let (mut given, mut object) = (Given::default(), Json::Null);
    given.add_pairs(ParameterPlace::Query, head.uri.query().unwrap_or_default())?;
    let content_type = head
        .headers
        .get(CONTENT_TYPE)
        .and_then(|it| it.to_str().ok())
        .unwrap_or_default();
    match &*media_type::essence(content_type) {
        media_type::FORM if is_used(SelectorPlace::Form) => {
            let text = body::text(&head.headers, body).await?;
            given.add_pairs(ParameterPlace::Form, body.text.insert(text))?;
        }
        media_type::MULTIPART if is_used(SelectorPlace::Form) => {
            let is_file = |name: &str, has_file_name: bool| {
                let mut parameters = plans.iter().flat_map(|it| it.request.parameters.iter());
                parameters
                    .any(|it| it.name == name && (it.is_file || (it.has_files && has_file_name)))
            };
            let parts = body::parts(body, content_type, is_file).await?;
            for part in body.parts.insert(parts) {
                given.add(
                    ParameterPlace::Form,
                    &part.name,
                    part.text.clone().unwrap_or_default(),
                );
            }
        }
        other if is_used(SelectorPlace::Body) && media_type::is_json(other) => {
            let text = body::text(&head.headers, body).await?;
            // The chosen route reports a body that is not JSON.
            object = json::parse(body.text.insert(text).trim_start_matches('\u{feff}'))
                .unwrap_or_default();
        }
        _ => {}
    }
    let has = |it: &Selector| {
        let found = match it.place {
            SelectorPlace::Query => given.text(ParameterPlace::Query, &it.name),
            SelectorPlace::Form => given.text(ParameterPlace::Form, &it.name),
            SelectorPlace::Body => object.get(&it.name).map(Json::to_string),
            SelectorPlace::Header => None,
        };
        found.as_ref() == Some(&it.text)
    };
    http::select(plans.iter().copied(), has).ok_or_else(|| {
        let words = |it: &Selector| {
            format!(
                "{} = {} in the {}",
                clip(&it.name),
                clip(&it.text),
                it.place.name()
            )
        };
        let ways = plans
            .iter()
            .map(|plan| list(&plan.selectors.iter().map(words).collect::<Vec<_>>(), "and"));
        format!(
            "several routes have this method and path, and the request needs {}",
            one_of(ways)
        )
        .into()
    })
}
