//! Resolves imports, detects import cycles, and marks which imports are used.

use super::*;
use crate::diagnostics::Code;
use crate::support::graph;

impl Lowerer<'_> {
    /// The pass that resolves every `import` line.
    pub(crate) fn import(&mut self) {
        let mut edges: FxHashMap<(NamespaceId, NamespaceId), Span> = FxHashMap::default();
        for (from, name) in std::mem::take(&mut self.syntax.imports) {
            let target = self.importable(from, name.text);
            self.names.scopes[from].imports.insert(name.text, target);
            let line = target.map(|target| ImportLine {
                namespace: from,
                target,
                span: name.span,
                is_used: false,
            });
            self.api.import_lines.extend(line);
            target
                .into_iter()
                .for_each(|id| self.mention(name.span, Entity::Namespace(id)));
            match target {
                None if self.names.has_unknown_namespace => {}
                None => self.report(self.unknown_namespace(name)),
                Some(target) if target == from => self.report(
                    Diagnostic::new(
                        Code::MutualImport,
                        name.span,
                        "a namespace cannot import itself",
                    )
                    .help("remove this line; files in one namespace already share their names"),
                ),
                Some(target) if edges.contains_key(&(from, target)) => {}
                Some(target) => {
                    edges.insert((from, target), name.span);
                    self.api[from].imports.push(target);
                    if let Some(back) = edges.get(&(target, from)) {
                        let message = format!(
                            "`{}` and `{}` import each other",
                            self.api[from].name, name.text
                        );
                        self.report(
                            Diagnostic::new(Code::MutualImport, name.span, message)
                                .related(*back, "the other import")
                                .help("move what both need to a third namespace"),
                        );
                    }
                }
            }
        }
        for &(from, header) in &self.syntax.namespaces {
            for name in &header.indirect_imports {
                if let Some(target) = self.importable(from, name.text) {
                    self.names.scopes[from]
                        .imports
                        .insert(name.text, Some(target));
                }
            }
        }
        for id in (0..self.api.namespaces.len()).map(id_at::<Namespace>) {
            let mut imports = std::mem::take(&mut self.api[id].imports);
            imports.sort_by_key(|import| &self.api[*import].name);
            self.api[id].imports = imports;
        }
        self.warn_of_long_cycles(&edges);
    }

    /// Sets `ImportLine::is_used`. It must run after every name has been looked up.
    pub(super) fn mark_used_imports(&mut self) {
        let (lines, used) = (
            &mut self.api.import_lines,
            &self.cache.get_mut().used_imports,
        );
        let key = |line: &ImportLine| (line.span.file, line.namespace, line.target);
        let written: FxHashSet<_> = lines.iter().map(key).collect();
        let used_by_other_files: FxHashSet<_> = used
            .difference(&written)
            .map(|(_, from, target)| (*from, *target))
            .collect();
        for line in lines {
            line.is_used = used.contains(&key(line))
                || used_by_other_files.contains(&(line.namespace, line.target));
        }
    }

    fn warn_of_long_cycles(&self, edges: &FxHashMap<(NamespaceId, NamespaceId), Span>) {
        let walk = graph::walk(self.api.namespaces.len(), |from, successors| {
            let one_way = |to: &&NamespaceId| !edges.contains_key(&(**to, id_at(from)));
            successors.extend(
                self.api.namespaces[id_at(from)]
                    .imports
                    .iter()
                    .filter(one_way)
                    .map(|to| index_of(*to)),
            );
        });
        for cycle in walk.cycles {
            let path = cycle.describe(|index| self.api.namespaces[id_at(index)].name.clone());
            self.report(
                Diagnostic::new(
                    Code::ImportCycle,
                    edges[&(id_at(cycle.from), id_at(cycle.to))],
                    format!("these imports form a cycle: {path}"),
                )
                .help("move what they share to a namespace that imports none of them"),
            );
        }
    }
}
