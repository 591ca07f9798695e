"""The region as the spec describes it: a diagram, and the operating region of each CHP plant."""

from nicegui import background_tasks, ui

from ted_dsl import Study
from ted_dsl.report.formats.markup import diagram_svg
from ted_dsl.report.sections.diagram import diagram
from ted_dsl.report.sections.input_charts import operating_regions
from ted_dsl.report.text.translation import _
from ted_dsl.web.widgets import Drawn, box, drawn, heading, show_parts, text
from ted_dsl.web.workbench import Workbench


def _pictures(study: Study) -> tuple[str, list[Drawn]]:
    return diagram_svg(diagram(study)), list(map(drawn, operating_regions(study)))


class RegionPanel:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._holder = bench, box("region")
        self._study: Study | None = None
        with self._holder:
            text(_("The region is drawn as soon as the spec has no errors."), "note")

    def refresh(self) -> None:
        self._holder.classes(replace="region" if self._bench.is_study_current else "region stale")
        if (study := self._bench.study) and study is not self._study:
            self._study = study
            background_tasks.create(self._draw(study))

    async def _draw(self, study: Study) -> None:
        svg, regions = await self._bench.read(lambda: _pictures(study))
        if study is not self._study:
            return
        self._holder.clear()
        with self._holder:
            heading(_("What is connected to what"))
            legend = _(
                "Arrows show which way power and heat flow. A dashed box is yet to be built, and a "
                "rounded one stores energy. Figures are the greatest output, or the peak demand."
            )
            text(legend, "note")
            ui.html(svg, sanitize=False).classes("diagram")  # the template escapes
            if regions:
                heading(_("Where each CHP plant can run"))
                text(_("The more heat a plant makes, the more power it must make too."), "note")
                show_parts(regions)
