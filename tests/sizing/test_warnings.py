import pytest

import ted_dsl
from tests.small_specs import FUXIN

PAPER = FUXIN.with_name("rong2016.ted")


def test_a_rough_single_fit_is_flagged_and_a_refined_one_is_not():
    def flagged(refine):
        study = ted_dsl.load(PAPER, "C", {"solve.refine": refine})
        return "cubic fit" in " ".join(ted_dsl.solve(study, samples=4).to_dict()["warnings"])

    assert (flagged("0"), flagged("30")) == (True, False)


def test_a_size_that_does_not_pay_is_exactly_zero():
    result = ted_dsl.solve(ted_dsl.load(FUXIN.with_name("spot_market.ted")))
    assert result.sizes["air"].power == 0
    assert result.sizes["retrofit"].boiler_power == pytest.approx(40, rel=1e-3)
