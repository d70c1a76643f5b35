//! Lowers syntax trees to the IR and checks them, in a series of passes. Most submodules are one
//! pass.
//!
//! No pass stops at an error. It leaves a harmless placeholder, and later passes do not report
//! anything as missing that the broken part might have defined. So one mistake gives one error.

mod annotate;
mod arguments;
mod as_string;
mod attrs;
mod choices;
mod declare;
mod doc_refs;
mod enums;
mod examples;
mod expand;
mod http;
mod http_names;
mod imports;
mod inherit;
mod members;
mod patch;
mod primitives;
mod record;
mod repeats;
mod resolve;
mod scope;
mod values;

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::doc_refs::ROLES as DOC_ROLES;
pub(crate) use self::http::{is_http_argument, is_scope};
pub(crate) use self::primitives::{BUILTIN_TYPES, DECIMAL, UUID};
use self::scope::Scope;
pub(crate) use self::scope::canonical;
use super::*;
use crate::diagnostics::{Diagnostic, Fix, SetKey, Suggester, Suggestion};
use crate::formats::pattern::Pattern;
use crate::parser::ast;
use crate::source::{FileId, Sources};

/// Builds the IR of `files` and appends its errors and warnings to `diagnostics`.
///
/// If `mentions` is given, it is filled with every occurrence of a name. Where two mentions have
/// the same span, the later one is the right one.
pub(crate) fn lower(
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
        expansions: expand::State::default(),
        within: None,
        names_read: Vec::new(),
        cache: RefCell::default(),
        mentions: mentions.is_some().then(RefCell::default),
    };
    lowerer.declare(files);
    lowerer.import();
    lowerer.patch();
    lowerer.resolve();
    lowerer.link_parents();
    lowerer.annotate();
    lowerer.resolve_http_names();
    lowerer.apply_as_string();
    lowerer.spread();
    lowerer.inherit();
    lowerer.derive();
    lowerer.name_expansions();
    lowerer.keep_wire_names();
    lowerer.finish_choices();
    lowerer.check_defaults();
    lowerer.record_fields_in_routes();
    if lowerer.limit_members() {
        lowerer.check_attrs();
        lowerer.check_examples();
    }
    lowerer.resolve_doc_refs();
    lowerer.mark_used_imports();
    lowerer.record_definitions();
    if let Some((wanted, recorded)) = mentions.zip(lowerer.mentions) {
        *wanted = recorded.into_inner();
    }
    diagnostics.append(lowerer.diagnostics.get_mut());
    lowerer.api
}

/// The state that all passes share.
struct Lowerer<'a> {
    api: Api,
    sources: &'a Sources,
    diagnostics: RefCell<Vec<Diagnostic>>,
    suggester: Suggester,
    syntax: Syntax<'a>,
    names: Names<'a>,
    expansions: expand::State,
    /// The type whose members are being lowered. Its parameters are in scope.
    within: Option<TypeId>,
    /// The names in the type expression that is being lowered, until `record_uses` takes them.
    names_read: Vec<Named>,
    cache: RefCell<Cache<'a>>,
    mentions: Option<RefCell<Vec<Mention>>>,
}

/// The syntax that each node of the IR was made from. "Damaged" means that the parser skipped lines
/// of the declaration because of syntax errors.
#[derive(Default)]
struct Syntax<'a> {
    namespaces: Vec<(NamespaceId, &'a ast::Namespace<'a>)>,
    imports: Vec<(NamespaceId, ast::Name<'a>)>,
    /// The flag is true if the patch is damaged.
    patches: Vec<(NamespaceId, &'a ast::TypeDef<'a>, bool)>,
    /// The target names of patches that could not be parsed.
    broken_patches: Vec<(NamespaceId, &'a str)>,
    types: ArenaMap<TypeId, TypeSyntax<'a>>,
    aliases: Vec<(AliasId, &'a ast::Alias<'a>)>,
    fields: Vec<(FieldId, NamespaceId, &'a ast::Field<'a>)>,
    /// The flag is true if the route is damaged.
    routes: Vec<(RouteId, &'a ast::Route<'a>, bool)>,
    annotation_types: Vec<(AnnotationTypeId, &'a ast::AnnotationType<'a>)>,
    damaged_annotation_types: FxHashSet<AnnotationTypeId>,
    annotation_defs: Vec<(AnnotationDefId, &'a ast::AnnotationDef<'a>)>,
}

/// An expansion has the syntax of the type that it is made from.
#[derive(Clone)]
struct TypeSyntax<'a> {
    def: &'a ast::TypeDef<'a>,
    /// The namespace that `def` is written in. An expansion may belong to another.
    namespace: NamespaceId,
    patches: Vec<&'a ast::TypeDef<'a>>,
    /// True if an error may have removed some of the type's members or examples.
    incomplete: bool,
}

