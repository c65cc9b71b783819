-- Finds every table and assignable variable that a call could reach.

---@type Host
local host = ...
local next, type, rawequal = next, type, rawequal

---@class Survey
---@field tables table<table, true>
---@field metatables table<table, table?>
---@field is_metatable table<table, true>
---@field getters function[] With `setters` and `values`, one for each variable.
---@field setters function[]
---@field values any[]
---@field foreign table<function|thread, true> What cannot be looked into: coroutines and library functions.

---@param roots table
---@return Survey
return function(roots)
  local found = {
    tables = {}, metatables = {}, is_metatable = {}, getters = {}, setters = {}, values = {}, foreign = {},
  }
  local seen, queue, count = {}, {}, 0
  -- Functions share variables. Holding this for a moment is how one is known again.
  local MARK = {}

  ---@param value any
  local function visit(value)
    local kind = type(value)
    if (kind == "table" or kind == "function" or kind == "thread") and not seen[value] then
      seen[value], count = true, count + 1
      queue[count] = value
    end
  end
  seen[MARK] = true

  ---What a script's function calls in place of running.
  ---@param captured any[]
  ---@param accessors function[] A getter, then a setter, for each variable that it assigns.
  local function report(captured, accessors)
    for _, value in next, captured do visit(value) end
    for i = 1, #accessors, 2 do
      local value = accessors[i]()
      if not rawequal(value, MARK) then
        local n = #found.getters + 1
        found.getters[n], found.setters[n], found.values[n] = accessors[i], accessors[i + 1], value
        accessors[i + 1](MARK)
      end
    end
  end

  host.switch.divert = report
  for _, root in next, roots do visit(root) end
  while count > 0 do
    local value = queue[count]
    count = count - 1
    if type(value) == "table" then
      found.tables[value] = true
      local metatable = host.metatable(value)
      if metatable then
        found.metatables[value], found.is_metatable[metatable] = metatable, true
        visit(metatable)
      end
      for key, field in next, value do
        visit(key)
        visit(field)
      end
    elseif type(value) == "function" and host.is_script(value) then
      value()
    else
      found.foreign[value] = true
    end
  end
  host.switch.divert = false
  for i, set in next, found.setters do set(found.values[i]) end
  return found
end
