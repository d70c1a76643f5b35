//! One tree for both JSON and YAML, in which every value records its position in the source.

mod json;
mod node;
mod pasted;
mod yaml;

use rustc_hash::FxHashMap;

pub(super) use self::node::{ByValue, Node};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::{FileId, SourceFile, Span};
use crate::support::limits::IMPORT_EFFORT;
use crate::support::text::clip;

/// Maps with more keys than this get a sorted index.
const SMALL_MAP: usize = 16;

/// The JSON type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Null,
    Bool,
    Number,
    Text,
    List,
    Map,
}

/// A range of [`Tree::text`] or of [`Tree::slots`].
#[derive(Clone, Copy, Default)]
struct Extent {
    start: u32,
    end: u32,
}

impl Extent {
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The storage for one value.
#[derive(Clone, Copy)]
struct Slot {
    kind: Kind,
    /// A scalar's text, or a container's children.
    content: Extent,
    key: Extent,
    /// Where diagnostics point: at the key if there is one, otherwise at the start of the value.
    span: Span,
}

/// The values of all files. A YAML alias shares its anchor's children, so nothing is expanded.
#[derive(Default)]
pub(super) struct Tree {
    slots: Vec<Slot>,
    text: String,
    /// The children of each large map, sorted by key. Keyed by the slot of the map's first child.
    sorted: FxHashMap<u32, Box<[u32]>>,
}

/// A node that does not borrow its tree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeId(u32);

impl NodeId {
    /// A number that is unique to the node within its tree.
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Tree {
    /// Parses a file as JSON or YAML, depending on its content. Warnings go to `diagnostics`.
    pub(super) fn read(
        &mut self,
        id: FileId,
        file: &SourceFile,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> ParseResult<NodeId> {
        let may_be_yaml = [".yaml", ".yml"]
            .iter()
            .any(|suffix| file.name.to_ascii_lowercase().ends_with(suffix));
        let mut builder = Builder {
            tree: self,
            file: id,
            open: Vec::new(),
            diagnostics,
        };
        let root = match Diagnostic::for_flaw(id, file) {
            Some(error) => Err(Box::new(error)),
            // Offsets are 32 bits wide. A file adds no more text or slots than it has bytes.
            None if builder.tree.text.len() + builder.tree.slots.len() + file.text.len()
                > i32::MAX as usize =>
            {
                Err(builder.error(
                    Code::LimitExceeded,
                    0,
                    "the files are too large in total",
                    "import fewer files at once",
                ))
            }
            None if file.text.trim_start().starts_with(['{', '[', '/']) => {
                json::read(&mut builder, &file.text).or_else(|error| {
                    if may_be_yaml {
                        yaml::read(&mut builder, &file.text)
                    } else {
                        Err(error)
                    }
                })
            }
            None => yaml::read(&mut builder, &file.text),
        };
        let root = root.map_err(|error| match error.code {
            Code::BadJson | Code::BadYaml => Box::new(error.with_likely_cause(&file.text)),
            _ => error,
        });
        self.slots.push(root?);
        Ok(NodeId(self.slots.len() as u32 - 1))
    }

    /// The node that `id` identifies.
    pub(super) fn node(&self, id: NodeId) -> Node<'_> {
        Node::new(self, id.0)
    }

    /// How many steps of work importing these files may take. The limit grows with their size.
    pub(super) fn step_limit(&self) -> usize {
        IMPORT_EFFORT + 20 * self.slots.len() + self.text.len() / 4
    }

    fn text(&self, extent: Extent) -> &str {
        &self.text[extent.range()]
    }
}

type ParseResult<T> = Result<T, Box<Diagnostic>>;

/// Adds the values of one file to a tree, for the JSON and YAML parsers.
struct Builder<'b> {
    tree: &'b mut Tree,
    file: FileId,
    /// The children of the containers that are not closed yet.
    open: Vec<Slot>,
    diagnostics: &'b mut Vec<Diagnostic>,
}

impl Builder<'_> {
    fn error(&self, code: Code, at: usize, message: &str, help: &str) -> Box<Diagnostic> {
        Box::new(Diagnostic::new(code, Span::new(self.file, at..at), message).help(help))
    }

    fn scalar(&mut self, kind: Kind, text: &str, span: std::ops::Range<usize>) -> Slot {
        let start = self.tree.text.len() as u32;
        self.tree.text.push_str(text);
        let content = Extent {
            start,
            end: self.tree.text.len() as u32,
        };
        Slot {
            kind,
            content,
            key: Extent::default(),
            span: Span::new(self.file, span),
        }
    }

    fn push_entry(&mut self, key: Slot, value: Slot) {
        self.open.push(Slot {
            key: key.content,
            span: key.span,
            ..value
        });
    }

    /// Makes a container of the open children from `first` on.
    fn close(&mut self, kind: Kind, first: usize, at: usize) -> Slot {
        let start = self.tree.slots.len() as u32;
        if kind == Kind::Map {
            let mut order = self.order_by_key(first);
            if self.drop_repeated_keys(first, &order) {
                order = self.order_by_key(first);
            }
            if order.len() > SMALL_MAP {
                self.tree.sorted.insert(
                    start,
                    order.into_iter().map(|child| start + child).collect(),
                );
            }
        }
        self.tree.slots.extend(self.open.drain(first..));
        let content = Extent {
            start,
            end: self.tree.slots.len() as u32,
        };
        Slot {
            kind,
            content,
            key: Extent::default(),
            span: Span::new(self.file, at..at),
        }
    }

    /// The open children from `first` on, sorted by key. Returns nothing in the common case of a
    /// small map without duplicate keys, which needs no sorting.
    fn order_by_key(&self, first: usize) -> Vec<u32> {
        let children = &self.open[first..];
        let key = |child: usize| &self.tree.text.as_bytes()[children[child].key.range()];
        if children.len() <= SMALL_MAP
            && (1..children.len()).all(|a| (0..a).all(|b| key(a) != key(b)))
        {
            return Vec::new();
        }
        let mut order: Vec<u32> = (0..children.len() as u32).collect();
        order.sort_by_key(|child| key(*child as usize));
        order
    }

    /// Keeps only the last entry for each key, with a warning. True if any entry was dropped.
    fn drop_repeated_keys(&mut self, first: usize, order: &[u32]) -> bool {
        let mut repeated = Vec::new();
        for pair in order.windows(2) {
            let [earlier, later] =
                [pair[0], pair[1]].map(|child| self.open[first + child as usize]);
            let key = self.tree.text(earlier.key);
            if key == self.tree.text(later.key) {
                let message = format!(
                    "the key `{}` appears again later, so this entry was dropped",
                    clip(key)
                );
                let warning = Diagnostic::new(Code::IgnoredKeyword, earlier.span, message);
                self.diagnostics.push(
                    warning
                        .related(later.span, "this entry is used instead")
                        .help("remove one of them"),
                );
                repeated.push(pair[0] as usize);
            }
        }
        if repeated.is_empty() {
            return false;
        }
        repeated.sort_unstable();
        let children = self.open.split_off(first).into_iter().enumerate();
        self.open.extend(
            children
                .filter(|(at, _)| repeated.binary_search(at).is_err())
                .map(|(_, child)| child),
        );
        true
    }
}
