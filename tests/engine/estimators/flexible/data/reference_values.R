# Writes reference_values.toml. Run it from this folder with Rscript.
# The data are the veterans' trial. Its entry times, intervals, weights and centres are made up.
library(flexsurv)
d <- read.csv("../../cox/data/veteran.csv")
n <- seq_len(nrow(d))
d <- transform(d, t = time / 100, k = karno / 10, w = 1 + n %% 3, centre = n %% 20)
d <- transform(d, entry = ifelse(n %% 4 == 0, t / 2, 0), lo = ifelse(status & n %% 2, t / 2, t), hi = ifelse(status, t, NA))

out <- file("reference_values.toml", "w")
writeLines(sprintf("# Written by reference_values.R with the R packages flexsurv %s and survival %s",
                   packageVersion("flexsurv"), packageVersion("survival")), out)
case <- function(title, ...) {
  values <- list(...)
  writeLines(sprintf("\n[%s]", title), out)
  for (key in names(values)) writeLines(sprintf("%s = [%s]", key, toString(sprintf("%.10g", values[[key]]))), out)
}

# The knots of df(3). Quantiles of type 2 are those of Stata's summarize.
events <- log(d$t[d$status == 1])
times <- list(late = Surv(entry, t, status) ~ k + trt, interval = Surv(lo, hi, type = "interval2") ~ k + trt)
for (scale in c("hazard", "odds", "normal")) for (kind in names(times)) {
  f <- flexsurvspline(times[[kind]], data = d, scale = scale, knots = quantile(events, c(0.33, 0.67), type = 2),
                      bknots = range(events), control = list(reltol = 1e-15, maxit = 5000, ndeps = rep(3e-5, 6)))
  exact <- d$status == 1 & (kind == "late" | d$lo == d$t)
  at <- function(type, t = NULL) summary(f, data.frame(k = 6, trt = 2), type = type, t = t, ci = FALSE, tidy = TRUE)$est
  # flexsurv has the density of time, and stpm that of log time.
  case(paste0(scale, "_", kind), ll = f$loglik + sum(log(d$t[exact])), b = f$res[c("k", "trt"), "est"],
       se = f$res[c("k", "trt"), "se"], survival = at("survival", t = 1.5), hazard = at("hazard", t = 1.5),
       rmst = at("rmst", t = 1.5), median = at("median"))
}

# On the hazard scale a coefficient is -beta / sigma. survreg has no factor g / (g - 1).
# No intervals here: for those, its score residual of ln(sigma) has the wrong sign, and so its sandwich is wrong.
f <- survreg(Surv(t, status) ~ k + trt, d, weights = w, cluster = centre, robust = TRUE, control = list(rel.tolerance = 1e-13))
beta <- coef(f)[2:3]
slopes <- cbind(0, -diag(2), beta) / f$scale
case("weibull_clusters", b = -beta / f$scale, se = sqrt(diag(slopes %*% vcov(f) %*% t(slopes)) * 20 / 19))
close(out)
