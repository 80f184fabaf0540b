"""The Analysis tab, which holds a page for each question. Each is built when it is first shown."""

from collections.abc import Callable
from functools import partial

from epidesk.base.language import N_, tr
from epidesk.report.chart import Chart
from epidesk.report.tables import Table
from epidesk.ui.analysis.chance import ChancePage
from epidesk.ui.analysis.estimates import GrowthPage, RtPage
from epidesk.ui.analysis.model import ModelPage, StabilityPage
from epidesk.ui.analysis.regions import RegionSource, RegionsPage
from epidesk.ui.analysis.travel import TravelPage
from epidesk.ui.document import Document
from epidesk.ui.kit.widgets import column
from epidesk.ui.view import TabbedViews, View
from epidesk.ui.worker import Worker


class AnalysisView(View):
    hint = N_("Each page leads with its result. Open the headings beneath it for the mathematics.")

    def __init__(self, document: Document, worker: Worker) -> None:
        super().__init__(document, worker)
        source = RegionSource(document, worker)
        source.setParent(self)
        self.pages: dict[str, Callable[[Document, Worker], View]] = {
            N_("The model"): ModelPage,
            N_("Stability"): StabilityPage,
            N_("Growth in the data"): GrowthPage,
            N_("Rt from the data"): RtPage,
            N_("Chance"): ChancePage,
            N_("Regions"): partial(RegionsPage, source=source),
            N_("Second wave"): partial(TravelPage, source=source),
        }
        self._stack = TabbedViews(
            tr("Questions"), {title: partial(page, document, worker) for title, page in self.pages.items()}
        )
        self._stack.wants.connect(self.wants)
        self.tabs = self._stack.tabs
        self.setLayout(column(self.tabs, (self._stack, 1)))

    @property
    def page(self) -> View:
        return self._stack.current

    def refresh(self) -> None:
        """Each page is a view, and follows the project by itself."""

    def chart(self) -> Chart | None:
        return self.page.chart()

    def tables(self) -> dict[str, Table]:
        return self.page.tables()
