//! Semantic tokens, for syntax highlighting. They cover keywords and literals as well as names, for
//! editors that have no grammar for Stone.

use std::ops::Range;

use gen_lsp_types::{SemanticToken, SemanticTokens};
use serde_json::{Value, json};

use super::analysis::Document;
use super::describe;
use super::statements::{self, Role};
use crate::ir::{Api, BUILTIN_TYPES, Entity};
use crate::parser::tokens::{Kind, Statement, Tokens};

/// A semantic token type. The variants must stay in the order of [`legend`].
#[derive(Clone, Copy, PartialEq, Eq)]
enum TokenType {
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
    TypeParameter,
}

const DECLARATION: u32 = 1;
const DEPRECATED: u32 = 2;

/// The names of the token types and modifiers, for the response to `initialize`.
pub(super) fn legend() -> Value {
    let types = "keyword comment string number namespace type struct enum enumMember \
                 property function decorator variable typeParameter";
    json!({
        "tokenTypes": types.split(' ').collect::<Vec<_>>(),
        "tokenModifiers": ["declaration", "deprecated"],
    })
}

/// The semantic tokens of the whole document.
pub(super) fn tokens(document: Document<'_>) -> SemanticTokens {
    let api = document.analysis.api();
    let mut names = document.mentions().iter().peekable();
    let (mut encoder, mut covered) = (
        TokenEncoder {
            document,
            data: Vec::new(),
            line: 0,
            column: 0,
        },
        0,
    );
    let end = document.text.len();
    // A name takes priority over the token around it, such as a doc with a reference in it.
    for (range, token_type) in by_syntax(document.text)
        .into_iter()
        .chain([(end..end, TokenType::Comment)])
    {
        while let Some(name) = names.next_if(|name| (name.span.start as usize) < range.end) {
            let span = name.span.range();
            if span.start >= covered {
                encoder.push(covered.max(range.start)..span.start, token_type, 0);
                let modifiers = DECLARATION * u32::from(name.is_definition)
                    + DEPRECATED * u32::from(describe::is_deprecated(api, name.entity));
                covered = span.end;
                encoder.push(span, of_entity(api, name.entity), modifiers);
            }
        }
        encoder.push(covered.max(range.start)..range.end, token_type, 0);
        covered = covered.max(range.end);
    }
    SemanticTokens {
        result_id: None,
        data: encoder.data,
    }
}

fn of_entity(api: &Api, entity: Entity) -> TokenType {
    match entity {
        Entity::Namespace(_) => TokenType::Namespace,
        Entity::Type(id) if api[id].is_struct() => TokenType::Struct,
        Entity::Type(id) if api[id].is_choice() => TokenType::Type,
        Entity::Type(_) => TokenType::Enum,
        Entity::Parameter(..) => TokenType::TypeParameter,
        Entity::Alias(_) => TokenType::Type,
        Entity::Route(_) => TokenType::Function,
        Entity::AnnotationType(_) | Entity::Annotation(_) => TokenType::Decorator,
        Entity::Field(id) if api[id].owner.is_none_or(|owner| api[owner].is_struct()) => {
            TokenType::Property
        }
        Entity::Field(_) | Entity::Subtype(_) | Entity::Scope(..) => TokenType::EnumMember,
        Entity::Example(_) | Entity::Scheme(_) => TokenType::Variable,
    }
}

/// The tokens whose type follows from the syntax alone, in source order.
fn by_syntax(text: &str) -> Vec<(Range<usize>, TokenType)> {
    let comments = Tokens::lenient(text).filter(|token| token.kind == Kind::Comment);
    let mut found: Vec<_> = comments
        .map(|token| (token.range(), TokenType::Comment))
        .collect();
    let all = statements::statements(text);
    for (statement, node) in all.iter().zip(statements::nodes(&all)) {
        for (at, token) in statement.tokens.iter().enumerate() {
            let token_type = match token.kind {
                Kind::String | Kind::UnclosedString => TokenType::String,
                Kind::Number => TokenType::Number,
                Kind::Word if is_keyword(statement, node.role, at) => TokenType::Keyword,
                Kind::Word if at > 0 && BUILTIN_TYPES.contains(&token.text) => TokenType::Type,
                Kind::Operator if token.text == "@" => TokenType::Decorator,
                _ => continue,
            };
            found.push((token.range(), token_type));
        }
    }
    found.sort_by_key(|(range, _)| range.start);
    found
}

fn is_keyword(statement: &Statement<'_>, role: Role, at: usize) -> bool {
    match (role, statement.word(at)) {
        (_, "true" | "false" | "null") => true,
        (
            Role::Field
            | Role::Tag
            | Role::Member
            | Role::Spread
            | Role::Parameter
            | Role::Subtype
            | Role::Entry
            | Role::Other,
            _,
        ) => false,
        (Role::Struct | Role::Union, "struct" | "union" | "union_closed" | "extends") => true,
        (Role::Enum, _) if statement.word(0) == "patch" => at < 2,
        (Role::Alias, "other") => at + 1 == statement.tokens.len() && statement.word(at - 1) == "|",
        (Role::Route, "deprecated" | "by") => true,
        _ => at == 0,
    }
}

struct TokenEncoder<'a> {
    document: Document<'a>,
    data: Vec<SemanticToken>,
    /// The line on which the previous token starts. The protocol sends positions as differences.
    line: u32,
    column: u32,
}

impl TokenEncoder<'_> {
    /// Adds one token for each line of `range`, since few editors support multi-line tokens.
    fn push(&mut self, range: Range<usize>, token_type: TokenType, modifiers: u32) {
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
                    token_type: token_type as u32,
                    token_modifiers_bitset: modifiers,
                });
                (self.line, self.column) = (start.line, start.character);
            }
        }
    }
}
