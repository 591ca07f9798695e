"""Each line of the manual's table of downloads, on an invented file in that source's form."""

import gzip
import json
import random
import re
from datetime import UTC, timedelta

import numpy as np
import pytest

from tests.docs.pages import ROOT
from tests.properties.saved_tables import packed, zipped
from tests.series.invented import HOUR, Study, comma, ending, table, times, true

MANUAL = (
    (ROOT / "docs/data.md").read_text("utf-8").split("## Common downloads")[1].split("\n## ")[0]
)
LINES = dict(re.findall(r"(?m)^\| (.*?)(?: \(.*\))? \| `(.*)` \|$", MANUAL))
# Two days in Shanghai, over the autumn change of clocks in Europe, and over that in America.
EUROPE, AMERICA = "2021-10-30", "2021-11-06"


def around(zone, day="2021-10-28", minutes=60):
    return times(day, 145, zone, minutes)


def typical(head, row, offset, foot=""):
    """Four months, of which each says that it is from another year."""
    years = {9: 2011, 10: 1998, 11: 2005, 12: 2014}
    starts = times("2021-09-01", 122 * 24, offset)
    return table(head, lambda t, v: row(t, years[t.month], v), starts, foot)


def entsoe():
    def row(t, v):
        return f'"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}","{v}"'

    return table('"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]"', row, around("Europe/Berlin"))


def smard():
    def row(t, v):
        return f"{t:%d.%m.%Y;%H:%M};{comma(round(v / 4, 3))}"

    return table("Datum;Uhrzeit;Gesamt (Netzlast)[MWh]", row, around("Europe/Berlin", minutes=15))


def energinet(column="TotalLoad", areas=("DK2",)):
    def row(t, v):
        stamp = f"{t.astimezone(UTC):%Y-%m-%d %H:%M};{t:%Y-%m-%d %H:%M}"
        return "\n".join(f"{stamp};{area};{comma(v + (area != 'DK2'))}" for area in areas)

    return table(f"HourUTC;HourDK;PriceArea;{column}", row, around("Europe/Copenhagen")[::-1])


def nord_pool():
    def row(t, v):
        return f"{t:%d-%m-%Y};{t.hour:02}\xa0-\xa0{(t.hour + 1) % 24:02};7,5;{comma(v)}"

    head = "Elspot Prices in EUR/MWh;;;\nData was last updated 31-12-2021;;;\n;Hours;SYS;DK2"
    return table(head, row, around("Europe/Oslo"))


def rte():
    def row(t, v):
        return f"France;{t:%Y-%m-%d;%H:%M};{'' if t.minute % 30 else v};{v + 1}"

    head = "Périmètre;Date;Heures;Consommation;Prévision J"
    return table(head, row, around("Europe/Paris", minutes=15)).encode("cp1252")


def nyiso():
    def row(t, v):
        stamp = f'"{t:%m/%d/%Y %H:%M:%S}","{t:%Z}"'
        return f'{stamp},"CAPITL",61757,{v + 9}\n{stamp},"N.Y.C.",61761,{v}'

    head, hours = (
        '"Time Stamp","Time Zone","Name","PTID","Integrated Load"',
        around("America/New_York", "2021-11-04"),
    )
    return {
        f"{day:%Y%m%d}palIntegrated.csv": table(head, row, [t for t in hours if t.date() == day])
        for day in {t.date() for t in hours}
    }


def pjm():
    def row(t, v):
        return f"{t + HOUR:%Y-%m-%d %H:%M:%S},{v}"

    return table("Datetime,PJME_MW", row, around("America/New_York", "2021-11-04"))


def ercot():
    hours = around("America/Chicago", "2021-11-04")
    rows = [[f"{t:%m/%d/%Y} {ending(t)}{' DST' * t.fold}", 1.5, true(t)] for t in hours]
    book = packed([["Hour Ending", "COAST", "ERCOT"], *rows], "xlsx", "", None)
    return zipped("Native_Load_2021.xlsx", book)


def chinese_load():
    hours = around("Asia/Shanghai", minutes=15)
    days = [hours[at : at + 96] for at in range(0, 6 * 96, 96)]
    rows = [[f"{day[0]:%Y%m%d}", *(str(true(t)) for t in day)] for day in days]
    return "\n".join(map(",".join, [["YMD", *(f"T{t:%H%M}" for t in days[0])], *rows]))


