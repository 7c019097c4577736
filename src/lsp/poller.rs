//! Notices changes on disk where the client does not watch: everywhere for some clients, else outside its folders.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant, SystemTime};

use tokio::sync::watch;

use super::project::Project;
use super::state::State;
use super::worker::Event;
use crate::workspace::CONFIG_FILE;

const SHORTEST_PAUSE: Duration = Duration::from_secs(1);

/// The pause is this many times the length of a scan, which bounds the share of a core that polling takes.
const PAUSE_FACTOR: u32 = 50;

/// File systems round the time of a change, some by this much.
const CLOCK_SLACK: Duration = Duration::from_secs(2);

/// The time of change and the length of each file.
type Stamps = BTreeMap<PathBuf, (Option<SystemTime>, u64)>;

pub fn run(newest: watch::Receiver<Option<Arc<State>>>, events: mpsc::Sender<Event>) {
    let mut known = BTreeMap::<PathBuf, Stamps>::new();
    let mut pause = SHORTEST_PAUSE;
    loop {
        std::thread::sleep(pause);
        let Some(state) = newest.borrow().clone() else { continue };
        let started = Instant::now();
        let is_watched =
            |project: &Project| state.abilities.watches_files() && state.folder_of(&project.root).is_some();
        let mut earlier = std::mem::take(&mut known);
        for project in state.projects.iter().filter(|project| !is_watched(project)) {
            let now = stamps(project);
            let before = earlier.remove(&project.root).unwrap_or_else(|| as_loaded(project, &now));
            let mut changed: Vec<PathBuf> = before.keys().filter(|path| !now.contains_key(*path)).cloned().collect();
            changed.extend(now.iter().filter(|&(path, stamp)| before.get(path) != Some(stamp)).map(|it| it.0.clone()));
            // A file that came or went may be an ignore file's doing, so the listing is compared too.
            if before.keys().ne(now.keys()) {
                changed.push(project.root.join(".gitignore"));
            }
            if !changed.is_empty() && events.send(Event::Polled(changed)).is_err() {
                return;
            }
            known.insert(project.root.clone(), now);
        }
        pause = SHORTEST_PAUSE.max(started.elapsed() * PAUSE_FACTOR);
    }
}

fn stamps(project: &Project) -> Stamps {
    let others = [CONFIG_FILE, "node_modules", "bower_components"].map(|name| project.root.join(name));
    let stamp = |path: PathBuf| path.metadata().ok().map(|data| (path, (data.modified().ok(), data.len())));
    project.listing().into_iter().chain(others).filter_map(stamp).collect()
}

/// The stamps that the first scan is compared with: whatever may have changed since the load has none.
fn as_loaded(project: &Project, now: &Stamps) -> Stamps {
    let mut before = Stamps::new();
    if let Some(sources) = project.snapshot().map(|snapshot| snapshot.sources()) {
        before.extend(sources.listed().iter().map(|&id| (sources.get(id).file.path.clone(), (None, 0))));
    }
    before.insert(project.root.join(CONFIG_FILE), (None, 0));
    for (path, stamp) in now {
        let is_old = stamp.0.is_some_and(|time| time + CLOCK_SLACK < project.loaded_at);
        if is_old && before.contains_key(path) || path.is_dir() {
            before.insert(path.clone(), *stamp);
        }
    }
    before
}
