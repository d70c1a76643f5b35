//! Matches written arguments to parameters, for built-in types and for annotations alike.

use super::*;
use crate::diagnostics::Code;
use crate::support::text::{all_of, count};

/// Whether a parameter is passed by position, by keyword, or either way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Passing {
    Position,
    Keyword,
    Either,
}

/// A parameter of a built-in type or of an annotation type.
pub(super) struct Param<'p> {
    pub name: &'p str,
    pub passing: Passing,
    pub required: bool,
}

/// The type or annotation that receives the arguments, as error messages need it.
pub(super) struct Callee<'c> {
    pub path: &'c ast::Path<'c>,
    pub span: Span,
    /// An example call to show as help, where the parameters' names are not enough.
    pub usage: Option<&'c str>,
}

impl Lowerer<'_> {
    /// Returns the argument for each of `params`, and true if there were no errors.
    pub(crate) fn bind<'w, T>(
        &self,
        callee: &Callee<'_>,
        params: &[Param<'_>],
        args: &'w [ast::Argument<'w, T>],
        span_of: fn(&T) -> Span,
    ) -> (Vec<Option<&'w T>>, bool) {
        let path = callee.path;
        let usage = || match callee.usage {
            Some(usage) => format!("write it as in `{usage}`"),
            None if params.is_empty() => "remove the arguments".to_owned(),
            None => format!(
                "`{path}` takes {}",
                all_of(params.iter().map(|param| param.name))
            ),
        };
        let error =
            |span, message: String| Diagnostic::new(Code::BadArgument, span, message).help(usage());
        let positional = params
            .iter()
            .take_while(|param| param.passing != Passing::Keyword)
            .count();
        let mut bound: Vec<Option<&T>> = params.iter().map(|_| None).collect();
        let (mut is_valid, mut after_keyword) = (true, false);
        for (index, ast::Argument { keyword, value }) in args.iter().enumerate() {
            let slot = match keyword {
                None if after_keyword => Err(error(
                    span_of(value),
                    "a positional argument cannot follow a named argument".to_owned(),
                )),
                None if index < positional => Ok(index),
                None if params.is_empty() => Err(error(
                    span_of(value),
                    format!("`{path}` takes no arguments"),
                )),
                None if positional == 0 => Err(error(
                    span_of(value),
                    format!("the arguments of `{path}` must be named"),
                )),
                None => Err(error(
                    span_of(value),
                    format!(
                        "`{path}` takes only {}",
                        count(positional, "positional argument")
                    ),
                )),
                Some(name) => params
                    .iter()
                    .position(|param| param.name == name.text && param.passing != Passing::Position)
                    .ok_or_else(|| {
                        let named = params
                            .iter()
                            .filter(|param| param.passing != Passing::Position)
                            .map(|param| param.name);
                        error(
                            name.span,
                            format!("`{path}` has no argument named `{}`", name.text),
                        )
                        .suggest(self.near(*name, named))
                    }),
            };
            after_keyword |= keyword.is_some();
            let problem = match slot.map(|slot| (slot, bound[slot].replace(value))) {
                Ok((_, None)) => continue,
                Ok((slot, Some(first))) => error(
                    span_of(value),
                    format!("`{}` is given twice", params[slot].name),
                )
                .related(span_of(first), "first given here")
                .help("remove one of them"),
                Err(problem) => problem,
            };
            self.report(problem);
            is_valid = false;
        }
        let missing: Vec<&str> = params
            .iter()
            .zip(&bound)
            .filter(|(p, arg)| p.required && arg.is_none())
            .map(|(p, _)| p.name)
            .collect();
        if is_valid && !missing.is_empty() {
            self.report(error(
                callee.span,
                format!("`{path}` requires {}", all_of(&missing)),
            ));
        }
        (bound, is_valid && missing.is_empty())
    }
}
