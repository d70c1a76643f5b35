//! The texts of `stonec explain`: a page for each diagnostic code and each built-in annotation.

use std::fmt::Write;

use crate::compile::compile;
use crate::diagnostics::{Code, Severity, did_you_mean};
use crate::ir::{AnnotationType, Api, Field, Namespace, Notes};
use crate::support::text::{clip, list};

/// The manual's page is the only copy of the diagnostics' explanations.
const DIAGNOSTICS: &str = include_str!("../docs/diagnostics.md");

/// One topic: its name, the group that it is listed under, and its text in Markdown.
struct Page {
    name: String,
    group: String,
    text: String,
}

/// The page for a diagnostic code or a built-in annotation or type, or the list of a built-in
/// namespace's topics. For an unknown topic, the error suggests a similar one.
pub(crate) fn explain(topic: &str) -> Result<String, String> {
    let pages = pages();
    let wanted = topic.trim_start_matches('@');
    if let Some(page) = pages.iter().find(|page| page.name == wanted) {
        return Ok(format!("{}\n\n{}\n", page.name, page.text));
    }
    let in_namespace: Vec<&Page> = pages
        .iter()
        .filter(|page| {
            page.name
                .split_once('.')
                .is_some_and(|(namespace, _)| namespace == wanted)
        })
        .collect();
    if !in_namespace.is_empty() {
        return Ok(listing(&in_namespace));
    }
    let unqualified = pages
        .iter()
        .find(|page| page.name.rsplit('.').next() == Some(wanted));
    let near = unqualified.map(|page| format!("did you mean `{}`?", page.name));
    let near = near.or_else(|| did_you_mean(wanted, pages.iter().map(|page| page.name.as_str())));
    Err(format!(
        "there is no diagnostic code or annotation `{}`; {}",
        clip(topic),
        near.as_deref().unwrap_or("`stonec explain` lists them all")
    ))
}

/// The list of all topics by group, each with its first sentence.
pub(crate) fn index() -> String {
    format!(
        "{}\nRun `stonec explain NAME` for any of these.\n",
        listing(&pages().iter().collect::<Vec<_>>())
    )
}

/// The name of every topic.
pub(crate) fn topics() -> impl Iterator<Item = String> {
    pages().into_iter().map(|page| page.name)
}

fn listing(pages: &[&Page]) -> String {
    let groups = pages.chunk_by(|a, b| a.group == b.group).map(|group| {
        let mut text = format!("{}\n", group[0].group);
        for page in group {
            let paragraph = page
                .text
                .split("\n\n")
                .next()
                .unwrap_or_default()
                .replace('\n', " ");
            let _ = writeln!(
                text,
                "  {:<24} {}",
                page.name,
                paragraph
                    .split_inclusive(". ")
                    .next()
                    .unwrap_or_default()
                    .trim_end()
            );
        }
        text
    });
    groups.collect::<Vec<_>>().join("\n")
}

fn pages() -> Vec<Page> {
    let code_page = |code: &Code| {
        let after = DIAGNOSTICS
            .split_once(&format!("\n### {}\n", code.name()))
            .map_or("", |(_, after)| after);
        let end = ["\n### ", "\n## "]
            .iter()
            .filter_map(|heading| after.find(heading))
            .min()
            .unwrap_or(after.len());
        let group = if code.severity() == Severity::Error {
            "Errors"
        } else {
            "Warnings"
        };
        Page {
            name: code.name().to_owned(),
            group: group.to_owned(),
            text: after[..end].trim().to_owned(),
        }
    };
    let mut pages: Vec<Page> = Code::ALL.iter().map(code_page).collect();
    if let Some(api) = compile([]).api() {
        pages.extend(
            api.namespaces
                .values()
                .flat_map(|namespace| builtin_pages(api, namespace)),
        );
    }
    pages
}

fn builtin_pages(api: &Api, namespace: &Namespace) -> Vec<Page> {
    let group = match namespace.name.as_str() {
        crate::ir::builtin::PRELUDE => "Annotations that need no import".to_owned(),
        name => format!("With `import {name}`"),
    };
    let page = |name: String, text: String| Page {
        name,
        group: group.clone(),
        text,
    };
    let types = namespace.aliases.iter().map(|id| &api[*id]);
    let types = types.map(|alias| {
        page(
            format!("{}.{}", namespace.name, alias.name),
            format!(
                "{}\n\nThis is a type, not an annotation.",
                paragraphs(&alias.notes)
            ),
        )
    });
    let mut kinds = namespace.annotation_types.clone();
    kinds.sort();
    types
        .chain(kinds.into_iter().map(|id| {
            page(
                api.annotation_name(id),
                annotation_text(api, &api.annotation_name(id), &api[id]),
            )
        }))
        .collect()
}

fn paragraphs(notes: &Notes) -> String {
    notes.doc_text().unwrap_or_default().replace('\n', "\n\n")
}

fn annotation_text(api: &Api, name: &str, kind: &AnnotationType) -> String {
    let params = || kind.params.iter().map(|id| &api[*id]);
    let signature = |param: &Field| {
        let default = param
            .default
            .as_ref()
            .map(|default| format!(" = {}", api.plain_json(default).to_json()))
            .unwrap_or_default();
        format!("{} {}{default}", param.name, api.describe(&param.ty))
    };
    let arguments = if kind.params.is_empty() {
        String::new()
    } else {
        format!(
            "({})",
            params().map(signature).collect::<Vec<_>>().join(", ")
        )
    };
    let mut text = format!("{}\n\n    @{name}{arguments}\n\n", paragraphs(&kind.notes));
    for (param, doc) in params().filter_map(|param| Some((param, param.notes.doc_text()?))) {
        let _ = writeln!(text, "- `{}`: {doc}", param.name);
    }
    if let Some(targets) = kind.notes.targets() {
        let targets: Vec<&str> = targets.iter().map(String::as_str).collect();
        let repeats = if kind.notes.is_once() {
            ""
        } else {
            " It may be repeated."
        };
        let _ = write!(
            text,
            "{}Applies to: {}.{repeats}",
            if text.ends_with("\n\n") { "" } else { "\n" },
            list(&targets, "or")
        );
    }
    text
}
