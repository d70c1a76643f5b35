//! Converts common HTML tags in descriptions to Markdown, because every backend would show HTML as
//! plain text.

use std::borrow::Cow;

/// The longest tag that is recognised, in bytes. It bounds the search for the closing `>`.
const MAX_TAG_LENGTH: usize = 1000;

/// Replaces the known HTML tags in `text` with Markdown, and leaves the rest as it is.
pub(super) fn as_markdown(text: &str) -> Cow<'_, str> {
    if !text.contains("</") && !text.contains("<br") {
        return text.into();
    }
    let (mut markdown, mut link) = (String::with_capacity(text.len()), None);
    // A tag between backticks is meant to be shown, so it is kept.
    for (at, part) in text.split('`').enumerate() {
        markdown.extend((at > 0).then_some('`'));
        let mut rest = part;
        while let Some((before, after)) = rest.split_once('<').filter(|_| at % 2 == 0) {
            markdown.push_str(before);
            let tag = after[..after.floor_char_boundary(MAX_TAG_LENGTH)]
                .split_once('>')
                .map(|(tag, _)| tag);
            match tag.and_then(|tag| Some((tag, replacement(tag, &mut link)?))) {
                Some((tag, replacement)) => {
                    markdown.push_str(&replacement);
                    rest = &after[tag.len() + 1..];
                    rest = if replacement.ends_with("- ") {
                        rest.trim_start().trim_start_matches("<p>")
                    } else {
                        rest
                    };
                }
                None => {
                    markdown.push('<');
                    rest = after;
                }
            }
        }
        markdown.push_str(rest);
    }
    markdown.into()
}

/// The Markdown for a tag, or `None` for an unknown tag. `link` tracks the URL of the open `<a>`.
fn replacement<'t>(tag: &'t str, link: &mut Option<&'t str>) -> Option<Cow<'static, str>> {
    let name = tag.split([' ', '\n']).next()?.trim_end_matches('/');
    Some(Cow::Borrowed(match name.trim_start_matches('/') {
        "li" if name == "li" => "\n\n- ",
        "p" | "br" | "ul" | "ol" | "li" | "div" | "note" | "important" => "\n\n",
        "code" | "tt" => "`",
        "b" | "strong" => "**",
        "i" | "em" => "*",
        "a" if name == "a" => {
            let address = tag
                .split_once("href=")
                .and_then(|(_, quoted)| quoted.split(['"', '\'']).nth(1));
            *link = address;
            if address.is_some() { "[" } else { "" }
        }
        "a" => {
            return Some(
                link.take()
                    .map(|address| format!("]({address})"))
                    .unwrap_or_default()
                    .into(),
            );
        }
        _ => return None,
    }))
}

#[cfg(test)]
mod tests {
    #[test]
    fn common_tags_become_markdown_and_the_rest_is_kept() {
        let html = "<p>See <a href=\"/x\">the <code>id</code></a>, `<b>` and <T>.</p>\
                    <ul><li> <p>a < b</p></li>";
        let words: Vec<_> = super::as_markdown(html)
            .split_whitespace()
            .map(str::to_owned)
            .collect();
        assert_eq!(
            words.join(" "),
            "See [the `id`](/x), `<b>` and <T>. - a < b"
        );
    }
}
