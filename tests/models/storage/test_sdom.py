"""SDOM folders, read as they are. The folder here is synthetic."""

import random

import pandas as pd
import pytest
from models.storage.systems import near
from support import SHARED_CASES, case_of, needs_shared

import gridloom
from gridloom.commands.convert import convert
from gridloom.errors import InputError


def series(header, *values):
    return f"\ufeff*Hour,{header}\n" + "".join(f"{hour},{value}\n" for hour, value in enumerate(values, 1))


FILES = {
    "formulations": "Component,Formulation,Description\nThermal,NoRampsDispatchFormulation,\n"
    'Hydro,DailyBudgetFormulation,Either "this" or that.\nImports,CapacityPriceNetLoadFormulation,\n'
    "Exports,NotModel,\n",
    "scalars": "Parameter,Value\nFCR_VRE,0\nLifeTimeVRE,20\nGenMix_Target,0.6\nAlphaNuclear,2\n"
    "AlphaLargHy,1\nAlphaOtheRe,0.5\nr,0.05\nEUE_max,0\n",
    "CapSolar_2030": "sc_gid,latitude,capacity,MinCapacity,trans_cap_cost,CAPEX_M,FOM_M\n"
    "7,35,50,5,4000,700,8\n",
    "CapWind_2030": "sc_gid,latitude,capacity,trans_cap_cost,CAPEX_M,FOM_M\n7,,20,9000,1200,30\n",
    "CFSolar_2030": "Hour,7\n1,0.1\n2,0.9\n3,0\n",
    "CFWind_2030": "Hour,7\n1,0.4\n2,0.1\n3,0.2\n",
    "Data_BalancingUnits_2030(in)": "Plant_id,MinCapacity,MaxCapacity,Lifetime,Capex,HeatRate,FuelCost,"
    "VOM,FOM\n007,1,90,30,900,6.5,4,2,13\n",
    "StorageData_2030": ",Li-Ion,H2\nP_Capex,100,1400\nE_Capex,120,1.5\nEff,0.86,0.44\nMin_Duration,1,2\n"
    "Max_Duration,12,900\nMax_P,60,70\nMaxCycles,3250,100000\nCoupled,1,0\nFOM,10,47\nVOM,3,0\n"
    "Lifetime,13,18\nCostRatio,0.5,0.49\n",
    "Load_hourly_2030": series("Load", 20, 25, 30),
    "Nucl_hourly_2019": series("Nuclear", 1, 1, 1.5),
    "otre_hourly_2019": series("OtherRenewables", 2, 2, 4),
    "lahy_hourly_2019": series("LargeHydro", 3, 3, 3),
    "lahy_min_hourly_2019": series("LargeHydro", 1, 1, 1),
    "lahy_max_hourly_2019": series("LargeHydro", 6, 6, 5),
    "Import_Cap_2030": series("Imports", 4, 4, 3),
    "import_prices_2030": series("Imports_price", 30, -2, 45),
    "Export_Cap_2030": series("Exports", 5, 5, 5),
    "export_prices_2030": series("Exports_price", 25, 10, 40),
}


@pytest.fixture
def folder(tmp_path):
    def write(*edits, files=FILES):
        """An edit is the start of a file's name, a text in it, and what replaces that."""
        path = tmp_path / f"sdom {len(list(tmp_path.iterdir()))}"
        path.mkdir()
        for name, text in files.items():
            for prefix, old, new in edits:
                if name.startswith(prefix):
                    assert old in text
                    text = text.replace(old, new)
            (path / f"{name}.csv").write_text(text, encoding="utf-8")
        return path

    return write


def refusal(path, **keys):
    with pytest.raises(InputError) as error:
        case_of("storage", path, **keys)
    return str(error.value)


def assert_same(one, other):
    assert one.parameters == other.parameters
    pd.testing.assert_frame_equal(one.series, other.series, check_like=True, check_exact=True)
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)


