//! Encodes, decodes and prints enums from their tables. An enum stands for a union, a choice or a
//! struct with subtypes.

use std::fmt;
use std::mem::take;

use serde_json::{Map, Value};

use super::coders::address;
use super::fault::listed;
use super::record::NULL;
use super::redaction::Shown;
use super::wire::{object, text};
use super::{Choice, Decoder, Encoder, Fault, Rule, Wire, choice, header_values, untagged};

const CATCH_ALL: &str = "other";

/// The table that describes an enum.
pub struct Union {
    pub spec_name: &'static str,
    pub style: Style,
    /// The variants' names.
    pub names: &'static [&'static str],
    pub members: &'static [Member],
}

/// How the JSON says which variant it is.
#[derive(Clone, Copy)]
pub enum Style {
    /// An object with the tag under this key, or just the tag if the variant has no value.
    Tagged(&'static str),
    /// An object with the tag under this key.
    Subtypes(&'static str),
    /// The tag alone.
    Enum,
    /// The value alone.
    Untagged,
    /// The value alone, whose kind and constants narrow the variants.
    Choice(&'static Choice),
}

/// One variant in an enum's table.
pub struct Member {
    pub(super) tag: &'static str,
    pub(super) form: Form,
    nullable: bool,
    pub(super) rule: &'static Rule,
}

/// Where a variant's value is in the JSON.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Void,
    /// The struct's keys are in the same object as the tag.
    Flat,
    /// The value is under a key named after the tag.
    Nested,
    /// Like `Nested`, for a constant. The Rust variant has no value.
    Constant,
    CatchAll,
}

impl Member {
    pub const OTHER: Self = Self {
        tag: CATCH_ALL,
        form: Form::CatchAll,
        nullable: false,
        rule: &Rule::ANY,
    };

    pub const fn void(tag: &'static str) -> Self {
        Self {
            tag,
            form: Form::Void,
            nullable: true,
            rule: &Rule::ANY,
        }
    }

    pub const fn flat(tag: &'static str, rule: &'static Rule) -> Self {
        Self {
            tag,
            form: Form::Flat,
            nullable: false,
            rule,
        }
    }

    pub const fn nested(tag: &'static str, rule: &'static Rule) -> Self {
        Self {
            tag,
            form: Form::Nested,
            nullable: false,
            rule,
        }
    }

    pub const fn constant(tag: &'static str, rule: &'static Rule) -> Self {
        Self {
            form: Form::Constant,
            ..Self::nested(tag, rule)
        }
    }

    pub const fn or_null(self) -> Self {
        Self {
            nullable: true,
            ..self
        }
    }

    pub(super) fn is_void(&self) -> bool {
        self.form == Form::Void
    }
}

/// The JSON of a variant's value, ready to be decoded.
pub struct Payload<'a> {
    json: &'a Value,
    rule: &'static Rule,
    decoder: &'a mut Decoder,
}

impl Payload<'_> {
    /// Decodes the value, and puts its variant in `slot`. In a debug build, a function that did this
    /// for every variant would need stack for all of their values at once.
    pub fn store<T: Wire, U>(self, slot: &mut Option<U>, variant: fn(T) -> U) -> Result<(), Fault> {
        T::read(self.json, self.rule, self.decoder).map(|value| *slot = Some(variant(value)))
    }
}

