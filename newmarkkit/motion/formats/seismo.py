"""SAC and miniSEED, through ObsPy."""

import io
import re
import warnings
from collections import defaultdict
from typing import Any

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.limits import check_limit
from newmarkkit.files.source import File, unpacking
from newmarkkit.motion.formats.channel import Channel, faulty
from newmarkkit.motion.formats.meaning import is_vertical, not_acceleration, stated_factor

MINISEED_HEADER_BYTES = 64
XML_OPENING_BYTES = 2000
SAC_VERSION_WITH_FOOTER = 7
SAC_VERSION = slice(304, 308)
# Places among the integers of SAC's header, from 0, and then values that they may hold.
SAC_IFTYPE = 15
SAC_IDEP = 16
SAC_LEVEN = 35
SAC_NULL = -12345
SAC_TIME_SERIES = 1
SAC_QUANTITIES = {6: "displacement", 7: "velocity", 50: "voltage"}
SAC_ACCELERATION = 8
VELOCITY_SENSOR = "Its channel code is that of a velocity sensor; check that it was differentiated."


def is_sac(content: bytes) -> bool:
    """Tell a binary SAC file by its version number, in either byte order."""
    return content[SAC_VERSION] in (b"\6\0\0\0", b"\0\0\0\6", b"\7\0\0\0", b"\0\0\0\7")


def is_miniseed(content: bytes) -> bool:
    """Tell a miniSEED 2 file by the start of its first record."""
    return (
        bool(re.match(rb"[0-9]{6}[DRQM][ \0]", content))
        and b"\0" in content[:MINISEED_HEADER_BYTES]
    )


def is_stationxml(content: bytes) -> bool:
    """Tell the metadata that come with miniSEED."""
    return b"<FDSNStationXML" in content[:XML_OPENING_BYTES]


def _obspy() -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import obspy
    except ImportError:
        raise InputError("Reading it needs ObsPy: pip install 'newmarkkit[seismo]'.") from None
    return obspy


def _centred(data: Any) -> Array:
    check_limit("samples in a record", data.size)
    if data.size == 0 or data.dtype.kind not in "if" or not np.isfinite(data).all():
        raise InputError("Its samples are missing or are not all numbers; get a fresh copy.")
    values = data.astype(float)
    return values - values.mean()


def _from_velocity_sensor(code: str) -> bool:
    return len(code) == 3 and code[1] == "H"


def sensor_doubt(code: str) -> str:
    """Word a warning if a channel's code, such as BHZ, is that of a velocity sensor."""
    return VELOCITY_SENSOR if _from_velocity_sensor(code) else ""


def check_sac(integers: Array) -> None:
    """Refuse what the integers of SAC's header show not to be an acceleration history."""
    if quantity := SAC_QUANTITIES.get(integers[SAC_IDEP]):
        raise not_acceleration(quantity)
    if integers[SAC_IFTYPE] not in (SAC_TIME_SERIES, SAC_NULL) or integers[SAC_LEVEN] == 0:
        raise InputError("It is not an evenly sampled time series; export it as one.")


def sac_doubt(code: str, integers: Array) -> str:
    """Word a warning for a velocity sensor, unless IDEP says that this is acceleration."""
    return "" if integers[SAC_IDEP] == SAC_ACCELERATION else sensor_doubt(code)


def sac_is_vertical(code: str, inclination: float | None) -> bool:
    """Tell a vertical by its code or, if that does not say, by its angle from the vertical."""
    if code.endswith("Z") or is_vertical(code):
        return True
    # Some writers leave the angle at zero on every component.
    names_a_horizontal = re.search(r"[NERT]$|(?i:[ew]-?[ew]|[ns]-?[ns])", code)
    return inclination in (0, 180) and not names_a_horizontal


