//! Semantic tokens: all the colours of a file, for editors that have no grammar for Stone.

use std::ops::Range;

use gen_lsp_types::{SemanticToken, SemanticTokens};
use serde_json::{Value, json};

use super::analysis::Document;
use super::describe;
use super::statements::{self, Role};
use crate::ir::{Api, BUILTIN_TYPES, Entity};
use crate::parser::tokens::{Kind, Statement, Tokens};

/// In the order of `legend`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Colour {
    Keyword,
    Comment,
    String,
    Number,
    Namespace,
    Type,
    Struct,
    Enum,
    EnumMember,
    Property,
    Function,
    Decorator,
    Variable,
}

const DECLARATION: u32 = 1;
const DEPRECATED: u32 = 2;

pub fn legend() -> Value {
    let types = "keyword comment string number namespace type struct enum enumMember property function decorator variable";
    json!({"tokenTypes": types.split(' ').collect::<Vec<_>>(), "tokenModifiers": ["declaration", "deprecated"]})
}

pub fn tokens(document: Document<'_>) -> SemanticTokens {
    let api = document.analysis.api();
    let mut names = document.mentions().iter().peekable();
    let (mut painter, mut painted) = (
        Painter {
            document,
            data: Vec::new(),
            line: 0,
            column: 0,
        },
        0,
    );
    let end = document.text.len();
    // A name wins over what it stands in, such as a doc.
    for (range, colour) in by_syntax(document.text)
        .into_iter()
        .chain([(end..end, Colour::Comment)])
    {
        while let Some(name) = names.next_if(|name| (name.span.start as usize) < range.end) {
            let span = name.span.range();
            if span.start >= painted {
                painter.paint(painted.max(range.start)..span.start, colour, 0);
                let modifiers = DECLARATION * u32::from(name.is_definition)
                    + DEPRECATED * u32::from(describe::is_deprecated(api, name.entity));
                painted = span.end;
                painter.paint(span, of_entity(api, name.entity), modifiers);
            }
        }
        painter.paint(painted.max(range.start)..range.end, colour, 0);
        painted = painted.max(range.end);
    }
    SemanticTokens {
        result_id: None,
        data: painter.data,
    }
}

fn of_entity(api: &Api, entity: Entity) -> Colour {
    match entity {
        Entity::Namespace(_) => Colour::Namespace,
        Entity::Type(id) if api[id].is_struct() => Colour::Struct,
        Entity::Type(_) => Colour::Enum,
        Entity::Alias(_) => Colour::Type,
        Entity::Route(_) => Colour::Function,
        Entity::AnnotationType(_) | Entity::Annotation(_) => Colour::Decorator,
        Entity::Field(id) if api[id].owner.is_none_or(|owner| api[owner].is_struct()) => {
            Colour::Property
        }
        Entity::Field(_) | Entity::Subtype(_) => Colour::EnumMember,
        Entity::Example(_) => Colour::Variable,
    }
}

/// In order.
fn by_syntax(text: &str) -> Vec<(Range<usize>, Colour)> {
    let comments = Tokens::lenient(text).filter(|token| token.kind == Kind::Comment);
    let mut found: Vec<_> = comments
        .map(|token| (token.range(), Colour::Comment))
        .collect();
    let all = statements::statements(text);
    for (statement, node) in all.iter().zip(statements::nodes(&all)) {
        for (at, token) in statement.tokens.iter().enumerate() {
            let colour = match token.kind {
                Kind::String | Kind::UnclosedString => Colour::String,
                Kind::Number => Colour::Number,
                Kind::Word if is_keyword(statement, node.role, at) => Colour::Keyword,
                Kind::Word if at > 0 && BUILTIN_TYPES.contains(&token.text) => Colour::Type,
                Kind::Operator if token.text == "@" => Colour::Decorator,
                _ => continue,
            };
            found.push((token.range(), colour));
        }
    }
    found.sort_by_key(|(range, _)| range.start);
    found
}

fn is_keyword(statement: &Statement<'_>, role: Role, at: usize) -> bool {
    match (role, statement.word(at)) {
        (_, "true" | "false" | "null") => true,
        (
            Role::Field | Role::Tag | Role::Parameter | Role::Subtype | Role::Entry | Role::Other,
            _,
        ) => false,
        (Role::Struct | Role::Union, "struct" | "union" | "union_closed" | "extends") => true,
        (Role::Route, "deprecated" | "by") => true,
        _ => at == 0,
    }
}

struct Painter<'a> {
    document: Document<'a>,
    data: Vec<SemanticToken>,
    /// Where the last token starts.
    line: u32,
    column: u32,
}

impl Painter<'_> {
    /// One token for each line, since few editors take longer ones.
    fn paint(&mut self, range: Range<usize>, colour: Colour, modifiers: u32) {
        let mut from = range.start;
        for part in self
            .document
            .text
            .get(range)
            .unwrap_or_default()
            .split('\n')
        {
            let gen_lsp_types::Range { start, end } = self.document.range(from..from + part.len());
            from += part.len() + 1;
            if end.character > start.character {
                self.data.push(SemanticToken {
                    delta_line: start.line - self.line,
                    delta_start: start.character
                        - if start.line == self.line {
                            self.column
                        } else {
                            0
                        },
                    length: end.character - start.character,
                    token_type: colour as u32,
                    token_modifiers_bitset: modifiers,
                });
                (self.line, self.column) = (start.line, start.character);
            }
        }
    }
}
