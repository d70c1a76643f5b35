//! Checks literal values against their types: defaults, and the values in attributes, annotation
//! arguments and examples.

use indexmap::IndexMap;

use super::*;
use crate::diagnostics::Code;
use crate::formats::timestamp::TimeFormat;
use crate::parser::ast::ValueKind;
use crate::support::text::{all_of, clip, one_of};

/// What a bare name in a value may refer to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Labels {
    /// Only a void tag, as in defaults and attributes.
    VoidTags,
    /// An example's label or a void tag, as in examples.
    Examples,
}

/// The context in which a value is checked.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub labels: Labels,
    /// The type expression that an error points at as its cause.
    pub type_span: Span,
}

/// Parses an integer literal. It saturates on overflow, which keeps every comparison with a 64-bit
/// bound correct.
pub(super) fn integer(digits: &str) -> i128 {
    digits.parse().unwrap_or(if digits.starts_with('-') {
        i128::MIN
    } else {
        i128::MAX
    })
}

impl<'a> Lowerer<'a> {
    /// The pass that checks the defaults of fields and tags.
    pub(super) fn check_defaults(&mut self) {
        self.check_defaults_where(|field| field.owner.is_some());
    }

    /// Checks and stores the default of each field for which `wanted` is true.
    pub(super) fn check_defaults_where(&mut self, wanted: fn(&Field) -> bool) {
        for index in 0..self.syntax.fields.len() {
            let (id, _, written) = self.syntax.fields[index];
            let Some(default) = written.default.as_ref().filter(|_| wanted(&self.api[id])) else {
                continue;
            };
            let owner = self.api[id].owner.map(|owner| &self.api[owner]);
            if owner.is_some_and(TypeDef::is_enum) || self.expansions.drops_default(id) {
                continue;
            }
            if owner.is_some_and(|owner| !owner.is_struct()) {
                let warning = Diagnostic::new(
                    Code::IgnoredDefault,
                    default.span,
                    "a default on a union's tag has no effect",
                );
                self.report(warning.help("remove it"));
                self.record_unchecked(default, id, Labels::VoidTags);
                continue;
            }
            // An invalid default still shows that the field is meant to be optional.
            self.within = self.api[id].owner;
            self.api[id].default =
                Some(self.default(&self.api[id], default).unwrap_or(Value::Null));
            self.within = None;
        }
    }

    fn default(&self, field: &Field, written: &ast::Value<'a>) -> Option<Value> {
        let reject_default = |what: &str, help: &str| {
            let error = Diagnostic::new(
                Code::BadDefault,
                written.span,
                format!("{what} cannot have a default"),
            );
            self.reject(
                error
                    .related(field.type_span, "its type")
                    .help(help.to_owned()),
            )
        };
        let optional = "remove the default; a `?` after the type makes it optional";
        match self.api.resolve(&field.ty) {
            (_, true) => reject_default(
                "a nullable field or parameter",
                "remove the default or the `?`; either makes it optional",
            ),
            (Type::Const(_), _) => {
                reject_default("a constant", "remove the default; callers need not set it")
            }
            _ if field.notes.is_extra() => reject_default(
                "a `json.Extra` map",
                "remove the default; it is empty unless keys are given",
            ),
            (Type::File, _) => reject_default("a file", optional),
            (Type::Any, _) => reject_default("`json.Any`", optional),
            (Type::Named(id), _) if self.api[*id].is_struct() => {
                reject_default("a field of a struct type", optional)
            }
            _ => match self.value(
                written,
                &field.ty,
                Site {
                    labels: Labels::VoidTags,
                    type_span: field.type_span,
                },
            )? {
                Value::Int(whole) if matches!(field.ty, Type::Float(_)) => {
                    Some(Value::Float(whole as f64))
                }
                value => Some(value),
            },
        }
    }

