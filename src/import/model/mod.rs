//! The spec being built. Unlike the IR, it can be built in any order and changed freely.

mod paging;
mod types;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

pub(super) use self::paging::DeclaredPaging;
pub(super) use self::types::{Body, Member, Struct, Style, Subtypes, Ty, Union};
use super::document::Node;
use super::notes::{Annotation, Literal, Notes, WEBHOOK};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::support::limits::CHAIN;
use crate::wire::http::Path;

/// An index into [`Model::defs`].
pub(super) type DefId = usize;
/// An index into [`Model::namespaces`].
pub(super) type NamespaceId = usize;
/// An index into [`Model::examples`].
pub(super) type ExampleId = usize;

/// Everything that the import may write.
#[derive(Default)]
pub(super) struct Model<'d> {
    /// Keyed by the name first requested, which may differ from the final [`Namespace::name`].
    pub namespaces: IndexMap<String, Namespace<'d>>,
    pub defs: Vec<Def<'d>>,
    pub routes: Vec<Route<'d>>,
    pub examples: Vec<Example>,
    /// Each document's notes about its whole API, with the namespace that should get them.
    pub api_notes: Vec<(NamespaceId, Notes)>,
    /// The annotations that `stone_cfg` will get.
    pub settings: Vec<Annotation>,
}

/// A namespace, which is written as one file.
#[derive(Default)]
pub(super) struct Namespace<'d> {
    pub name: String,
    pub notes: Notes,
    /// True if the namespace gets a file. Empty ones do not.
    pub is_written: bool,
    /// True if the namespace comes from a document that stonec generated.
    pub is_restored: bool,
    /// The annotations to declare, each with its name.
    pub annotations: Vec<(String, Annotation)>,
    /// The annotation types to declare, each with the types of its parameters.
    pub annotation_types: IndexMap<&'d str, IndexMap<&'d str, Ty>>,
}

/// The definition of a struct, union or alias.
pub(super) struct Def<'d> {
    /// The preferred name, until `finish` assigns the final one.
    pub name: String,
    pub origin: Origin,
    pub namespace: NamespaceId,
    pub placement: Placement,
    /// True if the definition will be written. At first only the declared ones are live; `finish`
    /// adds those that they and the routes use.
    pub is_live: bool,
    /// Where the definition's schema is in the document.
    pub span: Span,
    pub notes: Notes,
    pub body: Body<'d>,
    pub samples: Vec<Sample<'d>>,
    pub examples: Vec<ExampleId>,
}

/// Where a definition comes from, which decides how it is named.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    /// Named in the document. Qualifiers, such as `core` and `v1`, distinguish it from other
    /// definitions with the same name.
    Declared { qualifiers: Vec<String> },
    /// A copy of the declared struct `whole`, whose discriminator property is a constant if
    /// `has_tag`, and is otherwise left out.
    Variant { whole: DefId, has_tag: bool },
    /// A route's argument, result or error, named after the route. Routes can share one only if it
    /// has a `shared_name`.
    Route {
        shared_name: Option<String>,
        is_shared: bool,
    },
    /// An anonymous schema. It is named after the enclosing definition, unless it has a title or is
    /// shared by several definitions.
    Inline {
        enclosing: Option<DefId>,
        title: Option<String>,
        is_shared: bool,
    },
}

/// How a definition's namespace is chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Placement {
    /// The namespace of the routes that use the definition.
    ByUse,
    /// The namespace of the definition's file.
    ByFile,
    /// Users will look for the definition under its current name and namespace, so both are kept.
    Fixed,
}

/// An example as the document gives it, before it is checked against its type.
#[derive(Clone, Copy)]
pub(super) struct Sample<'d> {
    pub label: Option<&'d str>,
    pub doc: Option<&'d str>,
    pub value: Node<'d>,
}

/// A Stone example of a struct or union.
#[derive(Clone)]
pub(super) struct Example {
    pub owner: DefId,
    /// The label, or empty if the example is not written.
    pub label: String,
    pub doc: String,
    pub entries: Vec<(String, Literal)>,
}

