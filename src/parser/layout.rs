//! Explains parse errors at the start of a line: wrong indentation, wrong order, or a missing
//! block.

use super::LEVEL;
use super::diagnose::{Diagnosis, ParseFailure};
use super::outline::{Line, Outline};
use super::tokens::{DECLARATION_KEYWORDS, first_word, line_end};
use crate::diagnostics::{Code, Diagnostic, Suggester, Suggestion};
use crate::support::text::{clip, count, one_of};

/// What a line seems to be, judged by its first words and the block that it is in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Struct,
    Union,
    /// An enum, or a patch of one.
    Enum,
    Patch,
    AnnotationType,
    Route,
    /// A namespace or an alias, whose block may contain only annotations and a doc.
    NotesOnly,
    /// An import or an annotation's definition, which has no block.
    NoBlock,
    Subtypes,
    Subtype,
    Field,
    /// A member of an enum.
    Member,
    Spread,
    Example,
    Attrs,
    Entry,
    Doc,
    Annotation,
}

/// Explains a failure at the start of a line. Returns `None` if the line is in the right place and
/// only its first token is wrong.
pub(super) fn explain(failure: &ParseFailure<'_>) -> Option<Diagnosis> {
    let (line, open) = (failure.line(), open_blocks(failure));
    let content = line.text(failure.text);
    if !content.is_empty()
        && !content.starts_with(|c: char| c.is_ascii_alphabetic() || "_\"@".contains(c))
        && !content.starts_with("...")
    {
        return None;
    }
    let Some(&(previous, previous_role)) = open.last() else {
        return Some(if line.indent > 0 {
            indentation(failure, 0)
        } else {
            not_a_declaration(failure)
        });
    };
    let is_at_end = content.is_empty();
    let wants_block = needs_block(previous.text(failure.text), previous_role);
    if line.indent % LEVEL != 0 || line.indent > previous.indent + LEVEL {
        let is_deeper =
            wants_block || (line.indent > previous.indent && content.starts_with(['"', '@']));
        let nearest = (line.indent.div_ceil(LEVEL) * LEVEL).min(previous.indent);
        return Some(indentation(
            failure,
            if is_deeper {
                previous.indent + LEVEL
            } else {
                nearest
            },
        ));
    }
    let starts_declaration = line.indent == 0 && !is_at_end && resembles_declaration(content);
    if starts_declaration {
        return Some(Diagnosis::NextDeclaration(line.start));
    }
    if wants_block && line.indent <= previous.indent {
        let is_unindented_body = line.indent == 0 && previous.indent == 0 && !is_at_end;
        return Some(if is_unindented_body {
            indentation(failure, LEVEL)
        } else {
            missing_body(failure, previous, previous_role)
        });
    }
    if let [.., (example, Role::Example), (_, Role::Doc)] = open[..]
        && line.indent <= example.indent
    {
        return Some(missing_body(failure, example, Role::Example));
    }
    match open.iter().rfind(|(outer, _)| outer.indent < line.indent) {
        _ if ["true", "false", "null"].contains(&first_word(content)) => None,
        Some(&(parent, role)) => Some(misplaced(failure, parent, role)),
        None if matches!(open[0].1, Role::NoBlock) || content.starts_with('@') => {
            Some(Diagnosis::NextDeclaration(line.start))
        }
        None => Some(indentation(failure, LEVEL)),
    }
}

/// The line before the failure and the headers of the blocks around it, outermost first.
pub(super) fn open_blocks(failure: &ParseFailure<'_>) -> Vec<(Line, Role)> {
    let mut open: Vec<(Line, Role)> = Vec::new();
    for (index, line) in failure.before.lines.iter().enumerate() {
        // The `namespace` line may be indented.
        let line = if index == 0 {
            Line {
                start: line.range().start,
                indent: 0,
                ..*line
            }
        } else {
            *line
        };
        while open
            .pop_if(|(outer, _)| outer.indent >= line.indent)
            .is_some()
        {}
        open.push((
            line,
            role(line.text(failure.text), open.last().map(|(_, role)| *role)),
        ));
    }
    open
}

