//! The controllers and filters in templates that are not known to be missing: those that exist, and those in doubt.

use ustr::{Ustr, UstrSet};

use super::Templates;
use super::reach::Certainty;
use super::unknown::{Answer, Judge, Named};
use crate::injector::{App, AppKind, Doubt};
use crate::sources::{Place, Sources};

pub struct Undecided<'a> {
    pub app: &'a App,
    pub name: Ustr,
    pub place: Place,
    pub doubt: Doubt,
}

impl Templates {
    /// The uses that no app is seen to supply, of those that may show them, while unread code may.
    pub fn undecided<'a>(&'a self, sources: &'a Sources, apps: &'a [App], named: Named) -> Vec<Undecided<'a>> {
        let mut judge = Judge::new(self, sources, apps, named);
        let mut found = Vec::new();
        for (markup, id, used) in self.doubtful_uses(apps, named) {
            let showings = self.showings_of(id);
            let sure = showings.iter().filter(|it| it.certainty != Certainty::Guessed);
            let mut askers: Vec<_> = sure.map(|showing| (showing.app, Some(showing))).collect();
            if askers.is_empty() && judge.is_stray_template(markup, showings) {
                askers.extend((0..apps.len()).filter(|&app| apps[app].kind != AppKind::Specs).map(|app| (app, None)));
            }
            if askers.iter().any(|&(app, _)| matches!(judge.answer(app, used.name), Answer::Exists)) {
                continue;
            }
            let doubted = askers.into_iter().find_map(|(app, showing)| match judge.answer(app, used.name) {
                Answer::Undecided(doubt) => Some((app, showing, doubt)),
                Answer::Exists | Answer::Missing(_) => None,
            });
            if let Some((app, showing, doubt)) = doubted
                && judge.is_asked_for(markup, id, used, app, showing)
            {
                found.push(Undecided { app: &apps[app], name: used.name, place: markup.place(used.span), doubt });
            }
        }
        found
    }

    /// The uses of the names that some app has.
    pub fn existing<'a>(&'a self, sources: &'a Sources, apps: &'a [App], named: Named) -> Vec<(Ustr, Place)> {
        let mut judge = Judge::new(self, sources, apps, named);
        let exists = |name: &Ustr| (0..apps.len()).any(|app| matches!(judge.answer(app, *name), Answer::Exists));
        let names: UstrSet = self.files.used_names[named as usize].iter().copied().filter(exists).collect();
        self.uses_of(names, named).map(|(markup, _, used)| (used.name, markup.place(used.span))).collect()
    }
}