    /// Checks a value against the type `declared`. Returns `None` if it is invalid, which is
    /// reported unless an earlier error is the cause.
    pub(crate) fn value(
        &self,
        written: &ast::Value<'a>,
        declared: &Type,
        site: Site,
    ) -> Option<Value> {
        let (ty, nullable) = self.api.resolve(declared);
        // Constraints are written at the end of the chain of aliases.
        let site = Site {
            type_span: self
                .api
                .alias_chain(declared)
                .last()
                .map_or(site.type_span, |alias| alias.type_span),
            ..site
        };
        let within = |verb: &str, broken: Option<String>| match broken {
            Some(rule) => {
                self.reject(self.bad_value(written, site, format!("this value must {verb} {rule}")))
            }
            None => Some(()),
        };
        let mention = |value: &Value| match value {
            Value::Tag(id) => self.mention(written.span, Entity::Field(*id)),
            Value::Example(id) => self.mention(written.span, Entity::Example(*id)),
            _ => {}
        };
        match (&written.kind, ty) {
            (_, Type::Unresolved) => None,
            (ValueKind::Null, _) if nullable || matches!(ty, Type::Void | Type::Any) => {
                Some(Value::Null)
            }
            (_, Type::Named(id)) if self.api[*id].is_choice() => {
                self.choice_value(written, *id, site)
            }
            (_, Type::Const(constant)) => {
                let value = self.value(written, constant.base_type(), site)?;
                let other =
                    (value != constant.to_value()).then(|| format!("`{}`", constant.to_json()));
                within("be", other).map(|()| value)
            }
            (ValueKind::Bool(value), Type::Boolean | Type::Any) => Some(Value::Bool(*value)),
            (ValueKind::Integer(digits), Type::Integer(bounds)) => {
                within("be", bounds.broken_rule(integer(digits)))
                    .map(|()| Value::Int(integer(digits)))
            }
            (ValueKind::Integer(_) | ValueKind::Float(_), Type::Float(bounds)) => {
                number(written, |value| within("be", bounds.broken_rule(value)))
            }
            (ValueKind::Integer(_) | ValueKind::Float(_), Type::Any) => {
                let bounds = Float {
                    width: FloatWidth::Float64,
                    min: None,
                    max: None,
                };
                number(written, |value| within("be", bounds.broken_rule(value)))
            }
            (ValueKind::String(text), Type::Bytes | Type::File | Type::Any) => {
                Some(Value::Text(text.to_string()))
            }
            (ValueKind::String(text), Type::String(rules)) => {
                within("have", rules.broken_length_rule(text))?;
                self.check_pattern(written, text, rules, site)
                    .map(|()| Value::Text(text.to_string()))
            }
            (ValueKind::String(text), Type::Timestamp(format)) => {
                self.timestamp(written, text, format, site)
            }
            (ValueKind::List(items), Type::List(list)) => {
                let items = self.items(items, &list.item, site);
                within("have", list.broken_rule(items.as_ref()?.len()))
                    .and(items)
                    .map(Value::List)
            }
            (ValueKind::List(items), Type::Any) => self.items(items, ty, site).map(Value::List),
            (ValueKind::Map(entries), Type::Map(map)) => {
                self.entries(entries, &map.key, &map.value, site)
            }
            (ValueKind::Map(entries), Type::Any) => {
                self.entries(entries, &Type::String(Box::default()), ty, site)
            }
            (ValueKind::Label(label), Type::Named(id))
                if site.labels == Labels::Examples && !self.api[*id].is_enum() =>
            {
                self.example_label(*id, label, written.span)
                    .inspect(mention)
            }
            (ValueKind::Label(label), Type::Named(id)) if !self.api[*id].is_struct() => self
                .void_tag(*id, label)
                .inspect(mention)
                .or_else(|| self.no_such_void_tag(*id, label, written.span)),
            _ => self.reject(self.mismatch(written, ty, site)),
        }
    }

    fn bad_value(&self, written: &ast::Value<'_>, site: Site, message: String) -> Diagnostic {
        let error = Diagnostic::new(Code::BadValue, written.span, message);
        match self.sources[site.type_span.file].kind {
            crate::source::FileKind::BuiltIn => error.help("change the value"),
            _ => error
                .related(site.type_span, "because of this type")
                .help("change the value or the type"),
        }
    }

