//! Where and how each declaration was written: the `source` keys of a saved IR.
//!
//! The `Api` does not keep this, because only the saved IR needs it and every other command would
//! pay for it. So `Origins::of` parses the input files a second time.

use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use super::Saved;
use super::format::{self, Source};
use crate::ir::CONFIG_NAMESPACE;
use crate::parser::{self, ast};
use crate::source::{FileId, FileKind, SourceFile, Sources, Span};
use crate::support::threads;

/// With fewer declarations, starting threads costs more than it saves.
const PARALLEL_DECLARATIONS: usize = 500;

/// Which part of a declaration a `Source` describes.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Whole,
    /// A field, a tag, a parameter or a subtype's tag.
    Member(String),
    Example(String),
}

/// The `Source` of everything in a spec. The default has none.
#[derive(Default)]
pub(crate) struct Origins {
    /// One for each file of the namespace, in input order.
    namespaces: FxHashMap<String, Vec<Source>>,
    /// Those of spec files, by the span of the name. So a copy has the source of its original.
    written: FxHashMap<Span, Source>,
    /// Those of saved IRs, by namespace, declaration and part. A route is named `name:version`.
    parts: FxHashMap<(String, String, Part), Source>,
}

impl Origins {
    /// Reads the files of a spec that has no errors. A spec file is named by its path below the
    /// deepest folder that contains them all, so that the result is the same wherever that is.
    pub(crate) fn of(sources: &Sources) -> Self {
        let specs = sources.iter().filter(|it| it.1.kind == FileKind::Spec);
        let paths: Vec<PathBuf> = specs.map(|(_, file)| full_path(&file.name)).collect();
        let depth = common_depth(&paths);
        let name = |path: &PathBuf| {
            let parts = path.iter().skip(depth).map(|part| part.to_string_lossy());
            parts.collect::<Vec<_>>().join("/")
        };
        let of_kind = |kind| -> Vec<(FileId, &str)> {
            let files = sources.iter().filter(|(_, file)| file.kind == kind);
            files.map(|(id, file)| (id, file.text.as_str())).collect()
        };
        let trees = parser::parse(&of_kind(FileKind::Spec), &mut Vec::new());
        let mut origins = Self::of_trees(sources, &trees, paths.iter().map(name));
        for (id, text) in of_kind(FileKind::SavedIr) {
            if let Ok(saved) = Saved::read(id, text) {
                origins.add_saved(saved.document);
            }
        }
        origins
    }

