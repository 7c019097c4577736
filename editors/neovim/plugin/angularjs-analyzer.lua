vim.api.nvim_create_user_command('AngularJS', function(call)
  require('angularjs-analyzer.commands').run(call.args)
end, {
  nargs = '+',
  desc = 'Ask angularjs-analyzer to fix, explain, init or restart',
  complete = function(typed, line)
    return require('angularjs-analyzer.commands').complete(typed, line)
  end,
})
