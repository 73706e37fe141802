title: Measuring Market Risk
author: The riskutils authors
copyright: "2026"
exclude_patterns: [".*", _build, dist]

# riskutils.book.extension runs the chapters in parallel and fills this cache. Unlike the plain
# cache, it runs a chapter again when the data, the study or the package have changed.
execute:
  execute_notebooks: cache
  stderr_output: warn

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

bibtex_bibfiles:
  - chapters/references.bib

html:
  use_multitoc_numbering: true

sphinx:
  extra_extensions:
    - riskutils.book.extension
    - sphinx-mathjax-offline
  config:
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    math_numfig: true
    numfig_format: {figure: Figure %s, table: Table %s, section: Chapter %s}
    smartquotes_action: q
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
