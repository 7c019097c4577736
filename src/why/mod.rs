//! Where a name comes from in each app, or why it is not there.

mod console_error;
mod inquiry;

use ustr::Ustr;

use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy};
use crate::rules::{self, Audience};
use crate::sources::{FunctionRef, Place};
use console_error::{Question, Subject};
use inquiry::Inquiry;

/// A minifier gives parameters names of at most this length.
const MINIFIED_LENGTH: usize = 2;

pub struct Why {
    /// Never empty. Apps that agree share an answer.
    pub answers: Vec<Answer>,
    /// The findings that concern the name.
    pub findings: Vec<Diagnostic>,
}

pub struct Answer {
    /// Such as "`cart` is a factory".
    pub headline: String,
    pub apps: Vec<Ustr>,
    pub facts: Vec<Fact>,
    /// Apps may differ in this and still share the answer. It ends up among the facts.
    load_chains: Vec<Fact>,
}

#[derive(PartialEq)]
pub struct Fact {
    pub text: String,
    pub place: Option<Place>,
}

impl Answer {
    fn new(headline: String, facts: Vec<Fact>) -> Self {
        Self { headline, apps: Vec::new(), facts, load_chains: Vec::new() }
    }

    /// The headline, with the apps of which it is true.
    pub fn title(&self) -> String {
        let apps: Vec<_> = self.apps.iter().filter(|app| !app.is_empty()).map(|app| format!("`{app}`")).collect();
        match apps.len() {
            0 => self.headline.clone(),
            1 => format!("{} in app {}", self.headline, apps[0]),
            _ => format!("{} in apps {}", self.headline, apps.join(", ")),
        }
    }
}

fn fact(text: impl Into<String>, place: Option<Place>) -> Fact {
    Fact { text: text.into(), place }
}

/// `question` is a name, or an error from the browser's console.
pub fn why(analysis: &Analysis, question: &str, only_app: Option<&str>) -> Why {
    let question = Question::parse(question);
    let apps = analysis.model.apps.iter().filter(|app| only_app.is_none_or(|name| app.has_root(name)));
    let inquiries: Vec<_> = apps.map(|app| Inquiry { sources: &analysis.sources, app, question: &question }).collect();
    // Apps that are started come first, and speak for the workspace.
    let (leading, others) =
        inquiries.split_at(inquiries.iter().take_while(|it| it.app.kind == inquiries[0].app.kind).count());
    let (having, lacking): (Vec<_>, Vec<_>) =
        leading.iter().map(|inquiry| (inquiry, inquiry.present())).partition(|(_, present)| !present.is_empty());
    let is_in_an_app = !having.is_empty();
    let absent = lacking.into_iter().map(|(inquiry, _)| (inquiry, vec![inquiry.absent(is_in_an_app)]));
    let mut by_app: Vec<_> = having.into_iter().chain(absent).collect();
    let names_a_place = by_app.iter().flat_map(|(_, it)| it).flat_map(|it| &it.facts).any(|it| it.place.is_some());
    if !is_in_an_app && !names_a_place {
        by_app.extend(others.iter().map(|inquiry| (inquiry, inquiry.present())));
    }
    let mut answers = merged(by_app);
    if answers.is_empty() {
        answers.push(Answer::new(format!("`{}` is not there: the workspace has no app", question.name), Vec::new()));
    }

    let is_minified = question.subject != Subject::Anything && question.name.len() <= MINIFIED_LENGTH && !is_in_an_app;
    let builders = builders(analysis, question.asked_by.as_ref().filter(|_| is_minified).unwrap_or(&question.name));
    let mut findings = rules::check(analysis, Audience::Check);
    findings.retain(|finding| {
        let is_chosen = only_app.zip(finding.app.as_deref()).is_none_or(|(wanted, app)| wanted == app);
        is_chosen && concerns(finding, &question.name, &builders)
    });
    if is_minified && !findings.iter().any(|finding| finding.name.as_ref() == Some(&question.name)) {
        let owner = question.asked_by.as_ref().map_or("a function".into(), |owner| format!("`{owner}`"));
        let cause =
            format!("{owner} is probably injected by its parameters' names, and was minified without annotations");
        let facts = vec![fact(cause, None), fact("`angularjs-analyzer check --fix` adds them", None)];
        answers = vec![Answer::new(format!("`{}` looks like a name that a minifier made", question.name), facts)];
    }
    Why { answers, findings }
}

fn merged(by_app: Vec<(&Inquiry, Vec<Answer>)>) -> Vec<Answer> {
    let mut answers: Vec<Answer> = Vec::new();
    for (inquiry, own) in by_app {
        let app = inquiry.app.name;
        for mut answer in own {
            match answers.iter_mut().find(|known| known.headline == answer.headline && known.facts == answer.facts) {
                Some(known) if known.apps.contains(&app) => {}
                Some(known) => {
                    known.apps.push(app);
                    known.load_chains.append(&mut answer.load_chains);
                }
                None => answers.push(Answer { apps: vec![app], ..answer }),
            }
        }
    }
    answers.iter_mut().for_each(|answer| answer.facts.append(&mut answer.load_chains));
    answers
}

/// The functions that build what is registered under this name.
fn builders(analysis: &Analysis, name: &str) -> Vec<FunctionRef> {
    let key = Ustr::from(name);
    let apps = analysis.model.apps.iter();
    let winners = apps.flat_map(|app| {
        let found = [app.services.get(&key), app.controllers.get(&key)].into_iter().flatten();
        found.filter_map(|service| app.program[app.program[service.winner].injectable?].function)
    });
    winners.collect()
}

fn concerns(finding: &Diagnostic, name: &str, builders: &[FunctionRef]) -> bool {
    let suffix = finding.name.as_deref().and_then(|own| name.strip_prefix(own));
    matches!(suffix, Some("" | "Filter" | "Provider"))
        || finding.remedies.iter().any(|remedy| matches!(remedy, Remedy::Annotate(it) if builders.contains(it)))
}
