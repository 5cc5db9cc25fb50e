"""The options of `cutwise convert`. Nothing that is slow to import belongs here."""

from argparse import ArgumentParser

from cutwise.cli.values import path


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--out", type=path, required=True, metavar="PATH", help="where to write")
