//! The state that is passed down while a value is encoded or decoded.

use std::cell::RefCell;
use std::collections::HashMap;

use futures_util::stream::BoxStream;
use serde_json::Value;

use super::response::Unread;
use super::untagged::{ErrorChoice, Loss};
use super::{BoxError, Fault, File, Parameter, Place, Rule};

/// How many structs, enums, lists and maps may be nested, so that the stack cannot overflow.
const MAX_DEPTH: usize = 512;

/// The JSON of each item of a stream that a server sends, and its id as an event.
pub type Items = BoxStream<'static, Result<(Value, Option<String>), BoxError>>;

/// What a cache knows a value by.
pub fn address(json: &Value) -> usize {
    std::ptr::from_ref(json).addr()
}

/// How a value is encoded.
#[derive(Clone, Copy)]
pub struct Encoder<'a> {
    pub(super) checks: bool,
    pub(super) is_request: bool,
    /// The route's parameters, for the argument itself. There are none for the values in it.
    parameters: &'static [Parameter],
    /// Collects the files, each of which is then written as its index here.
    pub(super) files: Option<&'a RefCell<Vec<File>>>,
    /// Takes the items of a stream, which is then written as an empty list.
    pub(super) items: Option<&'a RefCell<Option<Items>>>,
    depth: usize,
}

impl<'a> Encoder<'a> {
    /// Keeps every field, and checks no constraint.
    pub(super) const UNCHECKED: Self = Self {
        checks: false,
        is_request: false,
        parameters: &[],
        files: None,
        items: None,
        depth: 0,
    };

    /// Keeps every field, and checks every constraint.
    pub(super) const CHECKED: Self = Self {
        checks: true,
        ..Self::UNCHECKED
    };

    /// Leaves out read-only fields, and checks the others.
    pub(super) fn for_request(parameters: &'static [Parameter]) -> Self {
        Self {
            is_request: true,
            parameters,
            ..Self::CHECKED
        }
    }

    pub(super) fn collecting(self, files: &'a RefCell<Vec<File>>) -> Self {
        Self {
            files: Some(files),
            ..self
        }
    }

    pub(super) fn streaming(self, items: &'a RefCell<Option<Items>>) -> Self {
        Self {
            items: Some(items),
            ..self
        }
    }

    /// True if a struct's field is no part of the JSON. A field that the path names always is.
    pub(super) fn leaves_out(self, key: &str, rule: &Rule) -> bool {
        let is_in_path = |it: &Parameter| it.place == Place::Path && it.key == key;
        self.is_request && rule.is_read_only && !self.parameters.iter().any(is_in_path)
    }

    /// The encoder of the values inside the current one.
    pub(super) fn inner(self) -> Result<Self, Fault> {
        if self.depth == MAX_DEPTH {
            return Err(Fault::too_deep());
        }
        Ok(Self {
            parameters: &[],
            depth: self.depth + 1,
            ..self
        })
    }

    /// Returns `json`, unless it is checked and violates a constraint.
    pub(super) fn finish(self, json: Value, rule: &Rule) -> Result<Value, Fault> {
        if self.checks {
            rule.check(&json)?;
        }
        Ok(json)
    }
}

/// The state that is kept while one value is decoded.
#[derive(Default)]
pub struct Decoder {
    is_response: bool,
    /// True for a request that a server has checked.
    is_request: bool,
    /// True while an untagged union looks for a variant whose constraints are met.
    pub(super) is_trial: bool,
    /// The key of a tag that is in the same object as the fields of the next struct to be decoded.
    pub(super) tag_key: Option<&'static str>,
    /// The variant that fits best, by the addresses of the untagged union and of the JSON, and by
    /// `is_trial`. Without this cache, nested unions take exponential time.
    pub(super) chosen_variants: HashMap<(usize, usize, bool), Option<usize>>,
    /// What has been dropped so far by the variant that an untagged union is trying.
    pub(super) loss: Option<Loss>,
    /// What a status allows of the next untagged union to be decoded, which is a route's error.
    pub(super) error_choice: Option<ErrorChoice>,
    /// True if the next union to be decoded, which is a route's error, may not be its catch-all.
    pub(super) needs_known_tag: bool,
    /// True if a status has named the tag of the next union to be decoded, and no value came.
    pub(super) lacks_value: bool,
    /// The file that is the response's body.
    pub(super) file: Option<File>,
    /// The events or lines that are the response's body.
    pub(super) unread: Option<Box<Unread>>,
    /// The variant that a server has found, by the address of the JSON and the name of its union.
    pub(super) members: HashMap<(usize, &'static str), usize>,
    /// The addresses of a request's read-only fields that are decoded, because the path has them.
    pub(super) kept: Vec<usize>,
    /// The files that a request's JSON refers to.
    pub(super) files: Vec<File>,
    /// The items of the stream in a server's sample.
    pub(super) items: Option<Items>,
}

impl Decoder {
    /// Ignores write-only fields, which the default decoder keeps.
    pub(super) fn for_response() -> Self {
        Self {
            is_response: true,
            ..Self::default()
        }
    }

    /// Ignores read-only fields, and takes the variants that a server has found.
    pub(super) fn for_request(members: HashMap<(usize, &'static str), usize>) -> Self {
        Self {
            is_request: true,
            members,
            ..Self::default()
        }
    }

    /// True if a struct's field is neither required nor decoded.
    pub(super) fn ignores(&self, rule: &Rule) -> bool {
        (self.is_response && rule.is_write_only) || (self.is_request && rule.is_read_only)
    }

    pub(super) fn check(&self, json: &Value, rule: &Rule) -> Result<(), Fault> {
        if self.is_trial {
            rule.check(json)
        } else {
            rule.check_constant(json)
        }
    }

    /// Rejects an unknown value of an open enum, if the status of a route's error allows none.
    pub(crate) fn check_known(&mut self, is_known: bool) -> Result<(), Fault> {
        if std::mem::take(&mut self.needs_known_tag) && !is_known {
            return Err(Fault::new("must be a known value"));
        }
        Ok(())
    }

    /// Notes that `count` keys of `object` are unknown, if an untagged union needs to know.
    pub(super) fn drop_keys(&mut self, object: &Value, count: impl FnOnce() -> usize) {
        if let Some(loss) = &mut self.loss {
            let count = count();
            loss.add(object, count, count);
        }
    }
}
