refusals = (refusals or 0) + 1
return false