/// A route to write.
#[derive(Default)]
pub(super) struct Route<'d> {
    pub name: String,
    pub version: u32,
    pub namespace: NamespaceId,
    pub notes: Notes,
    /// The argument, the result and the error.
    pub types: [Ty; 3],
    /// True if the error is not written, because `http.Errors` gives it.
    pub omits_error: bool,
    pub binding: Option<Binding>,
    /// Where the document says that the request's body is a JSON merge patch, if it does.
    pub merge_patch: Option<Span>,
    /// Set if the next route is this one's operation as a stream. Until `finish`, they have the
    /// same argument.
    pub switch: Option<Switch>,
    pub paging: Option<DeclaredPaging<'d>>,
    pub is_deprecated: bool,
    /// The route named after `deprecated by`.
    pub successor: Option<&'d str>,
    pub attrs: Vec<(String, Literal)>,
    /// Examples of the request and response bodies, each with its type.
    pub samples: Vec<(Ty, Sample<'d>)>,
}

/// The field of a request that asks for a stream.
#[derive(Clone)]
pub(super) struct Switch {
    pub key: String,
    /// Its value in a request for a stream.
    pub on: Literal,
    /// Its value in any other, unless it can be left out there.
    pub off: Option<Literal>,
}

/// The arguments of a route's `http.Route` annotation.
#[derive(Clone)]
pub(super) struct Binding {
    pub method: String,
    pub path: Path,
    /// True if the path's parameters already have their fields' final names. Otherwise they
    /// correspond, in order, to the first fields of the argument.
    pub names_fields: bool,
    pub status: u16,
    /// Further statuses with the same result.
    pub also: Vec<u16>,
}

impl<'d> Model<'d> {
    /// Finds the namespace with this name, or creates it.
    pub(super) fn namespace(&mut self, name: &str) -> NamespaceId {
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

    /// Adds a definition that is not live yet, with a placeholder body.
    pub(super) fn define(
        &mut self,
        name: String,
        origin: Origin,
        destination: (NamespaceId, Placement),
        span: Span,
    ) -> DefId {
        let ((namespace, placement), notes, body) =
            (destination, Notes::default(), Body::Alias(Ty::Any));
        let (samples, examples) = (Vec::new(), Vec::new());
        self.defs.push(Def {
            name,
            origin,
            namespace,
            placement,
            is_live: false,
            span,
            notes,
            body,
            samples,
            examples,
        });
        self.defs.len() - 1
    }

    /// Adds a live definition in the namespace of `enclosing`, to be named after that and `word`.
    pub(super) fn define_inside(&mut self, enclosing: DefId, word: &str, body: Body<'d>) -> DefId {
        let Def {
            namespace,
            placement,
            span,
            ..
        } = self.defs[enclosing];
        let origin = Origin::Inline {
            enclosing: Some(enclosing),
            title: None,
            is_shared: false,
        };
        let id = self.define(
            word.to_owned(),
            origin,
            (namespace, placement.of_parts()),
            span,
        );
        (self.defs[id].body, self.defs[id].is_live) = (body, true);
        id
    }

    /// True if the definition comes from a document that stonec generated.
    pub(super) fn is_restored(&self, id: DefId) -> bool {
        self.namespaces[self.defs[id].namespace].is_restored
    }

    /// Replaces every use of a definition `id` with `target(id)`.
    pub(super) fn redirect(&mut self, target: impl Fn(DefId) -> DefId) {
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

    /// Follows aliases, `schema.Input` and `?` to the underlying type. The flag is true if there was
    /// a `?`.
    pub(super) fn resolve<'m>(&'m self, mut ty: &'m Ty) -> (&'m Ty, bool) {
        let mut nullable = false;
        // The loop is bounded because aliases may form a cycle until `finish` has run.
        for _ in 0..2 * CHAIN {
            match ty {
                Ty::Nullable(inner) => (ty, nullable) = (inner, true),
                Ty::Input(inner) => ty = inner,
                Ty::Named(id) if let Body::Alias(target) = &self.defs[*id].body => ty = target,
                _ => return (ty, nullable),
            }
        }
        (&Ty::Any, nullable)
    }

    /// The struct or union that `ty` resolves to, if any.
    pub(super) fn struct_or_union(&self, ty: &Ty) -> Option<DefId> {
        if let Ty::Named(id) = self.resolve(ty).0 {
            Some(*id)
        } else {
            None
        }
    }

    /// The struct that `ty` resolves to, if it has no subtypes.
    pub(super) fn plain_struct(&self, ty: &Ty) -> Option<DefId> {
        self.struct_or_union(ty).filter(|id| {
            matches!(
                &self.defs[*id].body,
                Body::Struct(Struct { subtypes: None, .. })
            )
        })
    }

    /// The definition `id`, followed by its ancestors.
    pub(super) fn ancestry(&self, id: DefId) -> impl Iterator<Item = DefId> {
        std::iter::successors(Some(id), |id| self.defs[*id].body.parent()).take(CHAIN)
    }

    /// All fields or tags of a definition, inherited ones first.
    pub(super) fn all_members(&self, id: DefId) -> impl Iterator<Item = &Member<'d>> {
        let ancestry: Vec<DefId> = self.ancestry(id).collect();
        ancestry
            .into_iter()
            .rev()
            .flat_map(|owner| self.defs[owner].body.members())
    }

