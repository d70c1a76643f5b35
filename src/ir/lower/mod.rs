//! Syntax trees to the IR, one pass a file.
//!
//! No pass stops at an error. Each leaves something harmless in its place, and later passes keep
//! quiet about whatever a broken part might have supplied.

mod annotate;
mod arguments;
mod attrs;
mod declare;
mod doc_refs;
mod examples;
mod imports;
mod inherit;
mod patch;
mod primitives;
mod record;
mod resolve;
mod scope;
mod values;

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::doc_refs::ROLES as DOC_ROLES;
pub use self::primitives::{BUILTIN_TYPES, UUID};
use self::scope::Scope;
pub use self::scope::canonical;
use super::*;
use crate::diagnostics::{Diagnostic, Fix, SetKey, Suggester, Suggestion};
use crate::formats::pattern::Pattern;
use crate::parser::ast;
use crate::source::{FileId, Sources};

/// Fills `mentions` if it is given. Of two with one span, the later holds.
pub fn lower(
    sources: &Sources,
    files: &[ast::File<'_>],
    diagnostics: &mut Vec<Diagnostic>,
    mentions: Option<&mut Vec<Mention>>,
) -> Api {
    let mut lowerer = Lowerer {
        api: Api::default(),
        sources,
        diagnostics: RefCell::default(),
        suggester: Suggester::default(),
        syntax: Syntax::default(),
        names: Names::default(),
        cache: RefCell::default(),
        mentions: mentions.is_some().then(RefCell::default),
    };
    lowerer.declare(files);
    lowerer.import();
    lowerer.patch();
    lowerer.resolve();
    lowerer.inherit();
    lowerer.annotate();
    lowerer.check_defaults();
    lowerer.check_attrs();
    lowerer.check_examples();
    lowerer.resolve_doc_refs();
    lowerer.mark_used_imports();
    lowerer.record_definitions();
    if let Some((wanted, recorded)) = mentions.zip(lowerer.mentions) {
        *wanted = recorded.into_inner();
    }
    diagnostics.append(lowerer.diagnostics.get_mut());
    lowerer.api
}

struct Lowerer<'a> {
    api: Api,
    sources: &'a Sources,
    diagnostics: RefCell<Vec<Diagnostic>>,
    suggester: Suggester,
    syntax: Syntax<'a>,
    names: Names<'a>,
    cache: RefCell<Cache<'a>>,
    mentions: Option<RefCell<Vec<Mention>>>,
}

/// What each node of the IR was made from.
#[derive(Default)]
struct Syntax<'a> {
    namespaces: Vec<(NamespaceId, &'a ast::Namespace<'a>)>,
    imports: Vec<(NamespaceId, ast::Name<'a>)>,
    /// Each with whether it is damaged.
    patches: Vec<(NamespaceId, &'a ast::TypeDef<'a>, bool)>,
    broken_patches: Vec<(NamespaceId, &'a str)>,
    types: ArenaMap<TypeId, TypeSyntax<'a>>,
    aliases: Vec<(AliasId, &'a ast::Alias<'a>)>,
    fields: Vec<(FieldId, NamespaceId, &'a ast::Field<'a>)>,
    /// Each with whether it is damaged.
    routes: Vec<(RouteId, &'a ast::Route<'a>, bool)>,
    annotation_types: Vec<(AnnotationTypeId, &'a ast::AnnotationType<'a>)>,
    damaged_annotation_types: FxHashSet<AnnotationTypeId>,
    annotation_defs: Vec<(AnnotationDefId, &'a ast::AnnotationDef<'a>)>,
}

struct TypeSyntax<'a> {
    def: &'a ast::TypeDef<'a>,
    patches: Vec<&'a ast::TypeDef<'a>>,
    /// An error may have cost it members or examples.
    incomplete: bool,
}

#[derive(Default)]
struct Names<'a> {
    own_namespaces: FxHashMap<&'a str, NamespaceId>,
    builtin_namespaces: FxHashMap<&'a str, NamespaceId>,
    scopes: ArenaMap<NamespaceId, Scope<'a>>,
    /// The importable namespaces that define each name, sorted. Only suggestions need them.
    homes: OnceCell<FxHashMap<&'a str, Vec<&'a str>>>,
    /// A type's own fields or tags.
    members: FxHashMap<(TypeId, &'a str), FieldId>,
    labels: FxHashMap<(TypeId, &'a str), ExampleId>,
    /// Names that a broken part of the spec may define, in a namespace that is not known.
    doubtful: FxHashSet<&'a str>,
    /// A file's namespace could not be read, so any import may be right.
    has_lost_file: bool,
}

/// What the checking passes remember, although they only read the IR.
#[derive(Default)]
struct Cache<'a> {
    /// One compiled pattern serves every type that spells it the same.
    patterns: FxHashMap<&'a str, Arc<Pattern>>,
    too_costly: FxHashSet<String>,
    reported_imports: FxHashSet<(FileId, NamespaceId)>,
    /// A file, its namespace, and an imported one that it names.
    used_imports: FxHashSet<(FileId, NamespaceId, NamespaceId)>,
    /// Checks that must wait until every alias is resolved.
    pending: Vec<resolve::Pending>,
}

impl Lowerer<'_> {
    fn report(&self, diagnostic: Diagnostic) {
        self.diagnostics.borrow_mut().push(diagnostic);
    }

    fn reject<T>(&self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    /// "Did you mean" the candidates that are nearest to `wrong`.
    fn near<'c>(
        &self,
        wrong: ast::Name<'_>,
        candidates: impl IntoIterator<Item = &'c str>,
    ) -> Option<Suggestion> {
        Suggestion::replacing(wrong.span, &self.suggester.nearest(wrong.text, candidates))
    }

    /// As `near`, for a set that may be large.
    fn near_in<'c>(
        &self,
        set: SetKey,
        wrong: ast::Name<'_>,
        names: impl IntoIterator<Item = &'c str>,
    ) -> Option<Suggestion> {
        Suggestion::replacing(
            wrong.span,
            &self.suggester.nearest_in(set, wrong.text, names),
        )
    }

    fn type_ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.api.types.len()).map(id_at)
    }

    fn is_incomplete(&self, id: TypeId) -> bool {
        self.api
            .lineage(id)
            .any(|owner| self.syntax.types[owner].incomplete)
    }

    /// A field or tag of the type or of an ancestor.
    fn member(&self, id: TypeId, name: &str) -> Option<FieldId> {
        self.api
            .lineage(id)
            .find_map(|owner| self.names.members.get(&(owner, name)).copied())
    }

    fn member_names(&self, id: TypeId) -> impl Iterator<Item = &str> {
        self.api
            .all_fields(id)
            .map(|field| self.api[field].name.as_str())
    }
}

fn member_noun(def: &TypeDef) -> &'static str {
    if def.is_struct() { "field" } else { "tag" }
}

fn doc(written: Option<&ast::Doc<'_>>) -> Option<Doc> {
    let written = written.filter(|doc| !doc.text.is_empty())?;
    Some(Doc {
        text: written.text.to_string(),
        span: written.span,
        refs: Vec::new(),
    })
}

/// The doc alone: annotations come once their types are known.
fn notes(written: &ast::Notes<'_>) -> Notes {
    Notes {
        doc: doc(written.doc.as_ref()),
        annotations: Vec::new(),
    }
}
