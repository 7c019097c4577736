//! Finds the expressions and interpolations that AngularJS cannot parse.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use ustr::Ustr;

use crate::analysis::Analysis;
use crate::injector::App;
use crate::model::{Recipe, RegistrationId, ViewKind};
use crate::rules::agreement::agreed;
use crate::sources::{Derived, Focus, Source, Sources};
use crate::syntax::expression::{Form, Grammar, Interpolation};
use crate::syntax::html::{Attribute, Element};
use crate::templates::{
    Host, Markup, Moment, Parsed, Region, StateRef, Symbols, TemplateInApp, parsed_by_binding, parsed_by_name,
};
use crate::workspace::Span;

#[derive(Clone, Copy, PartialEq)]
pub enum Flaw {
    Syntax(Form),
    /// An interpolation in a value that is parsed as it is written.
    Braces(Symbols),
    /// A form's name is an expression to assign to.
    FormName,
    /// A later version of AngularJS parses it.
    TooNew,
    /// The opening symbol stays on the page as text.
    Unclosed(Symbols),
}

/// What is wrong with a piece of markup if AngularJS reads it in this way.
#[derive(Clone)]
pub struct Suspect {
    pub span: Span,
    pub region: Region,
    reader: Reader,
    pub message: String,
    pub flaw: Flaw,
}

#[derive(Clone, Copy)]
enum Reader {
    Interpolation(Symbols),
    /// One that is known by its name.
    Directive(Ustr),
    Binding,
}

/// The suspects of each part of one `Markup`.
type ByPart = Arc<Vec<Vec<Suspect>>>;

/// For each `Markup` of a file, by its index: what each way of reading it has found.
#[derive(Default)]
struct Kept(Mutex<FxHashMap<u32, Vec<(Reading, ByPart)>>>);

type Reading = (Grammar, u32, Vec<Symbols>);

impl Derived for Kept {
    fn derive(_: &Source) -> Self {
        Self::default()
    }
}

/// The suspects that AngularJS does read in the way that they suppose.
pub fn confirmed<'a>(analysis: &'a Analysis, focus: &Focus) -> Vec<(TemplateInApp<'a>, Suspect)> {
    let grammars: Vec<_> = analysis.model.apps.iter().map(grammar_of).collect();
    let find = |in_app: TemplateInApp<'a>| {
        let Some(grammar) = grammars[in_app.app_index] else { return Vec::new() };
        let (markup, oldest_minor) = (in_app.markup, in_app.app.program.oldest_angular_minor);
        let checker = Checker { markup, grammar, oldest_minor, symbols: &analysis.templates.files.symbols };
        let mut suspects = checker.kept(in_app.sources)[in_app.id.part as usize].clone();
        suspects.extend(checker.in_bindings(in_app));
        suspects.retain(|suspect| is_read(in_app, suspect));
        // A value with braces in it may fail as a whole and in them.
        suspects.sort_by_key(|it| (it.region.span.start, matches!(it.reader, Reader::Interpolation(_))));
        suspects.dedup_by(|later, first| first.span.contains(later.span));
        suspects.into_iter().map(|suspect| (in_app, suspect)).collect()
    };
    agreed(analysis, focus, find, |(in_app, it)| in_app.markup.place(it.span))
}

/// `None` where the app puts a parser of its own in front of AngularJS's.
fn grammar_of(app: &App) -> Option<Grammar> {
    let program = &*app.program;
    let is_replaced = |name: &str| {
        let service = app.services.get(&name.into());
        service.is_some_and(|it| it.decorators.iter().chain([&it.winner]).any(|id| program[*id].name.at.is_some()))
    };
    let configures_parser = app.injections.iter().any(|injection| injection.token.text == "$parseProvider");
    let has_wide_names = configures_parser || app.modules.iter().any(|id| program[*id].name.text == "ngParseExt");
    let is_extended = app.services.get(&"$parse".into()).is_some_and(|it| !it.decorators.is_empty());
    (!is_extended && !is_replaced("$parse") && !is_replaced("$interpolate"))
        .then_some(Grammar { minor: program.angular_minor, has_wide_names })
}

