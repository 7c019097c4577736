- id: angularjs-analyzer
  name: angularjs-analyzer
  description: Finds AngularJS injector errors in the changed files.
  entry: angularjs-analyzer check
  language: rust
  files: &files (?i)\.([cm]?[jt]s|[jt]sx|es6|[sx]?html?|php|jsp|erb|cshtml|ejs|hbs|twig|jinja2?|j2|pug|jade)$
  # Each run analyses the whole workspace, so one run for all files.
  require_serial: true

- id: angularjs-analyzer-base
  name: angularjs-analyzer --base
  description: Finds the AngularJS injector errors that this commit brings, in any file.
  entry: angularjs-analyzer check --base HEAD
  language: rust
  # Deleting a file can break those that stay.
  always_run: true
  pass_filenames: false

- id: angularjs-analyzer-fix
  name: angularjs-analyzer --fix
  description: Annotates injected functions in the changed files, then finds AngularJS injector errors in them.
  entry: angularjs-analyzer check --fix
  language: rust
  files: *files
  require_serial: true
