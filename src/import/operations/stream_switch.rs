//! Finds what in a request asks for a stream, where the response can also come whole.

use super::RouteBuilder;
use super::streams::{FERN, Offer};
use crate::import::model::{DefId, Member, Model, Switch, Ty};
use crate::import::notes::{Literal, READ_ONLY};
use crate::import::words;
use crate::wire::http::ParameterPlace;

/// The usual names of a switch, best first, without case and punctuation.
const SWITCHES: [&str; 8] = [
    "stream",
    "streaming",
    "isstream",
    "streamresponse",
    "enablestreaming",
    "sse",
    "streamformat",
    "alt",
];

/// Which routes an operation with a stream becomes.
pub(super) enum Delivery {
    Whole,
    Streamed,
    Both(Switch),
}

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// Decides between the stream and the whole response. `key` is that of the operation's path.
    pub(super) fn delivery(&mut self, offer: Offer<'d>, argument: &Ty, key: &str) -> Delivery {
        if !offer.has_rival {
            return Delivery::Streamed;
        }
        self.api.converter.drain_queue();
        let model = &self.api.converter.model;
        let named = self
            .node
            .get(FERN)
            .and_then(|it| it.text_at("stream-condition"));
        let named = named.map(|it| words::letters(it.trim_start_matches("$request.")));
        let fields = request_fields(model, argument);
        let mut names = named.as_deref().into_iter().chain(SWITCHES);
        let found = names.find_map(|name| {
            let mut alike = fields.iter().filter(|it| words::letters(&it.name) == name);
            let field = alike.next().filter(|_| alike.next().is_none())?;
            delivery_by(model, field)
        });
        let last = key.rsplit(['/', '#', ':', '?']).next().unwrap_or_default();
        let is_for_streams = !last.contains('{')
            && (words::snake(last, "").split('_')).any(|it| matches!(it, "stream" | "sse"));
        self.stream_in = Some(offer.response);
        match found.filter(|_| self.merge_patch.is_none()) {
            Some(delivery) => delivery,
            None if is_for_streams => Delivery::Streamed,
            None => {
                let text = "the stream was dropped, because nothing in the request asks for it";
                self.notes.warn_dropped(offer.media, text);
                Delivery::Whole
            }
        }
    }
}

/// The fields of an argument, with those of its `http.Body` field.
fn request_fields<'m, 'd>(model: &'m Model<'d>, argument: &Ty) -> Vec<&'m Member<'d>> {
    // One of a struct's listed subtypes cannot be extended.
    let can_extend = |id: &DefId| {
        model
            .ancestry(*id)
            .all(|it| model.defs[it].body.subtypes().is_none())
    };
    let fields = |ty: &Ty| {
        (model.plain_struct(ty).filter(can_extend).into_iter()).flat_map(|id| model.all_members(id))
    };
    let bodies = fields(argument).filter(|it| it.notes.has("http.Body"));
    (fields(argument).chain(bodies.flat_map(|it| fields(&it.ty)))).collect()
}

/// What `field` says about streaming, if it can be a switch.
fn delivery_by(model: &Model<'_>, field: &Member<'_>) -> Option<Delivery> {
    let is_selector = matches!(
        field.place,
        None | Some(ParameterPlace::Query | ParameterPlace::Form)
    );
    let key = (field.wire.clone()).filter(|_| is_selector && !field.notes.has(READ_ONLY))?;
    let (on, off) = match model.resolve(&field.ty).0 {
        Ty::Const(Literal::Bool(false)) => return Some(Delivery::Whole),
        Ty::Const(value) if !field.is_optional => {
            return [Literal::Bool(true), "true".into(), "sse".into()]
                .contains(value)
                .then_some(Delivery::Streamed);
        }
        Ty::Boolean => (Literal::Bool(true), Literal::Bool(false)),
        Ty::Named(id) if model.defs[*id].body.style()?.is_enum() => {
            let values = model.all_members(*id).filter_map(|it| it.wire.as_deref());
            match values.collect::<Vec<_>>()[..] {
                [on @ ("sse" | "true"), off] | [off, on @ ("sse" | "true")] => {
                    (on.into(), off.into())
                }
                _ => return None,
            }
        }
        _ => return None,
    };
    let default = field.given_default.and_then(|it| Literal::constant(it.0));
    let must_be_sent = !field.is_optional || default.as_ref() == Some(&on);
    Some(Delivery::Both(Switch {
        key,
        on,
        off: must_be_sent.then_some(off),
    }))
}
