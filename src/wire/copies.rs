//! Limits how much of a spec is copied, as when many routes each list the fields of one struct.
//!
//! Such output grows with the product of two sizes. It is counted before it is made, so that the
//! refusal is quick. Long text counts as several members.

use rustc_hash::FxHashMap;

use super::Wire;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{FieldId, Notes, Type, TypeId, index_of};
use crate::source::Span;
use crate::support::limits::{COPIED_MEMBER_BYTES, COPIED_MEMBERS};

/// A type's first copies are not counted, which spares ordinary specs the cost of weighing it.
const FREE_COPIES: usize = 8;

/// `Err` has the error at the copy that exceeds the limit.
pub(crate) type Counted = Result<(), Vec<Diagnostic>>;

/// The count of the members that one output has copied so far.
pub(crate) struct Copies<'w, 'a> {
    wire: &'w Wire<'a>,
    total: usize,
    limit: usize,
    /// The weight of each type's own visible members.
    own_weights: Vec<usize>,
    /// For each type and part, the number of copies, and the weight of one once that is known.
    parts: FxHashMap<(TypeId, Part), (usize, Option<usize>)>,
}

/// What is copied of a type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    /// Its doc, and its fields, tags or subtypes.
    Members,
    Examples,
}

impl<'w, 'a> Copies<'w, 'a> {
    pub(crate) fn new(wire: &'w Wire<'a>) -> Self {
        let api = wire.api;
        let own_weight = |fields: &[FieldId]| -> usize {
            let shown = fields.iter().filter(|id| wire.view.shows_field(**id));
            shown.map(|id| member_weight(wire, *id)).sum()
        };
        let own_weights: Vec<usize> = api
            .types
            .values()
            .map(|it| own_weight(&it.fields))
            .collect();
        let aliases = api.aliases.values();
        let aliases = aliases.map(|alias| weight(text_bytes(&alias.target, &alias.notes)));
        let declared = own_weights.iter().copied().chain(aliases).sum::<usize>() + api.routes.len();
        Self {
            wire,
            total: 0,
            limit: COPIED_MEMBERS.0 + COPIED_MEMBERS.1 * declared,
            own_weights,
            parts: FxHashMap::default(),
        }
    }

    /// Counts `members` copies that the declaration at `span` causes.
    pub(crate) fn add(&mut self, members: usize, span: Span) -> Counted {
        self.total = self.total.saturating_add(members);
        if self.total <= self.limit {
            return Ok(());
        }
        let message = format!("with this, more than {} members are copied", self.limit);
        let help = "many routes or types each repeat one large type; split that type, or make it \
            a field of a JSON body";
        Err(vec![
            Diagnostic::new(Code::LimitExceeded, span, message).help(help),
        ])
    }

    /// Counts a copy of each field.
    pub(crate) fn add_fields(
        &mut self,
        fields: impl Iterator<Item = FieldId>,
        span: Span,
    ) -> Counted {
        self.add(fields.map(|id| member_weight(self.wire, id)).sum(), span)
    }

    /// Counts a copy of the members that a type inherits.
    pub(crate) fn add_inherited(&mut self, id: TypeId) -> Counted {
        let api = self.wire.api;
        let ancestors = api.lineage(id).skip(1);
        self.add(
            ancestors.map(|it| self.own_weights[index_of(it)]).sum(),
            api[id].span,
        )
    }

    /// Counts a copy of the long docs and patterns of the aliases that `ty` is written with.
    pub(crate) fn add_alias_text(&mut self, ty: &Type, span: Span) -> Counted {
        let (api, mut ty, mut bytes) = (self.wire.api, ty, 0);
        loop {
            ty = match ty {
                Type::Alias(id) => {
                    bytes += text_bytes(&api[*id].target, &api[*id].notes);
                    &api[*id].target
                }
                Type::Nullable(inner) => inner,
                Type::List(list) => &list.item,
                Type::Map(map) => &map.value,
                _ => return self.add(bytes / COPIED_MEMBER_BYTES, span),
            };
        }
    }

    /// Counts a copy of one part of a type.
    pub(crate) fn add_part(&mut self, id: TypeId, part: Part, span: Span) -> Counted {
        let (wire, def) = (self.wire, &self.wire.api[id]);
        let (copies, known) = self.parts.entry((id, part)).or_default();
        *copies += 1;
        if *copies <= FREE_COPIES {
            return Ok(());
        }
        let members = *known.get_or_insert_with(|| match part {
            Part::Members => {
                let fields = wire
                    .api
                    .lineage(id)
                    .map(|it| self.own_weights[index_of(it)]);
                fields.sum::<usize>()
                    + def.subtypes.as_ref().map_or(0, |it| it.entries.len())
                    + def.notes.doc_text().map_or(0, str::len) / COPIED_MEMBER_BYTES
            }
            Part::Examples => {
                let values = wire.examples(id).map(|(_, value)| value.to_json());
                values.map(|value| weight(value.to_string().len())).sum()
            }
        });
        self.add(members, span)
    }
}

fn weight(bytes: usize) -> usize {
    1 + bytes / COPIED_MEMBER_BYTES
}

fn member_weight(wire: &Wire<'_>, id: FieldId) -> usize {
    let field = &wire.api[id];
    weight(field.name.len() + text_bytes(&field.ty, &field.notes))
}

/// The bytes of the doc and the pattern that one declaration writes.
fn text_bytes(mut ty: &Type, notes: &Notes) -> usize {
    let pattern = loop {
        ty = match ty {
            Type::Nullable(inner) => inner,
            Type::List(list) => &list.item,
            Type::Map(map) => &map.value,
            Type::String(text) => break text.pattern().map_or(0, |it| it.source().len()),
            _ => break 0,
        };
    };
    pattern + notes.doc_text().map_or(0, str::len)
}
