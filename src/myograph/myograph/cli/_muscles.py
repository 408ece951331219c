"""Reads the flag --muscle."""

from emg_core.errors import MyographError


def split_muscles(texts: list[str]) -> dict[str, list[str]]:
    """Parse texts such as `biceps=emg1,emg2` into each muscle's channels. A bare name is its own only channel."""
    muscles = {}
    for text in texts:
        name, separator, channels = (part.strip() for part in text.partition("="))
        if name in muscles:
            raise MyographError(f"--muscle names {name} twice; list its electrodes once, as in {name}=emg1,emg2")
        muscles[name] = [its.strip() for its in channels.split(",") if its.strip()] if separator else [name]
    return muscles
