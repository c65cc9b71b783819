local lib = require "lib.show"
local show, try = lib.show, lib.try

local function closer(name, problem)
  return setmetatable({}, { __close = function(_, cause)
    show("closed", name, cause)
    if problem then error(problem, 0) end
  end })
end

return { run = function()
  try(function() error "plain" end)
  try(function() error("bare", 0) end)
  try(function() error { code = 7 } end)
  try(function() error() end)
  try(function() error(404) end)
  try(function() local t = nil; return t.x end)
  try(function() return nowhere.x end)
  try(function() return 1, nil, 3, nil end)
  try(function() assert(false) end)
  try(function() local _ = os.time { year = 2020 } end)
  try(function() local _ = os.date "%Ez" end)
  try(function() local _ = string.rep("x", {}) end)
  try(function() local _ = coroutine.create(1) end)
  try(function() local _ = coroutine.resume(1) end)
  try(function() local _ = xpcall(print, 1) end)
  try(function() coroutine.yield() end)
  try(function() local _ <close> = closer "a" local _ <close> = closer("b", "second") error("first", 0) end)
  show(pcall(error, "no place"))
  show(pcall(pcall, error, "nested"))
  show(xpcall(function(a, b) return a + b end, print, 1, 2))
  show(xpcall(error, function(problem) return problem.code, "dropped" end, { code = 8 }))

  local thread = coroutine.create(function(a, b)
    local _ <close> = closer "in thread"
    show(pcall(coroutine.yield, a + b, nil))
    error { "late" }
  end)
  show(coroutine.resume(thread, 1, 2))
  show(coroutine.resume(thread, "x", nil))
  show(coroutine.status(thread), coroutine.resume(thread))
  show(coroutine.close(thread))
  show(coroutine.close(thread))

  thread = coroutine.create(function() local _ <close> = closer("paused", "refused") coroutine.yield() end)
  show(coroutine.resume(thread))
  show(coroutine.close(thread))
  thread = coroutine.create(function() show(coroutine.status(thread), coroutine.resume(thread)) end)
  show(coroutine.resume(thread))

  local wrapped = coroutine.wrap(function() local _ <close> = closer "wrapped" error "inside" end)
  try(function() wrapped() end)
  try(function() wrapped() end)
  try(function() coroutine.wrap(error) { "a table" } end)
  try(function() coroutine.wrap(function() local _ <close> = closer("c", "other") error "lost" end)() end)
  show(coroutine.resume(coroutine.create(function() ("a"):gsub(".", coroutine.yield) end)))
  return lib.lines()
end }