def knmi():
    head = (
        "BRON: KONINKLIJK NEDERLANDS METEOROLOGISCH INSTITUUT (KNMI)\n\n"
        "HH       = tijd (HH=uur, UT.12 UT=13 MET, 14 MEZT. Uurvak 05: 04.00 UT tot 5.00 UT)\n"
        "T        = Temperatuur (in 0.1 graden Celsius)\n\n# STN,YYYYMMDD,   HH,   DD,    T\n"
    )
    return table(
        head, lambda t, v: f"  260,{t:%Y%m%d},{t.hour + 1:5},   20,{v * 10:5.0f}", around(0)
    )


def smhi():
    head = (
        "Stationsnamn;Stationsnummer;Stationsnät;Mäthöjd\nStaden A;71420;SMHIs stationsnät;2.0\n\n"
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd;Latitud;Longitud\n"
        "1999-03-01 00:00:00;2022-10-01 19:20:11;3.0;57.7156;11.9924\n\n"
        "Datum;Tid (UTC);Lufttemperatur;Kvalitet;;Tidsutsnitt:\n"
        "2021-10-27;23:00:00;127.0;G;;Kvalitetskontrollerade historiska data"
    )
    return table(head, "{t:%Y-%m-%d;%H:%M:%S};{v};G", around(0))


def open_meteo():
    head = (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "52.5,13.4,38.0,7200,Europe/Berlin,GMT+2\n\ntime,temperature_2m (°C)"
    )
    return table(head, "{t:%Y-%m-%dT%H:%M},{v}", around(2))


def open_meteo_json():
    hours = around(2)
    hourly = {"time": [f"{t:%Y-%m-%dT%H:%M}" for t in hours], "temperature_2m": [*map(true, hours)]}
    site = {"latitude": 52.5, "utc_offset_seconds": 7200, "timezone": "Europe/Berlin"}
    units = {"time": "iso8601", "temperature_2m": "°C"}
    return json.dumps(site | {"hourly_units": units, "hourly": hourly})


def era5():
    text = table("valid_time,t2m,latitude,longitude", "{t:%F %T},{v},41.75,123.5", around(0))
    return zipped("reanalysis-era5-single-levels-timeseries.csv", text)


def fmi():
    head = "Vuosi,Kk,Pv,Klo,Aikavyöhyke,Ilman lämpötila (degC)"
    return table(head, "{t.year},{t.month},{t.day},{t:%R},UTC,{v}", around(0))


def nasa_power():
    """Older downloads do not say which clock they keep."""
    head = (
        "-BEGIN HEADER-\nDates (month/day/year): 10/28/2021 through 11/02/2021\n"
        "T2M     Temperature at 2 Meters (C)\n-END HEADER-\nYEAR,MO,DY,HR,T2M,WS10M"
    )
    return table(head, "{t.year},{t.month},{t.day},{t.hour},{v},3.2", around(0))


def nsrdb():
    head = (
        "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\n"
        "NSRDB,1,39.7,-105.2,0,1800,-7\nYear,Month,Day,Hour,Minute,GHI,Temperature"
    )
    return table(head, "{t.year},{t.month},{t.day},{t.hour},30,0,{v}", around(0))


def ninja():
    head = (
        "# Wind (Point API) - 52.5, 13.4 - Version: 1.1\n"
        "# Units: time in UTC, local_time in Europe/Berlin, electricity in kW\n"
        '# {"units": {"time": "UTC", "local_time": "Europe/Berlin"}, "params": {"lat": "52.5"}}\n'
        "time,local_time,electricity"
    )
    return table(head, "{utc:%Y-%m-%d %H:%M},{t:%Y-%m-%d %H:%M},{v}", around("Europe/Berlin"))


def epw():
    def row(t, year, v):
        return f"{year},{t.month},{t.day},{t.hour + 1},0,?,{15 - v / 40:.4f}" + ",1" * 20

    return typical("LOCATION,Town,,DEU,X,1,52.5,13.4,1.0,38", row, 1)


def tmy3():
    head = '723650,"TOWN",NM,-7.0,35.040,-106.620,1619\n'
    head += "Date (MM/DD/YYYY),Time (HH:MM),GHI,Dry-bulb (C)"
    return typical(head, lambda t, year, v: f"{t:%m/%d}/{year},{ending(t)},0,{v}", -7)


def pvgis():
    head = "Latitude (decimal degrees): 45.0\n"
    head += "month,year\n9,2011\n10,1998\n11,2005\n12,2014\ntime(UTC),T2m,RH"
    foot = "\nT2m: 2-m air temperature (degree Celsius)\n\nPVGIS (c) European Union, 2001-2024"
    return typical(head, lambda t, year, v: f"{year}{t:%m%d:%H%M},{v},80.5", 0, foot)


