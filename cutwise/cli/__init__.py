"""The `cutwise` command. Each subcommand is a module that is imported only when it runs."""

from cutwise.cli.entry import main

__all__ = ["main"]
