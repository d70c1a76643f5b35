//! Finds the request for the page that follows another.

use std::collections::HashSet;

use reqwest::Url;
use serde_json::{Map, Value};

use super::description::Paging;
use super::numbers::integer_in;
use super::request::{Argument, Request, prepare};
use super::response::RawResponse;
use super::{Client, Error, Fault, Route};

/// A kind of paging, as the function that moves on to the next page and says whether there is one.
/// An enum would make every crate compile every kind.
#[derive(Clone, Copy)]
pub struct PagingKind(pub(super) fn(&mut Position, &Page<'_>) -> Result<bool, Error>);

// Descriptions name these as they do the variants of an enum.
#[allow(non_upper_case_globals)]
impl PagingKind {
    pub const Cursor: Self = Self(by_cursor);
    pub const After: Self = Self(after_last_key);
    pub const Offset: Self = Self(by_offset);
    pub const Number: Self = Self(by_number);
}

/// What asks for one page.
pub struct Position {
    arg: Argument,
    /// The URL that replaces the route's own.
    pub link: Option<Url>,
    /// The cursors, keys or URLs that earlier pages gave.
    pub seen: HashSet<String>,
}

/// A page that has been received.
pub struct Page<'a> {
    pub paging: &'a Paging,
    /// The URL that was asked for it.
    pub requested: &'a Url,
    pub raw: &'a RawResponse,
    pub json: &'a Value,
}

impl Position {
    pub fn first(arg: Argument) -> Self {
        Self {
            arg,
            link: None,
            seen: HashSet::new(),
        }
    }

    pub fn request(&self, client: &Client, route: &Route) -> Result<Request, Fault> {
        let mut request = prepare(route, &client.settings, self.arg.clone(), None)?;
        if let Some(url) = &self.link {
            request.set_link(url.clone());
        }
        Ok(request)
    }

    /// The position that follows `page`, which this one returned. `None` after the last.
    pub fn after(mut self, page: &Page<'_>) -> Option<Result<Self, Error>> {
        let has_next = (page.paging.kind.0)(&mut self, page);
        has_next.map(|it| it.then_some(self)).transpose()
    }

    /// Without this check, a server that repeats a cursor would be called forever.
    pub fn check_new(&mut self, cursor: String) -> Result<(), Fault> {
        match self.seen.insert(cursor) {
            true => Ok(()),
            false => Err(Fault::new("is the same as on an earlier page")),
        }
    }

    fn set_param(&mut self, paging: &Paging, value: &Value) -> Result<(), Fault> {
        let mut arg = match self.arg.json.take() {
            Value::Object(entries) if paging.next.is_none() => entries,
            _ => serde_json::from_str::<Map<_, _>>(paging.next_keys).unwrap_or_default(),
        };
        let value = match value {
            Value::Number(number) if paging.converts_cursor => number.to_string().into(),
            _ if paging.converts_cursor => integer_in(value)?,
            _ => value.clone(),
        };
        arg.extend(paging.param.map(|key| (key.to_owned(), value)));
        self.arg.json = arg.into();
        Ok(())
    }

    fn set_cursor(&mut self, paging: &Paging, cursor: &Value) -> Result<(), Fault> {
        self.check_new(cursor.to_string())?;
        self.set_param(paging, cursor)
    }

    /// The offset or the number of this page.
    fn count(&self, paging: &Paging) -> i128 {
        let given = find(&self.arg.json, &[], paging.param).and_then(integer);
        given.unwrap_or(paging.first.into())
    }

    fn set_count(&mut self, paging: &Paging, count: i128) -> Result<(), Error> {
        let reject = |fault| Error::Invalid(locate(fault, &[], paging.param));
        let fitting = serde_json::Number::from_i128(count).filter(|_| count <= paging.greatest);
        let too_large = || {
            Fault::new(format!(
                "must be at most {}, but is {count}",
                paging.greatest
            ))
        };
        let json = Value::Number(fitting.ok_or_else(too_large).map_err(reject)?);
        match paging.constraints.violated_by(&json) {
            Some(violated) => Err(reject(Fault::of(format!("must {violated}"), &json))),
            None => self.set_param(paging, &json).map_err(reject),
        }
    }
}

impl Page<'_> {
    /// The cursor, the key or the URL in `owner`, unless it is unset or empty.
    pub fn cursor_in<'j>(&self, owner: &'j Value) -> Option<&'j Value> {
        find(owner, self.paging.cursor_in, self.paging.cursor).filter(|it| *it != "")
    }

    /// The error for a fault in that field.
    pub fn cursor_error(&self, fault: Fault) -> Error {
        let fault = locate(fault, self.paging.cursor_in, self.paging.cursor);
        self.raw.decode_error(fault)
    }

    fn items(&self) -> &[Value] {
        let list = match self.paging.is_list {
            true => Some(self.json),
            false => find(self.json, self.paging.items_in, self.paging.items),
        };
        list.and_then(Value::as_array).map_or(&[], Vec::as_slice)
    }

    fn has_more(&self) -> bool {
        let more = find(self.json, self.paging.more_in, self.paging.more);
        more.and_then(Value::as_bool)
            .unwrap_or(!self.paging.ends_by_default)
    }

    fn bound(&self) -> Option<i128> {
        find(self.json, self.paging.bound_in, self.paging.bound).and_then(integer)
    }
}

