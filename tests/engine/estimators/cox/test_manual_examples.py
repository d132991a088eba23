"""The command lines of Stata's manual entry on stcox postestimation, on simulated data of the same shape."""

import numpy as np
import pytest
from pytest import approx

CENTRED = "generate age40 = age - 40\ngenerate year70 = year - 70\nstcox age40 posttran surg year70, nolog\n"
TRANSPLANTS = [
    CENTRED
    + """predict s, basesurv
    summarize s
    sort _t id
    list id _t0 _t _d s in 1/20
    line s _t, sort c(J)
    sts generate s1 = s
    stcox, estimate
    predict double s2, basesurv
    assert reldif(s1, s2) < 1e-12""",
    CENTRED + "predict ch, basechazard\nline ch _t, sort c(J)",
    CENTRED
    + """predict double h, basehc
    list id _t0 _t _d h in 1/10
    predict double s, basesurv
    gsort +_t -_d
    list id _t0 _t _d h s in 1/18
    sort _t _d
    by _t: keep if _d & _n==_N
    generate double s2 = 1-h
    replace s2 = s2[_n-1]*s2 if _n>1
    assert reldif(s, s2) < 1e-12""",
    """generate group = surgery
    stcox posttran, strata(group)
    predict double h, basehc
    predict double s, basesurv
    sort group _t _d
    by group _t: keep if _d & _n==_N
    generate double s2 = 1-h
    by group: replace s2 = s2[_n-1]*s2 if _n>1
    assert reldif(s, s2) < 1e-12""",
    "stcox age posttran surg year\npredict ch, basechazard\npredict s, basesurv\nsummarize ch s\ndrop ch s",
    """stset
    list id _t0 _t _d age posttran surgery year in 1/10
    stcox age posttran surg year
    predict ld, ldisplace
    count if missing(ld)
    assert r(N) == _N - e(N_sub)
    drop ld
    predict ld, ldisplace partial
    assert !missing(ld)
    predict double stub*, scores""",
]
DRUG_TRIAL = [
    """stcox age drug, nolog
    predict cs, csnell
    stset cs, failure(died)
    sts generate H = na
    line H cs cs, sort ytitle("") clstyle(. refline)
    quietly stset studytime, failure(died)
    quietly stcox age drug
    estat gofplot""",
    """stcox drug
    predict mg, mgale
    lowess mg age, mean noweight title("") note("") m(o)
    drop mg
    stcox drug age
    predict mg, mgale
    predict xb, xb
    scatter mg xb
    predict dev, deviance
    scatter dev xb""",
    """stcox age drug
    predict df*, dfbeta
    generate obs = _n
    scatter df1 studytime, yline(0) mlabel(obs)
    scatter df2 studytime, yline(0) mlabel(obs)
    predict ld, ldisplace
    predict lmax, lmax
    list _t0 _t _d ld lmax in 1/10
    scatter ld studytime, mlabel(obs)""",
    """stcox drug age, tvc(age) nolog
    scalar ll = e(ll)
    capture predict dev, deviance
    assert _rc == 198
    generate id = _n
    streset, id(id)
    stsplit, at(failures)
    stcox drug age c.age#c._t, nolog
    assert reldif(e(ll), ll) < 1e-12
    predict dev, deviance
    summarize dev
    assert r(N) == 48""",
    "stcox drug age\nestat concordance, noshow\nestat concordance, noshow gheller",
]


@pytest.mark.parametrize("script", TRANSPLANTS, ids=range(len(TRANSPLANTS)))
def test_two_records_a_subject(load, script):
    random = np.random.default_rng(1)
    ids = np.r_[np.arange(103), np.arange(69)]
    waited, second = random.integers(1, 60, 103), np.arange(172) >= 103
    fixed = {
        "age": random.integers(8, 65, 103),
        "year": random.integers(67, 75, 103),
        "surgery": ids % 6 == 0,
    }
    session = load(
        id=ids,
        t1=waited[ids] + second * random.integers(1, 900, 172),
        died=(second | (ids >= 69)) & (random.random(172) < 0.7),
        posttran=second,
        **{name: values[ids] for name, values in fixed.items()},
    )
    assert not session.run(f"stset t1, id(id) failure(died)\n{script}").error


@pytest.mark.parametrize("script", DRUG_TRIAL, ids=range(len(DRUG_TRIAL)))
def test_one_record_a_subject(load, script):
    random = np.random.default_rng(2)
    drug, age = np.arange(48) >= 20, random.integers(47, 68, 48)
    times = np.ceil(random.exponential(8 + 15 * drug))
    session = load(studytime=times, died=random.random(48) < 0.65, drug=drug, age=age)
    assert not session.run(f"stset studytime, failure(died)\n{script}").error


def test_frailty(load):
    random = np.random.default_rng(3)
    patient = np.arange(76) // 2
    times = np.ceil(random.exponential(100, 76) / random.gamma(1, 1, 38)[patient])
    session = load(patient=patient, time=times, age=random.integers(10, 70, 76), female=patient % 3 > 0)
    session.run("stset time\nquietly stcox age female, shared(patient)\npredict nu, effects\nsort nu")
    session.run("list patient nu in 1/2\nlist patient nu in 75/L\nassert nu[1] == nu[2] & nu[1] < 0")


def test_the_published_drug_trial_from_the_files_own_settings(session, shared):
    session.run(f'use "{(shared / "data" / "cancer.dta").as_posix()}"\nreplace drug = drug > 1')
    session.run("stcox drug age, tvc(age)")
    printed = [[0.1059862, 0.0478178, 0.0437737, 0.2566171], [0.9970966, 0.0042415, 0.988818, 1.005445]]
    found = session.state.returned["table"].values[[0, 1, 4, 5]].T[[0, 2]]
    assert found == approx(np.array(printed), abs=5e-8, rel=5e-7)
    session.run("stcox age drug\nestat concordance, harrell gheller")
    assert [round(session.evaluate(f"r({n})"), 4) for n in ("C", "D", "K", "D_K")] == [
        0.8086,
        0.6172,
        0.7748,
        0.5496,
    ]
