//! The fields of a route that paging can use, as the compiler requires them to be.

use crate::import::finish::inputs::has_mark;
use crate::import::model::{DefId, Member, Model, Route, Ty};
use crate::import::notes::{READ_ONLY, WRITE_ONLY};
use crate::import::words;
use crate::wire::http::ParameterPlace;

/// The keys of objects that wrap a page's list, or what leads to the next page.
const WRAPPERS: &str = "meta metadata responsemetadata pagination paging pager page pageinfo \
                        links link cursor cursors next info data result results response embedded";
/// Wrappers are followed this deep.
const MAX_DEPTH: usize = 3;
/// No further wrapper is opened once this many fields are known.
const MAX_FIELDS: usize = 256;

/// True if `word` is one of the words of `list`.
pub(super) fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|it| it == word)
}

/// A field of an argument, a result or an item.
#[derive(Clone)]
pub(super) struct Field<'m, 'd> {
    /// The dotted path that an annotation names it by.
    pub path: String,
    /// Its key, and that of the object that it is in, without case and punctuation.
    pub key: String,
    pub parent: String,
    pub member: &'m Member<'d>,
    /// Its type, without aliases and `?`.
    pub ty: &'m Ty,
}

impl<'m, 'd> Field<'m, 'd> {
    fn new(model: &'m Model<'d>, member: &'m Member<'d>, outer: Option<&Self>) -> Self {
        Self {
            path: outer.map_or(member.name.clone(), |it| {
                format!("{}.{}", it.path, member.name)
            }),
            key: words::letters(member.wire.as_deref().unwrap_or_default()),
            parent: outer.map(|it| it.key.clone()).unwrap_or_default(),
            member,
            ty: model.resolve(&member.ty).0,
        }
    }

    pub(super) fn is_string(&self) -> bool {
        matches!(self.ty, Ty::Text(..))
    }

    pub(super) fn is_integer(&self) -> bool {
        matches!(self.ty, Ty::Integer(..))
    }

    pub(super) fn is_list(&self) -> bool {
        matches!(self.ty, Ty::List(..))
    }

    /// True if the value of this field can be sent as the cursor `param`.
    pub(super) fn fits(&self, param: &Self) -> bool {
        match (self.ty, param.ty) {
            (Ty::Integer(own, _), Ty::Integer(other, _)) => own == other,
            (own, other) => matches!(
                (own, other),
                (Ty::Text(..), Ty::Text(..)) | (Ty::Uuid, Ty::Uuid)
            ),
        }
    }

    /// True if the doc has one of `phrases`, which are in lower case.
    pub(super) fn mentions(&self, phrases: &[&str]) -> bool {
        let doc = self.member.notes.doc.to_ascii_lowercase();
        phrases.iter().any(|it| doc.contains(it))
    }
}

/// Where a page has its items.
#[derive(Clone)]
pub(super) struct Items<'m> {
    /// `None` if the result is itself the list.
    pub path: Option<String>,
    pub item: &'m Ty,
}

/// The argument and the result of one route.
pub(super) struct Page<'m, 'd> {
    model: &'m Model<'d>,
    result: &'m Ty,
    pub is_get: bool,
    pub params: Vec<Field<'m, 'd>>,
    /// The fields of the result's body and of the wrappers in it, outermost first.
    pub fields: Vec<Field<'m, 'd>>,
    /// The result's `http.Body` field.
    body: Option<Field<'m, 'd>>,
    pub has_link_header: bool,
}

