//! The strict reader: checks JSON against a schema, for one caller and one direction.

use std::collections::HashMap;

use chrono::Datelike as _;
use serde_json::{Map, Number, Value};

use super::fault::Fault;
use super::rules::check_range;
use super::schemas::{Audience, Extra, Kind, Member, Record, Schema, Union};
use crate::runtime::coders::address;
use crate::runtime::json_text::is_constant;
use crate::runtime::numbers::is_plain_integer;
use crate::runtime::{Decoder, File, Timestamp, Wire as _};

pub const OTHER: &str = "other";

type Checked = Result<(), Fault>;

/// One caller and one direction.
#[derive(Clone, Copy)]
pub struct Viewer<'a> {
    pub permissions: &'a [String],
    pub is_request: bool,
}

impl Viewer<'_> {
    #[inline]
    pub fn lacks(self, member: Audience) -> bool {
        let is_lacked = |wanted| !self.permissions.iter().any(|it| it == wanted);
        member.permission.is_some_and(is_lacked)
    }

    #[inline]
    pub fn sends(self, member: Audience) -> bool {
        let is_left_out = match self.is_request {
            true => member.read_only,
            false => member.write_only,
        };
        !is_left_out && !self.lacks(member)
    }
}

/// In a request, what the caller has no permission for is unknown. In a response it is not checked,
/// because `pruning` removes it.
///
/// It remembers values by their addresses, so none that it has checked may move while it is in use.
pub struct Checker<'a> {
    pub viewer: Viewer<'a>,
    /// The files that the JSON refers to.
    files: &'a [File],
    /// Whether each value fits each schema. Without it, nested choices take exponential time.
    trials: HashMap<(usize, usize), bool>,
    /// The member that each value of an untagged union or a choice is, for the decoder.
    pub members: HashMap<(usize, &'static str), usize>,
}

impl<'a> Checker<'a> {
    pub fn new(viewer: Viewer<'a>, files: &'a [File]) -> Self {
        Self {
            viewer,
            files,
            trials: HashMap::new(),
            members: HashMap::new(),
        }
    }

    /// Checks a value that may then move or be dropped.
    pub fn check_once(&self, schema: Schema, value: &Value) -> Checked {
        Self::new(self.viewer, self.files).check(schema, value)
    }

    pub fn check(&mut self, schema: Schema, value: &Value) -> Checked {
        if value.is_null() && schema.nullable {
            return Ok(());
        }
        let mut outcome = match schema.kind() {
            Kind::Ref(to) => self.check(*to, value),
            Kind::List(item) => self.list(*item, value),
            Kind::Map(key, item) => self.map(*key, *item, value),
            Kind::Record(_) => self.record(schema, value, None),
            Kind::Family(union) | Kind::Tagged(union) => self.tagged(schema, union, value),
            Kind::Untagged(union) => self.untagged(schema, union, value),
            Kind::Enum(union) => self.enumeration(schema, union, value),
            _ => self.scalar(schema, value),
        };
        let is_integer = matches!(schema.kind, Kind::Integer { .. });
        if let (Ok(()), Some(rules), false) = (&outcome, &schema.rules, is_integer) {
            outcome = rules.check(value);
        }
        outcome.map_err(|fault| fault.hidden_if(schema.is_secret))
    }

    /// No schema stands for a void member.
    pub fn fits(&mut self, schema: Option<Schema>, value: &Value) -> bool {
        let Some(schema) = schema else {
            return value.is_null();
        };
        let key = (address(value), schema.address());
        if let Some(known) = self.trials.get(&key) {
            return *known;
        }
        let fits = self.check(schema, value).is_ok();
        self.trials.insert(key, fits);
        fits
    }

    fn scalar(&self, schema: Schema, value: &Value) -> Checked {
        match &schema.kind {
            Kind::Any | Kind::Stream => Ok(()),
            Kind::Void => expect(value.is_null(), "null"),
            Kind::Boolean => expect(value.is_boolean(), "true or false"),
            Kind::Float => expect(value.is_number(), "a number"),
            Kind::String => text(value).map(drop),
            Kind::File => expect(File::find(value, self.files).is_some(), "a file"),
            Kind::Integer { as_string, .. } => check_integer(schema, integer(value, *as_string)?),
            Kind::Const(json) if is_constant(value, json) => Ok(()),
            Kind::Const(_) => Err(Fault::new(
                "const",
                "must be the constant that the spec gives",
            )),
            Kind::Bytes if is_base64(text(value)?) => Ok(()),
            Kind::Bytes => Err(Fault::new("format", "must be standard base64 with padding")),
            Kind::Time(rule) => {
                text(value)?;
                let time = Timestamp::read(value, rule, &mut Decoder::default());
                // A time of another year could not be sent back.
                match time.map_err(|it| Fault::new("format", it.rule()))?.year() {
                    1..=9999 => Ok(()),
                    _ => Err(Fault::new(
                        "format",
                        "must be a real time in the years 1 to 9999",
                    )),
                }
            }
            _ => Err(Fault::new(
                "format",
                "must be in a format that no time fits",
            )),
        }
    }

