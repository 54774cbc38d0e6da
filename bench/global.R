source("bench/common.R")
adjacency <- irregular(400, 250)
listw <- as_spdep_listw(adjacency)
x <- smooth_values(adjacency)

versus_spdep("moran.test", list(x, listw))
versus_spdep("geary.test", list(x, listw))
binary <- spdep::nb2listw(listw$neighbours, style = "B")
versus_spdep("globalG.test", list(abs(x), binary))
versus_spdep("moran.mc", list(x, listw, 999))
versus_spdep("geary.mc", list(x, listw, 999))

symmetric <- symmetric_part(listw)
versus(
  "moran_range", seconds(moranspec::moran_range(listw)),
  "RSpectra", seconds(centred_eigenvalues(symmetric, 2, "BE"))
)

for (nsim in c(999, 9999)) {
  one <- seconds(moranspec::moran.mc(x, listw, nsim))
  options(moranspec.threads = 2)
  two <- seconds(moranspec::moran.mc(x, listw, nsim))
  options(moranspec.threads = 1)
  versus(paste("moran.mc, 2 threads,", nsim), two, "1 thread", one)
}

small_listw <- listw
small_x <- x
adjacency <- irregular(1000, 1000)
listw <- as_spdep_listw(adjacency)
x <- smooth_values(adjacency)
alone("moran.test, a million units", moranspec::moran.test(x, listw))
alone("moran.mc, a million units", moranspec::moran.mc(x, listw, 999))
for (name in c("moran.test", "geary.test", "moran.mc")) {
  test <- getExportedValue("moranspec", name)
  third <- if (name == "moran.mc") 999 else TRUE
  growth <- seconds(test(x, listw, third)) /
    seconds(test(small_x, small_listw, third))
  cat(sprintf("%s: ten times the units cost %.1f times\n", name, growth))
}
