local lib = require "lib.show"
local show, try = lib.show, lib.try

local step = pairs { a = 0 }
local fees = { send = 7, withdraw = 28, bill = 15 }
local gaps = { 1, nil, 3 }
local packed = table.pack(nil, 2, nil)
local queue = { "a", "b", "c" }
local raw_next, raw_get, unpack = next, rawget, table.unpack
local words = ("one two three"):gmatch "%a+"
local numbers = coroutine.wrap(function() for n = 1, 9 do coroutine.yield(n) end end)
local ties = {}
for i = 1, 40 do ties[i] = { rank = i * 7 % 5, id = i } end
words()
numbers()
math.randomseed(42)
local drawn = math.random(1000)

return { run = function()
  local sum = 0
  for _, fee in step, fees do sum = sum + fee end
  show(sum, step == next, pairs(fees) == raw_next, raw_get(fees, "send"), getmetatable(fees))
  show(#gaps, rawlen(gaps), unpack(gaps))
  show(select("#", unpack(packed, 1, packed.n)), packed)
  show(words(), words(), words(), numbers(), numbers())
  show(drawn, math.random(1000), math.random())
  for key in pairs(fees) do fees[key] = nil end
  show(next(fees))
  table.insert(queue, 2, "x")
  show(table.remove(queue, 1), table.remove(queue), table.remove(queue, #queue + 1), queue)
  show(table.remove {}, table.remove({}, 0), table.remove({ [0] = "zero" }, 0))
  show(table.move({ 1, 2, 3 }, 1, 3, 2), table.move({ 1, 2 }, 1, 2, 3, { 9, 8 }))
  show(table.concat({ 1, 2.5, "c" }, ", "), table.concat({ 1, 2, 3 }, "", "2", 3.0), table.concat({}, "x"))
  table.sort(ties, function(a, b) return a.rank < b.rank end)
  for _, tie in ipairs(ties) do show(tie.id) end
  try(function() table.insert(queue, 9, "far") end)
  try(function() table.insert(queue, 1.5, "half") end)
  try(function() table.insert(queue, nil, "none") end)
  try(function() table.insert(queue, math.mininteger, "low") end)
  try(function() table.insert(queue) end)
  try(function() table.insert(queue, 1, 2, 3) end)
  try(function() table.insert(nil, 1) end)
  try(function() table.remove(queue, 9) end)
  try(function() table.remove(queue, false) end)
  try(function() table.concat { {} } end)
  try(function() table.concat(gaps) end)
  try(function() table.concat "text" end)
  try(function() table.sort { 1, "a" } end)
  try(function() table.sort({ 2, 1 }, "less") end)
  try(function() table.move({}, 1, "x", 1) end)
  for _, library in ipairs { math, table, utf8 } do
    -- Debian builds Lua with the functions of 5.3 too, so only these are compared.
    show(getmetatable(library), rawget(library, "floor"), rawget(library, "sort"), rawget(library, "len"))
  end
  show(rawget(_G, "pairs") == pairs, _G._G == _G, getmetatable(_G), _G["ut" .. "f8"].char(233), _VERSION)
  show(os.time { year = 2020, month = 1, day = 2 } - os.time { year = 2020, month = 1, day = 1 }, os.date("!*t", 0))
  show(("ab"):rep(3, "-"), (""):rep(5), (""):rep(3, "-"), ("x"):rep(-1), "10" + 5)
  return lib.lines()
end }
