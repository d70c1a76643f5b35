//! Schemas to Stone types.
//!
//! A definition is only reserved where it is first used, and made later from a queue. So cycles end, and no chain of
//! references deepens the stack.

mod choices;
mod containers;
mod declared;
mod describe;
mod families;
mod forms;
mod keywords;
mod kinds;
mod merge;
mod numbers;
mod scalars;
mod structs;

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::describe::{describe_plainly, samples_of};
use self::forms::{Form, Shape};
pub use self::keywords::is_keyword;
pub use self::kinds::Kinds;
pub use self::merge::{Ask, Merged};
pub use self::numbers::narrowings;
pub use self::scalars::void_tag;
use super::document::Node;
use super::library::Library;
use super::model::{Body, DefId, Member, Model, NamespaceId, Origin, Placing, Style, Ty, Union};
use super::notes::Notes;
use super::{own, words};
use crate::diagnostics::{Code, Diagnostic, Suggester};
use crate::source::FileId;

/// Lists and maps inside each other get an alias at this depth.
const INLINE_DEPTH: usize = 8;

pub struct Converter<'d> {
    pub library: &'d Library,
    pub model: Model<'d>,
    pub errors: Vec<Diagnostic>,
    pub own: own::Index<'d>,
    pub homes: FxHashMap<FileId, (NamespaceId, Placing)>,
    pub known: FxHashMap<Ask<'d>, DefId>,
    queue: VecDeque<(DefId, Ask<'d>, Option<Form<'d>>)>,
    /// Where each `$ref` leads.
    targets: FxHashMap<Node<'d>, Option<Node<'d>>>,
    reaches: FxHashMap<Node<'d>, kinds::Reach>,
    expansions: FxHashMap<Node<'d>, Rc<Merged<'d>>>,
    /// The schemas that fulfil each `anyOf` or `oneOf`.
    fulfillers: FxHashMap<Node<'d>, Rc<FxHashSet<Node<'d>>>>,
    /// The declared schemas that have a schema in their `allOf`.
    heirs: FxHashMap<Node<'d>, Vec<Node<'d>>>,
    suggester: Suggester,
    depth: usize,
    /// `None` once a limit is reached.
    effort_left: Option<usize>,
}

/// What a type is named after, should it need a definition.
#[derive(Clone, Copy)]
pub struct Hint<'d> {
    pub holder: DefId,
    pub word: &'d str,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A field, a tag or a parameter, which takes the schema's description.
    Member,
    /// An item of a list, or a value of a map, that is called `word`.
    Item,
    /// A body of the route that is the holder.
    Body,
}

/// A type, and what its user must carry for it.
#[derive(Default)]
pub struct Typed {
    pub ty: Ty,
    pub notes: Notes,
}

impl From<Ty> for Typed {
    fn from(ty: Ty) -> Self {
        Self {
            ty,
            notes: Notes::default(),
        }
    }
}

impl<'d> Converter<'d> {
    pub fn new(library: &'d Library) -> Self {
        Self {
            library,
            model: Model::default(),
            errors: Vec::new(),
            own: own::Index::default(),
            homes: FxHashMap::default(),
            known: FxHashMap::default(),
            queue: VecDeque::new(),
            targets: FxHashMap::default(),
            reaches: FxHashMap::default(),
            expansions: FxHashMap::default(),
            fulfillers: FxHashMap::default(),
            heirs: FxHashMap::default(),
            suggester: Suggester::default(),
            depth: 0,
            effort_left: Some(library.tree.effort()),
        }
    }

    /// Makes every definition that has been reserved.
    pub fn catch_up(&mut self) {
        while let Some((id, ask, form)) = self
            .queue
            .pop_front()
            .filter(|_| self.effort_left.is_some())
        {
            if form.is_some() || !self.restore(id, &ask) {
                self.define(id, &ask, form);
            }
        }
    }

    /// Has a reserved definition made from a schema, later.
    pub fn enqueue(&mut self, id: DefId, ask: Ask<'d>) {
        self.queue.push_back((id, ask, None));
    }

