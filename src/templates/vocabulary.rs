//! The names that HTML, SVG and MathML have themselves.

use std::sync::LazyLock;

use ustr::{Ustr, UstrSet};

const ELEMENTS: &str = "a abbr acronym address applet area article aside audio b base basefont bdi bdo big blink \
    blockquote body br button canvas caption center cite code col colgroup content data datalist dd del details dfn \
    dialog dir div dl dt em embed fieldset figcaption figure font footer form frame frameset h1 h2 h3 h4 h5 h6 head \
    header hgroup hr html i iframe image img input ins kbd keygen label legend li link main map mark marquee math menu \
    menuitem meta meter nav nobr noembed noframes noscript object ol optgroup option output p param picture pre \
    progress q rb rp rt rtc ruby s samp script search section select slot small source span strike strong style sub \
    summary sup svg table tbody td template textarea tfoot th thead time title tr track tt u ul var video wbr xmp";

const GLOBAL_ATTRIBUTES: &str = "accesskey autocapitalize autocorrect autofocus class contenteditable dir draggable \
    enterkeyhint hidden id inert inputmode is itemid itemprop itemref itemscope itemtype lang nonce part popover role \
    slot spellcheck style tabindex title translate xmlns";

const OTHER_ATTRIBUTES: &str = "abbr accept action align allow allowfullscreen alt async autocomplete autoplay \
    background bgcolor border capture cellpadding cellspacing charset checked cite clear color cols colspan content \
    controls coords crossorigin data datetime default defer disabled download enctype face for form formaction \
    formnovalidate frameborder headers height high href hreflang integrity kind label list loading loop low max \
    maxlength media method min minlength multiple muted name novalidate nowrap open optimum pattern placeholder \
    poster preload readonly rel required reversed rows rowspan sandbox scope scrolling selected shape size sizes span \
    src srcdoc srcset start step summary target type usemap valign value width wrap";

fn set_of(names: &str) -> UstrSet {
    names.split(' ').map(Ustr::from).collect()
}

/// What stands within `svg` and `math` has names of its own, which are not listed.
pub fn is_standard_element(name: Ustr) -> bool {
    static NAMES: LazyLock<UstrSet> = LazyLock::new(|| set_of(ELEMENTS));
    NAMES.contains(&name)
}

/// Whether it means something on any element.
pub fn is_global_attribute(name: Ustr) -> bool {
    static NAMES: LazyLock<UstrSet> = LazyLock::new(|| set_of(GLOBAL_ATTRIBUTES));
    let is_handler = name.starts_with("on") && name.bytes().all(|byte| byte.is_ascii_lowercase());
    NAMES.contains(&name) || name.starts_with("aria") || is_handler
}

pub fn is_standard_attribute(name: Ustr) -> bool {
    static NAMES: LazyLock<UstrSet> = LazyLock::new(|| set_of(OTHER_ATTRIBUTES));
    NAMES.contains(&name) || is_global_attribute(name)
}

/// Whether HTML gives it a meaning, and directives seldom take it for an expression.
pub fn is_text_attribute(name: &str) -> bool {
    const NAMES: &str = "accept action alt class content d for href id label lang method name pattern placeholder rel \
        role src style target title transform type value onblur onchange onclick onerror onfocus oninput onkeydown \
        onkeypress onkeyup onmousedown onmouseout onmouseover onsubmit";
    name.starts_with("aria") || NAMES.split(' ').any(|known| known == name)
}
