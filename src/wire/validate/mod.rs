//! Checks JSON against a type, as a strict or a lenient decoder would, and finds every violation.

mod choices;
mod tags;

use std::cell::LazyCell;

use rustc_hash::FxHashMap;
use serde_json::{Map, Value as Json};

use super::choice::is_constant;
use super::shape::{Presence, Record, Shape, Style, TAG_KEY};
use super::{Direction, Rule, Wire, bytes};
use crate::diagnostics::{SetKey, Suggester};
use crate::ir::{FieldId, Notes, Type, TypeForm, TypeId, index_of};
use crate::source::Span;
use crate::support::text::{clip, one_of};

/// How a decoder treats keys and tags that the spec does not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strictness {
    /// Rejects unknown keys and tags, as a server should.
    Strict,
    /// Ignores unknown keys, and unknown tags of open types, as a client should.
    Lenient,
}

/// The decoder whose verdict is wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decoder {
    pub strictness: Strictness,
    /// Without one, every field counts.
    pub direction: Option<Direction>,
}

impl From<Strictness> for Decoder {
    fn from(strictness: Strictness) -> Self {
        Self {
            strictness,
            direction: None,
        }
    }
}

/// One step on the path from the root of a JSON value to a part of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    Key(String),
    Index(usize),
}

/// One way in which a JSON value does not fit its type.
#[derive(Debug)]
pub(crate) struct Violation {
    pub path: Vec<Step>,
    /// True if the path's last key is wrong, not the value under it.
    pub in_key: bool,
    /// The rule and the value, in words that follow the path: "must be ...".
    pub message: String,
    /// Where the spec states the rule.
    pub rule: Span,
    pub help: Option<String>,
    /// True if the rule comes from a `schema` annotation.
    pub is_from_annotation: bool,
}

/// A path such as `$.rows[0].ok` or `$.mode[".tag"]`.
pub(crate) fn path_text(path: &[Step]) -> String {
    let step = |step: &Step| match step {
        Step::Index(index) => format!("[{index}]"),
        Step::Key(key) if crate::parser::is_identifier(key) => format!(".{}", clip(key)),
        Step::Key(key) => format!("[{}]", Json::from(clip(key))),
    };
    std::iter::once("$".to_owned())
        .chain(path.iter().map(step))
        .collect()
}

impl Wire<'_> {
    /// Every way in which `value` does not fit `ty`. `span` is where the spec writes `ty`.
    pub(crate) fn validate(
        &self,
        ty: &Type,
        span: Span,
        value: &Json,
        decoder: impl Into<Decoder>,
    ) -> Vec<Violation> {
        let mut validator = Validator::new(self, decoder.into());
        validator.value(ty, span, None, value);
        validator.violations
    }

    /// Like `validate` for a field's type, with the constraints that the field's annotations add.
    pub(crate) fn validate_field(
        &self,
        field: FieldId,
        value: &Json,
        decoder: impl Into<Decoder>,
    ) -> Vec<Violation> {
        let mut validator = Validator::new(self, decoder.into());
        validator.field(field, value);
        validator.violations
    }

    /// True if `validate_field` would find nothing. It stops at the first fault, and suggests nothing.
    pub(crate) fn fits_field(
        &self,
        field: FieldId,
        value: &Json,
        decoder: impl Into<Decoder>,
    ) -> bool {
        let mut validator = Validator::new(self, decoder.into());
        validator.trial_faults = Some(0);
        validator.field(field, value);
        validator.trial_faults == Some(0)
    }
}

#[derive(Clone, Copy)]
enum At<'v> {
    Key(&'v str),
    Index(usize),
}

type Entries = Map<String, Json>;

struct Validator<'w, 'a, 'v> {
    wire: &'w Wire<'a>,
    decoder: Decoder,
    path: Vec<At<'v>>,
    violations: Vec<Violation>,
    suggester: Suggester,
    /// While a member of an untagged union is being tried, violations are only counted, here.
    trial_faults: Option<usize>,
    /// Whether a value, by its address, fits an untagged union. Without this cache, nested untagged
    /// unions take exponential time.
    trials: FxHashMap<(*const Json, TypeId), bool>,
}

