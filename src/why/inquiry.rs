//! One question, put to one app.

use ustr::Ustr;

use super::console_error::{Question, Subject};
use super::{Answer, Fact, fact};
use crate::injector::{App, Cause, Lookup, Phase, Service, Target, Verdict};
use crate::model::{ModuleId, Name, Recipe, RegistrationId};
use crate::rules;
use crate::sources::{Place, Sources};
use crate::syntax::html::directive_name;
use crate::wording::nearest;

pub struct Inquiry<'a> {
    pub sources: &'a Sources,
    pub app: &'a App,
    pub question: &'a Question,
}

impl Inquiry<'_> {
    fn place(&self, name: &Name) -> Option<Place> {
        name.at.map(|at| self.sources.name_place(at))
    }

    /// All that the app has under the name: one name can be a module, a service and a directive at once.
    pub fn present(&self) -> Vec<Answer> {
        let Self { app, question: Question { name, subject, .. }, .. } = *self;
        let key = Ustr::from(name);
        let asks_for = |wanted| *subject == Subject::Anything || *subject == wanted;
        let mut answers = Vec::new();
        let mut service = |service: Option<&Service>| {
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
    pub fn absent(&self, is_brief: bool) -> Answer {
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
            Lookup::Given => Answer::new(format!("`{name}` is supplied without a registration"), Vec::new()),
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
            Lookup::Found(_) | Lookup::Given => 0,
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