def reference_year():
    head = (
        "Rechtswert        : 3951500 Meter\nReihenfolge der Parameter:\nMM Monat      {1..12}\n"
        "HH Stunde (MEZ)      {1..24}\nt  Lufttemperatur in 2m Hoehe ueber Grund   [GradC]\n\n"
        "     RW      HW MM DD HH     t    p\n*** "
    )
    return typical(
        head, lambda t, _, v: f"3951500 2459500 {t.month:2} {t.day:2} {t.hour + 1:2} {v} 987", 1
    )


def plain(starts=None):
    return table("time,heat", "{t:%Y-%m-%d %H:%M},{v}", starts or around("Asia/Shanghai"))


def workbook(rows):
    return packed(rows, "xlsx", "", random.Random(0))


def log():
    rows = [[t.replace(tzinfo=None), true(t), 3] for t in around("Asia/Shanghai")]
    return workbook([["Time", "Heat", "Flow"], *rows])


def yearly_files():
    hours = around("Asia/Shanghai")
    halves = {"heat_2021.csv.gz": hours[:70], "heat_2022.csv.gz": hours[70:]}
    return {name: gzip.compress(plain(some).encode()) for name, some in halves.items()}


TRUE_TO_THE_HOUR = {
    "ENTSO-E": entsoe,
    "SMARD": smard,
    "Energinet": energinet,
    "Energinet's prices": lambda: energinet("SpotPriceEUR", ("DK1", "DK2")),
    "Nord Pool": nord_pool,
    "RTE": rte,
    "NYISO": nyiso,
    "PJM": pjm,
    "ERCOT": ercot,
    "Chinese grid load, 96 points a row": chinese_load,
    "DWD weather station": lambda: table(
        "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;eor", "  4177;{t:%Y%m%d%H};    3;  {v};eor", around(0)
    ),
    "KNMI": knmi,
    "SMHI": smhi,
    "Open-Meteo": open_meteo,
    "Open-Meteo's JSON": open_meteo_json,
    "NASA POWER": nasa_power,
    "ERA5": era5,
    "FMI": fmi,
    "NSRDB": nsrdb,
    "renewables.ninja": ninja,
    "windpowerlib": lambda: table(
        "variable_name,wind_speed,temperature,wind_speed\nheight,10,2,80",
        "{t},1.5,270.1,{v}",
        around("Europe/Berlin"),
    ),
    "EPW": epw,
    "TMY3": tmy3,
    "PVGIS": pvgis,
    "DWD reference year": reference_year,
    "A control system's workbook": log,
    "A file a year, packed by gzip": yearly_files,
}
EARLIER = times("2018-11-01", 72, "Asia/Shanghai")
OTHERS = {
    "A weather site's days": (
        lambda: (
            "日期,天气,最低温度\n2021年10月30日,晴,-14℃\n2021年10月31日,晴,3℃\n2021年11月1日,雪,0℃"
        ),
        np.repeat([-14, 3, 0], 24),
    ),
    "One typical day": (
        lambda: workbook([["Time", "Load"], *([timedelta(hours=h), h + 0.5] for h in range(24))]),
        np.tile(np.arange(24) + 0.5, 3),
    ),
    "One row a month": (
        lambda: "Month,Gas\n2021-09,$19.5\n2021-10,$20.0\n2021-11,(2.7)",
        np.repeat([20, 20, -2.7], 24),
    ),
    "An earlier winter": (lambda: plain(EARLIER), list(map(true, EARLIER))),
}


def test_every_line_of_the_manual_has_its_file():
    assert set(LINES) == {*TRUE_TO_THE_HOUR, *OTHERS}


@pytest.mark.parametrize("source", LINES)
def test_a_line_of_the_manual_reads_its_download_to_the_hour(tmp_path, source):
    start = {"NYISO": AMERICA, "PJM": AMERICA, "ERCOT": AMERICA, "An earlier winter": "2021-11-04"}
    study = Study(tmp_path, start.get(source, EUROPE), 72, "Asia/Shanghai")
    make, wanted = OTHERS.get(source) or (TRUE_TO_THE_HOUR[source], None)
    files, line = make(), LINES[source].replace('sheet = "2020"', 'sheet = "Sheet"')
    study.save(files if isinstance(files, dict) else {line.split('"')[1]: files})
    study.assert_right(study.evaluate(line), wanted)
