"""Where in its row a stamp lies: at the start, at the end or in the middle."""

import numpy as np

from ted_dsl.series.tables import clock
from ted_dsl.series.tables.cells.stamp_forms import Form
from ted_dsl.series.tables.cells.stamps import Stamps
from ted_dsl.series.tables.cells.zones import DAY, HOUR
from ted_dsl.series.tables.matching.window import Window
from ted_dsl.series.tables.records import Records
from ted_dsl.study.parameter import Floats

_SHARE = {"start": 0.0, "middle": 0.5, "end": 1.0}


def _stated_side(records: Records, stamps: Stamps, window: Window) -> str | None:
    if stamps.are_intervals or stamps.form in (Form.MONTH, Form.MONTH_OF_ANY_YEAR):
        return "start"
    runs_to_24 = (stamps.clock == DAY).any() and not (stamps.clock == 0).any()
    return window.request.stamps or ("end" if runs_to_24 else records.said_stamps) or None


def _suggested_side(
    records: Records, stamps: Stamps, usual: float, window: Window
) -> tuple[str, str] | None:
    """The side that the notes or the pattern of stamps suggest, and the reason in words."""
    known = np.isfinite(stamps.seconds)
    shown, offsets = stamps.seconds[known], stamps.offset[known]
    first, last = shown.min(), shown.max()
    time = f"{first % DAY // HOUR:02.0f}:{first % HOUR // 60:02.0f}"
    if records.notes_say_end and usual < DAY:
        return "end", "notes speak of the end of a period"
    # Whole days in UTC run from 01:00 to 00:00 in Berlin.
    are_utc_days = usual in (records.twin.offsets if records.twin else offsets)
    # A file that continues another may start anywhere, so its last row must show the same.
    starts_a_day = usual < DAY and (not records.continues or (last + usual - first) % DAY == 0)
    if starts_a_day and first % DAY == usual and not are_utc_days:
        return "end", f"timestamps start at {time}, one row after midnight"
    if starts_a_day and first % DAY and not offsets.any():  # such a file's days may be local
        local = first + clock.offsets(window.zone, np.array([first]))[0]
        if local % DAY == usual:
            return "end", f"timestamps start one row after midnight in {window.zone}"
    # In India, the season's own hours start at minute 30 in UTC.
    is_on_steps = usual <= HOUR and (shown[0] - offsets[0] - window.begin) % usual == 0
    if usual <= DAY and len(shown) > 1 and (shown % usual == usual / 2).all() and not is_on_steps:
        return "middle", f"times, such as {time}, lie half a row off the clock"
    if (
        28 * DAY <= usual <= 31 * DAY
        and (abs(shown - clock.month_start(shown) - 15 * DAY) <= DAY).all()
    ):
        return "middle", "dates lie in the middle of their months"
    return None


def _month_lead(stamps: Stamps, side: str | None, usual: float) -> Floats | None:
    """For one row a month. The last day of a month can only stand for that month."""
    names_months = stamps.form in (Form.MONTH, Form.MONTH_OF_ANY_YEAR)
    if usual > 31 * DAY or (usual < 28 * DAY and not names_months):
        return None
    shown = stamps.seconds
    into_month, known = shown - clock.month_start(shown), np.isfinite(shown)
    if not into_month[known].any():
        return shown - clock.month_start(shown, -1 if side == "end" else 0)
    are_last_days = (clock.month_start(shown, 1) - shown <= DAY)[known].all()
    # In UTC, the next month starts on such a day for all who live east of Greenwich.
    are_local_midnights = (stamps.offset == 0) & (shown % DAY > 0) & (shown % (HOUR / 2) == 0)
    are_last_days &= not are_local_midnights[known].all()
    return into_month if side == "middle" or (are_last_days and side != "start") else None


def lead_of(
    records: Records, stamps: Stamps, usual: float, window: Window
) -> tuple[Floats | float, bool]:
    """How long before its stamp each row starts, and whether the rows are calendar months."""
    side = _stated_side(records, stamps, window)
    if (lead := _month_lead(stamps, side, usual)) is not None:
        return lead, True
    if side is None and (suggested := _suggested_side(records, stamps, usual, window)):
        other, reason = suggested
        message = f"the {window.noun}'s {reason}, yet each time is taken as the start of its row"
        hint = f'add stamps = "{other}" if it is the {other}, or else stamps = "start"'
        window.warn(records.path, records.lines[0], message, hint)
    # A date without a clock, as under "week ending", is the last day and not its midnight.
    is_last_day = side == "end" and (usual > DAY or not window.request.stamps)
    if is_last_day and np.isnan(stamps.clock).all():
        return max(usual - DAY, 0), False
    return _SHARE[side or "start"] * usual, False
