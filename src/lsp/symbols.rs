//! A file's outline, and the search for a name in the workspace.

use gen_lsp_types::{
    BaseSymbolInformation, DocumentSymbol, Location, SymbolInformation, SymbolKind,
};

use super::analysis::Document;
use super::client::Client;
use super::describe;
use super::matching::closeness;
use super::statements::{self, Node, Role};
use super::workspace::Workspace;
use crate::ir::Entity;
use crate::parser::tokens::Statement;
use crate::support::limits::{EDITOR_ITEMS, NESTING};
use crate::support::text::clip;

/// It is made from the lines, so a declaration stays in it while it does not parse.
pub fn nested(document: Document<'_>, client: &Client) -> Vec<DocumentSymbol> {
    let statements = statements::statements(document.text);
    let outline = Outline {
        document,
        nodes: statements::nodes(&statements),
        statements,
        client,
    };
    outline.among(0..outline.nodes.len(), 0)
}

pub fn flat(document: Document<'_>, client: &Client) -> Vec<SymbolInformation> {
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

/// Namespaces and what they declare, the closest first. A query with a dot is matched with the namespace too.
pub fn search(workspace: &Workspace<'_>, query: &str, client: &Client) -> Vec<SymbolInformation> {
    let mut found = Vec::new();
    for document in workspace.documents() {
        let api = document.analysis.api();
        for mention in document
            .mentions()
            .iter()
            .filter(|mention| mention.is_definition)
        {
            let home = describe::home(api, mention.entity).map(|home| &api[home].name);
            if home.is_some() || matches!(mention.entity, Entity::Namespace(_)) {
                let name = describe::label(api, mention.entity);
                let qualified = home
                    .filter(|_| query.contains('.'))
                    .map(|home| format!("{home}.{name}"));
                let rank = closeness(query, qualified.as_ref().unwrap_or(&name));
                found.extend(rank.map(|rank| (rank, name, home, document, mention)));
            }
        }
    }
    found.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
    let shown = found
        .into_iter()
        .take(EDITOR_ITEMS)
        .map(|(_, name, home, document, mention)| {
            let kind = known(
                describe::kind(document.analysis.api(), mention.entity),
                client.has_later_search_kinds,
            );
            information(
                name,
                kind,
                home.cloned(),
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

fn known(kind: SymbolKind, has_later_kinds: bool) -> SymbolKind {
    match kind {
        SymbolKind::Struct if !has_later_kinds => SymbolKind::Class,
        SymbolKind::EnumMember if !has_later_kinds => SymbolKind::Field,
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
    fn among(&self, indexes: std::ops::Range<usize>, depth: usize) -> Vec<DocumentSymbol> {
        let (mut symbols, mut index) = (Vec::new(), indexes.start);
        while index < indexes.end && depth < NESTING {
            match self.nodes[index].role {
                Role::Subtypes => {
                    symbols.extend(self.among(index + 1..self.nodes[index].end, depth + 1))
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
            Role::Union => SymbolKind::Enum,
            Role::Alias => SymbolKind::Class,
            Role::Route => SymbolKind::Function,
            Role::AnnotationType => SymbolKind::Interface,
            Role::Field | Role::Parameter => SymbolKind::Field,
            Role::Tag | Role::Subtype => SymbolKind::EnumMember,
            Role::Annotation | Role::Example => SymbolKind::Constant,
            _ => return None,
        };
        let token = statements::name(&self.statements, &self.nodes, index)?;
        // A nested definition's name stands on the line above, and a symbol's range must hold its selection.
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
        let children = self.among(index + 1..end, depth + 1);
        Some(DocumentSymbol {
            name,
            detail,
            kind: known(kind, self.client.has_later_symbol_kinds),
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
