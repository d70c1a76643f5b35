//! Converts the values that are sent outside a JSON body: in a path, query, header or form.

use std::rc::Rc;

use super::RouteBuilder;
use crate::import::document::Node;
use crate::import::model::{Body, DefId, Member, Model, Style, Ty};
use crate::import::notes::{Notes, is_writable};
use crate::import::schemas::{Kinds, Merged, SchemaSet, report_rules_of_maps};
use crate::import::{restore, words};
use crate::ir::Size;
use crate::support::text::clip;
use crate::wire::http::ParameterPlace;

/// A choice outside JSON is followed through at most this many lists, choices and members.
const MAX_PARTS: usize = 256;

/// How a value that plain text cannot carry is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nesting {
    Deep,
    Json,
}

impl Nesting {
    /// The `style` of `http.Query` and `http.Form`.
    pub(super) fn style(self) -> &'static str {
        match self {
            Self::Deep => "deep",
            Self::Json => "json",
        }
    }

    /// What the `x-stone-style` of a generated parameter or part says.
    pub(super) fn restored(node: Node<'_>) -> Option<Self> {
        let style = node.text_at("x-stone-style")?;
        [Self::Deep, Self::Json]
            .into_iter()
            .find(|it| it.style() == style)
    }
}

/// True if a value of `ty` may be a list, or `None` if plain text cannot carry the type at all.
/// It takes primitives, enums, and lists and choices of those.
pub(super) fn has_list(model: &Model<'_>, ty: &Ty) -> Option<bool> {
    let (mut pending, mut has_list) = (vec![(ty, false)], false);
    for _ in 0..MAX_PARTS {
        let Some((ty, is_item)) = pending.pop() else {
            return Some(has_list);
        };
        match model.resolve(ty) {
            (Ty::List(item, _), _) if !is_item => {
                has_list = true;
                pending.push((item, true));
            }
            (_, true) if is_item => return None,
            (Ty::Void | Ty::Any | Ty::List(..) | Ty::Map(..), _) => return None,
            (Ty::Named(id), _) => match model.defs[*id].body.style()? {
                Style::Choice => pending.extend(model.all_members(*id).map(|it| (&it.ty, is_item))),
                Style::Untagged => return None,
                _ if model
                    .all_members(*id)
                    .all(|it| *model.resolve(&it.ty).0 == Ty::Void) => {}
                _ => return None,
            },
            _ => {}
        }
    }
    None
}

/// A parameter or a form field, or a property of one, that is to become a field.
#[derive(Clone)]
pub(super) struct NamedValue<'d> {
    /// The full key on the wire.
    pub key: String,
    /// The last segment of the key.
    pub word: &'d str,
    pub schema_set: SchemaSet<'d>,
    /// The node that warnings point to.
    pub at: Node<'d>,
    pub place: ParameterPlace,
    pub is_required: bool,
    pub enclosing: DefId,
}

