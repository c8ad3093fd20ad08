"""Synthetic downloads in publishers' layouts. A row is for the step from `a` to `b`, with the value `v`."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

HOUR = pd.Timedelta(hours=1)


class Download(NamedTuple):
    head: str
    row: Callable
    column: str
    zone: str  # in which `a` and `b` are given, and the study is set
    minutes: int = 60
    factor: float = 1  # from the file's numbers to MW
    foot: str = ""
    cells: str = ""  # further cells of the row of `series`, as in "unit=W"

    def times(self, change):
        """Three days around a day on which the zone's clocks change, or on which those of Berlin do."""
        days = CHANGES.get(self.zone.partition("/")[0], CHANGES["Europe"])
        first = pd.Timestamp(days[change]) - 24 * HOUR
        span = [day.tz_localize(self.zone) for day in (first, first + 72 * HOUR)]
        return pd.date_range(*span, freq=f"{self.minutes}min", inclusive="left")

    def text(self, times):
        step = pd.Timedelta(minutes=self.minutes)
        rows = (self.row(a, a + step, v) for v, a in enumerate(times, 1))
        return "\n".join([self.head, *rows]) + "\n" + self.foot


CHANGES = {
    "Europe": {"spring": "2023-03-26", "autumn": "2023-10-29"},
    "America": {"spring": "2023-03-12", "autumn": "2023-11-05"},
}


def utc(time):
    return time.tz_convert("UTC")


def count(time, minutes=60):
    """The step's number, from local midnight."""
    return int((time - time.normalize()).total_seconds() / 60 / minutes) + 1


def again(time):
    return time.hour == (time - HOUR).hour


def us(time):
    return f"{time.month}/{time.day}/{time.year} {time:%I:%M:%S %p}".replace(" 0", " ")


def marked(time):
    """ENTSO-E names the zone only in the hour that occurs twice."""
    return f"{time:%d/%m/%Y %H:%M:%S}" + (f" ({time:%Z})" if again(time) or again(time + HOUR) else "")


