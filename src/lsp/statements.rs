//! The structure of a file that may not parse: its statements, what each one is, and how they
//! nest. The outline, highlighting and completion use it, since they must work during typing.

use crate::parser::tokens::{Kind, Statement, StatementReader, Token};

/// The statements of `text`, without any comments. The lines of `text` must end in `\n`.
pub(super) fn statements(text: &str) -> Vec<Statement<'_>> {
    let (mut reader, mut statement) = (StatementReader::lenient(text), Statement::default());
    let mut statements = Vec::new();
    while reader.read(&mut statement) {
        statement.tokens.retain(|token| token.kind != Kind::Comment);
        if let Some(first) = statement.tokens.first() {
            // The first line of a file may be indented, and is still at the top level.
            if first.start == statement.indent {
                statement.indent = 0;
            }
            statements.push(std::mem::take(&mut statement));
        }
    }
    statements
}

/// What a statement is, judged by its words and by the statement that it is indented under.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Namespace,
    Import,
    Alias,
    /// A struct, a patch of one, or one nested under a field.
    Struct,
    Union,
    Enum,
    Route,
    Annotation,
    AnnotationType,
    Field,
    Tag,
    /// A member of an enum.
    Member,
    /// `...Name`.
    Spread,
    Parameter,
    Subtypes,
    Subtype,
    Example,
    Attrs,
    /// `name = value`.
    Entry,
    /// A doc, a use of an annotation, or something unrecognised.
    Other,
}

impl Role {
    pub(super) fn of(statement: &Statement<'_>, parent: Option<Self>) -> Self {
        let (first, length) = (statement.word(0), statement.tokens.len());
        let keyword = if parent.is_none() && first == "patch" {
            statement.word(1)
        } else {
            first
        };
        match (parent, keyword) {
            (Some(Self::Struct), "...") => Self::Spread,
            _ if statement.tokens[0].kind != Kind::Word => Self::Other,
            (None | Some(Self::Field | Self::Tag), "struct") => Self::Struct,
            (None | Some(Self::Field | Self::Tag), "union" | "union_closed") => Self::Union,
            (None | Some(Self::Field | Self::Tag), "enum" | "enum_closed") => Self::Enum,
            (None, "namespace") => Self::Namespace,
            (None, "import") => Self::Import,
            (None, "alias") => Self::Alias,
            (None, "route") => Self::Route,
            (None, "annotation") => Self::Annotation,
            (None, "annotation_type") => Self::AnnotationType,
            (Some(Self::Struct | Self::Union), "example") if length == 2 => Self::Example,
            (Some(Self::Struct), "union" | "union_closed") if length == 1 => Self::Subtypes,
            (Some(Self::Struct), _) => Self::Field,
            (Some(Self::Union), _) => Self::Tag,
            (Some(Self::Enum), _) => Self::Member,
            (Some(Self::AnnotationType), _) => Self::Parameter,
            (Some(Self::Subtypes), _) => Self::Subtype,
            (Some(Self::Route), "attrs") => Self::Attrs,
            (Some(Self::Example | Self::Attrs), _) => Self::Entry,
            _ => Self::Other,
        }
    }
}

/// A statement's role and position in the tree that indentation forms.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub role: Role,
    pub parent: Option<usize>,
    /// The index just past the last statement nested under this one.
    pub end: usize,
}

/// The node of each statement, at the same index.
pub(super) fn nodes(statements: &[Statement<'_>]) -> Vec<Node> {
    let (mut nodes, mut open) = (
        Vec::<Node>::with_capacity(statements.len()),
        Vec::<usize>::new(),
    );
    for (index, statement) in statements.iter().enumerate() {
        while let Some(closed) = open.pop_if(|outer| statements[*outer].indent >= statement.indent)
        {
            nodes[closed].end = index;
        }
        let parent = open.last().copied();
        let role = Role::of(statement, parent.map(|parent| nodes[parent].role));
        nodes.push(Node {
            role,
            parent,
            end: statements.len(),
        });
        open.push(index);
    }
    nodes
}

/// The name that the statement at `index` declares or patches. A nested definition is named after
/// its field's type.
pub(super) fn name<'a>(
    statements: &[Statement<'a>],
    nodes: &[Node],
    index: usize,
) -> Option<Token<'a>> {
    let (statement, at) = match (nodes[index].role, nodes[index].parent) {
        (Role::Other | Role::Subtypes | Role::Attrs | Role::Spread, _) => return None,
        (Role::Struct | Role::Union | Role::Enum, Some(field)) => (&statements[field], 1),
        (_, None) if statements[index].word(0) == "patch" => (&statements[index], 2),
        (Role::Example, _) | (_, None) => (&statements[index], 1),
        _ => (&statements[index], 0),
    };
    statement
        .tokens
        .get(at)
        .filter(|token| token.kind == Kind::Word)
        .copied()
}
