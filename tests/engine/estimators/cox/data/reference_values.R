# Writes the data extracts and the reference values in this folder. Run it from here with Rscript.
library(survival)
keep <- function(name, d) { write.csv(d, paste0(name, ".csv"), row.names = FALSE, quote = FALSE); d }
veteran <- keep("veteran", transform(veteran, celltype = as.integer(celltype))[c("time", "status", "trt", "celltype", "karno", "age")])
bladder <- keep("bladder", bladder2[c("id", "start", "stop", "event", "rx", "number", "size", "enum")])
rats <- keep("rats", subset(rats, sex == "f")[c("litter", "rx", "time", "status")])
ovarian <- keep("ovarian", ovarian[c("futime", "fustat", "age", "rx")])

out <- file("reference_values.toml", "w")
writeLines(paste("# Written by reference_values.R with the R package survival", packageVersion("survival")), out)
case <- function(title, ...) {
  values <- list(...)
  writeLines(sprintf("\n[%s]", title), out)
  for (key in names(values)) writeLines(sprintf("%s = [%s]", key, toString(sprintf("%.12g", values[[key]]))), out)
}
fitted <- function(name, f, ...) case(name, ll = f$loglik[2], b = coef(f), se = sqrt(diag(vcov(f))), ...)
tight <- coxph.control(eps = 1e-12, toler.chol = 1e-14, iter.max = 50)
rows <- c(1, 2, 10, 50, 100)

for (ties in c("breslow", "efron")) {
  f <- coxph(Surv(time, status) ~ karno + age + factor(celltype), veteran, ties = ties, control = tight)
  fitted(paste0("veteran_", ties), f, mgale = resid(f)[rows], deviance = resid(f, "deviance")[rows],
         scores = resid(f, "score")[rows, 1], dfbeta = resid(f, "dfbeta")[rows, 1],
         schoenfeld = sum(resid(f, "schoenfeld")[, 1]^2), scaledsch = sum(resid(f, "scaledsch")[, 1]^2),
         basechazard = with(basehaz(f, centered = FALSE), hazard[time == 100]), C = f$concordance["concordance"])
  fitted(paste0("veteran_tvc_", ties), coxph(Surv(time, status) ~ karno + age + tt(karno) + strata(celltype), veteran,
         ties = ties, tt = function(x, t, ...) x * log(t), control = tight))
  f <- coxph(Surv(start, stop, event) ~ rx + number + size + strata(enum), bladder, ties = ties, cluster = id, control = tight)
  fitted(paste0("bladder_", ties), f, mgale = resid(f)[rows], scores = resid(f, "score")[rows, 2])
  f <- coxph(Surv(time, status) ~ rx + frailty(litter, sparse = FALSE, eps = 1e-10), rats, ties = ties, outer.max = 100)
  case(paste0("rats_", ties), theta = f$history[[1]]$theta, ll = f$history[[1]]$c.loglik, b = coef(f)[1],
       se = sqrt(vcov(f)[1, 1]), effects = coef(f)[2:4])
}
fitted("veteran_exactp", coxph(Surv(time, status) ~ karno + age + strata(trt), veteran, ties = "exact", control = tight))
f <- coxph(Surv(time, status) ~ karno + trt + offset(age / 100), veteran, ties = "breslow", weights = age / 50, robust = TRUE, control = tight)
fitted("veteran_pweight", f, mgale = resid(f)[rows])
f <- coxph(Surv(time, status) ~ karno + age + strata(celltype), veteran, ties = "breslow", control = tight)
case("veteran_strata", C = f$concordance["concordance"])
f <- coxph(Surv(futime, fustat) ~ age + rx, ovarian, ties = "breslow", control = tight)
s <- survfit(f, data.frame(age = 60, rx = 1), stype = 1)
fitted("ovarian", f, survival = s$surv[s$n.event > 0], cumhaz = s$cumhaz[s$n.event > 0])

s <- survfit(Surv(time, status) ~ 1, veteran, conf.type = "log-log")
at <- summary(s, times = c(30, 100, 365))
case("veteran_km", n = at$n.risk, s = at$surv, se = at$std.err, lb = at$lower, ub = at$upper, na = at$cumhaz,
     se_na = at$std.chaz, median = unlist(quantile(s, 0.5)))
case("veteran_tests", logrank = survdiff(Surv(time, status) ~ celltype, veteran)$chisq,
     stratified = survdiff(Surv(time, status) ~ celltype + strata(trt), veteran)$chisq,
     fh = survdiff(Surv(time, status) ~ celltype + strata(trt), veteran, rho = 1)$chisq)
close(out)
