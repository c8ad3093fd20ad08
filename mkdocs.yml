# `make docs` builds the manual in site/. It needs no network, neither to build nor to read.
site_name: Gridloom
site_description: Energy-system studies from spreadsheets, with every answer audited.
strict: true
hooks: [docs/hooks/pages.py, docs/hooks/equations.py]
watch: [README.md, CONTRIBUTING.md, CHANGELOG.md, config]
exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  palette: {primary: blue grey}
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
extra_css: [manual.css]

plugins:
  - search
  - offline
extra:
  polyfills: [iframe-worker.js]  # without a file of this name, `offline` loads one from the web

markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences

nav:
  - Gridloom: index.md
  - Tasks:
      - Plan a region: tasks/region.md
      - Test a plan on other weather: tasks/weather.md
      - Commit a fleet: tasks/fleet.md
      - Choose offers: tasks/offers.md
      - Size a site: tasks/site.md
      - Start from a spreadsheet: tutorial.md
  - Reference:
      - The study file: study.md
      - Years, designs and ranges: years.md
      - Your own constraints: extra.md
      - Input files: inputs.md
      - Downloads: downloads.md
      - Input tables: tables.md
      - Results: results.md
      - Reports: reports.md
      - Command line and Python: cli.md
      - Clusters: cluster.md
      - Other solvers: solvers.md
      - Troubleshooting: troubleshooting.md
      - From SDOM: from-sdom.md
      - From EnWaJo: from-enwajo.md
  - Models and methods:
      - Expansion: models/expansion.md
      - Storage: models/storage.md
      - Procurement: models/procurement.md
      - Dispatch: models/dispatch.md
      - Unit commitment: models/commitment.md
      - Microgrid: models/microgrid.md
      - Zones and lines: zones.md
      - Methods: methods.md
      - Performance: performance.md
  - Development:
      - Contributing: contributing.md
      - Architecture: architecture.md
      - Adding an asset or a model: extending.md
      - Changelog: changelog.md
