//! Fuzzy matching of what the user has typed against a name.

/// The rank of a name that contains the typed letters in order, but does not start with them.
pub(super) const SCATTERED: u8 = 2;

/// How well `name` matches: 0 if equal, 1 for a prefix, otherwise [`SCATTERED`]. `None` unless the
/// name has the typed letters in order. Case is ignored.
pub(super) fn match_rank(typed: &str, name: &str) -> Option<u8> {
    let mut letters = name.bytes();
    let is_inside = typed
        .bytes()
        .all(|wanted| letters.any(|letter| letter.eq_ignore_ascii_case(&wanted)));
    let starts = |name: &str| {
        name.get(..typed.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(typed))
    };
    is_inside.then(|| match name.rsplit('.').next().unwrap_or(name) {
        _ if name.eq_ignore_ascii_case(typed) => 0,
        last if starts(name) || starts(last) => 1,
        _ => SCATTERED,
    })
}
