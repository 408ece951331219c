"""Reads and writes the model file, a zip of one JSON document and plain arrays. Nothing in it is ever executed."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from emg_core.arrays import Floats
from emg_core.atomic import replacing
from emg_core.errors import MyographError, listing
from emg_core.layout import Channel, Layout
from emg_core.recording import AXES
from emg_core.settings import S, parse_settings

FORMAT = "myograph-model"
FORMAT_VERSION = 2
_DOCUMENT = "model.json"
_MOST_BYTES = 1 << 30
_MOST_DOCUMENT_BYTES = 8 << 20  # parsed JSON takes up to 40 times its size
# Trained numbers hardly pack at all, so a model that unpacks to far more than its size is padded.
_FREELY_UNPACKED_BYTES, _MOST_PACKING_RATIO = 64 << 20, 50


@dataclass(frozen=True)
class Model:
    """Holds a trained decoder, with the channels and the feature settings that it needs."""

    kind: str  # "intent", "trajectory" or "amplitude"
    layout: Layout
    features: Mapping[str, Any]  # settings of the feature stage
    decoder: Mapping[str, Any]  # settings of the decoder
    outputs: tuple[str, ...]  # class names, axes or muscles
    arrays: Mapping[str, Floats]
    simulated: bool = False  # trained on simulated EMG
    name: str = "the model"
    measured: Mapping[str, Any] = field(default_factory=dict)  # by training, for reports; decoding never reads it
    _parsed: dict[Any, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def array(self, name: str, *shape: int | None) -> Floats:
        """Return a stored array, or raise an error unless it has `shape`, in which None stands for any size."""
        found = self.arrays.get(name)
        if found is None or found.ndim != len(shape) or not found.size:
            raise self.damaged(f"the array {name!r} is missing or misshapen")
        if any(size not in (None, actual) for size, actual in zip(shape, found.shape, strict=True)):
            raise self.damaged(f"the array {name!r} has the shape {found.shape}, not {shape}")
        return found

    def positive(self, name: str, *shape: int | None) -> Floats:
        """Return a stored array as `array` does, or raise an error unless all its values are positive."""
        found = self.array(name, *shape)
        if found.min() <= 0:
            raise self.damaged(f"the array {name!r} is not positive")
        return found

    def covariance(self, name: str, size: int) -> Floats:
        """Return a stored array of (size, size), or raise an error unless it is a covariance matrix."""
        found = self.array(name, size, size)
        deviations = np.sqrt(np.abs(np.diag(found)))
        deviations[deviations == 0] = 1
        correlation = found / np.outer(deviations, deviations)
        if not np.allclose(correlation, correlation.T) or np.linalg.eigvalsh(correlation)[0] < -1e-7:
            raise self.damaged(f"the array {name!r} is not a covariance")
        return found

    @property
    def axes(self) -> tuple[str, ...]:
        """Return the outputs of a trajectory model, after checking that they are among x, y and z, in that order."""
        if not self.outputs or self.outputs != tuple(axis for axis in AXES if axis in self.outputs):
            raise self.damaged(f"its axes are {listing(self.outputs)}")
        return self.outputs

    def parse(self, kind: type[S], stored: Mapping[str, Any]) -> S:
        """Rebuild settings of the class `kind` from `stored`, which is this model's `features` or `decoder`."""
        # Every stage parses them, which would otherwise take as long as decoding a thousand windows.
        if (key := (kind, repr(stored))) not in self._parsed:
            self._parsed[key] = parse_settings(kind, stored, f"{self.name} is damaged or from a newer Myograph")
        return self._parsed[key]

    def damaged(self, cause: str) -> MyographError:
        """Return the error that says why this model is damaged, for the caller to raise."""
        return MyographError(f"{self.name} is damaged: {cause}; train it again")

    def save(self, path: Path | str) -> None:
        """Write the model file atomically. The same model always gives the same bytes."""
        document = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "kind": self.kind,
            "layout": asdict(self.layout),
            "features": self.features,
            "decoder": self.decoder,
            "outputs": self.outputs,
            "simulated": self.simulated,
            "measured": self.measured,
        }
        members = {_DOCUMENT: json.dumps(document, indent=1, allow_nan=False).encode()}
        for name, array in self.arrays.items():
            buffer = io.BytesIO()
            np.save(buffer, np.asarray(array, np.float64), allow_pickle=False)
            members[f"{name}.npy"] = buffer.getvalue()
        with replacing(Path(path)) as draft, zipfile.ZipFile(draft, "w") as archive:
            for name, data in members.items():
                # A bare ZipInfo carries no date, so the same training gives the same bytes.
                archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)