    /// Whether work may go on. Choices inside intersections can multiply without end.
    pub fn spend(&mut self, effort: usize, at: Node<'d>) -> bool {
        match self.effort_left.map(|left| left.checked_sub(effort)) {
            Some(None) => self.give_up(at, "written out, the document is too large"),
            left => self.effort_left = left.flatten(),
        }
        self.effort_left.is_some()
    }

    /// Pays for a field or a tag. Stone may have to repeat one that the document has once.
    pub fn spend_on(&mut self, member: &Member<'d>, at: Node<'d>) -> bool {
        const A_MEMBER: usize = 16;
        let pattern = if let Ty::Text(_, Some(pattern)) = &member.ty {
            pattern.len()
        } else {
            0
        };
        let bytes = member.notes.doc.len() + member.wire.as_ref().map_or(0, String::len) + pattern;
        self.spend(A_MEMBER + bytes / 16, at)
    }

    fn give_up(&mut self, at: Node<'d>, message: &str) {
        if self.effort_left.take().is_some() {
            let error = Diagnostic::new(Code::LimitExceeded, at.place(), message);
            self.errors
                .push(error.help("simplify the `allOf`, `anyOf` and `oneOf` around here, or what many `$ref`s repeat"));
        }
    }

    pub fn type_of(&mut self, ask: Ask<'d>, hint: Hint<'d>) -> Typed {
        let is_nullable = self.kinds_of(&ask).need_question_mark();
        let Typed { ty, notes } = self.bare_type(ask, hint);
        Typed {
            ty: if is_nullable { ty.or_null() } else { ty },
            notes,
        }
    }

    /// The type without the `?` that it may need.
    fn bare_type(&mut self, ask: Ask<'d>, hint: Hint<'d>) -> Typed {
        if let Some(id) = self.known.get(&ask) {
            return Ty::Named(*id).into();
        }
        let Some(&first) = ask.nodes.first() else {
            return self.unconstrained(&ask);
        };
        if first.text_at("x-stone-type") == Some("Void") && hint.role == Role::Item {
            return Ty::Void.into();
        }
        if let Some(id) = self.restore_inlined(first) {
            return Ty::Named(id).into();
        }
        let form = self.form(&ask);
        let is_inline = matches!(form.shape, Shape::Reference(_) | Shape::Any)
            || (matches!(form.shape, Shape::Same(_) | Shape::Plain(_))
                && self.depth < INLINE_DEPTH);
        match form.shape {
            Shape::Never => Typed {
                ty: self.never(first),
                notes: form.notes,
            },
            Shape::Null => Typed {
                ty: self.helper("Null", null_only(), "Only `null`.", first),
                notes: form.notes,
            },
            _ if is_inline => self.inline(&ask, form, hint),
            _ => {
                let titled = ask
                    .nodes
                    .last()
                    .filter(|_| ask.only == Kinds::ALL || ask.nodes.len() > 1);
                let id = self.reserve(hint, first, titled.and_then(|node| node.text_at("title")));
                if hint.role != Role::Member {
                    self.model.defs[id].notes.doc = self.describe(&ask.nodes).doc;
                }
                self.known.insert(ask.clone(), id);
                self.queue.push_back((id, ask, Some(form)));
                Ty::Named(id).into()
            }
        }
    }

    fn unconstrained(&self, ask: &Ask<'d>) -> Typed {
        if ask.only == Kinds::STRING {
            Ty::string()
        } else {
            Ty::Any
        }
        .into()
    }

    fn inline(&mut self, ask: &Ask<'d>, form: Form<'d>, hint: Hint<'d>) -> Typed {
        self.depth += 1;
        let kinds = self.kinds_of(ask);
        let mut typed = match form.shape {
            Shape::Reference(reference) => Ty::Named(self.referred(reference, ask.without)).into(),
            Shape::Same(inner) => {
                let lacks_null = kinds == Kinds::ALL && self.kinds_of(&inner) != Kinds::ALL;
                let Typed { ty, notes } = self.bare_type(inner, hint);
                Typed {
                    ty: if lacks_null { ty.or_null() } else { ty },
                    notes,
                }
            }
            Shape::Plain(merged) if kinds.has(Kinds::ARRAY) => self.list(&merged, hint),
            Shape::Plain(merged) if kinds.has(Kinds::OBJECT) => self.map(&merged, hint),
            Shape::Plain(merged) => self.scalar(&merged, kinds),
            _ => Ty::Any.into(),
        };
        self.depth -= 1;
        typed.notes.absorb(form.notes);
        typed
    }

