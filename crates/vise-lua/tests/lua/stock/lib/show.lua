-- Collects one line for each set of values, in a form that is the same in every Lua state.
local lines = {}

local function describe(value)
  if type(value) == "string" then
    local bytes = { value:byte(1, 200) }
    for i, byte in ipairs(bytes) do
      bytes[i] = byte >= 32 and byte < 127 and string.char(byte) or "\\" .. byte
    end
    return "'" .. table.concat(bytes) .. "'" .. (#value > 200 and #value or "")
  elseif type(value) == "table" then
    local fields = {}
    for key, field in next, value do fields[#fields + 1] = describe(key) .. "=" .. describe(field) end
    table.sort(fields)
    return "{" .. table.concat(fields, " ") .. "}"
  elseif type(value) == "function" or type(value) == "thread" then
    return type(value)
  end
  return tostring(value)
end

local function show(...)
  local values = table.pack(...)
  for i = 1, values.n do values[i] = describe(values[i]) end
  lines[#lines + 1] = #lines + 1 .. ": " .. table.concat(values, ", ")
end

return {
  show = show,
  try = function(f) show(pcall(f)) end,
  lines = function() return table.concat(lines, "\n") end,
}
