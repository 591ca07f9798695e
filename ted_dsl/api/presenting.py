"""The lower layers know nothing of reports. Subclasses here add tables, figures and display."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import attrs

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

Tables: TypeAlias = Mapping[str, "pd.DataFrame"]
Figures: TypeAlias = Mapping[str, "go.Figure"]
Presented = TypeVar("Presented")


def recast(plain: Any, subclass: type[Presented], **more: Any) -> Presented:
    """An attrs instance as one of its subclass."""
    fields = {field.alias: getattr(plain, field.name) for field in attrs.fields(type(plain))}
    return subclass(**fields, **more)
