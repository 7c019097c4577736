local analyzer = require('angularjs-analyzer')

local M = {}

local function check_binary()
  local cmd = vim.lsp.config[analyzer.SERVER].cmd
  if type(cmd) ~= 'table' then
    return vim.health.info('`cmd` is a function, so its binary was not checked')
  end
  local advice = {
    'Put angularjs-analyzer on PATH: see docs/install.md in its repository.',
    "Or name it: vim.lsp.config('angularjs_analyzer', { cmd = { '/path/to/angularjs-analyzer', 'server' } })",
  }
  if vim.fn.executable(cmd[1]) == 0 then
    return vim.health.error(('`%s` was not found'):format(cmd[1]), advice)
  end
  -- What comes before `server` may be a wrapper, such as `npx`.
  local probe = vim.tbl_filter(function(word)
    return word ~= 'server' and word ~= '--stdio'
  end, cmd)
  probe[1] = vim.fn.exepath(cmd[1])
  local result = vim.system(vim.list_extend(probe, { '--version' }), { text = true }):wait(30000)
  if vim.startswith(result.stdout or '', 'angularjs-analyzer ') then
    vim.health.ok(('%s at %s'):format(vim.trim(result.stdout), probe[1]))
  else
    vim.health.error(('`%s` is no working angularjs-analyzer. %s'):format(probe[1], result.stderr or ''), advice)
  end
end

---@param client vim.lsp.Client
local function check_client(client)
  local status, root = analyzer.status_of(client), client.root_dir or 'single files'
  if status.state == 'error' then
    vim.health.error(('%s: %s'):format(root, status.message))
  elseif status.state == 'indexing' then
    vim.health.info(root .. ': indexing')
  elseif #status.apps == 0 then
    vim.health.info(root .. ': no AngularJS app')
  else
    vim.health.ok(('%s: %s (%d undecided)'):format(root, table.concat(status.apps, ', '), status.undecided))
  end
  for _, spot in ipairs(status.blind_spots or {}) do
    vim.health.warn('Blind spot: ' .. spot, ':AngularJS init declares what comes from outside today.')
  end
end

function M.check()
  vim.health.start('angularjs-analyzer')
  if vim.fn.has('nvim-0.11.2') == 0 then
    return vim.health.error('Neovim 0.11.2 or later is needed')
  end
  check_binary()
  if not vim.lsp.is_enabled(analyzer.SERVER) then
    vim.health.warn('The server is not enabled', "Add vim.lsp.enable('angularjs_analyzer') to your configuration.")
  end
  local clients = vim.lsp.get_clients({ name = analyzer.SERVER })
  if #clients == 0 then
    vim.health.info('No server is running: open a script or a template. If one has crashed, :AngularJS restart')
  end
  vim.iter(clients):each(check_client)
  vim.health.info('Log: ' .. vim.lsp.log.get_filename())
end

return M
