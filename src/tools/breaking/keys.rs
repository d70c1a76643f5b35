//! Two objects, key by key.

use super::object::{Key, Lookup, Object, Rest, owners};
use super::pass::{Flow, Pass, Step};
use super::report::Change;
use super::site::{Site, Slot, Subject};
use crate::diagnostics::Code;
use crate::ir::{Api, TypeId};
use crate::support::text::clip;
use crate::wire::Wire;

impl<'a> Pass<'a> {
    pub fn records(&mut self, writer: TypeId, reader: TypeId) {
        self.spend_and_compare(&Object::of_struct(self.writer, writer), &Object::of_struct(self.reader, reader));
    }

    pub fn as_objects(&mut self, writer: Slot<'a>, reader: Slot<'a>) {
        match Object::of_slot(self.writer, writer).zip(Object::of_slot(self.reader, reader)) {
            Some((written, read)) => self.spend_and_compare(&written, &read),
            None => self.retyped(writer, reader),
        }
    }

    pub fn spend_and_compare(&mut self, writer: &Object<'a>, reader: &Object<'a>) {
        if self.spend_on([writer, reader].map(type_of), writer.site, reader.site) {
            self.objects(writer, reader);
        }
    }

    pub fn objects(&mut self, writer: &Object<'a>, reader: &Object<'a>) {
        let (writers, readers) = (self.writer.api, self.reader.api);
        let mut by_identity = Lookup::new(&reader.keys, |key| &key.identity);
        let mut read_by_name = Lookup::new(&reader.keys, |key| &readers[key.field].name);
        let mut written_by_name = Lookup::new(&writer.keys, |key| &writers[key.field].name);
        let mut is_written = vec![false; reader.keys.len()];
        for (at, key) in writer.keys.iter().enumerate() {
            self.within(Step::Key(key.name.into()), |pass| match by_identity.find(at, &key.identity) {
                Some(at) => {
                    is_written[at] = true;
                    pass.keys([writer, reader], key, &reader.keys[at]);
                }
                None => pass.unknown_key(key, writer, reader, |pass| {
                    match read_by_name.find(at, &writers[key.field].name) {
                        Some(at) => pass.moved_key(key, &reader.keys[at]),
                        None => pass.lone_key(key, true, [writer, reader]),
                    }
                }),
            });
        }
        for (at, key) in reader.keys.iter().enumerate().filter(|(at, _)| !is_written[*at]) {
            self.within(Step::Key(key.name.into()), |pass| {
                pass.missing_key(key, writer, reader, |pass| {
                    match written_by_name.find(at, &readers[key.field].name) {
                        Some(at) => pass.moved_key(&writer.keys[at], key),
                        None => pass.lone_key(key, false, [writer, reader]),
                    }
                });
            });
        }
        self.within(Step::Values, |pass| pass.rests(writer, reader));
    }

    fn keys(&mut self, [writer, reader]: [&Object<'a>; 2], written: &Key<'a>, read: &Key<'a>) {
        let sites = [Site::of_field(self.writer.api, written.field), Site::of_field(self.reader.api, read.field)];
        let permissions = [self.writer.permission(written.field), self.reader.permission(read.field)];
        if permissions[0] != permissions[1] {
            if permissions[1].is_some() {
                self.unknown_key(written, writer, reader, |pass| pass.changed_permission(sites, permissions));
            }
            if permissions[0].is_some() {
                self.missing_key(read, writer, reader, |pass| pass.changed_permission(sites, permissions));
            }
        }
        let mut slot = written.slot(self.writer.api);
        if !written.required && read.required {
            let change = self.altered(Code::ChangedMember, "", sites, ["optional", "required"].map(String::from));
            self.note(change.advice(self.flow.pick("old callers may leave it out", "old readers need it")));
            slot = slot.without_null();
        } else if !written.required {
            let defaults = [default(self.writer, written), default(self.reader, read)];
            if defaults[0] != defaults[1] {
                let defaults =
                    defaults.map(|found| found.map_or("none".to_owned(), |text| format!("`{}`", clip(&text))));
                let change = self.altered(Code::ChangedMeaning, "the default", sites, defaults);
                self.note(change.misleads("the two sides disagree about what an absent value means"));
            }
        }
        if let Some((written, read)) = written.parameter.zip(read.parameter) {
            self.parameters(sites, written, read);
        }
        self.values(slot, read.slot(self.reader.api));
    }

    /// The writer has a key that the reader does not declare.
    fn unknown_key(
        &mut self,
        key: &Key<'a>,
        writer: &Object<'a>,
        reader: &Object<'a>,
        tell: impl FnOnce(&Self) -> Change,
    ) {
        if !self.spend(reader.rests.len().saturating_sub(1), writer.site, reader.site) {
            return;
        }
        let takers = reader.takers(key);
        takers.iter().for_each(|rest| self.values(key.slot(self.writer.api), rest.value));
        let is_hidden = |rest: &Rest<'a>| self.permission_of(self.reader, rest).is_some();
        match self.flow {
            _ if !takers.is_empty() && !takers.iter().any(is_hidden) => {}
            Flow::Request if key.is_header() => self.note(tell(self).misleads("what old callers send is ignored")),
            Flow::Request => {
                self.note(tell(self).advice("a server refuses what it does not know; keep it until no caller sends it"))
            }
            Flow::Response if reader.closed && !key.is_header() => {
                self.note(tell(self).advice("old readers refuse a key that they do not know"));
            }
            Flow::Response => {}
        }
    }

    /// The reader has a key that the writer does not declare.
    fn missing_key(
        &mut self,
        key: &Key<'a>,
        writer: &Object<'a>,
        reader: &Object<'a>,
        tell: impl FnOnce(&Self) -> Change,
    ) {
        if key.required {
            let advice = self
                .flow
                .pick("old callers do not send it; make it nullable, or give it a default", "old readers need it");
            return self.note(tell(self).advice(advice));
        }
        if !self.spend(writer.rests.len().saturating_sub(1), writer.site, reader.site) {
            return;
        }
        let givers = writer.takers(key);
        givers.iter().for_each(|rest| self.values(rest.value, key.slot(self.reader.api)));
        if self.flow == Flow::Response && givers.is_empty() {
            self.note(tell(self).misleads("old readers always find it unset"));
        }
    }

    fn moved_key(&self, written: &Key<'a>, read: &Key<'a>) -> Change {
        let sites = [Site::of_field(self.writer.api, written.field), Site::of_field(self.reader.api, read.field)];
        self.altered(Code::ChangedMember, "", sites, [written.describe(), read.describe()])
    }

    /// A field that one side has, the writer if `is_written`.
    fn lone_key(&self, key: &Key<'a>, is_written: bool, objects: [&Object<'a>; 2]) -> Change {
        let turned = |one, other| if is_written { [one, other] } else { [other, one] };
        let [own, other] = turned(0, 1).map(|side: usize| ([self.writer.api, self.reader.api][side], objects[side]));
        let (field, api): (_, &Api) = (&own.0[key.field], own.0);
        let (own_site, other_site) = match (field.owner, type_of(own.1), type_of(other.1)) {
            (Some(declared_by), Some(one), Some(another)) => owners([api, other.0], declared_by, one, another),
            _ => (own.1.site, other.1.site),
        };
        let has = match (is_written == (self.flow == Flow::Request), key.required) {
            (true, _) => "no longer has the",
            (false, true) => "has the new required",
            (false, false) => "has the new",
        };
        let [writer, reader] = turned(0, 1).map(|side| [own_site, other_site][side]);
        let what = format!("{} {has} field `{}`", self.name(writer, reader), clip(&field.name));
        let [writer, reader] = turned(0, 1).map(|side| [Site::of_field(api, key.field), other_site][side]);
        self.change(Code::ChangedMember, writer, reader, what)
    }