/// The tables for looking up names.
#[derive(Default)]
struct Names<'a> {
    own_namespaces: FxHashMap<&'a str, NamespaceId>,
    builtin_namespaces: FxHashMap<&'a str, NamespaceId>,
    scopes: ArenaMap<NamespaceId, Scope<'a>>,
    /// For each name, the sorted namespaces that define it. Built on demand, because only
    /// suggestions need it.
    defining_namespaces: OnceCell<FxHashMap<&'a str, Vec<&'a str>>>,
    /// Each type's own fields or tags, by name.
    members: FxHashMap<(TypeId, &'a str), FieldId>,
    /// Each type's examples, by label.
    labels: FxHashMap<(TypeId, &'a str), ExampleId>,
    /// Names that are declared in a file whose namespace is unknown. They are never reported as
    /// missing.
    possibly_defined: FxHashSet<&'a str>,
    /// True if some file's `namespace` line is missing or unreadable. Any import could then refer
    /// to that file.
    has_unknown_namespace: bool,
    /// True if an error removed an annotation from a namespace. It may have declared any scheme.
    has_lost_settings: bool,
}

/// State that passes update while they have only shared access to the IR.
#[derive(Default)]
struct Cache<'a> {
    /// Compiled patterns by their source, so that types with the same pattern share one.
    patterns: FxHashMap<&'a str, Arc<Pattern>>,
    /// Patterns that exceeded the matching limit. They are reported once and not tried again.
    too_costly: FxHashSet<String>,
    /// The missing imports that were already reported, by file.
    reported_imports: FxHashSet<(FileId, NamespaceId)>,
    /// Each use of an import: the file, the file's namespace, and the imported namespace.
    used_imports: FxHashSet<(FileId, NamespaceId, NamespaceId)>,
    /// The member and value that a literal, by its address, has in a choice.
    choice_values: FxHashMap<(usize, TypeId), Option<Value>>,
    /// Checks that must wait until every alias is resolved.
    pending: Vec<resolve::Pending>,
    /// The annotations with names in their strings, which are resolved once all are applied.
    naming_calls: Vec<http_names::NamingCall<'a>>,
}

impl Lowerer<'_> {
    fn report(&self, diagnostic: Diagnostic) {
        let diagnostic = self.api.with_use(diagnostic, self.within);
        self.diagnostics.borrow_mut().push(diagnostic);
    }

    /// Reports an error and returns `None`.
    fn reject<T>(&self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    /// A "did you mean" suggestion of the candidates that are closest to `wrong`.
    fn near<'c>(
        &self,
        wrong: ast::Name<'_>,
        candidates: impl IntoIterator<Item = &'c str>,
    ) -> Option<Suggestion> {
        Suggestion::replacing(wrong.span, &self.suggester.nearest(wrong.text, candidates))
    }

    /// Like [`Self::near`], for a set of names that may be large and so is cached under `set`.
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

    /// The namespace that a type's members are written in.
    fn written_in(&self, id: TypeId) -> NamespaceId {
        self.syntax.types[id].namespace
    }

    /// True if an error may have removed members or examples from the type or from an ancestor.
    fn is_incomplete(&self, id: TypeId) -> bool {
        self.api
            .lineage(id)
            .any(|owner| self.syntax.types[owner].incomplete)
    }

    /// The field or tag called `name`, in the type or in an ancestor.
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
    match (def.kind, def.form) {
        (TypeKind::Struct, _) => "field",
        (_, TypeForm::Plain) => "tag",
        (_, TypeForm::Enum | TypeForm::Choice) => "member",
    }
}

fn doc(written: Option<&ast::Doc<'_>>) -> Option<Doc> {
    let written = written.filter(|doc| !doc.text.is_empty())?;
    Some(Doc {
        text: written.text.to_string(),
        span: written.span,
        refs: Vec::new(),
    })
}

/// Lowers only the doc. Annotations are added by a later pass, once their types are known.
fn notes(written: &ast::Notes<'_>) -> Notes {
    Notes {
        doc: doc(written.doc.as_ref()),
        annotations: Vec::new(),
    }
}
