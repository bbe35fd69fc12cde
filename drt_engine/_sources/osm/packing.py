"""The stored form of a network: an .npz file of flat arrays. Every later release must open each version."""

import io
import zipfile
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_STREET_BYTES
from drt_engine._formats.npz import damage_reported
from drt_engine._sources.osm.lines import UNITS, Lines
from drt_engine._sources.osm.network import (
    FASTEST,
    KERBS,
    LAYERS,
    SLOWEST,
    Background,
    Footpaths,
    Roads,
    StreetNetwork,
)

VERSION = 3
MAX_UNPACKED_BYTES = 512 * 2**20
_WHOLE, _FLAG = np.dtype("<i4"), np.dtype("?")
_LINES = {"lat": _WHOLE, "lon": _WHOLE, "sizes": _WHOLE}
_LEVELS = {"road_levels": "road_sizes", "foot_levels": "foot_sizes"}  # one for each link
_ARRAYS: dict[str, np.dtype[Any]] = {
    "version": _WHOLE,
    "speed_factor": np.dtype("<f8"),
    **{f"{part}_{name}": kind for part in ("road", "foot", "map") for name, kind in _LINES.items()},
    **dict.fromkeys(("centiseconds", "turn_from", "turn_to", "turn_seconds", "tails", "layers"), _WHOLE),
    **dict.fromkeys(("local", "boardable", "connected", "enterable"), _FLAG),
    **dict.fromkeys(_LEVELS, _WHOLE),
    "kerb": _WHOLE,
}
_SINCE = {**dict.fromkeys(_LEVELS, 2), "kerb": 3}  # the version that added an array
# Stored as differences, which wrap round in 32 bits and compress far better.
_AS_STEPS = ("_lat", "_lon", "turn_from", "turn_to", "tails")
_REBUILD = "build the instance again"

Arrays = dict[str, NDArray[Any]]


def pack_network(network: StreetNetwork) -> bytes:
    roads, footpaths, background = network.roads, network.footpaths, network.background
    version = 2 if network.kerb is None else 3  # the oldest that will do, which more releases open
    values = {"version": [version], "speed_factor": [network.speed_factor]}
    if network.kerb is not None:
        values["kerb"] = [KERBS.index(network.kerb)]
    given: dict[str, Any] = values | vars(roads) | vars(footpaths) | vars(background)
    given |= {"road_levels": roads.levels, "foot_levels": footpaths.levels}
    for part, lines in (("road", roads.links), ("foot", footpaths.links), ("map", background.lines)):
        given |= {
            f"{part}_lat": lines.units[:, 0],
            f"{part}_lon": lines.units[:, 1],
            f"{part}_sizes": lines.sizes,
        }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in _names(version):
            array = np.array(given[name], dtype=_ARRAYS[name])
            if name.endswith(_AS_STEPS):
                array[1:] = np.diff(array)
            member = io.BytesIO()
            npy.write_array(member, array, version=(1, 0), allow_pickle=False)
            entry = zipfile.ZipInfo(f"{name}.npy")  # dated 1980, where numpy.savez may tell the time
            entry.create_system = 3
            archive.writestr(entry, member.getvalue(), zipfile.ZIP_DEFLATED, compresslevel=4)
    return content.getvalue()


def unpack_network(content: bytes) -> StreetNetwork:
    if len(content) > MAX_STREET_BYTES:
        raise InputError(f"the streets are past the limit of {MAX_STREET_BYTES // 2**20} MiB; {_REBUILD}")
    with damage_reported(f"the streets saved with the instance are damaged or cut short; {_REBUILD}"):
        return _network(_load(content))


def _names(version: int) -> list[str]:
    return [name for name in _ARRAYS if _SINCE.get(name, 1) <= version]


def _load(content: bytes) -> Arrays:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"the streets unpack to more than {MAX_UNPACKED_BYTES // 2**20} MiB; {_REBUILD}")
        (version,) = _array(archive, "version").tolist()
        if version > VERSION:
            raise InputError(
                f"the streets are saved in version {version} of their format, and this release reads up to "
                f"{VERSION}; upgrade drt-engine, or {_REBUILD}"
            )
        _require(version >= 1)
        arrays = {name: _array(archive, name) for name in _names(version)}
        return {name: np.zeros_like(arrays[sizes]) for name, sizes in _LEVELS.items()} | arrays


def _array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    entry = archive.getinfo(f"{name}.npy")
    _require(entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED))
    with archive.open(entry) as member:
        _require(npy.read_magic(member) == (1, 0))
        (size,), _, kind = npy.read_array_header_1_0(member)
        _require(kind == _ARRAYS[name] and size * kind.itemsize == entry.file_size - member.tell())
        array = np.frombuffer(member.read(size * kind.itemsize), dtype=kind, count=size)
    if name.endswith(_AS_STEPS):
        array = np.cumsum(array, dtype=np.int32)
    if kind == _FLAG:
        return np.not_equal(array.view(np.uint8), 0)
    return array.astype(np.int64) if kind == _WHOLE else array


def _network(arrays: Arrays) -> StreetNetwork:
    road, foot, drawn = (_lines(arrays, part) for part in ("road", "foot", "map"))
    (speed_factor,) = arrays["speed_factor"].tolist()
    _require(SLOWEST <= speed_factor <= FASTEST)

    def checked(name: str, size: int, below: int = 2**31, least: int = 0) -> NDArray[Any]:
        _require(len(arrays[name]) == size and ((arrays[name] >= least) & (arrays[name] < below)).all())
        return arrays[name]

    arcs, turns = 2 * len(road), len(arrays["turn_from"])
    roads = Roads(
        road,
        checked("centiseconds", arcs),
        checked("local", len(road), 2),
        checked("boardable", len(road), 2),
        checked("connected", len(road), 2),
        checked("turn_from", turns, arcs),
        checked("turn_to", turns, arcs),
        checked("turn_seconds", turns, 3600),
        checked("road_levels", len(road), 2, -1),
    )
    _require(arcs > 0 and (np.diff(roads.turn_from) >= 0).all())
    footpaths = Footpaths(
        foot,
        checked("tails", 2 * len(foot), 2 * len(foot)),
        checked("enterable", len(foot), 2),
        checked("foot_levels", len(foot), 2, -1),
    )
    background = Background(drawn, checked("layers", len(drawn), len(LAYERS)))
    kerb = KERBS[checked("kerb", 1, len(KERBS))[0]] if "kerb" in arrays else None
    return StreetNetwork(roads, footpaths, background, speed_factor, kerb)


def _lines(arrays: Arrays, part: str) -> Lines:
    lat, lon, sizes = (arrays[f"{part}_{name}"] for name in _LINES)
    _require(len(lat) == len(lon) == sizes.sum() and (sizes >= 2).all())
    _require((np.abs(lat) <= 90 * UNITS).all() and (np.abs(lon) <= 180 * UNITS).all())
    return Lines(np.column_stack([lat, lon]).astype(np.int32), sizes)


def _require(sound: object) -> None:
    if not sound:
        raise ValueError
