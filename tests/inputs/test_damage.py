"""Damaged files get our own error, or are read. Any other exception fails these tests."""

import io
import random
import shutil
import zipfile

import pytest
from inputs.saving import CLEAN, cells, frame, joined, read, save, save_workbook, typed
from support import EXAMPLES

from gridloom.errors import InputError

JUNK = [
    *(
        "",
        "-",
        "x",
        '"',
        "#REF!",
        "=1/0",
        "nan",
        "inf",
        "-inf",
        "1e308",
        "-1",
        "0",
        "1,234",
        "1.5",
        "9" * 400,
    ),
    *("99%", "²", "٣", "\x1b[2J", "a\nb", "TRUE", "name", "time", "hour", "unit", "Total", "(", "[kW]", "#"),
    *("2030-13-45", "0001-01-01", "9999-12-31 23:59", "24:00", "2030-01-13 02:00+99:00", "1/2/3", "45000.5"),
]

SDOM = {
    "formulations": "Component,Formulation\nHydro,RunOfRiverFormulation\n"
    "Imports,NotModel\nExports,NotModel\n",
    "scalars": "Parameter,Value\nr,0.06\nGenMix_Target,0.5\nLifeTimeVRE,30\n"
    "AlphaNuclear,1\nAlphaLargHy,1\nAlphaOtheRe,1\n",
    "Data_BalancingUnits": "Plant_id,MinCapacity,MaxCapacity,Lifetime,Capex,HeatRate,FuelCost,VOM,FOM\n"
    "gas,0,100,30,900,6.4,4,2,13\n",
    "StorageData": ",Li-Ion\nP_Capex,700\nE_Capex,200\nEff,0.85\nMin_Duration,1\nMax_Duration,12\nMax_P,100\n"
    "MaxCycles,5000\nCoupled,1\nFOM,10\nVOM,3\nLifetime,13\nCostRatio,0.5\n",
    **{
        f"Cap{kind}": "sc_gid,capacity,trans_cap_cost,CAPEX_M,FOM_M\n7,50,0,900,20\n"
        for kind in ("Solar", "Wind")
    },
    **{f"CF{kind}": "Hour,7\n1,0.1\n2,0.5\n3,0\n" for kind in ("Solar", "Wind")},
    **{
        f"{file}_hourly": f"*Hour,{column}\n1,10\n2,20\n3,30\n"
        for file, column in {
            "Load": "Load",
            "Nucl": "Nuclear",
            "otre": "OtherRenewables",
            "lahy": "LargeHydro",
        }.items()
    },
}
ENWAJO = {
    "conventional": "unit,p_nom,eta,vom,p_max,p_min,carrier,a,b\nsteam,100,0.4,1,1,0.3,gas,50,8\n",
    "renewable": "unit,p_nom,carrier,profile,vom\npark,50,wind,breeze,0\n",
    "profiles": "timeindex,shape,breeze\n2030-01-01 00:00,0.25,0.1\n2030-01-01 01:00,0.75,0.5\n",
    "demand": "name,amount,profile\ndemand,100,shape\n",
    "storage": "units,p_nom_in,p_nom_out,e_nom,eta_in,eta_out,loss,e_init,vom\nphs,5,5,30,0.9,0.9,0,0.5,1\n",
    "carrier": "name,cost,emission_factor\ngas,20,0.2\nwind,0,0\n",
}
CONFIG = "[model]\nt_resolution = 1\nt_start = 0\nt_end = 2\n[constraints]\npmin = true\neta_partial = true\n"