def read_sac(content: bytes) -> list[Channel]:
    """Read the one component, less its mean. SAC's own statement of units is not trusted."""
    _obspy()
    from obspy.io.sac import SACTrace

    with unpacking("SAC file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        has_footer = SAC_VERSION_WITH_FOOTER in content[SAC_VERSION]
        trace = SACTrace.read(io.BytesIO(content), checksize=not has_footer)
        code = (trace.kcmpnm or "").strip()
        check_sac(trace._hi)
        # The shortest decimal that gives the same single-precision number: 0.02, not 0.0199999996.
        dt = float(str(np.float32(trace.delta)))
    return [
        Channel(
            code,
            _centred(trace.data),
            dt=dt,
            vertical=sac_is_vertical(code, trace.cmpinc),
            doubt=sac_doubt(code, trace._hi),
        )
    ]


def read_miniseed(content: bytes, file: File, units_given: bool) -> list[Channel]:
    """Read each channel, less its mean, scaling counts by the StationXML beside the file."""
    obspy = _obspy()
    with unpacking("miniSEED file"), warnings.catch_warnings():
        # ObsPy only warns of a record that is cut short or fails its check, and reads on.
        warnings.simplefilter("ignore")
        from obspy.io.mseed import InternalMSEEDWarning

        warnings.simplefilter("error", InternalMSEEDWarning)
        heads = obspy.read(io.BytesIO(content), format="MSEED", headonly=True)
        check_limit("cells in a table", sum(trace.stats.npts for trace in heads))
        if len(content) % min(trace.stats.mseed.record_length for trace in heads):
            raise ValueError("its last record is incomplete")
        stream = obspy.read(io.BytesIO(content), format="MSEED")
    pieces = defaultdict(list)
    for trace in stream:
        pieces[trace.id].append(trace)
    inventories = _inventories(file, {trace.stats.station for trace in stream})
    codes = [traces[0].stats.channel for traces in pieces.values()]
    channels = []
    for code, (name, traces) in zip(codes, pieces.items(), strict=True):
        label = code if codes.count(code) == 1 else name
        try:
            channels.append(_channel(label, traces, inventories, units_given))
        except InputError as error:
            channels.append(faulty(label, error))
    return channels


def _inventories(file: File, stations: set[str]) -> list[Any]:
    found = []
    for other in file.beside(".xml"):
        content = other.read()
        # A download has one file for each station, and parsing them all each time would be slow.
        if is_stationxml(content) and any(code.encode() in content for code in stations):
            with unpacking(f"StationXML, {other.name},"), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                found.append(_obspy().read_inventory(io.BytesIO(content), format="STATIONXML"))
    return found


def _sensors(trace: Any, inventories: list[Any]) -> list[Any]:
    """Find what the StationXML files say of a trace's channel on its date."""
    stats = trace.stats
    codes = {key: stats[key] for key in ("network", "station", "location", "channel")}
    return [
        channel
        for inventory in inventories
        for network in inventory.select(**codes, time=stats.starttime)
        for station in network
        for channel in station
    ]


def _sensitivities(sensors: list[Any]) -> set[tuple[float, str]]:
    """Collect the counts per unit, and the unit."""
    responses = [sensor.response.instrument_sensitivity for sensor in sensors if sensor.response]
    return {(r.value, r.input_units or "") for r in responses if r and r.value}


def _channel(label: str, traces: list[Any], inventories: list[Any], units_given: bool) -> Channel:
    trace = min(traces, key=lambda piece: piece.stats.starttime)
    code = trace.stats.channel
    rate = trace.stats.sampling_rate
    if len(traces) > 1:
        raise InputError(
            f"Channel {label} has a gap or an overlap after sample {trace.stats.npts}; "
            "get a continuous copy."
        )
    values = _centred(trace.data)
    factor = None
    doubt = ""
    sensors = _sensors(trace, inventories)
    # Samples with fractions have been scaled already, and must not be scaled again.
    in_counts = bool((trace.data == np.round(trace.data)).all())
    found = _sensitivities(sensors) if in_counts else set()
    if len(found) > 1:
        raise InputError(f"The StationXML files disagree about {trace.id}; keep only one.")
    if found:
        sensitivity, unit = found.pop()
        values = values / sensitivity
        factor = stated_factor(unit)
        if factor is None:
            raise InputError(f"{trace.id} measures {unit!r:.30}, which is not an acceleration.")
    elif _from_velocity_sensor(code):
        if in_counts:
            raise not_acceleration("velocity", "use an accelerometer's channel, such as HNE")
        doubt = VELOCITY_SENSOR
    elif in_counts and not units_given:
        raise InputError(
            f"It is in counts, and needs the sensitivity of {trace.id}; put the station's "
            "StationXML in the same folder or zip. Add units= only if it is already scaled."
        )
    return Channel(
        label,
        values,
        dt=1 / rate if rate else 0.0,
        factor=factor,
        vertical=code.endswith("Z") or any(sensor.dip in (-90, 90) for sensor in sensors),
        uncorrected=bool(found),
        doubt=doubt,
    )
