//! Quick fixes for choices and expansions. They edit text beyond the diagnostic's span, which the
//! compiler does not know enough of the layout to suggest.

use std::rc::Rc;

use gen_lsp_types::TextEdit;
use heck::ToUpperCamelCase;

use super::analysis::{Analysis, Document};
use super::describe;
use super::statements::statements;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{CATCH_ALL, Entity};
use crate::parser::tokens::{Kind, Statement, Token, Tokens};
use crate::support::text::clip;

/// The title and the edits of a fix for `found`, if there is one.
pub(super) fn for_diagnostic(
    document: Document<'_>,
    found: &Diagnostic,
) -> Option<(String, Vec<TextEdit>)> {
    let written = document.text.get(found.span.range())?;
    match found.code {
        Code::UnreadableMember => {
            let (edit, _) = without_member(document, found)?;
            Some((format!("Remove the member `{}`", clip(written)), vec![edit]))
        }
        Code::BadMemberType if written == CATCH_ALL => {
            let (edit, last) = without_member(document, found)?;
            let end = last.range().end;
            let added = (last.text != CATCH_ALL).then(|| document.edit(end..end, " | other"));
            Some((
                "Move `other` to the end".to_owned(),
                [edit].into_iter().chain(added).collect(),
            ))
        }
        Code::UnnamedType => add_alias(document, found),
        _ => None,
    }
}

/// The edit that removes a choice's member with one `|` beside it, and the choice's last token.
fn without_member<'a>(document: Document<'a>, found: &Diagnostic) -> Option<(TextEdit, Token<'a>)> {
    let member = found.span.range();
    let is_around =
        |it: &Statement<'_>| it.word(0) == "alias" && it.range().contains(&member.start);
    let tokens = statements(document.text)
        .into_iter()
        .find(is_around)?
        .tokens;
    let first = tokens.iter().position(|it| it.start == member.start)?;
    let next = tokens.partition_point(|it| it.start < member.end);
    let range = match (&tokens[..first], &tokens[next..]) {
        ([.., before, Token { text: "|", .. }], _) => before.range().end..member.end,
        (_, [Token { text: "|", .. }, after, ..]) => member.start..after.start,
        _ => return None,
    };
    // A member that is itself a choice may be unreadable only in part.
    let is_choice = document.mentions().iter().any(|it| {
        let api = document.analysis.api();
        let behind = match it.entity {
            Entity::Type(id) => Some(id),
            Entity::Alias(id) => api.type_behind(&api[id].target),
            _ => None,
        };
        it.span.end == found.span.end && behind.is_some_and(|id| api[id].is_choice())
    });
    (!is_choice).then_some((document.edit(range, ""), *tokens.last()?))
}

/// Declares an alias of the use that needs a name, at the end of the file.
fn add_alias(document: Document<'_>, found: &Diagnostic) -> Option<(String, Vec<TextEdit>)> {
    let before = document.analysis;
    let written = describe::written(before, found.span)?;
    let written = written.trim_end_matches('?');
    // `Page(List(Pet))` gives `PetListPage`. Names in lower case are namespaces and keywords.
    let is_type = |it: &Token<'_>| it.kind == Kind::Word && it.text.starts_with(char::is_uppercase);
    let words: Vec<&str> = Tokens::lenient(written)
        .filter(is_type)
        .map(|it| it.text)
        .collect();
    let name = words
        .iter()
        .rev()
        .map(|it| it.to_upper_camel_case())
        .collect::<String>();
    let errors = |of: &Analysis| {
        of.compilation
            .diagnostics
            .iter()
            .filter(|it| it.is_error())
            .count()
    };
    let end = document.text.len() - 1;
    [name.clone(), format!("{name}2")]
        .into_iter()
        .find_map(|name| {
            // The use may be of a parameter, or be the cause of another expansion that needs the name.
            let line = format!("\n\nalias {name} = {written}");
            let files =
                before
                    .files
                    .iter()
                    .map(|file| match std::ptr::eq(&**file, document.file) {
                        true => Rc::new(file.with_text([document.text, &line].concat(), 0)),
                        false => file.clone(),
                    });
            let after = Analysis::new(files.collect(), before.levels.clone(), before.encoding);
            let title = format!("Add `alias {}`", clip(&name));
            (errors(&after) < errors(before)).then(|| (title, vec![document.edit(end..end, &line)]))
        })
}
