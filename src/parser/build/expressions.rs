//! Builds what can nest inside one line: types, values, and uses of annotations.

use super::*;

impl<'a> Builder<'a> {
    fn extend_path(&self, path: &mut Path<'a>, pair: &Pair<'_>) {
        path.namespace = Some(path.name).filter(|first| !first.text.is_empty());
        path.name = self.name(pair);
    }

    fn keyword(&mut self, pair: Pair<'_>) -> Option<Name<'a>> {
        Some(self.field(pair).name)
    }

    pub(super) fn call(&mut self, pair: Pair<'_>) -> Call<'a> {
        let mut call = Call {
            span: self.trimmed_span(&pair),
            ..Call::default()
        };
        let mut keyword = None;
        for child in pair.into_inner() {
            match child.as_rule() {
                Rule::name => self.extend_path(&mut call.path, &child),
                Rule::keyword => keyword = self.keyword(child),
                _ => call.args.extend(self.value(child).map(|value| Argument {
                    keyword: keyword.take(),
                    value,
                })),
            }
        }
        call
    }

    pub(super) fn type_ref(&mut self, pair: Pair<'_>) -> TypeRef<'a> {
        let mut ty = TypeRef {
            span: self.trimmed_span(&pair),
            ..TypeRef::default()
        };
        let mut keyword = None;
        for child in pair.into_inner() {
            let mut value = None;
            match child.as_rule() {
                Rule::name => self.extend_path(&mut ty.path, &child),
                Rule::nullable => ty.nullable = true,
                Rule::keyword => keyword = self.keyword(child),
                Rule::inner_type => {
                    value = Some(TypeArg::Type(
                        self.deeper(self.span(&child), |this| this.type_ref(child)),
                    ))
                }
                _ => value = self.value(child).map(TypeArg::Value),
            }
            ty.args
                .reserve_exact(usize::from(value.is_some() && ty.args.is_empty()));
            ty.args.extend(value.map(|value| Argument {
                keyword: keyword.take(),
                value,
            }));
        }
        ty
    }

    /// Builds a value, or returns `None` if `pair` is some other rule.
    pub(super) fn value(&mut self, pair: Pair<'_>) -> Option<Value<'a>> {
        let Name { text, span } = self.name(&pair);
        let kind = match pair.as_rule() {
            Rule::string => ValueKind::String(self.string(span)),
            Rule::number if text.contains(['.', 'e', 'E']) => {
                ValueKind::Float(text.parse().unwrap_or(f64::NAN))
            }
            Rule::number => ValueKind::Integer(Cow::Borrowed(text)),
            Rule::constant => text.parse().map_or(ValueKind::Null, ValueKind::Bool),
            Rule::label => ValueKind::Label(text),
            Rule::list => ValueKind::List(self.items(pair)),
            Rule::map => {
                // A map whose entries start on a new line is a block, so its strings lose one more
                // level of indentation.
                let is_block = text[1..]
                    .trim_start_matches([' ', '\t'])
                    .starts_with(['\n', '#']);
                let items = if is_block {
                    self.in_block(|this| this.items(pair))
                } else {
                    self.items(pair)
                };
                let mut items = items.into_iter();
                ValueKind::Map(std::iter::from_fn(|| items.next().zip(items.next())).collect())
            }
            _ => return None,
        };
        Some(Value { kind, span })
    }

    fn items(&mut self, pair: Pair<'_>) -> Vec<Value<'a>> {
        self.deeper(self.span(&pair), |this| {
            pair.into_inner()
                .filter_map(|child| this.value(child))
                .collect()
        })
    }
}
