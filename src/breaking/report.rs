//! Turns changes into diagnostics. Each change is reported once, with who it breaks and a path that
//! reaches it.

use std::borrow::Cow;
use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::comparison::{Comparison, Origin, Pair, Step};
use super::location::Location;
use crate::diagnostics::{Code, Diagnostic, Severity};
use crate::ir::{Api, TypeId};
use crate::source::Span;
use crate::support::text::{clip, list};
use crate::wire::{self, path_text};

/// The most steps of a path that a message shows, counted from its end.
const STEPS_SHOWN: usize = 12;

/// One difference between the specs.
pub(super) struct Change {
    pub code: Code,
    /// What changed from old to new. Both directions use the same words, so that they can be
    /// merged.
    pub what: String,
    /// The consequence of a change of meaning, in words that follow "so".
    pub effect: &'static str,
    pub old: Span,
    /// `None` if the declaration was removed together with its namespace.
    pub new: Option<Span>,
    pub advice: Cow<'static, str>,
}

impl Change {
    pub(super) fn new(code: Code, old: Span, new: Option<Span>, what: String) -> Self {
        Self {
            code,
            what,
            effect: "",
            old,
            new,
            advice: "".into(),
        }
    }

    pub(super) fn advice(self, advice: impl Into<Cow<'static, str>>) -> Self {
        Self {
            advice: advice.into(),
            ..self
        }
    }

    /// Makes this a `changed-meaning` warning: values are still decoded, but not as before.
    pub(super) fn changes_meaning(self, effect: &'static str) -> Self {
        Self {
            code: Code::ChangedMeaning,
            effect,
            ..self
        }
    }

    /// Says that a member has moved, and that another one has its old or its new place. If both
    /// members are in both specs they have traded places, which is a break. Otherwise one of them
    /// may only have been renamed.
    pub(super) fn displaces(self, is_trade: bool) -> Self {
        match is_trade {
            true => self.advice("members have traded places, so one is read as another"),
            false => self.changes_meaning("one member is read as another"),
        }
    }

    /// True for an error, false for a warning.
    pub(super) fn is_break(&self) -> bool {
        self.code.severity() == Severity::Error
    }
}

impl<'a> Comparison<'a> {
    /// A change between two locations, given as the encoder's and the decoder's.
    pub(super) fn change(
        &self,
        code: Code,
        encoder: Location<'a>,
        decoder: Location<'a>,
        what: String,
    ) -> Change {
        let (old, new) = self.direction.order(encoder.span, decoder.span);
        Change::new(code, old, Some(new), what)
    }

    /// The break that the decoder rejects some of the encoder's keys or values. `thing` says which.
    pub(super) fn not_accepted(
        &self,
        thing: &str,
        encoder: Location<'a>,
        decoder: Location<'a>,
    ) -> Change {
        let (sent, expected) = (
            encoder.name(self.encoder.api),
            decoder.name(self.decoder.api),
        );
        let (sender, receiver) = self.direction.order("old", "new");
        let what = format!(
            "{expected} in the {receiver} spec does not accept every {thing} of {sent} \
             in the {sender} spec"
        );
        self.change(Code::ChangedMember, encoder, decoder, what)
    }

    /// The location's name in the new spec, followed by its old name if that differs.
    pub(super) fn name(&self, encoder: Location<'a>, decoder: Location<'a>) -> String {
        let (old, new) = self.direction.order(
            encoder.name(self.encoder.api),
            decoder.name(self.decoder.api),
        );
        if old == new {
            new
        } else {
            format!("{new} (formerly {old})")
        }
    }

    /// The change "ASPECT of X was A and is now B". Each array has the encoder's side first.
    pub(super) fn changed(
        &self,
        code: Code,
        aspect: &str,
        locations: [Location<'a>; 2],
        values: [String; 2],
    ) -> Change {
        let ([encoder, decoder], [sent, expected]) = (locations, values);
        let (old, new) = self.direction.order(sent, expected);
        let of = if aspect.is_empty() { "" } else { " of " };
        self.change(
            code,
            encoder,
            decoder,
            format!(
                "{aspect}{of}{} was {old} and is now {new}",
                self.name(encoder, decoder)
            ),
        )
    }
}

/// A change, with everyone whom it affects.
struct Finding {
    change: Change,
    /// Who is affected, such as "callers", and the path by which they reach the change.
    affected: Vec<(&'static str, Option<String>)>,
}

/// The changes that all the comparisons have found.
#[derive(Default)]
pub(super) struct Report {
    /// Keyed by the change's description and its span in the old spec.
    findings: IndexMap<(String, Span), Finding, FxBuildHasher>,
    /// For each old type, the first new type that it was compared with.
    pub successors: FxHashMap<TypeId, TypeId>,
}

/// The path from a root to a node, of which only the last steps are kept.
#[derive(Clone)]
struct Trace<'a> {
    origin: Origin,
    steps: Vec<Step<'a>>,
    is_truncated: bool,
}

impl<'a> Trace<'a> {
    fn then(&self, more: Vec<Step<'a>>) -> Self {
        let excess = (self.steps.len() + more.len()).saturating_sub(STEPS_SHOWN);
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
            is_truncated: self.is_truncated || excess > 0,
        }
    }

