"""Fills the reference pages from the classes that declare the keys."""

import inspect
from typing import Any

import attrs

from ted_dsl.language import describe_keys
from ted_dsl.language.kinds import KINDS
from ted_dsl.plugin.registry import installed


def _section(heading: str, block_class: type) -> str:
    rows = [" | ".join(attrs.astuple(key)) for key in describe_keys(block_class)]
    table = ["Key | Unit | Default | Limits | Meaning", "---|---|---|---|---", *rows]
    return "\n".join([heading, "", inspect.getdoc(block_class) or "", "", *table, ""])


def on_page_markdown(markdown: str, **_: Any) -> str:
    blocks = [_section(f"## `{kind}`", each) for kind, each in KINDS.items() if each]
    plugins = [
        _section(f"### `{plugin.name}` ({plugin.kind})", plugin.model_class)
        for plugin in installed().plugins
        if plugin.package == "ted-dsl"
    ]
    markdown = markdown.replace("<!-- block keys -->", "\n".join(blocks))
    return markdown.replace("<!-- plugin keys -->", "\n".join(plugins))
