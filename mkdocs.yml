site_name: ted-dsl
theme:
  name: material
  font: false
hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/
markdown_extensions:
  - tables
  - pymdownx.superfences
  - pymdownx.snippets:
      check_paths: true
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_source: false
nav:
  - index.md
  - language.md
  - blocks.md
  - data.md
  - commands.md
  - report.md
  - model.md
  - optimizers.md
  - engines.md
  - plugins.md
  - paper.md
  - benchmarks.md
