//! Where a missing name would not have been an error: for each app, every cause with its cure.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::analysis::Analysis;
use crate::injector::{App, AppKind, Doubt, unread_sources};
use crate::model::Purpose;
use crate::sources::{FileId, Sources};
use crate::wording::count;
use crate::workspace::CONFIG_FILE;

#[derive(Clone, PartialEq, Serialize)]
pub struct BlindSpot {
    /// The root module. `None` for code that no app loads.
    pub app: Option<String>,
    pub causes: Vec<BlindCause>,
}

#[derive(Clone, PartialEq, Serialize)]
pub struct BlindCause {
    pub message: String,
    pub cure: String,
}

impl BlindSpot {
    pub fn title(&self) -> String {
        match &self.app {
            Some(app) => format!("in the app `{app}`, a missing name may go unreported"),
            None => "in code that no app is seen to load, a missing name may go unreported".to_owned(),
        }
    }

    pub fn cause_lines(&self) -> impl Iterator<Item = String> {
        self.causes.iter().map(|BlindCause { message, cure }| format!("- {message}: {cure}"))
    }

    /// The title, and a line for each cause.
    pub fn text(&self) -> String {
        std::iter::once(self.title()).chain(self.cause_lines()).collect::<Vec<_>>().join("\n")
    }
}

impl BlindCause {
    fn new(sources: &Sources, message: String, doubt: &Doubt) -> Self {
        let declare = match sources.config.external.complete {
            true => "list what it supplies under `[external]`",
            false => "run `angularjs-analyzer init`",
        };
        let cure = match (doubt.cure(), doubt.is_about_outside()) {
            (Some(cure), true) => format!("{cure}, or {declare}"),
            (Some(cure), false) => cure.to_owned(),
            (None, _) => declare.to_owned(),
        };
        Self { message, cure }
    }
}

impl Analysis {
    /// Apps by name, then the code that none loads. Pages that start one root module count as one app.
    pub fn blind_spots(&self) -> Vec<BlindSpot> {
        let (sources, apps) = (&self.sources, &self.model.apps);
        let mut by_app: BTreeMap<_, Vec<BlindCause>> = BTreeMap::new();
        for app in apps.iter().filter(|app| app.kind == AppKind::Started || has_unhosted_code(app)) {
            let name = (app.kind == AppKind::Started).then(|| app.name.to_string());
            let causes = causes(sources, app.blind_spots()).into_iter().chain(unknown_locals(sources, app));
            by_app.entry((name.is_none(), name)).or_default().extend(causes);
        }
        if by_app.is_empty() && !sources.config.external.complete {
            let doubts = unread_sources(sources).into_iter().map(|(file, it)| Doubt::UnreadLanguage(file, it));
            by_app.insert((true, None), causes(sources, doubts.collect()));
        }
        for recorded in &sources.config.recorded_apps {
            if !apps.iter().any(|app| app.kind == AppKind::Started && app.has_root(&recorded.module)) {
                let starter = recorded.started_by.as_deref().unwrap_or_default();
                by_app.entry((false, Some(recorded.module.clone()))).or_default().push(BlindCause {
                    message: format!("`{starter}` is no longer seen to start it"),
                    cure: format!("mend that file, or the app's entry in {CONFIG_FILE}"),
                });
            }
        }
        let spot = |((_, app), mut causes): (_, Vec<BlindCause>)| {
            let mut seen = FxHashSet::default();
            causes.retain(|cause| seen.insert(cause.message.clone()));
            (!causes.is_empty()).then_some(BlindSpot { app, causes })
        };
        by_app.into_iter().filter_map(spot).collect()
    }
}

fn has_unhosted_code(app: &App) -> bool {
    app.kind == AppKind::Unhosted && !app.injections.is_empty()
}

/// The files of one language are one cause.
fn causes(sources: &Sources, doubts: Vec<Doubt>) -> Vec<BlindCause> {
    let (mut causes, mut languages) = (Vec::new(), BTreeMap::<_, Vec<FileId>>::new());
    for doubt in doubts {
        match doubt {
            Doubt::UnreadLanguage(file, language) => languages.entry(language).or_default().push(file),
            Doubt::NoHost => causes.push(BlindCause::new(sources, "a host may supply any name".to_owned(), &doubt)),
            _ => causes.push(BlindCause::new(sources, doubt.describe(sources), &doubt)),
        }
    }
    for (language, files) in languages {
        let doubt = Doubt::UnreadLanguage(files[0], language);
        let others = (files.len() > 1).then(|| format!(", nor are {} like it", count(files.len() - 1, "file")));
        causes.push(BlindCause::new(sources, doubt.describe(sources) + &others.unwrap_or_default(), &doubt));
    }
    causes
}

fn unknown_locals(sources: &Sources, app: &App) -> Option<BlindCause> {
    let open = app.injectables.iter().filter(|it| it.has_unknown_locals && !app.is_closed());
    let functions = open.map(|it| &app.program[it.id]).filter(|it| it.purpose != Purpose::Spec);
    let places: FxHashSet<_> = functions.filter(|it| !it.tokens.is_empty()).filter_map(|it| it.at).collect();
    let first = places.iter().map(|at| &sources.get(at.file).relative).min()?;
    let message = format!(
        "code that could not be followed may pass locals to {}, as in `{first}`",
        count(places.len(), "function")
    );
    Some(BlindCause::new(sources, message, &Doubt::UnknownLocals))
}