def test_every_value_arrives_under_its_native_name_and_unit(folder):
    case = case_of("storage", folder())
    rows = {name: table.loc[:, (table != "").any()].to_dict("records") for name, table in case.tables.items()}
    assert rows["sites"][0] == {
        **{"name": "solar_7", "technology": "solar", "profile": "solar_7", "max_mw": 50, "min_mw": 5},
        **{"capex_per_mw": 700e3, "transmission_capex_per_mw": 4000, "fixed_om_per_mw_year": 8e3},
    }
    assert rows["balancing"][0] == {
        **{"name": "007", "min_mw": 1, "max_mw": 90, "capex_per_mw": 900e3, "lifetime_years": 30},
        **{"fixed_om_per_mw_year": 13e3, "fuel_cost_per_mwh": 26, "variable_om_per_mwh": 2},
    }
    assert rows["storage"][1] == {
        **{"name": "H2", "power_capex_per_mw": 1400e3, "energy_capex_per_mwh": 1500, "max_mw": 70},
        **{"round_trip_efficiency": 0.44, "min_duration_hours": 2, "max_duration_hours": 900},
        **{"coupled": False, "charge_cost_share": 0.49, "fixed_om_per_mw_year": 47e3},
        **{"variable_om_per_mwh": 0, "lifetime_years": 18, "lifetime_cycles": 100000},
    }
    parameters = {
        **{"discount_rate": 0.05, "clean_share": 0.6, "renewable_lifetime_years": 20, "nuclear_factor": 2},
        **{"hydro_factor": 1, "other_renewables_factor": 0.5, "hydro_mode": "daily_budget"},
        **{"import_mode": "net_load", "export_mode": "none"},
    }
    assert {name: case.parameters[name] for name in parameters} == parameters
    assert case.series.iloc[2].to_dict() == {
        **{"demand_mw": 30, "nuclear_mw": 1.5, "other_renewables_mw": 4, "solar_7": 0, "wind_7": 0.2},
        **{"hydro_mw": 3, "hydro_min_mw": 1, "hydro_max_mw": 5, "import_limit_mw": 3, "import_price": 45},
        **{"export_limit_mw": 5, "export_price": 40},
    }


@pytest.mark.parametrize(
    ("old", "new", "name", "mode"),
    [
        ("DailyBudget", "MonthlyBudget", "hydro_mode", "monthly_budget"),
        ("DailyBudget", "RunOfRiver", "hydro_mode", "run_of_river"),
        ("CapacityPriceNetLoadFormulation", "NotModel", "import_mode", "none"),
        ("NotModel", "CapacityPriceNetLoadFormulation", "export_mode", "net_load"),
        ("NotModel", "ExportsWithoutNetLoadConstraints", "export_mode", "free"),
    ],
)
def test_formulations_become_modes(folder, old, new, name, mode):
    assert case_of("storage", folder(("formulations", old, new))).parameters[name] == mode


def test_letter_case_and_suffixes_of_file_names_do_not_matter(folder):
    renamed = {f"{name.upper()} copy": text for name, text in FILES.items()}
    assert_same(case_of("storage", folder()), case_of("storage", folder(files=renamed)))


def test_folder_saved_with_semicolons_and_decimal_commas_is_the_same(folder):
    saved = {
        name: text.replace(",", ";").replace(".", ",").replace("\n", "\r\n") for name, text in FILES.items()
    }
    assert_same(case_of("storage", folder()), case_of("storage", folder(files=saved)))


@pytest.mark.parametrize(
    "edit",
    [
        ("CapSolar", "\n7,", "\n7.0,"),
        ("CFWind", "Hour,7", "Hour,7.0"),
        ("StorageData", "H2\nP_Capex,100,1400", "H2,Notes\nP_Capex,100,1400,a quote"),
    ],
)
def test_ids_saved_as_decimals_and_a_column_of_notes_change_nothing(folder, edit):
    assert_same(case_of("storage", folder()), case_of("storage", folder(edit)))


def test_unreadable_profiles_are_not_reported_again_for_each_site(folder):
    assert "solar_7" not in refusal(folder(("CFSolar", "2,0.9", "x,0.9")))


