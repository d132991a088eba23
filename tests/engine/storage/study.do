* Makes a project with every kind of record, and a file of models. Renamed, they are a format's fixtures.
example complications, clear
keep if id <= 80
generate note = cond(id == 1, "=Zoë", "")
replace age = .b in 1
stmgintcox i.treat age (2: sbp, tvc(sbp) texp(ln(_t))), id(id) event(event) interval(ltime rtime)
estimates store events
estimates save "study.estimates", replace
frame create trial
frame change trial
example gbsg
keep in 1/120
stset years, failure(recur)
stcox i.hormon nodes, strata(meno)
estimates store cox
estimates save "study.estimates", append
streg i.hormon nodes, distribution(weibull) ancillary(age) from(nodes=0.01)
estimates store weibull
estimates save "study.estimates", append
stpm i.hormon nodes, scale(hazard) df(2)
estimates store spline
estimates save "study.estimates", append
sts graph, by(hormon) risktable
coefplot
scalar cut = 2.5
matrix b = e(b)
global arm "tamoxifen"
project save "study.intervale", replace
