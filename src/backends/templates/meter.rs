//! Counts the steps that user-supplied templates take and the bytes that they allocate, and stops
//! them at a limit.
//!
//! It never uses a clock, so a backend that works on one machine works on every machine.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tera::value::Key;
use tera::{Error, Kwargs, State, Tera, TeraResult, Value};

use crate::ir::{Api, Notes};
use crate::support::limits::{JSON_DEPTH, TEMPLATE_BYTES, TEMPLATE_STEPS};

/// The prefix of the meter's filters. Users cannot call them, because templates are first checked
/// by an engine that does not have them.
pub(super) const FILTER_PREFIX: &str = "__";
/// The filter that charges for one run of a `Site`.
pub(super) const STEP: &str = "__step";
/// The filter that charges for converting a value to text.
pub(super) const WRITTEN: &str = "__written";
/// The filter that charges for a new list or map.
pub(super) const BUILT: &str = "__built";
/// The filter that charges for iterating over a value.
pub(super) const EACH: &str = "__each";
/// The filter that charges for indexing or slicing.
pub(super) const SUBSCRIPT: &str = "__subscript";
/// The filter that charges for comparing a value.
pub(super) const COMPARED: &str = "__compared";
/// The filter that charges for the right side of `in`.
pub(super) const SEARCHED: &str = "__searched";
/// The prefix of every error message from the meter, by which `Locator` recognises them.
pub(super) const PAST_LIMIT: &str = "the templates ";

/// The bytes charged for one item of a list or map.
const ITEM_BYTES: usize = 32;
/// Bytes that are compared, searched or copied in the time of one step.
const STEP_BYTES: usize = 256;
/// The bytes added to the budget for each byte of a doc string or name in the spec.
const TEXT_COPIES: usize = 32;
/// The cost of starting a render, which also bounds the number of files.
const RENDER: Cost = Cost {
    steps: 16,
    bytes: 256,
};
/// A thread updates the shared counters only after this much use, to avoid contention.
const BATCH: Cost = Cost {
    steps: 1 << 10,
    bytes: 1 << 16,
};
const STACK_RESERVE: usize = 16 << 20;

/// A metered body in a template, and the cost of running it once.
pub(crate) struct Site {
    pub source: usize,
    pub range: Range<usize>,
    pub cost: Cost,
}

/// An amount of work and memory, either used or allowed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cost {
    pub steps: usize,
    pub bytes: usize,
}

/// The budget of one backend run, and how much of it all threads have used.
pub(crate) struct Meter {
    budget: Cost,
    sites: Vec<Site>,
    steps: AtomicUsize,
    bytes: AtomicUsize,
}

thread_local! {
    /// What this thread's render has used but not yet added to the shared counters.
    static UNPAID: Cell<Cost> = const { Cell::new(RENDER) };
    /// What this thread's render has added to the shared counters, converted to steps.
    static PAID: Cell<usize> = const { Cell::new(0) };
    static LAST_SITE: Cell<usize> = const { Cell::new(usize::MAX) };
}

impl Cost {
    /// The budget for a spec. It grows with the spec, so that a well-behaved template works on a
    /// spec of any size.
    pub(crate) fn budget_for(api: &Api) -> Self {
        let members = api
            .types
            .iter()
            .flat_map(|(id, _)| api.all_fields(id))
            .map(|id| (&api[id].name, &api[id].notes));
        let parts = (api.types.values().map(|def| (&def.name, &def.notes)))
            .chain(
                api.aliases
                    .values()
                    .map(|alias| (&alias.name, &alias.notes)),
            )
            .chain(api.routes.values().map(|route| (&route.name, &route.notes)))
            .chain(
                api.own_namespaces()
                    .map(|namespace| (&namespace.name, &namespace.notes)),
            )
            .chain(members);
        let add = |sum: Self, (name, notes): (&String, &Notes)| {
            let text = name.len() + notes.doc_text().map_or(0, str::len);
            let bytes = TEMPLATE_BYTES
                .1
                .saturating_add(text.saturating_mul(TEXT_COPIES));
            Self {
                steps: sum.steps.saturating_add(TEMPLATE_STEPS.1),
                bytes: sum.bytes.saturating_add(bytes),
            }
        };
        parts.fold(
            Self {
                steps: TEMPLATE_STEPS.0,
                bytes: TEMPLATE_BYTES.0,
            },
            add,
        )
    }
}

impl Meter {
    pub(crate) fn new(budget: Cost, sites: Vec<Site>) -> Arc<Self> {
        Arc::new(Self {
            budget,
            sites,
            steps: 0.into(),
            bytes: 0.into(),
        })
    }

    /// Runs one render on this thread, and charges it to the budget.
    pub(crate) fn run(&self, render: impl FnOnce() -> TeraResult<String>) -> TeraResult<String> {
        UNPAID.set(RENDER);
        PAID.set(0);
        LAST_SITE.set(usize::MAX);
        render().and_then(|text| self.pay().map(|()| text))
    }