    pub fn changed_permission(&self, sites: [Site<'a>; 2], permissions: [Option<&str>; 2]) -> Change {
        let names = permissions.map(|found| found.map_or("none".to_owned(), |name| format!("`{}`", clip(name))));
        self.altered(Code::ChangedMember, "the permission", sites, names)
    }

    fn permission_of(&self, wire: &Wire<'a>, rest: &Rest<'a>) -> Option<&'a str> {
        match rest.value.site.subject {
            Subject::Field(field) if wire.api[field].notes.has(crate::ir::Builtin::Extra) => wire.permission(field),
            _ => None,
        }
    }

    /// A key goes to each map that claims it, or else to the one without a constraint.
    fn rests(&mut self, writer: &Object<'a>, reader: &Object<'a>) {
        let twins: Vec<bool> = (writer.rests.iter().zip(&reader.rests))
            .map(|(written, read)| {
                written.keys.map(|keys| keys.rules()) == read.keys.map(|keys| keys.rules())
                    && self.permission_of(self.writer, written) == self.permission_of(self.reader, read)
            })
            .collect();
        let is_twinned = |at: usize| twins.get(at) == Some(&true);
        let strangers: Vec<Rest<'a>> =
            (reader.rests.iter().enumerate()).filter(|(at, _)| !is_twinned(*at)).map(|(_, rest)| *rest).collect();
        for (at, written) in writer.rests.iter().enumerate() {
            let others = if is_twinned(at) { strangers.len() } else { reader.rests.len() };
            if !self.spend(others.saturating_sub(1), writer.site, reader.site) {
                return;
            }
            let mut is_taken = is_twinned(at);
            if is_taken {
                self.values(written.value, reader.rests[at].value);
            }
            let held = self.permission_of(self.writer, written);
            let is_shown =
                |pass: &Self, read| pass.permission_of(pass.reader, read).is_none_or(|needed| Some(needed) == held);
            for read in &strangers {
                let Some(claimed) = read.keys else { continue };
                if written.keys.is_none_or(|keys| self.patterns.may_overlap(keys, claimed)) {
                    self.values(written.value, read.value);
                    is_taken |=
                        is_shown(self, read) && written.keys.is_some_and(|keys| self.patterns.is_within(keys, claimed));
                }
            }
            if is_taken {
                continue;
            }
            let unconstrained = reader.rests.iter().find(|read| read.keys.is_none());
            unconstrained.into_iter().for_each(|read| self.values(written.value, read.value));
            if !unconstrained.is_some_and(|read| is_shown(self, read)) && (self.flow == Flow::Request || reader.closed)
            {
                let (site, takes) =
                    (Site { part: "", ..written.value.site }, self.flow.pick("no longer takes", "did not take"));
                let names = (reader.site.name(self.reader.api), site.name(self.writer.api));
                let what = format!("{} {takes} every key that {} may hold", names.0, names.1);
                self.note(self.change(Code::ChangedMember, site, reader.site, what));
            }
        }
    }
}

fn type_of(object: &Object<'_>) -> Option<TypeId> {
    match object.site.subject {
        Subject::Type(id) => Some(id),
        _ => None,
    }
}

/// As text, in which `1` and `1.0` are one.
fn default(wire: &Wire<'_>, key: &Key<'_>) -> Option<String> {
    let text = serde_json::to_string(&wire.parameter_default(key.field)?).ok()?;
    Some(text.strip_suffix(".0").map(str::to_owned).unwrap_or(text))
}
