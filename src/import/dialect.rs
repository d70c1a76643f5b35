//! Detects which version of JSON Schema or OpenAPI a document uses.

use super::document::Node;
use crate::diagnostics::{Code, Diagnostic};
use crate::support::text::clip;

/// A version of JSON Schema or OpenAPI. Versions that import the same way share a variant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Draft4,
    /// Drafts 6 and 7.
    Draft7,
    /// 2019-09 and 2020-12.
    Draft2020,
    OpenApi2,
    OpenApi30,
    /// 3.1 and 3.2.
    OpenApi31,
}

impl Dialect {
    /// Detects the dialect of an input file.
    pub(super) fn of(root: Node<'_>) -> Result<Self, Box<Diagnostic>> {
        let reject = |at: Node<'_>, message: String, help: &str| {
            Err(Box::new(
                Diagnostic::new(Code::BadDocument, at.span(), message).help(help),
            ))
        };
        if let Some(version) = root.get("openapi").or(root.get("swagger")) {
            let written = version.scalar_text().unwrap_or_default();
            let mut numbers = written.split('.');
            return match (numbers.next(), numbers.next()) {
                (Some("2"), _) => Ok(Self::OpenApi2),
                (Some("3"), None | Some("0")) => Ok(Self::OpenApi30),
                (Some("3"), Some("1" | "2")) => Ok(Self::OpenApi31),
                _ => reject(
                    version,
                    format!("OpenAPI version `{}` is not supported", clip(written)),
                    "stonec supports OpenAPI 2.0, 3.0, 3.1 and 3.2",
                ),
            };
        }
        if let Some(declared) = root.get("$schema") {
            let message = || {
                format!(
                    "`{}` is not a supported JSON Schema draft",
                    clip(declared.text().unwrap_or_default())
                )
            };
            let help =
                "stonec supports drafts 4 to 2020-12; name one of those, or remove `$schema`";
            return Self::declared(root).map_or_else(|| reject(declared, message(), help), Ok);
        }
        let is_schema = root.as_bool().is_some()
            || (root.is_map() && root.entries().len() == 0)
            || root
                .entries()
                .any(|entry| super::schemas::is_keyword(entry.key()));
        match is_schema {
            // `definitions` suggests an older draft: 2019-09 renamed it to `$defs`, and is also the
            // first draft to apply the keywords next to a `$ref`.
            true if root.has("definitions") && !root.has("$defs") => Ok(Self::Draft7),
            true => Ok(Self::Draft2020),
            false => reject(
                root,
                "this is neither a JSON Schema nor an OpenAPI document".to_owned(),
                "an OpenAPI document has a top-level `openapi` or `swagger` key, and a schema \
                 has a keyword such as `type` or `$schema`",
            ),
        }
    }

    /// The draft that `$schema` names.
    pub(super) fn declared(root: Node<'_>) -> Option<Self> {
        Self::named(root.get("$schema")?)
    }

    /// The draft whose meta-schema is at `uri`.
    pub(super) fn named(uri: Node<'_>) -> Option<Self> {
        let address = uri.text()?.split_once("://")?.1;
        if ["3.1", "3.2"]
            .iter()
            .any(|it| address.starts_with(&format!("spec.openapis.org/oas/{it}/")))
        {
            return Some(Self::Draft2020);
        }
        match address
            .trim_start_matches("www.")
            .strip_prefix("json-schema.org/")?
            .split(['/', '#'])
            .next()?
        {
            "draft-04" | "draft-05" => Some(Self::Draft4),
            "draft-06" | "draft-07" | "schema" => Some(Self::Draft7),
            "draft" => Some(Self::Draft2020),
            _ => None,
        }
    }

    /// The draft that `node` selects for the schemas inside it, if this dialect lets it select one.
    pub(super) fn chosen_by(self, node: Node<'_>, is_root: bool) -> Option<Self> {
        match self {
            Self::OpenApi2 | Self::OpenApi30 => None,
            Self::OpenApi31 if is_root => Self::named(node.get("jsonSchemaDialect")?),
            _ => Self::declared(node),
        }
    }

    /// True for every version of OpenAPI.
    pub(super) fn is_openapi(self) -> bool {
        matches!(self, Self::OpenApi2 | Self::OpenApi30 | Self::OpenApi31)
    }

    /// True if the constraints next to a `$ref` apply. Older dialects ignore them.
    pub(super) fn applies_ref_siblings(self) -> bool {
        matches!(self, Self::Draft2020 | Self::OpenApi31)
    }

    /// The keyword that gives a schema its URI.
    pub(super) fn id_keyword(self) -> Option<&'static str> {
        match self {
            Self::Draft4 => Some("id"),
            Self::OpenApi2 | Self::OpenApi30 => None,
            _ => Some("$id"),
        }
    }
}
