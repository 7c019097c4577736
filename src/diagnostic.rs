//! A finding, apart from any output format.

use ustr::Ustr;

use crate::injector::InjectionRef;
use crate::model::InjectableId;
use crate::sources::{FunctionRef, Loc, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Info,
    Hint,
}

#[derive(Debug)]
pub struct Rule {
    pub name: &'static str,
    /// `None` is off. A hint is shown only in editors.
    pub default_severity: Option<Severity>,
    pub summary: &'static str,
    /// Markdown.
    pub documentation: &'static str,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub place: Place,
    /// The token as written.
    pub name: Option<String>,
    pub app: Option<String>,
    pub message: String,
    /// The cause, then the cure.
    pub help: Vec<String>,
    pub related: Vec<(Place, String)>,
    /// Best first.
    pub remedies: Vec<Remedy>,
    /// The rule that reports this same fault where it is less sure. Accepting that finding accepts this one.
    pub milder_rule: Option<&'static str>,
}

impl Diagnostic {
    /// A configured level takes the place of its severity, whatever the rule has made of that.
    pub fn new(rule: &'static Rule, place: Place, message: impl Into<String>) -> Self {
        Self {
            rule,
            severity: rule.default_severity.unwrap_or(Severity::Warning),
            place,
            name: None,
            app: None,
            message: message.into(),
            help: Vec::new(),
            related: Vec::new(),
            remedies: Vec::new(),
            milder_rule: None,
        }
    }

    pub fn named(mut self, name: impl ToString) -> Self {
        self.name = Some(name.to_string());
        self
    }

    pub fn in_app(mut self, app: Ustr) -> Self {
        self.app = (!app.is_empty()).then(|| app.to_string());
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    pub fn with_related(mut self, place: Option<Place>, label: impl Into<String>) -> Self {
        self.related.extend(place.map(|place| (place, label.into())));
        self
    }

    pub fn with_remedy(mut self, remedy: impl Into<Option<Remedy>>) -> Self {
        self.remedies.extend(remedy.into());
        self
    }
}

/// What would mend a finding. It costs nothing to make; `rules::fixes` turns it into edits.
#[derive(Clone, Debug)]
pub enum Remedy {
    /// Writes out the names that a function's parameters stand for.
    Annotate(FunctionRef),
    /// Appends names to the annotation array at `list`, which holds `given` names.
    ExtendAnnotation {
        list: Loc,
        given: usize,
        names: Vec<Ustr>,
        is_certain: bool,
    },
    /// Makes the annotation array at `list` hold these names in place of its `given` ones.
    RewriteAnnotation {
        list: Loc,
        given: usize,
        names: Vec<Ustr>,
    },
    /// Changes a name in place, and with it a parameter that is named after it.
    Respell {
        place: Place,
        to: Ustr,
        parameter: Option<(FunctionRef, u32)>,
    },
    /// Changes a name that stands twice, as that of an element does.
    RespellEach {
        places: Vec<Place>,
        to: Ustr,
    },
    /// Adds `module` to the requires list of the module `of`.
    Require {
        list: Loc,
        of: Ustr,
        module: Ustr,
    },
    /// Drops the requires argument of a module's definition.
    MakeGetter {
        requires: Loc,
    },
    /// Adds a name to the parameters and the annotation of a function of the app with this index.
    Inject {
        app: usize,
        injectable: InjectableId,
        name: Ustr,
    },
    RemoveInjection(InjectionRef),
    Delete {
        place: Place,
        title: &'static str,
    },
}

impl Remedy {
    /// Whether it is no guess, so that `--fix` applies it.
    pub fn is_safe(&self) -> bool {
        matches!(self, Self::Annotate(_) | Self::ExtendAnnotation { is_certain: true, .. })
    }
}

#[derive(Clone, Debug)]
pub struct Fix {
    pub title: String,
    /// `--fix` applies it. Others are guesses, for editors.
    pub is_safe: bool,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub place: Place,
    pub text: String,
}
