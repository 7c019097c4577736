//! Notices the changes on disk that the client does not report: all for some clients, and for the others those outside
//! their folders or in packages.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::watch;

use super::project::Project;
use super::queue::{Event, Queue};
use super::state::State;
use crate::sources::Stamp;
use crate::workspace::CONFIG_FILE;

const SHORTEST_PAUSE: Duration = Duration::from_secs(1);

/// The pause is this many times the length of a scan, which bounds the share of a core that polling takes.
const PAUSE_FACTOR: u32 = 50;

pub fn run(newest: watch::Receiver<Option<Arc<State>>>, queue: &Queue) {
    let mut known = BTreeMap::new();
    let mut pause = SHORTEST_PAUSE;
    loop {
        std::thread::sleep(pause);
        let Some(state) = newest.borrow().clone() else { continue };
        let started = Instant::now();
        let paths = state.projects.iter().flat_map(|project| unwatched(&state, project));
        // A second write may leave the stamp of a recent one as it is, so such a file is read again once it has aged.
        let stamped = paths.map(|path| (Stamp::of(&path), path));
        let now: BTreeMap<_, _> = stamped.map(|(stamp, path)| (path, (stamp, stamp.is_recent()))).collect();
        if now != known {
            queue.push(Event::Rescan);
        }
        known = now;
        pause = SHORTEST_PAUSE.max(started.elapsed() * PAUSE_FACTOR);
    }
}

fn unwatched(state: &State, project: &Project) -> Vec<PathBuf> {
    let mut paths = project.snapshot().map_or(Vec::new(), |snapshot| snapshot.sources().disk.paths());
    if !state.abilities.watches_files() || state.folder_of(&project.root).is_none() {
        paths.extend(project.listing().files.into_iter().map(|(path, _)| path));
        paths.push(project.root.join(CONFIG_FILE));
    }
    paths
}
