"""The options of `cutwise evaluate`. Nothing that is slow to import belongs here."""

from argparse import ArgumentParser

from cutwise.cli.values import path


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--out", type=path, metavar="DIR", help="save the evaluation")
