//! Bounds the rate and the number of requests, and waits when the server asks for that.

use std::thread::sleep;
use std::time::{Duration, Instant, SystemTime};

use super::client::Reply;

/// How often one request is sent again.
const RETRIES: u32 = 3;
/// The longest wait before a request is sent again.
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// The most time that a run spends in such waits.
const ALL_WAITS: Duration = Duration::from_secs(180);

/// The requests and the waits of a run so far.
pub(super) struct Pace {
    interval: Duration,
    last: Option<Instant>,
    waited: Duration,
    most: usize,
    pub sent: usize,
}

impl Pace {
    /// `rate` is in requests a second.
    pub(super) fn new(rate: u32, most: usize) -> Self {
        let interval = Duration::from_secs(1) / rate.max(1);
        Self {
            interval,
            last: None,
            waited: Duration::ZERO,
            most,
            sent: 0,
        }
    }

    /// How many more requests may be sent.
    pub(super) fn left(&self) -> usize {
        self.most - self.sent
    }

    /// Waits until the next request is due, and counts it.
    pub(super) fn take_turn(&mut self) {
        if let Some(last) = self.last {
            sleep(self.interval.saturating_sub(last.elapsed()));
        }
        (self.last, self.sent) = (Some(Instant::now()), self.sent + 1);
    }

    /// Waits if the reply says to try again later, and the bounds allow that. Returns true if it did.
    pub(super) fn wait_for(&mut self, reply: &Reply, retries: u32) -> bool {
        let asked = reply
            .header("Retry-After")
            .and_then(|text| match text.parse() {
                Ok(seconds) => Some(Duration::from_secs(seconds)),
                Err(_) => Some(
                    httpdate::parse_http_date(&text)
                        .ok()?
                        .duration_since(SystemTime::now())
                        .unwrap_or_default(),
                ),
            });
        let wait = match (reply.status, asked) {
            (429 | 503, Some(wait)) => wait,
            (429, None) => Duration::from_secs(1 << retries),
            _ => return false,
        };
        let is_allowed = retries < RETRIES
            && self.left() > 0
            && wait <= LONGEST_WAIT
            && self.waited + wait <= ALL_WAITS;
        if is_allowed {
            self.waited += wait;
            sleep(wait);
        }
        is_allowed
    }
}
