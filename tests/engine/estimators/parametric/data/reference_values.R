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

# flexsurv's name for each model, and its parameters in the order of e(b), with the signs that they have there.
models <- list(
  exponential = list("exp", c(k = 1, trt = 1, rate = 1)),
  weibull = list("weibullPH", c(k = 1, trt = 1, scale = 1, shape = 1)),
  weibull_time = list("weibull", c(k = 1, trt = 1, scale = 1, shape = 1)),
  gompertz = list("gompertz", c(k = 1, trt = 1, rate = 1, shape = 1)),
  lognormal = list("lnorm", c(k = 1, trt = 1, meanlog = 1, sdlog = 1)),
  loglogistic = list("llogis", c(k = 1, trt = 1, scale = 1, shape = -1)),
  ggamma = list("gengamma", c(k = 1, trt = 1, mu = 1, sigma = 1, Q = 1))
)
times <- list(late = Surv(entry, t, status) ~ k + trt, interval = Surv(lo, hi, type = "interval2") ~ k + trt)
for (model in names(models)) for (kind in names(times)) {
  signs <- models[[model]][[2]]
  f <- flexsurvreg(times[[kind]], data = d, dist = models[[model]][[1]],
                   control = list(reltol = 1e-15, maxit = 5000, ndeps = rep(3e-5, length(signs))))
  exact <- d$status == 1 & (kind == "late" | d$lo == d$t)
  at <- function(type, t = NULL) summary(f, data.frame(k = 6, trt = 2), type = type, t = t, ci = FALSE, tidy = TRUE)$est
  order <- names(signs)
  # flexsurv has the density of time, and streg that of log time.
  case(paste0(model, "_", kind), ll = f$loglik + sum(log(d$t[exact])), b = f$res.t[order, "est"] * signs,
       V = vcov(f)[order, order] * outer(signs, signs), survival = at("survival", t = 1.5),
       hazard = at("hazard", t = 1.5), rmst = at("rmst", t = 1.5), median = at("median"))
}

# survreg has ln(sigma), which is -ln(p), and no factor g / (g - 1).
# No intervals here: for those, its score residual of ln(sigma) has the wrong sign, and so its sandwich is wrong.
for (model in c("weibull", "lognormal", "loglogistic")) {
  f <- survreg(Surv(t, status) ~ k + trt, d, dist = model, weights = w, cluster = centre, robust = TRUE,
               control = list(rel.tolerance = 1e-13))
  order <- c(2, 3, 1, 4)
  signs <- c(1, 1, 1, if (model == "weibull") -1 else 1)
  case(paste0(model, "_clusters"), b = c(coef(f), log(f$scale))[order] * signs,
       V = vcov(f)[order, order] * outer(signs, signs) * 20 / 19)
}
close(out)
