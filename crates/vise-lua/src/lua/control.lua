-- pcall, xpcall and coroutines that pass a limit's error on, and pass a wait for HTTP up to the host.

---@type Host, fun(instructions: number)
local host, charge = ...
local switch, native = host.switch, coroutine
local raw_pcall, error, type = pcall, error, type

-- Scripts cannot get hold of this, so they cannot pretend to wait.
local WAIT = {}

---Takes the results of a protected call.
---@param ok boolean
---@return boolean ok, any ...
local function settle(ok, ...)
  if ok then return true, ... end
  local problem = ...
  local kind = type(problem)
  if not switch.divert and problem ~= host.NO_MEMORY and (kind == "string" or kind == "userdata") then
    problem = host.plain_message(problem)
  end
  if problem == host.NO_MEMORY then switch.divert = true end
  if switch.divert then error(problem, 0) end
  return false, problem
end

---@param ok boolean
---@return any ...
local function rethrow(ok, ...)
  if not ok then error((...), 0) end
  return ...
end

---@type fun(f: function, ...: any): boolean, any
local function pcall(f, ...) return settle(raw_pcall(f, ...)) end

---@type fun(handler: function, ok: boolean, ...: any): boolean, any
local function handle(handler, ok, ...)
  if ok then return true, ... end
  local _, result = pcall(handler, ...)
  return false, result
end

---The handler runs after the stack is unwound, since before that Lua may have the hook turned off.
---@type fun(f: function, handler: function, ...: any): boolean, any
local function xpcall(f, handler, ...)
  if type(handler) ~= "function" then error("bad argument #2 to 'xpcall' (function expected)") end
  return handle(handler, pcall(f, ...))
end

---@type fun(thread: thread, ok: boolean, ...: any): boolean, any
local function relay(thread, ok, ...)
  if ok and native.status(thread) == "suspended" and rawequal((...), WAIT) then
    return relay(thread, native.resume(thread, native.yield(WAIT)))
  end
  return settle(ok, ...)
end

local coroutine = { status = native.status }

---@type fun(body: function): thread
function coroutine.create(body)
  if type(body) ~= "function" then error("bad argument #1 to 'create' (function expected)") end
  -- Each coroutine counts its own instructions, and may end before it reports any.
  charge(host.HOOK_PERIOD)
  -- Catching the error turns the hook back on before anything is closed.
  return native.create(function(...) return rethrow(raw_pcall(body, ...)) end)
end

---@type fun(thread: thread, ...: any): boolean, any
function coroutine.resume(thread, ...) return relay(thread, native.resume(thread, ...)) end

---@type fun(thread: thread): boolean, any
function coroutine.close(thread) return settle(native.close(thread)) end

local create, resume = coroutine.create, coroutine.resume

---@type fun(body: function): function
function coroutine.wrap(body)
  local thread = create(body)
  return function(...) return rethrow(resume(thread, ...)) end
end

coroutine.yield = native.yield

return { WAIT = WAIT, pcall = pcall, xpcall = xpcall, coroutine = coroutine }
