format: jb-book
root: chapters/summary
parts:
  - caption: "Part I: The risk model"
    numbered: true
    chapters:
      - file: chapters/data
      - file: chapters/portfolio
  - caption: Appendices
    chapters:
      - file: chapters/references
