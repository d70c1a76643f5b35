//! Compares the media types of bodies and of a form's parts, and files with plain bytes.

use super::comparison::{Comparison, Direction};
use super::location::{Location, TypeUse, locate_change};
use crate::diagnostics::Code;
use crate::support::text::clip;
use crate::wire::http::{Message, media_type};

/// What a file may be if the spec does not say.
pub(super) const ANY: &str = "*/*";

/// True if everything of the type `sent` is of the type `expected`. Either may be a range. Text is
/// always UTF-8, so `charset` makes no difference.
fn covers(expected: &str, sent: &str) -> bool {
    let parameters = |text: &str| {
        let all = text
            .split(';')
            .skip(1)
            .map(|it| it.trim().to_ascii_lowercase());
        Vec::from_iter(all.filter(|it| !it.starts_with("charset=")))
    };
    let [range, essence] = [expected, sent].map(media_type::essence);
    match range.strip_suffix('*') {
        Some(start) => range == ANY || essence.starts_with(start),
        None => range == essence && parameters(expected) == parameters(sent),
    }
}

impl<'a> Comparison<'a> {
    /// Compares the media types of two bodies that are both JSON, or both raw content.
    pub(super) fn media_types(
        &mut self,
        locations: [Location<'a>; 2],
        messages: [&Message<'a>; 2],
    ) {
        let [Some(sent), Some(expected)] = messages.map(Message::media_type) else {
            return;
        };
        let [is_json, other_is_json] = messages.map(|it| it.body.is_json());
        if is_json != other_is_json
            || messages
                .iter()
                .any(|it| it.body.is_form() || it.body.items().is_some())
        {
            return;
        }
        let is_free = messages.map(|it| it.body.is_raw() && it.declared_type.is_none());
        let sent = if is_free[0] && messages[0].body.is_file() {
            ANY
        } else {
            sent
        };
        if is_free[1] || covers(expected, sent) {
            return;
        }
        // The annotation is often on a type that many routes share.
        let type_uses = [0, 1].map(|side| TypeUse::new(locations[side], messages[side].ty));
        let locations = match messages.iter().any(|it| it.declared_type.is_some()) {
            true => {
                locate_change([self.encoder.api, self.decoder.api], type_uses).map(|it| it.location)
            }
            false => locations,
        };
        if is_json && self.direction == Direction::Response {
            let change = self.changed(
                Code::ChangedMeaning,
                "the media type",
                locations,
                quoted([sent, expected]),
            );
            return self
                .record(change.changes_meaning("old clients get JSON that they did not ask for"));
        }
        self.part_types(locations, [sent, expected]);
    }

    /// Records a break unless the second media type covers the first.
    pub(super) fn part_types(&mut self, locations: [Location<'a>; 2], types: [&str; 2]) {
        if !covers(types[1], types[0]) {
            self.compare_aspect("the media type", locations, quoted(types));
        }
    }

    /// Warns if what was a file, with a name and a media type, is now only its bytes.
    pub(super) fn file_names(&mut self, locations: [Location<'a>; 2], are_files: [bool; 2]) {
        if self.direction.order(are_files[0], are_files[1]) == (true, false) {
            let kinds = are_files.map(|it| if it { "a file" } else { "only content" }.to_owned());
            let change = self.changed(Code::ChangedMeaning, "", locations, kinds);
            self.record(change.changes_meaning("a file's name is lost"));
        }
    }
}

fn quoted(types: [&str; 2]) -> [String; 2] {
    types.map(|it| format!("`{}`", clip(it)))
}
