local lib = require "lib.show"
local show = lib.show

local PIECES = {
  "a", "b", "1", ".", "%a", "%D", "%s", "%(", "[ab]", "[^a]", "[a-c%d]", "[]]", "[^]]", "[1-%%]", "[a-]", "*", "+", "-",
  "?", "(", ")", "()", "(a)", "(.-)", "(%w*)", "(.)", ".*", "b?", "%1", "%2", "%0", "%b()", "%baa", "%b", "%f[%w]",
  "%f[%z]", "%f", "^", "$", "[", "]", "%",
}
local LETTERS = { "a", "a", "b", "1", " ", "(", ")", "]", "^", "-" }
local TEMPLATES = { "", "<%0>", "%1", "%2-%1", "%%", "%", "%a" }
local list = { 3, 1, 2, name = "kept" }
math.randomseed(1)

local function pick(choices) return choices[math.random(#choices)] end

local function join(choices, most)
  local text = ""
  for _ = 1, math.random(0, most) do text = text .. pick(choices) end
  return text
end

local function all_matches(...)
  local found = {}
  for first, second in string.gmatch(...) do found[#found + 1] = first .. "/" .. tostring(second) end
  return table.concat(found, " ")
end

local function count_or_keep(first, ...) return first ~= "a" and select("#", ...) end

local function place() return math.random(0, #list + 2) end

local TABLE_OPERATIONS = {
  function() table.insert(list, math.random(9)) end,
  function() table.insert(list, place(), math.random(9)) end,
  function() return (table.remove(list)) end,
  function() return (table.remove(list, place())) end,
  function() return (table.concat(list, "", place(), place())) end,
  function() table.sort(list, function(a, b) return a > b end) end,
  function() return table.unpack(list, place(), place()) end,
  function() table.move(list, 1, #list // 2, 2) end,
  function() setmetatable(list, not getmetatable(list) and {} or nil) end,
}

return { run = function()
  for _ = 1, 1500 do
    local subject, pattern, from = join(LETTERS, 8), join(PIECES, 5), pick { 1, 1, 1, 0, 2, -2, 6, 9, 10 }
    local replacement = math.random(4) == 1 and count_or_keep or pick(TEMPLATES)
    show(subject, pattern, from, pcall(string.find, subject, pattern, from))
    show(pcall(string.match, subject, pattern, from))
    show(pcall(function() return (all_matches(subject, pattern, from)) end))
    show(replacement, pcall(string.gsub, subject, pattern, replacement, pick { 99, 99, 2, 1, 0, -1 }))
  end
  for _ = 1, 300 do
    show(pcall(pick(TABLE_OPERATIONS)))
    show(table.concat(list, " "))
  end
  return lib.lines()
end }
