//! An operation's successful responses as one result.

use rustc_hash::FxHashSet;

use super::Binder;
use super::content::{Encoding, Side};
use super::errors::tag_for;
use crate::import::document::Node;
use crate::import::model::{Binding, Body, Member, Origin, Struct, Ty};
use crate::import::notes::Notes;
use crate::import::words;
use crate::support::text::clip;
use crate::wire::http::Place;

/// `2XX` counts as 200, and `default` has none.
pub fn status_of(response: Node<'_>) -> Option<u16> {
    response
        .key()
        .replace(['X', 'x'], "0")
        .parse()
        .ok()
        .filter(|status| (100..600).contains(status))
}

/// Whether it is neither a range nor the default.
pub fn is_exact(response: Node<'_>) -> bool {
    response.key().parse::<u16>().is_ok()
}

pub fn report_links(response: Node<'_>, notes: &mut Notes) {
    if let Some(links) = response
        .get("links")
        .filter(|links| links.entries().len() > 0)
    {
        notes.ignore(links, "`links` is left out: Stone cannot say it");
    }
}

/// Those in the 200s, else those in the 300s, else the default. An exact status goes before its range.
pub fn successes(operation: Node<'_>) -> Vec<Node<'_>> {
    let of_class = |class: Option<u16>| -> Vec<Node<'_>> {
        let is_in = |it: &Node<'_>| {
            status_of(*it).map(|status| status / 100) == class
                && (class.is_some() || it.key() == "default")
        };
        operation.entries_at("responses").filter(is_in).collect()
    };
    let mut found = [Some(2), Some(3), None]
        .into_iter()
        .map(of_class)
        .find(|found| !found.is_empty())
        .unwrap_or_default();
    found.sort_by_key(|response| (!is_exact(*response), status_of(*response)));
    found
}

impl<'d> Binder<'_, '_, 'd> {
    pub(super) fn result(&mut self, binding: &mut Binding) -> Ty {
        for odd in self
            .node
            .entries_at("responses")
            .filter(|it| status_of(*it).is_none())
        {
            if odd.key() != "default" && !odd.key().starts_with("x-") {
                self.notes.ignore(
                    odd,
                    format!(
                        "the response `{}` is left out: that is no status",
                        clip(odd.key())
                    ),
                );
            }
        }
        let mut answers = Vec::new();
        for entry in successes(self.node) {
            let Some((response, holder)) = self.component(entry, words::type_name) else {
                continue;
            };
            let status = status_of(entry).unwrap_or(200);
            let may_have_body = self.node.key() != "head" && !matches!(status, 204 | 205 | 304);
            let content = may_have_body
                .then(|| self.content(response, Side::Response))
                .flatten();
            report_links(response, &mut self.notes);
            answers.push((entry, status, response, holder, content));
        }
        let main = answers
            .iter()
            .position(|answer| answer.4.is_some())
            .unwrap_or(0);
        let Some(&(entry, status, response, holder, content)) = answers.get(main) else {
            return Ty::Void;
        };
        binding.status = status;
        if !is_exact(entry) {
            self.notes.ignore(
                entry,
                format!(
                    "`{}` is read as {status}: a route has one status for success",
                    entry.key()
                ),
            );
        }
        for other in self
            .node
            .entries_at("responses")
            .filter(|it| it.key() != entry.key())
        {
            if status_of(other).is_some_and(|status| status < 400) {
                self.notes.ignore(
                    other,
                    format!(
                        "the status {} is left out: a route has one for success",
                        other.key()
                    ),
                );
            }
        }
        let mut record = Struct {
            fields: self.headers(response),
            ..Struct::default()
        };
        let Some(content) = content else {
            return self.taken_apart(record, "Result", "result");
        };
        let is_plain = content.encoding == Encoding::Json && self.restored("result_body").is_none();
        let is_whole = is_plain && record.fields.is_empty() && self.restored("result").is_none();
        if is_plain
            && !is_whole
            && answers.len() == 1
            && holder == self.holder
            && self.flatten(&mut record, content, true)
        {
            return self.taken_apart(record, "Result", "result");
        }
        let mut field = match is_whole {
            true => Member {
                ty: self.body_type(content, holder, "Result"),
                ..Member::default()
            },
            false => self.body_field(content, holder, "result_body"),
        };
        let mut bodies = vec![Member {
            ty: field.ty.clone(),
            ..tag_for(status)
        }];
        for (_, status, _, holder, content) in &answers[main + 1..] {
            let Some(content) =
                content.filter(|content| is_plain && content.encoding == Encoding::Json)
            else {
                continue;
            };
            let ty = self.body_type(
                content,
                *holder,
                super::errors::phrase(*status).unwrap_or("Result"),
            );
            bodies.extend(bodies.iter().all(|body| body.ty != ty).then(|| Member {
                ty,
                ..tag_for(*status)
            }));
        }
        if bodies.len() > 1 {
            let id = self.define_own("Outcome");
            self.api.converter.model.defs[id].body = Body::untagged(bodies);
            field.ty = Ty::Named(id);
        }
        if answers.iter().any(|answer| answer.4.is_none()) {
            field.ty = field.ty.or_null();
        }
        if is_whole {
            let description = self
                .nearer_description(entry)
                .or(response.text_at("description"));
            self.describe_result(&field.ty, description);
            return field.ty;
        }
        record.fields.push(field);
        self.taken_apart(record, "Result", "result")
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

    fn headers(&mut self, response: Node<'d>) -> Vec<Member<'d>> {
        let (mut fields, mut seen) = (
            Vec::new(),
            FxHashSet::from_iter((!self.api.is_own).then(|| "content-type".to_owned())),
        );
        for entry in response
            .entries_at("headers")
            .filter(|entry| seen.insert(entry.key().to_ascii_lowercase()))
        {
            if let Some((header, holder)) = self.component(entry, |_| String::new()) {
                let mut made = self.parameter(header, entry.key(), Place::Header, holder);
                self.redescribe(entry, &mut made);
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
