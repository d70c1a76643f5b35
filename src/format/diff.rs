//! The unified diff that `stonec fmt --check` prints.
//!
//! A general diff takes quadratic time when most lines differ. Here both texts have the same
//! content apart from white space and commas, so lines are paired by how much content precedes
//! them.

use similar::udiff::UnifiedHunkHeader;
use similar::{DiffOp, DiffTag};

const CONTEXT_LINES: usize = 3;

/// The diff from `old` to its formatted text `new`, as `patch -p0` reads it.
pub(crate) fn unified_diff(name: &str, old: &str, new: &str) -> String {
    let [old, new] = [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    // `patch` needs a tab after a file name that contains spaces.
    let end = if name.contains(' ') { "\t" } else { "" };
    let mut out = format!("--- {name}{end}\n+++ {name}{end}\n");
    for hunk in similar::group_diff_ops(align(&old, &new), CONTEXT_LINES) {
        out.push_str(&format!("{}\n", UnifiedHunkHeader::new(&hunk)));
        for (tag, removed, added) in hunk.iter().map(DiffOp::as_tag_tuple) {
            if tag == DiffTag::Equal {
                write_lines(&mut out, " ", &old[removed]);
            } else {
                write_lines(&mut out, "-", &old[removed]);
                write_lines(&mut out, "+", &new[added]);
            }
        }
    }
    out
}

fn write_lines(out: &mut String, sign: &str, lines: &[&str]) {
    for line in lines {
        out.extend([
            sign,
            line,
            if line.ends_with('\n') {
                ""
            } else {
                "\n\\ No newline at end of file\n"
            },
        ]);
    }
}

fn align(old: &[&str], new: &[&str]) -> Vec<DiffOp> {
    let mut ops = Vec::new();
    let (mut old_index, mut new_index) = (0, 0);
    while old_index < old.len() || new_index < new.len() {
        let (old, new) = (&old[old_index..], &new[new_index..]);
        let len = old
            .iter()
            .zip(new)
            .take_while(|(old, new)| old == new)
            .count();
        let (old_len, new_len) = if len > 0 {
            (len, len)
        } else {
            changed_lines(old, new)
        };
        ops.push(match len {
            0 => DiffOp::Replace {
                old_index,
                old_len,
                new_index,
                new_len,
            },
            _ => DiffOp::Equal {
                old_index,
                new_index,
                len,
            },
        });
        old_index += old_len;
        new_index += new_len;
    }
    ops
}

/// How many lines of each text to skip to reach equal lines with equal content before them.
fn changed_lines(old: &[&str], new: &[&str]) -> (usize, usize) {
    let content = |line: &str| {
        line.bytes()
            .filter(|byte| !byte.is_ascii_whitespace() && *byte != b',')
            .count()
    };
    let (mut old_len, mut new_len) = (0, 0);
    let (mut old_content, mut new_content) = (0, 0);
    while let (Some(old_line), Some(new_line)) = (old.get(old_len), new.get(new_len)) {
        if old_content == new_content && old_line == new_line {
            return (old_len, new_len);
        }
        if old_content < new_content
            || (old_content == new_content && content(old_line) <= content(new_line))
        {
            (old_len, old_content) = (old_len + 1, old_content + content(old_line));
        } else {
            (new_len, new_content) = (new_len + 1, new_content + content(new_line));
        }
    }
    (old.len(), new.len())
}
