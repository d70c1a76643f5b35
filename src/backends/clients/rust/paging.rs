//! The template variables for the methods that return a route's pages and their items.

use serde::Serialize;

use super::file::RustFile;
use super::first_release::PagingVariables;
use super::naming::FUNCTIONS;
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::names::Scope;
use crate::ir::{FieldId, RouteId, Type, Value};
use crate::wire::Presence;
use crate::wire::http::{FieldPath, Paging, PagingKind};

/// The method that returns a stream of pages.
#[derive(Serialize)]
pub(super) struct PagesMethod {
    method: String,
    /// The error type of the route that returns the first page.
    first_error: String,
    /// The error type of the route that returns later pages, if it differs from `first_error`.
    next_error: Option<String>,
    items: Option<ItemsMethod>,
    #[serde(flatten)]
    first_release: PagingVariables,
}

/// The method that returns a stream of the items of all pages.
#[derive(Serialize)]
struct ItemsMethod {
    method: String,
    /// The code after `page.` that gives the items: usually a field, or the call of its getter.
    field: String,
    /// The fields that lead to the items, for the docs. There are none if the page is the list.
    path: Option<String>,
    /// The type of one item.
    ty: String,
    /// True if `field` gives an `Option` or a `Clearable`.
    is_optional: bool,
}

impl RustFile<'_, '_> {
    /// The runtime makes a later page's argument as JSON, so it needs what the argument's type
    /// would add: the keys that are always written, the cursor's form, and the checks of a count.
    pub(super) fn add_next_argument<'p>(&'p self, record: &mut Entries<'p>, paging: &Paging<'_>) {
        let (wire, api) = (self.model.wire, self.model.api);
        let Some(param) = &paging.param else {
            return;
        };
        let field = &api[param.id];
        if let (PagingKind::Offset | PagingKind::Number, Type::Integer(integer)) =
            (paging.kind, api.resolve(&field.ty).0)
        {
            let constraints =
                self.describe_all_constraints(&field.ty, field.type_span, Some(&field.notes));
            return record.extend([
                ("greatest", Some(Literal::Integer(integer.width.range().1))),
                ("constraints", constraints.map(Literal::Record)),
                ("converts_cursor", Literal::flag(integer.as_string)),
            ]);
        }
        let arg = paging.next.and_then(|id| api.type_behind(&api[id].arg));
        let properties = arg.and_then(|id| wire.shape(id).record()).into_iter();
        let keys: serde_json::Map<_, _> = properties
            .flat_map(|it| it.always_written())
            .filter(|it| it.field != param.id && !wire.is_read_only(it.field))
            .map(|it| {
                let value = self.constant_of(it.field).map(|value| value.to_json());
                (it.key.to_string(), value.unwrap_or_default())
            })
            .collect();
        let keys = (!keys.is_empty()).then(|| serde_json::Value::Object(keys).to_string());
        let kinds = |id: FieldId| wire.kinds(api.resolve(&api[id].ty).0);
        let converts = |cursor: &FieldPath<'_>| kinds(cursor.field.id) != kinds(param.id);
        record.extend([
            ("next_keys", keys.map(Literal::text)),
            (
                "converts_cursor",
                Literal::flag(paging.cursor.as_ref().is_some_and(converts)),
            ),
        ]);
    }

    /// The code that takes the field `id` from the struct `owner`, and whether that gives an
    /// `Option` or a `Clearable`.
    fn field_access(&self, owner: &Type, id: FieldId) -> (String, bool) {
        let (api, name) = (self.model.api, self.model.member_name(id));
        if matches!(&api[id].default, Some(Value::List(list)) if !list.is_empty()) {
            let owner = api
                .type_behind(owner)
                .and_then(|id| self.structure(id, false));
            if let Some(getter) = owner.as_ref().and_then(|it| it.getter_name(name)) {
                return (format!("{getter}()"), false);
            }
        }
        let is_optional = api.is_optional(&api[id]) || self.may_lack(id);
        (name.to_owned(), is_optional)
    }

    /// Like `field_access`, for a dotted path.
    fn path_access(&self, page: &Type, path: &FieldPath<'_>) -> (String, bool) {
        let (mut owner, mut code, mut is_optional) = (page, String::new(), false);
        for id in path.fields().map(|it| it.id) {
            let (mut step, may_be_unset) = self.field_access(owner, id);
            let is_clearable = self.model.wire.presence(id) == Presence::Clearable;
            if is_clearable && may_be_unset && !path.parents.is_empty() {
                step.push_str(".into_value()");
            }
            code = match (is_optional, may_be_unset) {
                _ if code.is_empty() => step,
                (false, _) => format!("{code}.{step}"),
                (true, false) => format!("{code}.map(|it| it.{step})"),
                (true, true) => format!("{code}.and_then(|it| it.{step})"),
            };
            is_optional |= may_be_unset;
            owner = &self.model.api[id].ty;
        }
        (code, is_optional)
    }

    /// The variables of a paged route. The names of its methods are allocated in `methods`.
    pub(super) fn pages_method(
        &self,
        id: RouteId,
        paging: &Paging<'_>,
        methods: &mut Scope,
    ) -> PagesMethod {
        let (model, api) = (self.model, self.model.api);
        let mut method = |suffix: &str| {
            methods.allocate(FUNCTIONS, &format!("{}_{suffix}", model.method_name(id)))
        };
        let error_type = |route: RouteId| {
            self.type_unless_void(&api[route].error)
                .unwrap_or_else(|| "std::convert::Infallible".to_owned())
        };
        let names = |path: &FieldPath<'_>| {
            Vec::from_iter(path.fields().map(|it| model.member_name(it.id))).join(".")
        };
        let first_error = error_type(id);
        PagesMethod {
            method: method("pages"),
            next_error: paging.next.map(error_type).filter(|it| *it != first_error),
            first_error,
            items: paging.item.map(|item| {
                let (field, is_optional) = match &paging.items {
                    Some(path) => self.path_access(&api[id].result, path),
                    // Only a template from before such pages prints this.
                    None => ("into_iter().collect()".to_owned(), false),
                };
                ItemsMethod {
                    method: method("items"),
                    field,
                    path: paging.items.as_ref().map(names),
                    ty: self.type_of(item),
                    is_optional,
                }
            }),
            first_release: PagingVariables::new(self, paging),
        }
    }
}
