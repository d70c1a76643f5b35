//! Whether what the user has typed could mean a name.

/// The name does not start with the letters.
pub const SCATTERED: u8 = 2;

/// Lower is closer. `None` unless the name has the typed letters in order, in either case.
pub fn closeness(typed: &str, name: &str) -> Option<u8> {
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