    fn object<'v>(&self, value: &'v Value) -> Result<&'v Map<String, Value>, Fault> {
        let is_file = !self.files.is_empty() && File::find(value, self.files).is_some();
        let entries = value.as_object().filter(|_| !is_file);
        entries.ok_or_else(|| Fault::new("type", "must be an object"))
    }

    fn list(&mut self, schema: Schema, value: &Value) -> Checked {
        let Value::Array(items) = value else {
            return expect(false, "an array");
        };
        for (index, item) in items.iter().enumerate() {
            self.check(schema, item).map_err(|it| it.at_index(index))?;
        }
        Ok(())
    }

    fn map(&mut self, keys: Schema, schema: Schema, value: &Value) -> Checked {
        for (key, item) in self.object(value)? {
            let checked = self.check_once(keys, &key.as_str().into());
            checked.map_err(Fault::of_key)?;
            let checked = self.check(schema, item);
            checked.map_err(|it| it.at(key).hidden_if(keys.is_secret))?;
        }
        Ok(())
    }

    fn record(&mut self, schema: Schema, value: &Value, tag_key: Option<&str>) -> Checked {
        let (Kind::Record(record), entries) = (schema.kind(), self.object(value)?) else {
            return expect(false, "of a known type");
        };
        let viewer = self.viewer;
        for (key, item) in entries {
            match record.field(key) {
                _ if tag_key == Some(key) => {}
                None => self.other_key(schema, record, key, item)?,
                Some(field) if viewer.sends(field.audience) => {
                    self.check(field.schema, item).map_err(|it| it.at(key))?;
                }
                Some(field) if viewer.is_request && viewer.lacks(field.audience) => {
                    return Err(unknown_field(schema, key));
                }
                Some(_) => {}
            }
        }
        for field in &record.fields {
            if field.required && !entries.contains_key(field.key) && viewer.sends(field.audience) {
                return Err(missing(field.key));
            }
        }
        Ok(())
    }

    /// The maps that take a key which is no field's, whatever the caller's permissions.
    pub fn extras_for<'r>(&self, record: &'r Record, key: &str) -> Vec<&'r Extra> {
        let takes = |keys| self.check_once(keys, &key.into()).is_ok();
        let extras = || record.extras.iter();
        let claiming = Vec::from_iter(extras().filter(|it| it.keys.is_some_and(takes)));
        match claiming.is_empty() {
            true => extras().filter(|it| it.keys.is_none()).collect(),
            false => claiming,
        }
    }

    fn other_key(&mut self, schema: Schema, record: &Record, key: &str, value: &Value) -> Checked {
        let (viewer, extras) = (self.viewer, self.extras_for(record, key));
        let is_unknown = extras.is_empty() && (record.closed || !key.starts_with(".tag"));
        if is_unknown || (viewer.is_request && extras.iter().any(|it| viewer.lacks(it.audience))) {
            return Err(unknown_field(schema, key));
        }
        for extra in extras.iter().filter(|it| viewer.sends(it.audience)) {
            let checked = self.check(extra.schema, value);
            checked.map_err(|it| it.at(key).hidden_if(extra.is_secret))?;
        }
        Ok(())
    }

    /// `None` for a tag that a response has as `other`.
    fn member<'u>(
        &self,
        schema: Schema,
        union: &'u Union,
        tag: &str,
    ) -> Result<Option<&'u Member>, Fault> {
        let member = union.member(tag);
        if member.is_some_and(|it| !self.viewer.lacks(it.audience)) {
            return Ok(member);
        }
        if !self.viewer.is_request && (member.is_some() || (union.has_other && tag == OTHER)) {
            return Ok(None);
        }
        let words = format!("must be a tag or a value of `{}`", schema.name);
        Err(Fault::new("unknown_tag", words))
    }

    fn enumeration(&self, schema: Schema, union: &Union, value: &Value) -> Checked {
        match union.has_integers {
            true => self.member(schema, union, &integer(value, false)?.to_string()),
            false => self.member(schema, union, text(value)?),
        }
        .map(drop)
    }

    fn tagged(&mut self, schema: Schema, union: &Union, value: &Value) -> Checked {
        let (tag_key, is_family) = (union.tag_key, matches!(schema.kind, Kind::Family(_)));
        if let (Value::String(tag), false) = (value, is_family) {
            let inner = self.member(schema, union, tag)?.and_then(|it| it.schema);
            let wanted = "an object, because its tag has a value";
            return expect(inner.is_none_or(|it| it.nullable), wanted);
        }
        let entries = self.object(value)?;
        let tag = entries.get(tag_key).ok_or_else(|| missing(tag_key))?;
        let tag = text(tag).map_err(|it| it.at(tag_key))?;
        let member = self
            .member(schema, union, tag)
            .map_err(|it| it.at(tag_key))?;
        let inner = member.and_then(|it| it.schema);
        let is_omitted = member.is_none() && union.member(tag).is_some();
        if is_omitted || (entries.len() == 1 && inner.is_none_or(|it| it.nullable)) {
            return Ok(());
        }
        if let Some(inner) = inner.filter(|_| member.is_some_and(|it| it.is_flat)) {
            let checked = self.record(inner.core(), value, Some(tag_key));
            return checked.map_err(|it| it.hidden_if(inner.is_secret));
        }
        if inner.is_some_and(|it| !it.nullable) && !entries.contains_key(tag) {
            return Err(missing(tag));
        }
        for (key, item) in entries {
            if let Some(inner) = inner.filter(|_| key == tag) {
                self.check(inner, item).map_err(|it| it.at(key))?;
            } else if key != tag_key && (key != tag || !item.is_null()) {
                return Err(Fault::new("unknown_field", "is not allowed beside this tag").at(key));
            }
        }
        Ok(())
    }

    fn untagged(&mut self, schema: Schema, union: &Union, value: &Value) -> Checked {
        let (viewer, left) = (self.viewer, union.candidates(value));
        let is_barred = |it: &Member| viewer.is_request && viewer.lacks(it.audience);
        let mut found = None;
        for &(index, member) in &left {
            let is_only = left.len() == 1 && member.narrowing.is_some() && !is_barred(member);
            if let Some(inner) = member.schema.filter(|_| is_only) {
                self.check(inner, value)?;
                found = Some(index);
            } else if is_barred(member) {
                // JSON does not say which member is meant, so a value must fit none of these.
                if self.fits(member.schema, value) {
                    return Err(no_member(schema));
                }
            } else if found.is_none() && self.fits(member.schema, value) {
                found = Some(index);
            }
        }
        let index = found.ok_or_else(|| no_member(schema))?;
        self.members.insert((address(value), schema.name), index);
        Ok(())
    }
}

