//! Finds the fields that an annotation for paging names, and reports those that do not fit.

use super::{FieldPath, Paging, PagingKind, item_of};
use crate::diagnostics::{Code, Diagnostic, Fix, Suggester, Suggestion};
use crate::ir::builtin::Paged;
use crate::ir::{Applied, FieldId, Route, Type, TypeId, Value};
use crate::support::limits::NESTING;
use crate::support::text::clip;
use crate::wire::http::KeyedField;
use crate::wire::{Direction, Shape, Wire, wire_name};

/// A test of a field's type, and the words for the types that pass it.
type Wanted<'w> = (&'w str, &'w dyn Fn(&Type) -> bool);

const CURSOR: Wanted<'_> = ("a string or an integer", &|ty| {
    matches!(ty, Type::String(_) | Type::Integer(_))
});
const INTEGER: Wanted<'_> = ("an integer", &|ty| matches!(ty, Type::Integer(_)));
const STRING: Wanted<'_> = ("a string", &|ty| matches!(ty, Type::String(_)));
const BOOLEAN: Wanted<'_> = ("a `Boolean`", &|ty| matches!(ty, Type::Boolean));

/// The paging that an annotation declares. If the view hides one of its fields, there is no paging
/// and no error.
pub(in crate::wire::http) fn declared<'a>(
    wire: &Wire<'a>,
    route: &'a Route,
    paged: Applied<'_, Paged>,
    errors: &mut Vec<Diagnostic>,
) -> Option<Paging<'a>> {
    let api = wire.api;
    let mut finder = Finder {
        wire,
        route,
        paged,
        errors,
    };
    let is_list = |ty: &Type| item_of(api, ty).is_some();
    let items = finder.in_result(paged.items.as_deref(), ("a list", &is_list))?;
    let item = match &items {
        Some(items) => item_of(api, &api[items.field.id].ty)?,
        None => finder.item_of_result()?,
    };
    let cursor = match (paged.kind, paged.cursor.as_deref()) {
        (PagingKind::Cursor, Some(name)) => Some(finder.path(
            "result",
            &route.result,
            &[name, &format!("next_{name}")],
            CURSOR,
        )?),
        (PagingKind::After, Some(name)) => Some(finder.path("item", item, &[name], CURSOR)?),
        (_, name) => finder.in_result(name, STRING)?,
    };
    let param = match paged.kind {
        PagingKind::Link => None,
        _ => Some(finder.param(cursor.as_ref())?),
    };
    let first = match (paged.kind, &param) {
        (PagingKind::Offset | PagingKind::Number, Some(param)) => finder.first(param.id)?,
        _ => 0,
    };
    Some(Paging {
        kind: paged.kind,
        items,
        item: Some(item),
        cursor,
        next: None,
        param,
        more: finder.in_result(paged.more.as_deref(), BOOLEAN)?,
        bound: finder.in_result(paged.bound.as_deref(), INTEGER)?,
        first,
    })
}

/// Its methods give `None` after an error, and for a field that the view hides.
struct Finder<'f, 'a> {
    wire: &'f Wire<'a>,
    route: &'a Route,
    paged: Applied<'f, Paged>,
    errors: &'f mut Vec<Diagnostic>,
}

