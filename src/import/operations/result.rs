//! Sorts an operation's responses into successes and failures, and converts the successes to the
//! route's result.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::RouteBuilder;
use super::content::{Content, Encoding, Side};
use super::keys::Object;
use crate::import::document::{ByValue, Node};
use crate::import::model::{Binding, DefId, Member, Origin, Struct, Ty};
use crate::import::notes::WRITE_ONLY;
use crate::import::{restore, words};
use crate::support::text::clip;
use crate::wire::http::ParameterPlace;

/// The statuses that a response's key stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Statuses {
    One(u16),
    /// A range such as `4XX`, by its first digit.
    Class(u16),
    /// `default`.
    Others,
}

/// A response, with its `$ref` followed and its media type chosen.
pub(super) struct Answer<'d> {
    pub statuses: Statuses,
    /// The response as the operation lists it.
    entry: Node<'d>,
    response: Node<'d>,
    /// The definition that its types are named after.
    enclosing: DefId,
    content: Option<Content<'d>>,
}

/// Responses as an operation lists them, with exact statuses first.
type Listed<'d> = Vec<(Statuses, Node<'d>)>;

impl Statuses {
    /// The statuses of a response, or `None` if it is no final one.
    pub(super) fn of(response: Node<'_>) -> Option<Self> {
        let key = response.key();
        match key.strip_suffix("XX").or(key.strip_suffix("xx")) {
            _ if key == "default" => Some(Self::Others),
            Some(digit) => digit
                .parse()
                .ok()
                .filter(|it| (2..6).contains(it))
                .map(Self::Class),
            None => key
                .parse()
                .ok()
                .filter(|it| (200..600).contains(it))
                .map(Self::One),
        }
    }

    /// The lowest status, which for `default` is that of a success.
    pub(super) fn first(self) -> u16 {
        match self {
            Self::One(status) => status,
            Self::Class(digit) => digit * 100,
            Self::Others => 200,
        }
    }

    pub(super) fn is_failure(self) -> bool {
        self == Self::Others || self.first() >= 400
    }
}

