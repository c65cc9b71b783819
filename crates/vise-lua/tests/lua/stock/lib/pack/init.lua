local counter = require "lib.counter"
_ENV = { hidden = "only here" }
return { first = counter.up(), hidden = hidden }
