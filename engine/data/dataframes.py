"""Data in and out as a pandas DataFrame."""

import numpy as np
import pandas as pd

from engine.data.calendar_units import MILLISECONDS_A_DAY
from engine.data.column import Column, check_name
from engine.data.dataset import Dataset, ValueLabels
from engine.data.formats import EPOCH, parse_format
from engine.data.missing import finite_or_missing
from engine.errors import UserError, listed


def from_dataframe(frame: pd.DataFrame) -> Dataset:
    """A Dataset from a DataFrame.

    Categories become labelled codes from 1, dates become Stata dates, and infinities become missing.
    """
    names = [check_name(str(name)) for name in frame.columns]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise UserError(f"More than one column is called {listed(twice)}.")
    labels: dict[str, ValueLabels] = {}
    columns = []
    for name, (_, series) in zip(names, frame.items(), strict=True):
        if isinstance(series.dtype, pd.CategoricalDtype):
            labels[name] = {code + 1: str(text) for code, text in enumerate(series.cat.categories)}
            columns.append(
                Column(name, np.where(series.isna(), np.nan, series.cat.codes + 1.0), value_label=name)
            )
        else:
            columns.append(_column(name, series.convert_dtypes() if series.dtype == object else series))
    return Dataset.of(columns, labels)


def to_dataframe(data: Dataset) -> pd.DataFrame:
    """A DataFrame in which labelled variables keep their codes, and every missing number is NaN."""
    return pd.DataFrame({column.name: _series(column) for column in data.columns})


def _column(name: str, series: pd.Series) -> Column:
    if pd.api.types.is_datetime64_any_dtype(series):
        elapsed = ((series.dt.tz_localize(None) - EPOCH) / pd.Timedelta(milliseconds=1)).to_numpy(float)
        if np.nan_to_num(elapsed % MILLISECONDS_A_DAY).any():
            return Column(name, elapsed, format="%tc")
        return Column(name, elapsed / MILLISECONDS_A_DAY, format="%td")
    if pd.api.types.is_numeric_dtype(series):
        return Column(name, finite_or_missing(series.to_numpy(float, na_value=np.nan)))
    return Column(name, np.array(["" if pd.isna(value) else str(value) for value in series], object))


def _series(column: Column) -> pd.Series:
    if not column.is_date:
        return pd.Series(column.values, copy=True)
    unit = MILLISECONDS_A_DAY if parse_format(column.format).kind == "date" else 1
    # pandas 2.2 rounds unset memory where a date is missing.
    with np.errstate(over="ignore", invalid="ignore"):
        return pd.Series(EPOCH + pd.to_timedelta(column.values * unit, unit="ms"))
