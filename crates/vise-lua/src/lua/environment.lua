-- Everything that a script can name. Each invocation gets its own copy, made of ordinary tables.

---@type Host
local host = ...
local native = {
  setmetatable = setmetatable, randomseed = math.randomseed,
  clock = os.clock, date = os.date, time = os.time, now = host.vise.now,
}

-- These belong to the running invocation.
local globals ---@type table
local modules ---@type table<string, any> What each required file returned, by its path.
local fixed_time ---@type integer? The time that the turn was given, as a test gives one.
local is_seeded, has_read_clock, is_quiet = true, false, false

local template = {
  _VERSION = _VERSION, assert = assert, error = error, getmetatable = getmetatable, ipairs = ipairs,
  next = next, pairs = pairs, rawequal = rawequal, rawget = rawget, rawlen = rawlen, rawset = rawset,
  select = select, tonumber = tonumber, tostring = tostring, type = type,
  pcall = host.pcall, xpcall = host.xpcall, coroutine = host.coroutine,
  string = host.string, table = host.table, utf8 = utf8, math = math,
  os = { difftime = os.difftime }, vise = host.vise,
}

-- When it stops a script, the host finds the `__close` handlers here.
local metatables = setmetatable({}, { __mode = "k" }) ---@type table<table, true>
host.metatables = metatables

---@type fun(t: table, ...: table?): table
function template.setmetatable(t, ...)
  local metatable = ...
  if type(metatable) == "table" then
    -- A finalizer would run outside the limits, during a later invocation.
    if rawget(metatable, "__gc") ~= nil then error("__gc is not available; use a <close> variable") end
    metatables[metatable] = true
  end
  return native.setmetatable(t, ...)
end

---@type fun(...: integer): integer, integer
function template.math.randomseed(...)
  is_seeded = true
  -- Lua's own choice of seed is the same for a whole second.
  if select("#", ...) == 0 then return native.randomseed(host.entropy()) end
  return native.randomseed(...)
end

local function forget_seed()
  if is_seeded then native.randomseed(host.entropy()) end
  is_seeded = false
end

---@type fun(): number
function template.os.clock() has_read_clock = true return native.clock() end

---@type fun(format: string?, time: integer?): string|table
function template.os.date(format, time)
  has_read_clock = has_read_clock or time == nil
  return native.date(format, time == nil and fixed_time or time)
end

---@type fun(date: table?): integer
function template.os.time(date)
  has_read_clock = has_read_clock or date == nil
  return date == nil and fixed_time or native.time(date)
end

---@type fun(): integer
function template.vise.now() has_read_clock = true return fixed_time or native.now() end

template.vise.log = {}
for _, level in ipairs { "debug", "info", "warn", "error" } do
  template.vise.log[level] = function(...)
    local words = { ... }
    for i = 1, select("#", ...) do words[i] = tostring(words[i]) end
    if not is_quiet then host.log(level, table.concat(words, " ")) end
  end
end
template.print = template.vise.log.info

-- The code of a file holds no values, so all invocations share it.
local files = {} ---@type table<string, { path: string, bind: fun(globals: table): function }>

-- This stands in `modules` while a file runs, and is taken out again if the file fails.
local LOADING = {
  ---@param mark { [1]: string }
  __close = function(mark)
    if rawequal(modules[mark[1]], mark) then modules[mark[1]] = nil end
  end,
}

---@type fun(name: string): { path: string, bind: fun(globals: table): function }
local function file_of(name)
  if not files[name] then
    local path, bind = host.load_module(name)
    files[name] = { path = path, bind = bind }
  end
  return files[name]
end

---@type fun(name: string): any, string?
function template.require(name)
  if type(name) ~= "string" then error("require takes a name such as \"lib.money\"") end
  local file = file_of(name)
  local path = file.path
  local module = modules[path]
  if module then
    if rawequal(getmetatable(module), LOADING) then
      error(path .. " requires itself, directly or through another file")
    end
    return module
  end
  local mark <close> = setmetatable({ path }, LOADING)
  modules[path] = mark
  module = file.bind(globals)(name, path)
  if module == nil then module = true end
  modules[path] = module
  return module, path
end

---Writes the constructor of a deep copy, which is far quicker than a loop because no table grows.
---@param value any
---@param leaves any[] The values that are not tables. The constructor refers to them as `leaves[n]`.
---@return string
local function constructor(value, leaves)
  if type(value) ~= "table" then
    leaves[#leaves + 1] = value
    return "leaves[" .. #leaves .. "]"
  end
  local fields = {}
  for index, item in ipairs(value) do fields[index] = constructor(item, leaves) end
  for key, field in next, value do
    if type(key) == "string" then
      fields[#fields + 1] = string.format("[%q] = %s", key, constructor(field, leaves))
    end
  end
  return "{" .. table.concat(fields, ", ") .. "}"
end

-- A global that no script can reach is not worth copying.
local reachable, leaves = {}, {}
for name, value in next, template do
  if host.can_reach(name) then reachable[name] = value end
end
local copy_globals = assert(load("local leaves = ... return " .. constructor(reachable, leaves), "=[vise]"))
local has_G = host.can_reach "_G"

local string_metatable = getmetatable ""
string_metatable.__metatable = false

-- If `handlers.lua` fails, so does the invocation. So one mark that is never closed serves them all.
local entry, entry_mark = file_of "handlers", setmetatable({}, LOADING)
local entry_path = entry.path
local top_level ---@type function?

---Makes the globals for the next invocation, and binds `handlers.lua` to them.
---@param time integer?
function host.new_globals(time)
  forget_seed()
  globals, modules = copy_globals(leaves), { [entry_path] = entry_mark }
  top_level, fixed_time, has_read_clock = entry.bind(globals), time, false
  if has_G then globals._G = globals end
  string_metatable.__index = globals.string or host.string
end

---Runs `handlers.lua`.
---@param quiet boolean Whether to drop its log lines, which were written when the scripts were loaded.
---@return any
function host.run_top_level(quiet)
  is_quiet = quiet
  local handlers = top_level("handlers", entry_path)
  modules[entry_path], is_quiet = handlers, false
  -- After `math.randomseed(os.time())`, all subscribers of one second would draw the same numbers.
  if has_read_clock then forget_seed() end
  if is_seeded and not quiet then
    host.log("warn", "the top level sets a fixed random seed, so every invocation draws the same numbers")
  end
  return handlers
end

---Lets the collector have what the invocation made.
function host.release_globals()
  globals, modules, top_level, string_metatable.__index = nil, nil, nil, nil
end
