//! Changes, and their telling: each once, with who breaks and a way to reach it.

use std::borrow::Cow;
use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::pass::{Origin, Pair, Pass, Step};
use super::site::Site;
use crate::diagnostics::{Code, Diagnostic, Severity};
use crate::ir::{Api, TypeId};
use crate::source::Span;
use crate::support::text::{clip, list};
use crate::wire::{self, path_text};

/// Steps shown of a path, from its end.
const MOST_STEPS: usize = 12;

pub struct Change {
    pub code: Code,
    /// From old to new, in the same words whichever pass finds it.
    pub what: String,
    /// What a change of meaning leads to. It reads on from "so".
    pub effect: &'static str,
    pub old: Span,
    /// None if not even its namespace is left.
    pub new: Option<Span>,
    pub advice: Cow<'static, str>,
}

impl Change {
    pub fn new(code: Code, old: Span, new: Option<Span>, what: String) -> Self {
        Self {
            code,
            what,
            effect: "",
            old,
            new,
            advice: "".into(),
        }
    }

    pub fn advice(self, advice: impl Into<Cow<'static, str>>) -> Self {
        Self {
            advice: advice.into(),
            ..self
        }
    }

    /// Makes it a change that is read without a fault, but not as before.
    pub fn misleads(self, effect: &'static str) -> Self {
        Self {
            code: Code::ChangedMeaning,
            effect,
            ..self
        }
    }

    pub fn is_break(&self) -> bool {
        self.code.severity() == Severity::Error
    }
}

impl<'a> Pass<'a> {
    pub fn change(&self, code: Code, writer: Site<'a>, reader: Site<'a>, what: String) -> Change {
        let (old, new) = self.flow.order(writer.span, reader.span);
        Change::new(code, old, Some(new), what)
    }

    /// The reader has no place for some `thing` of the writer.
    pub fn untaken(&self, thing: &str, writer: Site<'a>, reader: Site<'a>) -> Change {
        let (written, read) = (writer.name(self.writer.api), reader.name(self.reader.api));
        let (writes, reads) = self.flow.order("old", "new");
        let what = format!(
            "{read} in the {reads} spec does not take every {thing} of {written} in the {writes}"
        );
        self.change(Code::ChangedMember, writer, reader, what)
    }

    /// What the new spec calls it, and the old if that differs.
    pub fn name(&self, writer: Site<'a>, reader: Site<'a>) -> String {
        let (old, new) = self
            .flow
            .order(writer.name(self.writer.api), reader.name(self.reader.api));
        if old == new {
            new
        } else {
            format!("{new} (once {old})")
        }
    }

    /// "X was `this` and is now `that`", given the writer's and the reader's.
    pub fn altered(
        &self,
        code: Code,
        aspect: &str,
        sites: [Site<'a>; 2],
        values: [String; 2],
    ) -> Change {
        let ([writer, reader], [written, read]) = (sites, values);
        let (old, new) = self.flow.order(written, read);
        let of = if aspect.is_empty() { "" } else { " of " };
        self.change(
            code,
            writer,
            reader,
            format!(
                "{aspect}{of}{} was {old} and is now {new}",
                self.name(writer, reader)
            ),
        )
    }
}

struct Finding {
    change: Change,
    /// Who breaks, and what reaches the change.
    reaches: Vec<(&'static str, Option<String>)>,
}

#[derive(Default)]
pub struct Report {
    /// By their words and their old place.
    findings: IndexMap<(String, Span), Finding, FxBuildHasher>,
    /// The new type that stands where an old one stood.
    pub successors: FxHashMap<TypeId, TypeId>,
}

/// The last steps from a root to a node.
#[derive(Clone)]
struct Trail<'a> {
    origin: Origin,
    steps: Vec<Step<'a>>,
    is_cut: bool,
}

impl<'a> Trail<'a> {
    fn then(&self, more: Vec<Step<'a>>) -> Self {
        let excess = (self.steps.len() + more.len()).saturating_sub(MOST_STEPS);
        let steps = self
            .steps
            .iter()
            .cloned()
            .chain(more)
            .skip(excess)
            .collect();
        Self {
            origin: self.origin,
            steps,
            is_cut: self.is_cut || excess > 0,
        }
    }

