"""What the command's exit code means."""

from enum import IntEnum


class ExitCode(IntEnum):
    OK = 0
    FAILED = 1  # no schedule, or a check found a fault
    BAD_INPUT = 2
    UNREACHABLE = 3
    INTERRUPTED = 130  # the shell's code for Ctrl-C
