//! Writes a document as JSON or YAML.

use super::options::{FORMAT, Options};
use super::{Failure, File, Output};
use crate::support::pretty;
use crate::support::tree::{Node, Object};

/// The file is called `stem` with the format's extension.
pub fn write(stem: &str, document: Object<'_>, options: &Options) -> Result<Output, Failure> {
    let (format, document) = (options.get(&FORMAT), Node::Object(document));
    let written = if format == "yaml" { yaml(&document) } else { json(&document) };
    let contents = written.map_err(|error| format!("cannot write the document as {format}: {error}"))?;
    Ok(Output::Document(File { path: format!("{stem}.{format}"), contents }))
}

fn json(document: &Node<'_>) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(pretty::rendered_size(document) + 4096);
    pretty::write(&mut bytes, document, 0).map_err(|error| error.to_string())?;
    bytes.push(b'\n');
    Ok(bytes)
}

fn yaml(document: &Node<'_>) -> Result<Vec<u8>, String> {
    serde_saphyr::to_string(document).map(String::into_bytes).map_err(|error| error.to_string())
}