fn role(content: &str, parent: Option<Role>) -> Role {
    let words: Vec<&str> = content
        .split('#')
        .next()
        .unwrap_or_default()
        .split_whitespace()
        .take(3)
        .collect();
    match (parent, first_word(content), words.len()) {
        (Some(_), ..) if content.starts_with('"') => Role::Doc,
        (Some(_), ..) if content.starts_with('@') => Role::Annotation,
        (Some(Role::Struct | Role::Patch), ..) if content.starts_with("...") => Role::Spread,
        (None | Some(Role::Field), "struct", _) => Role::Struct,
        (None | Some(Role::Field), "union" | "union_closed", _) => Role::Union,
        (None | Some(Role::Field), "enum" | "enum_closed", _) => Role::Enum,
        (None, "patch", _) if matches!(words.get(1), Some(&"enum" | &"enum_closed")) => Role::Enum,
        (None, "patch", _) => Role::Patch,
        (None, "annotation_type", _) => Role::AnnotationType,
        (None, "route", _) => Role::Route,
        (None, "namespace" | "alias", _) => Role::NotesOnly,
        (None, ..) => Role::NoBlock,
        (Some(Role::Struct | Role::Patch), "union" | "union_closed", 1) => Role::Subtypes,
        (Some(Role::Struct | Role::Union | Role::Patch), "example", 2) => Role::Example,
        (Some(Role::Route), "attrs", 1) => Role::Attrs,
        (Some(Role::Enum), ..) => Role::Member,
        (Some(Role::Subtypes), ..) => Role::Subtype,
        (Some(Role::Example | Role::Attrs | Role::Entry), ..) => Role::Entry,
        _ => Role::Field,
    }
}

fn needs_block(content: &str, role: Role) -> bool {
    matches!(
        role,
        Role::Struct
            | Role::Union
            | Role::Enum
            | Role::Patch
            | Role::AnnotationType
            | Role::Subtypes
            | Role::Attrs
    ) || (role == Role::Entry && content.ends_with('='))
}

/// True if an unindented line looks like a declaration, perhaps with a wrong keyword, rather than a
/// field that has lost its indentation.
fn resembles_declaration(content: &str) -> bool {
    let word = first_word(content);
    !keywords_like(word).is_empty()
        || DECLARATION_KEYWORDS.contains(&word)
        || ["error", "doc"].contains(&word)
}

/// The keywords that `word` may be a misspelling of, or another language's word for.
fn keywords_like(word: &str) -> Vec<&'static str> {
    let keyword = match word {
        "message" | "class" | "record" | "interface" => "struct",
        "oneof" => "union",
        "rpc" | "endpoint" => "route",
        "type" | "typedef" => "alias",
        "package" | "module" => "namespace",
        "include" | "use" => "import",
        _ if word.len() > 4 || word == "rout" => {
            return Suggester::default().nearest(word, DECLARATION_KEYWORDS);
        }
        _ => return Vec::new(),
    };
    vec![keyword]
}

fn not_a_declaration(failure: &ParseFailure<'_>) -> Diagnosis {
    let token = &failure.text[failure.token()];
    let (found, help) = match token.chars().next() {
        Some('"') => (
            "a string".to_owned(),
            "a doc goes under what it describes, indented by 4 spaces".to_owned(),
        ),
        Some('@') => (
            "`@`".to_owned(),
            "an annotation goes under what it describes, indented by 4 spaces".to_owned(),
        ),
        _ => (
            format!("`{}`", clip(token)),
            format!("a declaration starts with {}", one_of(DECLARATION_KEYWORDS)),
        ),
    };
    let message = format!("expected a declaration, found {found}");
    let span = failure.span(failure.token());
    let near = Suggestion::replacing(span, &keywords_like(token));
    failure.bad_lines(
        Diagnostic::new(Code::UnexpectedToken, span, message)
            .help(help)
            .suggest(near),
        0..failure.text.len(),
    )
}

fn indentation(failure: &ParseFailure<'_>, expected: usize) -> Diagnosis {
    let line = failure.line();
    let margin = line.start..failure.at;
    let message = if failure.original[margin.clone()].contains('\t') {
        "this line is indented with a tab".to_owned()
    } else {
        format!(
            "this line is indented by {}, not {expected}",
            count(line.indent, "space")
        )
    };
    let help = match expected {
        0 => "a declaration must not be indented".to_owned(),
        _ => format!("indent it by {expected} spaces; each level is 4 spaces"),
    };
    let span = failure.span(if margin.is_empty() {
        failure.token()
    } else {
        margin
    });
    failure.bad_lines(
        Diagnostic::new(Code::BadIndentation, span, message).help(help),
        failure.with_block(line),
    )
}

