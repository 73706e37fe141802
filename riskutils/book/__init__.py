"""Everything that makes the book: house style, exhibits, execution, HTML and PDF."""
