"""The titles that say which column is which. Case, accents, punctuation and a unit do not matter in them."""

from collections.abc import Mapping

# For each role, lists of titles. A list counts only if no column has a title of an earlier one.
Vocabulary = Mapping[str, tuple[str, ...]]

PROCESS = (
    "process, product, part, item, article, sku, part no, part number, part id, part code, product id, product code, "
    "product no, product number, item no, item number, item code, item id, proces, wyrob, produkt, czesc, detal, "
    "indeks, artykul, nr czesci, numer czesci, kod wyrobu, nr wyrobu, indeks wyrobu, kod produktu, artikel, "
    "artikelnummer, teil, teilenummer",
    "name, process name, part name, product name, item name, material, component, job, nazwa, nazwa wyrobu, "
    "nazwa czesci, nazwa produktu, nazwa detalu, towar",
    "part num, part nr, item num, item nr, pn, material no, material number, material code, material id, matnr, "
    "article no, article number, stock code, production item, job id, job no, parts, items, products, artikelnr, "
    "art nr, teilenr, teil nr, materialnummer, materialnr, sachnummer, bauteil, erzeugnis, kod towaru, nr detalu, "
    "indeks materialowy, nr artykulu, produit, pieza, producto, articulo, articolo, prodotto, vyrobek, dil",
    "part desc, part description, item description, product description, reference, code, kod, symbol, row labels",
    "drawing, drawing no, drawing number, nr rysunku, zeichnungsnummer",
)
FORECAST = (
    "forecast, demand, quantity, qty, order quantity, order qty, forecast quantity, forecast qty, pieces, prognoza, "
    "popyt, zapotrzebowanie, ilosc, ilosc sztuk, liczba sztuk, wielkosc produkcji, plan produkcji, menge, bedarf, "
    "stuckzahl",
    "volume, amount, pcs, plan, sztuki, szt",
    "ordered, qty ordered, quantity ordered, ordered qty, ordered quantity, demand qty, demand quantity, required, "
    "required qty, required quantity, qty required, planned qty, planned quantity, work order qty, job qty, prod qty, "
    "production qty, production quantity, qty to manufacture, quantity to produce, annual demand, weekly demand, "
    "monthly demand, bestellmenge, auftragsmenge, bedarfsmenge, planmenge, sollmenge, anzahl, prognose, "
    "ilosc zamowiona, zamowiona ilosc, ilosc zlecona, ilosc planowana, quantite, demande, cantidad, demanda, "
    "quantita, mnozstvi",
    "open qty, open quantity, outstanding quantity, remaining qty, remaining quantity, offene menge",
    "qty released, vorgangsmenge, sum of qty, sum of quantity, units, run qty, to produce, stk, sztuk",
    "order, zamowienie",
)
OPERATION = (
    "operation, operation name, operation type, op, operacja, nazwa operacji, rodzaj operacji, typ operacji, "
    "arbeitsgang",
    "step, task, activity, operation code, czynnosc, zabieg, kod operacji",
    "operation description, op description, operation desc, op desc, op name, operation text, operation short text, "
    "step name, step description, task name, process step, opis operacji, vorgang, vorgangsbezeichnung, "
    "arbeitsschritt, operacion, operazione, operace",
    "op code, operation id, op id, oper",
    "operations operation, kurztext vorgang, kurztext",
)
TIME = (
    "time, cycle time, run time, unit time, operation time, op time, processing time, time per piece, time per unit, "
    "time per execution, piece time, duration, czas, czas jednostkowy, czas operacji, czas cyklu, czas wykonania, "
    "czas trwania, czas na sztuke, tj, zeit, stuckzeit",
    "standard time, machine time, minutes, seconds, hours, minuty, sekundy, godziny",
    "run, cycle, std time, process time, proc time, machining time, production time, lot time, batch time, min, mins, "
    "sec, hrs, te, bearbeitungszeit, maschinenzeit, vorgabezeit, taktzeit, zykluszeit, dauer, minuten, sekunden, "
    "stunden, czas obrobki, czas maszynowy, temps, duree, tiempo, duracion, tempo, cas",
    "rate, run rate, production rate, output, throughput, wydajnosc, leistung, ausbringung",
    "operations duration",
)
OF_ONE_PIECE = "cycle time, unit time, piece time, czas jednostkowy, czas cyklu, tj, te, stuckzeit, taktzeit"
COUNT = (
    "count, executions, number of executions, repeats, repetitions, count per piece, executions per piece, "
    "liczba wykonan, ilosc wykonan, krotnosc, powtorzenia, liczba powtorzen, liczba operacji",
    "times, passes, liczba, wykonania",
)
ROUTINGS: Vocabulary = {"process": PROCESS, "forecast": FORECAST, "operation": OPERATION, "time": TIME, "count": COUNT}
# Among order lines, an amount is often one of money.
DEMAND: Vocabulary = {"process": PROCESS, "forecast": (FORECAST[0], *FORECAST[2:5], FORECAST[1], FORECAST[5])}

