"""The options of `cutwise convert`. Nothing that is slow to import belongs here."""

from argparse import ArgumentParser


def add_options(parser: ArgumentParser) -> None:
    # Text, not a Path, which would drop the closing slash that asks for a folder.
    parser.add_argument(
        "--out",
        required=True,
        metavar="PATH",
        help="the file to write, or the folder for several scenarios; nothing is replaced",
    )
    parser.add_argument(
        "--to",
        choices=("ucjl", "lp", "mps"),
        help="UnitCommitment.jl files, or the extensive form (default: by the ending of --out)",
    )
