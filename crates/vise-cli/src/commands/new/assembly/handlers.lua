-- Each function answers the LOAD of its name.
local M = {}

---@class Context
---@field input string What the subscriber typed.
---@field get fun(self: Context, key: string): string?
---@field set fun(self: Context, key: string, value: string|integer|nil)

---@alias Reply { content?: string, set?: string[], reset?: string[] }

---Takes an order, and gives its price.
---@param ctx Context
---@return Reply
function M.total(ctx)
  local bags = ctx.input:match("^%d+$") and math.tointeger(ctx.input)
  if not bags or bags < 1 or bags > vise.constants.most_bags then
    return { set = { "bad_amount" } }
  end
  -- The subscriber's data outlasts the call.
  ctx:set("bags", (math.tointeger(ctx:get("bags")) or 0) + bags)
  return { content = "KES " .. bags * vise.constants.bag_price, reset = { "bad_amount" } }
end

---With the LANG flag, the content becomes the subscriber's language.
---@param ctx Context
---@return Reply
function M.pick_language(ctx)
  return { content = ctx.input == "2" and "swa" or "eng", set = { "LANG" } }
end

return M