fn expect(is_right: bool, wanted: &str) -> Checked {
    match is_right {
        true => Ok(()),
        false => Err(Fault::new("type", format!("must be {wanted}"))),
    }
}

fn missing(key: &str) -> Fault {
    Fault::new("required", "is missing").at(key)
}

fn unknown_field(schema: Schema, key: &str) -> Fault {
    Fault::new(
        "unknown_field",
        format!("is not a field of `{}`", schema.name),
    )
    .at(key)
}

fn no_member(schema: Schema) -> Fault {
    Fault::new(
        "no_member",
        format!("must fit a member of `{}`", schema.name),
    )
}

fn text(value: &Value) -> Result<&str, Fault> {
    let text = value.as_str();
    text.ok_or_else(|| Fault::new("type", "must be a string"))
}

fn integer(value: &Value, as_string: bool) -> Result<i128, Fault> {
    if as_string {
        let digits = value
            .as_str()
            .filter(|it| is_plain_integer(it) && *it != "-0");
        let number = digits.and_then(|it| it.parse().ok());
        return number
            .ok_or_else(|| Fault::new("type", "must be the digits of an integer in a string"));
    }
    // An integer of more than 64 bits was read as a float. It is beyond the bounds of every type.
    let too_large = |float: f64| match float {
        _ if float >= u64::MAX as f64 => Some(i128::MAX),
        _ => (float <= i64::MIN as f64).then_some(i128::MIN),
    };
    let number = value.as_number();
    let number = number.and_then(|it| it.as_i128().or_else(|| too_large(it.as_f64()?)));
    number.ok_or_else(|| Fault::new("type", "must be an integer"))
}

/// Checks the bounds and the rules of an integer's schema.
#[inline]
pub fn check_integer(schema: Schema, number: i128) -> Checked {
    if let Kind::Integer { min, max, .. } = schema.kind {
        check_range(number, min, max)?;
    }
    match (&schema.rules, Number::from_i128(number)) {
        (Some(rules), Some(number)) => rules.check_number(&number),
        _ => Ok(()),
    }
}

fn is_base64(text: &str) -> bool {
    let (mut digits, mut padding) = (0_usize, 0);
    for byte in text.bytes() {
        match byte {
            b' ' | b'\t' | b'\r' | b'\n' => {}
            b'=' => padding += 1,
            b'+' | b'/' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' if padding == 0 => digits += 1,
            _ => return false,
        }
    }
    padding <= 2 && (digits + padding) % 4 == 0
}
