//! Tells the kinds of document apart.

use super::document::Node;
use crate::diagnostics::{Code, Diagnostic};
use crate::support::text::clip;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Draft4,
    /// Drafts 6 and 7.
    Draft7,
    /// 2019-09 and 2020-12.
    Draft2020,
    OpenApi2,
    OpenApi30,
    OpenApi31,
}

impl Dialect {
    /// The dialect of a file that the user named.
    pub fn of(root: Node<'_>) -> Result<Self, Box<Diagnostic>> {
        let refuse = |at: Node<'_>, message: String, help: &str| {
            Err(Box::new(
                Diagnostic::new(Code::BadDocument, at.place(), message).help(help),
            ))
        };
        if let Some(version) = root.get("openapi").or(root.get("swagger")) {
            let written = version.spelling().unwrap_or_default();
            let mut numbers = written.split('.');
            return match (numbers.next(), numbers.next()) {
                (Some("2"), _) => Ok(Self::OpenApi2),
                (Some("3"), None | Some("0")) => Ok(Self::OpenApi30),
                (Some("3"), Some("1")) => Ok(Self::OpenApi31),
                _ => refuse(
                    version,
                    format!(
                        "OpenAPI `{}` is not a version that stonec reads",
                        clip(written)
                    ),
                    "it reads 2.0, 3.0 and 3.1",
                ),
            };
        }
        if let Some(declared) = root.get("$schema") {
            let message = || {
                format!(
                    "`{}` is not a draft that stonec reads",
                    clip(declared.text().unwrap_or_default())
                )
            };
            let help = "it reads JSON Schema from draft 4 to 2020-12; name one of those, or remove `$schema`";
            return Self::declared(root).map_or_else(|| refuse(declared, message(), help), Ok);
        }
        let is_schema = root.flag().is_some()
            || (root.is_map() && root.entries().len() == 0)
            || root
                .entries()
                .any(|entry| super::schemas::is_keyword(entry.key()));
        match is_schema {
            // `definitions` became `$defs` when the keywords beside a `$ref` began to count.
            true if root.has("definitions") && !root.has("$defs") => Ok(Self::Draft7),
            true => Ok(Self::Draft2020),
            false => refuse(
                root,
                "this is neither a JSON Schema nor an OpenAPI document".to_owned(),
                "OpenAPI has the key `openapi` or `swagger` at its top, and a schema one such as `type` or `$schema`",
            ),
        }
    }

    /// The draft that `$schema` names.
    pub fn declared(root: Node<'_>) -> Option<Self> {
        Self::named(root.get("$schema")?)
    }

    /// The draft whose meta-schema is at `uri`.
    pub fn named(uri: Node<'_>) -> Option<Self> {
        let address = uri.text()?.split_once("://")?.1;
        if address.starts_with("spec.openapis.org/oas/3.1/") {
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

    /// The draft that `node` chooses for the schemas inside it, in a file of this dialect.
    pub fn chosen_by(self, node: Node<'_>, is_root: bool) -> Option<Self> {
        match self {
            Self::OpenApi2 | Self::OpenApi30 => None,
            Self::OpenApi31 if is_root => Self::named(node.get("jsonSchemaDialect")?),
            _ => Self::declared(node),
        }
    }

    pub fn is_openapi(self) -> bool {
        matches!(self, Self::OpenApi2 | Self::OpenApi30 | Self::OpenApi31)
    }

    /// Whether the constraints beside a `$ref` count.
    pub fn reads_beside_references(self) -> bool {
        matches!(self, Self::Draft2020 | Self::OpenApi31)
    }

    /// The keyword that gives a schema an address.
    pub fn id_keyword(self) -> Option<&'static str> {
        match self {
            Self::Draft4 => Some("id"),
            Self::OpenApi2 | Self::OpenApi30 => None,
            _ => Some("$id"),
        }
    }
}