/// A callback that builds the variant with this index and stores it.
pub type Make<'a> = &'a mut dyn FnMut(usize, Payload<'_>) -> Result<(), Fault>;

impl Union {
    pub fn read(&self, json: &Value, decoder: &mut Decoder, make: Make<'_>) -> Result<(), Fault> {
        if let Some(&index) = decoder.members.get(&(address(json), self.spec_name)) {
            return self.make(index, json, decoder, make);
        }
        let needs_known_tag = take(&mut decoder.needs_known_tag);
        let lacks_value = take(&mut decoder.lacks_value);
        let (key, entries) = match self.style {
            Style::Untagged => {
                let header = header_values::read_choice(self, json, make);
                return header.unwrap_or_else(|| untagged::read(self, None, json, decoder, make));
            }
            Style::Choice(it) => {
                if needs_known_tag && !it.knows(json) {
                    return Err(self.no_fit());
                }
                let header = header_values::read_choice(self, json, make);
                return header.unwrap_or_else(|| choice::read(self, it, json, decoder, make));
            }
            Style::Tagged(_) if json.is_string() => ("", None),
            Style::Tagged(key) | Style::Subtypes(key) => (
                key,
                Some(object(json).map_err(|fault| fault.with_hint(self.spec_name))?),
            ),
            Style::Enum => ("", None),
        };
        let at_tag = |fault: Fault| {
            if entries.is_some() {
                fault.at(key)
            } else {
                fault
            }
        };
        let tag = entries
            .map_or(Some(json), |entries| entries.get(key))
            .ok_or_else(|| Fault::new("is missing"));
        let tag = tag.and_then(text).map_err(at_tag)?;
        let found = self.members.iter().position(|member| match member.form {
            Form::CatchAll => !needs_known_tag,
            _ => member.tag == tag,
        });
        let index = found.ok_or_else(|| at_tag(Fault::not_among(self.tags(), &tag.into())))?;
        let member = &self.members[index];
        let has_only_tag = entries.is_none_or(|entries| entries.len() == 1);
        decoder.drop_keys(json, || match (member.form, self.style, entries) {
            (Form::Void, _, Some(entries)) => entries.len() - 1,
            // A catch-all keeps these keys, but a variant that has fields for them is better.
            (Form::CatchAll, Style::Tagged(_), Some(entries)) => entries.len(),
            _ => 0,
        });
        let result = match member.form {
            Form::Void => self.make(index, &NULL, decoder, make),
            _ if member.nullable && has_only_tag => self.make(index, &NULL, decoder, make),
            _ if lacks_value => Err(Fault::new("is missing").at(tag)),
            Form::Flat | Form::CatchAll => {
                decoder.tag_key = Some(key);
                self.make(index, json, decoder, make)
            }
            Form::Nested | Form::Constant => {
                let entries = object(json)?;
                if let Some(unknown) = entries.keys().find(|other| *other != key && *other != tag) {
                    return Err(
                        Fault::new(format!("is not allowed with the tag {tag:?}")).at(unknown)
                    );
                }
                let value = entries.get(tag).ok_or_else(|| Fault::new("is missing"));
                value
                    .and_then(|value| self.make(index, value, decoder, make))
                    .map_err(|fault| fault.at(tag))
            }
        };
        decoder.tag_key = None;
        result
    }

    pub(super) fn make(
        &self,
        index: usize,
        json: &Value,
        decoder: &mut Decoder,
        make: Make<'_>,
    ) -> Result<(), Fault> {
        let Member { rule, form, .. } = self.members[index];
        if form == Form::Constant {
            rule.check_constant(json)
                .map_err(|fault| fault.redact_for(rule))?;
        }
        make(
            index,
            Payload {
                json,
                rule,
                decoder,
            },
        )
        .map_err(|fault| fault.redact_for(rule))
    }

    pub fn tag(&self, index: usize) -> Option<&'static str> {
        Some(self.members.get(index)?.tag)
    }

    /// The index of the variant for unknown values, if there is one.
    pub(super) fn catch_all(&self) -> Option<usize> {
        (self.members.last()?.form == Form::CatchAll).then(|| self.members.len() - 1)
    }

    /// False if only the catch-all of a choice can take `json`.
    pub(super) fn may_know(&self, json: &Value) -> bool {
        !matches!(self.style, Style::Choice(it) if !it.knows(json))
    }

    /// Takes the variant that `read` has stored in `slot`.
    pub fn take<U>(&self, slot: &mut Option<U>) -> Result<U, Fault> {
        slot.take().ok_or_else(|| self.no_fit())
    }

    pub fn no_fit(&self) -> Fault {
        Fault::new(format!("must fit one of {}", listed(self.tags())))
    }

    fn tags(&self) -> impl Iterator<Item = String> {
        let known = self.members.iter().filter(|it| it.form != Form::CatchAll);
        known.map(|it| format!("{:?}", it.tag))
    }

    pub fn write(
        &self,
        (index, value): (usize, &dyn Wire),
        encoder: Encoder,
    ) -> Result<Value, Fault> {
        let member = &self.members[index];
        let json = match member.form {
            Form::Constant => Ok(member.rule.only_value().into()),
            _ => value.write(member.rule, encoder.inner()?),
        };
        let json = json.map_err(|fault| match (member.form, self.style) {
            (_, Style::Choice(_)) => fault.redact_for(member.rule),
            (Form::Nested, _) => fault.redact_for(member.rule).at(member.tag),
            _ => fault.redact_for(member.rule),
        })?;
        let key = match self.style {
            _ if member.form == Form::CatchAll && !json.is_null() => return Ok(json),
            Style::Choice(_) if member.form == Form::CatchAll && encoder.checks => {
                return Err(Fault::new("must not be null"));
            }
            Style::Untagged | Style::Choice(_) => return Ok(json),
            Style::Enum => return Ok(member.tag.into()),
            Style::Tagged(key) | Style::Subtypes(key) => key,
        };
        let mut entries = match (member.form, json) {
            (Form::Flat, Value::Object(entries)) => entries,
            (form @ (Form::Nested | Form::Constant), json)
                if form == Form::Constant || !value.is_unset() =>
            {
                Map::from_iter([(member.tag.to_owned(), json)])
            }
            _ => Map::new(),
        };
        match entries.insert(key.to_owned(), member.tag.into()) {
            Some(_) => Err(Fault::new("is the key of the tag").at(key)),
            None => Ok(entries.into()),
        }
    }

    pub fn show(
        &self,
        (index, value): (usize, &dyn Wire),
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        let (member, mut shown) = (&self.members[index], f.debug_tuple(self.names[index]));
        if !matches!(member.form, Form::Void | Form::Constant) {
            shown.field(&Shown(value, member.rule));
        }
        shown.finish()
    }
}