def has_wake_gesture(model: Model) -> bool:
    """Return whether the model was taught a wake gesture."""
    return any(name.startswith("wake_") for name in model.arrays)


def load_model(path: Path | str, kind: str | None = None) -> Model:
    """Read a model file. With `kind`, refuse a model of any other."""
    if not path:
        raise MyographError("no model file was given; set the parameter 'model'")
    if not Path(path).is_file():
        raise MyographError(f"there is no model file {path}; check the path, or make one with 'myograph train'")
    try:
        with zipfile.ZipFile(path) as archive:
            model = _read(archive, str(path))
    except PermissionError:
        raise MyographError(f"cannot read {path}: no permission") from None
    except (
        zipfile.BadZipFile,
        zlib.error,
        OSError,
        EOFError,
        KeyError,
        TypeError,
        ValueError,
        RuntimeError,
        MemoryError,
    ) as error:
        raise MyographError(
            f"{path} is damaged or not a Myograph model ({error}); make one with 'myograph train'"
        ) from None
    if kind and model.kind != kind:
        raise MyographError(f"{path} decodes {model.kind}, not {kind}; make one with 'myograph train {kind}'")
    return model


def _unpacked(archive: zipfile.ZipFile, name: str) -> bytes:
    """Unpack no more than the stated size. `archive.read` would unpack all there is before it compares the two."""
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size + 1)


def _read(archive: zipfile.ZipFile, name: str) -> Model:
    if (size := sum(member.file_size for member in archive.infolist())) > _MOST_BYTES:
        raise ValueError("it unpacks to more than 1 GB")
    if archive.getinfo(_DOCUMENT).file_size > _MOST_DOCUMENT_BYTES:
        raise ValueError(f"its {_DOCUMENT} is over the limit of {_MOST_DOCUMENT_BYTES >> 20} MiB")
    if size > max(_FREELY_UNPACKED_BYTES, _MOST_PACKING_RATIO * Path(name).stat().st_size):
        raise ValueError(f"it unpacks to over {_MOST_PACKING_RATIO} times its size")
    document = json.loads(_unpacked(archive, _DOCUMENT))
    if document["format"] != FORMAT or document["format_version"] < 1:
        raise ValueError("it names another format")
    if document["format_version"] > FORMAT_VERSION:
        raise MyographError(
            f"{name} has format version {document['format_version']}, which is newer than the "
            f"version {FORMAT_VERSION} that this Myograph reads; upgrade Myograph"
        )
    arrays = {
        member.removesuffix(".npy"): np.lib.format.read_array(
            io.BytesIO(_unpacked(archive, member)), allow_pickle=False
        )
        for member in archive.namelist()
        if member.endswith(".npy")
    }
    if not all(array.dtype.kind == "f" and np.isfinite(array).all() for array in arrays.values()):
        raise ValueError("an array holds something other than finite numbers")
    # As the kernels read them.
    arrays = {name: np.asarray(array, np.float64, order="C") for name, array in arrays.items()}
    try:
        channels = tuple(Channel(str(c["name"]), c["kind"], str(c["unit"])) for c in document["layout"]["channels"])
        layout = Layout(channels, float(document["layout"]["rate_hz"]))
    except MyographError as error:
        raise ValueError(str(error)) from None
    return Model(
        kind=str(document["kind"]),
        layout=layout,
        features=dict(document["features"]),
        decoder=dict(document["decoder"]),
        outputs=tuple(map(str, document["outputs"])),
        arrays=arrays,
        simulated=bool(document["simulated"]),
        name=name,
        measured=dict(document.get("measured", {})),
    )
