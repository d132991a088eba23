# Writes reference_values.toml. Run it from this folder with Rscript.
# The data are the veterans' trial. Its entry times and weights are made up.
library(survival)
d <- read.csv("../../estimators/cox/data/veteran.csv")
n <- seq_len(nrow(d))
d <- transform(d, entry = ifelse(n %% 4 == 0, time / 2, 0), w = 1 + n %% 3)

out <- file("reference_values.toml", "w")
writeLines(paste("# Written by reference_values.R with the R package survival", packageVersion("survival")), out)
case <- function(title, s) {
  at <- summary(s, times = c(30, 100, 365))
  # survfit has no limits for the cumulative hazard. These are symmetric in its logarithm.
  factor <- exp(qnorm(0.95) * at$std.chaz / at$cumhaz)
  values <- list(s = at$surv, se = at$std.err, lb = at$lower, ub = at$upper, na = at$cumhaz, se_na = at$std.chaz,
                 lb_na = at$cumhaz / factor, ub_na = at$cumhaz * factor, p25 = unlist(quantile(s, 0.25)),
                 p50 = unlist(quantile(s, 0.5)), p75 = unlist(quantile(s, 0.75)))
  writeLines(sprintf("\n[%s]", title), out)
  for (key in names(values)) writeLines(sprintf("%s = [%s]", key, toString(sprintf("%.12g", values[[key]]))), out)
}
case("plain", survfit(Surv(time, status) ~ 1, d, conf.type = "log-log", conf.int = 0.9))
case("late_and_weighted", survfit(Surv(entry, time, status) ~ 1, d[rep(n, d$w), ], conf.type = "log-log", conf.int = 0.9))
close(out)
