//! Reads the name out of an error that was copied from a browser's console.

use std::sync::LazyLock;

use percent_encoding::percent_decode_str;
use regex::Regex;

/// Minified AngularJS nests one encoded link in another for each module on the way to the failure.
const MAX_ENCODINGS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// A bare name, or an error that does not tell.
    Anything,
    /// Asked for at run time.
    Service,
    /// Asked for in the config phase.
    Provider,
    Controller,
    Module,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Question {
    pub name: String,
    pub subject: Subject,
    /// The service or controller that injects it.
    pub asked_by: Option<String>,
}

/// Each error in words, then as the link that minified builds give instead. Causes come before `modulerr`, which
/// only wraps them.
static PATTERNS: LazyLock<Vec<(Regex, Subject)>> = LazyLock::new(|| {
    let chain = r"([^\s&]+(?: <- [^\s&]+)*)";
    let patterns = [
        (format!(r"(?:Unknown provider: |/unpr\?p0=){chain}"), Subject::Provider),
        (format!(r"(?:Circular dependency found: |/cdep\?p0=){chain}"), Subject::Anything),
        (r"Module '([^']*)' is not available|/nomod\?p0=([^\s&]+)".into(), Subject::Module),
        (r"controller with the name '([^']*)'|/ctrlreg\?p0=([^\s&]+)".into(), Subject::Controller),
        (r"Provider '([^']*)' must|/(?:pget|undef)\?p0=([^\s&]+)".into(), Subject::Service),
        (r"Argument '([^']*)' is not a|/areq\?p0=([^\s&]+)".into(), Subject::Anything),
        (
            r"(function\(.*?\)|\S+) is not using explicit|/strictdi\?p0=(function\(.*?\)|[^\s&]+)".into(),
            Subject::Anything,
        ),
        (r"Failed to instantiate module (\S+)|/modulerr\?p0=([^\s&]+)".into(), Subject::Module),
        (r"^(\S+(?: <- \S+)+)$".into(), Subject::Provider),
    ];
    patterns
        .into_iter()
        .map(|(pattern, subject)| (Regex::new(&pattern).expect("the pattern is valid"), subject))
        .collect()
});

impl Question {
    /// Text that is no known error is taken as a name.
    pub fn parse(text: &str) -> Self {
        let decoded = fully_decoded(text.trim());
        let found = PATTERNS.iter().find_map(|(pattern, subject)| {
            Some((pattern.captures(&decoded)?.iter().skip(1).flatten().next()?.as_str(), *subject))
        });
        let Some((chain, mut subject)) = found else {
            return Self { name: text.trim().to_owned(), subject: Subject::Anything, asked_by: None };
        };
        let mut chain: Vec<_> = chain.split(" <- ").collect();
        // At run time, a missing `a` reads `aProvider <- a`; and a provider that is asked for, `aProviderProvider`.
        if subject == Subject::Provider && chain.len() > 1 && chain[0].strip_suffix("Provider") == Some(chain[1]) {
            chain.remove(0);
            subject = Subject::Service;
        }
        Self { name: chain[0].to_owned(), subject, asked_by: chain.get(1).map(|&name| name.to_owned()) }
    }
}

fn fully_decoded(text: &str) -> String {
    let once =
        |text: &String| Some(percent_decode_str(text).decode_utf8_lossy().into_owned()).filter(|new| new != text);
    std::iter::successors(Some(text.to_owned()), once).take(MAX_ENCODINGS).last().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::Subject::*;
    use super::*;

    #[test]
    fn errors_give_their_name() {
        let link = "https://errors.angularjs.org/1.8.3/$injector";
        let nested = "https%3A%2F%2Ferrors.angularjs.org%2F1.8.3%2F%24injector%2Fnomod%3Fp0%3Dui.router%0A%20%20at";
        for (text, name, subject, asked_by) in [
            ("$http".into(), "$http", Anything, None),
            ("Error: [$injector:unpr] Unknown provider: aProvider <- a <- b\nat x".into(), "a", Service, Some("b")),
            ("Failed to instantiate module app due to: Unknown provider: $http".into(), "$http", Provider, None),
            ("aProviderProvider <- aProvider".into(), "aProvider", Service, None),
            (format!("[$injector:unpr] {link}/unpr?p0=eProvider%20%3C-%20e%20%3C-%20b"), "e", Service, Some("b")),
            (format!("[$injector:modulerr] {link}/modulerr?p0=app&p1={nested}"), "ui.router", Module, None),
            (format!("{link}/modulerr?p0=app&p1=Error%3A%20%…"), "app", Module, None),
            ("Circular dependency found: a <- b <- a".into(), "a", Anything, Some("b")),
            ("The controller with the name 'Main' is not registered.".into(), "Main", Controller, None),
            ("Provider 'a' must define $get factory method.".into(), "a", Service, None),
            ("[$injector:strictdi] cart is not using explicit annotation".into(), "cart", Anything, None),
        ] {
            let text: String = text;
            let expected = Question { name: name.into(), subject, asked_by: asked_by.map(Into::into) };
            assert_eq!(Question::parse(&text), expected, "{text}");
        }
    }
}
