//! Writes a tree as indented JSON, byte for byte as `serde_json::to_vec_pretty` would.
//!
//! It exists so that the parts of a large document can be written on several threads, each as soon
//! as it is made, and their trees freed. The parts are never joined: that would double the memory.

use super::tree::{Node, Object};

/// Bytes, to be read end to end.
pub type Pieces = Vec<Vec<u8>>;

/// A node's text, for a place `depth` levels inside a document.
pub fn render(node: Node<'_>, depth: usize) -> Node<'static> {
    Node::Rendered(Writer::of(node, depth).concat())
}

/// A whole document, with a line break at its end.
pub fn document(node: Node<'_>) -> Pieces {
    let mut pieces = Writer::of(node, 0);
    pieces.push(b"\n".to_vec());
    pieces
}

struct Writer {
    finished: Pieces,
    text: Vec<u8>,
}

impl Writer {
    fn of(node: Node<'_>, depth: usize) -> Pieces {
        let mut writer = Self { finished: Vec::new(), text: Vec::with_capacity(16 << 10) };
        writer.node(node, depth);
        writer.finished.push(writer.text);
        writer.finished
    }

    fn node(&mut self, node: Node<'_>, depth: usize) {
        match node {
            Node::Rendered(text) => {
                self.finished.extend([self.text.clone(), text]);
                self.text.clear();
            }
            Node::Text(text) | Node::Pointer(text) => self.string(&text),
            Node::Object(Object(entries)) if !entries.is_empty() => {
                for (index, (key, value)) in entries.into_iter().enumerate() {
                    self.text.push(if index == 0 { b'{' } else { b',' });
                    self.new_line(depth + 1);
                    self.string(&key);
                    self.text.extend_from_slice(b": ");
                    self.node(value, depth + 1);
                }
                self.new_line(depth);
                self.text.push(b'}');
            }
            Node::List(items) if !items.is_empty() => {
                for (index, item) in items.into_iter().enumerate() {
                    self.text.push(if index == 0 { b'[' } else { b',' });
                    self.new_line(depth + 1);
                    self.node(item, depth + 1);
                }
                self.new_line(depth);
                self.text.push(b']');
            }
            // Writing to memory cannot fail.
            _ => drop(serde_json::to_writer(&mut self.text, &node)),
        }
    }

    fn string(&mut self, text: &str) {
        if needs_escapes(text.as_bytes()) {
            return drop(serde_json::to_writer(&mut self.text, text));
        }
        self.text.push(b'"');
        self.text.extend_from_slice(text.as_bytes());
        self.text.push(b'"');
    }

    fn new_line(&mut self, depth: usize) {
        let end = self.text.len() + 1 + 2 * depth;
        // A copy of a fixed size needs no call.
        self.text.extend_from_slice(b"\n                               ");
        self.text.resize(end, b' ');
    }
}

/// Most strings are short, so this looks at eight bytes at a time and not at a vector's worth.
fn needs_escapes(text: &[u8]) -> bool {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let has_below = |word: u64, bound: u8| word.wrapping_sub(ONES * u64::from(bound)) & !word & (ONES << 7) != 0;
    let has = |word: u64, byte: u8| has_below(word ^ (ONES * u64::from(byte)), 1);
    let Some(last) = text.last_chunk() else {
        return text.iter().any(|&byte| byte < b' ' || byte == b'"' || byte == b'\\');
    };
    let words = text.as_chunks().0.iter().chain([last]).map(|bytes| u64::from_ne_bytes(*bytes));
    words.into_iter().any(|word| has_below(word, b' ') | has(word, b'"') | has(word, b'\\'))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::support::tree::object;

    #[test]
    fn writes_what_serde_json_writes() {
        let each_place = |c: char| (0..20).map(move |at| format!("{}{c}{}", "a".repeat(at), "é".repeat(at % 5)));
        let texts: Vec<String> = ('\0'..='\u{100}').flat_map(each_place).collect();
        let deep = (0..40).fold(json!(1), |inner, _| json!([inner]));
        let inner = json!({"a": [1, -2.5e30, null, [], {}], "q\"\n": texts, "b": {"c": true}, "deep": deep});
        let written = document(object! {"part": render(inner.clone().into(), 1), "z": true}.into()).concat();
        assert_eq!(String::from_utf8(written).unwrap(), format!("{:#}\n", json!({"part": inner, "z": true})));
    }
}
