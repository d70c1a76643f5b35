//! Checks examples. References between examples stay as labels here; `wire` expands them to JSON on
//! demand.

use indexmap::IndexMap;

use super::values::{Labels, Site};
use super::*;
use crate::diagnostics::Code;
use crate::support::limits::{CHAIN, EXAMPLE_VALUES};
use crate::support::text::{all_of, one_of};

/// An example's entries: those in the type's definition, then those in each patch.
type Parts<'a> = Vec<&'a [ast::Entry<'a>]>;

impl<'a> Lowerer<'a> {
    /// The pass that declares and checks every example.
    pub(super) fn check_examples(&mut self) {
        let mut written: Vec<Parts<'a>> = Vec::new();
        for id in self.type_ids() {
            // The Python compiler does not check the examples of `stone_cfg`, and no output shows
            // them.
            if Some(self.api[id].namespace) != self.api.config {
                self.declare_examples(id, &mut written);
            }
        }
        for (index, parts) in written.iter().enumerate() {
            let id: ExampleId = id_at(index);
            let reported = self.diagnostics.get_mut().len();
            self.api[id].body = self
                .example_body(&self.api[id], parts)
                .unwrap_or(ExampleBody::Unresolved);
            // The original's errors are reported. Any other only shows that this copy does not fit.
            if self.api[self.api[id].owner].expansion.is_some() {
                self.diagnostics.get_mut().truncate(reported);
            }
        }
        self.limit_expansion();
        self.drop_unfit_examples();
    }

    fn declare_examples(&mut self, owner: TypeId, written: &mut Vec<Parts<'a>>) {
        for example in &self.syntax.types[owner].def.examples {
            let ast::Name { text, span } = example.label;
            let node = Example {
                label: text.to_owned(),
                span,
                owner,
                doc: doc(example.doc.as_ref()),
                body: ExampleBody::Unresolved,
            };
            let id = self.api.examples.alloc(node);
            written.push(vec![&example.entries]);
            match *self.names.labels.entry((owner, text)).or_insert(id) {
                first if first == id => self.api[owner].examples.push(id),
                first => self.report(self.repeated("example", example.label, self.api[first].span)),
            }
        }
        for example in self.syntax.types[owner]
            .patches
            .iter()
            .flat_map(|patch| &patch.examples)
        {
            let ast::Name { text, span } = example.label;
            match self.names.labels.get(&(owner, text)) {
                Some(id) => {
                    self.mention(span, Entity::Example(*id));
                    written[index_of(*id)].push(&example.entries);
                }
                None if self.is_incomplete(owner) || self.api[owner].expansion.is_some() => {}
                None => self.report(
                    Diagnostic::new(
                        Code::BadPatch,
                        span,
                        format!(
                            "`{}` has no example `{text}` to patch",
                            self.api[owner].name
                        ),
                    )
                    .related(self.api[owner].span, "defined here")
                    .help(
                        "a patch can only extend existing examples; declare this one in \
                         the type's definition",
                    )
                    .suggest(self.near_in(
                        ("examples", index_of(owner)),
                        example.label,
                        self.labels(owner),
                    )),
                ),
            }
        }
    }

    fn labels(&self, owner: TypeId) -> impl Iterator<Item = &str> {
        self.api[owner]
            .examples
            .iter()
            .map(|id| self.api[*id].label.as_str())
    }

    fn example_body(&self, example: &Example, parts: &Parts<'a>) -> Option<ExampleBody> {
        parts
            .iter()
            .for_each(|part| self.record_entries(example.owner, part));
        let entries: Vec<&'a ast::Entry<'a>> = match parts[..] {
            [only] => self.distinct(only),
            _ => {
                // An entry that a patch overrides is not checked, but its labels are still
                // mentions.
                for entry in parts
                    .iter()
                    .copied()
                    .flatten()
                    .filter(|_| self.is_recording())
                {
                    let field = self.member(example.owner, entry.name.text);
                    field
                        .into_iter()
                        .for_each(|id| self.record_unchecked(&entry.value, id, Labels::Examples));
                }
                let by_name = parts
                    .iter()
                    .flat_map(|part| self.distinct(part))
                    .map(|entry| (entry.name.text, entry));
                by_name.collect::<IndexMap<_, _>>().into_values().collect()
            }
        };
        let def = &self.api[example.owner];
        match &def.subtypes {
            Some(subtypes) => self.subtype_example(
                example,
                subtypes,
                self.only_entry(example, &entries, "subtype")?,
            ),
            None if def.is_struct() => self.struct_example(example, &entries),
            None => self.union_example(example.owner, self.only_entry(example, &entries, "tag")?),
        }
    }

    fn entry_value(
        &self,
        owner: TypeId,
        entry: &ast::Entry<'a>,
    ) -> Option<(FieldId, Option<Value>)> {
        let ast::Name { text, span } = entry.name;
        let id = self
            .member(owner, text)
            .or_else(|| self.no_such_member(owner, text, span, Code::UnknownMember))?;
        let site = Site {
            labels: Labels::Examples,
            type_span: self.api[id].type_span,
        };
        Some((id, self.value(&entry.value, &self.api[id].ty, site)))
    }

    fn struct_example(
        &self,
        example: &Example,
        entries: &[&'a ast::Entry<'a>],
    ) -> Option<ExampleBody> {
        // A derived type lacks some of the fields that its original's examples set.
        let is_kept =
            |entry: &&ast::Entry<'_>| self.member(example.owner, entry.name.text).is_some();
        let kept: Option<Vec<_>> = (self.api[example.owner].expansion.is_some())
            .then(|| entries.iter().copied().filter(is_kept).collect());
        let entries = kept.as_deref().unwrap_or(entries);
        let mut set: Vec<(FieldId, Option<Value>)> = entries
            .iter()
            .filter_map(|entry| self.entry_value(example.owner, entry))
            .collect();
        // An unknown name is most likely the missing field, misspelt.
        if set.len() < entries.len() || self.is_incomplete(example.owner) {
            return None;
        }
        set.sort_by_key(|(id, _)| *id);
        let unset = self
            .api
            .all_fields(example.owner)
            .filter(|id| set.binary_search_by_key(id, |(id, _)| *id).is_err());
        let is_required = |field: &&Field| {
            !self.api.is_optional(field)
                && !matches!(self.api.resolve(&field.ty).0, Type::Unresolved)
        };
        let missing: Vec<&Field> = unset.map(|id| &self.api[id]).filter(is_required).collect();
        if let Some(first) = missing.first() {
            let message = format!(
                "the example `{}` must set {}",
                example.label,
                all_of(missing.iter().map(|field| &field.name))
            );
            let error = Diagnostic::new(Code::MissingValue, example.span, message)
                .related(first.span, "required here");
            return self.reject(error.help(format!("add `{} = ...`", first.name)));
        }
        set.into_iter()
            .map(|(id, value)| Some((id, value?)))
            .collect::<Option<_>>()
            .map(ExampleBody::Fields)
    }

    fn only_entry(
        &self,
        example: &Example,
        entries: &[&'a ast::Entry<'a>],
        noun: &str,
    ) -> Option<&'a ast::Entry<'a>> {
        let error = |span| {
            Diagnostic::new(
                Code::BadExample,
                span,
                format!(
                    "an example of `{}` must set exactly one {noun}",
                    self.api[example.owner].name
                ),
            )
        };
        match entries {
            [only] => Some(only),
            [] if self.is_incomplete(example.owner) => None,
            [] => self.reject(error(example.span).help(format!("add a line `{noun} = value`"))),
            [first, second, ..] => self.reject(
                error(second.name.span)
                    .related(first.name.span, "the first one")
                    .help("move this line to a separate example"),
            ),
        }
    }

    fn union_example(&self, union: TypeId, entry: &ast::Entry<'a>) -> Option<ExampleBody> {
        if self.void_tag(union, entry.name.text) == Some(Value::CatchAll) {
            let site = Site {
                labels: Labels::Examples,
                type_span: self.api[union].span,
            };
            return self
                .value(&entry.value, &Type::Void, site)
                .map(|_| ExampleBody::CatchAll);
        }
        let (tag, value) = self.entry_value(union, entry)?;
        Some(ExampleBody::Tag(tag, value?))
    }

    fn subtype_example(
        &self,
        example: &Example,
        subtypes: &Subtypes,
        entry: &ast::Entry<'a>,
    ) -> Option<ExampleBody> {
        let (tags, name) = (
            || subtypes.entries.iter().map(|subtype| subtype.tag.as_str()),
            entry.name.text,
        );
        let Some(subtype) = subtypes.entries.iter().find(|subtype| subtype.tag == name) else {
            let error = Diagnostic::new(
                Code::UnknownMember,
                entry.name.span,
                format!("`{}` has no subtype `{name}`", self.api[example.owner].name),
            )
            .help(format!(
                "name a subtype and the label of one of its examples: {}",
                one_of(tags().map(|tag| format!("{tag} = label")))
            ))
            .suggest(self.near(entry.name, tags()));
            return if self.is_incomplete(example.owner) {
                None
            } else {
                self.reject(error)
            };
        };
        self.mention(entry.name.span, Entity::Subtype(subtype.child));
        match self.value(
            &entry.value,
            &Type::Named(subtype.child),
            Site {
                labels: Labels::Examples,
                type_span: subtype.span,
            },
        )? {
            Value::Example(child) => Some(ExampleBody::Subtype(child)),
            _ => None,
        }
    }

    /// Resolves a label to an example of the type `id`, or else to one of its void tags. Reports an
    /// unknown label.
    pub(super) fn example_label(&self, id: TypeId, label: &str, span: Span) -> Option<Value> {
        let def = &self.api[id];
        let written = self
            .names
            .labels
            .get(&(id, label))
            .map(|example| Value::Example(*example));
        let found = written.or_else(|| self.void_tag(id, label).filter(|_| !def.is_struct()));
        if found.is_some() || self.is_incomplete(id) {
            return found;
        }
        let choices = || self.labels(id).chain(self.void_tag_names(id));
        let has_value = !def.is_struct() && self.member(id, label).is_some();
        let near = self
            .near_in(
                ("labels", index_of(id)),
                ast::Name { text: label, span },
                choices(),
            )
            .filter(|_| !has_value);
        let help = match choices().next() {
            _ if has_value => {
                format!(
                    "the tag `{label}` has a value: give `{}` an example that sets \
                     the tag, and use that example's label",
                    def.name
                )
            }
            Some(_) => format!("use {}", one_of(choices())),
            None => format!(
                "add `example {label}` to `{}`; examples are not inherited",
                def.name
            ),
        };
        let error = Diagnostic::new(
            Code::UnknownExample,
            span,
            format!("`{}` has no example `{label}`", def.name),
        );
        self.reject(
            error
                .related(def.span, "defined here")
                .help(help)
                .suggest(near),
        )
    }

    /// Reports and drops examples that contain themselves or that would expand beyond the limits.
    fn limit_expansion(&mut self) {
        let walk = self.api.walk_examples();
        for cycle in &walk.cycles {
            let name = |index| {
                let example: &Example = &self.api.examples[id_at(index)];
                format!("{}.{}", self.api[example.owner].name, example.label)
            };
            let message = format!("this example contains itself: {}", cycle.describe(name));
            self.drop_example(
                cycle.from,
                Code::ExampleCycle,
                message,
                "end the chain with an example that refers to no other",
            );
        }
        let spec_bytes: usize = self.sources.iter().map(|(_, file)| file.text.len()).sum();
        let mut budget = Some(EXAMPLE_VALUES + spec_bytes as u64);
        let mut sizes = vec![ExpandedSize::default(); self.api.examples.len()];
        for index in walk.order {
            let size = self.expanded_size(&self.api.examples[id_at(index)], &sizes);
            let Some(left) = budget else {
                self.api.examples[id_at(index)].body = ExampleBody::Unresolved;
                continue;
            };
            budget = left.checked_sub(size.values);
            if budget.is_none() {
                let message = format!(
                    "including this example, the spec's examples expand to more than \
                     {EXAMPLE_VALUES} values"
                );
                self.drop_example(
                    index,
                    Code::LimitExceeded,
                    message,
                    "refer to fewer or smaller examples",
                );
            } else if size.depth > CHAIN {
                let message = format!("this example expands to more than {CHAIN} levels");
                self.drop_example(
                    index,
                    Code::LimitExceeded,
                    message,
                    "shorten the chain of labels",
                );
            } else {
                sizes[index] = size;
            }
        }
    }

    fn drop_example(&mut self, index: usize, code: Code, message: String, help: &str) {
        let example = &mut self.api.examples[id_at(index)];
        example.body = ExampleBody::Unresolved;
        let error = Diagnostic::new(code, example.span, message).help(help);
        self.report(error);
    }

    fn expanded_size(&self, example: &Example, known: &[ExpandedSize]) -> ExpandedSize {
        match &example.body {
            ExampleBody::Fields(entries) => {
                let defaults = self
                    .api
                    .all_fields(example.owner)
                    .filter_map(|id| self.api[id].default.as_ref());
                ExpandedSize::container(
                    entries.iter().map(|(_, value)| value).chain(defaults),
                    known,
                )
            }
            ExampleBody::Tag(_, value) => ExpandedSize::container([value].into_iter(), known),
            ExampleBody::Subtype(child) => known[index_of(*child)],
            ExampleBody::CatchAll | ExampleBody::Unresolved => ExpandedSize::default(),
        }
    }
}

/// How large a value is once its labels are expanded.
#[derive(Clone, Copy, Default)]
struct ExpandedSize {
    values: u64,
    depth: usize,
}

impl ExpandedSize {
    /// A long string takes as much memory as several values.
    const BYTES_PER_VALUE: usize = 64;

    fn container<'v>(members: impl Iterator<Item = &'v Value>, known: &[ExpandedSize]) -> Self {
        members.map(|member| Self::of(member, known)).fold(
            Self {
                values: 1,
                depth: 1,
            },
            |sum, member| Self {
                values: sum.values.saturating_add(member.values),
                depth: sum.depth.max(member.depth + 1),
            },
        )
    }

    fn of(value: &Value, known: &[ExpandedSize]) -> Self {
        let text = |text: &str| (text.len() / Self::BYTES_PER_VALUE) as u64;
        match value {
            Value::Example(id) => known[index_of(*id)],
            Value::Member(_, value) => Self::of(value, known),
            Value::List(items) => Self::container(items.iter(), known),
            Value::Map(entries) => {
                let inner = Self::container(entries.iter().map(|(_, value)| value), known);
                Self {
                    values: inner
                        .values
                        .saturating_add(entries.iter().map(|(key, _)| text(key)).sum()),
                    ..inner
                }
            }
            Value::Text(written) => Self {
                values: 1 + text(written),
                depth: 0,
            },
            _ => Self {
                values: 1,
                depth: 0,
            },
        }
    }
}
