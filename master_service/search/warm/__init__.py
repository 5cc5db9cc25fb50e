"""The search's opening when an earlier solve or a model has given hints."""
