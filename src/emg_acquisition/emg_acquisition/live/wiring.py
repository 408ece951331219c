"""Reads the wiring file, which says which of a device's inputs are used and what each one measures."""

from dataclasses import dataclass
from pathlib import Path

from emg_core.errors import MyographError, unknown_name
from emg_core.layout import KINDS, Channel, kind_from_name
from emg_core.settings import Settings, parse_settings, setting
from emg_core.yaml_file import read_config

_TERMINALS = ("default", "diff", "rse", "nrse", "pseudo_diff")


@dataclass(frozen=True)
class WiredChannel(Settings):
    """Describes one published channel: the input that it comes from, and how that is scaled."""

    input: str = setting("", "The pin, such as Dev4/ai0, or the device's own name of the channel.")
    kind: str = setting("", "What it measures; by default what its name says, or else the device.")
    unit: str = setting("", "The unit after gain and offset; by default the input's.")
    gain: float = setting(1.0, "The input's change for one unit; negative turns the sign.")
    offset: float = setting(0.0, "The input's value at zero.")
    delay_s: float = setting(0.0, "How late the signal reaches the input.", 0, 0.5)
    terminal: str = setting("", "This pin's terminal mode, where it differs from the others.")
    range_v: float = setting(0.0, "This pin's range, where it differs from the others.", 0, 1000)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.input:
            raise MyographError("it has no input; add one, as in 'input: Dev1/ai0'")
        if not self.gain:
            raise MyographError("gain must not be 0; the input is divided by it")
        for name, choices in (("kind", KINDS), ("terminal", _TERMINALS)):
            if getattr(self, name) not in ("", *choices):
                raise unknown_name(name, getattr(self, name), choices)

    def channel(self, name: str, found: Channel) -> Channel:
        """Return the published channel of this name, where the device describes the input as `found`."""
        is_marked = name.lower().startswith(f"{kind_from_name(name)}_")
        return Channel(name, self.kind or (kind_from_name(name) if is_marked else found.kind), self.unit or found.unit)


@dataclass(frozen=True)
class NidaqWiring(Settings):
    """Holds what a wiring file says about the rate, ranges and clocks of NI devices."""

    rate_hz: float = setting(2000.0, "The sample rate to ask for; the device takes the nearest that it has.", 1, 1e6)
    terminal: str = setting("default", "What each pin is measured against.", choices=_TERMINALS)
    range_v: float = setting(5.0, "The largest voltage expected, of either sign.", 1e-3, 1000)
    clock_output: str = setting("", "The terminal that puts out the sample clock for other devices.")
    clock_inputs: dict[str, str] = setting({}, "For each device that follows that clock, the terminal that has it.")


@dataclass(frozen=True)
class Wiring(Settings):
    """Holds the content of a wiring file."""

    channels: dict[str, WiredChannel] = setting({}, "The channels to publish, by name and in this order.")
    nidaq: NidaqWiring = setting(NidaqWiring(), "Settings of the NI devices.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.channels:
            raise MyographError("it has no channels; under 'channels:', add lines such as 'biceps: Dev1/ai0'")
        names: dict[str, str] = {}
        for name, wired in self.channels.items():
            if not name.strip() or not name.isprintable():
                raise MyographError(f"{name!r} cannot name a channel; use printable text")
            if (twin := names.setdefault(wired.input.casefold(), name)) != name:
                raise MyographError(f"{twin} and {name} are both on {wired.input}; give each its own input")


def load_wiring(path: str) -> Wiring:
    """Read and check a wiring file. A channel may be given as just its input."""
    content = read_config(Path(path))
    if isinstance(channels := content.get("channels"), dict):
        content["channels"] = {
            name: {"input": wired} if isinstance(wired, str) else wired for name, wired in channels.items()
        }
    for part in (content.get("nidaq"), *(content["channels"].values() if isinstance(channels, dict) else ())):
        if isinstance(part, dict) and isinstance(part.get("terminal"), str):
            part["terminal"] = part["terminal"].lower()  # NI's own documents write NRSE
    return parse_settings(Wiring, content, path)
