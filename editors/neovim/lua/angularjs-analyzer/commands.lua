local analyzer = require('angularjs-analyzer')

local M = {}

---@param message string
---@param level integer?
local function say(message, level)
  vim.notify('AngularJS: ' .. message, level)
end

---Runs one of the server's commands.
---@param name string
---@param argument table
---@param on_result fun(result: table, client: vim.lsp.Client)
local function execute(name, argument, on_result)
  local client = analyzer.client()
  if not client then
    return say('no server is attached to this buffer. See :checkhealth angularjs-analyzer', vim.log.levels.ERROR)
  end
  local params = { command = 'angularjs-analyzer.server.' .. name, arguments = { argument } }
  client:request('workspace/executeCommand', params, function(failure, result)
    if failure then
      return say(failure.message, vim.log.levels.ERROR)
    end
    on_result(result, client)
  end, 0)
end

---@param argument table
local function fix(argument)
  execute('fixAll', argument, function(result)
    say(('%d fixed, %d to mend by hand'):format(result.fixed, result.refused))
  end)
end

---Paths start at the project's root, which can lie above the client's.
---@param folder string
---@param path string
---@return string?
local function find_upward(folder, path)
  for parent in vim.fs.parents(vim.fs.joinpath(folder, '.')) do
    if vim.uv.fs_stat(vim.fs.joinpath(parent, path)) then
      return vim.fs.joinpath(parent, path)
    end
  end
end

---A fact ends with its place, and a finding starts with it.
---@param line string
---@param folder string
---@return vim.quickfix.entry
local function to_entry(line, folder)
  local text, path, row, column = line:match('^(.*) %((.-):(%d+):(%d+)%)$')
  if not text then
    path, row, column, text = line:match('^(%S.-):(%d+):(%d+): (.*)$')
  end
  local file = path and find_upward(folder, path)
  return file and { filename = file, lnum = tonumber(row), col = tonumber(column), text = text } or { text = line }
end

---@type table<string, fun(argument: string)>
local subcommands = {}

function subcommands.fix()
  fix({ uri = vim.uri_from_bufnr(0) })
end

subcommands['fix-workspace'] = function()
  fix(vim.empty_dict())
end

function subcommands.init()
  -- The server shows what it has written.
  execute('init', { uri = vim.uri_from_bufnr(0) }, function() end)
end

function subcommands.why(name)
  if name == '' then
    -- `$` is no keyword character in HTML, and a module's name has dots.
    local word = vim.fn.expand('<cword>')
    local around = vim.fn.expand('<cWORD>')
    name = around:match('[\'"]([%w_$.]*' .. vim.pesc(word) .. '[%w_$.]*)[\'"]') or word
  end
  local file = vim.api.nvim_buf_get_name(0)
  execute('why', { name = name, uri = vim.uri_from_bufnr(0) }, function(result, client)
    local items = vim.tbl_map(function(line)
      return to_entry(line, client.root_dir or vim.fs.dirname(file))
    end, vim.split(result.text, '\n', { trimempty = true }))
    vim.fn.setqflist({}, ' ', { title = 'Why ' .. name, items = items })
    vim.cmd('botright copen')
  end)
end

function subcommands.restart()
  for _, client in ipairs(vim.lsp.get_clients({ name = analyzer.SERVER })) do
    client:stop(true)
  end
  vim.wait(5000, function()
    return #vim.lsp.get_clients({ name = analyzer.SERVER }) == 0
  end)
  -- Enabling also attaches to the buffers that are open.
  vim.lsp.enable(analyzer.SERVER)
end

---@return string[]
local function names()
  local all = vim.tbl_keys(subcommands)
  table.sort(all)
  return all
end

---@param line string What follows `:AngularJS`.
function M.run(line)
  local name, argument = vim.trim(line):match('^(%S*)%s*(.*)$')
  if not subcommands[name] then
    return say(('`%s` is none of %s'):format(name, table.concat(names(), ', ')), vim.log.levels.ERROR)
  end
  subcommands[name](argument)
end

---@param typed string
---@param line string
---@return string[]
function M.complete(typed, line)
  local is_first = line:match('^%s*%S+%s+%S*$') ~= nil
  return vim.tbl_filter(function(name)
    return is_first and vim.startswith(name, typed)
  end, names())
end

---The command of code lenses: jumps to a single location, and lists several.
---@param command lsp.Command
---@param context { client_id: integer }
function M.show_locations(command, context)
  local encoding = assert(vim.lsp.get_client_by_id(context.client_id)).offset_encoding
  local locations = command.arguments[3] --[[@as lsp.Location[] ]]
  if #locations == 1 then
    vim.lsp.util.show_document(locations[1], encoding, { focus = true })
  elseif #locations > 1 then
    vim.fn.setqflist({}, ' ', { title = command.title, items = vim.lsp.util.locations_to_items(locations, encoding) })
    vim.cmd('botright copen')
  end
end

return M
