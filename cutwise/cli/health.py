"""`cutwise health`"""

from argparse import Namespace

from cutwise.cli.exit_code import ExitCode
from cutwise.cli.streams import Streams
from scuc.errors import ServiceError
from scuc.rpc.channels import Access, open_channel, split_address
from scuc.rpc.health import is_serving


def run(arguments: Namespace, streams: Streams) -> ExitCode:
    split_address(arguments.server, "server")
    channel = open_channel(arguments.server, Access(arguments.token, arguments.tls_ca))
    if not is_serving(channel, seconds=3):
        raise ServiceError(f"{arguments.server} is not serving")
    streams.answer([f"{arguments.server} is serving"])
    return ExitCode.OK