    fn mismatch(&self, written: &ast::Value<'_>, ty: &Type, site: Site) -> Diagnostic {
        let name = self.api.describe(ty);
        let expected = match ty {
            Type::Void => "`null`".to_owned(),
            Type::Boolean => "`true` or `false`".to_owned(),
            Type::Integer(_) => "an integer".to_owned(),
            Type::Float(_) => "a number".to_owned(),
            Type::List(_) => "a list".to_owned(),
            Type::Map(_) => "a map".to_owned(),
            Type::Any => "a JSON value".to_owned(),
            Type::Named(id) if self.api[*id].is_enum() => format!("a member of `{name}`"),
            Type::Named(_) if site.labels == Labels::Examples => {
                format!("the label of an example of `{name}`")
            }
            Type::Named(_) => format!("a tag of `{name}`"),
            _ => "a string".to_owned(),
        };
        let as_written = clip(self.sources.text(written.span));
        let (found, help) = match (&written.kind, ty) {
            (ValueKind::Null, _) => (
                "`null`".to_owned(),
                Some("only a nullable type, written with `?`, accepts `null`".to_owned()),
            ),
            (ValueKind::String(text), Type::Named(_)) => (
                "a string".to_owned(),
                Some(format!("write it without quotes: `{}`", clip(text))),
            ),
            (ValueKind::String(_), _) => ("a string".to_owned(), None),
            (ValueKind::List(_), _) => ("a list".to_owned(), None),
            (ValueKind::Map(_), Type::Named(_)) => (
                "a map".to_owned(),
                Some(format!(
                    "give `{name}` an example, and write its label here"
                )),
            ),
            (ValueKind::Map(_), _) => ("a map".to_owned(), None),
            (ValueKind::Label("True" | "False"), Type::Boolean) => (
                format!("`{as_written}`"),
                Some(format!("write `{}`", as_written.to_lowercase())),
            ),
            (_, Type::String(_) | Type::Bytes | Type::Timestamp(_) | Type::Any) => (
                format!("`{as_written}`"),
                Some(format!("write it in quotes: `\"{as_written}\"`")),
            ),
            _ => (format!("`{as_written}`"), None),
        };
        self.bad_value(written, site, format!("expected {expected}, found {found}"))
            .prefer_help(help)
    }

    fn check_pattern(
        &self,
        written: &ast::Value<'_>,
        text: &str,
        rules: &Text,
        site: Site,
    ) -> Option<()> {
        let Some(pattern) = rules.pattern() else {
            return Some(());
        };
        if self.cache.borrow().too_costly.contains(pattern.source()) {
            return None;
        }
        let source = || clip(pattern.source());
        match pattern.matches(text).and_then(|whole| {
            Ok((
                whole,
                whole || (!rules.is_uuid && !rules.is_decimal && pattern.matches_prefix(text)?),
            ))
        }) {
            Ok((true, _)) => Some(()),
            Ok((false, true)) => {
                let message = format!(
                    "only the start of this value matches the pattern `{}`",
                    source()
                );
                let warning = Diagnostic::new(Code::PartialMatch, written.span, message)
                    .related(site.type_span, "the pattern");
                self.report(warning.help(
                    "in requests and responses the whole string must match; change \
                     the value or the pattern",
                ));
                Some(())
            }
            Ok(_) if rules.is_uuid => {
                self.reject(self.bad_value(written, site, "this value must be a UUID".to_owned()))
            }
            Ok(_) if rules.is_decimal => self.reject(self.bad_value(
                written,
                site,
                "this value must be a decimal, such as `\"-12.50\"`".to_owned(),
            )),
            Ok(_) => self.reject(self.bad_value(
                written,
                site,
                format!("this value must match the pattern `{}`", source()),
            )),
            Err(_) => {
                self.cache
                    .borrow_mut()
                    .too_costly
                    .insert(pattern.source().to_owned());
                self.reject(
                    Diagnostic::new(
                        Code::LimitExceeded,
                        written.span,
                        "matching this value against its pattern takes too long",
                    )
                    .related(site.type_span, "the pattern")
                    .help("simplify the pattern: avoid nested repetition and very large counts"),
                )
            }
        }
    }

    fn timestamp(
        &self,
        written: &ast::Value<'_>,
        text: &str,
        format: &TimeFormat,
        site: Site,
    ) -> Option<Value> {
        let message = match format.flaw() {
            Some(flaw) => format!("no value can match {}: {flaw}", format.describe()),
            None if format.read(text).is_some() => return Some(Value::Text(text.to_owned())),
            None => format!(
                "this value must be a valid date or time in {}",
                format.describe()
            ),
        };
        self.reject(self.bad_value(written, site, message))
    }

