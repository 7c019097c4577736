local M = {}

M.SERVER = 'angularjs_analyzer'

---@class angularjs_analyzer.Status
---@field state 'indexing'|'ready'|'error'
---@field message string?
---@field apps string[]
---@field undecided integer
---@field blind_spots string[]? Each is a title, and a line for each cause with its cure.

---@type table<integer, angularjs_analyzer.Status>
local statuses = {}

---@param client_id integer
---@param status angularjs_analyzer.Status
function M.on_status(client_id, status)
  statuses[client_id] = status
  vim.api.nvim_exec_autocmds('User', { pattern = 'AngularJSStatus', modeline = false })
  vim.cmd.redrawstatus({ bang = true })
end

---@param client vim.lsp.Client
---@return angularjs_analyzer.Status
function M.status_of(client)
  return statuses[client.id] or { state = 'indexing', apps = {}, undecided = 0 }
end

---The server of the current buffer.
---@return vim.lsp.Client?
function M.client()
  return vim.lsp.get_clients({ name = M.SERVER, bufnr = 0 })[1]
end

---Text for a status line. Empty where there is no AngularJS.
---@return string
function M.status()
  local client = M.client()
  local status = client and M.status_of(client)
  if not status or (status.state == 'ready' and #status.apps == 0) then
    return ''
  elseif status.state ~= 'ready' then
    return 'AngularJS: ' .. status.state
  end
  local parts = { #status.apps == 1 and status.apps[1] or #status.apps .. ' apps' }
  if status.undecided > 0 then
    table.insert(parts, status.undecided .. ' undecided')
  end
  local spots = #(status.blind_spots or {})
  if spots > 0 then
    table.insert(parts, spots .. (spots == 1 and ' blind spot' or ' blind spots'))
  end
  return 'AngularJS: ' .. table.concat(parts, ', ')
end

return M
