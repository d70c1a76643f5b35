//! Gives a body its `http.MediaType`, on a field, on its own type, or on an alias of a shared one.

use rustc_hash::FxHashMap;

use super::RouteBuilder;
use super::content::{Content, Encoding, RAW, essence};
use crate::import::model::{Body, DefId, Model, Origin, Ty};
use crate::import::notes::Literal;
use crate::import::words;
use crate::ir::{Builtin, is_http_argument};
use crate::support::limits::CHAIN;
use crate::wire::http::media_type::{JSON, is_json};

pub(super) const MEDIA_TYPE: &str = "http.MediaType";

/// True if `name` can be the argument of `http.MediaType`.
pub(super) fn is_label(name: &str) -> bool {
    is_http_argument(Builtin::MediaType, "type", name)
}

/// True if JSON or text, which is always in UTF-8, can have the media type `name`.
pub(super) fn is_text_label(name: &str) -> bool {
    let parameters = name.split(';').filter_map(|it| it.split_once('='));
    let mut charsets = parameters.filter(|it| it.0.trim().eq_ignore_ascii_case("charset"));
    is_label(name)
        && !name.contains('*')
        && charsets.all(|it| it.1.trim_matches([' ', '"']).eq_ignore_ascii_case("utf-8"))
}

/// Keeps `application/json; charset=utf-8` on each struct that is only ever sent as that. `bodies`
/// are the types of all JSON bodies, each with its media type as written. Such a parameter changes
/// nothing, so it is not worth an alias for any other body.
pub(super) fn keep_charset(model: &mut Model<'_>, bodies: &[(Ty, &str)]) {
    let mut names: FxHashMap<DefId, Option<&str>> = FxHashMap::default();
    for (ty, name) in bodies {
        // A struct inherits its parent's media type.
        let ids = model
            .plain_struct(ty)
            .into_iter()
            .flat_map(|id| model.ancestry(id));
        for (depth, id) in ids.enumerate() {
            let only = names.entry(id).or_insert(Some(name));
            only.take_if(|it| it != name || depth > 0);
        }
    }
    for (id, name) in names {
        if let Some(name) =
            name.filter(|it| essence(it) == JSON && *it != JSON && is_text_label(it))
        {
            model.defs[id].notes.annotate(MEDIA_TYPE, [name.into()]);
        }
    }
}

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// `label`, unless `ty` has that media type already.
    pub(super) fn missing_label(&mut self, ty: &Ty, label: Option<&'d str>) -> Option<&'d str> {
        let label = label?;
        self.api.converter.drain_queue();
        let (defs, mut ty) = (&self.api.converter.model.defs, ty.clone());
        for _ in 0..CHAIN {
            let Ty::Named(id) = ty.without_null() else {
                break;
            };
            if let Some(found) =
                (defs[id].notes.annotations.iter()).find(|it| it.name == MEDIA_TYPE)
            {
                let is_same = found.args.iter().any(|it| it.1 == Literal::from(label));
                return (!is_same).then_some(label);
            }
            ty = match &defs[id].body {
                Body::Alias(target) => target.clone(),
                body => body.parent().map_or(Ty::Void, Ty::Named),
            };
        }
        Some(label)
    }

    /// The type of a body that is a whole argument, result or value of a tag.
    pub(super) fn whole_body(
        &mut self,
        content: Content<'d>,
        enclosing: DefId,
        word: &'d str,
    ) -> Ty {
        let first_new = self.api.converter.model.defs.len();
        let ty = self.body_type(content, enclosing, word);
        let label = match ty {
            Ty::Void => None,
            // Without a media type of their own, these bytes would be sent as JSON.
            Ty::Bytes if content.encoding == Encoding::Raw => {
                content.label.filter(|it| !is_json(it)).or(Some(RAW))
            }
            _ => content.label,
        };
        let Some(label) = self.missing_label(&ty, label) else {
            return ty;
        };
        let defs = &mut self.api.converter.model.defs;
        let kind = essence(label);
        let kind = kind
            .trim_end_matches("/*")
            .rsplit('/')
            .next()
            .unwrap_or_default();
        let kind = ["vnd.", "x-"]
            .iter()
            .fold(kind, |it, start| it.trim_start_matches(start));
        let kind = words::type_name(kind);
        let name = match ty.clone().without_null() {
            Ty::Named(id)
                if id >= first_new
                    && enclosing == self.enclosing
                    && defs[id].is_inside(enclosing)
                    && content.schema.is_some_and(|it| it.has("properties")) =>
            {
                defs[id].notes.annotate(MEDIA_TYPE, [label.into()]);
                return ty;
            }
            Ty::Named(id) if matches!(defs[id].origin, Origin::Declared { .. }) => {
                format!("{}As{kind}", defs[id].name)
            }
            Ty::File => format!("{kind}File"),
            Ty::Bytes => format!("{kind}Bytes"),
            _ if content.encoding == Encoding::Text => format!("{kind}Text"),
            _ => format!("{}{}As{kind}", defs[enclosing].name, words::pascal(word)),
        };
        let id = self.define(name.clone(), content.media);
        self.share(id, name, true);
        self.labelled_alias(id, ty, label)
    }

    /// Makes the definition `id` an alias of `ty` with the media type `label`.
    pub(super) fn labelled_alias(&mut self, id: DefId, ty: Ty, label: &str) -> Ty {
        let def = &mut self.api.converter.model.defs[id];
        def.body = Body::Alias(ty);
        def.notes.annotate(MEDIA_TYPE, [label.into()]);
        Ty::Named(id)
    }
}
