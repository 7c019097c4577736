//! Where a name comes from in each app, or why it is not there.

use ustr::Ustr;

use super::console_error::{Question, Subject};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy};
use crate::injector::{App, Cause, Lookup, Phase, Target, Verdict};
use crate::link::{ModuleId, Name, Recipe, RegistrationId};
use crate::rules::{self, Audience};
use crate::sources::{Place, Sources};
use crate::syntax::FunctionRef;
use crate::syntax::html::directive_name;
use crate::wording::nearest;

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
    let apps = analysis.model.apps.iter().filter(|app| only_app.is_none_or(|name| app.name == name));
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

/// One question, put to one app.
struct Inquiry<'a> {
    sources: &'a Sources,
    app: &'a App,
    question: &'a Question,
}

impl Inquiry<'_> {
    fn place(&self, name: &Name) -> Option<Place> {
        name.at.map(|at| self.sources.name_place(at))
    }

    /// All that the app has under the name: one name can be a module, a service and a directive at once.
    fn present(&self) -> Vec<Answer> {
        let Self { app, question: Question { name, subject, .. }, .. } = *self;
        let key = Ustr::from(name);
        let asks_for = |wanted| *subject == Subject::Anything || *subject == wanted;
        let mut answers = Vec::new();
        let mut service = |service: Option<&crate::injector::Service>| {
            answers.extend(service.map(|found| self.registered(found.winner, &found.losers, &found.decorators)));
        };
        let is_directive = name.strip_suffix("Directive").is_some_and(|bare| app.directives.contains_key(&bare.into()));
        service(app.services.get(&key).filter(|_| asks_for(Subject::Service) && !is_directive));
        service(app.controllers.get(&key).filter(|_| asks_for(Subject::Controller)));
        service(app.services.get(&format!("{name}Filter").as_str().into()).filter(|_| *subject == Subject::Anything));
        if answers.is_empty() && asks_for(Subject::Provider) {
            answers.extend(app.providers.get(&key).map(|&id| self.provider(id)));
        }
        if *subject == Subject::Anything || is_directive {
            let bare = name.strip_suffix("Directive").filter(|_| is_directive).unwrap_or(name);
            let bare = if bare.contains('-') { directive_name(bare) } else { bare.into() };
            let service = app.services.get(&format!("{bare}Directive").as_str().into());
            let decorators = service.map_or(&[][..], |service| &service.decorators);
            let directives = app.directives.get(&bare).into_iter().flatten();
            answers.extend(directives.map(|&id| self.registered(id, &[], decorators)));
        }
        if asks_for(Subject::Module) {
            let module = app.program.module_by_name.get(&key).filter(|id| app.modules.contains(id));
            answers.extend(module.map(|&id| self.module(id)));
        }
        if *subject == Subject::Anything {
            answers.extend(self.unregistered());
        }
        answers
    }

    fn registered(&self, id: RegistrationId, losers: &[RegistrationId], decorators: &[RegistrationId]) -> Answer {
        let program = &self.app.program;
        let in_module = |id: RegistrationId| match program[id].module {
            Some(module) => format!(" in module `{}`", program[module].name),
            None => String::new(),
        };
        let at = |id: RegistrationId| self.place(&program[id].name);
        let registration = &program[id];
        let package = registration.module.and_then(|module| program[module].package);
        let source = package.map(|package| format!(" of the package `{}`", package.name)).unwrap_or_default();
        let mut facts = vec![fact(format!("registered{}{source}", in_module(id)), at(id))];
        if registration.is_conditional {
            facts.push(fact("only under a condition, or at a time that is not known", None));
        }
        let loser = |&id: &RegistrationId| {
            fact(format!("wins over the {}{}", program[id].recipe.method(), in_module(id)), at(id))
        };
        facts.extend(losers.iter().map(loser));
        facts.extend(decorators.iter().map(|&id| fact(format!("decorated{}", in_module(id)), at(id))));
        let tokens = registration.injectable.map_or(&[][..], |injectable| &program[injectable].tokens);
        let verb = if registration.recipe == Recipe::Provider { "its `$get` injects" } else { "injects" };
        facts.extend(listed(verb, tokens));

        let method = registration.recipe.method();
        let article = if method.starts_with('a') { "an" } else { "a" };
        let load_chains = Vec::from_iter(registration.module.and_then(|module| self.load_chain(module)));
        Answer { load_chains, ..Answer::new(format!("`{}` is {article} {method}", registration.name), facts) }
    }

    fn provider(&self, id: RegistrationId) -> Answer {
        let registration = &self.app.program[id];
        let mut answer = self.registered(id, &[], &[]);
        if registration.key != self.question.name {
            answer.headline = format!("`{}` is the provider of `{}`", self.question.name, registration.key);
            answer.facts.push(fact("only config blocks and provider constructors can inject it", None));
        }
        answer
    }

    fn module(&self, id: ModuleId) -> Answer {
        let module = &self.app.program[id];
        let origin =
            module.package.map_or("defined".into(), |package| format!("defined by the package `{}`", package.name));
        let mut facts = vec![fact(origin, self.place(&module.name))];
        facts.extend(listed("requires", &module.requires));
        let load_chains = Vec::from_iter(self.load_chain(id));
        Answer { load_chains, ..Answer::new(format!("`{}` is a module", module.name), facts) }
    }

    /// From the root module down to this one, with the place of the last step.
    fn load_chain(&self, id: ModuleId) -> Option<Fact> {
        let Self { app, .. } = *self;
        let chain = std::iter::successors(Some(id), |id| app.required_by.get(id).copied()).take(app.modules.len());
        let chain: Vec<_> = chain.map(|id| &app.program[id]).collect();
        let last_step = chain.get(1)?.requires.iter().find(|name| name.text == chain[0].name.text);
        let names: Vec<_> = chain.iter().rev().map(|module| module.name.to_string()).collect();
        Some(fact(format!("loaded through {}", names.join(" -> ")), last_step.and_then(|name| self.place(name))))
    }

    /// A local, or something that the injector has without a registration.
    fn unregistered(&self) -> Option<Answer> {
        let name = &self.question.name;
        let targets = self.app.injections.iter().filter(|injection| injection.token.text == *name);
        let mut places = Vec::new();
        let mut is_given = matches!(name.as_str(), "$injector" | "$provide" | "$rootElement");
        for injection in targets {
            match injection.verdict {
                Verdict::Resolved(Target::Local(local)) => places.push(self.place(&local)),
                Verdict::Resolved(Target::Given) => is_given = true,
                _ => {}
            }
        }
        places.sort_by_key(|place| place.map(|place| (&self.sources.get(place.file).relative, place.span)));
        places.dedup();
        if places.is_empty() {
            let origin =
                "AngularJS itself supplies it, or `external.names` in the configuration says that something does";
            return is_given.then(|| Answer::new(format!("`{name}` needs no registration"), vec![fact(origin, None)]));
        }
        let passed = |place: Option<Place>| {
            fact(if place.is_some() { "passed" } else { "passed by AngularJS or a library" }, place)
        };
        Some(Answer::new(format!("`{name}` is a local of some functions"), places.into_iter().map(passed).collect()))
    }

    /// Where another app has the name, `is_brief` leaves out the cause, so that all apps without it share one line.
    fn absent(&self, is_brief: bool) -> Answer {
        let Self { sources, app, question: Question { name, subject, .. } } = *self;
        let missing =
            |facts| Answer::new(format!("`{name}` is not available"), if is_brief { Vec::new() } else { facts });
        let is_module = app.program.module_by_name.contains_key(&name.as_str().into())
            || app.program.module_uses.iter().any(|used| used.text == *name);
        if *subject == Subject::Module || *subject == Subject::Anything && is_module {
            return match app.unread_modules.iter().find(|module| module.may_be(name)) {
                Some(module) => Answer::new(
                    format!("`{name}` is a module whose code is unknown"),
                    vec![fact("required, but neither in the workspace nor a known library", self.place(module))],
                ),
                None => missing(self.missing_module()),
            };
        }
        let (noun, lookup) = self.most_telling_lookup();
        match lookup {
            Lookup::Found(id) => self.registered(id, &[], &[]),
            Lookup::Undecided(_) if is_brief => Answer::new(format!("`{name}` is undecided"), Vec::new()),
            Lookup::Undecided(doubt) => {
                Answer::new(format!("`{name}` is undecided"), vec![fact(doubt.describe(sources), None)])
            }
            Lookup::Missing(cause) => {
                let (help, related) = rules::explain_missing(sources, app, name, noun, &cause);
                let related = related.into_iter().map(|(place, label)| fact(label, Some(place)));
                missing(help.into_iter().map(|text| fact(text, None)).chain(related).collect())
            }
        }
    }

    /// A bare name may mean anything, so take the reading under which something of that name exists.
    fn most_telling_lookup(&self) -> (&'static str, Lookup) {
        let Self { app, question: Question { name, subject, .. }, .. } = *self;
        let is_provider = *subject == Subject::Provider || *subject == Subject::Anything && name.ends_with("Provider");
        let service = ("service", app.service(name, if is_provider { Phase::Config } else { Phase::Run }));
        let mut lookups = match subject {
            Subject::Controller => vec![("controller", app.controller(name))],
            Subject::Anything => vec![service, ("controller", app.controller(name)), ("filter", app.filter(name))],
            _ => vec![service],
        };
        lookups.sort_by_key(|(_, lookup)| match lookup {
            Lookup::Found(_) => 0,
            Lookup::Missing(Cause::Nowhere) => 4,
            Lookup::Missing(Cause::NearMiss(_) | Cause::OtherKind(_)) => 3,
            Lookup::Undecided(_) => 2,
            Lookup::Missing(_) => 1,
        });
        lookups.swap_remove(0)
    }

    fn missing_module(&self) -> Vec<Fact> {
        let (program, name) = (&self.app.program, &self.question.name);
        if let Some(&id) = program.module_by_name.get(&name.as_str().into()) {
            return vec![fact(
                "this module is defined, but no module of the app requires it",
                self.place(&program[id].name),
            )];
        }
        let near = nearest(name, program.modules.iter().map(|module| module.name.text.as_str()));
        let cause = fact("no script of the app defines a module of this name", None);
        [cause].into_iter().chain(near.map(|near| fact(format!("did you mean `{near}`?"), None))).collect()
    }
}

fn listed(verb: &str, names: &[Name]) -> Option<Fact> {
    let names: Vec<_> = names.iter().map(Name::to_string).collect();
    (!names.is_empty()).then(|| fact(format!("{verb} {}", names.join(", ")), None))
}
