local lib = require "lib.show"
local show, try = lib.show, lib.try

local Account = { fee = 5 }
Account.__index = Account
function Account:pay(amount) self.balance = self.balance - amount - self.fee return self.balance end
function Account.__eq(a, b) return a.balance == b.balance end
function Account.__lt(a, b) return a.balance < b.balance end
function Account:__tostring() return "KES " .. self.balance end
local Savings = setmetatable({ fee = 0 }, Account)
Savings.__index = Savings
local current, savings = setmetatable({ balance = 100 }, Account), setmetatable({ balance = 50 }, Savings)

local later = { __index = function(_, key) return key .. "!" end }
local locked = setmetatable({}, { __metatable = "locked" })
local frozen = setmetatable({}, { __newindex = function(_, key) error("cannot set " .. key, 2) end })
local items, log = { 3, 1, 2 }, {}
local proxy = setmetatable({}, {
  __len = function() log[#log + 1] = "#" return #items end,
  __index = function(_, i) log[#log + 1] = "get" .. i return items[i] end,
  __newindex = function(_, i, value) log[#log + 1] = "set" .. i items[i] = value end,
  __pairs = function() return ipairs(items) end,
})

function string:shout() return self:upper() .. "!" end
setmetatable(_G, { __index = function(_, name) error("undeclared " .. name, 2) end })

return { run = function()
  show(current:pay(10), savings:pay(10), tostring(current), ("%s"):format(current))
  Account.fee = 50
  show(current:pay(1), current == setmetatable({ balance = 34 }, Account), current < current)
  show(setmetatable({}, later).hello, getmetatable(locked), ("hi"):shout())
  try(function() setmetatable(locked, {}) end)
  try(function() setmetatable({}) end)
  try(function() setmetatable(1, {}) end)
  try(function() frozen.x = 1 end)
  try(function() return missing end)
  for _, operation in ipairs {
    function() table.sort(proxy) end,
    function() table.insert(proxy, 1, 9) end,
    function() table.insert(proxy, 7) end,
    function() return table.remove(proxy, 2) end,
    function() return table.remove(proxy) end,
    function() return table.concat(proxy, "+") end,
    function() return table.unpack(proxy) end,
    function() for i, item in pairs(proxy) do show(i, item) end end,
  } do
    log = {}
    show(operation())
    show(table.concat(log, " "), items, next(proxy))
  end
  try(function() table.sort(setmetatable({}, { __len = function() return "many" end })) end)
  string.upper = string.lower
  show(("Hi"):shout())
  return lib.lines()
end }
