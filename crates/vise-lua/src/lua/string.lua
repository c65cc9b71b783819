-- The string library, with pattern searches that the limits can stop.

---@type Host
local host = ...
local native, xpcall, on_error = string, xpcall, host.on_error

local string = {}
for name, f in next, native do string[name] = f end
string.dump, string.find, string.match = nil, host.find, host.match

---@type fun(s: string, pattern: string, from: integer?): function
function string.gmatch(s, pattern, from)
  s, pattern, from = host.gmatch_arguments(s, pattern, from)
  local previous_end ---@type integer?

  ---@type fun(match_end: integer?, ...: any): any
  local function advance(match_end, ...)
    previous_end = match_end or previous_end
    return ...
  end
  return function() return advance(host.next_match(s, pattern, from, previous_end)) end
end

---@type fun(f: function, ...: any): boolean, any
local function protected(f, ...) return xpcall(f, on_error, ...) end

---@type fun(s: string, pattern: string, replacement: string|table|function, most: integer?): string, integer
function string.gsub(s, pattern, replacement, most)
  if type(replacement) == "table" then
    local values = replacement
    replacement = function(key) return values[key] end
  end
  local result, count_or_error = host.gsub(protected, s, pattern, replacement, most)
  if not result then error(count_or_error, 0) end
  return result, count_or_error
end

---@type fun(s: string, times: integer, separator: string?): string
function string.rep(s, times, separator)
  -- Repeating nothing takes time and no memory. The memory limit bounds every other case.
  if s == "" and (separator == nil or separator == "") and math.tointeger(times) then return "" end
  return native.rep(s, times, separator)
end

host.string = string
