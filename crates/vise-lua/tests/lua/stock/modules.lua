local lib = require "lib.show"
local show, try = lib.show, lib.try
local counter, path = require "lib.counter"
counter.up()

return { run = function()
  show(path, counter.arguments, counter.up(), loads)
  show(require "lib.counter" == counter, select("#", require "lib.counter"), loads)
  show(require "lib.pack")
  show(hidden, counter.up())
  show(require "lib.empty")
  show(where, require "lib.empty")
  show(require "lib.no", require "lib.no", refusals)
  for _ = 1, 4 do try(function() return require "lib.flaky" end) end
  show((pcall(require, "lib.absent")))
  return lib.lines()
end }
