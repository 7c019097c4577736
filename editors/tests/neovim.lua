-- What a user does in Neovim, in a copy of test-workspaces/classic-faults. $SCENARIO chooses one.

---@type table<string, fun()>
local scenarios = {}

---Waits until `read` gives the expected value.
---@param expected any
---@param read fun(): any
local function expect(expected, read)
  local is_met = vim.wait(assert(tonumber(vim.env.PATIENCE_MS)), function()
    return vim.deep_equal(read(), expected)
  end, 20)
  assert(is_met, ('expected %s, got %s'):format(vim.inspect(expected), vim.inspect(read())))
end

---@param text string
---@param part string
local function assert_holds(text, part)
  assert(text:find(part, 1, true), ('%q is not in:\n%s'):format(part, text))
end

---@return string[]
local function findings()
  local found = vim.tbl_map(function(it)
    return ('%d %s %s'):format(it.lnum + 1, vim.diagnostic.severity[it.severity], it.code)
  end, vim.diagnostic.get(0))
  table.sort(found)
  return found
end

---@return string
local function place()
  return ('%s:%d'):format(vim.fn.expand('%:.'), vim.fn.line('.'))
end

---@return string
local function buffer_text()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), '\n')
end

---@return string[]
local function quickfix_places()
  return vim.iter(vim.fn.getqflist()):map(function(item)
    return item.valid == 1 and ('%s:%d'):format(vim.fn.fnamemodify(vim.fn.bufname(item.bufnr), ':.'), item.lnum) or nil
  end):totable()
end

---@param text string
local function move_to(text)
  assert(vim.fn.search('\\V' .. text, 'cw') > 0, text .. ' is not in the buffer')
end

local function wait_until_ready()
  expect(true, function()
    local status = require('angularjs-analyzer').status()
    return vim.startswith(status, 'AngularJS: shop')
  end)
end

local BOTH_FINDINGS = { '15 WARN implicit-annotation', '2 ERROR unknown-provider' }

local function open_cart()
  vim.cmd.edit('app/cart.js')
  expect(BOTH_FINDINGS, findings)
end

scenarios['shows an error, jumps to a definition and applies a quick fix'] = function()
  open_cart()
  assert_holds(vim.diagnostic.get(0, { lnum = 1 })[1].message, 'Unknown provider: pircesProvider <- pirces <- cart')
  wait_until_ready()

  move_to('cart) {')
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.isPreferred == true
    end,
  })
  expect({ '2 ERROR unknown-provider' }, findings)
  assert_holds(buffer_text(), "['cart', function (cart) {")

  move_to('pirces')
  vim.cmd.normal('ciwprices')
  expect({}, findings)
  vim.lsp.buf.definition()
  expect('app/prices.js:2', place)
end

scenarios['follows a code lens'] = function()
  vim.cmd.edit('app/app.js')
  wait_until_ready()
  vim.lsp.codelens.refresh()
  expect(2, function()
    return #vim.lsp.codelens.get(0)
  end)
  ---@param index integer
  local function run_lens(index)
    ---@diagnostic disable-next-line: duplicate-set-field
    vim.ui.select = function(items, _, choose)
      choose(items[index])
    end
    vim.lsp.codelens.run()
  end
  run_lens(1)
  expect(true, function()
    return vim.list_contains(quickfix_places(), 'app/checkout.js:4')
  end)
  vim.cmd.cclose()
  run_lens(2)
  expect('app/prices.js:2', place)
end

scenarios['explains a name and fixes a file'] = function()
  open_cart()
  vim.cmd('AngularJS why prices')
  expect('app/prices.js:2', function()
    return quickfix_places()[1]
  end)
  vim.cmd.cclose()
  move_to('pirces')
  vim.cmd('AngularJS why')
  expect(true, function()
    return vim.list_contains(quickfix_places(), 'app/cart.js:2')
  end)
  vim.cmd.cclose()
  vim.cmd('AngularJS fix')
  expect({ '2 ERROR unknown-provider' }, findings)
  assert(vim.deep_equal(vim.fn.getcompletion('AngularJS f', 'cmdline'), { 'fix', 'fix-workspace' }))
end

scenarios['restarts, and fixes the workspace from a template'] = function()
  vim.cmd.edit('index.html')
  expect({ '20 ERROR unknown-controller' }, findings)
  local first = assert(require('angularjs-analyzer').client())
  vim.cmd('AngularJS restart')
  expect(true, function()
    local client = require('angularjs-analyzer').client()
    return client ~= nil and client.id ~= first.id
  end)
  expect({ '20 ERROR unknown-controller' }, findings)
  vim.cmd('AngularJS fix-workspace')
  expect(1, function()
    return vim.fn.getbufvar('app/cart.js', '&modified')
  end)
end

scenarios['shows a blind spot until init has run'] = function()
  vim.fn.writefile({ '<script src="/api/plugins.js"></script>' }, 'index.html', 'a')
  vim.cmd.edit('app/app.js')
  ---@return boolean
  local function is_blind()
    return require('angularjs-analyzer').status():match('%d blind spots?$') ~= nil
  end
  expect(true, is_blind)
  vim.cmd.checkhealth('angularjs-analyzer')
  assert_holds(buffer_text(), 'Blind spot: in the app `shop`')
  vim.cmd.close()
  vim.cmd('AngularJS init')
  expect(false, is_blind)
  assert_holds(table.concat(vim.fn.readfile('angularjs-analyzer.toml')), 'complete = true')
end

scenarios['reports its health and has help'] = function()
  open_cart()
  wait_until_ready()
  vim.cmd.checkhealth('angularjs-analyzer')
  assert_holds(buffer_text(), 'OK angularjs-analyzer ')
  assert_holds(buffer_text(), 'classic-faults: shop')

  vim.lsp.config('angularjs_analyzer', { cmd = { 'no-such-server', 'server' } })
  vim.cmd.checkhealth('angularjs-analyzer')
  assert_holds(buffer_text(), 'ERROR `no-such-server` was not found')

  vim.cmd.helptags(vim.fs.dirname(vim.api.nvim_get_runtime_file('doc/angularjs-analyzer.txt', false)[1]))
  vim.cmd.help(':AngularJS')
  assert_holds(vim.fn.getline('.'), '*:AngularJS*')
end

vim.schedule(function()
  local has_passed, failure = xpcall(scenarios[vim.env.SCENARIO], debug.traceback)
  if not has_passed then
    io.stderr:write('\n', failure, '\n')
    vim.cmd('cquit!')
  end
  io.stdout:write('passed')
  vim.cmd('qall!')
end)