def save_texts(folder, tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")


def save_parquet(folder, tables):
    for name, text in tables.items():
        frame(text).to_parquet(folder / f"{name}.parquet")


def save_book(folder, tables):
    sheets = {name: typed(text.replace("\x1b", "")) for name, text in tables.items()}
    save_workbook(folder / "input.xlsx", sheets)


def save_enwajo(folder, tables):
    save_book(folder, tables)
    (folder / "config.toml").write_text(CONFIG)


def example(model):
    """Its first two days."""
    return {
        file.stem: joined(cells(file.read_text("utf-8"))[:49])
        for file in sorted((EXAMPLES / model).glob("*.csv"))
    }


LAYOUTS = {
    "csv": ("expansion", save_texts, CLEAN),
    "parquet": ("expansion", save_parquet, CLEAN),
    "workbook": ("expansion", save_book, CLEAN),
    "sdom": ("storage", save_texts, SDOM),
    "enwajo": ("dispatch", save_enwajo, ENWAJO),
    **{
        model: (model, save_texts, example(model))
        for model in ("storage", "procurement", "dispatch", "microgrid")
    },
}
ROUNDS = [30, pytest.param(250, marks=pytest.mark.slow)]


def damaged_cells(text, rng):
    rows = cells(text)
    for _ in range(rng.randint(1, 3)):
        i = rng.randrange(min(len(rows), rng.choice([2, 100])))
        j = rng.randrange(len(rows[i]) or 1)
        match rng.randrange(8):
            case 0:
                rows.insert(rng.randrange(len(rows)), list(rows[i]))
            case 1:
                rows = rows[:i] + rows[i + 1 :] or [[]]
            case 2:
                rows = [row[:j] + row[j + 1 :] for row in rows]
            case 3:
                junk = rng.choice(JUNK)
                rows[1:] = [[*row[:j], junk, *row[j + 1 :]] for row in rows[1:]]
            case 4:
                rows = rows[: i + 1]
            case _:
                rows[i][j : j + 1] = [rng.choice(JUNK)]
    return joined(rows)


def damaged_bytes(data, rng):
    if data.startswith(b"PK") and rng.random() < 0.7:  # inside the archive, where no checksum notices
        stream = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream, "w") as target:
            chosen = rng.choice([name for name in source.namelist() if name.startswith("xl/")])
            for name in source.namelist():
                target.writestr(
                    name, damaged_bytes(source.read(name), rng) if name == chosen else source.read(name)
                )
        return stream.getvalue()
    at = rng.randrange(len(data))
    return rng.choice(
        [
            data[:at],
            data[at:],
            data[:at] + rng.randbytes(1) + data[at + 1 :],
            data[:at] + rng.choice([b'"', b",", b"\n", b"\0", b"9999", rng.randbytes(8)]) + data[at:],
            data[:at] + data[at + rng.randint(1, 20) :],
            rng.choice([b"\xff\xfe", b"\xef\xbb\xbf", b"sep=;\n"]) + data,
        ]
    )


def is_refused(folder, model):
    try:
        case = read(folder, model)
    except InputError as error:
        assert error.problems
        lines = [line for message in error.problems for line in message.split("\n      ")]  # rows to add
        assert all(0 < len(line) < 1000 and line.isprintable() for line in lines), error.problems
        return True
    assert not case.series.isna().any(axis=None)
    return False


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_files_are_sound_before_they_are_damaged(layout, tmp_path):
    model, write, tables = LAYOUTS[layout]
    write(tmp_path, tables)
    assert len(read(tmp_path, model).time) > 1


@pytest.mark.parametrize("rounds", ROUNDS)
@pytest.mark.parametrize("layout", [layout for layout in LAYOUTS if layout != "parquet"])
def test_damaged_cells_never_give_a_traceback(layout, rounds, tmp_path):
    model, write, tables = LAYOUTS[layout]
    refused = 0
    for seed in range(rounds):
        rng = random.Random(f"{layout} {seed}")
        name = rng.choice(list(tables))
        write(tmp_path, tables | {name: damaged_cells(tables[name], rng)})
        refused += is_refused(tmp_path, model)
    assert refused > rounds / 3


@pytest.mark.parametrize("rounds", ROUNDS)
@pytest.mark.parametrize("layout", ["csv", "parquet", "workbook", "sdom", "enwajo"])
def test_damaged_bytes_never_give_a_traceback(layout, rounds, tmp_path):
    model, write, tables = LAYOUTS[layout]
    write(tmp_path, tables)
    files = {file: file.read_bytes() for file in sorted(tmp_path.iterdir())}
    refused = 0
    for seed in range(rounds):
        rng = random.Random(f"{layout} {seed}")
        file = rng.choice(list(files))
        file.write_bytes(damaged_bytes(files[file], rng))
        refused += is_refused(tmp_path, model)
        file.write_bytes(files[file])
    assert refused > rounds / 3


@pytest.mark.parametrize(
    ("name", "wrong"), [("csv", "xlsx"), ("csv", "parquet"), ("xlsx", "csv"), ("parquet", "csv")]
)
def test_a_file_with_the_wrong_extension_is_named(name, wrong, tmp_path):
    {"csv": save_texts, "xlsx": save_book, "parquet": save_parquet}[name](
        tmp_path, {"input": CLEAN["storage"]}
    )
    shutil.move(tmp_path / f"input.{name}", tmp_path / f"storage.{wrong}")
    with pytest.raises(InputError, match=f"^storage.{wrong}: "):
        read(save(tmp_path, storage=None))