    /// The body that this thread entered last. It locates errors for which Tera gives no location.
    pub(super) fn last_site(&self) -> Option<&Site> {
        self.sites.get(LAST_SITE.get())
    }

    /// How much this thread's last render used. When several renders hit the limit together, this
    /// identifies the runaway one.
    pub(crate) fn last_effort() -> usize {
        PAID.get()
    }

    /// Adds the meter's filters to `tera`, and a metered wrapper for each of `filters`.
    pub(super) fn register(
        self: &Arc<Self>,
        tera: &mut Tera,
        filters: impl Iterator<Item = &'static str>,
    ) {
        let mut hook =
            |name: &'static str, charge: fn(&Self, &Value, &Kwargs) -> TeraResult<()>| {
                let meter = Arc::clone(self);
                tera.register_filter(name, move |value: &Value, kwargs: Kwargs, _: &State<'_>| {
                    charge(&meter, value, &kwargs).map(|()| value.clone())
                });
            };
        hook(STEP, |meter, site, _| {
            meter.enter(site.as_u64().unwrap_or_default() as usize)
        });
        hook(WRITTEN, |meter, value, _| meter.written(value, 0));
        hook(BUILT, |meter, value, _| {
            meter
                .charge(0, value.as_str().map_or(0, str::len))
                .and(meter.built(value, 0))
        });
        hook(COMPARED, |meter, value, _| meter.compared(value));
        hook(SEARCHED, |meter, value, _| {
            if value.is_map() {
                Ok(())
            } else {
                meter.compared(value)
            }
        });
        hook(SUBSCRIPT, |meter, _, kwargs| {
            let is_read = |(key, value): &(&Key<'_>, &Value)| {
                value.is_string() || key.as_str() == Some("in_copy")
            };
            meter.charge(
                kwargs
                    .iter()
                    .find(is_read)
                    .map_or(0, |(_, value)| length(value) / 16),
                0,
            )
        });
        hook(EACH, |meter, value, kwargs| {
            // A loop copies a map or string first, even if it ends early.
            let copied = if value.is_array() {
                0
            } else {
                length(value) / 16
            };
            meter.charge(
                length(value)
                    .saturating_mul(kwargs.get("steps")?.unwrap_or(0))
                    .max(copied),
                0,
            )
        });
        for name in filters {
            let meter = Arc::clone(self);
            let metered = move |value: &Value, kwargs: Kwargs, state: &State<'_>| {
                meter.before_filter(name, value, &kwargs)?;
                state.call_filter(name, value, kwargs)
            };
            tera.register_filter(format!("{FILTER_PREFIX}{name}"), metered);
        }
    }

    fn charge(&self, steps: usize, bytes: usize) -> TeraResult<()> {
        let before = UNPAID.get();
        let unpaid = Cost {
            steps: before.steps.saturating_add(steps),
            bytes: before.bytes.saturating_add(bytes),
        };
        UNPAID.set(unpaid);
        if unpaid.steps < BATCH.steps && unpaid.bytes < BATCH.bytes {
            Ok(())
        } else {
            self.pay()
        }
    }

    fn pay(&self) -> TeraResult<()> {
        let Cost { steps, bytes } = UNPAID.take();
        PAID.set(
            PAID.get()
                .saturating_add(steps)
                .saturating_add(bytes / ITEM_BYTES),
        );
        // An amount over the limit is never added, so the counter cannot overflow.
        let passes = |used: &AtomicUsize, amount: usize, most: usize| {
            amount > most || used.fetch_add(amount, Relaxed).saturating_add(amount) > most
        };
        if passes(&self.steps, steps, self.budget.steps) {
            return Err(Error::message(format!(
                "{PAST_LIMIT}take more than {} steps",
                self.budget.steps
            )));
        }
        if passes(&self.bytes, bytes, self.budget.bytes) {
            let most = self.budget.bytes >> 20;
            return Err(Error::message(format!(
                "{PAST_LIMIT}make more than {most} MiB of text, lists and maps"
            )));
        }
        Ok(())
    }

    fn enter(&self, index: usize) -> TeraResult<()> {
        LAST_SITE.set(index);
        // Tera bounds components and includes, but blocks can call each other through `super()`.
        if stacker::remaining_stack().is_some_and(|left| left < STACK_RESERVE) {
            return Err(Error::message(format!("{PAST_LIMIT}recurse without end")));
        }
        self.sites
            .get(index)
            .map_or(Ok(()), |site| self.charge(site.cost.steps, site.cost.bytes))
    }

    /// Charges for reading the whole value.
    fn compared(&self, value: &Value) -> TeraResult<()> {
        if let Some(text) = value.as_str() {
            return if text.len() < STEP_BYTES {
                Ok(())
            } else {
                self.charge(text.len() / STEP_BYTES, 0)
            };
        }
        match length(value) {
            0 => Ok(()),
            count => self
                .charge(1 + count / 16, 0)
                .and_then(|()| items(value).try_for_each(|item| self.compared(item))),
        }
    }

    /// Charges for converting the value to text.
    fn written(&self, value: &Value, depth: usize) -> TeraResult<()> {
        if let Some(text) = value.as_str() {
            return self.charge(0, text.len());
        }
        let keys = value.as_map().into_iter().flat_map(|map| map.keys());
        let key_bytes: usize = keys.filter_map(Key::as_str).map(str::len).sum();
        self.charge(0, ITEM_BYTES + key_bytes + 8 * depth)?;
        items(value).try_for_each(|item| self.written(item, depth + 1))
    }

    /// Charges for a new list or map, including nested ones, because comparing and freeing them is
    /// recursive.
    fn built(&self, value: &Value, depth: usize) -> TeraResult<()> {
        // Only maps from the context have borrowed keys. They already exist, so they cost nothing.
        let is_context = || {
            value
                .as_map()
                .is_some_and(|map| map.keys().all(|key| matches!(key, Key::Str(_))))
        };
        if !(value.is_array() || value.is_map()) || (depth > 0 && is_context()) {
            return Ok(());
        }
        if depth > JSON_DEPTH {
            return Err(Error::message(format!(
                "{PAST_LIMIT}nest lists and maps more than {JSON_DEPTH} deep"
            )));
        }
        self.charge(1, ITEM_BYTES * length(value))?;
        items(value).try_for_each(|item| self.built(item, depth + 1))
    }

    /// Charges for a filter's result before running it, because some filters multiply the size of
    /// their input.
    fn before_filter(&self, name: &str, value: &Value, kwargs: &Kwargs) -> TeraResult<()> {
        let (text, count) = (value.as_str().unwrap_or_default(), length(value));
        let argument =
            |key: &'static str| kwargs.get::<&str>(key).ok().flatten().unwrap_or_default();
        let width = kwargs.get::<usize>("width").ok().flatten();
        let more = match name {
            "default" | "first" | "last" | "nth" | "annotation" => return Ok(()),
            "get" | "length" => {
                return self.charge((text.len() + argument("key").len()) / STEP_BYTES, 0);
            }
            "replace" => text
                .matches(argument("from"))
                .count()
                .saturating_mul(argument("to").len()),
            "split" => text.matches(argument("pat")).count() * ITEM_BYTES,
            "indent" => {
                text.lines().count()
                    * width.unwrap_or(4).min(1000)
                    * argument("indentation").len().max(1)
            }
            "comment" => {
                // An upper bound: within a paragraph, any two adjacent lines together are longer
                // than the minimum width.
                let lines = 2 * text.lines().count() + text.len() / 10;
                let marks = kwargs
                    .get::<&[Value]>("avoid")
                    .ok()
                    .flatten()
                    .map_or(0, <[Value]>::len);
                lines
                    .saturating_mul(argument("prefix").len())
                    .saturating_add(marks.saturating_mul(text.len()))
            }
            "join" => count.saturating_mul(argument("sep").len()),
            "doc_refs" => {
                let patterns = kwargs.iter().filter_map(|(_, pattern)| pattern.as_str());
                let longest = patterns.map(str::len).max().unwrap_or_default();
                let size = |part: &Value| match part.as_str() {
                    Some(text) => ITEM_BYTES + text.len(),
                    None => (1 + items(part).map(length).max().unwrap_or_default())
                        .saturating_mul(1 + longest / 4),
                };
                value
                    .get_from_path("doc_parts")
                    .into_iter()
                    .flat_map(items)
                    .map(size)
                    .fold(0, usize::saturating_add)
            }
            _ => 0,
        };
        // `unique` compares each item with all before it.
        let compared = if name == "unique" {
            count.saturating_mul(count) / 64
        } else {
            0
        };
        self.charge(
            compared + if value.is_string() { 0 } else { count / 2 },
            more,
        )?;
        kwargs
            .iter()
            .try_for_each(|(_, argument)| self.compared(argument))?;
        if name == "distinct" {
            kwargs
                .iter()
                .try_for_each(|(_, reserved)| self.written(reserved, 0))?;
        }
        if matches!(name, "sort" | "unique" | "group_by") {
            let key = |item| Value::get_from_path(item, argument("attribute")).unwrap_or(item);
            items(value).try_for_each(|item| self.compared(key(item)))?;
        }
        match name {
            "sort" | "unique" | "reverse" | "keys" | "values" | "pairs" | "group_by"
                if !value.is_string() =>
            {
                self.charge(0, count * ITEM_BYTES)
            }
            "doc_refs" => Ok(()),
            _ => self.written(value, 0),
        }
    }
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value
        .as_array()
        .into_iter()
        .flatten()
        .chain(value.as_map().into_iter().flat_map(|map| map.values()))
}

/// The number of items in a value or, for a string, its bytes, which are counted in constant time.
fn length(value: &Value) -> usize {
    value
        .as_str()
        .map_or_else(|| value.len().unwrap_or_default(), str::len)
}
