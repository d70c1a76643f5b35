//! Two objects, key by key.

use super::object::{Key, Lookup, Object, owners};
use super::pass::{Flow, Pass, Step};
use super::report::Change;
use super::site::{Site, Slot, Subject};
use crate::diagnostics::Code;
use crate::ir::TypeId;
use crate::support::text::clip;
use crate::wire::Wire;

impl<'a> Pass<'a> {
    pub fn records(&mut self, writer: TypeId, reader: TypeId) {
        self.spend_and_compare(
            &Object::of_struct(self.writer, writer),
            &Object::of_struct(self.reader, reader),
        );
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
            self.within(Step::Key(key.name.into()), |pass| {
                match by_identity.find(at, &key.identity) {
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
                }
            });
        }
        for (at, key) in reader
            .keys
            .iter()
            .enumerate()
            .filter(|(at, _)| !is_written[*at])
        {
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
        let sites = [
            Site::of_field(self.writer.api, written.field),
            Site::of_field(self.reader.api, read.field),
        ];
        let permissions = [
            self.writer.permission(written.field),
            self.reader.permission(read.field),
        ];
        if permissions[0] != permissions[1] {
            if permissions[1].is_some() {
                self.unknown_key(written, writer, reader, |pass| {
                    pass.changed_permission(sites, permissions)
                });
            }
            if permissions[0].is_some() {
                self.missing_key(read, writer, reader, |pass| {
                    pass.changed_permission(sites, permissions)
                });
            }
        }
        let mut slot = written.slot(self.writer.api);
        if !written.required && read.required {
            let change = self.altered(
                Code::ChangedMember,
                "",
                sites,
                ["optional", "required"].map(String::from),
            );
            self.note(
                change.advice(
                    self.flow
                        .pick("old callers may leave it out", "old readers need it"),
                ),
            );
            slot = slot.without_null();
        } else if !written.required {
            let defaults = [default(self.writer, written), default(self.reader, read)];
            if defaults[0] != defaults[1] {
                let defaults = defaults.map(|found| {
                    found.map_or("none".to_owned(), |text| format!("`{}`", clip(&text)))
                });
                let change = self.altered(Code::ChangedMeaning, "the default", sites, defaults);
                self.note(
                    change.misleads("the two sides disagree about what an absent value means"),
                );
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
        if !self.spend_on_pairs(
            reader.rests.len().saturating_sub(1),
            writer.site,
            reader.site,
        ) {
            return;
        }
        let takers = reader.takers(key);
        takers
            .iter()
            .for_each(|rest| self.values(key.slot(self.writer.api), rest.value));

        match self.flow {
            _ if takers.iter().any(|rest| rest.permission.is_none()) => {}
            Flow::Request if key.is_header() => {
                self.note(tell(self).misleads("what old callers send is ignored"))
            }
            Flow::Request => self.note(tell(self).advice("keep it until no caller sends it")),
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
            let advice = self.flow.pick(
                "make it nullable or give it a default, as old callers do not send it",
                "old readers need it",
            );
            return self.note(tell(self).advice(advice));
        }
        if !self.spend_on_pairs(
            writer.rests.len().saturating_sub(1),
            writer.site,
            reader.site,
        ) {
            return;
        }
        let givers = writer.takers(key);
        givers
            .iter()
            .for_each(|rest| self.values(rest.value, key.slot(self.reader.api)));
        if self.flow == Flow::Response && givers.is_empty() {
            self.note(tell(self).misleads("old readers always find it unset"));
        }
    }

    fn moved_key(&self, written: &Key<'a>, read: &Key<'a>) -> Change {
        let sites = [
            Site::of_field(self.writer.api, written.field),
            Site::of_field(self.reader.api, read.field),
        ];
        self.altered(
            Code::ChangedMember,
            "",
            sites,
            [written.describe(), read.describe()],
        )
    }

    /// A field that one side has, the writer if `is_written`.
    fn lone_key(&self, key: &Key<'a>, is_written: bool, objects: [&Object<'a>; 2]) -> Change {
        let (own, other) = if is_written { (0, 1) } else { (1, 0) };
        let (apis, mut sites) = (
            [self.writer.api, self.reader.api],
            objects.map(|object| object.site),
        );
        let field = &apis[own][key.field];
        if let (Some(declared_by), Some(one), Some(another)) =
            (field.owner, type_of(objects[own]), type_of(objects[other]))
        {
            (sites[own], sites[other]) =
                owners([apis[own], apis[other]], declared_by, one, another);
        }
        let has = match (is_written == (self.flow == Flow::Request), key.required) {
            (true, _) => "no longer has the",
            (false, true) => "has the new required",
            (false, false) => "has the new",
        };
        let what = format!(
            "{} {has} field `{}`",
            self.name(sites[0], sites[1]),
            clip(&field.name)
        );
        sites[own] = Site::of_field(apis[own], key.field);
        self.change(Code::ChangedMember, sites[0], sites[1], what)
    }

    pub fn changed_permission(
        &self,
        sites: [Site<'a>; 2],
        permissions: [Option<&str>; 2],
    ) -> Change {
        let names = permissions
            .map(|found| found.map_or("none".to_owned(), |name| format!("`{}`", clip(name))));
        self.altered(Code::ChangedMember, "the permission", sites, names)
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