impl<'a> Finder<'_, 'a> {
    fn unfit(&self, message: String) -> Diagnostic {
        Diagnostic::new(Code::UnfitAnnotation, self.paged.span, message)
    }

    fn reject<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.errors.push(error);
        None
    }

    /// The type of the items of a result that is itself the list.
    fn item_of_result(&mut self) -> Option<&'a Type> {
        let (api, result) = (self.wire.api, &self.route.result);
        match (item_of(api, result), api.resolve(result)) {
            (Some(item), (_, false)) => Some(item),
            (_, (Type::Unresolved, _)) => None,
            _ => {
                let message = format!(
                    "without `items`, the result must be a list, not `{}`",
                    api.describe(result)
                );
                let error = self
                    .unfit(message)
                    .related(self.route.type_spans[1], "the result");
                self.reject(error.help("name the result's list in `items`"))
            }
        }
    }

    /// The result's field for an argument that may be left out.
    fn in_result(
        &mut self,
        name: Option<&str>,
        wanted: Wanted<'_>,
    ) -> Option<Option<FieldPath<'a>>> {
        match name {
            Some(name) => self
                .path("result", &self.route.result, &[name], wanted)
                .map(Some),
            None => Some(None),
        }
    }

    /// The argument's field that takes `cursor`, or without one an offset or a page's number.
    fn param(&mut self, cursor: Option<&FieldPath<'a>>) -> Option<KeyedField<'a>> {
        let (api, paged) = (self.wire.api, self.paged.value);
        let name = paged
            .cursor
            .as_deref()
            .and_then(|it| it.rsplit('.').next())
            .unwrap_or_default();
        let names = match paged.param.as_deref() {
            Some(param) => vec![param],
            None => vec![name, name.strip_prefix("next_").unwrap_or(name), "cursor"],
        };
        let owner = self.plain_struct("the argument", &self.route.arg, false)?;
        let id = self.field("the argument", owner, &names, names[0])?;
        self.sent(id, Direction::Request)?;
        let Some(cursor) = cursor else {
            return self.keyed(id, INTEGER);
        };
        let like = api.describe(api.resolve(&api[cursor.field.id].ty).0);
        let noun = if paged.kind == PagingKind::After {
            "key"
        } else {
            "cursor"
        };
        self.keyed(
            id,
            (&format!("`{like}`, like the {noun},"), &|ty| {
                api.describe(ty) == like
            }),
        )
    }

    /// The offset or the number of the page that a call without `param` gets.
    fn first(&mut self, param: FieldId) -> Option<u32> {
        let field = &self.wire.api[param];
        let Some(Value::Int(default)) = field.default else {
            return Some(self.paged.first);
        };
        let first = i32::try_from(default)
            .ok()
            .and_then(|it| it.try_into().ok());
        first.or_else(|| {
            let error = self
                .unfit(format!("pages cannot be counted from {default}"))
                .related(field.span, "its default");
            self.reject(error.help("remove the default, or make it 0 or 1"))
        })
    }

    /// Reports a field that is never sent, by which an iterator would stop early or never. The first
    /// release allowed that in `http.Paged`.
    fn sent(&mut self, id: FieldId, direction: Direction) -> Option<FieldId> {
        if self.paged.kind == PagingKind::Cursor || self.wire.is_sent(id, direction) {
            return Some(id);
        }
        let (field, kind) = (
            &self.wire.api[id],
            if direction == Direction::Request {
                "read"
            } else {
                "write"
            },
        );
        let error = self.unfit(format!(
            "`{}` is {kind}-only, so it is never sent here",
            field.name
        ));
        self.reject(
            error
                .related(field.span, "the field")
                .help("name another field, or remove its `schema` annotation"),
        )
    }

    /// The field of `ty` that the first of `names` to exist means. That one may be a dotted path.
    fn path(
        &mut self,
        side: &str,
        ty: &Type,
        names: &[&str],
        wanted: Wanted<'_>,
    ) -> Option<FieldPath<'a>> {
        let (api, mut subject) = (self.wire.api, format!("the {side}"));
        let mut owner = self.plain_struct(&subject, ty, false)?;
        let Some((outer, last)) = names[0].rsplit_once('.') else {
            let id = self.field(&subject, owner, names, names[0])?;
            self.sent(id, Direction::Response)?;
            return self.keyed(id, wanted).map(FieldPath::from);
        };
        if outer.split('.').count() >= NESTING {
            let message = format!("a dotted path has at most {NESTING} parts");
            return self.reject(
                Diagnostic::new(Code::LimitExceeded, self.paged.span, message)
                    .help("flatten the result"),
            );
        }
        let mut parents = Vec::new();
        for name in outer.split('.') {
            let id = self.field(&subject, owner, &[name], names[0])?;
            self.sent(id, Direction::Response)?;
            subject = format!("`{}`", api[id].name);
            owner = self.plain_struct(&subject, &api[id].ty, true)?;
            parents.push(self.keyed(id, ("", &|_| true))?);
        }
        let id = self.field(&subject, owner, &[last], names[0])?;
        self.sent(id, Direction::Response)?;
        Some(FieldPath {
            parents,
            field: self.keyed(id, wanted)?,
        })
    }

    fn plain_struct(&mut self, subject: &str, ty: &Type, may_be_null: bool) -> Option<TypeId> {
        match self.wire.api.resolve(ty) {
            (Type::Named(id), nullable)
                if (may_be_null || !nullable)
                    && matches!(self.wire.shape(*id), Shape::Record(_)) =>
            {
                Some(*id)
            }
            (Type::Unresolved, _) => None,
            _ => {
                let message = format!(
                    "`{}` needs {subject} to be a plain struct",
                    self.paged.kind.annotation()
                );
                self.reject(self.unfit(message).help("wrap it in a struct"))
            }
        }
    }

    /// The field with the first of `names` that `owner` has. `written` is the annotation's whole argument.
    fn field(
        &mut self,
        subject: &str,
        owner: TypeId,
        names: &[&str],
        written: &str,
    ) -> Option<FieldId> {
        let (api, record) = (self.wire.api, self.wire.shape(owner).record()?);
        // The record has an index, but lacks hidden fields and `json.Extra` maps.
        let is_complete = record.properties.len() == api.all_fields(owner).count();
        let found = names.iter().find_map(|name| match is_complete {
            true => record.field_named(api, name).map(|it| it.field),
            false => api.all_fields(owner).find(|id| api[*id].name == *name),
        });
        if found.is_some() {
            return found;
        }
        let near = Suggester::default().nearest(
            names[0],
            api.all_fields(owner).map(|id| api[id].name.as_str()),
        );
        let fix = |near: &str| {
            let parts = written
                .split('.')
                .map(|part| if part == names[0] { near } else { part });
            Fix::replace_part(
                self.paged.span,
                format!("\"{written}\""),
                format!("\"{}\"", parts.collect::<Vec<_>>().join(".")),
            )
        };
        let error = self
            .unfit(format!("{subject} has no field `{}`", clip(names[0])))
            .related(api[owner].span, subject.to_owned())
            .help(format!(
                "`stonec explain {}` says which fields it needs",
                self.paged.kind.annotation()
            ))
            .suggest(Suggestion::among(&near, fix));
        self.reject(error)
    }

    fn keyed(&mut self, id: FieldId, (words, fits): Wanted<'_>) -> Option<KeyedField<'a>> {
        let api = self.wire.api;
        let ty = api.resolve(&api[id].ty).0;
        if !fits(ty) && !matches!(ty, Type::Unresolved) {
            let message = format!(
                "`{}` must be {words} for `{}`",
                api[id].name,
                self.paged.kind.annotation()
            );
            let error = self.unfit(message).related(api[id].type_span, "its type");
            return self.reject(error.help("name another field, or change its type"));
        }
        self.wire.view.shows_field(id).then(|| KeyedField {
            id,
            key: wire_name(api, id),
        })
    }
}