struct Checker<'a> {
    markup: &'a Markup,
    grammar: Grammar,
    /// Later versions parse more attributes, and sooner.
    oldest_minor: u32,
    symbols: &'a [Symbols],
}

impl Checker<'_> {
    fn kept(&self, sources: &Sources) -> ByPart {
        let mut kept = sources.get(self.markup.file).derived::<Kept>().0.lock().unwrap_or_else(PoisonError::into_inner);
        let readings = kept.entry(self.markup.index).or_default();
        let reading = (self.grammar, self.oldest_minor, self.symbols.to_vec());
        let known = readings.iter().position(|(known, _)| *known == reading).unwrap_or_else(|| {
            readings.push((reading, Arc::new(self.in_every_part())));
            readings.len() - 1
        });
        readings[known].1.clone()
    }

    fn in_every_part(&self) -> Vec<Vec<Suspect>> {
        let mut parts = vec![Vec::new(); self.markup.parts.len()];
        let mut add = |suspect: Suspect| {
            if let Some(template) = self.markup.template_at(suspect.region.element) {
                parts[template.part as usize].push(suspect);
            }
        };
        for region in self.markup.regions() {
            for &symbols in self.symbols {
                let interpolations = self.markup.interpolations(region.span, symbols);
                interpolations.filter_map(|found| self.in_interpolation(region, found, symbols)).for_each(&mut add);
            }
            let Some((id, attribute)) = region.element.zip(self.markup.attribute(region)) else { continue };
            let element = &self.markup.document[id];
            if let Some((directive, parsed)) = parsed_by_name(self.markup, element, attribute, self.oldest_minor) {
                self.in_value(region, parsed, Reader::Directive(directive)).into_iter().for_each(&mut add);
            }
        }
        parts
    }

    fn in_bindings(&self, in_app: TemplateInApp) -> Vec<Suspect> {
        let mut suspects = Vec::new();
        for (id, element) in in_app.elements() {
            for (index, attribute) in parsed_by_binding(in_app.app, self.markup, element) {
                let region = Region { span: attribute.value, element: Some(id), attribute: Some(index) };
                let parsed = Parsed { form: Form::Plain, moment: Moment::AsWritten };
                suspects.extend(self.in_value(region, parsed, Reader::Binding));
            }
        }
        suspects
    }

    fn in_interpolation(&self, region: Region, found: Interpolation, symbols: Symbols) -> Option<Suspect> {
        let (markup, reader) = (self.markup, Reader::Interpolation(symbols));
        if markup.has_hole(found.outer) {
            return None;
        }
        if found.is_closed {
            let (message, flaw) = self.error(Form::Plain, &markup.decoded(region, found.inner))?;
            return Some(Suspect { span: markup.trim(found.inner), region, reader, message, flaw });
        }
        // Only what reads as an expression was meant to be one. A lone `//` or `%%` opens no more than it closes.
        let text = markup.slice(found.inner);
        let first_of_close = symbols.close.chars().next()?;
        let meant = text.rfind(first_of_close).map_or(text.trim_end(), |end| &text[..=end]);
        let expression = meant.trim_end_matches([first_of_close, ' ']);
        let is_meant = symbols.open != symbols.close
            && expression.contains(char::is_alphabetic)
            && Grammar::NEWEST.error_in(expression).is_none();
        let span = Span { start: found.outer.start, end: found.inner.start + meant.len() as u32 };
        let message = format!("`{}` is never closed with `{}`, so it is shown as text", symbols.open, symbols.close);
        is_meant.then_some(Suspect { span, region, reader, message, flaw: Flaw::Unclosed(symbols) })
    }

    fn in_value(&self, region: Region, parsed: Parsed, reader: Reader) -> Option<Suspect> {
        let markup = self.markup;
        let symbols = self.symbols.iter().find(|it| markup.slice(region.span).contains(it.open.as_str()));
        if markup.is_computed(region.span) || symbols.is_some() && parsed.moment == Moment::Interpolated {
            return None;
        }
        let name = markup.attribute(region)?.name;
        let span = match name.as_str() {
            "uiSref" => match StateRef::parse(markup, region.span) {
                Some(reference) => reference.parameters?,
                None => {
                    let message = format!("Invalid state ref '{}'", markup.decoded(region, region.span));
                    let span = markup.trim(region.span);
                    return Some(Suspect { span, region, reader, message, flaw: Flaw::Syntax(Form::Plain) });
                }
            },
            _ => region.span,
        };
        let (message, flaw) = self.error(parsed.form, &markup.decoded(region, span))?;
        let flaw = match (symbols, reader) {
            (Some(&symbols), _) => Flaw::Braces(symbols),
            (_, Reader::Directive(directive)) if directive == "form" || directive == "ngForm" => Flaw::FormName,
            _ => flaw,
        };
        Some(Suspect { span: markup.trim(span), region, reader, message, flaw })
    }

    fn error(&self, form: Form, text: &str) -> Option<(String, Flaw)> {
        let message = self.grammar.error_in_form(form, text)?;
        let is_too_new = Grammar::NEWEST.error_in_form(form, text).is_none();
        Some((message, if is_too_new { Flaw::TooNew } else { Flaw::Syntax(form) }))
    }
}

