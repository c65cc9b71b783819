#!/usr/bin/env lua5.4
where = select(2, pcall(function() error "here" end))
