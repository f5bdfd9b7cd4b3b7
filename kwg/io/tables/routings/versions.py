"""Of several versions of a process's routing, keeps the one that was chosen or that alone is in force."""

from collections import defaultdict
from collections.abc import Mapping

from kwg.io.tables.account import Account
from kwg.io.tables.cells.words import plain
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import REVISION
from kwg.io.tables.routings.lines import Line
from kwg.io.tables.selection import WITHDRAWN
from kwg.io.tables.wording import quoted, rows_named
from kwg.model.fields import listed

_IN_FORCE = {"active", "certified", "released", "approved", "current", "valid", "default", "yes", "y", "true", "x"}
_IN_FORCE |= {
    "aktywna",
    "aktywny",
    "aktywne",
    "zatwierdzona",
    "aktualna",
    "tak",
    "aktiv",
    "freigegeben",
    "gultig",
    "ja",
}
_NOT_IN_FORCE = WITHDRAWN | {
    "",
    "no",
    "n",
    "false",
    "old",
    "new",
    "draft",
    "under development",
    "nie",
    "nein",
    "entwurf",
}


def one_version(
    name: str, lines: list[Line], conditions: Mapping[int, set[str]], is_chosen: bool, account: Account
) -> list[Line]:
    """Of one order's lines. A condition of --where on the version leaves a process alone that has only one."""
    header = lines[0].header
    role = "version" if "version" in header.columns else "status"
    versions: dict[str, list[Line]] = defaultdict(list)
    for line in lines:
        if line.is_step:
            versions[line.text(role)].append(line)
    is_sure = is_chosen or (role == "version" and not is_among(header.title(role), REVISION))
    if len(versions) < 2 or not (is_sure or _repeat_a_step(versions)):
        return lines
    wanted = conditions.get(header.columns[role])
    fitting = [version for version in versions if plain(version) in wanted] if wanted else _in_force(versions)
    if len(fitting) != 1:
        firsts = [own[0] for own in versions.values()]
        cause = f"{name!r} has the routings {listed(versions)}, from {rows_named(line.row for line in firsts)}"
        account.fault(firsts[1].place(role), f"{cause}; {_remedy(header, role, versions)}")
        return []
    others = [line for version, own in versions.items() if version != fitting[0] for line in own]
    why = "were not chosen" if wanted else f"are not in force, by their {header.title('status')!r},"
    account.note(f"versions that {why} are left out", (line.row for line in others))
    kept = [line for line in lines if not line.is_step or line.text(role) == fitting[0]]
    if all(line.cells.get("forecast", "") == "" for line in kept):  # it was given once, on another version's row
        return [line._replace(is_step=False) for line in others] + kept
    return kept


def _repeat_a_step(versions: Mapping[str, list[Line]]) -> bool:
    steps = [{line.text("step") or line.text("operation") for line in own} for own in versions.values()]
    return sum(map(len, steps)) > len(set().union(*steps))


def _in_force(versions: Mapping[str, list[Line]]) -> list[str]:
    statuses = {version: {plain(line.text("status")) for line in own} for version, own in versions.items()}
    rest = [version for version in versions if not statuses[version] <= _NOT_IN_FORCE]
    return rest if all(statuses[version] <= _IN_FORCE for version in rest) else []


def _remedy(header: Header, role: str, versions: Mapping[str, list[Line]]) -> str:
    title = header.title(role)
    choice = f"choose one, as with --where {quoted(f'{title}={list(versions)[-1]}')}"
    is_one_routing = "unit" in header.columns or not _repeat_a_step(versions)
    return f"{choice}, or if they are one routing, give --ignore {quoted(title)}" if is_one_routing else choice
