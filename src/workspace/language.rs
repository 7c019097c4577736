//! Which files matter, by their names.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// With JSX.
    JavaScript,
    TypeScript,
    Tsx,
    /// HTML, server-side templates that are written as HTML, and Pug: all that is read into a tree of markup.
    Html,
    /// Haml and Slim, of which only the apps and scripts are read.
    Indented,
    /// Manifests, build settings and JSON data: searched as text or read as JSON.
    Data,
}

impl Language {
    pub fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        // macOS leaves these beside each file on foreign disks and in archives; Emacs locks with the other.
        if name.starts_with("._") || name.starts_with(".#") {
            return None;
        }
        // Where Rails, Maven and Gradle builds name the tool that annotates.
        if matches!(name.as_str(), "gemfile" | "pom.xml" | "build.gradle" | "build.gradle.kts" | "gruntfile.coffee") {
            return Some(Self::Data);
        }
        let (stem, extension) = name.rsplit_once('.')?;
        match Self::of_extension(extension)? {
            Self::TypeScript if stem.ends_with(".d") => None,
            // `app.js.erb` is a script with holes, and `mail.txt.j2` is no page.
            Self::Html if !matches!(extension, "html" | "htm") => match stem.rsplit_once('.') {
                Some((_, "js" | "es6")) => Some(Self::JavaScript),
                Some((_, "css" | "scss" | "json" | "txt" | "text" | "xml" | "yml" | "yaml" | "conf" | "sh")) => None,
                _ => Some(Self::Html),
            },
            language => Some(language),
        }
    }

    fn of_extension(extension: &str) -> Option<Self> {
        Some(match extension {
            "js" | "mjs" | "cjs" | "es6" | "jsx" => Self::JavaScript,
            "ts" | "mts" | "cts" => Self::TypeScript,
            "tsx" => Self::Tsx,
            "html" | "htm" | "xhtml" | "shtml" | "php" | "phtml" | "ctp" | "jsp" | "jspf" | "jspx" | "gsp" | "erb"
            | "rhtml" | "cshtml" | "vbhtml" | "asp" | "aspx" | "ascx" | "master" | "ejs" | "hbs" | "handlebars"
            | "mustache" | "twig" | "jinja" | "jinja2" | "j2" | "njk" | "nunjucks" | "swig" | "liquid" | "ftl"
            | "ftlh" | "vm" | "tmpl" | "tpl" | "gohtml" | "mako" | "eex" | "cfm" | "dust" | "ngt" => Self::Html,
            "pug" | "jade" => Self::Html,
            "haml" | "slim" => Self::Indented,
            "json" | "jsonc" | "babelrc" | "bowerrc" | "swcrc" => Self::Data,
            _ if Self::unread(extension).is_some() => Self::Data,
            _ => return None,
        })
    }

    /// The name of a language that compiles to JavaScript and that we do not read. Its files count as `Data`.
    pub fn unread(extension: &str) -> Option<&'static str> {
        Some(match extension {
            "coffee" | "litcoffee" | "cjsx" | "iced" => "CoffeeScript",
            "ls" => "LiveScript",
            "cljs" => "ClojureScript",
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_decide_the_language() {
        for (name, language) in [
            ("a/App.JS", Some(Language::JavaScript)),
            ("app.js.erb", Some(Language::JavaScript)),
            ("index.html.erb", Some(Language::Html)),
            ("chart.js.html", Some(Language::Html)),
            ("nginx.conf.j2", None),
            ("types.d.ts", None),
            ("types.d.mts", None),
            ("d.ts", Some(Language::TypeScript)),
            (".babelrc", Some(Language::Data)),
            ("._app.js", None),
            ("Makefile", None),
        ] {
            assert_eq!(Language::of(Path::new(name)), language, "{name}");
        }
    }
}
