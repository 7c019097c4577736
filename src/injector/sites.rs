//! Makes one verdict for each place in the source from those of all the apps that load it.

use rustc_hash::FxHashMap;
use ustr::{Ustr, UstrMap, UstrSet};

use super::TemplateUses;
use super::app::{
    App, AppKind, Cause, FaultKind, Injection, InjectionKind, InjectionRef, Model, Phase, Site, Target, Undecided,
    Verdict, Weight,
};
use super::doubt::Doubt;
use crate::guesses::is_named_as_outlet;
use crate::model::{Controller, Purpose, Recipe, ViewKind};

pub fn merge(mut apps: Vec<App>, uses: Vec<TemplateUses>) -> Model {
    excuse_unshown_views(&mut apps, &uses);
    let (mut sites, mut positions) = (Vec::<Site>::new(), FxHashMap::default());
    for (app, number) in apps.iter().zip(0..) {
        for (injection, index) in app.injections.iter().zip(0..) {
            if let Some(at) = injection.token.at.filter(|at| app.program.judged.contains(&at.file)) {
                let position = *positions.entry((at, injection.token.text)).or_insert(sites.len());
                sites.extend((position == sites.len()).then(Site::new));
                sites[position].push(InjectionRef { app: number, index });
            }
        }
    }
    let mut model = Model { apps, sites };
    model.weigh_sites(&uses);
    model
}

impl Model {
    /// Puts first, at each site, the injection that speaks for it.
    fn weigh_sites(&mut self, template_uses: &[TemplateUses]) {
        let Self { apps, sites } = self;
        excuse_unused(apps, template_uses, sites);
        let rank = |&InjectionRef { app: number, index }: &InjectionRef| {
            let app = &apps[number as usize];
            let injection = &app.injections[index as usize];
            let verdict = match injection.verdict {
                Verdict::Unknown(_) => 0,
                Verdict::Resolved(_) => 1,
                Verdict::Undecided(_) => 2,
            };
            // Where nothing is seen to use the code, any use that supplies the name speaks for it.
            match injection.weight {
                Weight::Full => (app.kind != AppKind::Started && verdict == 2, 0, verdict, number, index),
                Weight::Unused => (false, 1, if verdict == 0 { 3 } else { verdict }, number, index),
            }
        };
        for site in sites.iter_mut().filter(|site| site.len() > 1) {
            site.sort_by_key(rank);
        }
    }
}

/// An app need not supply what it never uses, if the code is there for another app that does supply it.
fn excuse_unused(apps: &mut [App], uses: &[TemplateUses], sites: &[Site]) {
    let mut used: FxHashMap<u32, UstrSet> = FxHashMap::default();
    let mut excused = Vec::new();
    let injection = |reference: &InjectionRef| &apps[reference.app as usize].injections[reference.index as usize];
    let mut is_used = |reference: &InjectionRef| {
        let app = &apps[reference.app as usize];
        let used = used.entry(reference.app).or_insert_with(|| used_keys(app, &uses[reference.app as usize]));
        injection(reference)
            .owner
            .is_none_or(|owner| injection(reference).phase == Phase::Config || used.contains(&app.program[owner].key))
    };
    let cause = |reference: &InjectionRef| match &injection(reference).verdict {
        Verdict::Unknown(missing) => Some(&missing.cause),
        _ => None,
    };
    for all in sites.iter().filter(|all| all.len() > 1) {
        let is_registered = all.iter().filter_map(cause).any(|cause| matches!(cause, Cause::NotRequired { .. }));
        let is_meant_for = |supplier: &InjectionRef, lacking: &InjectionRef| {
            let (app, other) = (&apps[supplier.app as usize], &apps[lacking.app as usize]);
            app.kind == AppKind::Started
                && match injection(supplier).verdict {
                    Verdict::Unknown(_) => false,
                    _ if is_registered => true,
                    // We may miss the use of a controller or a directive, but a service has to be asked for.
                    Verdict::Resolved(target) => {
                        !is_unasked_service(app, injection(supplier)) || has_part_of_module(other, app, target)
                    }
                    Verdict::Undecided(_) => false,
                }
        };
        let lacking = all.iter().filter(|it| cause(it).is_some());
        excused.extend(lacking.filter(|it| all.iter().any(|supplier| is_meant_for(supplier, it)) && !is_used(it)));
    }
    for InjectionRef { app, index } in excused {
        let verdict = Verdict::Undecided(Box::new(Undecided { doubt: Doubt::UnusedHere, near_miss: None }));
        apps[app as usize].injections[index as usize].verdict = verdict;
    }
}

