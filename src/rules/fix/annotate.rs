//! Decides what the analysis knows about annotating each function; `syntax::edit` then finds the form.

use std::cell::LazyCell;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::habits::Tallies;
use super::heirs::Heirs;
use super::injections::parameter_name;
use super::{Edits, edit_at, in_file, parse, script_around};
use crate::analysis::Analysis;
use crate::model::{Purpose, Recipe, token_of};
use crate::rules::build_step::Coverage;
use crate::rules::implicit_annotation::Unannotated;
use crate::sources::{Loc, Place, Sources};
use crate::syntax::Node;
use crate::syntax::edit::{ClassHabit, Editor, Request};
use crate::syntax::script::{FunctionKind, VarKind};

/// The edits for each function, in the same order. A file is parsed once if its functions are adjacent.
pub fn all(analysis: &Analysis, functions: &[&Unannotated]) -> Vec<Edits> {
    let sources = &analysis.sources;
    let tallies = Tallies::new(analysis);
    let planned: FxHashSet<_> =
        functions.iter().filter(|it| tokens(sources, it).is_ok()).map(|it| it.function).collect();
    let heirs = LazyCell::new(|| Heirs::new(analysis, &planned));
    let jobs: Vec<_> = functions
        .iter()
        .map(|&function| {
            let is_class =
                sources.get(function.function.file).script()[function.function.id].kind == FunctionKind::Constructor;
            // What the build annotates, subclasses inherit already.
            let heir = (is_class && function.coverage != Coverage::Annotated).then(|| heirs.at_risk(function.function));
            Job { sources, tallies: &tallies, function, heir: heir.flatten() }
        })
        .collect();
    let script_of =
        |job: &Job| (job.parameters().file, script_around(sources.get(job.parameters().file), job.parameters().span));
    let in_one_script = |jobs: &[Job]| {
        let (file, script) = script_of(&jobs[0]);
        let source = sources.get(file);
        let parsed = parse(source, script);
        let editor = parsed.as_ref().map(|parsed| Editor::new(&source.file, parsed, tallies.quote()));
        jobs.iter().map(|job| job.edits(editor.as_ref().map_err(|&reason| reason.clone())?)).collect::<Vec<_>>()
    };
    jobs.par_chunk_by(|a, b| script_of(a) == script_of(b)).flat_map_iter(in_one_script).collect()
}

struct Job<'a> {
    sources: &'a Sources,
    tallies: &'a Tallies,
    function: &'a Unannotated<'a>,
    /// A subclass that would wrongly inherit a `$inject`.
    heir: Option<String>,
}

impl Job<'_> {
    fn parameters(&self) -> Place {
        let function = self.function.function;
        self.sources
            .place(Loc { file: function.file, node: self.sources.get(function.file).script()[function.id].param_list })
    }

    fn edits(&self, editor: &Editor) -> Edits {
        let Unannotated { function, ref uses, coverage, injectable, .. } = *self.function;
        let tokens = tokens(self.sources, self.function)?;
        if let Some(heir) = &self.heir {
            let reason =
                format!("{heir} would inherit its `$inject`, and be injected with it; annotate that class first");
            return self.at_each_use(editor, &tokens).map_err(|_| reason);
        }
        if self.tallies.prefers_arrays(function.file)
            && coverage != Coverage::Annotated
            && matches!(uses[..], [at] if at.file == function.file)
            && let Ok(edits) = self.at_each_use(editor, &tokens)
        {
            return Ok(edits);
        }
        let mut habits = self.tallies.habits(function.file);
        // A build step would assign to the getter, which throws.
        if habits.class == Some(ClassHabit::StaticGetter) && coverage != Coverage::NoBuildStep {
            habits.class = Some(ClassHabit::Statement);
        }
        let own_node = Loc { file: function.file, node: self.sources.get(function.file).script()[function.id].node };
        let request = Request {
            parameters: self.parameters().span,
            tokens: &tokens,
            habits,
            is_handed_over_in_place: uses[..] == [own_node],
            is_annotated_by_build: coverage == Coverage::Annotated,
            is_injected_at_once: injectable.purpose == Purpose::Invoked,
            spare_name: &self.spare_name(),
        };
        Ok(in_file(function.file, editor.annotate(&request)?))
    }

    /// Leaves the function alone, and makes an array of each reference that hands it over.
    fn at_each_use(&self, editor: &Editor, tokens: &[&str]) -> Edits {
        let Unannotated { function, uses, .. } = self.function;
        let name = self.sources.get(function.file).script()[function.id].name;
        // Any other variable may hold other functions as well.
        let is_reference = |at: &Loc| {
            let script = self.sources.get(at.file).script();
            match script[at.node] {
                Node::Var(var) => match script[var].kind {
                    VarKind::Local => Some(script[var].name) == name,
                    VarKind::Import { .. } => true,
                    VarKind::Param => false,
                },
                Node::Global(global) => Some(global) == name,
                _ => false,
            }
        };
        if uses.is_empty() || !uses.iter().all(is_reference) {
            return Err("it is not handed over by its name".into());
        }
        let mut edits = Vec::new();
        for place in uses.iter().map(|&at| self.sources.place(at)) {
            let source = self.sources.get(place.file);
            let is_same_script =
                place.file == function.file && script_around(source, place.span).contains(self.parameters().span);
            edits.extend(match is_same_script {
                true => in_file(place.file, editor.annotate_reference(place.span, tokens)?),
                false => edit_at(self.sources, place, |editor, span| editor.annotate_reference(span, tokens))?,
            });
        }
        Ok(edits)
    }

    /// The name that it is registered under, else its file's.
    fn spare_name(&self) -> String {
        let Unannotated { app, injectable, function, .. } = *self.function;
        let owner = injectable.owner.map(|owner| &app.program[owner]).filter(|owner| owner.name.is_exact());
        let owner = owner.filter(|owner| owner.injectable.is_some_and(|id| app.program[id].function == Some(function)));
        match owner {
            Some(owner) if matches!(owner.recipe, Recipe::Component) => {
                parameter_name(&format!("{}-controller", owner.name))
            }
            Some(owner) => parameter_name(&owner.key),
            None => {
                let stem = self.sources.get(function.file).file.path.file_stem().unwrap_or_default();
                parameter_name(&stem.to_string_lossy().replace('.', "-"))
            }
        }
    }
}

fn tokens(sources: &Sources, unannotated: &Unannotated) -> Result<Vec<&'static str>, String> {
    let script = sources.get(unannotated.function.file).script();
    let params = script[unannotated.function.id].params.iter();
    let names = params.map(|param| match script[param.pattern] {
        Node::Default { .. } if unannotated.coverage != Coverage::Annotated => None,
        _ => Some(token_of(script[param.var?].name.as_str())),
    });
    let reason = "AngularJS misreads a parameter that has a default, is destructured or is a rest, so what is meant is not certain";
    names.collect::<Option<_>>().ok_or(reason.into())
}
