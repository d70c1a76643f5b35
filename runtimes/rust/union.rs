//! Encodes, decodes and prints enums from their tables. An enum stands for a union or for a struct
//! with subtypes.

use std::fmt;

use serde_json::{Map, Value};

use super::record::NULL;
use super::redaction::Shown;
use super::wire::{object, text};
use super::{Decoder, Encoder, Fault, Rule, Wire, untagged};

const CATCH_ALL: &str = "other";
const MAX_TAGS_SHOWN: usize = 12;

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
}

/// One variant in an enum's table.
pub struct Member {
    tag: &'static str,
    form: Form,
    nullable: bool,
    rule: &'static Rule,
}

/// Where a variant's value is in the JSON.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Void,
    /// The struct's keys are in the same object as the tag.
    Flat,
    /// The value is under a key named after the tag.
    Nested,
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
    pub fn value<T: Wire>(self) -> Result<T, Fault> {
        T::read(self.json, self.rule, self.decoder)
    }
}

/// A callback that builds the variant with this index and stores it.
pub type Make<'a> = &'a mut dyn FnMut(usize, Payload<'_>) -> Result<(), Fault>;

impl Union {
    pub fn read(&self, json: &Value, decoder: &mut Decoder, make: Make<'_>) -> Result<(), Fault> {
        let (key, entries) = match self.style {
            Style::Untagged => return untagged::read(self, json, decoder, make),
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
        let found = self
            .members
            .iter()
            .position(|member| member.form == Form::CatchAll || member.tag == tag);
        let index = found.ok_or_else(|| {
            at_tag(Fault::of(
                format!("must be one of {}", self.tags()),
                &tag.into(),
            ))
        })?;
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
            Form::Flat | Form::CatchAll => {
                decoder.tag_key = Some(key);
                self.make(index, json, decoder, make)
            }
            Form::Nested => {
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
        let rule = self.members[index].rule;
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

    pub fn no_fit(&self) -> Fault {
        Fault::new(format!("must fit one of {}", self.tags()))
    }

    fn tags(&self) -> String {
        let tags: Vec<_> = self
            .members
            .iter()
            .take(MAX_TAGS_SHOWN)
            .map(|it| format!("{:?}", it.tag))
            .collect();
        tags.join(", ")
            + if self.members.len() > MAX_TAGS_SHOWN {
                ", …"
            } else {
                ""
            }
    }

    pub fn write(
        &self,
        (index, value): (usize, &dyn Wire),
        encoder: Encoder,
    ) -> Result<Value, Fault> {
        let member = &self.members[index];
        let json = value
            .write(member.rule, encoder.inner()?)
            .map_err(|fault| match member.form {
                Form::Nested => fault.redact_for(member.rule).at(member.tag),
                _ => fault.redact_for(member.rule),
            })?;
        let key = match self.style {
            _ if member.form == Form::CatchAll && !json.is_null() => return Ok(json),
            Style::Untagged => return Ok(json),
            Style::Enum => return Ok(member.tag.into()),
            Style::Tagged(key) | Style::Subtypes(key) => key,
        };
        let mut entries = match (member.form, json) {
            (Form::Flat, Value::Object(entries)) => entries,
            (Form::Nested, json) if !value.is_unset() => {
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
        if member.form != Form::Void {
            shown.field(&Shown(value, member.rule));
        }
        shown.finish()
    }
}
