//! Reads and writes enums of strings, and the unions and subtypes whose tag comes first.

use std::borrow::Cow;

use super::{Direct, Printer, Reader};
use crate::runtime::server::schemas::{Kind, Member, Schema, Union};
use crate::runtime::union::Form;
use crate::runtime::{self as rt, Rule};

/// A variant whose tag has been read, and whose value, if it has one, is next.
pub struct Variant<'r, 'a> {
    reader: &'r mut Reader<'a>,
    member: &'static Member,
    rule: &'static Rule,
}

impl Variant<'_, '_> {
    /// Reads the value, and puts its variant in `slot`. See `Payload::store` for the reason.
    pub fn store<T: Direct, U>(self, slot: &mut Option<U>, variant: fn(T) -> U) -> Option<()> {
        let value = T::scan(self.reader, self.member.schema?, self.rule);
        value.map(|value| *slot = Some(variant(value)))
    }
}

type Make<'m> = &'m mut dyn FnMut(usize, Variant<'_, '_>) -> Option<()>;

fn tagged(schema: Schema) -> Option<&'static Union> {
    match schema.core().kind() {
        Kind::Tagged(union) | Kind::Family(union) if schema.rules.is_none() => Some(union),
        _ => None,
    }
}

/// True if a member's value is written by its own type, with nothing to ask about it first.
fn is_simple(member: &Member, form: Form) -> bool {
    let record = member
        .schema
        .filter(|it| !it.nullable && it.rules.is_none());
    match (form, record.map(|it| it.core().kind())) {
        (Form::Flat, Some(Kind::Record(record))) => {
            record.extras.is_empty() && record.fields.len() <= u128::BITS as usize
        }
        _ => matches!(form, Form::Void | Form::Nested),
    }
}

/// True if every value that the Rust enum lists is valid for every caller.
#[inline]
fn is_public_enum(schema: Schema) -> bool {
    schema.rules.is_none() && !schema.has_hidden && matches!(schema.core().kind, Kind::Enum(_))
}

impl<'a> Reader<'a> {
    /// The text of an enum's value. `Some(None)` means that it needs a tree.
    #[inline]
    pub fn enum_text(&mut self, schema: Schema) -> Option<Option<Cow<'a, str>>> {
        match is_public_enum(schema) {
            true => self.scanner.string().map(Some),
            false => Some(None),
        }
    }

    /// Has `make` build the next variant. `Some(false)` means that nothing was read, because the
    /// value needs a tree.
    pub fn union(&mut self, table: &rt::Union, schema: Schema, make: Make<'_>) -> Option<bool> {
        let start = self.scanner.clone();
        let found = tagged(schema).filter(|_| !self.is_after_tag);
        let Some((index, member)) = found.and_then(|it| self.open_variant(table, it)) else {
            self.scanner = start;
            return Some(false);
        };
        let (reader, rule) = (&mut *self, table.members[index].rule);
        reader.is_after_tag = member.is_flat;
        make(
            index,
            Variant {
                reader,
                member,
                rule,
            },
        )?;
        (member.is_flat || !self.scanner.goes_on(b'}')?).then_some(true)
    }

    fn open_variant(
        &mut self,
        table: &rt::Union,
        union: &'static Union,
    ) -> Option<(usize, &'static Member)> {
        if !self.scanner.open(b'{', b'}')? || self.scanner.key()? != union.tag_key {
            return None;
        }
        let index = *union.positions.get(&*self.scanner.string()?)?;
        let (member, own) = (&union.members[index], table.members.get(index)?);
        let is_ready = own.tag == member.tag
            && !self.viewer.lacks(member.audience)
            && is_simple(member, own.form)
            && match own.form {
                Form::Nested => self.scanner.goes_on(b'}')? && self.scanner.key()? == member.tag,
                Form::Void => self.scanner.peek()? == b'}',
                _ => true,
            };
        is_ready.then_some((index, member))
    }
}

impl Printer<'_> {
    /// Writes a value of an enum of strings. `text` is `None` if the enum does not list it.
    #[inline]
    pub fn enum_text(
        &mut self,
        (schema, rule): (Schema, &Rule),
        whole: &dyn Direct,
        text: Option<&str>,
    ) -> Option<()> {
        match text.filter(|_| is_public_enum(schema)) {
            Some(text) => self.string(text),
            None => self.slowly(whole, schema, rule),
        }
    }

    /// Writes a union, whose variant has this index and this value.
    pub fn union(
        &mut self,
        table: &rt::Union,
        (schema, rule): (Schema, &Rule),
        whole: &dyn Direct,
        (index, value): (usize, &dyn Direct),
    ) -> Option<()> {
        let own = table.members.get(index)?;
        let found = tagged(schema).and_then(|union| Some((union, union.members.get(index)?)));
        let Some((union, member)) = found.filter(|(_, member)| {
            let is_shown = own.tag == member.tag && !self.viewer.lacks(member.audience);
            is_shown && is_simple(member, own.form) && !self.is_after_tag
        }) else {
            return self.slowly(whole, schema, rule);
        };
        self.open(b'{')?;
        self.string(union.tag_key)?;
        self.text.push(b':');
        self.string(member.tag)?;
        self.text.push(b',');
        if member.is_flat {
            self.is_after_tag = true;
            return value.print(self, member.schema?, own.rule);
        }
        if let Some(inner) = member
            .schema
            .filter(|it| !(it.nullable && value.is_unset()))
        {
            self.string(member.tag)?;
            self.text.push(b':');
            value.print(self, inner, own.rule)?;
        }
        self.close(b'}');
        Some(())
    }
}
