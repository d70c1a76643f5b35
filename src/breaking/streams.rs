//! Compares two streams: how their items are framed, what ends them, and the items themselves.

use rustc_hash::FxHashMap;

use super::comparison::{Comparison, Pair, Step};
use super::location::{Location, TypeUse};
use super::settings::quoted;
use crate::wire::http::{EventData, Stream};

impl<'a> Comparison<'a> {
    /// `values` are the uses of the two stream types, which have one format.
    pub(super) fn streams(&mut self, values: [TypeUse<'a>; 2], streams: [&'a Stream<'a>; 2]) {
        let locations = values.map(|it| it.location);
        self.compare_aspect("the end", locations, streams.map(|it| quoted(it.end)));
        let forms = streams.map(|it| match it.named {
            Some(_) => "the value of the tag that names it",
            None => data_form(it.is_text),
        });
        if forms[0] != forms[1] {
            return self.compare_aspect("an event's data", locations, forms.map(String::from));
        }
        let apis = [self.encoder.api, self.decoder.api];
        let items = [0, 1].map(|side| values[side].inner("an item of ", streams[side].item));
        let unions = [0, 1].map(|side| {
            streams[side]
                .named
                .as_ref()
                .zip(apis[side].type_behind(items[side].ty))
        });
        let [Some((sent, one)), Some((expected, other))] = unions else {
            return self.within(Step::Items, |comparison| {
                comparison.values(items[0], items[1])
            });
        };
        // The key of the tag is never sent, so only the tags are compared.
        self.within(Step::Items, |comparison| {
            comparison.depend_on(Pair::Tags(one, other, false))
        });
        if !self.spend_on_pairs(
            sent.events.len().saturating_sub(FREE_EVENTS),
            locations[0],
            locations[1],
        ) {
            return;
        }
        let read: FxHashMap<_, _> = expected
            .events
            .iter()
            .filter(|it| it.data != EventData::Void)
            .map(|it| (&it.name, it))
            .collect();
        for events in sent
            .events
            .iter()
            .filter_map(|it| Some([it, read.get(&it.name)?]))
        {
            let tags = [0, 1].map(|side| Location::of_field(apis[side], events[side].field));
            self.compare_aspect(
                "the data",
                tags,
                events.map(|it| data_form(it.data == EventData::Text).to_owned()),
            );
        }
    }
}

/// How many events of one stream are compared at no cost.
const FREE_EVENTS: usize = 100;

fn data_form(is_text: bool) -> &'static str {
    if is_text { "plain text" } else { "JSON" }
}
