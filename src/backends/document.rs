//! Writes a document as JSON or YAML.

use super::options::{FORMAT, Options};
use super::{Failure, File, Output};
use crate::support::tree::Object;

/// The file is called `stem` with the format's extension.
pub fn write(stem: &str, document: Object<'_>, options: &Options) -> Result<Output, Failure> {
    let format = options.get(&FORMAT);
    let written = if format == "yaml" { yaml(&document) } else { json(&document) };
    let contents = written.map_err(|error| format!("cannot write the document as {format}: {error}"))?;
    Ok(Output::Document(File { path: format!("{stem}.{format}"), contents }))
}

fn json(document: &Object<'_>) -> Result<Vec<u8>, String> {
    let mut bytes = serde_json::to_vec_pretty(document).map_err(|error| error.to_string())?;
    bytes.push(b'\n');
    Ok(bytes)
}

fn yaml(document: &Object<'_>) -> Result<Vec<u8>, String> {
    serde_saphyr::to_string(document).map(String::into_bytes).map_err(|error| error.to_string())
}
