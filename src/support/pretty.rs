//! Writes a tree as indented JSON, byte for byte as `serde_json::to_vec_pretty` would.
//!
//! It exists so that the parts of a large document can be written on several threads, each as soon
//! as it is made, and their trees freed.

use std::io::{self, Write};

use super::tree::{Node, Object};

/// A node's text, for a place `depth` levels inside a document.
pub fn render(node: &Node<'_>, depth: usize) -> Node<'static> {
    let mut text = Vec::with_capacity(2048);
    // Writing to memory cannot fail.
    drop(write(&mut text, node, depth));
    Node::Rendered(text.as_slice().into())
}

pub fn write(out: &mut impl Write, node: &Node<'_>, depth: usize) -> io::Result<()> {
    match node {
        Node::Rendered(text) => out.write_all(text),
        Node::Text(text) | Node::Pointer(text) => write_text(out, text),
        Node::Object(object) => write_object(out, object, depth),
        Node::List(items) if !items.is_empty() => {
            for (index, item) in items.iter().enumerate() {
                new_line(out, if index == 0 { b'[' } else { b',' }, depth + 1)?;
                write(out, item, depth + 1)?;
            }
            close(out, b']', depth)
        }
        _ => Ok(serde_json::to_writer(out, node)?),
    }
}

fn write_object(out: &mut impl Write, object: &Object<'_>, depth: usize) -> io::Result<()> {
    if object.is_empty() {
        return out.write_all(b"{}");
    }
    for (index, (key, value)) in object.0.iter().enumerate() {
        new_line(out, if index == 0 { b'{' } else { b',' }, depth + 1)?;
        write_text(out, key)?;
        out.write_all(b": ")?;
        write(out, value, depth + 1)?;
    }
    close(out, b'}', depth)
}

fn write_text(out: &mut impl Write, text: &str) -> io::Result<()> {
    // Without an early exit, this compiles to vector instructions.
    if text.bytes().fold(false, |found, byte| found | (byte < b' ') | (byte == b'"') | (byte == b'\\')) {
        return Ok(serde_json::to_writer(out, text)?);
    }
    out.write_all(b"\"")?;
    out.write_all(text.as_bytes())?;
    out.write_all(b"\"")
}

fn new_line(out: &mut impl Write, after: u8, depth: usize) -> io::Result<()> {
    out.write_all(&[after, b'\n'])?;
    indent(out, depth)
}

fn close(out: &mut impl Write, bracket: u8, depth: usize) -> io::Result<()> {
    out.write_all(b"\n")?;
    indent(out, depth)?;
    out.write_all(&[bracket])
}

fn indent(out: &mut impl Write, depth: usize) -> io::Result<()> {
    const SPACES: [u8; 64] = [b' '; 64];
    (0..2 * depth / SPACES.len()).try_for_each(|_| out.write_all(&SPACES))?;
    out.write_all(&SPACES[..2 * depth % SPACES.len()])
}

/// About how many bytes `write` will take, from the parts that are rendered already.
pub fn rendered_size(node: &Node<'_>) -> usize {
    match node {
        Node::Rendered(text) => text.len(),
        Node::Object(object) => object.0.iter().map(|(key, value)| key.len() + 16 + rendered_size(value)).sum(),
        Node::List(items) => items.iter().map(rendered_size).sum(),
        Node::Text(text) => text.len() + 16,
        _ => 16,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::tree::object;

    #[test]
    fn writes_what_serde_json_writes() {
        let inner = serde_json::json!({"a": [1, -2.5e30, null, [], {}], "q\"\n": "é\u{1}\\", "b": {"c": true}});
        let document = Node::from(object! {"part": render(&inner.clone().into(), 1)});
        let mut written = Vec::new();
        write(&mut written, &document, 0).unwrap();
        assert_eq!(written, serde_json::to_vec_pretty(&serde_json::json!({"part": inner})).unwrap());
    }
}