impl<'m, 'd> Page<'m, 'd> {
    /// `None` if the route's result cannot be a page.
    pub(super) fn of(model: &'m Model<'d>, route: &'m Route<'d>) -> Option<Self> {
        let never_null = |ty: &Ty| model.plain_struct(ty).filter(|_| !model.resolve(ty).1);
        let members = |id: Option<DefId>| id.into_iter().flat_map(|id| model.all_members(id));
        let (result, is_nullable) = model.resolve(&route.types[1]);
        if is_nullable || (!matches!(result, Ty::List(..)) && never_null(result).is_none()) {
            return None;
        }
        let params = members(never_null(&route.types[0])).filter(|it| {
            it.wire.is_some()
                && it.place != Some(ParameterPlace::Path)
                && !has_mark(model, it, READ_ONLY)
        });
        let body = members(never_null(result)).find(|it| it.notes.has("http.Body"));
        let mut page = Self {
            model,
            result,
            is_get: route.binding.as_ref()?.method == "GET",
            params: params.map(|it| Field::new(model, it, None)).collect(),
            fields: Vec::new(),
            body: body.map(|it| Field::new(model, it, None)),
            has_link_header: members(never_null(result))
                .any(|it| it.place.is_some() && it.name == "link"),
        };
        let mut level = page.inside(
            page.body.as_ref().map_or(result, |it| it.ty),
            page.body.as_ref(),
        );
        for depth in 1..=MAX_DEPTH {
            let mut inner = Vec::new();
            for wrapper in level
                .iter()
                .filter(|it| depth < MAX_DEPTH && is_among(WRAPPERS, &it.key))
            {
                if page.fields.len() + inner.len() < MAX_FIELDS {
                    inner.extend(page.inside(wrapper.ty, Some(wrapper)));
                }
            }
            page.fields.append(&mut level);
            level = inner;
        }
        Some(page)
    }

    /// The fields that a response has in an object of the type `ty`, which is the field `outer`.
    fn inside(&self, ty: &Ty, outer: Option<&Field<'m, 'd>>) -> Vec<Field<'m, 'd>> {
        let model = self.model;
        let members = (model.plain_struct(ty).into_iter()).flat_map(|id| model.all_members(id));
        let sent = members.filter(|it| it.wire.is_some() && !has_mark(model, it, WRITE_ONLY));
        sent.map(|it| Field::new(model, it, outer)).collect()
    }

    fn follow(
        &self,
        ty: &'m Ty,
        start: Option<Field<'m, 'd>>,
        keys: &[&str],
    ) -> Option<Field<'m, 'd>> {
        let mut field = start;
        for key in keys.get(..).filter(|it| it.len() <= 2 * MAX_DEPTH)? {
            let mut all = self
                .inside(field.as_ref().map_or(ty, |it| it.ty), field.as_ref())
                .into_iter();
            field = Some(all.find(|it| it.member.wire.as_deref() == Some(*key))?);
        }
        field
    }

    /// The field of the result's body that `keys` lead to.
    pub(super) fn in_result(&self, keys: &[&str]) -> Option<Field<'m, 'd>> {
        self.follow(self.result, self.body.clone(), keys)
    }

    /// The field of an item that `keys` lead to.
    pub(super) fn in_item(&self, items: &Items<'m>, keys: &[&str]) -> Option<Field<'m, 'd>> {
        self.follow(items.item, None, keys)
            .filter(|_| !self.model.resolve(items.item).1)
    }

    /// The list that `keys` lead to. Without any, that is the whole body.
    pub(super) fn items_at(&self, keys: &[&str]) -> Option<Items<'m>> {
        match (self.result, self.in_result(keys)) {
            (Ty::List(item, _), _) if keys.is_empty() => Some(Items { path: None, item }),
            (_, field) => Self::items_in(&field?),
        }
    }

    fn items_in(field: &Field<'m, 'd>) -> Option<Items<'m>> {
        let Ty::List(item, _) = field.ty else {
            return None;
        };
        let path = Some(field.path.clone());
        Some(Items { path, item })
    }

    /// The list that the result is about, if there is no doubt which that is.
    pub(super) fn items(&self) -> Option<Items<'m>> {
        const USUAL: &str = "data items results value values records entries content elements";
        const ASIDES: &str = "links errors warnings included facets sort";
        if let Some(whole) = self.items_at(&[]) {
            return Some(whole);
        }
        let lists = (self.fields.iter()).filter(|it| it.is_list() && !is_among(ASIDES, &it.key));
        let depth = |field: &Field<'_, '_>| field.path.matches('.').count();
        let least = lists.clone().map(depth).min()?;
        let mut lists: Vec<&Field<'m, 'd>> = lists.filter(|it| depth(it) == least).collect();
        if lists.len() > 1 {
            lists.retain(|it| is_among(USUAL, &it.key));
        }
        match lists[..] {
            [only] => Self::items_in(only),
            _ => None,
        }
    }
}