    /// A definition that is named after its holder.
    pub fn reserve(&mut self, hint: Hint<'d>, at: Node<'d>, title: Option<&str>) -> DefId {
        const LONGEST_TITLE: usize = 40;
        let (holder, word) = (&self.model.defs[hint.holder], words::pascal(hint.word));
        let title = title
            .map(words::pascal)
            .filter(|title| (1..=LONGEST_TITLE).contains(&title.len()));
        let inline = || Origin::Inline {
            holder: Some(hint.holder),
            title: title.clone(),
            is_shared: false,
        };
        let (name, origin) = match hint.role {
            Role::Body => ([holder.name.as_str(), &word].concat(), Origin::ROUTE),
            Role::Item => (words::singular(&word), inline()),
            Role::Member => (word, inline()),
        };
        let placing = if holder.placing == Placing::ByUse {
            Placing::ByUse
        } else {
            Placing::ByFile
        };
        self.model
            .define(name, origin, (holder.namespace, placing), at.place())
    }

    fn helper(&mut self, name: &str, body: Body<'d>, doc: &str, at: Node<'d>) -> Ty {
        let (origin, home) = (
            Origin::Inline {
                holder: None,
                title: None,
                is_shared: false,
            },
            self.home(at),
        );
        let id = self.model.define(name.to_owned(), origin, home, at.place());
        (self.model.defs[id].body, self.model.defs[id].notes.doc) = (body, doc.to_owned());
        Ty::Named(id)
    }

    fn never(&mut self, at: Node<'d>) -> Ty {
        self.helper(
            "Never",
            enumeration(Vec::new(), false),
            "No value fits.",
            at,
        )
    }

    fn define(&mut self, id: DefId, ask: &Ask<'d>, form: Option<Form<'d>>) {
        let Form { shape, mut notes } = form.unwrap_or_else(|| self.form(ask));
        let kinds = self.kinds_of(ask);
        let body = match shape {
            Shape::Never => enumeration(Vec::new(), false),
            Shape::Null => null_only(),
            Shape::Enum(tags, is_open) => enumeration(tags, is_open),
            Shape::Struct(merged) => Body::Struct(self.record(id, ask, &merged, &mut notes)),
            Shape::Untagged(branches) => self.untagged(id, branches, kinds == Kinds::ALL),
            Shape::Tagged(key, variants) => self.tagged(id, key, variants, true),
            Shape::Family(key, variants, merged) => {
                self.subtypes(id, key, variants, &merged, &mut notes)
            }
            shape => {
                let hint = Hint {
                    holder: id,
                    word: "",
                    role: Role::Member,
                };
                let typed = self.inline(
                    ask,
                    Form {
                        shape,
                        notes: Notes::default(),
                    },
                    hint,
                );
                notes.absorb(typed.notes);
                Body::Alias(if kinds.need_question_mark() {
                    typed.ty.or_null()
                } else {
                    typed.ty
                })
            }
        };
        if let Body::Union(union) = &body {
            union
                .tags
                .iter()
                .all(|tag| self.spend_on(tag, ask.nodes[0]));
        }
        let def = &mut self.model.defs[id];
        def.body = body;
        def.notes.absorb(notes);
        if let ([node], Kinds::ALL) = (&ask.nodes[..], ask.only) {
            def.samples = samples_of(*node);
        }
    }

    pub fn is_openapi(&self, node: Node<'d>) -> bool {
        self.library.file(node).dialect.is_openapi()
    }
}

fn enumeration(tags: Vec<Member<'_>>, is_open: bool) -> Body<'_> {
    Body::Union(Union {
        parent: None,
        style: Style::Enum,
        is_closed: !is_open,
        tags,
    })
}

fn null_tag<'d>() -> Member<'d> {
    Member {
        name: "none".to_owned(),
        ..Member::default()
    }
}

/// A field cannot be `Void`, but an untagged union's void tag travels as `null`.
fn null_only<'d>() -> Body<'d> {
    Body::untagged(vec![null_tag()])
}
