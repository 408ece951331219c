"""The command that lists and tries sources."""

from myograph.usage import AddCommand

_EPILOG = """Without a SOURCE, no device is opened and nothing is sent on the network.
With one, it is read for two seconds and its channels are shown:

  myograph devices trigno address:=trigno-pc"""


def add_commands(command: AddCommand) -> None:
    devices = command("devices", "list the sources that can be used here, or try one", _EPILOG)
    devices.add_argument("source", nargs="?", metavar="SOURCE", help="the amplifier to try")
    devices.add_argument("words", nargs="*", default=[], metavar="name:=value", help="parameters of emg_acquisition")
    devices.add_argument("--json", action="store_true", help="print JSON")
