-- Everything that a script can name. What is not listed here does not exist for it.

---@type Host, table, table, table
local host, snapshot, metered, control = ...
local tostring, type, error, select = tostring, type, error, select
local concat, gsub, randomseed = table.concat, string.gsub, math.randomseed

local env = {
  _VERSION = _VERSION, assert = assert, error = error, ipairs = ipairs, rawequal = rawequal,
  select = select, tonumber = tonumber, tostring = tostring, type = type,
  pcall = control.pcall, xpcall = control.xpcall, coroutine = control.coroutine,
  string = metered.string, table = metered.table, utf8 = utf8, math = {},
  os = { clock = os.clock, date = os.date, difftime = os.difftime, time = os.time },
  vise = host.vise,
}
env._G = env
for name, f in next, snapshot.library do env[name] = f end
for name, value in next, math do env.math[name] = value end

local string_metatable = getmetatable("")
string_metatable.__index, string_metatable.__metatable = env.string, false

local environment = { env = env, loaded = {}, seeded = true }

---@type fun(...: integer): integer, integer
function env.math.randomseed(...)
  environment.seeded = true
  return randomseed(...)
end

---Keeps one call's seed from deciding the numbers of the next.
function environment.reseed()
  randomseed(host.entropy())
  environment.seeded = false
end

env.vise.log = {}
for _, level in ipairs { "debug", "info", "warn", "error" } do
  env.vise.log[level] = function(...)
    local words = { ... }
    for i = 1, select("#", ...) do words[i] = tostring(words[i]) end
    host.log(level, concat(words, " "))
  end
end
env.print = env.vise.log.info

local loaded, LOADING = environment.loaded, host.vise.json.null

---@param name string
---@return any
function env.require(name)
  if type(name) ~= "string" then error("require takes a name such as \"lib.money\"") end
  local stem = gsub(name, "%.", "/")
  local path = host.chunks[stem .. ".lua"] and stem .. ".lua" or stem .. "/init.lua"
  local chunk, module = host.chunks[path], loaded[path]
  if not chunk then error(host.no_module(name)) end
  if rawequal(module, LOADING) then error(path .. " requires itself, directly or through another file") end
  if module ~= nil then return module end
  loaded[path] = LOADING
  local _ <close> = setmetatable({}, { __close = function() loaded[path] = module end })
  module = chunk(env, host.switch)(name)
  if module == nil then module = true end
  return module
end

return environment
