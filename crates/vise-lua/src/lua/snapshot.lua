-- Keeps what the top level built, and puts it back after each call.
--
-- A plain table is emptied into a private base and reads through to it, so a call pays only for the
-- tables that it writes. A table that has or is a metatable must keep its fields, and is rewritten
-- after every call. So is each variable that some function assigns.

---@type Host
local host = ...
local raw_next, raw_pairs, rawget, rawset, rawlen = next, pairs, rawget, rawset, rawlen
local getmetatable, setmetatable, pcall, type, error = getmetatable, setmetatable, pcall, type, error

-- An extended table holds its new keys and still reads through; a thawed one holds everything.
local EXTENDED, THAWED = 1, 2

local bases = {} ---@type table<table, table>
local metatables = {} ---@type table<table, table?> Those that hold between calls.
local states = {} ---@type table<table, integer?>
local always = {} ---@type table[] Thawed for good.
local changed = {} ---@type table[]
local getters, setters, initial = {}, {}, {} ---@type function[], function[], any[]
local added ---@type table<table, { keys: any[], places: table<any, integer> }>?

local snapshot, library = {}, {}

---@param t table
---@param metatable table?
local function force_metatable(t, metatable)
  if not pcall(setmetatable, t, metatable) then host.set_metatable(t, metatable) end
end

---@param t table
---@return table
local function copy(t)
  local result = {}
  for key, value in raw_next, t do result[key] = value end
  return result
end

---@param t table
---@param contents table
local function overwrite(t, contents)
  for key in raw_next, t do
    if contents[key] == nil then t[key] = nil end
  end
  for key, value in raw_next, contents do rawset(t, key, value) end
end

---@param t table
local function extend(t)
  changed[#changed + 1] = t
  states[t] = EXTENDED
end

---Makes a table an ordinary one for the rest of the call.
---@param t any
local function thaw(t)
  local base, state = bases[t], states[t]
  if not base or state == THAWED then return end
  if not state then extend(t) end
  for key, value in raw_next, base do rawset(t, key, value) end
  setmetatable(t, nil)
  states[t] = THAWED
end

---A table whose raw fields are those of `t`, for reading.
---@param t any
---@return any
local function view(t)
  if not states[t] then return bases[t] or t end
  thaw(t)
  return t
end

---@param t table
---@param key any
---@param value any
local function write(t, key, value)
  if bases[t][key] ~= nil then
    thaw(t)
  elseif not states[t] then
    extend(t)
  end
  rawset(t, key, value)
end

---@param t table
---@return integer
local function length(t) return #view(t) end

---The keys that this call added to `t`, in an order that later additions and waits leave alone.
---@param t table
---@return any[] keys
local function list_added(t)
  added = added or {}
  added[t] = added[t] or { keys = {}, places = {} }
  local base, keys, places = bases[t], added[t].keys, added[t].places
  for key in raw_next, t do
    if base[key] == nil and not places[key] then
      keys[#keys + 1] = key
      places[key] = #keys
    end
  end
  return keys
end

---Follows the base's order, because a table may be thawed or refilled in the middle of a loop.
---@param t table
---@param key any
---@return any key, any value
local function next(t, key)
  local base = bases[t]
  if not (base and states[t]) then return raw_next(base or t, key) end
  thaw(t)
  local keys, place
  if key == nil or base[key] ~= nil then
    for following in raw_next, base, key do
      local value = rawget(t, following)
      if value ~= nil then return following, value end
    end
    keys, place = list_added(t), 0
  else
    keys = added and added[t] and added[t].places[key] and added[t].keys or list_added(t)
    place = added[t].places[key] or error("invalid key to 'next'")
  end
  for i = place + 1, #keys do
    local value = rawget(t, keys[i])
    if value ~= nil then return keys[i], value end
  end
  return nil
end

-- Called as fields, so that Lua's messages give the usual names.
local native = {
  pairs = raw_pairs, rawget = rawget, rawset = rawset, rawlen = rawlen, setmetatable = setmetatable,
}

library.next = next

---@param t table
---@return function, any, any
function library.pairs(t)
  local step, subject, first = native.pairs(t)
  return step == raw_next and bases[subject] and next or step, subject, first
end

---@type fun(t: table, key: any): any
function library.rawget(t, key) return native.rawget(view(t), key) end

---@type fun(t: table|string): integer
function library.rawlen(t) return native.rawlen(view(t)) end

---@type fun(t: table, key: any, value: any): table
function library.rawset(t, key, value)
  thaw(t)
  return native.rawset(t, key, value)
end

---@type fun(t: any): any
function library.getmetatable(t)
  if bases[t] and states[t] ~= THAWED then return nil end
  return getmetatable(t)
end

---@type fun(t: table, metatable: table?): table
function library.setmetatable(t, metatable)
  thaw(t)
  thaw(metatable)
  -- A finalizer would run outside the limits, during somebody else's call.
  if type(metatable) == "table" and rawget(metatable, "__gc") ~= nil then
    error("__gc is not available; use a <close> variable")
  end
  return native.setmetatable(t, metatable)
end

---The value, or a copy if `restore` would change it.
---@type fun(value: any): any
function snapshot.detach(value) return bases[value] and copy(view(value)) or value end

---Starts keeping what `survey` found.
---@param found Survey
function snapshot.take(found)
  for t in raw_next, found.tables do
    local base = copy(t)
    bases[t] = base
    metatables[t] = found.metatables[t]
    if metatables[t] or found.is_metatable[t] then
      always[#always + 1] = t
      states[t] = THAWED
    else
      for key in raw_next, base do t[key] = nil end
      metatables[t] = { __index = base, __newindex = write, __len = length }
      setmetatable(t, metatables[t])
    end
  end
  getters, setters, initial = found.getters, found.setters, found.values
end

---Undoes the call. If it is interrupted, running it again finishes the job.
function snapshot.restore()
  for i = #changed, 1, -1 do
    local t = changed[i]
    for key in raw_next, t do t[key] = nil end
    if states[t] == THAWED then force_metatable(t, metatables[t]) end
    states[t] = nil
    changed[i] = nil
  end
  for i = 1, #always do
    local t = always[i]
    overwrite(t, bases[t])
    force_metatable(t, metatables[t])
  end
  for i = 1, #setters do setters[i](initial[i]) end
  added = nil
end

---Records the changes of a call that is about to wait.
---@return function redo Makes them again, on restored state.
function snapshot.save()
  local tables, values, order, was_changed = {}, {}, added, copy(changed)
  for _, list in raw_next, { changed, always } do
    for _, t in raw_next, list do tables[t] = { copy(t), host.metatable(t), states[t] } end
  end
  for i = 1, #getters do values[i] = getters[i]() end
  return function()
    changed, added = was_changed, order
    for t, saved in raw_next, tables do
      states[t] = saved[3]
      overwrite(t, saved[1])
      force_metatable(t, saved[2])
    end
    for i = 1, #setters do setters[i](values[i]) end
  end
end

snapshot.view, snapshot.library = view, library
return snapshot
