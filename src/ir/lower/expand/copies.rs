//! Copies fields into a derived type or for a spread, and keeps their names on the wire.

use super::*;
use crate::ir::builtin::NameCase;

/// What is known about a field that was copied.
pub(super) struct CopiedField {
    pub drops_default: bool,
    /// The `...Name` that copied it, if one did.
    spread: Option<Span>,
    case: CopiedCase,
}

/// Which `json.Case` gives a copied field its name on the wire.
#[derive(Clone, Copy)]
enum CopiedCase {
    /// That of the struct which has the copy.
    Owners,
    /// That of the original, which may have none.
    Kept(Option<NameCase>),
}

impl Lowerer<'_> {
    /// Adds a copy of each of `fields` to `owner`, except those that `how` removes.
    pub(super) fn copy_fields(
        &mut self,
        fields: Vec<FieldId>,
        owner: TypeId,
        how: Derivation,
        spread: Option<Span>,
    ) {
        let used_at = self.api[owner].expansion.as_ref().map(|it| it.used_at);
        let at = spread.or(used_at).unwrap_or(self.api[owner].span);
        let bytes = fields.iter().map(|id| self.bytes_of(*id)).sum();
        if !self.may_copy(fields.len(), bytes, at) {
            self.syntax.types[owner].incomplete = true;
            return;
        }
        for original in fields {
            if !how.removes(&self.api, original) {
                self.copy_field(original, owner, how, spread, at);
            }
        }
    }

    /// The size of the text that a field is written with.
    fn bytes_of(&self, id: FieldId) -> usize {
        let (field, (_, _, written)) = (&self.api[id], self.syntax.fields[index_of(id)]);
        let annotations = field.notes.annotations.iter().map(|it| it.span);
        let spans = annotations.chain([field.span, field.type_span]);
        let spans = spans.chain(written.default.as_ref().map(|it| it.span));
        spans.map(|span| span.range().len()).sum::<usize>()
            + field.notes.doc_text().map_or(0, str::len)
    }

    fn copy_field(
        &mut self,
        original: FieldId,
        owner: TypeId,
        how: Derivation,
        spread: Option<Span>,
        at: Span,
    ) {
        let (_, namespace, written) = self.syntax.fields[index_of(original)];
        let had_default = written.default.is_some() && !self.expansions.drops_default(original);
        let ty = self.api[original].ty.clone();
        let ty = self.with_placeholders(ty, how, at);
        let id = self.add_field(namespace, Some(owner), written, ty);
        (self.api[id].notes, self.api[id].is_copy) = (self.api[original].notes.clone(), true);
        if how.is_patch() {
            self.make_optional(id, had_default);
        }
        // A plain struct that says nothing about case leaves that to the struct that spreads it.
        let case = match self.case_of(original) {
            None if spread.is_some()
                && how == Derivation::default()
                && !self.keeps_case(original) =>
            {
                CopiedCase::Owners
            }
            case => CopiedCase::Kept(case),
        };
        let drops_default = how.is_patch() || !had_default;
        self.expansions.copies.insert(
            id,
            CopiedField {
                drops_default,
                spread,
                case,
            },
        );
        if self.api[owner].is_choice() {
            return self.api[owner].fields.push(id);
        }
        let first = *self
            .names
            .members
            .entry((owner, written.name.text))
            .or_insert(id);
        if first == id {
            self.api[owner].fields.push(id);
        } else if let Some(spread) = spread {
            let message = format!(
                "this repeats the field `{}`, which `{}` has already",
                written.name.text, self.api[owner].name
            );
            let error = Diagnostic::new(Code::DuplicateMember, spread, message)
                .related(written.name.span, "the repeated field")
                .related(self.api[first].span, "the other one");
            self.report(
                self.with_spread(error, first)
                    .help("rename or remove one of them"),
            );
        }
    }

    /// Adds the spread that copied `field`, if one did, to an error about it.
    pub(in crate::ir::lower) fn with_spread(
        &self,
        error: Diagnostic,
        field: FieldId,
    ) -> Diagnostic {
        match self
            .expansions
            .copies
            .get(&field)
            .and_then(|copy| copy.spread)
        {
            Some(spread) => error.related(spread, "repeated by this"),
            None => error,
        }
    }

    /// Turns a field into one of a merge patch, where no key means no change and `null` removes.
    fn make_optional(&mut self, id: FieldId, had_default: bool) {
        let field = &self.api[id];
        let (was_nullable, notes) = (self.api.is_nullable(&field.ty), &field.notes);
        let mark = match (was_nullable || had_default) && !notes.refuses_null() {
            true => "Clearable",
            false => "NotNull",
        };
        // Outside a JSON object there is no `null` to tell from a missing key.
        let has_key = !notes.is_extra() && notes.placement().is_none();
        let mark = self
            .json_annotation(mark, Vec::new(), field.span)
            .filter(|_| has_key);
        let field = &mut self.api[id];
        if !was_nullable && !field.notes.is_extra() {
            field.ty = Type::Nullable(Box::new(std::mem::take(&mut field.ty)));
        }
        // A patch has only the entries that change, so the number of a map's entries says nothing.
        let dropped = [
            Builtin::WriteNull,
            Builtin::Clearable,
            Builtin::NotNull,
            Builtin::Entries,
        ];
        let annotations = &mut field.notes.annotations;
        annotations.retain(|it| it.builtin.is_none_or(|kind| !dropped.contains(&kind)));
        annotations.extend(mark);
    }

    /// Gives a struct `json.Patch`, because of what is written at `span`.
    pub(super) fn mark_as_patch(&mut self, id: TypeId, span: Span) {
        let mark = self.json_annotation("Patch", Vec::new(), span);
        let notes = &mut self.api[id].notes;
        notes.annotations.extend(mark.filter(|_| !notes.is_patch()));
    }

    /// An annotation of the built-in namespace `json`, which the spec need not import for it.
    fn json_annotation(
        &self,
        name: &str,
        args: Vec<(String, Value)>,
        span: Span,
    ) -> Option<Annotation> {
        let json = self.names.builtin_namespaces.get("json")?;
        let scope::Symbol::AnnotationType(kind) = *self.names.scopes[*json].symbols.get(name)?
        else {
            return None;
        };
        let builtin = self.api[kind].builtin;
        let value = BuiltinValue::read(builtin?, &args);
        Some(Annotation {
            kind,
            builtin,
            value,
            definition: None,
            args,
            span,
        })
    }

    fn keeps_case(&self, field: FieldId) -> bool {
        let copy = self.expansions.copies.get(&field);
        copy.is_some_and(|copy| matches!(copy.case, CopiedCase::Kept(_)))
    }

    /// The `json.Case` that is meant for a field: that of the place where it is written.
    fn case_of(&self, field: FieldId) -> Option<NameCase> {
        if let Some(CopiedCase::Kept(case)) = self.expansions.copies.get(&field).map(|it| it.case) {
            return case;
        }
        let owner = self.api[field].owner?;
        self.api.name_case(owner, self.written_in(owner))
    }

    /// The pass that gives `json.Name` to each field whose copy has come under another `json.Case`.
    pub(in crate::ir::lower) fn keep_wire_names(&mut self) {
        if self.expansions.copies.is_empty() && self.expansions.made.is_empty() {
            return;
        }
        for id in (0..self.api.fields.len()).map(id_at::<Field>) {
            let field = &self.api[id];
            let Some(owner) = field
                .owner
                .filter(|_| field.notes.json_name().is_none() && !field.notes.is_extra())
            else {
                continue;
            };
            let cases = [
                self.case_of(id),
                self.api.name_case(owner, self.api[owner].namespace),
            ];
            let [meant, here] = cases
                .map(|case| case.map_or(field.name.as_str().into(), |it| it.apply(&field.name)));
            if meant != here {
                let args = vec![("name".to_owned(), Value::Text(meant.into_owned()))];
                let name = self.json_annotation("Name", args, field.span);
                self.api[id].notes.annotations.extend(name);
            }
        }
    }
}