/// A controller that another app has is no fault of an app that may never show its view: shared code may open a dialog
/// only in the apps that require its module, and a page without an outlet shows no route.
fn excuse_unshown_views(apps: &mut [App], uses: &[TemplateUses]) {
    let mut is_route = FxHashMap::default();
    for app in apps.iter().filter(|app| app.kind == AppKind::Started) {
        for view in app.views.iter().map(|&id| &app.program[id]) {
            if let Controller::Named(name) = view.controller
                && app.controllers.contains_key(&name.text)
                && !matches!(view.kind, ViewKind::Directive(_))
            {
                is_route.extend(name.at.map(|at| (at, !matches!(view.kind, ViewKind::Dialog | ViewKind::Manual))));
            }
        }
    }
    for (app, uses) in apps.iter_mut().zip(uses) {
        let shows_routes = app.page.is_none() || uses.services.iter().any(|name| is_named_as_outlet(name));
        app.faults.retain(|fault| match (&fault.kind, is_route.get(&fault.at)) {
            (FaultKind::UnknownController(_), Some(true)) => shows_routes,
            (FaultKind::UnknownController(Cause::NotRequired { .. }), Some(false)) => false,
            _ => true,
        });
    }
}

/// Whether `app` loads the module in which `supplier` finds the service, though not the file with the service.
fn has_part_of_module(app: &App, supplier: &App, target: Target) -> bool {
    let Target::Service(id) = target else { return false };
    let defined_at = supplier.program[id].module.and_then(|module| supplier.program[module].name.at);
    defined_at.is_some() && app.modules.iter().any(|&module| app.program[module].name.at == defined_at)
}

fn is_unasked_service(app: &App, injection: &Injection) -> bool {
    injection.owner.map(|owner| &app.program[owner]).is_some_and(|owner| {
        let may_ask = |other: &Injection| other.token.text == owner.key || !other.token.is_exact();
        matches!(owner.recipe, Recipe::Factory | Recipe::Service) && !app.injections.iter().any(may_ask)
    })
}

/// The services, directives and controllers that an app's run blocks, routes and templates lead to.
fn used_keys(app: &App, templates: &TemplateUses) -> UstrSet {
    let program = &app.program;
    let mut needs: UstrMap<Vec<Ustr>> = UstrMap::default();
    let mut pending: Vec<_> =
        templates.services.iter().copied().chain(templates.controllers.iter().map(|(name, _)| *name)).collect();
    for injection in &app.injections {
        let key = if injection.kind == InjectionKind::Filter {
            Recipe::Filter.key(injection.token.text)
        } else {
            injection.token.text
        };
        let is_stray = injection.injectable.is_some_and(|id| program[id].purpose == Purpose::Stray);
        match injection.owner {
            Some(owner) => needs.entry(program[owner].key).or_default().push(key),
            None if !is_stray => pending.push(key),
            None => {}
        }
    }
    for call in &app.replay.calls {
        for effect in &program[call.injectable].effects {
            if let crate::model::Effect::View(view) = *effect
                && let Controller::Named(name) = program[view].controller
            {
                match program[call.injectable]
                    .owner
                    .filter(|_| !matches!(program[view].kind, ViewKind::Route | ViewKind::State { .. }))
                {
                    Some(owner) => needs.entry(program[owner].key).or_default().push(name.text),
                    None => pending.push(name.text),
                }
            }
        }
    }
    // AngularJS itself uses what overrides or decorates its services.
    pending.extend(needs.keys().filter(|key| key.starts_with('$')));
    let mut used = UstrSet::default();
    while let Some(key) = pending.pop() {
        if used.insert(key) {
            pending.extend(needs.get(&key).into_iter().flatten());
        }
    }
    used
}
