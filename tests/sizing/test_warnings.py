import ted_dsl
from tests.small_specs import FUXIN

PAPER = FUXIN.with_name("rong2016.ted")


def test_a_rough_single_fit_is_flagged_and_a_refined_one_is_not():
    def flagged(refine):
        study = ted_dsl.load(PAPER, "C", {"solve.refine": refine})
        return "cubic fit" in " ".join(ted_dsl.solve(study, samples=4).to_dict()["warnings"])

    assert (flagged("0"), flagged("30")) == (True, False)
