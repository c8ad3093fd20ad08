"""Write the example data sets: `python resources/make_examples.py [DIR]`. Needs pvlib.

Solar, wind and temperature come from the typical-year weather files inside pvlib. All else is
synthetic. examples/README.md has the details.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from example_series import (
    DAY,
    GREENSBORO,
    HOUR,
    MIAMI,
    SAND_POINT,
    TIME,
    WORKDAY,
    bump,
    degrees,
    market_price,
    noise,
    office_load,
    solar,
    town_load,
    wind,
)

Tables = dict[str, pd.DataFrame]
SITE_ZONE = "America/New_York"


def rows(*records: dict[str, object]) -> pd.DataFrame:
    """A key that a row lacks is a blank cell."""
    columns = list(dict.fromkeys(key for record in records for key in record))
    return pd.DataFrame([[record.get(key) for key in columns] for record in records], None, columns, object)


def table(header: str, *records: tuple[object, ...]) -> pd.DataFrame:
    return pd.DataFrame(list(records), columns=header.split(), dtype=object)


def parameters(**values: object) -> pd.DataFrame:
    return table("name value", *values.items())


def timeseries(start: str = "2030-01-01", days: int = 365, **series: np.ndarray) -> pd.DataFrame:
    frame = pd.DataFrame({"time": TIME.strftime("%Y-%m-%d %H:%M"), **series})
    return frame[start <= TIME].head(24 * days)


def expansion() -> Tables:
    return {
        "generators": table(
            "name capex_per_mw lifetime_years discount_rate fixed_om_per_mw_year variable_om_per_mwh"
            " fuel_cost_per_mwh efficiency profile max_mw co2_t_per_mwh_fuel",
            ("solar", 750_000, 30, 0.06, 14_000, None, None, None, "solar", None, None),
            ("wind", 1_500_000, 25, 0.06, 36_000, None, None, None, "wind", 1500, None),
            ("gas_combined_cycle", 1_150_000, 30, 0.06, 28_000, 2, 26, 0.56, None, None, 0.2),
            ("gas_turbine", 750_000, 30, 0.06, 18_000, 5, 26, 0.36, None, None, 0.2),
        ),
        "storage": table(
            "name capex_per_mwh lifetime_years discount_rate round_trip_efficiency self_discharge_per_hour"
            " duration_hours",
            ("battery", 170_000, 15, 0.06, 0.88, 0.00005, 4),
        ),
        "parameters": parameters(co2_price_per_t=50, lost_load_cost_per_mwh=10_000),
        "timeseries": timeseries(
            demand_mw=town_load("expansion", GREENSBORO, 1000),
            solar=solar(GREENSBORO, True),
            wind=wind(SAND_POINT, 7.5),
        ),
    }


def zones() -> Tables:
    """Thirteen weeks of a windy coast, a city with old plants, and a valley with sun and a reservoir."""
    season = np.cos(2 * np.pi * (np.arange(8760) / 8760 - 0.3))
    return {
        "zones": table(
            "name demand longitude latitude",
            ("coast", "demand_coast", 1.0, 2.0),
            ("city", "demand_city", 4.5, 1.0),
            ("valley", "demand_valley", 2.5, -1.0),
        ),
        "lines": table(
            "name from_zone to_zone existing_mw loss capex_per_mw lifetime_years discount_rate max_mw",
            ("coast_city", "coast", "city", 200, 0.02, 500_000, 45, 0.06, 1500),
            ("valley_city", "valley", "city", 300, 0.03, 600_000, 45, 0.06, 900),
            ("coast_valley", "coast", "valley", 80, 0.02, None, None, None, None),
        ),
        "generators": table(
            "name zone technology capex_per_mw lifetime_years discount_rate fixed_om_per_mw_year"
            " fuel_cost_per_mwh efficiency co2_t_per_mwh_fuel profile existing_mw can_retire max_mw clean"
            " capacity_credit",
            (
                "wind_coast",
                "coast",
                "wind",
                1_500_000,
                25,
                0.06,
                36_000,
                *[None] * 3,
                "wind",
                150,
                None,
                2500,
                True,
                0.15,
            ),
            (
                "solar_valley",
                "valley",
                "solar",
                750_000,
                30,
                0.06,
                14_000,
                *[None] * 3,
                "solar",
                None,
                None,
                None,
                True,
                0.05,
            ),
            (
                "solar_city",
                "city",
                "solar",
                1_000_000,
                30,
                0.06,
                14_000,
                *[None] * 3,
                "roofs",
                60,
                None,
                400,
                True,
                0.05,
            ),
            (
                "gas_city",
                "city",
                "gas",
                950_000,
                30,
                0.06,
                24_000,
                26,
                0.52,
                0.2,
                None,
                400,
                True,
                None,
                False,
                0.93,
            ),
            (
                "coal_city",
                "city",
                "coal",
                0,
                40,
                0.06,
                95_000,
                12,
                0.37,
                0.34,
                None,
                500,
                True,
                500,
                False,
                0.9,
            ),
        ),
        "storage": table(
            "name zone technology capex_per_mwh lifetime_years discount_rate round_trip_efficiency"
            " duration_hours discharge_capex_per_mw coupled existing_mwh max_mwh inflow can_charge"
            " capacity_credit",
            (
                "battery_city",
                "city",
                "battery",
                130_000,
                15,
                0.06,
                0.88,
                None,
                160_000,
                True,
                *[None] * 4,
                0.6,
            ),
            (
                "reservoir_valley",
                "valley",
                "hydro",
                0,
                60,
                0.06,
                1,
                200,
                None,
                None,
                30_000,
                30_000,
                "river",
                False,
                0.9,
            ),
        ),
        "limits": table(
            "name quantity technology zone min max",
            ("rooftop mandate", "power", "solar", "city", 200, None),
            ("coal phase-down", "output_mwh", "coal", None, None, 500_000),
        ),
        "parameters": parameters(clean_share=0.75, reserve_margin=0.1, lost_load_cost_per_mwh=10_000),
        "timeseries": timeseries(
            days=91,
            demand_coast=town_load("coast", GREENSBORO, 150),
            demand_city=town_load("city", GREENSBORO, 800),
            demand_valley=town_load("valley", MIAMI, 120),
            wind=wind(SAND_POINT, 7.5),
            solar=solar(MIAMI, True),
            roofs=solar(GREENSBORO),
            river=(40 + 25 * season).round(1),
        ),
    }


def storage() -> Tables:
    river = 60 + 30 * np.cos(2 * np.pi * (DAY - 90) / 365) + noise("river", 6, 0.998)
    return {
        "parameters": parameters(discount_rate=0.06, clean_share=0.95, renewable_lifetime_years=30),
        "sites": table(
            "name technology profile max_mw capex_per_mw transmission_capex_per_mw fixed_om_per_mw_year",
            ("solar_upland", "solar", "solar_upland", 2000, 750_000, 40_000, 14_000),
            ("solar_south", "solar", "solar_south", 1500, 700_000, 140_000, 13_000),
            ("wind_cape", "wind", "wind_cape", 900, 1_500_000, 220_000, 36_000),
            ("wind_south", "wind", "wind_south", 700, 1_500_000, 140_000, 36_000),
        ),
        "balancing": table(
            "name max_mw capex_per_mw lifetime_years fixed_om_per_mw_year fuel_cost_per_mwh"
            " variable_om_per_mwh",
            ("gas_combined_cycle", 1500, 1_150_000, 30, 28_000, 46, 2),
        ),
        "storage": table(
            "name power_capex_per_mw energy_capex_per_mwh round_trip_efficiency min_duration_hours"
            " max_duration_hours max_mw coupled charge_cost_share fixed_om_per_mw_year variable_om_per_mwh"
            " lifetime_years lifetime_cycles",
            ("lithium_ion", 200_000, 130_000, 0.88, 1, 8, 2000, "true", 0.5, 8000, 0.5, 15, 6000),
            ("compressed_air", 1_100_000, 18_000, 0.6, 8, 72, 400, "false", 0.45, 14_000, 2, 35, None),
        ),
        "timeseries": timeseries(
            demand_mw=town_load("storage", GREENSBORO, 1000),
            hydro_mw=river.round(1),
            solar_upland=solar(GREENSBORO, True),
            solar_south=solar(MIAMI),
            wind_cape=wind(SAND_POINT, 7.5),
            wind_south=wind(MIAMI, 6.8),
        ),
    }


def procurement() -> Tables:
    city = market_price("city", GREENSBORO)
    sun, breeze = solar(GREENSBORO, True), wind(SAND_POINT, 7.5)
    grid_co2 = np.clip(0.22 + 0.0035 * city, 0.1, 0.7)
    return {
        "parameters": parameters(goal="hourly", target=0.9, ra_price_per_mw_month=6000, ra_margin=0.15),
        "zones": table(
            "name demand price grid_co2 grid_clean_share",
            ("city", "demand_mw", "price_city", "grid_co2", "grid_clean"),
        ),
        # The valley's site is on offer with a battery, or cheaper without one.
        "generators": table(
            "name zone profile node_price ppa_price_per_mwh min_mw max_mw ra_credit"
            " min_build_mw all_or_nothing variant_group",
            (
                "solar_valley",
                "city",
                "solar_valley",
                "price_valley",
                34,
                None,
                300,
                0.1,
                None,
                None,
                "valley",
            ),
            (
                "solar_bare",
                "city",
                "solar_valley",
                "price_valley",
                31,
                None,
                200,
                0.1,
                None,
                None,
                "valley",
            ),
            ("solar_south", "city", "solar_south", "price_city", 38, 20, 150, 0.1, None, None, None),
            ("wind_cape", "city", "wind_cape", "price_cape", 49, None, 150, 0.2, None, None, None),
            ("wind_ridge", "city", "wind_cape", "price_city", 74, None, 60, 0.2, None, "true", None),
            ("geothermal", "city", None, "price_city", 98, None, 25, 0.95, 10, None, None),
        ),
        "storage": table(
            "name zone node_price paired_with capacity_price_per_mw_year duration_hours round_trip_efficiency"
            " max_cycles_per_year max_mw ra_credit max_pair_ratio",
            ("battery_valley", "city", "price_valley", "solar_valley", 100_000, 4, 0.87, 365, 100, 0.9, 0.6),
            ("battery_city", "city", "price_city", None, 205_000, 8, 0.85, None, 100, 1, None),
        ),
        "timeseries": timeseries(
            demand_mw=office_load("procurement", GREENSBORO, 100),
            price_city=city,
            # A node's price sags when the plants behind it crowd the line.
            price_valley=(city - 7 * sun).round(1),
            price_cape=(city - 9 * breeze).round(1),
            grid_co2=grid_co2.round(2),
            grid_clean=(1 - grid_co2 / 0.7).round(2),
            solar_valley=sun,
            solar_south=solar(MIAMI),
            wind_cape=breeze,
        ),
    }


def dispatch() -> Tables:
    water = 5000 * (0.7 + 0.6 * bump(7, 2.5) + 0.5 * bump(19, 3)) * (1 + noise("water", 0.03))
    return {
        "parameters": parameters(commitment="true", part_load="true", co2_price_per_t=30),
        "carriers": table(
            "name cost_per_mwh co2_t_per_mwh", ("gas", 28, 0.2), ("diesel", 65, 0.27), ("biomass", 14, 0)
        ),
        # At full load, no_load_fuel_mw + marginal_fuel·capacity is capacity/efficiency.
        "generators": table(
            "name carrier capacity_mw efficiency variable_om_per_mwh min_load must_run no_load_fuel_mw"
            " marginal_fuel",
            ("biomass", "biomass", 60, 0.3, 6, 0.5, "true", 20, 3),
            ("combined_cycle_1", "gas", 330, 0.55, 2, 0.4, "false", 105, 1.5),
            ("combined_cycle_2", "gas", 260, 0.52, 2.5, 0.4, "false", 84, 1.6),
            ("gas_turbine", "gas", 180, 0.36, 5, 0.3, "false", 104, 2.2),
            ("diesel", "diesel", 120, 0.4, 9, 0.2, "false", 24, 2.3),
        ),
        "renewables": table("name capacity_mw profile", ("solar", 600, "solar"), ("wind", 250, "wind")),
        "storage": table(
            "name charge_mw discharge_mw energy_mwh charge_efficiency discharge_efficiency initial_level"
            " variable_om_per_mwh",
            ("battery", 120, 120, 480, 0.94, 0.94, 0.5, 1),
        ),
        "water": table(
            "name demand energy_mwh_per_m3 capacity_m3_per_hour reservoir_m3",
            ("desalination", "water_m3_per_hour", 0.0035, 9000, 40_000),
        ),
        "timeseries": timeseries(
            "2030-07-01",
            28,
            demand_mw=town_load("dispatch", MIAMI, 620),
            solar=solar(MIAMI),
            wind=wind(MIAMI, 6.8),
            water_m3_per_hour=water.round().astype(int),
        ),
    }


def commitment() -> Tables:
    # Carrier, efficiency at full load, min_load, minimum hours up and down, ramp, and start cost per MW.
    kinds = {
        "coal": ("coal", 0.38, 0.4, 16, 12, 0.25, 90),
        "combined_cycle": ("gas", 0.55, 0.45, 6, 4, 0.4, 45),
        "turbine": ("gas", 0.35, 0.3, 1, 1, 1, 15),
    }
    fleet = {
        "north": {"coal_1": 320, "coal_2": 240, "combined_cycle_1": 200, "turbine_1": 60},
        "south": {"combined_cycle_2": 300, "combined_cycle_3": 180}
        | {"turbine_2": 100, "turbine_3": 80, "turbine_4": 50, "turbine_5": 30},
    }
    units, curves, starts = [], [], []
    for zone, name, size in ((place, *unit) for place in fleet for unit in fleet[place].items()):
        kind = name.rpartition("_")[0]
        carrier, efficiency, least, up, down, ramp, start = kinds[kind]
        limits = [round(ramp * size)] * 2 + [round(max(least + 0.1, ramp) * size)] * 2
        was_on = str(kind != "turbine").lower()
        units.append((name, zone, kind, carrier, size, efficiency, least, up, down, *limits, was_on))
        for load in (least, 0.7, 1):
            fuel = size / efficiency * (0.18 + 0.7 * load + 0.12 * load**2)
            curves.append((name, round(load * size), round(fuel, 1)))
        starts += [(name, down, start * size), *[(name, 4 * down, 2 * start * size)] * (kind != "turbine")]
    north, south = town_load("north", GREENSBORO, 380), town_load("south", GREENSBORO, 620)
    return {
        "parameters": parameters(commitment="true", co2_price_per_t=20, reserve_shortage_cost_per_mwh=1000),
        "zones": table("name demand", ("north", "north_mw"), ("south", "south_mw")),
        "lines": table("name from_zone to_zone existing_mw loss", ("tie", "north", "south", 350, 0.02)),
        "carriers": table("name cost_per_mwh co2_t_per_mwh", ("coal", 9, 0.34), ("gas", 28, 0.2)),
        "generators": table(
            "name zone technology carrier capacity_mw efficiency min_load min_up_hours min_down_hours"
            " ramp_up_mw_per_hour ramp_down_mw_per_hour start_limit_mw stop_limit_mw initial_on",
            *units,
        ),
        "fuel_curves": table("generator output_mw fuel_mw", *curves),
        "start_costs": table("generator off_hours cost", *starts),
        "renewables": table(
            "name zone capacity_mw profile curtailable",
            ("wind", "north", 500, "wind", "true"),
            ("solar", "south", 450, "solar", "true"),
        ),
        "timeseries": timeseries(
            "2030-06-03",
            14,
            north_mw=north,
            south_mw=south,
            reserve_mw=(0.05 * (north + south)).round(1),
            wind=wind(SAND_POINT, 7.5),
            solar=solar(GREENSBORO),
        ),
    }


def microgrid() -> Tables:
    heating, _ = degrees(GREENSBORO)
    peak = WORKDAY & (HOUR >= 14) & (HOUR < 21)
    outage = (TIME >= "2030-04-02 15:00") & (TIME < "2030-04-02 21:00")
    fuel_cell = {
        "kind": "fuel_cell",
        "unit_kw": 25,
        "min_load": 0.25,
        "efficiency_at_min_load": 0.58,
        "efficiency_at_full_load": 0.46,
        "startup_fuel_kwh": 12,
        "startup_hours": 2,
    }
    return {
        "parameters": parameters(
            battery_annual_cost_per_kwh=42,
            battery_efficiency=0.95,
            battery_min_soc=0.1,
            battery_max_soc=1,
            tank_annual_cost_per_gal=0.2,
            tank_loss_per_hour=0.004,
            tank_loss_margin_c=1,
            cold_water_temp_c=12,
            return_temp_c=20,
            delivery_temp_c=60,
            max_temp_c=85,
            boiler_efficiency=0.82,
            boiler_om_per_kwh=0.004,
            exhaust_kwh_per_kg_c=0.0003,
            water_kwh_per_gal_c=0.0044,
        ),
        "locations": table(
            "name electric_load heat_load tank_min_gal tank_max_gal",
            ("clinic", "clinic_kw", "clinic_heat_kw", 1500, 4000),
            ("residence", "residence_kw", "residence_heat_kw", 1000, 3000),
        ),
        "technologies": rows(
            {
                "name": "solar",
                "kind": "renewable",
                "unit_kw": 10,
                "annual_cost_per_unit": 1450,
                "om_per_kwh": 0,
                "profile": "solar",
            },
            {"name": "fuel_cell", **fuel_cell, "annual_cost_per_unit": 7200, "om_per_kwh": 0.018},
            {
                "name": "fuel_cell_chp",
                **fuel_cell,
                "annual_cost_per_unit": 8000,
                "om_per_kwh": 0.02,
                "exhaust_kg_per_kwh": 2,
                "exhaust_temp_c": 350,
                "heat_exchanger_efficiency": 0.8,
            },
        ),
        "segments": table(
            "technology max_kw annual_fixed_cost",
            ("solar", 60, 600),
            ("solar", 200, 1500),
            ("fuel_cell", 600, 4000),
            ("fuel_cell_chp", 600, 5000),
        ),
        "demand_charges": table(
            "month price_per_kw", *((month, 22 if 6 <= month <= 9 else 14) for month in range(1, 13))
        ),
        "timeseries": timeseries(
            "2030-04-01",
            30,
            purchase_price=np.where(peak, 0.21, 0.12),
            sale_price=np.full(len(TIME), 0.04),
            gas_price=np.full(len(TIME), 0.032),
            grid_available=(~outage).astype(int),
            solar=solar(GREENSBORO),
            clinic_kw=office_load("clinic", GREENSBORO, 210),
            clinic_heat_kw=(70 + 70 * bump(10, 4) + 3 * heating + noise("clinic heat", 4)).round(1),
            residence_kw=town_load("residence", GREENSBORO, 80),
            residence_heat_kw=(25 + 55 * bump(7, 2) + 45 * bump(20, 2.5) + 2 * heating).round(1),
        ),
    }


def site() -> Tables:
    return {
        "parameters": parameters(
            timezone=SITE_ZONE,
            tariff="tariff.json",
            battery_annual_cost_per_kwh=4,
            battery_efficiency=0.95,
            battery_min_soc=0.1,
            battery_max_soc=1,
            survival_hours=48,
            lifetime_years=25,
            discount_rate=0.06,
            electricity_escalation=0.02,
            om_escalation=0.025,
            battery_capex_per_kwh=350,
            battery_capex_per_kw=600,
            battery_itc_fraction=0.3,
            battery_replacement_year=12,
            battery_replacement_fraction=0.5,
        ),
        "locations": table("name electric_load critical_load_fraction", ("office", "load", 0.3)),
        "technologies": table(
            "name kind unit_kw capex_per_unit itc_fraction annual_cost_per_unit profile",
            ("solar", "renewable", 10, 21000, 0.3, 200, "sun"),
        ),
        "segments": table("technology max_kw annual_fixed_cost", ("solar", 300, 0)),
        "series": table("name file column", ("load", "meter.csv", "USAGE"), ("sun", "solar.csv", "output")),
        "solar": pd.DataFrame({"time": TIME.strftime("%Y-%m-%d %H:%M-05:00"), "output": solar(GREENSBORO)}),
    }


def site_meter() -> str:
    """As a Green Button download: some lines on the account, then kWh per quarter-hour by the local clock."""
    starts = pd.date_range("2030-01-01", periods=4 * len(TIME), freq="15min", tz=SITE_ZONE)
    hourly = office_load("office", GREENSBORO, 160)
    kw = np.interp(np.arange(len(starts)) / 4 - 0.375, np.arange(len(TIME)), hourly)
    kw *= 1 + np.column_stack([noise(f"office {quarter}", 0.02, 0) for quarter in range(4)]).ravel()
    readings = {
        "DATE": starts.strftime("%Y-%m-%d"),
        "START TIME": starts.strftime("%H:%M"),
        "USAGE": (kw / 4).round(1),
        "UNITS": "kWh",
    }
    head = "Name,SYNTHETIC OFFICE\nAccount Number,0000000000\n\n"
    return head + pd.DataFrame(readings).to_csv(index=False, lineterminator="\n")


def site_tariff() -> str:
    """In the form of the Utility Rate Database. Period 1 is a winter weekday's peak, and 2 a summer one's."""
    weekdays = [
        [(14 <= hour < 20) * (2 if 5 <= month < 9 else 1) for hour in range(24)] for month in range(12)
    ]
    schedules = {"weekdayschedule": weekdays, "weekendschedule": [[0] * 24] * 12}
    rate = {
        "name": "Synthetic general service, time of use",
        "energyratestructure": [
            [{"rate": price, "sell": 0.035, "unit": "kWh"}] for price in (0.09, 0.13, 0.19)
        ],
        "demandratestructure": [[{"rate": price}] for price in (0, 5, 16)],
        **{kind + name: hours for kind in ("energy", "demand") for name, hours in schedules.items()},
        "flatdemandstructure": [[{"rate": 13}]],
        "flatdemandmonths": [0] * 12,
        "demandwindow": 15,
        "fixedchargefirstmeter": 180,
        "fixedchargeunits": "$/month",
    }
    return (
        '{"items": [{\n' + ",\n".join(f'  "{name}": {json.dumps(v)}' for name, v in rate.items()) + "\n}]}\n"
    )


def years() -> Tables:
    """Three years at steps of three hours: a windy one, a usual one, and one with a dark, calm January."""
    sun, breeze, frames = solar(GREENSBORO, True), wind(SAND_POINT, 7.5), []
    for year, windiness, lull in ((2021, 1.08, 0), (2022, 1.0, 0.4), (2023, 0.93, 0.85)):
        dull = 1 - lull * ((DAY >= 16) & (DAY < 25))
        series = {
            "demand_mw": town_load(f"years {year}", GREENSBORO, 1000),
            "solar": sun * dull * (1 + noise(f"sun {year}", 0.1, 0.99)),
            "wind": np.roll(breeze, 24 * 5 * (year - 2022)) * windiness * dull,
        }
        frame = pd.DataFrame(series).groupby(np.arange(len(TIME)) // 3).mean()
        frame = frame.round({"demand_mw": 0, "solar": 3, "wind": 3})
        frame[["solar", "wind"]] = frame[["solar", "wind"]].clip(0, 1)
        time = pd.date_range(str(year), periods=len(frame), freq="3h").strftime("%Y-%m-%d %H:%M")
        frames.append(frame.assign(time=time)[["time", *series]])
    return {
        "generators": table(
            "name capex_per_mw lifetime_years discount_rate fuel_cost_per_mwh efficiency profile max_mw",
            ("solar", 850_000, 30, 0.06, None, None, "solar", None),
            ("wind", 1_700_000, 25, 0.06, None, None, "wind", None),
            ("biogas", 1_100_000, 30, 0.06, 80, 0.4, None, 600),
        ),
        "storage": table(
            "name capex_per_mwh lifetime_years discount_rate round_trip_efficiency duration_hours",
            ("battery", 170_000, 15, 0.06, 0.88, 4),
            ("compressed_air", 45_000, 40, 0.06, 0.55, 48),
        ),
        "parameters": parameters(lost_load_cost_per_mwh=5_000),
        "timeseries": pd.concat(frames),
    }


def main(folder: Path) -> None:
    for model in (expansion, zones, years, storage, procurement, dispatch, commitment, microgrid, site):
        (folder / model.__name__).mkdir(parents=True, exist_ok=True)
        for name, frame in model().items():
            frame.to_csv(folder / model.__name__ / f"{name}.csv", index=False, lineterminator="\n")
    (folder / "site" / "meter.csv").write_bytes(site_meter().encode())
    (folder / "site" / "tariff.json").write_bytes(site_tariff().encode())


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "examples")
