-- What a user does with the open chart. Neovim exits with 1 if a step fails.

local PATIENCE = 20000

local function await_diagnostics(count)
  local function has_come()
    return #vim.diagnostic.get(0) == count
  end
  assert(vim.wait(PATIENCE, has_come), vim.inspect(vim.diagnostic.get(0)))
  return vim.diagnostic.get(0)
end

local function ask(method, params)
  local answer = assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, PATIENCE))[1]
  return assert(answer.result, vim.inspect(answer))
end

local function point_at(line, text)
  vim.api.nvim_win_set_cursor(0, { line, vim.fn.getline(line):find(text, 1, true) - 1 })
  return vim.lsp.util.make_position_params(0, "utf-16")
end

local function session()
  local diagnostic = await_diagnostics(1)[1]
  assert(diagnostic.code == "syntax-error" and diagnostic.lnum == 1, vim.inspect(diagnostic))

  local here = point_at(2, "sut")
  local range = { start = here.position, ["end"] = here.position }
  local actions = ask("codeAction", { textDocument = here.textDocument, range = range, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(actions[1].edit, "utf-16")
  await_diagnostics(0)

  assert(ask("definition", point_at(2, "zurück"))[1].range.start.line == 2)
  assert(ask("hover", point_at(2, "zurück")).contents.value:find("p!zurück", 1, true))

  local rename = point_at(2, "sut")
  rename.newName = "server"
  vim.lsp.util.apply_workspace_edit(ask("rename", rename), "utf-16")

  local edits = ask("formatting", vim.lsp.util.make_formatting_params())
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
  vim.cmd("write")
end

local succeeded, failure = pcall(session)
if not succeeded then
  io.stderr:write(failure, "\n")
end
vim.cmd(succeeded and "quitall!" or "cquit")
