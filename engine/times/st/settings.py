"""What stset was told, kept with the data under Stata's own characteristic names."""

from dataclasses import dataclass, fields, replace

from engine.data.dataset import Dataset
from engine.errors import Code, UserError, listed

ST_VARIABLES = ("_st", "_d", "_t", "_t0")
ORIGIN_VARIABLE = "_origin"

_CHARACTERISTICS = {
    "time": "st_bt",
    "failure": "st_bd",
    "failure_values": "st_ev",
    "id": "st_id",
    "time0": "st_bt0",
    "origin": "st_orig",
    "enter": "st_enter",
    "exit": "st_exit",
    "scale": "st_bs",
    "origin_value": "st_o",
    "outset": "st_ifexp",
    "only": "st_if",
    "ever": "st_ever",
    "never": "st_never",
    "after": "st_after",
    "before": "st_befor",
    "weight_kind": "st_wt",
    "weight": "st_wv",
    "show": "st_show",
}


@dataclass(frozen=True)
class StSettings:
    """The settings of stset. Each is text as it would be typed, and empty if it was not given."""

    time: str = ""
    failure: str = ""
    failure_values: str = ""
    id: str = ""
    time0: str = ""
    origin: str = ""
    enter: str = ""
    exit: str = ""
    scale: str = "1"
    origin_value: str = "0"  # A number, or the variable that holds each subject's origin.
    outset: str = ""  # The `if` before the comma.
    only: str = ""  # The option if().
    ever: str = ""
    never: str = ""
    after: str = ""
    before: str = ""
    weight_kind: str = ""
    weight: str = ""
    show: str = ""  # Or "noshow".

    @property
    def failure_rule(self) -> str:
        return f"{self.failure}=={self.failure_values}" if self.failure_values else self.failure

    @property
    def weight_clause(self) -> str:
        return f"[{self.weight_kind}={self.weight}]" if self.weight else ""

    def command_line(self) -> str:
        options = {
            "id": self.id,
            "failure": self.failure_rule,
            "time0": self.time0,
            "origin": self.origin,
            "enter": self.enter,
            "exit": self.exit,
            "scale": "" if self.scale == "1" else self.scale,
            "if": self.only,
            **{name: getattr(self, name) for name in ("ever", "never", "after", "before")},
        }
        main = ["stset", self.time, self.outset and f"if {self.outset}", self.weight_clause]
        after_comma = [*(f"{name}({text})" for name, text in options.items() if text), self.show]
        return ", ".join(filter(None, (" ".join(filter(None, part)) for part in (main, after_comma))))


def is_stset(data: Dataset) -> bool:
    return data.characteristics.get("_dta") == "st" and all(name in data for name in ST_VARIABLES)


def settings_of(data: Dataset) -> StSettings:
    if not is_stset(data):
        gone = [name for name in ST_VARIABLES if name not in data]
        declared = data.characteristics.get("_dta") == "st"
        problem = f"have lost {listed(gone)}, which stset made" if declared else "are not stset"
        raise UserError(
            f"The data {problem}. First declare which variables hold the time and the event.",
            Code.NOT_STSET,
            offer="stset",
        )
    stored = {f.name: data.characteristics.get(_CHARACTERISTICS[f.name], "") for f in fields(StSettings)}
    return StSettings(**{name: text.strip() for name, text in stored.items() if text.strip()})


def with_settings(data: Dataset, settings: StSettings) -> Dataset:
    stored = {key: getattr(settings, name) for name, key in _CHARACTERISTICS.items()}
    stored |= {"_dta": "st", "st_ver": "2", "st_s": settings.scale, "st_w": settings.weight_clause}
    stored |= {"st_t": "_t", "st_t0": "_t0", "st_d": "_d"}
    given = {key: text for key, text in stored.items() if text}
    return replace(data, characteristics=_other_characteristics(data) | given)


def without_settings(data: Dataset) -> Dataset:
    return replace(
        data.without([*ST_VARIABLES, ORIGIN_VARIABLE]), characteristics=_other_characteristics(data)
    )


def _other_characteristics(data: Dataset) -> dict[str, str]:
    known = data.characteristics
    return {key: text for key, text in known.items() if key != "_dta" and not key.startswith("st_")}
