"""Everything that makes the book: house style, exhibits, execution, HTML and PDF."""

MIME_TYPE = "application/vnd.riskutils.exhibit+json"
