"""Of several versions of a process's routing, keeps the one that was chosen or that alone is in force."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from kwg.io.tables.account import Account
from kwg.io.tables.cells.words import plain
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import REVISION
from kwg.io.tables.routings.lines import Line
from kwg.io.tables.routings.optional_roles import are_disjoint
from kwg.io.tables.selection import WITHDRAWN
from kwg.io.tables.wording import rows_named
from kwg.model.fields import listed
from kwg.model.shell import quoted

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
_RETIRED = WITHDRAWN | {"no", "n", "false", "old", "nie", "nein"}
_NOT_YET = {"", "new", "draft", "under development", "entwurf"}
_YES_OR_NO = "active, is active, current, default, is default, primary, aktywna, aktywny, aktiv"
_ALSO_OF_STEPS = "alternative, alternate, alt, variant, wariant, alternatywa, variante"
_CODE = re.compile(r"\w{0,3}|.*\d.*|main|primary|standard|alt\w*|glown\w+")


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
    if len(versions) < 2 or not (is_chosen or _are_versions(header, role, versions)):
        return lines
    wanted = conditions.get(header.columns[role])
    fitting = (
        [version for version in versions if plain(version) in wanted] if wanted else _in_force(header, role, versions)
    )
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


def _are_versions(header: Header, role: str, versions: Mapping[str, list[Line]]) -> bool:
    """A revision or a status may differ from step to step in one routing, which may also visit an operation twice."""
    title = header.title(role)
    if role == "version" and not is_among(title, REVISION):
        return (
            not is_among(title, _ALSO_OF_STEPS)
            or all(_CODE.fullmatch(plain(v)) for v in versions)
            or _overlap(versions)
        )
    statuses = set(map(plain, versions))
    is_progress = statuses.isdisjoint(_IN_FORCE | {"1"}) or statuses.isdisjoint(_RETIRED | _NOT_YET | {"0"})
    return _overlap(versions) and not (role == "status" and is_progress)


def _overlap(versions: Mapping[str, list[Line]]) -> bool:
    """Whether two have a step's number in common; or without numbers, their first operation or one on adjacent rows."""
    if "step" in next(iter(versions.values()))[0].cells:
        return not are_disjoint([{line.text("step") for line in own} for own in versions.values()])
    steps = sorted((line.row, version, line.text("operation")) for version, own in versions.items() for line in own)
    is_repeated = any(above[1] != own[1] and above[2] == own[2] for above, own in pairwise(steps))
    return is_repeated or not are_disjoint([{own[0].text("operation")} for own in versions.values()])


def _in_force(header: Header, role: str, versions: Mapping[str, list[Line]]) -> list[str]:
    """Without a column of versions, a step that is New may as well be one that is still to be done."""
    in_force, others = _IN_FORCE, _RETIRED | (_NOT_YET if role == "version" else set())
    if "status" in header.columns and is_among(header.title("status"), _YES_OR_NO):
        in_force, others = in_force | {"1"}, others | {"0", ""}
    statuses = {version: {plain(line.text("status")) for line in own} for version, own in versions.items()}
    rest = [version for version in versions if not statuses[version] <= others]
    return rest if all(statuses[version] <= in_force for version in rest) else []


def _remedy(header: Header, role: str, versions: Mapping[str, list[Line]]) -> str:
    title, longest = header.title(role), max(reversed(list(versions)), key=lambda version: len(versions[version]))
    choice = f"choose one, as with --where {quoted(f'{title}={longest}')}"
    return f"{choice}, or if all their rows belong to one routing, give --ignore {quoted(title)}"