def test_set_and_scale_use_native_names_and_may_switch_on_unused_files(folder):
    changes = {
        "set": {"parameters.export_mode": "free"},
        "scale": {"storage.Li-Ion.energy_capex_per_mwh": 0.5},
    }
    edited = folder(("formulations", "NotModel", "WithoutNetLoadConstraints"), ("StorageData", "120", "60"))
    assert_same(case_of("storage", folder(), **changes), case_of("storage", edited))


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (("StorageData", "0.86", "86"), ["StorageData_2030.csv", "row 4", "Eff", "Li-Ion", "86"]),
        (
            ("StorageData", "Min_Duration,1,", "Min_Duration,13,"),
            ["StorageData_2030.csv", "Min_Duration", "Li-Ion"],
        ),
        (("StorageData", "Coupled,1", "Coupled,2"), ["StorageData_2030.csv", "Coupled", "Li-Ion"]),
        (("StorageData", "MaxCycles", "MaxCycle"), ["StorageData_2030.csv", "the row MaxCycles is missing"]),
        (("CapSolar", ",700,", ",-700,"), ["CapSolar_2030.csv", "row 2", "CAPEX_M", "-700"]),
        (("CapSolar", ",50,5,", ",50,55,"), ["CapSolar_2030.csv", "row 2", "MinCapacity"]),
        (("CapWind", "FOM_M", "FOM"), ["CapWind_2030.csv", "FOM_M"]),
        (("Data_Bal", "6.5", "six"), ["Data_BalancingUnits_2030(in).csv", "row 2", "HeatRate", "six"]),
        (("scalars", "0.6", "60"), ["scalars.csv", "row 4", "GenMix_Target"]),
        (("scalars", "r,0.05", "r,0.05\nr,0.07"), ["scalars.csv", "rows 8, 9"]),
        (
            ("formulations", "DailyBudget", "DaylyBudget"),
            ["formulations.csv", "row 3", "DailyBudgetFormulation"],
        ),
        (("Load", "2,25", "2,"), ["Load_hourly_2030.csv", "row 3", "Load"]),
        (("CFWind", "0.4", "-0.4"), ["CFWind_2030.csv", "row 2", "7"]),
        (("Nucl", "3,1.5\n", ""), ["Nucl_hourly_2019.csv"]),
        (("lahy_min", "2,1", "2,7"), ["lahy_min_hourly_2019.csv", "row 3", "LargeHydro"]),
    ],
)
def test_error_names_the_user_s_own_file_row_and_column(folder, edit, words):
    message = refusal(folder(edit))
    assert [word for word in words if word not in message] == []


def test_faults_of_several_files_come_at_once(folder):
    message = refusal(folder(("CapWind", "FOM_M", "FOM"), ("scalars", "0.6", "60"), ("Load", "25", "x")))
    assert all(name in message for name in ("CapWind_2030.csv", "scalars.csv", "Load_hourly_2030.csv"))


@pytest.mark.parametrize("prefix", ["StorageData", "scalars", "CFSolar", "lahy_max_hourly", "Import_Cap"])
def test_missing_file_is_named_in_sdom_s_terms(folder, prefix):
    files = {name: text for name, text in FILES.items() if not name.startswith(prefix)}
    assert f"begins with {prefix}" in refusal(folder(files=files))


def test_two_files_for_one_purpose_are_refused(folder):
    message = refusal(folder(files=FILES | {"Load_hourly_2050": series("Load", 1, 2, 3)}))
    assert "Load_hourly_2030.csv, Load_hourly_2050.csv" in message


def test_site_in_only_one_file_is_left_out_and_reported(folder):
    files = FILES | {"CFWind_2030": "Hour,7,9\n1,0.4,1\n2,0.1,1\n3,0.2,1\n"}
    case = case_of("storage", folder(("CapSolar", "8\n", "8\n8,35,50,0,0,1,1\n"), files=files))
    assert list(case.tables["sites"]["name"]) == ["solar_7", "wind_7"]
    assert [warning.split()[-1] for warning in case.warnings if "left out" in warning] == ["8.", "9."]


def test_profiles_in_mw_and_a_large_factor_are_accepted_with_warnings(folder):
    case = case_of("storage", folder(("CFWind", "0.4", "400"), ("scalars", "Nuclear,2", "Nuclear,12")))
    assert all(
        any(word in warning for warning in case.warnings) for word in ("CFWind_2030.csv", "AlphaNuclear")
    )


def test_converted_folder_gives_the_same_answer(folder, tmp_path):
    source, native = folder(), tmp_path / "native"
    convert(source, native)
    assert_same(case_of("storage", source), case_of("storage", native))
    before, after = (gridloom.solve(model="storage", inputs=path).summary for path in (source, native))
    assert after["objective"] == near(before["objective"])


@needs_shared
@pytest.mark.parametrize("name", ["brazil-trade", pytest.param("california", marks=pytest.mark.slow)])
def test_real_folder_converts_without_changing_a_number(name, tmp_path):
    convert(SHARED_CASES / f"sdom-{name}", tmp_path / "native")
    assert_same(case_of("storage", SHARED_CASES / f"sdom-{name}"), case_of("storage", tmp_path / "native"))


@pytest.mark.parametrize("name", FILES)
def test_file_that_is_cut_short_or_not_text_gets_our_own_error(folder, name):
    """The export files are not in use, so they are passed over with a warning."""
    for damage in (b"", FILES[name].encode()[:18], random.Random(name).randbytes(200)):
        path = folder()
        (path / f"{name}.csv").write_bytes(damage)
        spare = name.lower().startswith("export")
        assert name in (" ".join(case_of("storage", path).warnings) if spare else refusal(path))


def test_trade_files_may_be_headed_as_in_sdoms_template(folder):
    headers = {"Import_Cap": "Imports", "import_prices": "Imports_price", "export_prices": "Exports_price"}
    path = folder(*((file, header, header[:6]) for file, header in headers.items()))
    assert_same(case_of("storage", path), case_of("storage", folder()))


