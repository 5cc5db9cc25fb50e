"""`cutwise serve`"""

from argparse import Namespace

from cutwise.cli.exit_code import ExitCode
from cutwise.cli.streams import Streams
from cutwise.launcher.services import build_service
from cutwise.launcher.settings import listener_of
from scuc.system.rpc.logs import log_as_json
from scuc.system.rpc.server import Server


def run(arguments: Namespace, streams: Streams) -> ExitCode:
    if arguments.service == "trainer":
        from cutwise.launcher.trainer import run_trainer

        log_as_json(arguments.service, arguments.log_level)
        run_trainer(arguments)
        return ExitCode.OK
    listener = listener_of(arguments)
    log_as_json(arguments.service, arguments.log_level)
    loopback_port = getattr(arguments, "loopback_port", None)
    Server(build_service(arguments), listener, loopback_port).run_until_signalled()
    return ExitCode.OK
