-- What the host calls. It runs on the main thread, which has no hook, so script code must run only
-- in a worker coroutine.

---@class Host The functions of `host.rs`.
---@field switch { divert: function|boolean } While `divert` is set, no script function runs its body.
---@field chunks table<string, function> Each file, by its path.
---@field [string] any

---@type Host, function, table, table, table
local host, survey, snapshot, control, environment = ...
local switch, WAIT = host.switch, control.WAIT
local restore_snapshot, view, detach = snapshot.restore, snapshot.view, snapshot.detach
local resume, yield, isyieldable = coroutine.resume, coroutine.yield, coroutine.isyieldable
local xpcall, type, error, next, rawequal, setmetatable = xpcall, type, error, next, rawequal, setmetatable

-- As in `report.rs`.
local RETURNED, FAILED, WAITING, OUT_OF_MEMORY = 0, 1, 2, 3
-- As in `context.rs`.
local GET, SET, FLAG, TRANSLATE, HTTP = 1, 2, 3, 4, 5
local FIELDS = { session_id = 6, language = 7, node = 8, idempotency_key = 9 }

local DONE = {}
local handlers = {} ---@type table<string, function>
local worker ---@type thread?
local ask = host.ask ---@type fun(operation: integer, ...: any): any The running call's way to its session.

local methods = {}

---@type fun(self: table, key: string): string?
function methods:get(key) return ask(GET, key) end

---@type fun(self: table, key: string, value: string|integer|nil)
function methods:set(key, value) ask(SET, key, value) end

---@type fun(self: table, flag: string|integer): boolean
function methods:flag(flag) return ask(FLAG, flag) end

---@type fun(self: table, text: string): string
function methods:translate(text) return ask(TRANSLATE, text) end

---@type fun(self: table, request: table): { status: integer, ok: boolean, headers: table, body: string }
function methods:http(request)
  if not isyieldable() then
    error("ctx:http cannot wait inside a function that the library calls, as gsub and sort do")
  end
  ask(HTTP, request)
  local response, problem = yield(WAIT)
  return response or error(problem, 0)
end

setmetatable(methods, {
  __index = function(_, name) return FIELDS[name] and ask(FIELDS[name]) end,
})
local context = { __index = methods, __metatable = false }

local locate = host.locate

---A worker serves one call after another.
---@type fun(f: function, argument: any)
local function serve(f, argument) return serve(yield(DONE, xpcall(f, locate, argument))) end

local function restore()
  restore_snapshot()
  if environment.seeded then environment.reseed() end
  switch.divert = false
end

---Takes a result table apart, which is quicker here than in Rust.
---@param result table
---@return any content, any set, any reset, any fail, any stray_key
local function split(result)
  local content, set, reset, fail
  for key, value in next, view(result) do
    if key == "content" then content = value
    elseif key == "set" then set = detach(value)
    elseif key == "reset" then reset = detach(value)
    elseif key == "fail" then fail = value
    else return nil, nil, nil, nil, key end
  end
  return content, set, reset, fail
end

---Takes what a worker yielded.
---@type fun(thread: thread, alive: boolean, token: any, ok: boolean?, result: any): integer, any
local function finish(thread, alive, token, ok, result)
  if switch.divert or token == host.NO_MEMORY then return OUT_OF_MEMORY end
  if not alive then return FAILED, locate(token) end
  if rawequal(token, DONE) then
    worker = thread
    if not ok then return result == host.NO_MEMORY and OUT_OF_MEMORY or FAILED, result end
    local set, reset, fail, stray_key
    if type(result) == "table" then result, set, reset, fail, stray_key = split(result) end
    restore()
    return RETURNED, result, set, reset, fail, stray_key
  end
  if rawequal(token, WAIT) then return WAITING, thread end
  return FAILED, "attempt to yield from outside a coroutine"
end

---@type fun(f: function, argument: any): integer, any
local function run(f, argument)
  local thread = worker or host.thread(serve)
  worker = nil
  return finish(thread, resume(thread, f, argument))
end

local driver = { restore = restore }
local module ---@type any What handlers.lua returned.
local stateless ---@type table<function, true>

---Runs the top level.
---@type fun(): integer, any
function driver.load()
  environment.reseed()
  stateless = survey({ environment.env, next, (ipairs {}), (utf8.codes "") }).foreign
  return run(function() module = environment.env.require "handlers" end)
end

---Keeps the state that the top level left.
---@return table<string, function> handlers, boolean restorable
function driver.keep()
  if type(module) ~= "table" then
    error("the file must return a table of functions; end it with `return M`", 0)
  end
  for symbol, f in next, module do
    if type(symbol) == "string" and type(f) == "function" then handlers[symbol] = f end
  end
  local found, restorable = survey { module, environment.env, environment.loaded }, true
  for value in next, found.foreign do restorable = restorable and stateless[value] end
  snapshot.take(found)
  restore()
  return handlers, restorable
end

---@type fun(symbol: string, input: string): integer, any
function driver.start(symbol, input)
  local handler = handlers[symbol]
  if not handler then return FAILED, "handlers.lua has no function for " .. symbol end
  return run(handler, setmetatable({ symbol = symbol, input = input }, context))
end

---Sets a waiting call aside. Only the results refer to it, so dropping them is all the cleaning up.
---@type fun(thread: thread): function, function
function driver.park(thread)
  return snapshot.save(), function(response, problem)
    return finish(thread, resume(thread, response, problem))
  end
end

return driver