    fn describe(&self, old: &Api) -> Option<String> {
        let start = match self.origin {
            Origin::Endpoint => return None,
            Origin::Route(part, id) => {
                format!("the {part} of {}", Site::of_route(old, id).name(old))
            }
            Origin::Type(named) => Site::of_named(old, named).name(old),
        };
        let step = |step: &Step<'_>| match step {
            Step::Key(key) => path_text(&[wire::Step::Key(clip(key))]).split_off(1),
            Step::Items => "[*]".to_owned(),
            Step::Values => ".*".to_owned(),
        };
        let path: String = self.steps.iter().map(step).collect();
        Some(if path.is_empty() {
            start
        } else {
            format!("{start} at `${}{path}`", if self.is_cut { "." } else { "" })
        })
    }
}

impl Report {
    /// Walks breadth first, so that each change is told with a short path.
    pub fn take_from(&mut self, mut pass: Pass<'_>) {
        let (flow, old) = (pass.flow, pass.apis().0);
        if let Some(change) = pass.effort.gave_up.take() {
            // What was found may rest on pairs that were never compared.
            return self.add(change, None);
        }
        let mut seen = vec![false; pass.nodes.len()];
        let roots = pass
            .nodes
            .iter()
            .enumerate()
            .filter_map(|(id, node)| match node.pair {
                Pair::Root(origin) => Some((
                    id,
                    Trail {
                        origin,
                        steps: Vec::new(),
                        is_cut: false,
                    },
                )),
                _ => None,
            });
        let mut queue: VecDeque<(usize, Trail<'_>)> = roots.collect();
        while let Some((id, trail)) = queue.pop_front() {
            let node = &mut pass.nodes[id];
            if let Pair::Records(writer, reader) | Pair::Tags(writer, reader, _) = node.pair {
                let (old, new) = flow.order(writer, reader);
                self.successors.entry(old).or_insert(new);
            }
            let who = flow.pick(
                if matches!(trail.origin, Origin::Type(_)) {
                    "writers"
                } else {
                    "callers"
                },
                "readers",
            );
            for (path, change) in node.changes.drain(..) {
                self.add(change, Some((who, trail.then(path).describe(old))));
            }
            let unseen = node
                .needs
                .drain(..)
                .filter(|(_, id)| !std::mem::replace(&mut seen[*id], true));
            queue.extend(unseen.map(|(path, id)| (id, trail.then(path))));
        }
    }

    pub fn add(&mut self, change: Change, reach: Option<(&'static str, Option<String>)>) {
        let key = (change.what.clone(), change.old);
        match self.findings.get_mut(&key) {
            Some(known) if known.change.is_break() == change.is_break() => {
                let is_news =
                    |(who, _): &(&str, _)| known.reaches.iter().all(|(told, _)| told != who);
                known.reaches.extend(reach.filter(is_news));
            }
            Some(known) if known.change.is_break() => {}
            _ => drop(self.findings.insert(
                key,
                Finding {
                    change,
                    reaches: reach.into_iter().collect(),
                },
            )),
        }
    }

    /// The old places of all that has been found.
    pub fn old_spans(&self) -> impl Iterator<Item = Span> {
        self.findings.keys().map(|(_, span)| *span)
    }

    pub fn into_diagnostics(self, relocate: &dyn Fn(Span) -> Span) -> Vec<Diagnostic> {
        self.findings
            .into_values()
            .map(|finding| finding.tell(relocate))
            .collect()
    }
}

impl Finding {
    fn tell(self, relocate: &dyn Fn(Span) -> Span) -> Diagnostic {
        let Change {
            code,
            what,
            effect,
            old,
            new,
            advice,
        } = self.change;
        let (who, reaches): (Vec<&str>, Vec<Option<String>>) = self.reaches.into_iter().unzip();
        let message = match code {
            Code::LimitExceeded => what,
            Code::ChangedMeaning => format!("{what}, so {effect}"),
            Code::ChangedClient => format!("{what}, which breaks generated code but not the wire"),
            _ => format!("{what}, which breaks old {}", list(&who, "and")),
        };
        let mut reaches: Vec<String> = reaches.into_iter().flatten().collect();
        reaches.dedup();
        let reached =
            (!reaches.is_empty()).then(|| format!("it is in {}", reaches.join(", and in ")));
        let help: Vec<String> = reached
            .into_iter()
            .chain((!advice.is_empty()).then(|| advice.into_owned()))
            .collect();
        let diagnostic = match new {
            Some(new) => Diagnostic::new(code, new, message)
                .label("now")
                .related(relocate(old), "before"),
            None => Diagnostic::new(code, relocate(old), message).label("before"),
        };
        diagnostic.prefer_help((!help.is_empty()).then(|| help.join("; ")))
    }
}
