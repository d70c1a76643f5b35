//! Serialises a `Node` as indented JSON, byte for byte as `serde_json::to_vec_pretty` would.
//!
//! It exists so that the parts of a large document can be serialised on several threads, each as
//! soon as it is built, and their trees freed. The parts are never concatenated, because that would
//! double the memory use.

use std::cell::Cell;

use super::tree::{Node, Object};

/// A file's contents as a sequence of byte chunks.
pub(crate) type Pieces = Vec<Vec<u8>>;

/// Serialises a node in advance, indented for a position `depth` levels inside a document.
pub(crate) fn render(node: Node<'_>, depth: usize) -> Node<'static> {
    thread_local! {
        /// A reusable buffer, which stays in the cache. Results are copied out at their exact size.
        static SCRATCH: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
    }
    let mut printer = JsonPrinter {
        finished: Vec::new(),
        text: SCRATCH.take(),
    };
    printer.node(node, depth);
    printer.end_piece();
    SCRATCH.set(printer.text);
    Node::Rendered(if printer.finished.len() == 1 {
        printer.finished.remove(0)
    } else {
        printer.finished.concat()
    })
}

/// Serialises a whole document, with a trailing newline.
pub(crate) fn document(node: Node<'_>) -> Pieces {
    let mut printer = JsonPrinter {
        finished: Vec::new(),
        text: Vec::new(),
    };
    printer.node(node, 0);
    printer.text.push(b'\n');
    printer.end_piece();
    printer.finished
}

struct JsonPrinter {
    finished: Pieces,
    text: Vec<u8>,
}

impl JsonPrinter {
    fn end_piece(&mut self) {
        self.finished.push(self.text.clone());
        self.text.clear();
    }

    fn node(&mut self, node: Node<'_>, depth: usize) {
        match node {
            Node::Rendered(text) => {
                self.end_piece();
                self.finished.push(text);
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
        self.text.push(b'"');
        let mut rest = text.as_bytes();
        while let Some(at) = first_to_escape(rest) {
            self.text.extend_from_slice(&rest[..at]);
            match rest[at] {
                b'\n' => self.text.extend_from_slice(br"\n"),
                b'\r' => self.text.extend_from_slice(br"\r"),
                b'\t' => self.text.extend_from_slice(br"\t"),
                0x08 => self.text.extend_from_slice(br"\b"),
                0x0c => self.text.extend_from_slice(br"\f"),
                byte @ (b'"' | b'\\') => self.text.extend_from_slice(&[b'\\', byte]),
                byte => self
                    .text
                    .extend_from_slice(format!(r"\u{byte:04x}").as_bytes()),
            }
            rest = &rest[at + 1..];
        }
        self.text.extend_from_slice(rest);
        self.text.push(b'"');
    }

    fn new_line(&mut self, depth: usize) {
        let end = self.text.len() + 1 + 2 * depth;
        // A fixed-size copy is inlined, which avoids a call to `memcpy`.
        self.text
            .extend_from_slice(b"\n                               ");
        self.text.resize(end, b' ');
    }
}

/// Finds the first byte that JSON must escape. Most strings are short, so this tests eight bytes at
/// a time instead of using wider vector instructions.
fn first_to_escape(text: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let below =
        |word: u64, bound: u8| word.wrapping_sub(ONES * u64::from(bound)) & !word & (ONES << 7);
    let first_in = |word: u64| {
        let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let marks = below(word, b' ') | equal(b'"') | equal(b'\\');
        (marks != 0).then(|| marks.trailing_zeros() as usize / 8)
    };
    let Some(last) = text.last_chunk() else {
        return text
            .iter()
            .position(|&byte| byte < b' ' || byte == b'"' || byte == b'\\');
    };
    for (index, word) in text.as_chunks().0.iter().enumerate() {
        if let Some(at) = first_in(u64::from_le_bytes(*word)) {
            return Some(8 * index + at);
        }
    }
    first_in(u64::from_le_bytes(*last)).map(|at| text.len() - 8 + at)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::support::tree::object;

    #[test]
    fn writes_what_serde_json_writes() {
        let each_place =
            |c: char| (0..20).map(move |at| format!("{}{c}{}", "a".repeat(at), "é".repeat(at % 5)));
        let texts: Vec<String> = ('\0'..='\u{100}').flat_map(each_place).collect();
        let deep = (0..40).fold(json!(1), |inner, _| json!([inner]));
        let inner = json!({
            "a": [1, -2.5e30, null, [], {}],
            "q\"\n": texts,
            "b": {"c": true},
            "deep": deep,
        });
        let written =
            document(object! {"part": render(inner.clone().into(), 1), "z": true}.into()).concat();
        assert_eq!(
            String::from_utf8(written).unwrap(),
            format!("{:#}\n", json!({"part": inner, "z": true}))
        );
    }
}