impl<'w, 'a, 'v> Validator<'w, 'a, 'v> {
    fn new(wire: &'w Wire<'a>, decoder: Decoder) -> Self {
        let (suggester, trials) = (Suggester::default(), FxHashMap::default());
        Self {
            wire,
            decoder,
            path: Vec::new(),
            violations: Vec::new(),
            suggester,
            trial_faults: None,
            trials,
        }
    }

    fn violation(&mut self, rule: Span, message: String) -> Option<&mut Violation> {
        if let Some(count) = &mut self.trial_faults {
            *count += 1;
            return None;
        }
        let step = |at: &At<'_>| match *at {
            At::Key(key) => Step::Key(key.to_owned()),
            At::Index(index) => Step::Index(index),
        };
        let path = self.path.iter().map(step).collect();
        self.violations.push(Violation {
            path,
            in_key: false,
            message,
            rule,
            help: None,
            is_from_annotation: false,
        });
        self.violations.last_mut()
    }

    fn expected(&mut self, rule: Span, wanted: &str, found: &Json) {
        self.violation(rule, format!("must be {wanted}, not {}", describe(found)));
    }

    fn within(&mut self, at: At<'v>, check: impl FnOnce(&mut Self)) {
        // The rest of a value cannot save a trial that has failed.
        if self.trial_faults.is_some_and(|count| count > 0) {
            return;
        }
        self.path.push(at);
        check(self);
        self.path.pop();
    }

    /// True for a field that the decoder neither requires nor checks.
    fn ignores(&self, field: FieldId) -> bool {
        let direction = self.decoder.direction;
        direction.is_some_and(|direction| !self.wire.is_sent(field, direction))
    }

    fn field(&mut self, id: FieldId, value: &'v Json) {
        let field = &self.wire.api[id];
        if value.is_null() && field.notes.refuses_null() {
            let violation = self.violation(field.span, "cannot be null".to_owned());
            if let Some(violation) = violation {
                violation.help = Some("give it a value, or leave the key out".to_owned());
            }
            return;
        }
        self.value(&field.ty, field.type_span, Some(&field.notes), value);
    }

    /// `span` is where the spec writes `declared`, and `notes` are those of the member that has it.
    fn value(&mut self, declared: &Type, span: Span, notes: Option<&Notes>, value: &'v Json) {
        let api = self.wire.api;
        let (ty, nullable) = api.resolve(declared);
        if nullable && value.is_null() {
            return;
        }
        let last_alias = api.alias_chain(declared).last();
        let rule = last_alias.map_or(span, |alias| alias.type_span);
        if matches!(ty, Type::Integer(integer) if integer.as_string) {
            return match value.as_str().and_then(integer_in) {
                Some(number) => self.constraints(declared, span, notes, &number, true),
                None => self.expected(rule, "the digits of an integer in a string", value),
            };
        }
        self.structure(ty, rule, value);
        self.constraints(declared, span, notes, value, true);
    }

    /// Checks that `value` is of the kind that `ty` asks for, and checks what it contains.
    fn structure(&mut self, ty: &Type, rule: Span, value: &'v Json) {
        let problem = match (ty, value) {
            (Type::Any | Type::Unresolved, _)
            | (Type::Void, Json::Null)
            | (Type::Boolean, Json::Bool(_))
            | (Type::Integer(_) | Type::Float(_), Json::Number(_))
            | (Type::String(_), Json::String(_)) => return,
            (Type::Void, _) if self.decoder.strictness == Strictness::Lenient => return,
            (Type::Const(constant), _) if is_constant(value, constant) => return,
            (Type::Const(constant), _) => {
                return self.expected(rule, &describe(&constant.to_json()), value);
            }
            (Type::File, _) if super::file::is_file(value) => return,
            (Type::Named(id), _) => return self.named(*id, value),
            (Type::Bytes, Json::String(text)) => match self.decoder.strictness {
                strictness if bytes::is_readable(text, strictness) => return,
                Strictness::Strict => {
                    format!(
                        "must be standard base64 with padding, not {}",
                        describe(value)
                    )
                }
                Strictness::Lenient => format!("must be base64, not {}", describe(value)),
            },
            (Type::Timestamp(format), Json::String(text)) => match format.read(text) {
                Some(reading) if reading.is_utc => return,
                Some(_) => format!("must have an offset of zero, unlike {}", describe(value)),
                None => format!(
                    "must be a real date or time in {}, not {}",
                    format.describe(),
                    describe(value)
                ),
            },
            (Type::List(list), Json::Array(items)) => {
                for (index, item) in items.iter().enumerate() {
                    self.within(At::Index(index), |this| {
                        this.value(&list.item, rule, None, item)
                    });
                }
                return;
            }
            (Type::Map(map), Json::Object(entries)) => {
                for (key, item) in entries {
                    self.within(At::Key(key), |this| {
                        this.key(&map.key, rule, key);
                        this.value(&map.value, rule, None, item);
                    });
                }
                return;
            }
            _ => return self.expected(rule, kind_of(ty), value),
        };
        self.violation(rule, problem);
    }

    /// With `explains`, a string's violation gets its alias's doc as help: a doc says in words what
    /// a pattern says in symbols.
    fn constraints(
        &mut self,
        ty: &Type,
        span: Span,
        notes: Option<&Notes>,
        value: &Json,
        explains: bool,
    ) {
        let api = self.wire.api;
        for constraint in self.wire.constraints(ty, span, notes).iter() {
            let message = constraint.rule.broken_by(value);
            let Some(violation) = message.and_then(|it| self.violation(constraint.span, it)) else {
                continue;
            };
            violation.is_from_annotation = constraint.rule.is_annotation();
            if explains && matches!(constraint.rule, Rule::Length(_) | Rule::Pattern { .. }) {
                violation.help = api.alias_chain(ty).find_map(|alias| {
                    Some(format!(
                        "`{}`: {}",
                        alias.name,
                        clip(alias.notes.doc_text()?)
                    ))
                });
            }
        }
    }

    fn key(&mut self, ty: &Type, span: Span, key: &str) {
        // Spares a copy of the key in the common case.
        if matches!(self.wire.api.resolve(ty).0, Type::String(text) if !text.is_constrained()) {
            return;
        }
        let before = self.violations.len();
        self.constraints(ty, span, None, &key.into(), false);
        for violation in &mut self.violations[before..] {
            violation.in_key = true;
            violation.message.insert_str(0, "is a key that ");
        }
    }

    fn named(&mut self, id: TypeId, value: &'v Json) {
        let rule = self.wire.api[id].span;
        match (self.wire.shape(id), value) {
            (Shape::Record(record), Json::Object(entries)) => {
                self.record(id, record, entries, None)
            }
            (Shape::Family(family), Json::Object(entries)) => self.family(id, family, entries),
            (Shape::Record(_) | Shape::Family(_), _) => self.expected(rule, "an object", value),
            (Shape::Union(union), _) => match (union.style, value) {
                _ if union.form == TypeForm::Enum => self.enum_value(id, union, value),
                _ if union.form == TypeForm::Choice => self.choice(id, union, value),
                (Style::Untagged, _) => self.untagged(id, union.members.iter(), value),
                (_, Json::String(tag)) => self.bare_tag(id, union, tag),
                (Style::Tagged(key), Json::Object(entries)) => self.tagged(id, union, key, entries),
                (Style::Tagged(key), _) => {
                    self.expected(rule, &format!("an object with `{key}`"), value)
                }
                (Style::Enum, _) => self.expected(rule, "a string", value),
            },
        }
    }

    fn record(
        &mut self,
        id: TypeId,
        record: &Record<'_>,
        entries: &'v Entries,
        tag_key: Option<&str>,
    ) {
        let api = self.wire.api;
        for (key, value) in entries
            .iter()
            .filter(|(key, _)| Some(key.as_str()) != tag_key)
        {
            self.within(At::Key(key), |this| match record.property(key) {
                Some(property) if this.ignores(property.field) => {}
                Some(property) => this.field(property.field, value),
                None => this.other_key(id, record, key, value),
            });
        }
        let unknown_keys = LazyCell::new(|| {
            entries
                .keys()
                .filter(|key| record.property(key).is_none())
                .collect::<Vec<_>>()
        });
        let is_strict = self.decoder.strictness == Strictness::Strict;
        for property in record
            .always_written()
            .filter(|property| property.required || is_strict)
            .filter(|property| !entries.contains_key(&*property.key))
        {
            if self.ignores(property.field) {
                continue;
            }
            // One fault decides a trial, and its message is never shown.
            if let Some(count) = &mut self.trial_faults {
                *count += 1;
                return;
            }
            let help = self
                .suggester
                .nearest(&property.key, unknown_keys.iter().map(|key| key.as_str()));
            if let Some(violation) = self.violation(
                api[property.field].span,
                format!("must have the key `{}`", property.key),
            ) {
                violation.help = help
                    .first()
                    .map(|near| format!("is `{near}` a misspelling of it?"))
                    .or_else(|| {
                        let writes_null = property.presence == Presence::WriteNull;
                        writes_null.then(|| "write `null` if there is no value".to_owned())
                    });
            }
        }
    }

    fn other_key(&mut self, id: TypeId, record: &Record<'_>, key: &str, value: &'v Json) {
        let maps = record.extras_for(key);
        for extra in &maps {
            if self.ignores(extra.field) {
                continue;
            }
            self.value(
                extra.value,
                self.wire.api[extra.field].type_span,
                None,
                value,
            );
        }
        if maps.is_empty()
            && (record.closed
                || (self.decoder.strictness == Strictness::Strict && !key.starts_with(TAG_KEY)))
        {
            let help = self.did_you_mean(
                ("keys", index_of(id)),
                key,
                record.properties.iter().map(|property| &*property.key),
            );
            let def = &self.wire.api[id];
            self.unexpected_key(def.span, format!("is not a field of `{}`", def.name), help);
        }
    }

    fn did_you_mean<'t>(
        &self,
        set: SetKey,
        wrong: &str,
        known: impl Iterator<Item = &'t str>,
    ) -> Option<String> {
        if self.trial_faults.is_some() {
            return None;
        }
        let near = self.suggester.nearest_in(set, wrong, known);
        (!near.is_empty()).then(|| format!("did you mean {}?", one_of(near)))
    }

    fn unexpected_key(&mut self, rule: Span, message: String, help: Option<String>) {
        if let Some(violation) = self.violation(rule, message) {
            (violation.in_key, violation.help) = (true, help);
        }
    }
}

/// The number in a `json.AsString` value. It has no `+`, no leading zero, and no sign on zero.
fn integer_in(text: &str) -> Option<Json> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_plain = digits.bytes().all(|byte| byte.is_ascii_digit()) && text != "-0";
    is_plain.then(|| text.parse().ok().map(Json::Number))?
}

fn kind_of(ty: &Type) -> &'static str {
    match ty {
        Type::Void => "null",
        Type::Boolean => "true or false",
        Type::Integer(_) => "an integer",
        Type::Float(_) => "a number",
        Type::File => "a file",
        Type::List(_) => "an array",
        Type::Map(_) => "an object",
        _ => "a string",
    }
}

fn describe(value: &Json) -> String {
    match value {
        Json::Array(_) => "an array".to_owned(),
        Json::Object(_) => "an object".to_owned(),
        Json::String(text) => Json::from(clip(text)).to_string(),
        _ => value.to_string(),
    }
}
