//! The edges that the model shows: injections, views, and what modules load.

use super::graph::{Guess, Kind, PieceId};
use super::links::{Links, Wanted};
use super::pieces::Pieces;
use crate::model::{Controller, Effect, Injectable, LookupKind, Name, Program, Registration, Template, View, ViewKind};
use crate::semantics::words::Senses;
use crate::sources::{Loc, Place};
use crate::templates::Url;

pub struct Wiring<'a> {
    pieces: &'a Pieces<'a>,
    program: &'a Program,
    /// The index of an app that has the program.
    app: usize,
    links: Links,
}

impl<'a> Wiring<'a> {
    pub fn links(pieces: &'a Pieces<'a>, app: usize, program: &'a Program) -> Links {
        let mut wiring = Self { pieces, program, app, links: Links::default() };
        program.injectables.iter().filter(|it| !it.is_for_tests).for_each(|injectable| wiring.injectable(injectable));
        program.views.iter().filter(|view| !view.is_for_tests).for_each(|view| wiring.view(view));
        wiring.modules();
        wiring.links
    }

    fn place(&self, name: Name) -> Option<Place> {
        name.at.map(|at| self.pieces.sources().name_place(at))
    }

    /// The piece that decides on a name: where it is spelled, though a helper elsewhere may ask for it.
    fn chooser(&self, name: Name) -> PieceId {
        name.literal.filter(|_| name.is_exact()).or(name.at).map_or(PieceId::START, |at| self.pieces.owner(at))
    }

    /// A library's computed names come from the app's strings, which count as mentions.
    fn ask(&mut self, from: PieceId, name: Name, sense: Senses) {
        if name.is_exact() || name.at.is_some_and(|at| self.pieces.is_own(at)) {
            self.links.by_name(self.pieces, from, name.text, sense, self.place(name));
        }
    }

    fn injectable(&mut self, injectable: &Injectable) {
        let (pieces, program) = (self.pieces, self.program);
        let is_main = |it: &&Registration| {
            it.injectable.into_iter().chain(it.constructor).any(|id| std::ptr::eq(&program[id], injectable))
        };
        let built = injectable.owner.map(|id| &program[id]).filter(is_main).and_then(|it| pieces.of_registration(it));
        let handed_at = injectable.at.filter(|&at| pieces.is_own(at));
        let block = || pieces.blocks.get(&handed_at?).copied();
        let Some(from) = built.or_else(block).or(handed_at.map(|at| pieces.owner(at))) else {
            return self.of_library(injectable);
        };
        self.function(from, injectable);
        injectable.tokens.iter().for_each(|&token| self.ask(from, token, Senses::SERVICE));
        for effect in &injectable.effects {
            if let Effect::Lookup { name, kind, .. } = *effect {
                let sense = if kind == LookupKind::Filter { Senses::FILTER } else { Senses::SERVICE };
                self.ask(self.chooser(name), name, sense);
            }
        }
    }

    fn function(&mut self, from: PieceId, injectable: &Injectable) {
        let Some(function) = injectable.function else { return };
        let node = self.pieces.sources().get(function.file).script()[function.id].node;
        self.links.certain(from, self.pieces.owner(Loc { file: function.file, node }), None);
    }

    /// A library may inject what the app is to supply.
    fn of_library(&mut self, injectable: &Injectable) {
        let looked_up = injectable.effects.iter().filter_map(|effect| match effect {
            Effect::Lookup { name, .. } => Some(name),
            _ => None,
        });
        for token in injectable.tokens.iter().chain(looked_up) {
            let own = self.pieces.names.exactly(token.text, Senses::SERVICE);
            for piece in own.filter(|&piece| self.pieces.graph[piece].kind != Kind::Library) {
                self.links.certain(PieceId::START, piece, None);
            }
        }
    }

    fn view(&mut self, view: &View) {
        let (pieces, program) = (self.pieces, self.program);
        let holder = match view.kind {
            ViewKind::Directive(registration) => pieces.of_registration(&program[registration]),
            _ => pieces.of_route(program, view),
        };
        let chooser = |wiring: &Self, name: Name| holder.unwrap_or_else(|| wiring.chooser(name));
        let from = holder.unwrap_or_else(|| pieces.owner(view.at));
        self.links.certain(from, pieces.owner(view.at), None);
        match view.controller {
            Controller::None => {}
            Controller::Named(name) => self.ask(chooser(self, name), name, Senses::CONTROLLER),
            Controller::Component(name) => self.ask(chooser(self, name), name, Senses::DIRECTIVE),
            Controller::Inline(id) => self.function(from, &program[id]),
        }
        match view.template {
            Template::None => {}
            Template::Unknown => self.links.guessed(from, PieceId::OPEN_URL, Guess::Computed, None),
            Template::Inline(at) => self.links.certain(from, pieces.owner(at), None),
            Template::File(file) => {
                pieces.graph.files.get(&file).into_iter().for_each(|&to| self.links.certain(from, to, None))
            }
            Template::Url(name) => {
                let Some(place) = self.place(name) else { return };
                let target = pieces.analysis.templates.resolve(pieces.sources(), self.app, place.file, Url::of(name));
                if !name.is_exact() && pieces.graph.files.contains_key(&place.file) {
                    // Helpers open dialogs with the URLs that their callers spell.
                    let is_passed_on =
                        matches!(view.kind, ViewKind::Dialog) && !name.text.contains(char::is_alphabetic);
                    match is_passed_on {
                        true => self.links.guessed(from, PieceId::OPEN_URL, Guess::Computed, Some(place)),
                        false => self.links.computed(chooser(self, name), name.text, Wanted::File, Some(place)),
                    }
                }
                if let Some(target) = target.filter(|_| Url::of(name).text.contains('/') || name.is_exact()) {
                    self.links.certain(chooser(self, name), pieces.graph.owner(target.place), Some(place));
                }
            }
        }
    }

    fn modules(&mut self) {
        let (pieces, program) = (self.pieces, self.program);
        let starts = program.starts.iter().flat_map(|start| &start.roots).chain(program.lazy_names.iter().flatten());
        let mut required: Vec<_> = starts.map(|name| (PieceId::START, name)).collect();
        for module in program.modules.iter() {
            let from = pieces.modules.get(&module.name.text).copied();
            let is_spec = module.name.at.is_some_and(|at| pieces.owner(at) == PieceId::SPECS);
            let from = from.unwrap_or(if is_spec { PieceId::SPECS } else { PieceId::START });
            required.extend(module.requires.iter().map(|name| (from, name)));
        }
        for (from, &name) in required {
            match pieces.modules.get(&name.text) {
                Some(&to) => self.links.certain(from, to, self.place(name)),
                None if name.is_exact() => {}
                None => self.links.computed(from, name.text, Wanted::Module, self.place(name)),
            }
        }
    }
}
