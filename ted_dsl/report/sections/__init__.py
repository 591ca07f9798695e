"""Each topic's tables with its charts. They are separate files, so that tables need no plotly."""