OLDER = {name: text for name, text in FILES.items() if name.startswith(("C", "Load", "Nucl", "otre"))} | {
    "lahy_hourly": FILES["lahy_hourly_2019"],
    "Scalars": FILES["scalars"].replace("Parameter", "ScalarInputs")
    + "MaxCycles,3000\nCapexGasCC,900\nLifeTimeGasCC,30\nHR,6.5\nGasPrice,4\nFOM_GasCC,13\nVOM_GasCC,2\n",
    "StorageData": FILES["StorageData_2030"].replace("MaxCycles,3250,100000\nCoupled,1,0\n", ""),
    "Set_b(j)_CoupledStorageTech": "H2\n",
}


def test_the_older_layout_has_its_gas_plant_cycles_and_coupling_elsewhere(folder):
    case, newer = case_of("storage", folder(files=OLDER)), case_of("storage", folder())
    gas = newer.tables["balancing"].assign(name="GasCC", min_mw=0.0, max_mw=float("inf"))
    pd.testing.assert_frame_equal(case.tables["balancing"], gas)
    storage = newer.tables["storage"].assign(coupled=[False, True], lifetime_cycles=[3000, float("inf")])
    pd.testing.assert_frame_equal(case.tables["storage"], storage)
    assert [case.parameters[f"{name}_mode"] for name in ("hydro", "import")] == ["run_of_river", "none"]


def test_the_older_layout_uses_only_what_its_sets_list(folder):
    sets = {"Set_j_StorageTechs": "H2\n", "Set_k_SolarPV": "8\n", "Set_w_Wind": "7\n"}
    case = case_of("storage", folder(files=OLDER | sets))
    assert [case.tables[table]["name"].tolist() for table in ("storage", "sites")] == [["H2"], ["wind_7"]]
    assert "leaves out Li-Ion" in " ".join(case.warnings)


def zonal(network="AreaTransportationModelNetwork"):
    """The same system with its sites in the north, and the rest, with all load, in the south."""
    files = {name: text for name, text in FILES.items() if "port" not in name}
    files["formulations"] = FILES["formulations"].replace("CapacityPriceNetLoadFormulation", "NotModel")
    files["formulations"] += f"Network,{network},\n"
    for name, text in files.items():
        head, *rows = text.splitlines()
        if "hourly" in name:
            label = head.partition(",")[2]
            files[name] = series(
                f"{label}@south@,{label}@north@", *(f"{row.partition(',')[2]},0" for row in rows)
            )
        elif name.startswith(("Cap", "Data")):
            files[name] = f"{head},area_id\n{rows[0]},{'north' if name.startswith('Cap') else 'south'}\n"
    files["StorageData_2030"] = FILES["StorageData_2030"].replace("Li-Ion,H2", "Li-Ion@south@,H2@south@")
    return files | {
        "interconnections": "line_id,from_area,to_area\nL,north,south\n",
        "LineCap_FT": series("L", 80, 40, 80),
        "LineCap_TF": series("L", 0, 0, 0),
    }


def test_areas_become_zones_and_hourly_line_limits_a_profile(folder, tmp_path):
    path = folder(files=zonal())
    case = case_of("storage", path)
    assert case.tables["storage"][["name", "zone"]].iloc[0].tolist() == ["Li-Ion_south", "south"]
    assert case.tables["lines"][["existing_mw", "reverse_mw"]].iloc[0].tolist() == [80, 0]
    assert case.profiles("lines", "forward_profile").tolist() == [[1, 0.5, 1]]
    convert(path, tmp_path / "native")
    # The line never binds, so all four are one problem.
    plain = folder(("formulations", "CapacityPriceNetLoadFormulation", "NotModel"))
    sources = path, tmp_path / "native", folder(files=zonal("CopperPlateNetwork")), plain
    first, *others = (
        gridloom.solve(model="storage", inputs=s, solver={"gap": 0}).summary["objective"] for s in sources
    )
    assert others == near([first] * 3)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("LineCap_FT", ",L", ",M"), "no column for the line L"),
        (("interconnections", "L,north", "L,nort"), "interconnections.csv, row 2"),
        (("CapWind", "north", ""), "needs one"),
        (("Nucl", "Nuclear@north@", "Nuclear"), "each column is headed as Nuclear@A1@"),
        (("formulations", "AreaTransportationModelNetwork", "Mesh"), "is not a formulation"),
    ],
)
def test_faulty_zonal_folder_is_refused_in_its_own_terms(folder, edit, message):
    assert message in refusal(folder(edit, files=zonal()))
