//! Reads and writes structs, from their tables.

use std::mem::take;

use serde_json::Value;

use super::{Direct, Printer, Reader, Slot};
use crate::runtime::record::Presence;
use crate::runtime::server::schemas::{Audience, Kind, Record, Schema};
use crate::runtime::{self as rt, Rule};

/// A record's fields in the contract, joined to those of its Rust struct.
pub struct Plan {
    steps: Vec<Step>,
}

struct Step {
    /// The key as JSON, and its colon.
    label: Box<[u8]>,
    schema: Schema,
    rule: &'static Rule,
    /// The position among the struct's fields. A constant has none.
    slot: Option<usize>,
    required: bool,
    writes_null: bool,
    refuses_null: bool,
    audience: Audience,
}

impl Plan {
    /// There is none for a struct with extra maps, or with rules of its own.
    #[inline]
    fn of(schema: Schema, table: &'static rt::Record) -> Option<(&'static Record, &'static Self)> {
        match schema.core().kind() {
            Kind::Record(record) if schema.rules.is_none() => {
                let plan = record.plan.get_or_init(|| Self::new(record, table));
                Some((record, plan.as_ref()?))
            }
            _ => None,
        }
    }

    fn new(record: &Record, table: &'static rt::Record) -> Option<Self> {
        if !record.extras.is_empty() {
            return None;
        }
        let steps = record.fields.iter().map(|field| {
            let slot = table.fields.iter().position(|it| it.key == field.key);
            let own = slot.map(|at| &table.fields[at]);
            Step {
                label: format!("{}:", Value::from(field.key)).into_bytes().into(),
                schema: field.schema,
                rule: own.map_or(&Rule::ANY, |it| it.rule),
                slot,
                required: field.required,
                writes_null: own.is_some_and(|it| it.presence == Presence::WriteNull),
                refuses_null: own.is_some_and(|it| it.presence == Presence::NotNull),
                audience: field.audience,
            }
        });
        let steps = steps.collect();
        Some(Self { steps })
    }
}

impl Reader<'_> {
    /// Fills a slot for each field that comes. `Some(false)` means that nothing was read, because
    /// the struct needs a tree.
    pub fn record(
        &mut self,
        table: &'static rt::Record,
        schema: Schema,
        slots: &mut [&mut dyn Slot],
    ) -> Option<bool> {
        let plan = Plan::of(schema, table).filter(|(_, it)| it.steps.len() <= u128::BITS as usize);
        let Some((record, Plan { steps })) = plan else {
            return Some(false);
        };
        let mut has_more = match take(&mut self.is_after_tag) {
            true => self.scanner.goes_on(b'}')?,
            false => self.scanner.open(b'{', b'}')?,
        };
        let (mut seen, mut next) = (0_u128, 0);
        while has_more {
            // Most callers send the keys in the spec's order.
            let at = match steps.get(next) {
                Some(step) if self.scanner.skips(&step.label) => next,
                _ => *record.positions.get(&*self.scanner.key()?)?,
            };
            let step = &steps[at];
            if seen & (1 << at) != 0 || self.viewer.lacks(step.audience) {
                return None;
            }
            match step.slot {
                _ if step.audience.read_only => drop(self.scanner.value()?),
                _ if step.refuses_null && self.scanner.peek()? == b'n' => return None,
                Some(slot) => slots.get_mut(slot)?.fill(self, step.schema, step.rule)?,
                None => self.constant(step.schema)?,
            }
            (seen, next) = (seen | (1 << at), at + 1);
            has_more = self.scanner.goes_on(b'}')?;
        }
        let is_missing = |(at, step): (usize, &Step)| {
            step.required && seen & (1 << at) == 0 && self.viewer.sends(step.audience)
        };
        let has_all = seen.count_ones() as usize == steps.len();
        (has_all || !steps.iter().enumerate().any(is_missing)).then_some(true)
    }

    fn constant(&mut self, schema: Schema) -> Option<()> {
        match schema.kind {
            Kind::Const(json) if self.scanner.skips(json.as_bytes()) => Some(()),
            _ => None,
        }
    }
}

impl Printer<'_> {
    /// Writes a struct, whose fields have these values.
    pub fn record(
        &mut self,
        table: &'static rt::Record,
        (schema, rule): (Schema, &Rule),
        whole: &dyn Direct,
        values: &[&dyn Direct],
    ) -> Option<()> {
        let Some((_, Plan { steps })) = Plan::of(schema, table) else {
            return self.slowly(whole, schema, rule);
        };
        if !take(&mut self.is_after_tag) {
            self.open(b'{')?;
        }
        for step in steps {
            if !self.viewer.sends(step.audience) {
                continue;
            }
            let value = step.slot.and_then(|at| values.get(at));
            let is_unset = value.is_some_and(|it| it.is_unset());
            if is_unset && !step.required {
                continue;
            }
            self.text.extend_from_slice(&step.label);
            match (value, &step.schema.kind) {
                _ if is_unset && step.writes_null => self.text.extend_from_slice(b"null"),
                (Some(value), _) if !is_unset => value.print(self, step.schema, step.rule)?,
                (None, Kind::Const(json)) => self.text.extend_from_slice(json.as_bytes()),
                _ => return None,
            }
            if step.refuses_null && self.text.ends_with(b"null") {
                return None;
            }
            self.text.push(b',');
        }
        self.close(b'}');
        Some(())
    }
}
