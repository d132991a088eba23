# Writes resources/examples/reference_values.toml, the values that `intervale selftest` must reproduce.
# Needs the R packages survival and icenReg. From the top of the checkout:
#     Rscript tests/resources/reference_values.R [python]
# where python has pandas, which reads the examples' Stata files for R.

suppressMessages({
  library(survival)
  library(icenReg)
})
python <- c(commandArgs(trailingOnly = TRUE), "python3")[1]

example_data <- function(name) {
  code <- sprintf(
    "import pandas; print(pandas.read_stata('resources/examples/%s.dta', convert_categoricals=False).to_csv())",
    name
  )
  read.csv(text = system2(python, c("-c", shQuote(code)), stdout = TRUE))
}

origin <- function(package, fitter) {
  sprintf("R package %s %s, %s", package, packageDescription(package)$Version, fitter)
}

# R's "factor(grade)2" is Stata's "2.grade".
stata_names <- function(b, equation = "") {
  paste0(equation, sub("^factor\\((\\w+)\\)(\\d+)$", "\\2.\\1", names(b), perl = TRUE))
}

value <- function(expression, expected, tolerance) {
  sprintf('    { expression = "%s", expected = %.12g, tolerance = %.2g },', expression, expected, tolerance)
}

# A tolerance in standard errors is as strict for a covariate in large units as for an indicator.
estimates <- function(b, se, equation = "") {
  terms <- stata_names(b, equation)
  c(value(sprintf("_b[%s]", terms), b, 1e-4 * se), value(sprintf("_se[%s]", terms), se, 1e-4 * se))
}

check <- function(model, example, source, commands, values) {
  c(
    "", "[[check]]",
    sprintf('model = "%s"', model), sprintf('example = "%s"', example), sprintf('source = "%s"', source),
    "commands = [", sprintf('    "%s",', commands), "]", "values = [", values, "]"
  )
}

# icenReg's standard errors are bootstrapped, so only its estimates serve as references.
interval_cox <- function(covariates, data) {
  data$rtime[is.na(data$rtime)] <- Inf
  formula <- as.formula(paste("cbind(ltime, rtime) ~", covariates))
  ic_sp(formula, data, model = "ph", B = c(0, 1), controls = makeCtrls_icsp(maxIter = 1e5))
}

interval_estimates <- function(fit, equation = "") {
  value(sprintf("_b[%s]", stata_names(coef(fit), equation)), coef(fit), 1e-5)
}

stintcox_check <- function(example, covariates, terms) {
  fit <- interval_cox(covariates, example_data(example))
  command <- sprintf("stintcox %s, interval(ltime rtime)", terms)
  values <- c(value("e(ll)", fit$llk, 1e-5), interval_estimates(fit))
  check("stintcox", example, origin("icenReg", "ic_sp"), command, values)
}

stmgintcox_check <- function() {
  data <- example_data("complications")
  fits <- lapply(split(data, data$event), interval_cox, covariates = "factor(treat) + age + hba1c + sbp")
  values <- c(
    value("e(ll)", fits[[1]]$llk + fits[[2]]$llk, 1e-5),
    interval_estimates(fits[[1]], "Retinopathy:"), interval_estimates(fits[[2]], "Nephropathy:")
  )
  command <- "stmgintcox i.treat age hba1c sbp, id(id) event(event) interval(ltime rtime)"
  check("stmgintcox", "complications", origin("icenReg", "ic_sp for each event"), command, values)
}

gbsg <- example_data("gbsg")
gbsg_formula <- Surv(years, recur) ~ factor(hormon) + age + factor(grade) + nodes + pgr
gbsg_commands <- function(model, options) {
  c("stset years, failure(recur)", sprintf("%s i.hormon age i.grade nodes pgr, %s", model, options))
}

