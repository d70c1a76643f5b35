//! Reads a saved IR. It becomes a syntax tree and is lowered like any spec, so a file that was
//! edited by hand meets every check. `backends::ir` writes the format, and `docs/ir.md` states it.

mod format;
mod to_syntax;

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use self::format::{Document, Located, Namespace, RawNamespace};
use super::CONFIG_NAMESPACE;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::{FileId, Span};
use crate::support::json;

/// Raised only for a change that older readers would misread. Every earlier number must keep loading.
pub const FORMAT: u32 = 1;

/// The owned form of one saved file, which its syntax tree borrows from.
pub struct Saved {
    file: FileId,
    namespaces: Vec<Located<Namespace>>,
}

struct Reader<'t> {
    file: FileId,
    text: &'t str,
}

impl Saved {
    pub fn read(file: FileId, text: &str) -> Result<Self, Box<Diagnostic>> {
        #[derive(Deserialize)]
        struct Header {
            format: u64,
        }
        let reader = Reader { file, text };
        let Header { format } = reader.parse(text)?;
        if format != u64::from(FORMAT) {
            let error = bad_ir(
                Span::new(file, 0..0),
                format!("it has format {format}, and this stonec reads format {FORMAT}"),
            );
            return Err(Box::new(
                error.help("upgrade stonec, or save the IR again from the spec"),
            ));
        }
        let Document {
            mut namespaces,
            config,
        } = reader.parse(text)?;
        namespaces.extend(config.map(|config| (CONFIG_NAMESPACE.to_owned(), config)));
        let namespaces = reader.each(namespaces, |raw| reader.namespace(raw))?;
        Ok(Self { file, namespaces })
    }
}

impl<'t> Reader<'t> {
    fn parse<T: Deserialize<'t>>(&self, part: &'t str) -> Result<T, Box<Diagnostic>> {
        json::parse(part).map_err(|error| {
            let at = json::offset_in(self.text, part) + error.offset;
            Box::new(bad_ir(Span::new(self.file, at..at), error.message))
        })
    }

    fn each<T>(
        &self,
        raws: IndexMap<String, &'t RawValue>,
        read: impl Fn(&'t str) -> Result<T, Box<Diagnostic>>,
    ) -> Result<Vec<Located<T>>, Box<Diagnostic>> {
        let locate = |(name, raw): (String, &'t RawValue)| {
            let start = json::offset_in(self.text, raw.get());
            Ok(Located {
                name,
                span: Span::new(self.file, start..start + 1),
                node: read(raw.get())?,
            })
        };
        raws.into_iter().map(locate).collect()
    }

    fn namespace(&self, text: &'t str) -> Result<Namespace, Box<Diagnostic>> {
        let raw: RawNamespace<'t> = self.parse(text)?;
        Ok(Namespace {
            doc: raw.doc,
            annotations: raw.annotations,
            imports: raw.imports,
            aliases: self.each(raw.aliases, |text| self.parse(text))?,
            types: self.each(raw.types, |text| self.parse(text))?,
            routes: self.each(raw.routes, |text| self.parse(text))?,
            annotation_types: self.each(raw.annotation_types, |text| self.parse(text))?,
            annotation_definitions: self
                .each(raw.annotation_definitions, |text| self.parse(text))?,
        })
    }
}

fn bad_ir(span: Span, problem: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(
        Code::BadSavedIr,
        span,
        format!("this is not a usable saved IR: {problem}"),
    )
    .help("save it again with `stonec generate --backend ir`")
}
