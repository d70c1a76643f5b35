//! Finds every path that Rust source mentions, and works out what each one may refer to.
//!
//! This is an approximation of name resolution that errs towards finding too much: a name imported
//! inside a function counts for its whole module, and a bare name counts both as an item of the
//! current module and as an external crate.

use std::collections::{BTreeSet, HashMap};

use proc_macro2::{TokenStream, TokenTree};
use syn::UseTree;
use syn::ext::IdentExt;
use syn::visit::{self, Visit};

/// The segments of a path. The last is `*` for a glob import, and ends in `!` for a macro call.
pub type Segments = Vec<String>;

/// How many imports are followed from one path. There must be a limit, because `pub use a::a` makes
/// `a` a prefix of its own target.
const MAX_IMPORT_CHAIN: usize = 4;

/// The paths of a whole crate.
#[derive(Default)]
pub struct CratePaths {
    /// Each path mentioned, with the file that mentions it.
    mentions: BTreeSet<(String, Segments)>,
    /// For each name that a `use` declares, as a path from `crate`, what the name may refer to.
    imports: HashMap<Segments, Vec<Segments>>,
}

impl CratePaths {
    /// Adds a file, given its path below `src` and its parsed source.
    pub fn add(&mut self, file: &str, syntax: &syn::File) {
        let mut collector = PathCollector {
            paths: self,
            file,
            module: module_of(file),
        };
        collector.visit_file(syntax);
    }

    /// Each file with each path that it mentions, directly or through imports and re-exports.
    pub fn resolved(&self) -> BTreeSet<(&str, Segments)> {
        let mut all = BTreeSet::new();
        for (file, path) in &self.mentions {
            let mut step = vec![path.clone()];
            for _ in 0..=MAX_IMPORT_CHAIN {
                step.retain(|path| all.insert((file.as_str(), path.clone())));
                step = step.iter().flat_map(|path| self.expand(path)).collect();
            }
        }
        all
    }

    /// The paths that result from replacing one imported name in `path` with its target.
    fn expand(&self, path: &[String]) -> Vec<Segments> {
        let mut expanded = Vec::new();
        for length in 1..=path.len() {
            let (prefix, rest) = path.split_at(length);
            let targets = self.imports.get(prefix).into_iter().flatten();
            expanded.extend(targets.map(|target| [target, rest].concat()));
        }
        expanded
    }
}

/// The module that a file defines: `crate::ir::lower` for `ir/lower/mod.rs`.
pub fn module_of(file: &str) -> Segments {
    let parts = file.trim_end_matches(".rs").split('/');
    let names = parts.filter(|part| *part != "mod" && file != "lib.rs");
    ["crate"].into_iter().chain(names).map(Into::into).collect()
}

struct PathCollector<'a> {
    paths: &'a mut CratePaths,
    file: &'a str,
    module: Segments,
}

impl PathCollector<'_> {
    /// Records a path as written in the current module, and returns what it may refer to.
    fn mention(&mut self, written: &[String]) -> Vec<Segments> {
        let mut local = self.module.clone();
        for segment in written {
            match segment.as_str() {
                "crate" => local.truncate(1),
                "super" => drop(local.pop()),
                "self" => {}
                _ => local.push(segment.clone()),
            }
        }
        let mut meanings = vec![local];
        if !matches!(written[0].as_str(), "crate" | "super" | "self") {
            let without_self = written.iter().filter(|segment| *segment != "self");
            meanings.push(without_self.cloned().collect());
        }
        let mentions = meanings.iter().map(|path| (self.file.into(), path.clone()));
        self.paths.mentions.extend(mentions);
        meanings
    }

    /// Records a path outside a `use`. A single name is skipped: it is a local, or was imported.
    fn mention_inline(&mut self, written: &[String]) {
        if written.len() > 1 {
            self.mention(written);
        }
    }

    fn import(&mut self, written: &[String], name: String) {
        let targets = self.mention(written);
        let declared = [self.module.as_slice(), &[name]].concat();
        let known = self.paths.imports.entry(declared).or_default();
        known.extend(targets);
    }

    fn use_tree(&mut self, prefix: &[String], tree: &UseTree) {
        let with = |segment: String| [prefix, &[segment]].concat();
        match tree {
            UseTree::Path(path) => self.use_tree(&with(name(&path.ident)), &path.tree),
            UseTree::Name(leaf) if leaf.ident == "self" => {
                self.import(prefix, prefix[prefix.len() - 1].clone());
            }
            UseTree::Name(leaf) => self.import(&with(name(&leaf.ident)), name(&leaf.ident)),
            UseTree::Rename(leaf) => self.import(&with(name(&leaf.ident)), name(&leaf.rename)),
            UseTree::Glob(_) => drop(self.mention(&with("*".into()))),
            UseTree::Group(group) => {
                for item in &group.items {
                    self.use_tree(prefix, item);
                }
            }
        }
    }

    /// Finds the paths in the arguments of a macro or an attribute, which syn leaves as tokens.
    fn tokens(&mut self, tokens: TokenStream) {
        let (mut path, mut colons) = (Segments::new(), 0);
        for token in tokens {
            match &token {
                TokenTree::Punct(mark) if mark.as_char() == ':' => {
                    colons += 1;
                    continue;
                }
                TokenTree::Ident(ident) if colons == 2 => path.push(name(ident)),
                _ => {
                    if let (TokenTree::Punct(mark), Some(last)) = (&token, path.last())
                        && mark.as_char() == '!'
                    {
                        self.mention(&[format!("{last}!")]);
                    }
                    self.mention_inline(&std::mem::take(&mut path));
                    match token {
                        TokenTree::Ident(ident) => path.push(name(&ident)),
                        TokenTree::Group(group) => self.tokens(group.stream()),
                        _ => {}
                    }
                }
            }
            colons = 0;
        }
        self.mention_inline(&path);
    }
}

impl Visit<'_> for PathCollector<'_> {
    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        self.module.push(name(&item.ident));
        visit::visit_item_mod(self, item);
        self.module.pop();
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.use_tree(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let written: Segments = path.segments.iter().map(|it| name(&it.ident)).collect();
        self.mention_inline(&written);
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        if let Some(last) = call.path.segments.last() {
            self.mention(&[format!("{}!", last.ident)]);
        }
        self.tokens(call.tokens.clone());
        visit::visit_macro(self, call);
    }

    fn visit_meta_list(&mut self, list: &syn::MetaList) {
        self.tokens(list.tokens.clone());
        visit::visit_meta_list(self, list);
    }
}

fn name(ident: &syn::Ident) -> String {
    ident.unraw().to_string()
}
