//! Collects what is wrong with a server, and reports each fault once.

use indexmap::{IndexMap, IndexSet};

use crate::diagnostics::{Code, Diagnostic, printable};
use crate::ir::{Api, RouteId};
use crate::source::Span;
use crate::support::text::count;

/// More findings of one kind than this are taken for one fault, and are reported as one.
const ALIKE: usize = 5;
/// The most other places that a finding points at.
const PLACES: usize = 10;

/// What is wrong with one response.
pub(super) struct Fault {
    pub code: Code,
    /// What tells it from other kinds of fault that have the code.
    pub kind: String,
    /// What tells it from other faults of its kind at its span.
    pub detail: String,
    /// Words that follow the route's name.
    pub words: String,
    pub span: Span,
    /// True if `span` is that of the request's value, although any request might have fared the same.
    pub may_be_the_routes: bool,
    pub advice: Option<String>,
}

impl Fault {
    pub(super) fn new(code: Code, kind: &str, words: String, span: Span) -> Self {
        Self {
            code,
            kind: kind.to_owned(),
            detail: String::new(),
            words,
            span,
            may_be_the_routes: false,
            advice: None,
        }
    }
}

/// The words of a rule's message before any name or value, such as "must be at most".
pub(super) fn rule_words(message: &str) -> String {
    let is_word = |c: &char| c.is_ascii_lowercase() || *c == ' ';
    message.chars().take_while(is_word).collect()
}

/// The first occurrence of a fault, and the routes that have it.
struct Finding {
    fault: Fault,
    command: String,
    routes: IndexSet<RouteId>,
}

/// The findings of a run, by their kind and then by their place.
#[derive(Default)]
pub(super) struct Findings {
    faults: IndexMap<(Code, String), IndexMap<(Span, String), Finding>>,
    /// The routes that were not tested in full, by the reason and the advice.
    gaps: IndexMap<(Code, String, String), Vec<RouteId>>,
}

impl Findings {
    /// Adds a fault of a route. `command` is called only if the fault is new.
    pub(super) fn add(&mut self, route: RouteId, fault: Fault, command: impl FnOnce() -> String) {
        let alike = self
            .faults
            .entry((fault.code, fault.kind.clone()))
            .or_default();
        let is_shown = alike.len() < ALIKE;
        let finding = alike
            .entry((fault.span, fault.detail.clone()))
            .or_insert_with(|| Finding {
                fault,
                command: if is_shown { command() } else { String::new() },
                routes: IndexSet::new(),
            });
        finding.routes.insert(route);
    }

    /// Notes a route that was not tested in full. `reason` follows "because".
    pub(super) fn add_gap(&mut self, route: RouteId, code: Code, reason: &str, advice: &str) {
        let key = (code, reason.to_owned(), advice.to_owned());
        self.gaps.entry(key).or_default().push(route);
    }

    /// One diagnostic for each fault, and then one for each reason for a gap.
    pub(super) fn diagnostics(&self, api: &Api) -> Vec<Diagnostic> {
        let mut all = Vec::new();
        for alike in self.faults.values() {
            if alike.len() <= ALIKE {
                all.extend(alike.values().map(|it| it.diagnostic(api)));
                continue;
            }
            let mut folded = alike[0].diagnostic(api);
            folded.message += &format!(
                "; the same happens in {}",
                count(alike.len() - 1, "other place")
            );
            let others = alike.values().skip(1).take(PLACES);
            folded
                .related
                .extend(others.map(|it| (it.fault.span, it.message(api))));
            all.push(folded);
        }
        for ((code, reason, advice), routes) in &self.gaps {
            let mut subject = format!("`{}`", api.qualified_route(routes[0]));
            subject += &match routes.len() - 1 {
                0 => " was".to_owned(),
                others => format!(" and {} were", count(others, "other route")),
            };
            let how = if *code == Code::UntestedRoute {
                "not tested"
            } else {
                "tested only in part"
            };
            let mut gap = Diagnostic::new(
                *code,
                api[routes[0]].span,
                printable(&format!("{subject} {how}, because {reason}")),
            );
            let others = routes.iter().skip(1).take(PLACES);
            gap.related
                .extend(others.map(|it| (api[*it].span, "this one too".to_owned())));
            all.push(gap.help(advice));
        }
        all
    }
}

impl Finding {
    fn message(&self, api: &Api) -> String {
        let others = match self.routes.len() - 1 {
            0 => String::new(),
            others => format!(" (and {})", count(others, "other route")),
        };
        printable(&format!(
            "`{}`{others} {}",
            api.qualified_route(self.routes[0]),
            self.fault.words
        ))
    }

    fn diagnostic(&self, api: &Api) -> Diagnostic {
        let (fault, route) = (&self.fault, api[self.routes[0]].span);
        let advice = fault
            .advice
            .as_ref()
            .map(|it| format!("{it}; "))
            .unwrap_or_default();
        let diagnostic = Diagnostic::new(fault.code, fault.span, self.message(api))
            .help(format!("{advice}to repeat it, run: {}", self.command));
        match fault.span == route {
            true => diagnostic,
            false => diagnostic.related(route, "the route"),
        }
    }
}
