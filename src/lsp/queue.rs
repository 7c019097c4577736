//! The events that wait for the worker. An edit cancels the analysis that it outdates.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::oneshot;
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use super::state::State;
use crate::cancellation::Cancellation;

pub enum Event {
    Opened(TextDocumentItem),
    Edited(DidChangeTextDocumentParams),
    Closed(Url),
    OnDisk(Vec<Url>),
    /// Anything on disk may have changed.
    Rescan,
    Folders {
        added: Vec<Url>,
        removed: Vec<Url>,
    },
    /// Asks for the state with every earlier event applied.
    Query(oneshot::Sender<Arc<State>>),
}

#[derive(Default)]
pub struct Queue {
    waiting: Mutex<Waiting>,
    arrival: Condvar,
}

#[derive(Default)]
struct Waiting {
    events: VecDeque<Event>,
    /// Of the running analysis, as long as no request needs its result.
    dispensable: Option<Cancellation>,
}

impl Queue {
    fn lock(&self) -> MutexGuard<'_, Waiting> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn push(&self, event: Event) {
        let mut waiting = self.lock();
        match event {
            Event::Query(_) => waiting.dispensable = None,
            Event::Edited(_) => waiting.dispensable.take().iter().for_each(Cancellation::cancel),
            _ => {}
        }
        waiting.events.push_back(event);
        self.arrival.notify_one();
    }

    /// Waits until there are events, and takes them all.
    pub fn take(&self) -> VecDeque<Event> {
        let waiting = self.arrival.wait_while(self.lock(), |waiting| waiting.events.is_empty());
        std::mem::take(&mut waiting.unwrap_or_else(PoisonError::into_inner).events)
    }

    /// Whether no event comes for this long.
    pub fn stays_empty(&self, time: Duration) -> bool {
        let waiting = self.arrival.wait_timeout_while(self.lock(), time, |waiting| waiting.events.is_empty());
        waiting.unwrap_or_else(PoisonError::into_inner).1.timed_out()
    }

    /// For an analysis that the next edit may cancel. `None` if events are waiting, which come first.
    pub fn until_next_edit(&self) -> Option<Cancellation> {
        let mut waiting = self.lock();
        waiting.events.is_empty().then(|| waiting.dispensable.insert(Cancellation::default()).clone())
    }
}

#[cfg(test)]
mod tests {
    use tower_lsp::lsp_types::VersionedTextDocumentIdentifier;

    use super::*;

    fn edit() -> Event {
        let text_document = VersionedTextDocumentIdentifier::new("file:///a.js".parse().unwrap(), 1);
        Event::Edited(DidChangeTextDocumentParams { text_document, content_changes: Vec::new() })
    }

    #[test]
    fn an_edit_cancels_the_analysis_unless_a_request_waits_for_it() {
        let queue = Queue::default();
        let outdated = queue.until_next_edit().unwrap();
        queue.push(edit());
        assert!(outdated.is_cancelled() && queue.until_next_edit().is_none());
        assert_eq!(queue.take().len(), 1);

        let needed = queue.until_next_edit().unwrap();
        queue.push(Event::Query(oneshot::channel().0));
        queue.push(edit());
        assert!(!needed.is_cancelled());
    }
}