    /// Checks every item, even after one has failed, so that all errors are reported.
    fn items(&self, items: &[ast::Value<'a>], ty: &Type, site: Site) -> Option<Vec<Value>> {
        let checked: Vec<Value> = items
            .iter()
            .filter_map(|item| self.value(item, ty, site))
            .collect();
        (checked.len() == items.len()).then_some(checked)
    }

    fn entries(
        &self,
        written: &[(ast::Value<'a>, ast::Value<'a>)],
        key: &Type,
        value: &Type,
        site: Site,
    ) -> Option<Value> {
        let mut entries = IndexMap::new();
        let mut is_valid = true;
        for (written_key, written_value) in written {
            match (
                self.value(written_key, key, site),
                self.value(written_value, value, site),
            ) {
                (Some(Value::Text(key)), Some(value)) => drop(entries.insert(key, value)),
                _ => is_valid = false,
            }
        }
        is_valid.then(|| Value::Map(entries.into_iter().collect()))
    }

    /// The value of the union's tag `name`, if that tag is void or is the catch-all.
    pub(crate) fn void_tag(&self, union: TypeId, name: &str) -> Option<Value> {
        match self.member(union, name) {
            Some(tag) => matches!(
                self.api.resolve(&self.api[tag].ty).0,
                Type::Void | Type::Unresolved
            )
            .then_some(Value::Tag(tag)),
            None => (name == CATCH_ALL && self.api.has_catch_all(union)).then_some(Value::CatchAll),
        }
    }

    /// The names of a union's void tags, including inherited ones.
    pub(super) fn void_tag_names(&self, union: TypeId) -> impl Iterator<Item = &str> {
        let tags = self.api.all_fields(union).map(|tag| &self.api[tag]);
        tags.filter(|tag| self.api.is_void(&tag.ty))
            .map(|tag| tag.name.as_str())
    }

    fn no_such_void_tag(&self, union: TypeId, name: &str, span: Span) -> Option<Value> {
        let Some(tag) = self.member(union, name) else {
            return self.no_such_member(union, name, span, Code::UnknownMember);
        };
        let choices = self
            .void_tag_names(union)
            .next()
            .map(|_| format!("use {}", one_of(self.void_tag_names(union))));
        self.reject(
            Diagnostic::new(
                Code::BadValue,
                span,
                format!("the tag `{name}` has a value, so its name alone is not enough"),
            )
            .related(self.api[tag].type_span, "the type of its value")
            .help("only a tag without a type can be used here")
            .prefer_help(choices),
        )
    }

    /// Reports that the type has no field or tag `name`, unless an error may have removed it.
    /// Always returns `None`.
    pub(super) fn no_such_member<T>(
        &self,
        id: TypeId,
        name: &str,
        span: Span,
        code: Code,
    ) -> Option<T> {
        if self.is_incomplete(id) {
            return None;
        }
        let (def, noun) = (&self.api[id], member_noun(&self.api[id]));
        let help = match self.member_names(id).next() {
            Some(_) => format!("it has {}", all_of(self.member_names(id))),
            None => format!("it has no {noun}s"),
        };
        let near = self.near_in(
            ("members", index_of(id)),
            ast::Name { text: name, span },
            self.member_names(id),
        );
        let error = Diagnostic::new(
            code,
            span,
            format!("`{}` has no {noun} `{}`", def.name, clip(name)),
        );
        self.reject(
            error
                .related(def.span, "defined here")
                .help(help)
                .suggest(near),
        )
    }
}

/// Converts a numeric literal that passes `check`. An integer stays an integer if it fits in 64
/// bits, and becomes a float otherwise.
fn number(written: &ast::Value<'_>, check: impl FnOnce(f64) -> Option<()>) -> Option<Value> {
    let (value, whole) = match &written.kind {
        ValueKind::Integer(digits) => (digits.parse().ok()?, Some(integer(digits))),
        ValueKind::Float(value) => (*value, None),
        _ => return None,
    };
    check(value)?;
    let fits = |whole: &i128| (i128::from(i64::MIN)..=u64::MAX.into()).contains(whole);
    Some(whole.filter(fits).map_or(Value::Float(value), Value::Int))
}