BERLIN, LONDON, CHICAGO, EAST = "Europe/Berlin", "Europe/London", "America/Chicago", "America/New_York"
DOWNLOADS = {
    "ENTSO-E, local": Download(
        '"Time (CET/CEST)","Day-ahead Total Load Forecast [MW] - BZN|DE-LU","Actual Total Load '
        '[MW] - BZN|DE-LU"',
        lambda a, b, v: f'"{a:%d.%m.%Y %H:%M} - {b:%d.%m.%Y %H:%M}","n/e","{v}"',
        "Actual Total Load [MW] - BZN|DE-LU",
        BERLIN,
        15,
    ),
    "ENTSO-E, new platform": Download(
        '"MTU (CET/CEST)","Area","Actual Total Load (MW)"',
        lambda a, b, v: f'"{marked(a)} - {marked(b)}","BZN|NL","{v}.00"',
        "Actual Total Load (MW)",
        BERLIN,
    ),
    "SMARD": Download(
        "Datum von;Datum bis;Netzlast [MWh] Originalauflösungen;Pumpspeicher [MWh] Originalauflösungen",
        lambda a, b, v: f"{a:%d.%m.%Y %H:%M};{b:%d.%m.%Y %H:%M};{v},00;-",
        "Netzlast [MWh] Originalauflösungen",
        BERLIN,
        15,
        4,
    ),
    "SMARD in English": Download(
        "Start date;End date;grid load [MWh] Calculated resolutions",
        lambda a, b, v: f"{a:%b} {a.day}, {a:%Y %I:%M %p};{b:%b} {b.day}, {b:%Y %I:%M %p};{v}.00",
        "grid load [MWh] Calculated resolutions",
        BERLIN,
    ),
    "SMARD, date and clock apart": Download(
        "Datum;Anfang;Ende;Gesamt (Netzlast) [MWh] Originalauflösungen",
        lambda a, b, v: f"{a:%d.%m.%Y;%H:%M};{b:%H:%M};{v}",
        "Gesamt (Netzlast) [MWh] Originalauflösungen",
        BERLIN,
        15,
        4,
    ),
    "EIA-930": Download(
        "Balancing Authority,Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of "
        "Hour,Demand (MW)",
        lambda a, b, v: "\n".join(
            f"{ba},{a:%m/%d/%Y},{count(a)},{us(b)},{us(utc(b))},{n}" for ba, n in (("PJM", v), ("NYIS", 7))
        ),
        "Demand (MW)",
        EAST,
        cells="filter=Balancing Authority=PJM",
    ),
    "EIA-930 without its UTC": Download(
        "Local Time at End of Hour,Demand (MW)", lambda a, b, v: f"{us(b)},{v}", "Demand (MW)", EAST
    ),
    "EIA's API": Download(
        "period,respondent,type,value,value-units",
        lambda a, b, v: (
            f"{utc(b):%Y-%m-%dT%H},PJM,D,{v},megawatthours\n{utc(b):%Y-%m-%dT%H},PJM,NG,5,megawatthours"
        ),
        "value",
        EAST,
        cells="timezone=UTC,stamps=end,filter=type=D",
    ),
    "AEMO": Download(
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
        lambda a, b, v: f"QLD1,{b:%Y/%m/%d %H:%M:%S},{v},-4.5,TRADE",
        "TOTALDEMAND",
        "Australia/Brisbane",
        30,
    ),
    "AEMO's NEMWEB": Download(
        "C,NEMP.WORLD,DVD_DISPATCHREGIONSUM,AEMO,PUBLIC,2023/11/07,14:05:10,00000004,,00000004\n"
        "I,DISPATCH,REGIONSUM,6,SETTLEMENTDATE,RUNNO,REGIONID,TOTALDEMAND,LASTCHANGED",
        lambda a, b, v: f'D,DISPATCH,REGIONSUM,6,"{b:%Y/%m/%d %H:%M:%S}",1,QLD1,{v},"{a:%Y/%m/%d %H:%M}:03"',
        "TOTALDEMAND",
        "Australia/Brisbane",
        30,
        foot='C,"END OF REPORT",147\n',
    ),
    "NESO": Download(
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,TSD",
        lambda a, b, v: f"{a:%d-%b-%y},{count(a, 30)},{v},9",
        "ND",
        LONDON,
        30,
    ),
    "Elexon": Download(
        "Dataset,PublishTime,StartTime,SettlementDate,SettlementPeriod,Demand",
        lambda a, b, v: (
            f"INDO,{utc(b):%Y-%m-%dT%H:%M:%SZ},{utc(a):%Y-%m-%dT%H:%M:%SZ},{a:%Y-%m-%d},{count(a, 30)},{v}"
        ),
        "Demand",
        LONDON,
        30,
    ),
    "CAISO": Download(
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,TAC_AREA_NAME,MW",
        lambda a, b, v: (
            f"{utc(a):%Y-%m-%dT%H:%M:%S}-00:00,{utc(b):%Y-%m-%dT%H:%M:%S}-00:00,{a:%Y-%m-%d},1,0,PGE-TAC,{v}"
        ),
        "MW",
        "America/Los_Angeles",
    ),
    "CAISO's hour 25": Download(
        "Date,HE,CAISO",
        lambda a, b, v: f"{a:%Y-%m-%d},{25 if again(a) else a.hour + 1},{v}",
        "CAISO",
        "America/Los_Angeles",
    ),
    "ERCOT's load": Download(
        "Hour Ending,COAST,ERCOT",
        lambda a, b, v: f"{a:%m/%d/%Y} {a.hour + 1:02}:00{' DST' * again(a)},5,{v}",
        "ERCOT",
        CHICAGO,
    ),
    "ERCOT's day ahead": Download(
        "Delivery Date,Hour Ending,Repeated Hour Flag,Settlement Point,Value",
        lambda a, b, v: f"{a:%m/%d/%Y},{a.hour + 1:02}:00,{'NY'[again(a)]},HB_NORTH,{v}",
        "Value",
        CHICAGO,
    ),
    "ERCOT's real time": Download(
        "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,Value,DSTFlag",
        lambda a, b, v: f"{a:%m/%d/%Y},{a.hour + 1},{a.minute // 15 + 1},HB_NORTH,{v},{'NY'[again(a)]}",
        "Value",
        CHICAGO,
        15,
    ),
    "PJM": Download(
        "datetime_beginning_utc,datetime_beginning_ept,zone,mw,is_verified",
        lambda a, b, v: f"{us(utc(a))},{us(a)},AE,{v},True",
        "mw",
        EAST,
    ),
    "NYISO": Download(
        '"Time Stamp","Time Zone","Name","PTID","Integrated Load"',
        lambda a, b, v: f'"{a:%m/%d/%Y %H:%M:%S}","{a:%Z}","WEST",61752,{v}',
        "Integrated Load",
        EAST,
    ),
    "ISO New England": Download(
        '"C","Hourly Real-Time System Demand"\n"C","Report for 03/11/2023 - 03/13/2023"\n'
        '"H","Date","Hour Ending","Total Load"\n"H","Date","HE","MWh"',
        lambda a, b, v: f'"D","{a:%m/%d/%Y}","{a.hour + 1:02}{"X" * again(a)}",{v}',
        "Total Load",
        EAST,
        foot='"T","72 lines"\n',
    ),
    "RTE": Download(
        "Périmètre;Nature;Date;Heure;Date et Heure;Consommation (MW)",
        lambda a, b, v: f"France;Données définitives;{a:%Y-%m-%d;%H:%M};{a.isoformat()};{v}",
        "Consommation (MW)",
        BERLIN,
        30,
    ),
    "Elia": Download(
        "Datetime;Resolution code;Total Load",
        lambda a, b, v: f"{a.isoformat()};PT15M;{v}",
        "Total Load",
        BERLIN,
        15,
    ),
    "Energinet": Download(
        "HourUTC;HourDK;GrossConsumptionMWh",
        lambda a, b, v: f"{utc(a):%Y-%m-%d %H:%M};{a:%Y-%m-%d %H:%M};{v},000000",
        "GrossConsumptionMWh",
        BERLIN,
    ),
    "Nord Pool": Download(
        "Date;Hours;SE3",
        lambda a, b, v: f"{a:%d-%m-%Y};{a:%H}\u00a0-\u00a0{(a.hour + 1) % 24:02};{v}",
        "SE3",
        BERLIN,
    ),
    "GME": Download("Data;Ora;Totale", lambda a, b, v: f"{a:%d/%m/%Y};{count(a)};{v}", "Totale", BERLIN),
    "OPSD": Download(
        "utc_timestamp,cet_cest_timestamp,DE_load_actual_entsoe_transparency,DE_wind",
        lambda a, b, v: f"{utc(a):%Y-%m-%dT%H:%M:%SZ},{a:%Y-%m-%dT%H:%M:%S%z},{v},",
        "DE_load_actual_entsoe_transparency",
        BERLIN,
    ),
    "Green Button": Download(
        'Name,A. PERSON\nAddress,"1 MAIN ST, TOWN"\nAccount Number,123\n\nTYPE,DATE,START TIME,'
        "END TIME,USAGE (kWh),COST,NOTES",
        lambda a, b, v: f"Electric usage,{a:%Y-%m-%d,%H:%M},{a:%H}:{a.minute + 14},{v},$0.05,",
        "USAGE (kWh)",
        EAST,
        15,
        0.004,
    ),
    "a meter that gives only ends": Download(
        "Meter,4711\nUnit,kWh\nFrom,2023-03-25\nTo,2023-03-27\nEnd time,Reading",
        lambda a, b, v: f"{b:%Y-%m-%d %H:%M},{v}",
        "Reading",
        BERLIN,
        15,
        0.004,
        "Total,99999\n",
    ),
    "a meter in German": Download(
        "Zählpunkt;DE000123\nWerte in kW;\nZeitstempel;Wert",
        lambda a, b, v: f"{a:%d.%m.%Y %H:%M};{v},0",
        "Wert",
        BERLIN,
        15,
        0.001,
    ),
    "a meter with a span of times": Download(
        "Date,Interval,Consumption kilowatt-hours",
        lambda a, b, v: f"{a:%Y-%m-%d,%H:%M}-{b:%H:%M},{v}",
        "Consumption kilowatt-hours",
        LONDON,
        30,
        0.002,
    ),
    "a meter with HHMM": Download(
        "Date,Time,Load\n,,kW", lambda a, b, v: f"{a:%Y%m%d,%H%M},{v}", "Load", BERLIN, 15, 0.001
    ),
    "a logger with epoch seconds": Download(
        "sensor,timestamp,power_w", lambda a, b, v: f"a,{a.timestamp():.0f},{v}", "power_w", BERLIN, 60, 1e-6
    ),
    "a logger with epoch milliseconds": Download(
        "unix_ms,LoadGW", lambda a, b, v: f"{a.timestamp():.0f}000,{v}", "LoadGW", BERLIN, 60, 1e3
    ),
    "periods under any header": Download(
        "年月日,時刻コード,需要(万kW)",
        lambda a, b, v: f"{a:%Y/%m/%d},{count(a, 30)},{v}",
        "需要(万kW)",
        "Asia/Tokyo",
        30,
        10,
    ),
    "renewables.ninja": Download(
        "# Renewables.ninja Wind\n# Units: time in UTC, local_time in Europe/Berlin, electricity in kW\n"
        '# {"units": {"time": "UTC", "electricity": "kW"}, "params": {"capacity": "1"}}\ntime,'
        "local_time,electricity",
        lambda a, b, v: f"{utc(a):%Y-%m-%d %H:%M},{a:%Y-%m-%d %H:%M},{v}",
        "electricity",
        BERLIN,
        60,
        0.001,
    ),
    "PVGIS": Download(
        "Latitude (decimal degrees):\t50.000\nNominal power of the PV system (c-Si) "
        "(kWp):\t1.0\n\ntime,P,G(i),H_sun,T2m",
        lambda a, b, v: f"{utc(a):%Y%m%d:%H}11,{v},0.0,0.0,4.5",
        "P",
        BERLIN,
        60,
        1e-6,
        "\nP: output (W)\nG(i): irradiance, on the plane (W/m2)\n\nSynthetic, 2001-2023",
    ),
    "NSRDB": Download(
        "Source,Latitude,Longitude,Time Zone,Elevation,Local Time Zone,Load Units\nNSRDB,40,-75,0,20,-5,kW\n"
        "Year,Month,Day,Hour,Minute,Load",
        lambda a, b, v: f"{utc(a):%Y,%m,%d,%H},30,{v}",
        "Load",
        EAST,
        60,
        0.001,
    ),
    "Open-Meteo": Download(
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "52.5,13.4,38.0,7200,Europe/Berlin,GMT+2\n\ntime,temperature_2m (°C),level",
        lambda a, b, v: f"{utc(b) + 2 * HOUR:%Y-%m-%dT%H:%M},4.5,{v}",
        "level",
        BERLIN,
        cells="stamps=end",
    ),
    "NASA POWER": Download(
        "-BEGIN HEADER-\nDates (month/day/year): 03/25/2023 through 03/27/2023 in UTC\n-END "
        "HEADER-\nYEAR,MO,DY,HR,LEVEL",
        lambda a, b, v: f"{utc(a):%Y,%m,%d,%H},{v}",
        "LEVEL",
        BERLIN,
    ),
}