    /// The names of a union's tags without a value, or of an enum's members.
    pub(super) fn void_tags(&self, id: DefId) -> impl Iterator<Item = &str> {
        self.all_members(id)
            .filter(|tag| *self.resolve(&tag.ty).0 == Ty::Void)
            .map(|tag| tag.name.as_str())
    }

    /// The types that are found in `types` by looking into aliases, lists, maps and choices.
    pub(super) fn leaves<'m>(&'m self, types: impl Iterator<Item = &'m Ty>) -> Vec<&'m Ty> {
        let (mut pending, mut leaves) = (Vec::from_iter(types), Vec::new());
        let mut seen = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            match self.resolve(ty).0 {
                Ty::List(inner, _) | Ty::Map(_, inner) => pending.push(inner),
                Ty::Named(id) if !seen.insert(*id) => {}
                Ty::Named(id) if self.defs[*id].body.style() == Some(Style::Choice) => {
                    pending.extend(self.defs[*id].body.members().iter().map(|it| &it.ty));
                }
                leaf => leaves.push(leaf),
            }
        }
        leaves
    }
}

impl Placement {
    /// The placement of the anonymous types inside a definition that has this one.
    pub(super) fn of_parts(self) -> Self {
        if self == Self::Fixed {
            Self::ByFile
        } else {
            self
        }
    }
}

impl Origin {
    /// The origin of a type that belongs to one route.
    pub(super) const ROUTE: Self = Self::Route {
        shared_name: None,
        is_shared: false,
    };
}

impl Def<'_> {
    /// True if the definition must stay available under its name and namespace.
    pub(super) fn is_fixed(&self) -> bool {
        self.placement == Placement::Fixed
    }

    /// True for an anonymous type that was first found in the definition `id`.
    pub(super) fn is_inside(&self, id: DefId) -> bool {
        matches!(self.origin, Origin::Inline { enclosing, .. } if enclosing == Some(id))
    }

    /// The warnings of the definition and its members.
    pub(super) fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.notes.warnings().chain(
            self.body
                .members()
                .iter()
                .flat_map(|member| member.notes.warnings()),
        )
    }
}

impl Route<'_> {
    /// True if the API calls this route. It needs a `binding` only for its method or status.
    pub(super) fn is_webhook(&self) -> bool {
        self.notes.has(WEBHOOK)
    }

    /// The definitions that the route's signature refers to.
    pub(super) fn ids(&self) -> Vec<DefId> {
        let mut ids = Vec::new();
        self.types.iter().for_each(|ty| ty.add_ids(&mut ids));
        ids
    }
}
