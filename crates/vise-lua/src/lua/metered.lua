-- The string and table libraries, with the work that the instruction hook cannot see paid for first.

---@type Host
local host = ...
local type, select, error, getmetatable = type, select, error, getmetatable
local tointeger, log, rehearse = math.tointeger, math.log, host.rehearse
local native = {}

-- Small charges are gathered, since each report to the host has a price of its own.
local REPORT_AT = 1000
-- No pattern this short can backtrack for long in a subject this short.
local SHORT_SUBJECT, SHORT_PATTERN = 64, 8

local owed = 0.0

---@param instructions number
local function charge(instructions)
  if instructions > 0 then owed = owed + instructions end
  if owed >= REPORT_AT then
    local due = owed
    owed = 0.0
    host.charge(due)
  end
end

---@param library table<string, function>
---@return table<string, function>
local function copy(library)
  local result = {}
  for name, f in next, library do result[name], native[name] = f, f end
  return result
end

local string, table = copy(string), copy(table)
string.dump = nil

---@type fun(s: any, pattern: any): boolean
local function is_long(s, pattern)
  return type(s) ~= "string" or type(pattern) ~= "string" or #s > SHORT_SUBJECT or #pattern > SHORT_PATTERN
end

---@type fun(s: string, pattern: string, from: integer?, plain: boolean?): any
function string.find(s, pattern, from, plain)
  if is_long(s, pattern) then rehearse(plain and "plain" or "find", s, pattern, from) end
  return native.find(s, pattern, from, plain)
end

---@type fun(s: string, pattern: string, from: integer?): any
function string.match(s, pattern, from)
  if is_long(s, pattern) then rehearse("match", s, pattern, from) end
  return native.match(s, pattern, from)
end

---@type fun(s: string, pattern: string, from: integer?): function
function string.gmatch(s, pattern, from)
  if is_long(s, pattern) then rehearse("gmatch", s, pattern, from) end
  return native.gmatch(s, pattern, from)
end

---@type fun(s: string, pattern: string, replacement: string|table|function, most: integer?): string, integer
function string.gsub(s, pattern, replacement, most)
  if is_long(s, pattern) then rehearse("gsub", s, pattern, nil, replacement) end
  return native.gsub(s, pattern, replacement, most)
end

---@type fun(s: string, times: integer, separator: string?): string
function string.rep(s, times, separator)
  -- The memory limit bounds every other case.
  if s == "" and (separator or "") == "" and tointeger(times) then return "" end
  return native.rep(s, times, separator)
end

---Charges for the elements from `first` to `last`. Lua itself refuses bounds that are not integers.
---@type fun(first: any, last: any)
local function charge_range(first, last)
  first, last = tointeger(first), tointeger(last)
  if first and last then charge(last + 1.0 - first) end
end

---Asked once for each operation, since `__len` may give another answer the second time.
---@type fun(t: any, name: string): integer
local function length(t, name)
  if type(t) ~= "table" then
    error("bad argument #1 to '" .. name .. "' (table expected, got " .. type(t) .. ")")
  end
  return tointeger(#t) or error("object length is not an integer")
end

---@type fun(from: table, first: integer, last: integer, at: integer, to: table?): table
local function move(from, first, last, at, to)
  charge_range(first, last)
  return native.move(from, first, last, at, to)
end
table.move = move

---@type fun(t: table, separator: string?, first: integer?, last: integer?): string
function table.concat(t, separator, first, last)
  first, last = first or 1, last or length(t, "concat")
  charge_range(first, last)
  return native.concat(t, separator, first, last)
end

---@type fun(t: table, ...: any)
function table.insert(t, ...)
  local last, count = length(t, "insert"), select("#", ...)
  if count == 1 then
    t[last + 1] = ...
    return
  end
  if count ~= 2 then error("wrong number of arguments to 'insert'") end
  local at, value = ...
  at = tointeger(at)
  if not at or at < 1 or at - 1 > last then error("bad argument #2 to 'insert' (position out of bounds)") end
  move(t, at, last, at + 1)
  t[at] = value
end

---@type fun(t: table, at: integer?): any
function table.remove(t, at)
  local last = length(t, "remove")
  at = tointeger(at or last)
  if at ~= last and (not at or at < 1 or at - 1 > last) then
    error("bad argument #2 to 'remove' (position out of bounds)")
  end
  local value = t[at]
  if at < last then
    move(t, at + 1, last, at)
    at = last
  end
  t[at] = nil
  return value
end

---@type fun(t: table, less: function?)
function table.sort(t, less)
  local count = length(t, "sort")
  if count < 2 then return end
  charge(count * log(count, 2))
  if getmetatable(t) == nil then return native.sort(t, less) end
  local plain = native.move(t, 1, count, 1, {})
  native.sort(plain, less)
  native.move(plain, 1, count, 1, t)
end

return { charge = charge, string = string, table = table }
