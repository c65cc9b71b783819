local lib = require "lib.show"
local show, try = lib.show, lib.try

local reply = "OK\n" .. ("x"):rep(4000)
local xml = "<r>" .. ("<pad>filler</pad>"):rep(300) .. "<id>7</id><name> Amina Juma </name><sum>1,250.50</sum></r>"
local every_byte = ""
for byte = 0, 255 do every_byte = every_byte .. string.char(byte) end

return { run = function()
  show(reply:gsub("(.-)\n", "", 1))
  show(xml:match "<id>(.-)</id>.-<name>%s*(.-)%s*</name>.-<sum>([%d,]+)%.?(%d*)</sum>")
  show(("1234567"):reverse():gsub("(%d%d%d)", "%1,"))
  show(("f(a(b)c) [d] THE (quick) fox"):gsub("%b()", "<%0>"):gsub("%f[%a]%u+%f[%A]", string.lower))
  show(("$name owes $sum, $none"):gsub("%$(%w+)", { name = "Juma", sum = 12.5, none = false }))
  show(("abc"):gsub("%w", setmetatable({}, { __index = function(_, key) return key:byte() end })))
  show(("abc"):gsub("()", { "one" }))
  show(("abc"):gsub("()b()", "%2%1%%"))
  show(("a b"):gsub("(%w) (%w)", function(a, b) return (b .. a):gsub(".", "%0%0") end))
  show(string.gsub(1234, 2, 9.5))
  show(string.find(3.25, ".", "2", 1))
  show(("a.b"):find(".", 1, 0), ("a.b"):find("", 4), ("a.b"):find("", 5), ("a]b"):find "]")
  show(("abc"):find("b", math.mininteger), ("abc"):find("b", math.maxinteger), ("abc"):match(".", -1.0))
  show(("a\0b"):match "(.)%z(.)", ("a\0b"):find "\0", ("é€"):match(utf8.charpattern, 3))
  for class in ("acdglpsuwxzACDGLPSUWXZyY"):gmatch "." do
    show(class, every_byte:gsub("%" .. class, ""))
    show(every_byte:gsub("[^%" .. class .. "\200-\210]", ""))
  end
  local fields = ("a=1, b=2"):gmatch "(%w+)=(%w+)"
  show(fields())
  show(fields())
  show(fields())
  show(fields())
  for length = 198, 201 do
    try(function() local found = ("a"):rep(length):find(("a?"):rep(length)) return found end)
  end
  for count = 32, 33 do
    try(function() return select("#", ("a"):rep(count):match(("(a)"):rep(count))) end)
  end
  try(function() ("a"):gsub(".", function() error { code = 1 } end) end)
  try(function() ("a"):gsub(".", function() error "in the callback" end) end)
  try(function() ("a"):gsub(".", function() return {} end) end)
  try(function() ("a"):gsub(".", { a = true }) end)
  try(function() string.gsub("a", ".", true) end)
  try(function() string.gsub("a", ".", "b", "all") end)
  try(function() string.find(nil, "a") end)
  try(function() string.match("a", {}) end)
  try(function() string.find("a", "a", 1.5) end)
  try(function() string.gmatch("a", print) end)
  return lib.lines()
end }
