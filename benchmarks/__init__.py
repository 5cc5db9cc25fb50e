"""Times whole `cutwise` processes on published cases. Run `python -m benchmarks --help`."""
