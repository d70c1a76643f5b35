//! Gives examples labels that mean the right example wherever they are used.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::NameTable;
use super::values::Entries;
use crate::import::model::{DefId, Example, ExampleId, Model, Sample};
use crate::import::notes::Literal;
use crate::import::words;
use crate::parser::is_identifier;

/// An example that is valid for its type.
pub(super) struct Accepted<'d> {
    pub id: ExampleId,
    pub sample: Option<Sample<'d>>,
}

/// The labels that are given so far.
#[derive(Default)]
struct Labels {
    /// For each type, the labels that its examples have or must not get.
    tables: FxHashMap<DefId, NameTable>,
    /// Cache: the void tags of each type.
    void_tags: FxHashMap<DefId, FxHashSet<String>>,
    /// For an example that is the value of a choice, the types of the members before its own.
    rivals: FxHashMap<ExampleId, Vec<DefId>>,
}

impl Labels {
    fn new(rivals: Vec<(Literal, DefId)>) -> Self {
        let mut labels = Self::default();
        for (value, rival) in rivals {
            match value {
                Literal::Example(id) => labels.rivals.entry(id).or_default().push(rival),
                Literal::Tag(name) => _ = labels.tables.entry(rival).or_default().take(&name),
                _ => {}
            }
        }
        labels
    }

    fn is_void_tag(&mut self, model: &Model<'_>, id: DefId, label: &str) -> bool {
        let find = || model.void_tags(id).map(str::to_owned).collect();
        self.void_tags
            .entry(id)
            .or_insert_with(find)
            .contains(label)
    }

    fn assign(&mut self, model: &mut Model<'_>, id: ExampleId, preferred: &str) {
        let Example { owner, entries, .. } = &model.examples[id];
        let (owner, mut rivals) = (*owner, self.rivals.remove(&id).unwrap_or_default());
        rivals.retain(|rival| *rival != owner);
        let table = self.tables.entry(owner).or_default();
        let mut label = table.take_first_free(vec![preferred.to_owned()], "_");
        loop {
            // A label hides the void tag with the same name, so only the tag's example may use it.
            let is_own = entries.first().is_some_and(|(tag, _)| *tag == label);
            let hides_tag = !is_own && self.is_void_tag(model, owner, &label);
            let is_hidden = rivals.iter().any(|rival| {
                self.tables.get(rival).is_some_and(|it| it.has(&label))
                    || self.is_void_tag(model, *rival, &label)
            });
            if !hides_tag && !is_hidden {
                break;
            }
            label = self
                .tables
                .entry(owner)
                .or_default()
                .numbered(preferred, "_");
        }
        for rival in rivals {
            self.tables.entry(rival).or_default().take(&label);
        }
        model.examples[id].label = label;
        model.defs[owner].examples.push(id);
    }
}

/// Labels the accepted examples, and then names the examples nested in them after them. The other
/// drafts get no label and are never written.
pub(super) fn assign(
    model: &mut Model<'_>,
    drafts: Vec<(DefId, Entries)>,
    rivals: Vec<(Literal, DefId)>,
    accepted: &[Accepted<'_>],
) {
    let blank = |(owner, entries)| Example {
        owner,
        entries,
        label: String::new(),
        doc: String::new(),
    };
    model.examples = drafts.into_iter().map(blank).collect();
    let mut labels = Labels::new(rivals);
    let mut labelled = Vec::new();
    for &Accepted { mut id, sample } in accepted {
        let is_restored =
            model.namespaces[model.defs[model.examples[id].owner].namespace].is_restored;
        let label = match sample.and_then(|sample| sample.label).unwrap_or("default") {
            label if is_restored && is_identifier(label) => label.to_owned(),
            label => words::snake(label, "sample"),
        };
        match (model.examples[id].label.is_empty(), is_restored) {
            (true, _) => {}
            (false, false) => continue,
            (false, true) => {
                model.examples.push(model.examples[id].clone());
                id = model.examples.len() - 1;
            }
        }
        labels.assign(
            model,
            id,
            &if words::is_keyword(&label) {
                label + "_example"
            } else {
                label
            },
        );
        model.examples[id].doc = sample
            .and_then(|sample| sample.doc)
            .unwrap_or_default()
            .to_owned();
        labelled.push(id);
    }
    let mut next = 0;
    while let Some(&outer) = labelled.get(next) {
        let mut parts = Vec::new();
        model.examples[outer]
            .entries
            .iter()
            .for_each(|(_, value)| value.for_each_example(&mut |id| parts.push(id)));
        let preferred = model.examples[outer]
            .label
            .trim_end_matches(|c: char| c.is_ascii_digit());
        let preferred = preferred
            .strip_suffix('_')
            .filter(|stem| !words::is_keyword(stem) && !stem.is_empty());
        let preferred = preferred.unwrap_or(&model.examples[outer].label).to_owned();
        for id in parts {
            if model.examples[id].label.is_empty() {
                labels.assign(model, id, &preferred);
                labelled.push(id);
            }
        }
        next += 1;
    }
}
