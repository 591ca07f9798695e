"""The built-in wind models."""

from ted_dsl.plugin import hookimpl
from ted_dsl_wind.series import Series
from ted_dsl_wind.weibull import Weibull


@hookimpl
def ted_dsl_wind_models() -> list[type]:
    return [Weibull, Series]
