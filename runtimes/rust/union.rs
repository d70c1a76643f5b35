//! Enums: unions in their three forms, and structs with subtypes.

use std::fmt;

use serde_json::{Map, Value};

use super::record::NULL;
use super::redaction::Shown;
use super::wire::{object, text};
use super::{Fault, Reader, Rule, Wire};

const CATCH_ALL: &str = "other";
const MOST_TAGS_SHOWN: usize = 12;

pub struct Union {
    pub spec_name: &'static str,
    pub style: Style,
    /// The variants' names.
    pub names: &'static [&'static str],
    pub members: &'static [Member],
}

#[derive(Clone, Copy)]
pub enum Style {
    /// An object with the tag under this key, or a bare tag where there is no value.
    Tagged(&'static str),
    /// An object with the tag under this key.
    Subtypes(&'static str),
    /// The tag alone.
    Enum,
    /// The value alone.
    Untagged,
}

pub struct Member {
    tag: &'static str,
    form: Form,
    nullable: bool,
    rule: &'static Rule,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Void,
    /// The struct's keys stand beside the tag.
    Flat,
    /// The value stands under a key that is the tag.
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
}

/// What a variant is made from.
pub struct Payload<'a> {
    json: &'a Value,
    rule: &'static Rule,
    reader: &'a mut Reader,
}

impl Payload<'_> {
    pub fn value<T: Wire>(self) -> Result<T, Fault> {
        T::read(self.json, self.rule, self.reader)
    }
}

/// Makes the variant with this index, and keeps it.
type Make<'a> = &'a mut dyn FnMut(usize, Payload<'_>) -> Result<(), Fault>;

impl Union {
    pub fn read(&self, json: &Value, reader: &mut Reader, make: Make<'_>) -> Result<(), Fault> {
        let (key, entries) = match self.style {
            Style::Untagged => return self.read_untagged(json, reader, make),
            Style::Tagged(_) if json.is_string() => ("", None),
            Style::Tagged(key) | Style::Subtypes(key) => (
                key,
                Some(object(json).map_err(|fault| fault.hinting(self.spec_name))?),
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
        let stands_alone = entries.is_none_or(|entries| entries.len() == 1);
        let result = match member.form {
            Form::Void => self.make(index, &NULL, reader, make),
            _ if member.nullable && stands_alone => self.make(index, &NULL, reader, make),
            Form::Flat | Form::CatchAll => {
                reader.tag_key = Some(key);
                self.make(index, json, reader, make)
            }
            Form::Nested => {
                let entries = object(json)?;
                if let Some(stray) = entries.keys().find(|other| *other != key && *other != tag) {
                    return Err(
                        Fault::new(format!("cannot stand beside the tag {tag:?}")).at(stray)
                    );
                }
                let held = entries.get(tag).ok_or_else(|| Fault::new("is missing"));
                held.and_then(|held| self.make(index, held, reader, make))
                    .map_err(|fault| fault.at(tag))
            }
        };
        reader.tag_key = None;
        result
    }

    fn make(
        &self,
        index: usize,
        json: &Value,
        reader: &mut Reader,
        make: Make<'_>,
    ) -> Result<(), Fault> {
        let rule = self.members[index].rule;
        make(index, Payload { json, rule, reader }).map_err(|fault| fault.under(rule))
    }

    /// A member whose constraints hold is preferred, but one odd value loses nothing.
    fn read_untagged(
        &self,
        json: &Value,
        reader: &mut Reader,
        make: Make<'_>,
    ) -> Result<(), Fault> {
        let was_trial = std::mem::replace(&mut reader.is_trial, true);
        let fits = self.first_fit(json, reader, make);
        reader.is_trial = was_trial;
        if fits || (!was_trial && self.first_fit(json, reader, make)) {
            Ok(())
        } else {
            Err(self.no_fit())
        }
    }

    fn first_fit(&self, json: &Value, reader: &mut Reader, make: Make<'_>) -> bool {
        let case = (
            std::ptr::from_ref(self).addr(),
            std::ptr::from_ref(json).addr(),
            reader.is_trial,
        );
        let mut candidates = match reader.verdicts.insert(case, None) {
            Some(verdict) => verdict.map_or(0..0, |index| index..index + 1),
            None => 0..self.members.len(),
        };
        let verdict = candidates.find(|&index| {
            (self.members[index].form != Form::Void || json.is_null())
                && self.make(index, json, reader, make).is_ok()
        });
        reader.verdicts.insert(case, verdict);
        verdict.is_some()
    }

    pub fn no_fit(&self) -> Fault {
        Fault::new(format!("must fit one of {}", self.tags()))
    }

    fn tags(&self) -> String {
        let tags: Vec<_> = self
            .members
            .iter()
            .take(MOST_TAGS_SHOWN)
            .map(|it| format!("{:?}", it.tag))
            .collect();
        tags.join(", ")
            + if self.members.len() > MOST_TAGS_SHOWN {
                ", …"
            } else {
                ""
            }
    }

    pub fn write(&self, (index, value): (usize, &dyn Wire), checked: bool) -> Result<Value, Fault> {
        let member = &self.members[index];
        let json = value
            .write(member.rule, checked)
            .map_err(|fault| match member.form {
                Form::Nested => fault.under(member.rule).at(member.tag),
                _ => fault.under(member.rule),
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
