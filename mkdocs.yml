site_name: ted-dsl
# The built site also opens from a folder, and no page fetches anything.
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
extra_css: [style.css]
exclude_docs: |
  *.py
  __pycache__/
validation:
  anchors: warn
  omitted_files: warn
markdown_extensions:
  # Found through the editable install, which puts this folder on the path.
  - docs.reference_tables:ReferenceTables
  - tables
  - toc:
      permalink: true
      toc_depth: 3
  - pymdownx.highlight
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_source: false
            show_bases: false
            docstring_section_style: list
nav:
  - Start: index.md
  - tutorial.md
  - page.md
  - Make a study:
      - region.md
      - corners.md
      - data.md
      - equipment.md
      - stops.md
      - real-regions.md
      - reserves.md
      - forecasts.md
      - futures.md
  - Read the results:
      - report.md
      - appraisal.md
      - glossary.md
  - Reference:
      - language.md
      - blocks.md
      - commands.md
  - Methods:
      - model.md
      - optimizers.md
      - engines.md
      - paper.md
      - benchmarks.md
  - Python and tools:
      - notebooks.md
      - python.md
      - editors.md
      - writing-a-plugin.md
      - plugins.md
      - cluster.md
      - gpu.md
  - For contributors:
      - inside-engines.md
      - inside-optimizers.md
      - testing.md