fn missing_body(failure: &ParseFailure<'_>, header: Line, role: Role) -> Diagnosis {
    let lines = header.start..failure.line().start;
    let last_kept = failure
        .before
        .lines
        .last()
        .map_or(header.end, |line| line.end);
    if !Outline::of(&failure.original[last_kept..lines.end])
        .lines
        .is_empty()
    {
        return Diagnosis::Lines {
            diagnostic: None,
            lines,
        };
    }
    let written = clip(header.text(failure.text).lines().next().unwrap_or_default());
    let depth = header.indent + LEVEL;
    let (message, help) = match role {
        Role::Example => (
            "an example with a doc must set a field".to_owned(),
            "set a field, or remove the doc".to_owned(),
        ),
        Role::Entry => (
            format!("`{written}` has no value"),
            "write the value after the `=`".to_owned(),
        ),
        _ => {
            let content = match role {
                Role::Attrs => "`name = value`, or remove `attrs`",
                Role::Subtypes => "a tag and a child struct, as in `cat Cat`",
                Role::Union => "a tag or a doc",
                Role::Enum => "a member's name",
                Role::Patch => "a field, a tag or an example",
                _ => "a field or a doc",
            };
            (
                format!("`{written}` has nothing under it"),
                format!("add a line indented by {depth} spaces: {content}"),
            )
        }
    };
    failure.bad_lines(
        Diagnostic::new(Code::MissingBody, failure.span(header.range()), message).help(help),
        lines,
    )
}

fn misplaced(failure: &ParseFailure<'_>, parent: Line, parent_role: Role) -> Diagnosis {
    let line = failure.line();
    let content = line.text(failure.text);
    let what = match role(content, Some(parent_role)) {
        Role::Doc => "a doc",
        Role::Annotation => "an annotation",
        Role::Subtypes => "a list of subtypes",
        Role::Example => "an example",
        Role::Spread => "a spread",
        Role::Field if matches!(parent_role, Role::Member | Role::Spread) => {
            return indentation(failure, parent.indent);
        }
        Role::Field if matches!(parent_role, Role::Struct | Role::Union | Role::Patch) => {
            "a field or tag"
        }
        Role::Field if matches!(parent_role, Role::Field | Role::Doc | Role::Annotation) => {
            return indentation(
                failure,
                if parent_role == Role::Field {
                    parent.indent
                } else {
                    parent.indent.max(LEVEL)
                },
            );
        }
        Role::Entry if parent_role == Role::Entry => return indentation(failure, parent.indent),
        _ => "this line",
    };
    let order = match parent_role {
        Role::Struct => {
            "a struct contains, in this order: annotations, one doc, subtypes, fields, examples"
        }
        Role::Union => "a union contains, in this order: annotations, one doc, tags, examples",
        Role::Enum if first_word(parent.text(failure.text)) == "patch" => {
            "a patch of an enum contains members; a doc belongs to the definition"
        }
        Role::Enum => "an enum contains, in this order: annotations, one doc, members",
        Role::Patch => {
            "a patch contains fields or tags, then examples; a doc belongs to the definition"
        }
        Role::AnnotationType => {
            "an annotation type contains, in this order: annotations, one doc, parameters"
        }
        Role::Route => "a route contains, in this order: annotations, one doc, an `attrs` block",
        Role::Field => "a field contains, in this order: annotations, one doc, a nested definition",
        Role::NotesOnly | Role::Member => "only annotations and then one doc go here",
        Role::Example => "an example contains one doc, then `name = value` lines",
        Role::Spread => "a spread has no block; its fields keep their own docs and annotations",
        Role::Attrs => "`attrs` contains `name = value` lines",
        Role::Subtypes | Role::Subtype => {
            "a subtype's entry is just `tag Type`; put its doc on that struct"
        }
        Role::NoBlock | Role::Entry | Role::Doc | Role::Annotation => {
            "nothing can be indented under that line"
        }
    };
    let header = parent.range().start..line_end(failure.text, parent.range().start).min(parent.end);
    let diagnostic = Diagnostic::new(
        Code::MisplacedLine,
        failure.span(failure.token()),
        format!("{what} is not allowed here"),
    )
    .related(failure.span(header), "in this block")
    .help(order)
    .suggest(
        failure
            .suggest_keyword("attrs")
            .filter(|_| parent_role == Role::Route),
    );
    failure.bad_lines(diagnostic, failure.with_block(line))
}
