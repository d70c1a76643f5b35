//! Checks route attributes against their schema, `struct Route` in the namespace `stone_cfg`.

use super::scope::Symbol;
use super::values::{Labels, Site};
use super::*;
use crate::diagnostics::Code;
use crate::support::text::all_of;

const SCHEMA_NAME: &str = "Route";

impl<'a> Lowerer<'a> {
    /// The pass that checks `stone_cfg` and fills in the attributes of every route.
    pub(super) fn check_attrs(&mut self) {
        let is_schema_broken = self.find_route_schema().is_none();
        self.check_attr_defaults();
        for (id, written, damaged) in std::mem::take(&mut self.syntax.routes) {
            match (self.api.route_schema, written.attrs.first()) {
                (Some(schema), _) => self.api[id].attrs = self.attrs(schema, written, damaged),
                (None, Some(entry)) if !is_schema_broken => self.report(
                    Diagnostic::new(
                        Code::UnknownAttribute,
                        entry.name.span,
                        format!("there is no route attribute `{}`", entry.name.text),
                    )
                    .help(
                        "attributes are the fields of `struct Route` in the namespace \
                         `stone_cfg`; add a file that declares them",
                    ),
                ),
                (None, _) => {}
            }
        }
    }

    /// An attribute cannot have a default that no route could write.
    fn check_attr_defaults(&self) {
        let fields = self
            .api
            .route_schema
            .into_iter()
            .flat_map(|id| self.api.all_fields(id));
        for field in fields.map(|id| &self.api[id]) {
            if matches!(
                field.default,
                Some(Value::List(_) | Value::Map(_) | Value::Member(..))
            ) {
                let message = format!(
                    "an attribute of type `{}` cannot have a default",
                    self.api.describe(&field.ty)
                );
                let error = Diagnostic::new(Code::BadDefault, field.span, message);
                self.report(
                    error.help("an attribute takes a literal or a void tag; change its type"),
                );
            }
        }
    }

    /// Sets `Api::route_schema`. Returns `None` if an error may be hiding the schema.
    fn find_route_schema(&mut self) -> Option<()> {
        let Some(config) = self.api.config else {
            return (!self.names.has_unknown_namespace).then_some(());
        };
        let help = "`stone_cfg` may contain only `struct Route` and aliases; move this to \
         another namespace";
        let mut is_valid = !self.names.scopes[config].broken.contains(SCHEMA_NAME);
        let types = self.api[config].types.iter().map(|id| Symbol::Type(*id));
        for symbol in types
            .chain(self.api[config].routes.iter().map(|id| Symbol::Route(*id)))
            .collect::<Vec<_>>()
        {
            match symbol {
                Symbol::Type(id)
                    if self.api[id].name == SCHEMA_NAME && self.api[id].is_struct() =>
                {
                    self.api.route_schema = Some(id)
                }
                _ => {
                    let message = format!(
                        "`stone_cfg` cannot contain {} named `{}`",
                        self.noun(symbol),
                        self.symbol_name(symbol)
                    );
                    self.report(
                        Diagnostic::new(Code::BadConfig, self.symbol_span(symbol), message)
                            .help(help),
                    );
                    is_valid = false;
                }
            }
        }
        is_valid.then_some(())
    }

    fn attrs(
        &self,
        schema: TypeId,
        route: &'a ast::Route<'a>,
        damaged: bool,
    ) -> Vec<(FieldId, Value)> {
        let mut given: FxHashMap<FieldId, Value> = FxHashMap::default();
        let mut has_unknown = false;
        self.record_entries(schema, &route.attrs);
        for entry in self.distinct(&route.attrs) {
            let ast::Name { text, span } = entry.name;
            match self
                .member(schema, text)
                .or_else(|| self.no_such_member(schema, text, span, Code::UnknownAttribute))
            {
                Some(field) => drop(
                    given.insert(
                        field,
                        self.attr_value(&self.api[field], &entry.value)
                            .unwrap_or(Value::Null),
                    ),
                ),
                None => has_unknown = true,
            }
        }
        let fields = || self.api.all_fields(schema);
        let missing: Vec<&Field> = fields()
            .filter(|id| !given.contains_key(id))
            .map(|id| &self.api[id])
            .filter(|field| !self.api.is_optional(field))
            .collect();
        if let Some(first) = missing.first().filter(|_| !damaged && !has_unknown) {
            let message = format!(
                "the route must set {}",
                all_of(missing.iter().map(|field| &field.name))
            );
            self.report(
                Diagnostic::new(Code::MissingValue, route.id.span, message)
                    .related(first.span, "required here")
                    .help(format!(
                        "add `{} = ...` under `attrs`, or give the attribute a default",
                        first.name
                    )),
            );
        }
        fields()
            .map(|id| {
                (
                    id,
                    given
                        .remove(&id)
                        .or_else(|| self.api[id].default.clone())
                        .unwrap_or(Value::Null),
                )
            })
            .collect()
    }

    fn attr_value(&self, field: &Field, written: &ast::Value<'a>) -> Option<Value> {
        let ty = self.api.resolve(&field.ty).0;
        let is_compound = matches!(ty, Type::List(_) | Type::Map(_) | Type::Any | Type::File)
            || matches!(ty, Type::Named(id) if self.api[*id].is_struct() || self.api[*id].is_choice());
        if is_compound && !matches!(written.kind, ast::ValueKind::Null) {
            return self.reject(
                Diagnostic::new(
                    Code::BadValue,
                    written.span,
                    format!(
                        "an attribute of type `{}` cannot be set",
                        self.api.describe(ty)
                    ),
                )
                .related(field.type_span, "its type")
                .help("an attribute takes a literal or a void tag; change the attribute's type"),
            );
        }
        match (
            self.value(
                written,
                &field.ty,
                Site {
                    labels: Labels::VoidTags,
                    type_span: field.type_span,
                },
            )?,
            ty,
        ) {
            (Value::Text(text), Type::Timestamp(format)) => format
                .read(&text)
                .map(|reading| Value::Text(reading.canonical)),
            (value, _) => Some(value),
        }
    }

    /// The entries with distinct names. An entry that repeats a name is reported and left out.
    pub(crate) fn distinct(&self, entries: &'a [ast::Entry<'a>]) -> Vec<&'a ast::Entry<'a>> {
        let mut seen: FxHashMap<&str, Span> =
            FxHashMap::with_capacity_and_hasher(entries.len(), Default::default());
        let is_first = |entry: &&'a ast::Entry<'a>| {
            let ast::Name { text, span } = entry.name;
            let Some(first) = seen.insert(text, span) else {
                return true;
            };
            let error =
                Diagnostic::new(Code::DuplicateEntry, span, format!("`{text}` is set twice"));
            self.report(
                error
                    .related(first, "first set here")
                    .help("remove one of them"),
            );
            false
        };
        entries.iter().filter(is_first).collect()
    }
}
