//! Lowers the built-in types, such as `String` and `List`, and checks their arguments.

use super::arguments::{Callee, Param, Passing};
use super::resolve::Pending;
use super::*;
use crate::diagnostics::Code;
use crate::formats::timestamp::TimeFormat;
use crate::parser::ast::{TypeArg, ValueKind};

/// The names of the types that need no import. A spec cannot redefine them.
pub(crate) const BUILTIN_TYPES: [&str; 13] = [
    "Boolean",
    "Bytes",
    "Float32",
    "Float64",
    "Int32",
    "Int64",
    "List",
    "Map",
    "String",
    "Timestamp",
    "UInt32",
    "UInt64",
    "Void",
];

/// The pattern that a `schema.Uuid` must match.
pub(crate) const UUID: &str =
    "[0-9a-fA-F]{8}-[0-9a-fA-F]{4}-[0-9a-fA-F]{4}-[0-9a-fA-F]{4}-[0-9a-fA-F]{12}";

/// The pattern that a `schema.Decimal` must match.
pub(crate) const DECIMAL: &str = r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?";

type Arg<'a> = Option<&'a TypeArg<'a>>;

impl<'a> Lowerer<'a> {
    /// Lowers a built-in type, or returns `None` if `written` does not name one.
    pub(super) fn builtin_type(
        &mut self,
        namespace: NamespaceId,
        written: &'a ast::TypeRef<'a>,
    ) -> Option<Type> {
        let name = written.path.name.text;
        // In the Python compiler every namespace contains the built-in types, so `other.String` is
        // valid too.
        if let Some(qualifier) = written.path.namespace {
            BUILTIN_TYPES
                .contains(&name)
                .then(|| self.qualifier(namespace, qualifier))?;
        }
        let plain = |ty: Type| {
            let [] = self.type_args(written, [], 0, None);
            ty
        };
        Some(match name {
            "Void" => plain(Type::Void),
            "Boolean" => plain(Type::Boolean),
            "Bytes" => plain(Type::Bytes),
            "String" => self.string_type(written),
            "Float32" => self.float_type(written, FloatWidth::Float32),
            "Float64" => self.float_type(written, FloatWidth::Float64),
            "Timestamp" => {
                let [format] = self.type_args(
                    written,
                    ["format"],
                    1,
                    Some("Timestamp(\"%Y-%m-%dT%H:%M:%SZ\")"),
                );
                let format = self.string_arg(format, "format");
                format.map_or(Type::Unresolved, |format| {
                    Type::Timestamp(Arc::new(TimeFormat::custom(format)))
                })
            }
            "List" => {
                let names = ["item type", "min_items", "max_items"];
                let [item, min, max] = self.type_args(
                    written,
                    names,
                    1,
                    Some("List(String, min_items=1, max_items=9)"),
                );
                let size = self.size([min, max], [names[1], names[2]]);
                Type::List(Box::new(List {
                    item: self.type_arg(namespace, item),
                    size,
                    stream: None,
                }))
            }
            "Map" => self.map_type(namespace, written),
            _ if self.api[namespace].is_builtin && name.starts_with("__") => {
                self.intrinsic(name, written.span)?
            }
            _ => self.integer_type(
                written,
                IntWidth::ALL
                    .into_iter()
                    .find(|width| width.name() == name)?,
            ),
        })
    }

    /// The types that have no Stone syntax. The built-in namespaces export them through aliases,
    /// such as `json.Any`.
    fn intrinsic(&self, name: &str, span: Span) -> Option<Type> {
        Some(match name {
            "__Any" => Type::Any,
            "__File" => Type::File,
            "__DateTime" => Type::Timestamp(Arc::new(TimeFormat::DateTime)),
            "__Date" => Type::Timestamp(Arc::new(TimeFormat::Date)),
            "__Uuid" => Type::String(Box::new(Text {
                written_pattern: self.pattern(UUID, span),
                is_uuid: true,
                ..Text::default()
            })),
            "__Decimal" => Type::String(Box::new(Text {
                written_pattern: self.pattern(DECIMAL, span),
                is_decimal: true,
                ..Text::default()
            })),
            // These need arguments, so each use is lowered by the alias's name.
            "__Const" | "__MergePatch" | "__Input" | "__Output" | "__Events" | "__Lines" => {
                Type::Unresolved
            }
            _ => return None,
        })
    }

    /// Lowers `json.Const(value)`.
    pub(super) fn const_type(&self, written: &'a ast::TypeRef<'a>) -> Type {
        let [value] = self.type_args(written, ["value"], 1, Some("json.Const(\"text\")"));
        let constant = value.and_then(|value| match value {
            TypeArg::Value(value) => self.constant(value),
            TypeArg::Type(_) => self.wrong_arg(
                value,
                "value",
                "a string in quotes, an integer or a boolean",
            ),
        });
        constant.map_or(Type::Unresolved, |value| Type::Const(Box::new(value)))
    }

