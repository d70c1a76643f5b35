//! The Stone that is to be written. Unlike the IR, it can be built in any order and changed freely.

mod types;

use indexmap::IndexMap;

pub use self::types::{Body, Member, Struct, Style, Subtypes, Ty, Union};
use super::document::Node;
use super::notes::{Literal, Notes};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::support::limits::CHAIN;
use crate::wire::http::Path;

pub type DefId = usize;
pub type NamespaceId = usize;
pub type ExampleId = usize;

#[derive(Default)]
pub struct Model<'d> {
    /// By the names that they asked for.
    pub namespaces: IndexMap<String, Namespace<'d>>,
    pub defs: Vec<Def<'d>>,
    pub routes: Vec<Route<'d>>,
    pub examples: Vec<Example>,
    /// What each document says of its whole API, and where that would like to stand.
    pub prefaces: Vec<(NamespaceId, Notes)>,
}

#[derive(Default)]
pub struct Namespace<'d> {
    pub name: String,
    pub notes: Notes,
    pub is_written: bool,
    /// It comes from one of stonec's own documents.
    pub is_restored: bool,
    /// The parameters of its annotation types.
    pub annotation_types: IndexMap<&'d str, IndexMap<&'d str, Ty>>,
}

pub struct Def<'d> {
    /// What it would like to be called, until names are given out.
    pub name: String,
    pub origin: Origin,
    pub namespace: NamespaceId,
    pub placing: Placing,
    /// It is written. At first only those are that the document declares.
    pub is_live: bool,
    pub place: Span,
    pub notes: Notes,
    pub body: Body<'d>,
    pub samples: Vec<Sample<'d>>,
    pub examples: Vec<ExampleId>,
}

/// What a definition's name is made from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Origin {
    /// The document names it. Qualifiers, such as `core` and `v1`, tell it from others of that name.
    Declared { qualifiers: Vec<String> },
    /// A declared struct without its tag.
    Variant { whole: DefId },
    /// An argument, a result or an error, named after its route. Routes share it only if it has a name for that.
    Route {
        shared_name: Option<String>,
        is_shared: bool,
    },
    /// It is named after what holds it, unless it has a title or several hold it.
    Inline {
        holder: Option<DefId>,
        title: Option<String>,
        is_shared: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placing {
    /// With the routes that use it.
    ByUse,
    /// In the namespace of its file.
    ByFile,
    /// Users look for it under this very name, in this namespace.
    Promised,
}

/// An example as the document gives it.
#[derive(Clone, Copy)]
pub struct Sample<'d> {
    pub label: Option<&'d str>,
    pub doc: Option<&'d str>,
    pub value: Node<'d>,
}

#[derive(Clone)]
pub struct Example {
    pub owner: DefId,
    /// Empty if it is not written.
    pub label: String,
    pub doc: String,
    pub entries: Vec<(String, Literal)>,
}

#[derive(Default)]
pub struct Route<'d> {
    pub name: String,
    pub version: u32,
    pub namespace: NamespaceId,
    pub notes: Notes,
    /// The argument, the result and the error.
    pub types: [Ty; 3],
    pub binding: Option<Binding>,
    pub is_deprecated: bool,
    pub successor: Option<&'d str>,
    pub attrs: Vec<(String, Literal)>,
    /// Examples of its bodies.
    pub samples: Vec<(Ty, Sample<'d>)>,
}

pub struct Binding {
    pub method: String,
    pub path: Path,
    /// Otherwise the path's parameters stand for the first fields of the argument, in order.
    pub names_fields: bool,
    pub status: u16,
}

impl<'d> Model<'d> {
    pub fn namespace(&mut self, name: &str) -> NamespaceId {
        self.namespaces.get_index_of(name).unwrap_or_else(|| {
            self.namespaces
                .insert_full(
                    name.to_owned(),
                    Namespace {
                        name: name.to_owned(),
                        ..Namespace::default()
                    },
                )
                .0
        })
    }

    pub fn define(
        &mut self,
        name: String,
        origin: Origin,
        home: (NamespaceId, Placing),
        place: Span,
    ) -> DefId {
        let ((namespace, placing), notes, body) = (home, Notes::default(), Body::Alias(Ty::Any));
        let (samples, examples) = (Vec::new(), Vec::new());
        self.defs.push(Def {
            name,
            origin,
            namespace,
            placing,
            is_live: false,
            place,
            notes,
            body,
            samples,
            examples,
        });
        self.defs.len() - 1
    }

    /// Makes every use of a definition a use of another.
    pub fn redirect(&mut self, target: impl Fn(DefId) -> DefId) {
        let mut visit = |id: &mut DefId| *id = target(*id);
        self.defs
            .iter_mut()
            .for_each(|def| def.body.for_each_id(&mut visit));
        for route in &mut self.routes {
            let sampled = route.samples.iter_mut().map(|(ty, _)| ty);
            route
                .types
                .iter_mut()
                .chain(sampled)
                .for_each(|ty| ty.for_each_id(&mut visit));
        }
    }

    /// The type behind all aliases and `?`, and whether there was a `?` on the way.
    pub fn resolve<'m>(&'m self, mut ty: &'m Ty) -> (&'m Ty, bool) {
        let mut nullable = false;
        // Aliases may still run in a circle.
        for _ in 0..2 * CHAIN {
            match ty {
                Ty::Nullable(inner) => (ty, nullable) = (inner, true),
                Ty::Named(id) if let Body::Alias(target) = &self.defs[*id].body => ty = target,
                _ => return (ty, nullable),
            }
        }
        (&Ty::Any, nullable)
    }

    /// The struct or union behind all aliases and `?`.
    pub fn behind(&self, ty: &Ty) -> Option<DefId> {
        if let Ty::Named(id) = self.resolve(ty).0 {
            Some(*id)
        } else {
            None
        }
    }

    /// A struct that has no subtypes.
    pub fn plain_struct(&self, ty: &Ty) -> Option<DefId> {
        self.behind(ty).filter(|id| {
            matches!(
                &self.defs[*id].body,
                Body::Struct(Struct { subtypes: None, .. })
            )
        })
    }

    /// The definition, its parent, and so on.
    pub fn lineage(&self, id: DefId) -> impl Iterator<Item = DefId> {
        std::iter::successors(Some(id), |id| self.defs[*id].body.parent()).take(CHAIN)
    }

    /// Fields or tags, the ancestors' first.
    pub fn all_members(&self, id: DefId) -> impl Iterator<Item = &Member<'d>> {
        let lineage: Vec<DefId> = self.lineage(id).collect();
        lineage
            .into_iter()
            .rev()
            .flat_map(|owner| self.defs[owner].body.members())
    }
}

impl Origin {
    pub const ROUTE: Self = Self::Route {
        shared_name: None,
        is_shared: false,
    };
}

impl Def<'_> {
    pub fn is_promised(&self) -> bool {
        self.placing == Placing::Promised
    }

    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.notes.warnings().chain(
            self.body
                .members()
                .iter()
                .flat_map(|member| member.notes.warnings()),
        )
    }
}

impl Route<'_> {
    pub fn ids(&self) -> Vec<DefId> {
        let mut ids = Vec::new();
        self.types.iter().for_each(|ty| ty.add_ids(&mut ids));
        ids
    }
}
