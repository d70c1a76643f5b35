//! Writes a document as JSON or YAML.

use super::options::{FORMAT, Options};
use super::{Document, Failure, Output};
use crate::support::pretty;
use crate::support::tree::{Node, Object};

/// The file is called `stem` with the format's extension.
pub fn write(stem: &str, document: Object<'_>, options: &Options) -> Result<Output, Failure> {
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
