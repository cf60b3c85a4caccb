site_name: wgcm-ci
site_dir: build/site
use_directory_urls: false # so that the pages also open from the disk
hooks: [docs/site_hooks.py]
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: readthedocs
  highlightjs: false # Pygments colours the code, so the pages load nothing from elsewhere
  navigation_depth: 2
extra_css: [site.css, code.css]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warnings: false} # our docstrings leave the types to the signatures
            filters: ["!^_", "^__call__$"]
            members_order: __all__
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_bases: false
            show_root_toc_entry: false
            show_source: false
            heading_level: 2

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 2}

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Overview and limits: overview.md
  - Tutorials:
      - From a spreadsheet to a conclusion: walkthrough.md
      - A real table: notebooks/3_a_real_table.md
      - A time series: notebooks/5_a_time_series.md
      - Checking a graph: notebooks/4_checking_a_graph.md
      - Comparing graphs: notebooks/2_comparing_graphs.md
      - Swapping tests in causal-learn: notebooks/1_swapping_tests.md
  - Guides:
      - Choose a search and read its graph: graphs.md
      - Add what you know: knowledge.md
      - Pool experiments or two groups: pooled.md
      - Allow for sites and repeated rows: rows.md
      - Search a time series: series.md
      - Search a panel: panels.md
      - Measure, check and report: answers.md
      - Estimate an effect: effects.md
      - Draw pictures: pictures.md
      - Choose a test: choosing.md
      - Use the test in other libraries: libraries.md
      - Run long searches: scaling.md
  - Reference:
      - The command: command.md
      - Files: files.md
      - Python at a glance: api.md
      - pc_integration: reference/pc_integration.md
      - wgcm_ci: reference/wgcm_ci.md
      - Upgrading: upgrading.md
  - Method and figures:
      - The method: method.md
      - Benchmarks: benchmarks.md
      - Level and power: level.md
      - Speed: speed.md
      - The paper's results: paper.md
      - Architecture: architecture.md