/// Whether the app's compiler meets the text as it stands in the file, and reads it as the suspect supposes.
fn is_read(in_app: TemplateInApp, suspect: &Suspect) -> bool {
    let (app, markup) = (in_app.app, in_app.markup);
    let element = suspect.region.element.map(|id| &markup.document[id]);
    let is_compiled = match element.zip(markup.attribute(suspect.region)) {
        Some((element, attribute)) => is_first_of_its_name(markup, element, attribute) && in_app.compiles(element),
        None => in_app.compiles_content_of(suspect.region.element),
    };
    let is_reader_there = match suspect.reader {
        Reader::Interpolation(symbols) => is_interpolated(in_app, suspect, symbols),
        Reader::Directive(name) => {
            let service = app.services.get(&Recipe::Directive.key(name));
            let is_own =
                |id: &RegistrationId| app.program[*id].name.at.is_some_and(|at| app.program.judged.contains(&at.file));
            service.is_some_and(|service| !service.decorators.iter().chain([&service.winner]).any(is_own))
        }
        Reader::Binding => true,
    };
    let may_be_servers = markup.slice(suspect.span).contains("{{") && in_app.may_have_server_braces();
    is_compiled && is_reader_there && !may_be_servers && !markup.dialect.may_fill_in(markup.slice(suspect.span))
}

/// A browser drops a repeated attribute.
fn is_first_of_its_name(markup: &Markup, element: &Element, attribute: &Attribute) -> bool {
    markup.document.attribute(element, &attribute.name).is_some_and(|first| first.name_span == attribute.name_span)
}

fn is_interpolated(in_app: TemplateInApp, suspect: &Suspect, symbols: Symbols) -> bool {
    let app = in_app.app;
    // AngularJS rewrites `{{ }}` in a directive's template to the app's symbols.
    let is_directive =
        |host: &Host| matches!(host, Host::View(view) if matches!(app.program[*view].kind, ViewKind::Directive(_)));
    let is_default = symbols == Symbols::default();
    let are_in_force = Symbols::of(app) == Some(symbols) || is_default && in_app.hosts().iter().any(is_directive);
    let has_choice = |text: &str| text.split(',').any(|part| matches!(part.trim(), "select" | "plural"));
    let is_message_format =
        app.services.contains_key(&"$$messageFormat".into()) && has_choice(in_app.markup.slice(suspect.region.span));
    let is_sample = |(_, element): (_, &Element)| matches!(element.name.as_str(), "code" | "pre" | "kbd" | "samp");
    let is_meant_as_text =
        suspect.flaw == Flaw::Unclosed(symbols) && in_app.ancestors(suspect.region.element).any(is_sample);
    let may_be_servers = is_default && in_app.may_have_server_braces();
    are_in_force && !is_message_format && !is_meant_as_text && !may_be_servers
}
