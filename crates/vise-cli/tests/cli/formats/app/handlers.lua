return {
  name = function(ctx)
    ctx:set("clé", "valeur")
    return { content = "swa", set = { 8, 1000, "LANG" } }
  end,
}
