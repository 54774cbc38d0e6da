# What a style implies. The engine states it; R code asks here, and tests for no style by name.

style_names <- function() {
  names(native_styles())
}

# A list of `meaning`, `is_spdep`, `keeps_proportions`, `links_islands`,
# `negates_links`, `small_i_is_clustered` and `firmware_code`.
style_facts <- function(style) {
  native_styles()[[style]]
}

style_label <- function(style) {
  paste0("style ", style, ", ", style_facts(style)$meaning)
}

restyle <- function(w, style) {
  style <- check_choice(style, style_names())
  w$factors <- native_weights_factors(w, style)
  w$style <- style
  w
}

# The units that have no neighbours on the map.
island_units <- function(w) {
  native_weights_islands(w)
}

# The islands that the style leaves without any weight, and so outside n.
unlinked_units <- function(w) {
  if (style_facts(w$style)$links_islands) integer() else island_units(w)
}
