//! Controllers and filters that unread code may supply, but that are one slip away from a known name.

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::Templates;
use super::reach::Certainty;
use super::unknown::{Judge, Named};
use crate::injector::{App, Doubt, Lookup};
use crate::sources::{Place, Sources};

/// Shorter names are too often one letter apart by chance.
const SHORTEST: usize = 5;

pub struct Misspelled<'a> {
    pub app: &'a App,
    pub name: Ustr,
    pub place: Place,
    pub near: Ustr,
    pub doubt: Doubt,
}

impl Templates {
    pub fn misspelled<'a>(&'a self, sources: &'a Sources, apps: &'a [App], named: Named) -> Vec<Misspelled<'a>> {
        let mut judge = Judge::new(self, sources, apps, named);
        let mut suspicions = FxHashMap::default();
        let mut found = Vec::new();
        for (markup, id, used) in self.doubtful_uses(apps, named) {
            let Some(showing) = self.showings_of(id).iter().find(|it| it.certainty != Certainty::Guessed) else {
                continue;
            };
            let app = &apps[showing.app];
            let suspect = || suspicion(apps, app, named, used.name);
            if let Some((near, doubt)) = suspicions.entry((showing.app, used.name)).or_insert_with(suspect)
                && judge.is_asked_for(markup, id, used, showing.app, Some(showing))
            {
                let place = markup.place(used.span);
                found.push(Misspelled { app, name: used.name, place, near: *near, doubt: doubt.clone() });
            }
        }
        found
    }
}

fn suspicion(apps: &[App], app: &App, named: Named, name: Ustr) -> Option<(Ustr, Doubt)> {
    let doubt = match named.look_up(app, &name) {
        // An old global controller, or a file that is being typed, is as likely to have one name as another.
        Lookup::Undecided(Doubt::LibraryVersion(_) | Doubt::DamagedFile(_)) => return None,
        Lookup::Undecided(doubt) => doubt,
        Lookup::Found(_) | Lookup::Given | Lookup::Missing(_) => return None,
    };
    let (table, suffix) = if named == Named::Controller { (&app.controllers, "") } else { (&app.services, "Filter") };
    let known = table.keys().filter_map(|key| key.strip_suffix(suffix));
    let near = known.filter(|known| is_slip(&name, known)).min()?;
    let key = format!("{name}{suffix}");
    let is_registered = |app: &App| app.program.registrations.iter().any(|registration| registration.key == key);
    (!apps.iter().any(is_registered)).then(|| (near.into(), doubt))
}

/// `step1` beside `step2` is no slip.
fn is_slip(written: &str, known: &str) -> bool {
    let without_digits = |name: &str| name.replace(|letter: char| letter.is_ascii_digit(), "");
    known.len() >= SHORTEST
        && written.len().abs_diff(known.len()) <= 1
        && strsim::osa_distance(written, known) == 1
        && without_digits(written) != without_digits(known)
}
