local n = 0
loads = (loads or 0) + 1
return { up = function() n = n + 1 return n end, arguments = { ... } }
