"""The PDF report: the built HTML, set again in Typst."""