impl<'d> Answer<'d> {
    /// What two responses must share to have the same result.
    fn shape(&self) -> impl PartialEq + use<'d> {
        let body = (self.content).map(|it| (it.encoding, it.label, it.schema.map(ByValue)));
        let headers = self.response.get("headers");
        (
            body,
            headers.filter(|it| it.entries().len() > 0).map(ByValue),
        )
    }
}

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// The operation's successes and its failures. `default` is a success if no other is.
    pub(super) fn responses(&mut self) -> (Listed<'d>, Listed<'d>) {
        let mut all = BTreeMap::new();
        let entries = self.node.entries_at("responses");
        for entry in entries.filter(|it| !it.key().starts_with("x-")) {
            let reason = match Statuses::of(entry) {
                None => "is not a final HTTP status",
                Some(statuses) if *all.entry(statuses).or_insert(entry) != entry => "is repeated",
                Some(_) => continue,
            };
            let text = format!(
                "`{}` {reason}, so the response was dropped",
                clip(entry.key())
            );
            self.notes.warn_dropped(entry, text);
        }
        for digit in 2..6 {
            // No status is left for such a range.
            if all
                .range(Statuses::One(digit * 100)..Statuses::One(digit * 100 + 100))
                .count()
                == 100
            {
                all.remove(&Statuses::Class(digit));
            }
        }
        if !self.api.is_generated
            && all
                .keys()
                .any(|it| (200..300).contains(&it.first()) && !it.is_failure())
        {
            all.retain(|statuses, _| !self.never_reaches_caller(*statuses));
        }
        let has_success = all.keys().any(|it| !it.is_failure());
        all.into_iter()
            .partition(|it| !it.0.is_failure() || (it.0 == Statuses::Others && !has_success))
    }

    /// True for a redirect that clients follow unless the result has it, and for a 304 if the
    /// request cannot be conditional. With these, every caller would have to unpack a union.
    fn never_reaches_caller(&self, statuses: Statuses) -> bool {
        match statuses {
            Statuses::One(301 | 307 | 308) => true,
            Statuses::One(302) => matches!(self.node.key(), "get" | "head"),
            Statuses::One(304) => !self.is_conditional,
            _ => false,
        }
    }

    /// Reads a response, or returns `None` if it is malformed.
    pub(super) fn answer(&mut self, statuses: Statuses, entry: Node<'d>) -> Option<Answer<'d>> {
        // A status without anything under it is still one of the route's.
        let (response, enclosing) = match entry.is_null() {
            true => (entry, self.enclosing),
            false => self.component(entry, words::type_name)?,
        };
        let is_bodiless = matches!(statuses, Statuses::One(204 | 205 | 304));
        let may_have_body = self.node.key() != "head" && !is_bodiless;
        let content = may_have_body
            .then(|| self.content(response, Side::Response))
            .flatten();
        let mut schemas = response.entries_at("content").chain([response]);
        if let Some(schema) = schemas.find_map(|it| it.get("schema"))
            && is_bodiless
            && self.node.key() != "head"
        {
            let status = statuses.first();
            let text = format!("the body was dropped, because a {status} response has none");
            self.notes.warn_dropped(schema, text);
        }
        self.report_unread(Object::Response, response);
        if let Some(links) = response.get("links").filter(|it| it.entries().len() > 0) {
            let text = "`links` has no equivalent in Stone, so it was dropped";
            self.notes.warn_dropped(links, text);
        }
        Some(Answer {
            statuses,
            entry,
            response,
            enclosing,
            content,
        })
    }

    /// The type of the route's result. Also sets the statuses of success in `binding`.
    pub(super) fn result(&mut self, successes: &Listed<'d>, binding: &mut Binding) -> Ty {
        let answers = successes.iter().filter_map(|it| self.answer(it.0, it.1));
        let mut answers: Vec<Answer<'d>> = answers.collect();
        let own = self.split.and_then(|it| it.get("status")?.as_integer());
        answers.sort_by_key(|it| Some(it.statuses.first().into()) != own);
        let Some((main, others)) = answers.split_first() else {
            return Ty::Void;
        };
        let is_alike =
            |it: &Answer<'d>| matches!(it.statuses, Statuses::One(_)) && it.shape() == main.shape();
        // A response without content is the `null` of a JSON result.
        let is_null = |it: &Answer<'d>| {
            it.statuses == Statuses::One(204)
                && main.content.is_some_and(|it| it.encoding == Encoding::Json)
                && [main, it]
                    .iter()
                    .all(|it| it.response.entries_at("headers").next().is_none())
        };
        if !self.api.is_generated && !others.iter().all(|it| is_alike(it) || is_null(it)) {
            let tags = answers.iter().map(|it| self.tag(it, Side::Response));
            let tags = tags.collect();
            return Ty::Named(self.by_status("Outcome", tags, true));
        }
        binding.status = main.statuses.first();
        binding.also = others.iter().map(|it| it.statuses.first()).collect();
        if !matches!(main.statuses, Statuses::One(_)) {
            let (key, status) = (main.entry.key(), binding.status);
            let text = format!("`{key}` was imported as {status}, because a result needs a status");
            self.notes.warn_dropped(main.entry, text);
        }
        let ty = self.response_type(main, Side::Response, "Result");
        let description = self.description(main);
        self.describe_result(&ty, description.filter(|_| !self.api.is_generated));
        match !self.api.is_generated && others.iter().any(is_null) {
            true => ty.or_null(),
            false => ty,
        }
    }

    pub(super) fn description(&mut self, answer: &Answer<'d>) -> Option<&'d str> {
        self.overriding_description(answer.entry)
            .or(answer.response.text_at("description"))
    }

    /// The type of a response's headers and body. Its name, if it needs one, ends in `word`.
    pub(super) fn response_type(&mut self, answer: &Answer<'d>, side: Side, word: &'d str) -> Ty {
        let mut record = Struct {
            fields: self.headers(answer.response),
            ..Struct::default()
        };
        let (enclosing, mut label) = (answer.enclosing, None);
        if let Some(content) = answer.content.map(|it| Content { side, ..it }) {
            let is_own = enclosing == self.enclosing;
            let has_field = self.restored("result_body").is_some();
            if !has_field && record.fields.is_empty() && self.restored("result").is_none() {
                let word = if is_own || word == "Result" {
                    word
                } else {
                    "Body"
                };
                return self.whole_body(content, enclosing, word);
            }
            let is_plain = content.encoding == Encoding::Json && !has_field;
            if is_plain && is_own && self.flatten(&mut record, content, true) {
                label = content.label;
            } else {
                let mut field = self.body_field(content, enclosing, "result_body");
                self.always_send(&mut field, &[WRITE_ONLY]);
                record.fields.push(field);
            }
        }
        let suffix = words::pascal(word);
        let ty = self.message_struct(record, label, &suffix, "result");
        if let (Ty::Named(id), Side::Error, false) = (&ty, side, self.api.is_generated) {
            self.share(*id, format!("{suffix}Response"), false);
        }
        ty
    }

    fn describe_result(&mut self, ty: &Ty, description: Option<&str>) {
        let description = description.filter(|text| text.split(' ').count() > 2);
        if let (Ty::Named(id), Some(description)) = (ty, description)
            && let def = &mut self.api.converter.model.defs[*id]
            && matches!(def.origin, Origin::Route { .. })
            && def.notes.doc.is_empty()
        {
            def.notes.add_paragraph(description);
        }
    }

    pub(super) fn headers(&mut self, response: Node<'d>) -> Vec<Member<'d>> {
        let (mut fields, mut seen) = (
            Vec::new(),
            FxHashSet::from_iter((!self.api.is_generated).then(|| "content-type".to_owned())),
        );
        // These are for a browser. As fields, they would wrap every result of an API that lists them.
        let drops_cors = !self.api.is_generated && self.node.key() != "options";
        let is_cors = |it: &Node<'_>| it.key().to_ascii_lowercase().starts_with("access-control-");
        for entry in response
            .entries_at("headers")
            .filter(|it| !(restore::is_added(*it) || (drops_cors && is_cors(it))))
        {
            if !seen.insert(entry.key().to_ascii_lowercase()) {
                let name = clip(entry.key());
                let text = format!("the header `{name}` was dropped, because it is already given");
                self.notes.warn_dropped(entry, text);
            } else if let Some((header, enclosing)) = self.component(entry, |_| String::new()) {
                let mut made =
                    self.parameter(header, entry.key(), ParameterPlace::Header, enclosing);
                self.override_description(entry, &mut made);
                let made = made.into_iter();
                let is_required = header.is_set("x-stone-required");
                fields.extend(made.map(|field| Member {
                    is_optional: field.is_optional && !is_required,
                    ..field
                }));
            }
        }
        fields
    }
}