    /// Lowers `http.Events(T)` or `http.Lines(T)`.
    pub(super) fn stream_type(
        &mut self,
        namespace: NamespaceId,
        format: StreamFormat,
        written: &'a ast::TypeRef<'a>,
    ) -> Type {
        let usage = format!("{}(Update)", written.path);
        let [item] = self.type_args(written, ["item type"], 1, Some(&usage));
        Type::List(Box::new(List {
            item: self.type_arg(namespace, item),
            size: Size::default(),
            stream: Some(format),
        }))
    }

    /// Matches a type's arguments to `names`. The first `positional` are required and passed by
    /// position, and the rest are optional keywords.
    pub(super) fn type_args<const N: usize>(
        &self,
        written: &'a ast::TypeRef<'a>,
        names: [&str; N],
        positional: usize,
        usage: Option<&str>,
    ) -> [Arg<'a>; N] {
        if written.args.is_empty() && positional == 0 {
            return [None; N];
        }
        let params: [Param<'_>; N] = std::array::from_fn(|index| {
            let required = index < positional;
            Param {
                name: names[index],
                passing: if required {
                    Passing::Position
                } else {
                    Passing::Keyword
                },
                required,
            }
        });
        let callee = Callee {
            path: &written.path,
            span: written.span,
            usage,
        };
        let (bound, _) = self.bind(&callee, &params, &written.args, TypeArg::span);
        std::array::from_fn(|index| bound[index])
    }

    fn wrong_arg<T>(&self, arg: &TypeArg<'_>, name: &str, wanted: &str) -> Option<T> {
        let is_null = matches!(
            arg,
            TypeArg::Value(ast::Value {
                kind: ValueKind::Null,
                ..
            })
        );
        let help = if is_null {
            "leave the argument out to have no constraint".to_owned()
        } else {
            format!("write {wanted} here")
        };
        self.reject(
            Diagnostic::new(
                Code::BadArgument,
                arg.span(),
                format!("`{name}` must be {wanted}"),
            )
            .help(help),
        )
    }

    /// Lowers an argument that must be a type.
    pub(super) fn type_arg(&mut self, namespace: NamespaceId, arg: Arg<'a>) -> Type {
        match arg {
            Some(TypeArg::Type(ty)) => self.lower_type(namespace, ty),
            Some(TypeArg::Value(value)) => {
                let error = Diagnostic::new(
                    Code::BadArgument,
                    value.span,
                    "expected a type, found a value",
                );
                self.report(error.help("write a type here, such as `String`"));
                Type::Unresolved
            }
            None => Type::Unresolved,
        }
    }

    fn string_arg(&self, arg: Arg<'a>, name: &str) -> Option<&'a str> {
        match arg? {
            TypeArg::Value(ast::Value {
                kind: ValueKind::String(text),
                ..
            }) => Some(text),
            other => self.wrong_arg(other, name, "a string"),
        }
    }

    fn integer_arg(&self, arg: Arg<'a>, name: &str) -> Option<i128> {
        match arg? {
            TypeArg::Value(ast::Value {
                kind: ValueKind::Integer(digits),
                ..
            }) => Some(values::integer(digits)),
            other => self.wrong_arg(other, name, "an integer"),
        }
    }

    fn float_arg(&self, arg: Arg<'a>, name: &str) -> Option<f64> {
        match arg? {
            TypeArg::Value(ast::Value {
                kind: ValueKind::Integer(digits),
                ..
            }) => digits.parse().ok(),
            TypeArg::Value(ast::Value {
                kind: ValueKind::Float(value),
                ..
            }) => Some(*value),
            other => self.wrong_arg(other, name, "a number"),
        }
    }

    /// Reads a minimum and a maximum. A bound outside its `allowed` range is reported and dropped,
    /// and so are both if the minimum exceeds the maximum.
    fn bounds<T: PartialOrd + Copy + std::fmt::Debug>(
        &self,
        args: [Arg<'a>; 2],
        names: [&str; 2],
        read: fn(&Self, Arg<'a>, &str) -> Option<T>,
        allowed: [(T, T); 2],
    ) -> [Option<T>; 2] {
        let bounds = [0, 1].map(|side| {
            let (value, (least, most)) = (read(self, args[side], names[side])?, allowed[side]);
            let rule = match value {
                _ if value < least => format!("at least {least:?}"),
                _ if value > most => format!("at most {most:?}"),
                _ => return Some(value),
            };
            let error = Diagnostic::new(
                Code::BadBounds,
                args[side]?.span(),
                format!("`{}` must be {rule}", names[side]),
            );
            self.reject(error.help("change it, or leave it out to have no bound"))
        });
        let ([Some(min), Some(max)], [Some(min_arg), Some(max_arg)]) = (bounds, args) else {
            return bounds;
        };
        if min <= max {
            return bounds;
        }
        self.report(
            Diagnostic::new(
                Code::BadBounds,
                max_arg.span(),
                format!(
                    "`{}` is less than `{}`, so no value is valid",
                    names[1], names[0]
                ),
            )
            .related(min_arg.span(), "the lower bound")
            .help("swap the two, or correct one"),
        );
        [None, None]
    }

    fn size(&self, args: [Arg<'a>; 2], names: [&str; 2]) -> Size {
        let bounds = self.bounds(
            args,
            names,
            Self::integer_arg,
            [(0, i128::MAX), (1, i128::MAX)],
        );
        let [min, max] =
            bounds.map(|bound| bound.map(|bound| u64::try_from(bound).unwrap_or(u64::MAX)));
        Size { min, max }
    }

    fn integer_type(&self, written: &'a ast::TypeRef<'a>, width: IntWidth) -> Type {
        let names = ["min_value", "max_value"];
        let [min, max] = self.bounds(
            self.type_args(written, names, 0, None),
            names,
            Self::integer_arg,
            [width.range(); 2],
        );
        Type::Integer(Box::new(Integer {
            width,
            min,
            max,
            as_string: false,
        }))
    }

    fn float_type(&self, written: &'a ast::TypeRef<'a>, width: FloatWidth) -> Type {
        let names = ["min_value", "max_value"];
        // A minimum of minus infinity or a maximum of infinity constrains nothing, and the Python
        // compiler allows them for `Float64`.
        let outer_limit = if width == FloatWidth::Float64 {
            f64::INFINITY
        } else {
            width.largest()
        };
        let allowed = [
            (-outer_limit, width.largest()),
            (-width.largest(), outer_limit),
        ];
        let bounds = self.bounds(
            self.type_args(written, names, 0, None),
            names,
            Self::float_arg,
            allowed,
        );
        let [min, max] = bounds.map(|bound| bound.filter(|bound| bound.is_finite()));
        Type::Float(Box::new(Float { width, min, max }))
    }

    fn string_type(&self, written: &'a ast::TypeRef<'a>) -> Type {
        let names = ["min_length", "max_length", "pattern"];
        let [min, max, pattern] = self.type_args(written, names, 0, None);
        let pattern = pattern.filter(|arg| !is_falsy(arg));
        let written_pattern = self
            .string_arg(pattern, "pattern")
            .and_then(|source| self.pattern(source, pattern?.span()));
        Type::String(Box::new(Text {
            length: self.size([min, max], [names[0], names[1]]),
            written_pattern,
            ..Text::default()
        }))
    }

    /// Compiles a pattern, or reuses an equal one. Returns `None` after reporting an invalid one.
    pub(crate) fn pattern(&self, source: &'a str, span: Span) -> Option<Arc<Pattern>> {
        if let Some(known) = self.cache.borrow().patterns.get(source) {
            return Some(Arc::clone(known));
        }
        match Pattern::new(source) {
            Ok(pattern) => Some(Arc::clone(
                self.cache
                    .borrow_mut()
                    .patterns
                    .entry(source)
                    .or_insert(Arc::new(pattern)),
            )),
            Err(error) if error.is_limit => self.reject(
                Diagnostic::new(
                    Code::LimitExceeded,
                    span,
                    format!("the pattern is too large: {}", error.message),
                )
                .help("simplify it"),
            ),
            Err(error) => self.reject(
                Diagnostic::new(
                    Code::BadPattern,
                    span,
                    format!("the pattern is not valid: {}", error.message),
                )
                .label(format!("at character {} of the pattern", error.position))
                .help(
                    "patterns follow Python's `re`, and each backslash must be \
                         doubled in a string, as in `\"\\\\d+\"`",
                ),
            ),
        }
    }

    fn map_type(&mut self, namespace: NamespaceId, written: &'a ast::TypeRef<'a>) -> Type {
        let [key_arg, value] = self.type_args(
            written,
            ["key type", "value type"],
            2,
            Some("Map(String, Int64)"),
        );
        let key_span = key_arg.map_or(written.span, TypeArg::span);
        let key = match self.type_arg(namespace, key_arg) {
            key @ (Type::String(_) | Type::Unresolved) => key,
            Type::Alias(id) => {
                self.cache
                    .borrow_mut()
                    .pending
                    .push(Pending::MapKey(id, key_span));
                Type::Alias(id)
            }
            Type::Nullable(inner) if matches!(*inner, Type::Unresolved) => Type::Unresolved,
            other => self
                .reject(self.bad_map_key(&other, key_span))
                .unwrap_or_default(),
        };
        Type::Map(Box::new(Map {
            key,
            value: self.type_arg(namespace, value),
        }))
    }

    /// The error for a map key that is not a string.
    pub(super) fn bad_map_key(&self, key: &Type, span: Span) -> Diagnostic {
        Diagnostic::new(
            Code::BadArgument,
            span,
            format!("a map's key cannot be `{}`", self.api.describe(key)),
        )
        .help("JSON keys are strings: use `String` or an alias of it")
    }
}

/// True for a value that Python treats as false. The Python compiler accepts it as "no pattern".
fn is_falsy(arg: &TypeArg<'_>) -> bool {
    match arg {
        TypeArg::Value(ast::Value {
            kind: ValueKind::Integer(digits),
            ..
        }) => values::integer(digits) == 0,
        TypeArg::Value(value) => {
            matches!(value.kind, ValueKind::Bool(false) | ValueKind::Float(0.0))
        }
        TypeArg::Type(_) => false,
    }
}
