"""What a number format of XLSX or XLS adds to a value: zeros and dashes, a unit, or the parts of a duration."""

import datetime
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from kwg.io.sheets.sheet import Formatted

_TOKEN = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|(\[(?:h+|m+|s+)\])|\[[^\]]*\]|[_*].|(general|.)', re.I | re.S
)
_DIGITS = ("0", "#")


@dataclass(frozen=True)
class NumberFormat:
    mask: tuple[tuple[str, bool], ...] = ()  # its pieces, and whether each stands for a digit
    words: str = ""
    clock: str = ""

    def applied_to(self, value: Any) -> Any:
        if isinstance(value, datetime.time | datetime.timedelta):
            return Formatted(duration(value), clock=self.clock)
        if type(value) not in (int, float):
            return value
        if self.clock:  # calamine did not find the styles
            return Formatted(datetime.timedelta(days=value), clock=self.clock)
        return Formatted(value, self._masked(int(value)) if is_whole(value) else "", self.words)

    def _masked(self, number: int) -> str:
        """Fills the mask from the right. Its first place takes all digits that are left."""
        digits, shown = str(number), ""
        places = sum(is_digit for _, is_digit in self.mask)
        for text, is_digit in reversed(self.mask):
            if is_digit:
                places -= 1
                digits, text = (digits[:-1], digits[-1:] or text) if places else ("", digits or text)
            shown = ("" if is_digit and text == "#" else text) + shown
        return shown.strip()


def is_whole(value: float) -> bool:
    return value >= 0 and value % 1 == 0


def duration(value: datetime.time | datetime.timedelta) -> datetime.timedelta:
    if isinstance(value, datetime.timedelta):
        return value
    return datetime.timedelta(0, value.second, value.microsecond, 0, value.minute, value.hour)


@lru_cache(maxsize=1024)
def number_format(code: str) -> NumberFormat | None:
    """None if the value says it all."""
    pieces = [] if re.search(r"\[[<>=]", code) else _first_section(code[:255])
    signs = "".join(text for text, is_sign in pieces if is_sign).lower().replace("general", "#.#")
    if not re.search("[yd]", signs) and (clock := _clock(signs)):
        return NumberFormat(clock=clock)
    if not re.fullmatch(r"[-+/() .,0#?]*[0#][-+/() .0#?]*", signs):  # a date, text, a share, or shown in thousands
        return None
    mask = tuple((text, is_sign and text in _DIGITS) for text, is_sign in pieces)
    places = [i for i, (text, is_sign) in enumerate(pieces) if is_sign and text.lower() in (*_DIGITS, "general")]
    before, after = ("".join(text for text, _ in part) for part in (pieces[: places[0]], pieces[places[-1] + 1 :]))
    is_name = signs.count("0") > 1 or places[-1] - places[0] >= len(places) or any(map(str.isalpha, before))
    if not is_name or re.search("[.,?]", signs) or re.fullmatch(r"[# ]+0\W*", "".join(text for text, _ in pieces)):
        mask = ()
    words = next((text.strip() for text in (after, before) if any(map(str.isalpha, text))), "")
    return NumberFormat(mask, words) if mask or words else None


def _first_section(code: str) -> list[tuple[str, bool]]:
    """That for positive numbers: its pieces, and whether each is a sign of the format's language or plain text."""
    pieces = []
    for match in _TOKEN.finditer(code):
        if match[5] == ";":
            break
        if match.lastindex:
            pieces.append((match[match.lastindex], match.lastindex > 3))
    return pieces


def _clock(signs: str) -> str:
    if "h" in signs:
        return "h:mm:ss" if "s" in signs else "[h]:mm" if "[h" in signs else "h:mm"
    return ("[m]:ss" if "[" in signs else "m:ss") if "s" in signs and not signs.startswith(_DIGITS) else ""
