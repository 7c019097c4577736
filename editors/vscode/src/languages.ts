import type { TextDocumentFilter } from 'vscode-languageclient';

export const SCRIPT_LANGUAGES = ['javascript', 'javascriptreact', 'typescript', 'typescriptreact'];

/** Chosen by extension: their language ids depend on which other extensions are installed. */
const OTHER_EXTENSIONS =
  `es6 htm xhtml shtml php phtml ctp jsp jspf jspx gsp erb rhtml cshtml vbhtml asp aspx ascx master
  ejs hbs handlebars mustache twig jinja jinja2 j2 njk nunjucks swig liquid ftl ftlh vm tmpl tpl gohtml mako eex cfm dust
  ngt pug jade haml slim html`.split(/\s+/);

export const DOCUMENTS: TextDocumentFilter[] = [
  ...[...SCRIPT_LANGUAGES, 'html'].map((language) => ({ scheme: 'file', language })),
  { scheme: 'file', pattern: `**/*.{${OTHER_EXTENSIONS.join(',')}}` },
];
