local SHOW_LOCATIONS = 'angularjs-analyzer.showLocations'

---@type vim.lsp.Config
return {
  cmd = { 'angularjs-analyzer', 'server' },
  -- stylua: ignore
  filetypes = {
    'javascript', 'javascriptreact', 'typescript', 'typescriptreact', 'html', 'xhtml', 'htmlangular', 'htmldjango',
    'php', 'blade', 'jsp', 'gsp', 'eruby', 'razor', 'aspvbs', 'handlebars', 'mustache', 'twig', 'jinja', 'liquid',
    'smarty', 'mako', 'cf', 'pug', 'haml', 'slim',
  },
  -- In order of precedence, as for `check`.
  root_markers = { 'angularjs-analyzer.toml', '.git', 'package.json', 'bower.json', 'index.html' },
  capabilities = {
    experimental = { statusNotification = true, commands = { commands = { SHOW_LOCATIONS } } },
  },
  commands = {
    [SHOW_LOCATIONS] = function(command, context)
      require('angularjs-analyzer.commands').show_locations(command, context)
    end,
  },
  handlers = {
    ['angularjs-analyzer/status'] = function(_, status, context)
      require('angularjs-analyzer').on_status(context.client_id, status)
    end,
  },
}
