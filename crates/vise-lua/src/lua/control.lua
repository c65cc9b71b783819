-- Versions of pcall, xpcall and the coroutine library that cannot catch a stop at a limit, and that
-- pass a wait for HTTP up to the host. Scripts never get Lua's own.

---@class Host The functions that `sandbox.rs` gives, and what the sandbox's files add to them.
---@field [string] any

---@type Host
local host = ...
local native, raw_xpcall, on_error = coroutine, xpcall, host.on_error

-- Scripts cannot get hold of this value, so they cannot pretend to wait.
local WAIT = {}

---Takes the results of a protected call.
---@type fun(ok: boolean, ...: any): boolean, any
local function checked(ok, ...)
  if ok then return true, ... end
  return false, host.caught((...))
end

---@type fun(f: function, ...: any): boolean, any
local function pcall(f, ...) return checked(raw_xpcall(f, on_error, ...)) end

---@type fun(handler: function, ok: boolean, ...: any): boolean, any
local function handled(handler, ok, ...)
  if ok then return true, ... end
  local _, result = pcall(handler, ...)
  return false, result
end

---The handler runs after the stack is unwound, since before that Lua may have the hook turned off.
---@type fun(f: function, handler: function, ...: any): boolean, any
local function xpcall(f, handler, ...)
  if type(handler) ~= "function" then
    error("bad argument #2 to 'xpcall' (function expected, got " .. type(handler) .. ")")
  end
  return handled(handler, pcall(f, ...))
end

local coroutine = { status = native.status }

---@type fun(body: function): thread
function coroutine.create(body)
  -- Each coroutine counts its own instructions, and may end before it reports any.
  host.charge(host.HOOK_PERIOD)
  return native.create(body)
end

---Takes the results of resuming a coroutine. While that waits for HTTP, so does this one.
---@type fun(thread: thread, ok: boolean, ...: any): boolean, any
local function resumed(thread, ok, ...)
  if ok and rawequal((...), WAIT) then
    return resumed(thread, native.resume(thread, native.yield(WAIT)))
  end
  return checked(ok, ...)
end

---@type fun(thread: thread, ...: any): boolean, any
function coroutine.resume(thread, ...) return resumed(thread, native.resume(thread, ...)) end

---@type fun(thread: thread): boolean, any
function coroutine.close(thread) return checked(native.close(thread)) end

---Takes the results of resuming a wrapped coroutine. After an error it closes the coroutine.
---@type fun(thread: thread, ok: boolean, ...: any): any
local function unwrapped(thread, ok, ...)
  if ok then return ... end
  local problem = ...
  if native.status(thread) == "dead" then
    local closed, last_problem = coroutine.close(thread)
    if not closed then problem = last_problem end
  end
  error(problem, 2)
end

---@type fun(body: function): function
function coroutine.wrap(body)
  local thread = coroutine.create(body)
  return function(...) return unwrapped(thread, coroutine.resume(thread, ...)) end
end

---@type fun(...: any): any
function coroutine.yield(...)
  -- To a script, the coroutine that runs its handler is the main thread.
  if native.running() == host.worker then error("attempt to yield from outside a coroutine", 0) end
  return native.yield(...)
end

host.WAIT, host.pcall, host.xpcall, host.coroutine = WAIT, pcall, xpcall, coroutine
