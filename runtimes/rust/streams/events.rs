//! Puts server-sent events together from their lines, as the HTML standard says.

use std::time::Duration;

use super::lines::too_large;
use crate::runtime::Fault;

/// The event that is being read, and what earlier ones said about resuming.
#[derive(Default)]
pub struct Events {
    name: Vec<u8>,
    /// Each line of the data, with `\n` after it.
    data: Vec<u8>,
    /// An id that counts once its event has ended.
    new_id: Option<Vec<u8>>,
    is_whole: bool,
    pub last_id: Vec<u8>,
    /// How many times the stream has resumed since `last_id` changed.
    pub resumptions: u32,
    /// How long the server wants the client to wait before it resumes.
    pub retry: Option<Duration>,
}

pub struct Event<'a> {
    pub name: &'a [u8],
    pub data: &'a [u8],
}

impl Events {
    /// Forgets the event that is being read.
    pub fn discard(&mut self) {
        self.name.clear();
        self.data.clear();
        (self.new_id, self.is_whole) = (None, false);
    }

    /// Takes one line, and returns the event that it ends, if that has data.
    pub fn push(&mut self, line: &[u8], limit: usize) -> Result<Option<Event<'_>>, Fault> {
        if self.is_whole {
            self.discard();
        }
        if line.is_empty() {
            return Ok(self.finish());
        }
        let colon = line.iter().position(|it| *it == b':');
        let value = colon.map_or(&[][..], |at| &line[at + 1..]);
        let value = value.strip_prefix(b" ").unwrap_or(value);
        match &line[..colon.unwrap_or(line.len())] {
            b"data" if self.data.len() + value.len() > limit => return Err(too_large(limit)),
            b"data" => {
                self.data.extend_from_slice(value);
                self.data.push(b'\n');
            }
            b"event" => value.clone_into(&mut self.name),
            b"id" if !value.contains(&0) => self.new_id = Some(value.to_vec()),
            b"retry" if !value.is_empty() && value.iter().all(u8::is_ascii_digit) => {
                let count = String::from_utf8_lossy(value).parse();
                self.retry = Some(count.map_or(Duration::MAX, Duration::from_millis));
            }
            _ => {}
        }
        Ok(None)
    }

    fn finish(&mut self) -> Option<Event<'_>> {
        self.is_whole = true;
        if let Some(id) = self.new_id.take().filter(|it| *it != self.last_id) {
            (self.last_id, self.resumptions) = (id, 0);
        }
        Some(Event {
            name: if self.name.is_empty() {
                b"message"
            } else {
                &self.name
            },
            data: self.data.strip_suffix(b"\n")?,
        })
    }
}