CENTRE = (
    "work centre, work center, work centres, work centers, work centre no, work center no, work centre code, "
    "work center code, work centre id, work center id, wc, work ctr, centre, center, machine group, resource group, "
    "group, cell, machine type, workstation type, gniazdo, gniazdo robocze, grupa, grupa maszyn, grupa stanowisk, "
    "arbeitsplatz, arbeitsplatzgruppe, maschinengruppe, gruppe, centre de charge, centro de trabajo"
)
MACHINE = (
    "machine, machines, machine name, machine no, machine number, machine id, machine code, machine center, "
    "machine centre, resource, resource id, resource name, workstation, workstation name, station, equipment, "
    "maszyna, nazwa maszyny, nr maszyny, stanowisko, obrabiarka, zasob, maschine, ressource, anlage, maquina, "
    "macchina, stroj"
)
ORDER = (
    "order, order no, order number, order nr, order id, order num, order code, work order, work order no, "
    "work order number, work order id, wo, wo no, wo number, production order, production order no, prod order, "
    "prod order no, manufacturing order, mo, mo no, shop order, sales order, sales order no, so, so no, po, po no, "
    "po number, customer order, job, job no, job number, job num, job id, document no, lot no, batch no, case id, "
    "zlecenie, nr zlecenia, numer zlecenia, zlecenie produkcyjne, zamowienie, nr zamowienia, numer zamowienia, "
    "auftrag, auftragsnummer, auftragsnr, fertigungsauftrag, bestellung, commande, pedido, ordine, zakazka"
)
DUE = (
    "due, due date, date due, due by, due on, deadline, delivery date, required date, date required, need date, "
    "promised date, requested date, ship date, termin, termin realizacji, termin dostawy, termin wykonania, "
    "data dostawy, data realizacji, liefertermin, lieferdatum, wunschtermin, endtermin, fallig, fallig am, "
    "falligkeit, falligkeitsdatum"
)
CUSTOMER = "customer, customer name, customer no, client, klient, kunde"
# Words of the titles of columns that differ from order to order.
OF_ORDERS = {"due", "delivery", "customer", "client", "week", "month", "termin", "klient", "kunde", "liefertermin"}
OF_ORDERS |= {"date", "deadline", "priority", "datum", "data"}
STEP = (
    "step, step no, step number, step nr, step id, op no, op number, op nr, op num, op seq, oper no, oper seq, "
    "oper num, opr seq, operation no, operation number, operation nr, operation num, operation seq, "
    "operation sequence, routing step, nr operacji, numer operacji, nr op, krok, kolejnosc, vorgangsnummer, "
    "vorgangsnr, vorgang, ag, ag nr, afo, arbeitsgangnummer, arbeitsgang nr, schritt, op, operation, oper, operacja, "
    "arbeitsgang, activity, seq, seq no, sequence, sequence no, sequence number, sequence id, folge, reihenfolge"
)
VERSION = (
    "version, version no, version code, ver, routing version, production version, alternative, alternate, alt, "
    "alternative routing, alternate routing, routing alternative, alt routing, routing alt, variant, routing variant, "
    "group counter, wersja, wersja marszruty, wersja technologii, wariant, alternatywa, variante, fertigungsversion, "
    "plangruppenzahler"
)
# These may also differ between the steps of one routing.
REVISION = (
    "revision, rev, rev no, revision num, routing rev, routing revision, routing, routing no, routing id, "
    "routing code, route, route id, valid from, effective from, effective date, plant, site, rewizja, marszruta, "
    "technologia, wazne od, zaklad, arbeitsplan, gultig ab, werk"
)
STATUS = (
    "status, state, routing status, version status, order status, line status, active, is active, current, default, "
    "is default, primary, stan, aktywna, aktywny, aktiv"
)
BASE = (
    "base quantity, base qty, per, ilosc bazowa, basismenge, time per, per qty, per quantity, per pieces, time basis, "
    "basis, time base, run time basis, run basis, reference quantity, bezugsmenge, vorgabemenge, na ilosc"
)
LOT_SIZE = (
    "lot size, batch size, lot, batch, lot qty, lot quantity, batch qty, batch quantity, std lot size, "
    "standard lot size, pieces per lot, pcs per lot, pieces per batch, pcs per batch, parts per batch, parts per lot, "
    "qty per batch, qty per lot, load size, wielkosc partii, partia, wielkosc serii, losgrosse, los, chargengrosse, "
    "taille de lot"
)
PER_CYCLE = (
    "pieces per cycle, parts per cycle, pcs per cycle, qty per cycle, pieces/cycle, parts/cycle, pcs/cycle, "
    "pieces per stroke, parts per stroke, pieces/stroke, pcs/stroke, parts per shot, cavities, cavity, nests, ups, "
    "krotnosc formy, liczba gniazd, kavitaten, fachzahl"
)
OPTIONAL = (CENTRE, MACHINE, ORDER, STEP, VERSION, REVISION, STATUS, BASE, LOT_SIZE, PER_CYCLE)
