//! Builds the syntax tree from pest's pairs.
//!
//! The pairs may come from an edited copy of the text with the same offsets, so all text is taken
//! from the original. Each method loops over a rule's children and ignores punctuation.

mod expressions;

use std::borrow::Cow;

use super::ast::*;
use super::{LEVEL, Parsed, Rule, strings, too_deep};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::{FileId, Span};
use crate::support::limits::NESTING;

type Pair<'p> = pest::iterators::Pair<'p, Rule>;
type Pairs<'p> = pest::iterators::Pairs<'p, Rule>;

/// Builds the declarations of `pairs`, which start `base` bytes into `text`.
pub(super) fn build<'a>(file: FileId, text: &'a str, base: usize, pairs: Pairs<'_>) -> Parsed<'a> {
    let mut builder = Builder {
        file,
        text,
        base,
        indent: 0,
        depth: 0,
        parsed: Parsed::default(),
    };
    builder.parsed.declarations.reserve_exact(pairs.len());
    for pair in pairs {
        let errors_before = builder.parsed.diagnostics.len();
        let Some(item) = builder.item(pair) else {
            continue;
        };
        let too_deep = builder.parsed.diagnostics[errors_before..]
            .iter()
            .any(Diagnostic::is_error);
        let item = if too_deep {
            without_content(item)
        } else {
            item
        };
        builder.parsed.declarations.push(Declaration {
            item,
            damaged: too_deep,
        });
    }
    builder.parsed
}

/// Keeps only the name of a declaration that was cut off at the nesting limit.
fn without_content(item: Item<'_>) -> Item<'_> {
    match item {
        Item::Namespace(Namespace { name, .. }) => Item::Namespace(Namespace {
            name,
            indirect_imports: Vec::new(),
            notes: Notes::default(),
        }),
        Item::Patch(TypeDef { name, .. }) => Item::Broken {
            keyword: "patch",
            name,
        },
        Item::Route(route) => match route.id.name {
            Cow::Borrowed(text) => Item::Broken {
                keyword: "route",
                name: Name {
                    text,
                    span: route.id.span,
                },
            },
            Cow::Owned(_) => Item::Broken {
                keyword: "route",
                name: Name::default(),
            },
        },
        Item::Import(name)
        | Item::Alias(Alias { name, .. })
        | Item::Type(TypeDef { name, .. })
        | Item::Annotation(AnnotationDef { name, .. })
        | Item::AnnotationType(AnnotationType { name, .. })
        | Item::Broken { name, .. } => Item::Broken { keyword: "", name },
    }
}

struct Builder<'a> {
    file: FileId,
    text: &'a str,
    base: usize,
    /// The indentation of the enclosing block, which is stripped from a string's later lines.
    indent: usize,
    /// How deeply the current type or value is nested, to enforce `NESTING`.
    depth: usize,
    parsed: Parsed<'a>,
}

impl<'a> Builder<'a> {
    fn span(&self, pair: &Pair<'_>) -> Span {
        let span = pair.as_span();
        Span::new(self.file, self.base + span.start()..self.base + span.end())
    }

    /// The span of `pair` without the trailing spaces that some rules match.
    fn trimmed_span(&self, pair: &Pair<'_>) -> Span {
        let span = self.span(pair);
        Span {
            end: span.start + pair.as_str().trim_end().len() as u32,
            ..span
        }
    }

    fn name(&self, pair: &Pair<'_>) -> Name<'a> {
        let span = self.span(pair);
        Name {
            text: &self.text[span.range()],
            span,
        }
    }

    fn in_block<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        self.indent += LEVEL;
        let built = build(self);
        self.indent -= LEVEL;
        built
    }

    /// Runs `build` one nesting level down. At the limit, reports an error and returns a default.
    fn deeper<T: Default>(&mut self, at: Span, build: impl FnOnce(&mut Self) -> T) -> T {
        if self.depth == NESTING {
            self.parsed.diagnostics.push(too_deep(Span {
                end: at.start + 1,
                ..at
            }));
            return T::default();
        }
        self.depth += 1;
        let built = build(self);
        self.depth -= 1;
        built
    }