    fn describe(&self, old: &Api) -> Option<String> {
        let start = match self.origin {
            Origin::Endpoint => return None,
            Origin::Route(part, id) => {
                format!("the {part} of {}", Location::of_route(old, id).name(old))
            }
            Origin::Type(named) => Location::of_named(old, named).name(old),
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
            format!(
                "{start} at `${}{path}`",
                if self.is_truncated { "." } else { "" }
            )
        })
    }
}

impl Report {
    /// Adds a finished comparison's changes. The walk is breadth first, so that paths are short.
    pub(super) fn take_from(&mut self, mut comparison: Comparison<'_>) {
        let (direction, old) = (comparison.direction, comparison.apis().0);
        if let Some(change) = comparison.budget.exceeded.take() {
            // The changes found so far may depend on pairs that were never compared.
            return self.add(change, None);
        }
        let mut seen = vec![false; comparison.nodes.len()];
        let roots = comparison
            .nodes
            .iter()
            .enumerate()
            .filter_map(|(id, node)| match node.pair {
                Pair::Root(origin) => Some((
                    id,
                    Trace {
                        origin,
                        steps: Vec::new(),
                        is_truncated: false,
                    },
                )),
                _ => None,
            });
        let mut queue: VecDeque<(usize, Trace<'_>)> = roots.collect();
        while let Some((id, trace)) = queue.pop_front() {
            let node = &mut comparison.nodes[id];
            if let Pair::Records(encoder, decoder) | Pair::Tags(encoder, decoder, _) = node.pair {
                let (old, new) = direction.order(encoder, decoder);
                self.successors.entry(old).or_insert(new);
            }
            let who = direction.pick(
                if matches!(trace.origin, Origin::Type(_)) {
                    "encoders"
                } else {
                    "callers"
                },
                "decoders",
            );
            for (path, change) in node.changes.drain(..) {
                self.add(change, Some((who, trace.then(path).describe(old))));
            }
            let unseen = node
                .dependencies
                .drain(..)
                .filter(|(_, id)| !std::mem::replace(&mut seen[*id], true));
            queue.extend(unseen.map(|(path, id)| (id, trace.then(path))));
        }
    }

    /// Adds a change, or merges it with an equal one. A break replaces a warning.
    pub(super) fn add(&mut self, change: Change, affects: Option<(&'static str, Option<String>)>) {
        let key = (change.what.clone(), change.old);
        match self.findings.get_mut(&key) {
            Some(known) if known.change.is_break() == change.is_break() => {
                let is_new =
                    |(who, _): &(&str, _)| known.affected.iter().all(|(listed, _)| listed != who);
                known.affected.extend(affects.filter(is_new));
            }
            Some(known) if known.change.is_break() => {}
            _ => drop(self.findings.insert(
                key,
                Finding {
                    change,
                    affected: affects.into_iter().collect(),
                },
            )),
        }
    }

    /// The span of every change in the old spec.
    pub(super) fn old_spans(&self) -> impl Iterator<Item = Span> {
        self.findings.keys().map(|(_, span)| *span)
    }

    pub(super) fn into_diagnostics(self, relocate: &dyn Fn(Span) -> Span) -> Vec<Diagnostic> {
        self.findings
            .into_values()
            .map(|finding| finding.into_diagnostic(relocate))
            .collect()
    }
}

impl Finding {
    fn into_diagnostic(self, relocate: &dyn Fn(Span) -> Span) -> Diagnostic {
        let Change {
            code,
            what,
            effect,
            old,
            new,
            advice,
        } = self.change;
        let (who, paths): (Vec<&str>, Vec<Option<String>>) = self.affected.into_iter().unzip();
        let message = match code {
            Code::LimitExceeded => what,
            Code::ChangedMeaning => format!("{what}, so {effect}"),
            Code::ChangedClient => {
                format!("{what}, which breaks generated code but not the wire format")
            }
            _ => format!("{what}, which breaks old {}", list(&who, "and")),
        };
        let mut paths: Vec<String> = paths.into_iter().flatten().collect();
        paths.dedup();
        let reached = (!paths.is_empty()).then(|| format!("it is in {}", paths.join(", and in ")));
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