/// The value of the field `key` inside the structs `parents`, if all of them are set.
fn find<'j>(json: &'j Value, parents: &[&str], key: Option<&str>) -> Option<&'j Value> {
    let owner = parents.iter().try_fold(json, |it, key| it.get(key))?;
    owner.get(key?).filter(|it| !it.is_null())
}

/// Puts that field at the start of a fault's path.
fn locate(fault: Fault, parents: &[&str], key: Option<&str>) -> Fault {
    let keys = parents.iter().copied().chain(key);
    keys.rev().fold(fault, Fault::at)
}

/// An integer, whether it is a number or digits in a string.
fn integer(json: &Value) -> Option<i128> {
    match json {
        Value::String(digits) => digits.parse().ok(),
        _ => super::numbers::whole(json.as_number()?),
    }
}

fn by_cursor(position: &mut Position, page: &Page<'_>) -> Result<bool, Error> {
    let Some(cursor) = page.cursor_in(page.json).filter(|_| page.has_more()) else {
        return Ok(false);
    };
    let outcome = position.set_cursor(page.paging, cursor);
    outcome.map_err(|fault| page.cursor_error(fault))?;
    Ok(true)
}

fn after_last_key(position: &mut Position, page: &Page<'_>) -> Result<bool, Error> {
    let (paging, items) = (page.paging, page.items());
    let Some(last) = items.last().filter(|_| page.has_more()) else {
        return Ok(false);
    };
    let unset = || Fault::new("must be set and not empty, as it asks for the next page");
    let key = page.cursor_in(last).ok_or_else(unset);
    key.and_then(|it| position.set_cursor(paging, it))
        .map_err(|fault| {
            let fault = locate(fault, paging.cursor_in, paging.cursor).at_index(items.len() - 1);
            page.raw
                .decode_error(locate(fault, paging.items_in, paging.items))
        })?;
    Ok(true)
}

fn by_offset(position: &mut Position, page: &Page<'_>) -> Result<bool, Error> {
    let length = page.items().len();
    let next = position.count(page.paging) + length as i128;
    if length == 0 || page.bound().is_some_and(|total| next >= total) {
        return Ok(false);
    }
    position.set_count(page.paging, next).map(|()| true)
}

fn by_number(position: &mut Position, page: &Page<'_>) -> Result<bool, Error> {
    let number = position.count(page.paging);
    if page
        .bound()
        .map_or(page.items().is_empty(), |last| number >= last)
    {
        return Ok(false);
    }
    position.set_count(page.paging, number + 1).map(|()| true)
}
