//! Limits how often edits may cancel one kind of work, so that it does finish.

use std::time::{Duration, Instant};

use crate::cancellation::Cancellation;

pub struct Patience {
    limit: Duration,
    /// When the work was first tried since it last ended.
    behind_since: Option<Instant>,
}

impl Patience {
    pub fn new(limit: Duration) -> Self {
        Self { limit, behind_since: None }
    }

    /// Starts the clock, unless it runs.
    pub fn fall_behind(&mut self) {
        self.behind_since.get_or_insert_with(Instant::now);
    }

    pub fn catch_up(&mut self) {
        self.behind_since = None;
    }

    pub fn has_run_out(&self) -> bool {
        self.behind_since.is_some_and(|since| since.elapsed() > self.limit)
    }

    /// What may cancel the next try.
    pub fn allows(&mut self, cancellation: &Cancellation) -> Cancellation {
        self.fall_behind();
        if self.has_run_out() { Cancellation::default() } else { cancellation.clone() }
    }
}
