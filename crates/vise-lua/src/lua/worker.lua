-- The coroutine that runs invocations, one after another. The host resumes it with a symbol and an
-- input, or with nothing to run only the top level. It yields `true` and the result, `false` and a
-- message, or `WAIT` when the host is to send a request and resume it with the reply.

---@type Host
local host = ...
local yield, isyieldable = coroutine.yield, coroutine.isyieldable
local rawget, setmetatable, type, xpcall = rawget, setmetatable, type, xpcall
local ask = host.ask ---@type fun(name: string, ...: any): any

local methods = {}

---@type fun(self: table, key: string): string?
function methods:get(key) return ask("get", key) end

---@type fun(self: table, key: string, value: string|integer|nil)
function methods:set(key, value) ask("set", key, value) end

---@type fun(self: table, flag: string|integer): boolean
function methods:flag(flag) return ask("flag", flag) end

---@type fun(self: table, text: string, count: integer?): string
function methods:translate(text, count) return ask("translate", text, count) end

---@type fun(self: table, form: string, answers: table<string, string|number>)
function methods:save(form, answers) ask("save", form, answers) end

---@type fun(self: table, request: table): { status: integer, ok: boolean, headers: table, body: string }
function methods:http(request)
  if not isyieldable() then
    error("ctx:http cannot wait inside a function that the library calls, as gsub and sort do")
  end
  ask("http", request)
  local response, problem = yield(host.WAIT)
  return response or error(problem, 0)
end

local context = {
  __metatable = false,
  ---A field is fetched when it is first read, since most handlers read few.
  ---@type fun(ctx: table, name: any): any
  __index = function(ctx, name)
    local method = methods[name]
    if method or type(name) ~= "string" then return method end
    local value = ask(name)
    ctx[name] = value
    return value
  end,
}

---@type fun(symbol: string?, input: string?): any
local function invoke(symbol, input)
  local handlers = host.run_top_level(symbol ~= nil)
  if type(handlers) ~= "table" then
    error("the file must return a table of functions; end it with `return M`")
  end
  if not symbol then return handlers end
  local handler = rawget(handlers, symbol)
  if type(handler) ~= "function" then error("handlers.lua has no function for " .. symbol) end
  host.reset_meter()
  return handler(setmetatable({ symbol = symbol, input = input }, context))
end

---@type fun(ok: boolean, result: any): boolean, any
local function finish(ok, result)
  host.release_globals()
  return ok, result
end

---@type fun(symbol: string?, input: string?)
local function serve(symbol, input)
  return serve(yield(finish(xpcall(invoke, host.on_uncaught_error, symbol, input))))
end

---@type fun(symbol: string?, input: string?)
function host.serve(symbol, input)
  host.worker = coroutine.running()
  return serve(symbol, input)
end
