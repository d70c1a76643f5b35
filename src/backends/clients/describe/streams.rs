//! The records that tell a runtime how to read events and JSON lines.

use crate::backends::clients::literal::{Entries, Literal};
use crate::wire::http::{NamedEvent, Stream};

/// The record `ItemStream`.
pub(super) fn stream<'p>(stream: &'p Stream<'_>) -> Literal<'p> {
    let named = stream.named.as_ref();
    Literal::Record(Entries::new(
        "ItemStream",
        [
            ("item", Some(Literal::Codec(stream.item, stream.span))),
            // The data that must end the stream. It is no item.
            ("end", stream.end.map(Literal::text)),
            // An event's data is the content of a string, and not JSON.
            ("is_text", Literal::flag(stream.is_text)),
            // Set if an event's name is a tag. The item's JSON is then an object with that name under
            // this key, and with the data as `events` says. An event that is not listed has only its name.
            ("tag_key", named.map(|it| Literal::text(it.tag_key))),
            (
                "events",
                Literal::list(named.iter().flat_map(|it| &it.events).map(event)),
            ),
        ],
    ))
}

/// The record `NamedEvent`. `wire::EventData` says what each word of `data` means.
fn event<'p>(event: &'p NamedEvent<'_>) -> Literal<'p> {
    let data = Literal::Word {
        set: "EventData",
        word: event.data.name(),
    };
    Literal::Record(Entries::new(
        "NamedEvent",
        [
            ("name", Some(Literal::text(&*event.name))),
            ("data", Some(data)),
        ],
    ))
}
