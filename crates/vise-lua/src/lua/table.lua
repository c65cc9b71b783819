-- The table library. The hook cannot see its loops, so each function pays for its elements first.

---@type Host
local host = ...
local native, tointeger = table, math.tointeger

-- Fewer elements than this cost no more than the instructions of these functions, which do count.
local FEW = 16

---Pays for the elements from `first` to `last`. Lua's own function refuses bounds that are not integers.
---@type fun(first: any, last: any)
local function charge_range(first, last)
  first, last = tointeger(first), tointeger(last)
  if first and last and last + 1.0 - first >= FEW then host.charge(last + 1.0 - first) end
end

---Returns a list that stands for `t`, and its length. `__len` is asked only once, since a second
---answer could be larger than the one that was paid for.
---@type fun(t: any): any, any
local function measure(t)
  if type(t) ~= "table" then return t, 0 end
  local length = #t
  if getmetatable(t) == nil then return t, length end
  return setmetatable({}, { __index = t, __newindex = t, __len = function() return length end }), length
end

local table = { pack = native.pack, unpack = native.unpack }

---@type fun(from: table, first: integer, last: integer, at: integer, to: table?): table
function table.move(from, first, last, at, to)
  charge_range(first, last)
  return native.move(from, first, last, at, to)
end

---@type fun(t: table, separator: string?, first: integer?, last: integer?): string
function table.concat(t, separator, first, last)
  local list, length = measure(t)
  charge_range(first or 1, last or length)
  return native.concat(list, separator, first, last)
end

---@type fun(t: table, ...: any)
function table.insert(t, ...)
  if select("#", ...) ~= 2 then return native.insert(t, ...) end
  local list, length = measure(t)
  if (tointeger((...)) or 0) > 0 then charge_range((...), length) end
  return native.insert(list, ...)
end

---@type fun(t: table, at: integer?): any
function table.remove(t, at)
  if at == nil then return native.remove(t) end
  local list, length = measure(t)
  if (tointeger(at) or 0) > 0 then charge_range(at, length) end
  return native.remove(list, at)
end

---@type fun(t: table, less: function?)
function table.sort(t, less)
  local list, length = measure(t)
  length = tointeger(length) or 0
  if length >= FEW then host.charge(length * math.log(length, 2)) end
  return native.sort(list, less)
end

host.table = table
