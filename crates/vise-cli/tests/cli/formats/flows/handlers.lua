---@return { rows: table[] }
local function payees()
  return { rows = { { id = "a", label = "Amina", fields = { town = "Kisumu" } }, { id = "b", label = "አበበ", fields = { town = "Moyale" } } } }
end

return { payees = payees }
