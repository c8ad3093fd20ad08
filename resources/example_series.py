"""The series of the examples: weather from the files inside pvlib, and synthetic load and prices."""

import zlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from scipy.signal import lfilter

SEED = 2030
TIME = pd.date_range("2030-01-01", periods=8760, freq="h")
HOUR, DAY = TIME.hour.to_numpy(), TIME.day_of_year.to_numpy()
WORKDAY = TIME.day_of_week < 5
GREENSBORO, MIAMI, SAND_POINT = "723170TYA.CSV", "12839.tm2", "703165TY.csv"


@dataclass(frozen=True)
class Weather:
    """A station's hours, in its standard time. Row 0 is the hour that starts the year."""

    hours: pd.DataFrame
    latitude: float
    longitude: float
    utc_offset: float


@cache
def weather(station: str) -> Weather:
    path = Path(pvlib.__file__).parent / "data" / station
    if path.suffix == ".tm2":
        hours, about = pvlib.iotools.read_tmy2(str(path))
        hours = hours.rename(columns=str.lower)
        hours = hours.assign(temp_air=hours["drybulb"] / 10, wind_speed=hours["wspd"] / 10)
    else:
        hours, about = pvlib.iotools.read_tmy3(path, map_variables=True)
    hours = hours[["ghi", "dni", "dhi", "temp_air", "wind_speed"]].astype(float).reset_index(drop=True)
    return Weather(hours, about["latitude"], about["longitude"], about["TZ"])


def solar(station: str, tracking: bool = False) -> np.ndarray:
    """Output per MW of inverter, with 1.3 MW of panels behind it and 14 % of losses."""
    site = weather(station)
    middle = (TIME + pd.Timedelta(hours=0.5 - site.utc_offset)).tz_localize("UTC")
    sun = pvlib.solarposition.get_solarposition(middle, site.latitude, site.longitude).reset_index(drop=True)
    tilt, azimuth = 25.0, 180.0
    if tracking:
        angles = pvlib.tracking.singleaxis(sun["apparent_zenith"], sun["azimuth"], max_angle=55).fillna(0)
        tilt, azimuth = angles["surface_tilt"], angles["surface_azimuth"]
    hours = site.hours
    light = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, sun["apparent_zenith"], sun["azimuth"], hours["dni"], hours["ghi"], hours["dhi"]
    )["poa_global"]
    cell = pvlib.temperature.faiman(light, hours["temp_air"], hours["wind_speed"])
    direct_current = pvlib.pvsystem.pvwatts_dc(light, cell, 1.3, -0.0037)
    return np.clip(0.86 * direct_current.to_numpy(), 0, 1).round(3)


def wind(station: str, hub_speed: float) -> np.ndarray:
    """The station's wind, averaged over three hours and scaled to this mean in m/s, on a generic curve."""
    speed = weather(station).hours["wind_speed"].rolling(3, center=True, min_periods=1).mean().to_numpy()
    speed = speed * hub_speed / speed.mean()
    curve = np.clip((speed**3 - 3**3) / (11**3 - 3**3), 0, 1)
    return (0.92 * curve * (speed < 25)).round(3)


def noise(name: str, size: float, memory: float = 0.9) -> np.ndarray:
    """Autocorrelated noise. Each name has its own stream, so a new series changes no other."""
    draws = np.random.default_rng([SEED, zlib.crc32(name.encode())]).standard_normal(len(TIME))
    return size * lfilter([np.sqrt(1 - memory**2)], [1, -memory], draws)


def bump(hour: float, width: float) -> np.ndarray:
    """A daily peak of height 1."""
    return np.exp(-((((HOUR - hour + 12) % 24 - 12) / width) ** 2))


def degrees(station: str) -> tuple[np.ndarray, np.ndarray]:
    """How far the last hours' temperature calls for heating, and for cooling."""
    felt = weather(station).hours["temp_air"].ewm(halflife=3).mean().to_numpy()
    return np.maximum(14 - felt, 0), np.maximum(felt - 20, 0)


def town_load(name: str, station: str, mean: float) -> np.ndarray:
    heating, cooling = degrees(station)
    shape = 0.7 + 0.12 * bump(8, 2.5) + 0.16 * bump(13, 5) * WORKDAY + 0.28 * bump(19, 3)
    load = (shape + 0.014 * heating + 0.035 * cooling) * (1 + noise(name, 0.02))
    return (mean * load / load.mean()).round(1)


def office_load(name: str, station: str, mean: float) -> np.ndarray:
    _, cooling = degrees(station)
    load = (0.7 + 0.55 * bump(13, 4.5) * np.where(WORKDAY, 1, 0.3) + 0.03 * cooling) * (1 + noise(name, 0.02))
    return (mean * load / load.mean()).round(1)


def market_price(name: str, station: str) -> np.ndarray:
    """Rises with the region's load net of sun and wind, and turns negative on mild, sunny days."""
    net = town_load(name, station, 1000) / 1000 - 0.62 * solar(station, True) - 0.15 * wind(SAND_POINT, 7.5)
    return (-12 + 68 * net + 420 * np.maximum(net - 1.15, 0) ** 2 + noise(f"{name} price", 4)).round(1)
