//! Serialises a single-file output, such as an OpenAPI document, as JSON or YAML.

use super::options::{FORMAT, Options};
use super::{Document, Failure, Output};
use crate::support::pretty;
use crate::support::tree::{Node, Object};

/// Serialises `document` in the format that `options` select. The file is named `stem` plus the
/// format's extension.
pub(super) fn write(
    stem: &str,
    document: Object<'_>,
    options: &Options,
) -> Result<Output, Failure> {
    let (format, document) = (options.get(&FORMAT), Node::Object(document));
    let pieces = match format {
        "yaml" => {
            let text = serde_saphyr::to_string(&document);
            vec![
                text.map_err(|error| format!("cannot write the document as yaml: {error}"))?
                    .into_bytes(),
            ]
        }
        _ => pretty::document(document),
    };
    Ok(Output::Document(Document {
        path: format!("{stem}.{format}"),
        pieces,
    }))
}