    /// Reads the trees of the spec files. `names` has the name of each, in input order.
    pub(crate) fn of_trees(
        sources: &Sources,
        trees: &[ast::File<'_>],
        names: impl Iterator<Item = String>,
    ) -> Self {
        let mut origins = Self::default();
        let is_spec = |tree: &&ast::File<'_>| sources[tree.id].kind == FileKind::Spec;
        let files: Vec<_> = trees.iter().filter(is_spec).zip(names).collect();
        let size = |(tree, _): &(&ast::File<'_>, String)| tree.declarations.len();
        let is_large = files.iter().map(size).sum::<usize>() > PARALLEL_DECLARATIONS;
        let read = threads::map_largest_first(&files, is_large, size, |(tree, name)| {
            let mut reader = FileReader {
                origins: Self::default(),
                file: &sources[tree.id],
                name,
            };
            reader.read(tree);
            reader.origins
        });
        (origins.written).reserve(read.iter().map(|file| file.written.len()).sum());
        for file in read {
            origins.written.extend(file.written);
            for (name, headers) in file.namespaces {
                origins.namespaces.entry(name).or_default().extend(headers);
            }
        }
        origins
    }

    pub(crate) fn of_namespace(&self, name: &str) -> Vec<Source> {
        self.namespaces.get(name).cloned().unwrap_or_default()
    }

    /// The source of what has its name at `span`. `saved` says what that is, in case it comes from
    /// a saved IR.
    pub(crate) fn get(
        &self,
        span: Span,
        saved: impl FnOnce() -> (String, String, Part),
    ) -> Option<Source> {
        match self.written.get(&span) {
            None if !self.parts.is_empty() => self.parts.get(&saved()).cloned(),
            found => found.cloned(),
        }
    }

    /// Keeps what a loaded file says, so that saving it again loses nothing.
    fn add_saved(&mut self, document: format::Document<'_>) {
        let named = document.namespaces.0.into_iter();
        let config = document.config.map(|it| (CONFIG_NAMESPACE.into(), it));
        for (namespace, node) in named.map(|it| (it.name, it.value)).chain(config) {
            let files = self.namespaces.entry(namespace.to_string()).or_default();
            files.extend(node.sources);
            let mut add = |declaration: &str, part, source: Option<Source>| {
                let key = (namespace.to_string(), declaration.to_owned(), part);
                self.parts.extend(source.map(|source| (key, source)));
            };
            for alias in node.aliases.0 {
                add(&alias.name, Part::Whole, alias.value.source);
            }
            for route in node.routes.0 {
                add(&route.name, Part::Whole, route.value.source);
            }
            for definition in node.annotation_definitions.0 {
                add(&definition.name, Part::Whole, definition.value.source);
            }
            for kind in node.annotation_types.0 {
                add(&kind.name, Part::Whole, kind.value.source);
                for param in kind.value.params {
                    add(
                        &kind.name,
                        Part::Member(param.name.to_string()),
                        param.source,
                    );
                }
            }
            for def in node.types.0 {
                let (name, def) = (def.name, def.value);
                add(&name, Part::Whole, def.source);
                for field in def.fields {
                    add(&name, Part::Member(field.name.to_string()), field.source);
                }
                for tag in def.subtypes.into_iter().flat_map(|it| it.sources.0) {
                    add(&name, Part::Member(tag.name.into()), Some(tag.value));
                }
                for example in def.example_sources.0 {
                    add(
                        &name,
                        Part::Example(example.name.into()),
                        example.value.source,
                    );
                }
            }
        }
    }
}

/// Adds the declarations of one spec file to `origins`.
struct FileReader<'r> {
    origins: Origins,
    file: &'r SourceFile,
    name: &'r str,
}

impl<'r> FileReader<'r> {
    fn read(&mut self, tree: &'r ast::File<'_>) {
        let (mut nested, mut positions) = (Vec::new(), 0..);
        for declaration in &tree.declarations {
            let (span, doc, given) = match &declaration.item {
                ast::Item::Namespace(header) => {
                    let source = self.source(header.name.span, &header.notes.doc);
                    let files = self.origins.namespaces.entry(header.name.text.to_owned());
                    files.or_default().push(source);
                    continue;
                }
                ast::Item::Import(_) | ast::Item::Broken { .. } => continue,
                ast::Item::Patch(patch) => {
                    self.add_fields(&patch.fields, &mut nested);
                    continue;
                }
                ast::Item::Type(def) => {
                    self.add_members(def, &mut nested);
                    (def.name.span, &def.notes.doc, Vec::new())
                }
                ast::Item::Alias(it) => (it.name.span, &it.notes.doc, Vec::new()),
                ast::Item::AnnotationType(it) => {
                    self.add_fields(&it.params, &mut nested);
                    (it.name.span, &it.notes.doc, Vec::new())
                }
                ast::Item::Annotation(it) => {
                    let keywords = it.call.args.iter().filter_map(|it| it.keyword);
                    (
                        it.name.span,
                        &None,
                        keywords.map(|name| name.text.to_owned()).collect(),
                    )
                }
                ast::Item::Route(it) => {
                    let given = it.attrs.iter().map(|it| it.name.text.to_owned()).collect();
                    (it.id.span, &it.notes.doc, given)
                }
            };
            let (source, position) = (self.source(span, doc), positions.next());
            self.add(
                span,
                Source {
                    position,
                    given,
                    ..source
                },
            );
        }
        for def in nested {
            let (source, position) = (self.source(def.span, &def.notes.doc), positions.next());
            self.add(def.name.span, Source { position, ..source });
        }
    }

    fn add_members(&mut self, def: &'r ast::TypeDef<'_>, nested: &mut Vec<&'r ast::TypeDef<'r>>) {
        let tags = def.subtypes.as_ref().map_or(&[][..], |it| &it.entries);
        self.add_fields(tags, nested);
        self.add_fields(&def.fields, nested);
        for example in &def.examples {
            self.add(
                example.label.span,
                self.source(example.label.span, &example.doc),
            );
        }
    }

    /// `nested` gets each nested definition when it ends, so an inner one before the outer one.
    fn add_fields(&mut self, fields: &'r [ast::Field<'_>], nested: &mut Vec<&'r ast::TypeDef<'r>>) {
        for field in fields {
            self.add(
                field.name.span,
                self.source(field.name.span, &field.notes.doc),
            );
            if let Some(def) = &field.nested {
                self.add_members(def, nested);
                nested.push(def);
            }
        }
    }

    fn add(&mut self, name: Span, source: Source) {
        self.origins.written.insert(name, source);
    }

    fn source(&self, span: Span, doc: &Option<ast::Doc<'_>>) -> Source {
        Source {
            file: self.name.to_owned(),
            line: self.file.position(span.start).line,
            doc: doc
                .as_ref()
                .map(|doc| parser::raw_doc(&self.file.text, doc.span)),
            ..Source::default()
        }
    }
}

/// `name` from the root, without `.` and `..`. Links are not followed.
fn full_path(name: &str) -> PathBuf {
    let absolute = std::path::absolute(name).unwrap_or_else(|_| name.into());
    let mut path = PathBuf::new();
    for component in absolute.components() {
        match component {
            Component::ParentDir => _ = path.pop(),
            other => path.push(other),
        }
    }
    path
}

/// The number of components in the deepest folder that contains all of `files`.
fn common_depth(files: &[PathBuf]) -> usize {
    let folders = || {
        files
            .iter()
            .map(|file| file.parent().unwrap_or(Path::new("")))
    };
    let first = folders().next().unwrap_or(Path::new(""));
    let shared = |folder: &Path| first.iter().zip(folder).take_while(|(a, b)| a == b).count();
    folders().map(shared).min().unwrap_or(0)
}
