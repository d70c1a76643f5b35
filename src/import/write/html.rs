//! Descriptions may be HTML, which every backend would show as text. Its usual tags become Markdown.

use std::borrow::Cow;

/// A tag is no longer than this, which keeps the search for its end short.
const LONGEST_TAG: usize = 1000;

pub fn as_markdown(text: &str) -> Cow<'_, str> {
    if !text.contains("</") && !text.contains("<br") {
        return text.into();
    }
    let (mut markdown, mut link) = (String::with_capacity(text.len()), None);
    // Between backticks, a tag is what the author wants to show.
    for (at, part) in text.split('`').enumerate() {
        markdown.extend((at > 0).then_some('`'));
        let mut rest = part;
        while let Some((before, after)) = rest.split_once('<').filter(|_| at % 2 == 0) {
            markdown.push_str(before);
            let tag = after[..after.floor_char_boundary(LONGEST_TAG)]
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

/// `link` is the address of the `<a>` that is open.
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
    fn usual_tags_become_markdown_and_the_rest_stays() {
        let html = r#"<p>See <a href="/x">the <code>id</code></a>, `<b>` and <T>.</p><ul><li> <p>a < b</p></li>"#;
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
