//! The keys of two objects that are not declared one by one.

use super::object::{Object, Rest};
use super::pass::{Flow, Pass};
use super::site::Site;

use crate::ir::Text;

impl<'a> Pass<'a> {
    /// A key goes to each map that claims it, or else to the one without a constraint.
    pub fn rests(&mut self, writer: &Object<'a>, reader: &Object<'a>) {
        // Two maps that take the same keys need only be compared with each other.
        let terms = |rest: &Rest<'a>| (rest.keys.map(Text::rules), rest.permission);
        let is_twinned =
            |at: usize| writer.rests.get(at).map(terms) == reader.rests.get(at).map(terms);
        let strangers: Vec<&Rest<'a>> = reader
            .rests
            .iter()
            .enumerate()
            .filter(|(at, _)| !is_twinned(*at))
            .map(|(_, rest)| rest)
            .collect();
        let unconstrained = reader.rests.iter().find(|read| read.keys.is_none());
        for (at, written) in writer.rests.iter().enumerate() {
            if !self.spend_on_pairs(strangers.len().saturating_sub(1), writer.site, reader.site) {
                return;
            }
            let mut is_taken = is_twinned(at);
            if is_taken {
                self.values(written.value, reader.rests[at].value);
            }
            let is_shown = |read: &Rest<'a>| {
                read.permission.is_none() || read.permission == written.permission
            };
            for (read, claimed) in strangers.iter().filter_map(|read| Some((read, read.keys?))) {
                if written
                    .keys
                    .is_none_or(|keys| self.patterns.may_overlap(keys, claimed))
                {
                    self.values(written.value, read.value);
                    is_taken |= is_shown(read)
                        && written
                            .keys
                            .is_some_and(|keys| self.patterns.is_within(keys, claimed));
                }
            }
            if is_taken {
                continue;
            }
            unconstrained
                .into_iter()
                .for_each(|read| self.values(written.value, read.value));
            if !unconstrained.is_some_and(is_shown) && (self.flow == Flow::Request || reader.closed)
            {
                self.note(self.untaken(
                    "key",
                    Site {
                        part: "",
                        ..written.value.site
                    },
                    reader.site,
                ));
            }
        }
    }
}
