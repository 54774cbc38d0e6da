source("bench/common.R")
adjacency <- irregular(100, 100)
listw <- as_spdep_listw(adjacency)
x <- smooth_values(adjacency)

ours <- versus_spdep("localmoran_perm", list(x, listw, 999))
versus_python("localmoran_perm", ours, "esda", listw, x)
versus_spdep("localC_perm", list(x, listw, 999))
versus_spdep("sp.correlogram", list(listw$neighbours, x, 5, "I"))

spread <- function(test, seeds) {
  sd(replicate(seeds, sum(test(x, listw)[, 6] <= 0.05)))
}
cat(sprintf(
  "sd of the number of units with p <= 0.05: %.1f (400 seeds), spdep %.1f (40)\n",
  spread(moranspec::localmoran_perm, 400), spread(spdep::localmoran_perm, 40)
))

adjacency <- irregular(400, 250)
listw <- as_spdep_listw(adjacency)
x <- smooth_values(adjacency)
fit <- lm(x ~ rnorm(1e5) + runif(1e5))
versus_spdep("lm.morantest", list(fit, listw))
