"""What a sheet's name says about it."""

from kwg.io.sheets.sheet import Sheet
from kwg.io.tables.cells.words import plain, words_in
from kwg.model.errors import InputError, suggest

UNITS: tuple[str, ...] = (
    "units",
    "machines",
    "jednostki",
    "maszyny",
    "maschinen",
    "resources",
    "stanowiska",
    "work centres",
)
UNITS += ("work centers", "workcentres", "workcenters", "work centre", "work center", "machine groups", "machine list")
UNITS += ("machine", "workstations", "gniazda", "arbeitsplatze")
TOOLS = ("tools", "tooling", "narzedzia", "werkzeuge")
SETTINGS = ("settings", "ustawienia", "parametry", "einstellungen")
HELP = ("read me", "readme")
OF_DEMAND = {"demand", "order", "orders", "forecast", "forecasts", "sales", "backlog", "mps", "plan", "schedule"}
OF_DEMAND |= {"zamowienia", "zlecenia", "popyt", "prognoza", "zapotrzebowanie", "bedarf", "bedarfe", "auftrage"}
OF_TOOLS = {*TOOLS, "tool", "feeders", "feeder", "dies", "moulds", "molds", "fixtures", "werkzeug", "werkzeugliste"}
OF_UNITS = {"machines", "machine", "maszyny", "maschinen", "centres", "centers", "resources", "equipment"}
OF_OTHERS = {"stock", "stocks", "inventory", "bom", "prices", "scrap", "zapasy", "magazyn", "bestand", "lager"}


def sheets_named(sheets: list[Sheet], names: tuple[str, ...]) -> list[Sheet]:
    return [sheet for name in names for sheet in sheets if plain(sheet.name or "").replace("_", " ") == name]


def chosen_sheet(sheets: list[Sheet], name: str) -> Sheet:
    if found := sheets_named(sheets, (plain(name).replace("_", " "),)):
        return found[0]
    names = [sheet.name for sheet in sheets if sheet.name]
    remedy = suggest(name, names) if names else "leave the flag out, as only a workbook has sheets"
    raise InputError(f"{sheets[0].file}: there is no sheet {name!r}; {remedy}")


def name_says(sheet: Sheet, words: set[str]) -> bool:
    return not words.isdisjoint(words_in(sheet.name or ""))


def is_unnamed(sheet: Sheet) -> bool:
    return plain(sheet.name or "").rstrip("0123456789 ") in ("sheet", "arkusz", "tabelle", "feuil", "hoja", "foglio")