/// Removes a field's default, which does not fit the type that the field has been given.
pub(super) fn drop_default(field: &mut Member<'_>) {
    if let Some(default) = field.given_default.take() {
        let text = format!(
            "the default `{}` does not match the field's type, so it was dropped",
            clip(&default.0.to_text())
        );
        field.notes.warn_dropped(default.0, text);
    }
}

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// The merged keywords of the object that the schemas allow, if there is exactly one and it
    /// declares properties.
    pub(super) fn object_in(&mut self, schema_set: &SchemaSet<'d>) -> Option<Rc<Merged<'d>>> {
        let converter = &mut *self.api.converter;
        let merged = converter
            .kinds_of(schema_set)
            .has(Kinds::OBJECT)
            .then(|| converter.expanded(schema_set))?;
        if !merged.properties.is_empty() {
            return Some(merged);
        }
        let branches = merged.choices.first()?.items().map(SchemaSet::of);
        let objects: Vec<SchemaSet<'d>> = branches
            .filter(|branch| converter.kinds_of(branch).has(Kinds::OBJECT))
            .collect();
        let [only] = &objects[..] else { return None };
        Some(converter.expanded(only)).filter(|merged| !merged.properties.is_empty())
    }

    /// Warns about what is lost of an object, of which only the declared properties become fields.
    pub(super) fn report_unspread(&mut self, part: &NamedValue<'d>, record: &Merged<'d>) {
        let has_other_kinds = self
            .api
            .converter
            .kinds_of(&part.schema_set)
            .without(Kinds::NULL)
            != Kinds::OBJECT;
        let mut other_keys = record
            .values_of("additionalProperties")
            .chain(record.key_patterns());
        let whole = match part.key.as_str() {
            "" => "the form".to_owned(),
            key => format!("`{}`", clip(key)),
        };
        let notes = &mut self.notes;
        notes.comments.extend(record.malformed_keywords().comments);
        record.report_inexpressible(|_| true, notes);
        report_rules_of_maps(record, notes);
        for choice in &record.choices {
            let text = format!(
                "`{}` is not supported in {whole}, so it was dropped",
                choice.key()
            );
            notes.warn_widened(*choice, text);
        }
        for key in record.properties.keys().filter(|key| !is_writable(key)) {
            let text = format!(
                "the key {:?} cannot be written in Stone, so it was dropped",
                clip(key)
            );
            notes.warn_dropped(part.at, text);
        }
        if !part.is_required && !record.required.is_empty() {
            let text =
                format!("the required properties of the optional {whole} were made optional");
            notes.warn_widened(part.at, text);
        }
        if has_other_kinds || other_keys.any(|schema| schema.as_bool() != Some(false)) {
            self.notes.warn_dropped(
                part.at,
                format!("only the declared properties of {whole} were imported"),
            );
        }
    }

    /// Converts a value to a field of any type, for the `deep` or the `json` style.
    pub(super) fn nested_field(&mut self, part: NamedValue<'d>, nesting: Nesting) -> Member<'d> {
        let converter = &mut *self.api.converter;
        converter.drain_queue();
        converter.is_deep = nesting == Nesting::Deep;
        let field = converter.field(part.enclosing, part.word, part.schema_set, part.is_required);
        converter.drain_queue();
        converter.is_deep = false;
        Member {
            ty: match field.ty {
                Ty::Void => Ty::Any,
                ty if nesting == Nesting::Deep => ty.without_null(),
                ty => ty,
            },
            wire: Some(part.key),
            place: Some(part.place),
            allows_null: false,
            ..field
        }
    }

    /// The schema that `node` refers to, or else `node`.
    pub(super) fn target(&mut self, node: Node<'d>) -> Node<'d> {
        let (end, _) = self
            .api
            .converter
            .follow_sole_references(&SchemaSet::of(node));
        end.nodes[0]
    }

    /// The type of a form's field that is a file, a list of files, or a choice with one of those.
    /// What is lost goes to `notes`.
    fn files(&mut self, part: &NamedValue<'d>, notes: &mut Notes) -> Option<Ty> {
        let schema = self.target(*part.schema_set.nodes.last()?);
        if schema.text_at("x-stone-form") == Some("choice") {
            return None;
        }
        let branches = schema.get("anyOf").or(schema.get("oneOf"));
        let branches = match branches.filter(|_| !self.api.is_generated) {
            Some(branches) => branches.items().take(MAX_PARTS).collect(),
            None => vec![schema],
        };
        let (mut types, mut has_file, mut has_other) = (Vec::new(), false, false);
        for branch in branches {
            let branch = self.target(branch);
            let item = branch.get("items").unwrap_or(branch);
            let file = match self.api.is_generated && !restore::is_file(item) {
                true => Ty::Bytes,
                false => Ty::File,
            };
            let is_file = self.is_binary(item);
            if is_file {
                notes
                    .comments
                    .extend(self.rules_on_bytes(Some(item)).comments);
            }
            let ty = match branch.text_at("type") {
                Some("null") => continue,
                _ if !is_file => Ty::string(),
                _ if item == branch => file,
                _ => {
                    let bound = |key: &str| branch.get(key)?.number()?.as_u64();
                    let (min, max) = (bound("minItems"), bound("maxItems"));
                    let max = max.filter(|max| *max >= min.unwrap_or(1).max(1));
                    Ty::List(Box::new(file), Size { min, max })
                }
            };
            has_file |= is_file;
            has_other |= !is_file && branch.text_at("type") != Some("string");
            types.extend((!types.contains(&ty)).then_some(ty));
        }
        has_file.then_some(())?;
        if has_other {
            notes.warn_widened(
                part.at,
                "beside a file, any other value was imported as a string",
            );
        }
        if types.len() == 1 {
            return types.pop();
        }
        let members = types.into_iter().map(|ty| Member {
            ty,
            ..Member::default()
        });
        let choice = Body::union(Style::Choice, true, members.collect());
        let model = &mut self.api.converter.model;
        Some(Ty::Named(model.define_inside(
            part.enclosing,
            &words::type_name(part.word),
            choice,
        )))
    }

    /// Converts a value to a field that plain text can carry, or a part of a form. Any other value
    /// becomes a string.
    pub(super) fn simple_field(&mut self, part: NamedValue<'d>) -> Member<'d> {
        let mut lost = Notes::default();
        let in_form = part.place == ParameterPlace::Form;
        let files = in_form.then(|| self.files(&part, &mut lost)).flatten();
        let NamedValue {
            key,
            word,
            schema_set,
            at,
            place,
            is_required,
            enclosing,
        } = part;
        let converter = &mut *self.api.converter;
        let mut field = converter.field(enclosing, word, schema_set, is_required);
        converter.drain_queue();
        let model = &converter.model;
        let (ty, is_nullable) = model.resolve(&field.ty);
        let (item, size) = if let Ty::List(item, size) = ty {
            (&**item, Some(*size))
        } else {
            (ty, None)
        };
        let (bare, has_null) = model.resolve(item);
        let is_file = files.is_some();
        let replacement = match bare {
            _ if is_file => None,
            // Base64 is text, and `Bytes` in a form would be a file.
            Ty::Bytes if in_form => {
                lost.warn_widened(at, "base64 in a form was imported as a string");
                Some(Ty::string())
            }
            Ty::Any => Some(Ty::string()),
            _ if has_list(model, bare).is_some_and(|it| !it || size.is_none()) => None,
            _ => {
                field.notes.comments.clear();
                field.notes.warn_widened(
                    at,
                    "this value was imported as a string, because only primitives and lists \
                     of them can be sent outside a JSON body",
                );
                Some(Ty::string())
            }
        };
        let is_replaced = replacement.is_some() || is_file;
        // `null` cannot be sent outside JSON, so remove any `?`.
        field.ty = match (replacement.or(has_null.then(|| bare.clone())), size) {
            _ if let Some(files) = files => files,
            (Some(item), Some(size)) => Ty::List(Box::new(item), size),
            (Some(item), None) => item,
            (None, _) if is_nullable && is_required && !matches!(field.ty, Ty::Nullable(_)) => {
                ty.clone()
            }
            (None, _) => field.ty.clone().without_null(),
        };
        if is_replaced {
            // A list stays a list, so what it says about all its items still holds.
            let constraints = field.notes.take_constraints().into_iter();
            let kept = constraints.filter(|it| it.name == "schema.Unique");
            field.notes.annotations.extend(kept);
            if is_file || field.given_default.is_some_and(|it| it.0.text().is_none()) {
                drop_default(&mut field);
            }
        }
        field.notes.comments.extend(lost.comments);
        if key != word {
            field.name = words::snake(&key, "field");
        }
        Member {
            wire: Some(key),
            place: Some(place),
            is_optional: !is_required,
            allows_null: false,
            ..field
        }
    }
}

impl<'d> NamedValue<'d> {
    /// The property `word` of this object, which is sent under `key`.
    pub(super) fn inner(&self, record: &Merged<'d>, word: &'d str, key: String) -> Self {
        let schemas = record.properties.get(word).cloned().unwrap_or_default();
        let (at, is_required) = (
            schemas.first().copied().unwrap_or(self.at),
            record.required.contains(word),
        );
        Self {
            key,
            word,
            at,
            schema_set: SchemaSet::all(schemas),
            is_required: self.is_required && is_required,
            ..*self
        }
    }
}
