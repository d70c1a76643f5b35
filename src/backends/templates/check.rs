//! Checks user-supplied templates before they are instrumented.
//!
//! It reports errors against the original text, and rejects input on which Tera would take too long
//! or overflow its stack.

use rustc_hash::{FxHashMap, FxHashSet};
use tera::{ErrorKind, Tera};

use super::engine::Source;
use super::folder::TemplateErrors;
use super::locate::Locator;
use super::scan::{self, Tag};
use crate::diagnostics::Code;
use crate::support::limits::{TEMPLATE_FILE_BYTES, TEMPLATE_TAGS};

/// The most unknown names to let Tera report. It copies the whole template for each one.
const MAX_UNKNOWN: usize = 100;

/// Runs each stage of checks in turn, and stops at the first stage that finds errors.
pub(super) fn check(tera: &Tera, sources: &[Source]) -> Result<(), TemplateErrors> {
    let mut locator = Locator::new(sources, &[]);
    let tags: Vec<Vec<Tag<'_>>> = sources
        .iter()
        .map(|source| scan::tags(source.text()))
        .collect();
    let stages: [&dyn Fn(&mut Locator<'_>); 4] = [
        &|locator| sizes(sources, &tags, locator),
        &|locator| syntax(sources, locator),
        &|locator| too_many_unknown_names(tera, &tags, locator),
        &|locator| {
            let texts = sources.iter().map(|source| (&source.name, source.text()));
            tera.clone()
                .add_raw_templates(texts)
                .unwrap_or_else(|error| locator.add_error(&error, (0, 0..0)));
        },
    ];
    for stage in stages {
        stage(&mut locator);
        if !locator.errors.diagnostics.is_empty() {
            return Err(locator.errors);
        }
    }
    Ok(())
}

fn sizes(sources: &[Source], tags: &[Vec<Tag<'_>>], locator: &mut Locator<'_>) {
    for (index, _) in sources
        .iter()
        .enumerate()
        .filter(|(_, source)| source.text().len() > TEMPLATE_FILE_BYTES)
    {
        let message = format!(
            "the template is larger than {} KiB",
            TEMPLATE_FILE_BYTES >> 10
        );
        locator.add(
            Code::LimitExceeded,
            (index, 0..0),
            message,
            Some("split it into several files".to_owned()),
        );
    }
    for (keyword, most) in TEMPLATE_TAGS {
        let own = tags
            .iter()
            .enumerate()
            .filter(|(index, _)| !sources[*index].is_trusted);
        let all = own.flat_map(|(index, tags)| tags.iter().map(move |tag| (index, tag)));
        if let Some((index, tag)) = all.filter(|(_, tag)| tag.keyword() == keyword).nth(most) {
            let message = format!("the templates have more than {most} `{keyword}` tags");
            let help = "use a component, or look the value up in a map".to_owned();
            locator.add(
                Code::LimitExceeded,
                (index, tag.range.clone()),
                message,
                Some(help),
            );
        }
    }
}

/// Parses the templates one at a time, because Tera stops at the first file with a syntax error.
fn syntax(sources: &[Source], locator: &mut Locator<'_>) {
    // Adding a broken template after the real one stops Tera before it resolves any names.
    const STOP: (&str, &str) = ("", "{{");
    let mut tera = Tera::new();
    for (index, source) in sources
        .iter()
        .enumerate()
        .filter(|(_, source)| !source.is_trusted)
    {
        if let Err(error) = tera.add_raw_templates([(source.name.as_str(), source.text()), STOP])
            && matches!(error.kind(), ErrorKind::SyntaxError(report) if report.filename() != STOP.0)
        {
            locator.add_error(&error, (index, 0..0));
        }
    }
}

/// Reports unknown names directly if there are more than `MAX_UNKNOWN` of them.
fn too_many_unknown_names(tera: &Tera, tags: &[Vec<Tag<'_>>], locator: &mut Locator<'_>) {
    let definitions = tags
        .iter()
        .flatten()
        .filter(|tag| tag.keyword() == "component");
    let components: FxHashSet<String> = definitions.map(|tag| tag.dotted_name(1)).collect();
    let (mut verdicts, mut unknown) = (FxHashMap::default(), Vec::new());
    for (source, tag) in tags
        .iter()
        .enumerate()
        .flat_map(|(source, tags)| tags.iter().map(move |tag| (source, tag)))
    {
        for (index, token) in tag.tokens.iter().enumerate() {
            let Some((noun, probe)) = use_of_name(tag, index) else {
                continue;
            };
            let has = |probe: &String| match noun {
                "component" => components.contains(probe),
                _ => tera.clone().add_raw_template("probe", probe).is_ok(),
            };
            if !*verdicts.entry(probe).or_insert_with_key(has) {
                unknown.push((
                    format!("Unknown {noun} `{}`", token.text),
                    (source, token.start..token.end()),
                ));
            }
            if unknown.len() > MAX_UNKNOWN {
                return unknown
                    .into_iter()
                    .for_each(|(message, place)| locator.add_message(&message, place));
            }
        }
    }
}

/// If the token names a filter, test, function or component, returns that kind and a probe. The
/// probe is a component's full name, or else a template that loads only if Tera knows the name.
fn use_of_name(tag: &Tag<'_>, index: usize) -> Option<(&'static str, String)> {
    let name = tag.tokens.get(index).filter(|token| token.is_word())?.text;
    let before = |distance: usize| index.checked_sub(distance).map(|index| tag.tokens[index]);
    match (
        before(2).map_or("", |token| token.text),
        before(1).map_or("", |token| token.text),
    ) {
        _ if tag.is_filter_name(index) => Some(("filter", format!("{{{{ a | {name} }}}}"))),
        (_, "is") | ("is", "not") => Some(("test", format!("{{{{ a is {name} }}}}"))),
        (_, "<") if !before(2).is_some_and(|token| token.ends_operand()) => {
            Some(("component", tag.dotted_name(index)))
        }
        _ if tag.text(index + 1) == "(" && tag.keyword() != "component" => {
            Some(("function", format!("{{{{ {name}() }}}}")))
        }
        _ => None,
    }
}