stcox_check <- function(ties) {
  fit <- coxph(gbsg_formula, gbsg, ties = ties, control = coxph.control(eps = 1e-11, iter.max = 50))
  values <- c(value("e(ll)", fit$loglik[2], 1e-5), estimates(coef(fit), sqrt(diag(vcov(fit)))))
  check("stcox", "gbsg", origin("survival", "coxph"), gbsg_commands("stcox", ties), values)
}

# survreg models log time: its coefficient a is -a / scale in stpm. Its likelihood is a density of time,
# and stpm's a density of log time, which adds ln t for each exact event.
parametric_values <- function(formula, data, distribution, exact_times) {
  fit <- survreg(formula, data, dist = distribution, control = survreg.control(rel.tolerance = 1e-12))
  b <- -coef(fit)[-1] / fit$scale
  gradient <- cbind(0, diag(-1 / fit$scale, length(b)), -b)
  se <- sqrt(diag(gradient %*% vcov(fit) %*% t(gradient)))
  c(value("e(ll)", fit$loglik[2] + sum(log(exact_times)), 1e-5), estimates(b, se, "xb:"))
}

stpm_check <- function(scale, distribution) {
  values <- parametric_values(gbsg_formula, gbsg, distribution, gbsg$years[gbsg$recur == 1])
  commands <- gbsg_commands("stpm", sprintf("scale(%s) df(1)", scale))
  check("stpm", "gbsg", origin("survival", sprintf("survreg (%s)", distribution)), commands, values)
}

interval_stpm_check <- function() {
  formula <- Surv(ifelse(ltime > 0, ltime, NA), rtime, type = "interval2") ~ factor(treat)
  values <- parametric_values(formula, example_data("cosmesis"), "weibull", numeric())
  command <- "stpm i.treat, interval(ltime rtime) scale(hazard) df(1)"
  check("stpm", "cosmesis", origin("survival", "survreg (weibull)"), command, values)
}

# streg and stintreg share survreg's coefficients of log time. The Weibull's ln_p is minus its log scale.
time_metric_values <- function(formula, data, distribution, ancillary, exact_times) {
  fit <- survreg(formula, data, dist = distribution, control = survreg.control(rel.tolerance = 1e-12))
  b <- c(coef(fit), log(fit$scale) * if (ancillary == "/ln_p") -1 else 1)
  names(b)[c(1, length(b))] <- c("_cons", ancillary)
  c(value("e(ll)", fit$loglik[2] + sum(log(exact_times)), 1e-5), estimates(b, sqrt(diag(vcov(fit)))))
}

streg_check <- function() {
  values <- time_metric_values(gbsg_formula, gbsg, "lognormal", "/lnsigma", gbsg$years[gbsg$recur == 1])
  commands <- gbsg_commands("streg", "distribution(lognormal)")
  check("streg", "gbsg", origin("survival", "survreg (lognormal)"), commands, values)
}

stintreg_check <- function() {
  formula <- Surv(ifelse(ltime > 0, ltime, NA), rtime, type = "interval2") ~ factor(treat)
  values <- time_metric_values(formula, example_data("cosmesis"), "weibull", "/ln_p", numeric())
  command <- "stintreg i.treat, interval(ltime rtime) distribution(weibull) time"
  check("stintreg", "cosmesis", origin("survival", "survreg (weibull)"), command, values)
}

writeLines(c(
  "# What `intervale selftest` must reproduce. Written by tests/resources/reference_values.R.",
  "# A value passes when it is no further than its tolerance from the expected one.",
  stintcox_check("cosmesis", "factor(treat)", "i.treat"),
  stintcox_check("ascites", "factor(treat) + age + factor(stage) + bili + albumin", "i.treat age i.stage bili albumin"),
  stmgintcox_check(),
  stcox_check("breslow"),
  stcox_check("efron"),
  stpm_check("hazard", "weibull"),
  stpm_check("odds", "loglogistic"),
  stpm_check("normal", "lognormal"),
  interval_stpm_check(),
  streg_check(),
  stintreg_check()
), "resources/examples/reference_values.toml")
