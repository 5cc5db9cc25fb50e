"""`python -m cutwise` is the `cutwise` command."""

from cutwise.cli import main

if __name__ == "__main__":
    main()
