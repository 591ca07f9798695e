"""The loan and the tax that an appraisal assumes."""

import attrs

from ted_dsl.study.parameter import parameter


@attrs.frozen
class Financing:
    """The loan and the tax. They change the appraisal, and not the sizes or the annual profit."""

    loan_rate: float | None = parameter(
        "fraction",
        default=None,
        minimum=-0.1,
        maximum=1,
        usual=(0.005, 0.3),
        help="Yearly interest on the loan, in constant prices; by default discount_rate.",
    )
    loan_term: float | None = parameter(
        "year",
        default=None,
        minimum=1,
        help="Years over which it is repaid in equal payments; by default lifetime, and no more.",
    )
    tax_rate: float = parameter(
        "fraction",
        default=0.0,
        minimum=0,
        below=1,
        usual=(0.05, 0.6),
        help="Income tax. Losses are not carried forward.",
    )
    depreciation_term: float | None = parameter(
        "year",
        default=None,
        minimum=1,
        maximum=200,
        help="Years of straight-line depreciation, to zero; by default lifetime.",
    )
