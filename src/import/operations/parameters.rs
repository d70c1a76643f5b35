//! Converts parameters and response headers to fields, with the annotations that say where and how
//! they are sent.

use super::RouteBuilder;
use super::content::{Encoding, Side, encoding_of, example_value};
use super::keys::Object;
use super::values::{NamedValue, Nesting, has_list};
use crate::import::document::{ByValue, Node};
use crate::import::model::{DefId, Member, Ty};
use crate::import::notes::{Literal, Notes, is_writable};
use crate::import::notes::{READ_ONLY, WRITE_ONLY};
use crate::import::restore;
use crate::import::schemas::{SchemaSet, describe_standard};
use crate::support::text::clip;
use crate::wire::http::ParameterPlace;

/// Warns if `owner`, a parameter or the encoding of a form field, sets `allowReserved`.
pub(super) fn report_reserved(owner: Node<'_>, notes: &mut Notes) {
    if let Some(keyword) = owner
        .get("allowReserved")
        .filter(|it| it.as_flag() == Some(true))
    {
        notes.warn_dropped(
            keyword,
            "`allowReserved` was dropped, because reserved characters are always percent-encoded",
        );
    }
}

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// Converts a parameter or a response header to a field, or to several if it is an object.
    pub(crate) fn parameter(
        &mut self,
        node: Node<'d>,
        name: &'d str,
        place: ParameterPlace,
        enclosing: DefId,
    ) -> Vec<Member<'d>> {
        let is_token = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c);
        if !is_writable(name)
            || name.is_empty()
            || (matches!(place, ParameterPlace::Header | ParameterPlace::Cookie)
                && !name.chars().all(is_token))
        {
            self.notes.warn_dropped(
                node,
                format!(
                    "{:?} is not a valid parameter name, so the parameter was dropped",
                    clip(name)
                ),
            );
            return Vec::new();
        }
        self.report_unread(Object::Parameter, node);
        let as_json = node
            .entries_at("content")
            .find(|it| encoding_of(it.key()) == Encoding::Json);
        let is_deep = node.text_at("style") == Some("deepObject");
        let nesting = Nesting::restored(node)
            .or(as_json.map(|_| Nesting::Json))
            .or(is_deep.then_some(Nesting::Deep))
            .filter(|_| matches!(place, ParameterPlace::Query | ParameterPlace::Form));
        let nested = || node.get("x-schema").or_else(|| as_json?.get("schema"));
        let schema = if let Some(schema) = nesting.and_then(|_| nested()) {
            Some(schema)
        } else if self.api.is_v2 {
            node.get("x-stone-items")
                .filter(|_| !node.has("x-stone-members"))
                .or(Some(node))
        } else {
            node.get("x-stone-schema").or(node.get("schema"))
        };
        let is_required = place == ParameterPlace::Path || node.is_set("required");
        let schema_set = SchemaSet::all(Vec::from_iter(schema));
        let part = NamedValue {
            key: name.to_owned(),
            word: name,
            schema_set,
            at: node,
            place,
            is_required,
            enclosing,
        };
        let mut fields = Vec::new();
        match (
            place,
            node.text_at("style").unwrap_or("form"),
            node.get("explode").and_then(Node::as_flag),
        ) {
            (ParameterPlace::Query, "form", None | Some(true))
                if nesting.is_none()
                    && let Some(record) = self.object_in(&part.schema_set) =>
            {
                self.report_unspread(&part, &record);
                let each = |(key, _): (&&'d str, _)| part.inner(&record, key, (*key).to_owned());
                fields.extend(
                    record
                        .properties
                        .iter()
                        .map(each)
                        .collect::<Vec<_>>()
                        .into_iter()
                        .map(|it| self.simple_field(it)),
                );
                fields.retain(|field| field.wire.as_deref().is_some_and(is_writable));
                if node.is_set("deprecated") {
                    fields
                        .iter_mut()
                        .for_each(|it| it.notes.annotate("Deprecated", []));
                }
            }
            _ => fields.push(self.described_field(node, part, nesting)),
        }
        fields
            .iter_mut()
            .for_each(|field| self.annotate_location(field, node, place, nesting));
        if place != ParameterPlace::Form {
            fields
                .iter_mut()
                .for_each(|field| self.always_send(field, &[READ_ONLY, WRITE_ONLY]));
        }
        fields.retain(|field| self.api.converter.spend_on(field, node));
        fields
    }

    /// The fields for a parameter in `querystring`, if it is a form that declares them.
    pub(super) fn whole_query(
        &mut self,
        node: Node<'d>,
        enclosing: DefId,
    ) -> Option<Vec<Member<'d>>> {
        let mut all = self.media_types(node, Side::Request).into_iter();
        let media = all.find(|it| encoding_of(it.0) == Encoding::Form)?.2;
        let whole = NamedValue {
            key: String::new(),
            word: "",
            schema_set: SchemaSet::of(media.get("schema")?),
            at: node,
            place: ParameterPlace::Query,
            is_required: node.is_set("required"),
            enclosing,
        };
        let record = self.object_in(&whole.schema_set)?;
        self.report_unspread(&whole, &record);
        let mut fields = Vec::new();
        for key in record
            .properties
            .keys()
            .filter(|it| is_writable(it) && !it.is_empty())
        {
            let mut field = self.simple_field(whole.inner(&record, key, (*key).to_owned()));
            let encoding = media.get("encoding").and_then(|it| it.get(key));
            self.annotate_location(&mut field, encoding.unwrap_or(node), whole.place, None);
            self.always_send(&mut field, &[READ_ONLY, WRITE_ONLY]);
            fields.extend(self.api.converter.spend_on(&field, node).then_some(field));
        }
        Some(fields)
    }

    /// Converts a value to a field with the description and example of the parameter `node`.
    fn described_field(
        &mut self,
        node: Node<'d>,
        part: NamedValue<'d>,
        nesting: Option<Nesting>,
    ) -> Member<'d> {
        let mut field = match nesting {
            Some(nesting) => self.nested_field(part, nesting),
            None => self.simple_field(part),
        };
        if node.is_set("x-stone-repeated") && !node.has("x-stone-members") {
            field.ty = Ty::List(Box::new(field.ty), Default::default());
        }
        let model = &mut self.api.converter.model;
        let mut notes = if self.api.is_generated {
            restore::describe(model, node)
        } else {
            describe_standard(node)
        };
        notes.merge_from(std::mem::take(&mut field.notes));
        if let Some(content) = node.get("content").filter(|_| nesting.is_none()) {
            notes.warn_widened(
                content,
                "this parameter was imported as a string, because only a query can have `content`, \
                 and only JSON",
            );
        }
        let restored = node
            .text_at("x-stone-field")
            .filter(|name| crate::parser::is_identifier(name));
        let name = restored.map_or(field.name, str::to_owned);
        let example = node
            .get("example")
            .or_else(|| node.entries_at("examples").find_map(example_value));
        Member {
            name,
            notes,
            given_example: example.map(ByValue).or(field.given_example),
            ..field
        }
    }

    /// Adds the annotation that says where a field is sent, and warns about unsupported styles.
    fn annotate_location(
        &mut self,
        field: &mut Member<'d>,
        node: Node<'d>,
        place: ParameterPlace,
        nesting: Option<Nesting>,
    ) {
        let model = &self.api.converter.model;
        let is_list = nesting.is_none() && has_list(model, &field.ty) == Some(true);
        let has_files = super::form::has_files(model, field);
        let (explode, style) = (
            node.get("explode").and_then(Node::as_flag),
            node.text_at("style"),
        );
        let format = node
            .get("collectionFormat")
            .or(node.get("x-stone-collection-format"));
        let list_style = match (format.and_then(Node::text), style, explode) {
            _ if let Some(nesting) = nesting => nesting.style(),
            _ if !is_list => "csv",
            _ if node.is_set("x-stone-repeated") => "multi",
            (Some(name @ ("ssv" | "tsv" | "pipes" | "multi")), ..) => name,
            (_, _, None | Some(true)) if place == ParameterPlace::Cookie && !self.api.is_v2 => {
                "multi"
            }
            _ if self.api.is_v2 || place != ParameterPlace::Query => "csv",
            (_, Some("spaceDelimited"), None | Some(false)) => "ssv",
            (_, Some("pipeDelimited"), None | Some(false)) => "pipes",
            (_, None | Some("form"), Some(false)) => "csv",
            _ => "multi",
        };
        let is_known = match (format.and_then(Node::text), style) {
            (Some(name), _) => matches!(name, "csv" | "ssv" | "tsv" | "pipes" | "multi"),
            (_, Some("form" | "cookie")) if place == ParameterPlace::Cookie => true,
            (_, Some("form" | "spaceDelimited" | "pipeDelimited" | "deepObject")) => {
                place == ParameterPlace::Query
            }
            (_, Some("simple" | "matrix" | "label")) => place != ParameterPlace::Query,
            (_, name) => name.is_none(),
        };
        if let Some(unknown) = format
            .or(node.get("style"))
            .filter(|_| is_list && !is_known)
        {
            field.notes.warn_dropped(
                unknown,
                format!(
                    "`{}` was dropped, because OpenAPI does not allow this style here",
                    unknown.key()
                ),
            );
        }
        match place {
            ParameterPlace::Query => {
                report_reserved(node, &mut field.notes);
                let style = (list_style != "csv").then(|| ("style", list_style.into()));
                let allows_empty = node
                    .is_set("allowEmptyValue")
                    .then_some(("allow_empty", Literal::Bool(true)));
                let args: Vec<(&str, Literal)> = style.into_iter().chain(allows_empty).collect();
                if !args.is_empty() || !matches!(self.node.key(), "get" | "head" | "delete") {
                    field.notes.annotate_by_name("http.Query", args);
                }
                return;
            }
            ParameterPlace::Form => {
                let has_style =
                    nesting.is_some() || (is_list && !has_files && list_style != "multi");
                field
                    .notes
                    .annotate_by_name("http.Form", has_style.then(|| ("style", list_style.into())));
                if let Some(name) = node.text_at("x-stone-media-type") {
                    field
                        .notes
                        .annotate(super::labels::MEDIA_TYPE, [name.into()]);
                }
                return;
            }
            ParameterPlace::Header => field
                .notes
                .annotate("http.Header", field.wire.take().map(Literal::Text)),
            ParameterPlace::Cookie => field
                .notes
                .annotate("http.Cookie", field.wire.take().map(Literal::Text)),
            ParameterPlace::Path => field.wire = None,
        }
        if is_list && list_style != "csv" {
            field.notes.warn_widened(
                format.unwrap_or(node),
                "the list will be sent separated by commas, because Stone supports other styles \
                 only in a query or a form",
            );
        }
        if let Some(style) = node
            .get("style")
            .filter(|_| matches!(style, Some("matrix" | "label")))
        {
            field.notes.warn_widened(
                style,
                "`style` was dropped, because Stone has no `matrix` or `label` style for paths",
            );
        }
    }
}