    fn item(&mut self, pair: Pair<'_>) -> Option<Item<'a>> {
        Some(match pair.as_rule() {
            Rule::struct_def | Rule::union_def | Rule::enum_def => Item::Type(self.type_def(pair)),
            Rule::patch => Item::Patch(self.type_def(pair.into_inner().next()?)),
            Rule::route => Item::Route(Box::new(self.route(pair))),
            Rule::import => Item::Import(self.field(pair).name),
            Rule::namespace => {
                let Field { name, notes, .. } = self.field(pair);
                Item::Namespace(Namespace {
                    name,
                    indirect_imports: Vec::new(),
                    notes,
                })
            }
            Rule::alias => self.alias(pair)?,
            Rule::annotation_def => {
                let Field {
                    name, mut notes, ..
                } = self.field_at_this_indent(pair);
                Item::Annotation(AnnotationDef {
                    name,
                    call: notes.annotations.pop()?,
                })
            }
            Rule::annotation_type => {
                let TypeDef {
                    name,
                    notes,
                    fields,
                    ..
                } = self.type_def(pair);
                Item::AnnotationType(AnnotationType {
                    name,
                    notes,
                    params: fields,
                })
            }
            _ => return None,
        })
    }

    /// Builds an alias, which declares a choice if it has several types.
    fn alias(&mut self, pair: Pair<'_>) -> Option<Item<'a>> {
        let span = self.span(&pair);
        let (mut name, mut notes, mut types) = (Name::default(), Notes::default(), Vec::new());
        for child in pair.into_inner() {
            match child.as_rule() {
                Rule::name => name = self.name(&child),
                Rule::type_ref => types.push(self.type_ref(child)),
                _ => self.in_block(|this| this.note(child, &mut notes)),
            }
        }
        if types.len() == 1 {
            let target = types.pop()?;
            return Some(Item::Alias(Alias {
                name,
                target,
                notes,
            }));
        }
        let is_other = |ty: &mut TypeRef<'_>| &self.text[ty.span.range()] == "other";
        let kind = match types.pop_if(is_other) {
            Some(_) => TypeKind::Union,
            None => TypeKind::ClosedUnion,
        };
        let member = |ty: TypeRef<'a>| Field {
            name: Name {
                text: "",
                span: ty.span,
            },
            ty: Some(ty),
            ..Field::default()
        };
        Some(Item::Type(TypeDef {
            kind,
            form: TypeForm::Choice,
            name,
            span,
            notes,
            fields: types.into_iter().map(member).collect(),
            ..TypeDef::default()
        }))
    }

    fn type_def(&mut self, pair: Pair<'_>) -> TypeDef<'a> {
        let (kind, form) = match pair.as_rule() {
            Rule::union_def | Rule::union_patch | Rule::nested_union => {
                (TypeKind::Union, TypeForm::Plain)
            }
            Rule::enum_def | Rule::enum_patch | Rule::nested_enum => {
                (TypeKind::Union, TypeForm::Enum)
            }
            _ => (TypeKind::Struct, TypeForm::Plain),
        };
        let mut def = TypeDef {
            kind,
            form,
            span: self.span(&pair),
            ..TypeDef::default()
        };
        let children = pair.into_inner();
        let count = |rule| {
            children
                .clone()
                .filter(|child| child.as_rule() == rule)
                .count()
        };
        def.fields.reserve_exact(count(Rule::field));
        def.examples.reserve_exact(count(Rule::example));
        self.in_block(|this| {
            for child in children {
                match child.as_rule() {
                    Rule::field | Rule::enum_member => def.fields.push(this.field(child)),
                    Rule::name => def.name = this.name(&child),
                    Rule::closed | Rule::closed_enum => def.kind = TypeKind::ClosedUnion,
                    Rule::type_params => {
                        let names = child.into_inner().filter(|it| it.as_rule() == Rule::name);
                        def.params = names.map(|name| this.name(&name)).collect();
                    }
                    Rule::spread => {
                        let position = def.fields.len();
                        def.spreads
                            .extend(this.field(child).ty.map(|ty| Spread { position, ty }));
                    }
                    Rule::example => def.examples.push(this.example(child)),
                    Rule::parent => def.parent = this.field(child).ty.map(Box::new),
                    Rule::subtypes => def.subtypes = Some(this.subtypes(child)),
                    _ => this.note(child, &mut def.notes),
                }
            }
        });
        def
    }

    fn subtypes(&mut self, pair: Pair<'_>) -> Subtypes<'a> {
        let start = self.span(&pair);
        let span = Span {
            end: start.start + "union".len() as u32,
            ..start
        };
        let mut subtypes = Subtypes {
            closed: false,
            span,
            entries: Vec::new(),
        };
        for child in pair.into_inner() {
            match child.as_rule() {
                Rule::closed => (subtypes.closed, subtypes.span) = (true, self.span(&child)),
                Rule::subtype => subtypes.entries.push(self.field(child)),
                _ => {}
            }
        }
        subtypes
    }

    /// Builds any line made of a name, an optional type and default, and an optional block of
    /// notes.
    fn field(&mut self, pair: Pair<'_>) -> Field<'a> {
        self.fold_field(pair, LEVEL)
    }

    fn field_at_this_indent(&mut self, pair: Pair<'_>) -> Field<'a> {
        self.fold_field(pair, 0)
    }

    fn fold_field(&mut self, pair: Pair<'_>, notes_indent: usize) -> Field<'a> {
        let mut field = Field::default();
        for child in pair.into_inner() {
            match child.as_rule() {
                Rule::member_name | Rule::name => field.name = self.name(&child),
                Rule::type_ref => field.ty = Some(self.type_ref(child)),
                Rule::call | Rule::doc => {
                    self.indent += notes_indent;
                    self.note(child, &mut field.notes);
                    self.indent -= notes_indent;
                }
                Rule::nested_struct | Rule::nested_union | Rule::nested_enum => {
                    let name = field.ty.as_ref().map(|ty| ty.path.name).unwrap_or_default();
                    let def = self.deeper(self.span(&child), |this| {
                        this.in_block(|this| this.type_def(child))
                    });
                    field.nested = Some(Box::new(TypeDef { name, ..def }));
                }
                _ => field.default = self.value(child).map(Box::new).or(field.default),
            }
        }
        field
    }

    fn note(&mut self, pair: Pair<'_>, notes: &mut Notes<'a>) {
        match pair.as_rule() {
            Rule::doc => notes.doc = Some(self.doc(&pair)),
            Rule::call => {
                // Most blocks have one annotation, and a first push would allocate room for four.
                notes
                    .annotations
                    .reserve_exact(usize::from(notes.annotations.is_empty()));
                notes.annotations.push(self.call(pair));
            }
            _ => {}
        }
    }

    fn doc(&mut self, pair: &Pair<'_>) -> Doc<'a> {
        let span = self.span(pair);
        Doc {
            text: strings::unwrap_doc(self.string(span)),
            span,
        }
    }

    fn string(&mut self, span: Span) -> Cow<'a, str> {
        let start = span.start as usize + 1;
        let written = &self.text[start..span.end as usize - 1];
        if let Some(escape) = strings::first_dropped_backslash(written) {
            let (whole, kept) = (
                &written[escape.clone()],
                &written[escape.start + 1..escape.end],
            );
            let at = Span::new(self.file, start + escape.start..start + escape.end);
            let warning = Diagnostic::new(
                Code::DroppedBackslash,
                at,
                format!("`{whole}` is read as `{kept}`"),
            );
            self.parsed.diagnostics.push(warning.help(format!(
                "write `\\{whole}` to keep the backslash, or just `{kept}`"
            )));
        }
        let conflict = Diagnostic::for_conflict_in_string(self.file, start, written);
        self.parsed.diagnostics.extend(conflict);
        strings::value(written, self.indent)
    }

    fn example(&mut self, pair: Pair<'_>) -> Example<'a> {
        let mut example = Example::default();
        let children = pair.into_inner();
        example
            .entries
            .reserve_exact(children.len().saturating_sub(1));
        self.in_block(|this| {
            for child in children {
                match child.as_rule() {
                    Rule::entry => example.entries.push(this.entry(child)),
                    Rule::name => example.label = this.name(&child),
                    Rule::doc => example.doc = Some(this.doc(&child)),
                    _ => {}
                }
            }
        });
        example
    }

    fn entry(&mut self, pair: Pair<'_>) -> Entry<'a> {
        let mut entry = Entry {
            name: Name::default(),
            value: Value::default(),
        };
        for child in pair.into_inner() {
            let value = match child.as_rule() {
                Rule::member_name => {
                    entry.name = self.name(&child);
                    None
                }
                Rule::map | Rule::list if self.breaks_between(entry.name.span, &child) => {
                    self.in_block(|this| this.value(child))
                }
                _ => self.value(child),
            };
            entry.value = value.unwrap_or(entry.value);
        }
        entry
    }

    fn breaks_between(&self, earlier: Span, later: &Pair<'_>) -> bool {
        self.text[earlier.start as usize..self.span(later).start as usize].contains('\n')
    }

    fn route(&mut self, pair: Pair<'_>) -> Route<'a> {
        let mut route = Route::default();
        let mut types = route.types.iter_mut();
        for child in pair.into_inner() {
            match child.as_rule() {
                Rule::route_ref => route.id = self.route_ref(child),
                Rule::inner_type => types
                    .next()
                    .into_iter()
                    .for_each(|slot| *slot = self.type_ref(child.clone())),
                Rule::deprecated => {
                    route.deprecated = true;
                    route.deprecated_by = child.into_inner().next().map(|by| self.route_ref(by));
                }
                Rule::attrs => route.attrs = self.in_block(|this| this.example(child)).entries,
                _ => self.in_block(|this| this.note(child, &mut route.notes)),
            }
        }
        if let Some(error) = types.next() {
            let span = route.id.span;
            (error.path.name, error.span) = (Name { text: "Void", span }, span);
            route.omits_error = true;
        }
        route
    }

    fn route_ref(&mut self, pair: Pair<'_>) -> RouteRef<'a> {
        let span = self.trimmed_span(&pair);
        let written = self.text[span.range()]
            .split(':')
            .next()
            .unwrap_or_default()
            .trim_end();
        let name = if written.contains([' ', '\t']) {
            written.replace([' ', '\t'], "").into()
        } else {
            written.into()
        };
        let version = pair
            .into_inner()
            .find(|child| child.as_rule() == Rule::version);
        RouteRef {
            name,
            version: version.map(|version| self.name(&version)),
            span,
        }
    }
}
