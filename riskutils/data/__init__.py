"""From files and downloads to aligned returns."""
