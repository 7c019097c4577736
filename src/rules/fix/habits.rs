//! How the code annotates today, so that a fix can do likewise.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Analysis;
use crate::model::{Annotation, Injectable};
use crate::sources::{FileId, Loc, Role, Sources};
use crate::syntax::Node;
use crate::syntax::edit::{ClassHabit, Habits};
use crate::syntax::script::FunctionKind;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Form {
    /// `['a', name]`, as opposed to an array around a function that is written in place.
    ArrayOfReference,
    InjectBeforeFunction,
    InjectAfterFunction,
    InjectAfterClass,
    StaticField,
    StaticGetter,
    SingleQuotes,
    DoubleQuotes,
}

/// How often each form occurs in each file, and under `None` in all.
pub struct Tallies(FxHashMap<(Option<FileId>, Form), usize>);

impl Tallies {
    pub fn new(analysis: &Analysis) -> Self {
        let sources = &analysis.sources;
        let mut found = FxHashSet::default();
        for app in &analysis.model.apps {
            found.extend(app.injectables.iter().filter_map(|injected| form_of(sources, &app.program[injected.id])));
            let names = app.modules.iter().filter_map(|&module| app.program[module].name.literal);
            found.extend(names.filter_map(|at| match sources.text(sources.place(at)).chars().next()? {
                '\'' => Some((at, Form::SingleQuotes)),
                '"' => Some((at, Form::DoubleQuotes)),
                _ => None,
            }));
        }
        let mut counts = FxHashMap::default();
        for (at, form) in found.into_iter().filter(|(at, _)| sources.get(at.file).role == Role::Source) {
            for file in [Some(at.file), None] {
                *counts.entry((file, form)).or_default() += 1;
            }
        }
        Self(counts)
    }

    /// The commonest in the file, else in the workspace. The first wins a tie.
    fn commonest(&self, file: Option<FileId>, forms: &[Form]) -> Option<Form> {
        let counted = |file| forms.iter().rev().filter_map(move |&form| Some((form, *self.0.get(&(file, form))?)));
        [file, None].into_iter().find_map(|file| counted(file).max_by_key(|&(_, count)| count)).map(|(form, _)| form)
    }

    pub fn quote(&self) -> char {
        if self.commonest(None, &[Form::SingleQuotes, Form::DoubleQuotes]) == Some(Form::DoubleQuotes) {
            '"'
        } else {
            '\''
        }
    }

    pub fn prefers_arrays(&self, file: FileId) -> bool {
        use Form::{
            ArrayOfReference, InjectAfterClass, InjectAfterFunction, InjectBeforeFunction, StaticField, StaticGetter,
        };
        let forms =
            [InjectBeforeFunction, InjectAfterFunction, InjectAfterClass, StaticField, StaticGetter, ArrayOfReference];
        self.commonest(Some(file), &forms) == Some(ArrayOfReference)
    }

    pub fn habits(&self, file: FileId) -> Habits {
        use Form::{InjectAfterClass, InjectAfterFunction, InjectBeforeFunction, StaticField, StaticGetter};
        let class = self.commonest(Some(file), &[StaticField, StaticGetter, InjectAfterClass]).map(|form| match form {
            StaticField => ClassHabit::StaticField,
            StaticGetter => ClassHabit::StaticGetter,
            _ => ClassHabit::Statement,
        });
        let placement = self.commonest(Some(file), &[InjectBeforeFunction, InjectAfterFunction]);
        Habits { inject_follows_function: placement == Some(InjectAfterFunction), class }
    }
}

fn form_of(sources: &Sources, injectable: &Injectable) -> Option<(Loc, Form)> {
    let reference = injectable.function?;
    let function = &sources.get(reference.file).script()[reference.id];
    let place = sources.place(Loc { file: reference.file, node: function.node });
    match injectable.annotation {
        Annotation::Array(at) => {
            let array = sources.place(at);
            (array.file != place.file || !array.span.contains(place.span)).then_some((at, Form::ArrayOfReference))
        }
        Annotation::Inject { at, is_inherited: false } if at.file == reference.file => {
            let list = sources.place(at).span;
            let form = match sources.get(at.file).script().code.nodes.get(at.node.0 as usize + 1) {
                Some(Node::Return(_)) if place.span.contains(list) => Form::StaticGetter,
                Some(Node::Property { is_static: true, .. }) => Form::StaticField,
                _ if function.kind == FunctionKind::Constructor => Form::InjectAfterClass,
                _ if list.start < place.span.start => Form::InjectBeforeFunction,
                _ => Form::InjectAfterFunction,
            };
            Some((at, form))
        }
        _ => None,
    }
}
