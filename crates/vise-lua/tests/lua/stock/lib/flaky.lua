tries = (tries or 0) + 1
if tries < 3 then error { tries = tries } end
return "loaded at last"
