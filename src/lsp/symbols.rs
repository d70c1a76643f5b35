//! Symbols: a file's outline, and the search for a name in the workspace.

use gen_lsp_types::{
    BaseSymbolInformation, DocumentSymbol, Location, SymbolInformation, SymbolKind,
};

use super::analysis::Document;
use super::client::Client;
use super::describe;
use super::matching::match_rank;
use super::statements::{self, Node, Role};
use super::workspace::Workspace;
use crate::ir::Entity;
use crate::parser::tokens::Statement;
use crate::support::limits::{EDITOR_ITEMS, NESTING};
use crate::support::text::clip;

/// The outline as a tree. It is built from statements rather than from the syntax tree, so a
/// declaration stays in it even while it does not parse.
pub(super) fn nested(document: Document<'_>, client: &Client) -> Vec<DocumentSymbol> {
    let statements = statements::statements(document.text);
    let outline = Outline {
        document,
        nodes: statements::nodes(&statements),
        statements,
        client,
    };
    outline.symbols_in(0..outline.nodes.len(), 0)
}

/// The outline as a flat list, for editors that do not support a tree.
pub(super) fn flat(document: Document<'_>, client: &Client) -> Vec<SymbolInformation> {
    let mut waiting: Vec<_> = nested(document, client)
        .into_iter()
        .rev()
        .map(|symbol| (symbol, None))
        .collect();
    let mut flat = Vec::new();
    while let Some((
        DocumentSymbol {
            name,
            kind,
            range,
            children,
            ..
        },
        container,
    )) = waiting.pop()
    {
        waiting.extend(
            children
                .into_iter()
                .flatten()
                .rev()
                .map(|child| (child, Some(name.clone()))),
        );
        flat.push(information(
            name,
            kind,
            container,
            Location {
                uri: document.file.uri.clone(),
                range,
            },
        ));
    }
    flat
}

/// The namespaces and top-level definitions that match `query`, best first. A query with a dot is
/// matched against `namespace.Name`.
pub(super) fn search(
    workspace: &Workspace<'_>,
    query: &str,
    client: &Client,
) -> Vec<SymbolInformation> {
    let mut found = Vec::new();
    for document in workspace.documents() {
        let api = document.analysis.api();
        for mention in document
            .mentions()
            .iter()
            .filter(|mention| mention.is_definition)
        {
            let namespace =
                describe::namespace_of(api, mention.entity).map(|namespace| &api[namespace].name);
            if namespace.is_some() || matches!(mention.entity, Entity::Namespace(_)) {
                let name = describe::label(api, mention.entity);
                let qualified = namespace
                    .filter(|_| query.contains('.'))
                    .map(|namespace| format!("{namespace}.{name}"));
                let rank = match_rank(query, qualified.as_ref().unwrap_or(&name));
                found.extend(rank.map(|rank| (rank, name, namespace, document, mention)));
            }
        }
    }
    found.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
    let shown =
        found
            .into_iter()
            .take(EDITOR_ITEMS)
            .map(|(_, name, namespace, document, mention)| {
                let kind = supported_kind(
                    describe::kind(document.analysis.api(), mention.entity),
                    client.has_newer_search_kinds,
                );
                information(
                    name,
                    kind,
                    namespace.cloned(),
                    document.location(mention.span.range()),
                )
            });
    shown.collect()
}

#[expect(deprecated, reason = "the protocol's type has the field")]
fn information(
    name: String,
    kind: SymbolKind,
    container_name: Option<String>,
    location: Location,
) -> SymbolInformation {
    let base_symbol_information = BaseSymbolInformation {
        name,
        kind,
        tags: None,
        container_name,
    };
    SymbolInformation {
        deprecated: None,
        location,
        base_symbol_information,
    }
}

fn supported_kind(kind: SymbolKind, has_newer_kinds: bool) -> SymbolKind {
    match kind {
        SymbolKind::Struct if !has_newer_kinds => SymbolKind::Class,
        SymbolKind::EnumMember if !has_newer_kinds => SymbolKind::Field,
        _ => kind,
    }
}

struct Outline<'a> {
    document: Document<'a>,
    statements: Vec<Statement<'a>>,
    nodes: Vec<Node>,
    client: &'a Client,
}

impl Outline<'_> {
    fn symbols_in(&self, indexes: std::ops::Range<usize>, depth: usize) -> Vec<DocumentSymbol> {
        let (mut symbols, mut index) = (Vec::new(), indexes.start);
        while index < indexes.end && depth < NESTING {
            match self.nodes[index].role {
                Role::Subtypes => {
                    symbols.extend(self.symbols_in(index + 1..self.nodes[index].end, depth + 1))
                }
                _ => symbols.extend(self.symbol(index, depth)),
            }
            index = self.nodes[index].end;
        }
        symbols
    }

    #[expect(deprecated, reason = "the protocol's type has the field")]
    fn symbol(&self, index: usize, depth: usize) -> Option<DocumentSymbol> {
        let (statement, Node { role, parent, end }) = (&self.statements[index], self.nodes[index]);
        let kind = match role {
            Role::Namespace => SymbolKind::Namespace,
            Role::Struct => SymbolKind::Struct,
            Role::Union | Role::Enum => SymbolKind::Enum,
            Role::Alias => SymbolKind::Class,
            Role::Route => SymbolKind::Function,
            Role::AnnotationType => SymbolKind::Interface,
            Role::Field | Role::Parameter => SymbolKind::Field,
            Role::Tag | Role::Member | Role::Subtype => SymbolKind::EnumMember,
            Role::Annotation | Role::Example => SymbolKind::Constant,
            _ => return None,
        };
        let token = statements::name(&self.statements, &self.nodes, index)?;
        // A nested definition's name is on the line above, but a symbol's range must contain its
        // selection range.
        let selected = if token.start < statement.range().start {
            statement.tokens[0]
        } else {
            token
        };
        let has_version = role == Role::Route && statement.word(2) == ":";
        let name = if has_version {
            format!("{}:{}", token.text, statement.word(3))
        } else {
            token.text.to_owned()
        };
        let mut rest = statement
            .tokens
            .iter()
            .filter(|later| later.start > selected.start);
        let detail = match (role, statement.word(0)) {
            (Role::Example, word) | (_, word @ "patch")
                if role == Role::Example || parent.is_none() =>
            {
                Some(word.to_owned())
            }
            _ => rest.nth(if has_version { 2 } else { 0 }).map(|first| {
                let written = clip(&self.document.text[first.start..statement.range().end]);
                written.split_whitespace().collect::<Vec<_>>().join(" ")
            }),
        };
        let children = self.symbols_in(index + 1..end, depth + 1);
        Some(DocumentSymbol {
            name,
            detail,
            kind: supported_kind(kind, self.client.has_newer_symbol_kinds),
            tags: None,
            deprecated: None,
            range: self
                .document
                .range(statement.range().start..self.statements[end - 1].range().end),
            selection_range: self.document.range(selected.range()),
            children: (!children.is_empty()).then_some(children),
        })
    }
}
