"""Tells the code page of a text that is not Unicode. Spelling rules out most pages, and chardet weighs the rest."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from kwg.model.errors import InputError

_SAMPLE, _MOST_CELLS = 2_000_000, 300  # bytes, and different cells in them that are not ASCII
_MANY_CELLS = 10  # with fewer, every word has to be well spelt, and a rare page needs more in its favour
_MOST_WORDS = 0.8  # the share that has to be well spelt where there are many
_LEAD, _LEAD_WITH_MANY = 1.8, 1.2  # how many times the merit of the next reading the best has to have
_NOISE = 0.02  # of chardet's confidence in a word or two
_USUAL, _REGIONAL, _RARE = 1.0, 0.75, 0.42  # the weights of pages
_MOST_OFFERED = 3
_BEYOND = r"[^\0-\x7f]"  # ASCII

# A language is a pattern for its letters beyond ASCII. Some never stand before a vowel, which tells ń from ñ.
_NO_VOWEL = "(?![aeiouyó])"
_IN_A_WORD = r"(?:\B|(?=.[^\W\d]))"  # and not alone or before a digit, where it is another page's Ø
_CENTRAL = (
    f"[ćłóśźż]|[ąęń]{_NO_VOWEL}",
    f"[áčďéěíňóšťúůýž]|{_IN_A_WORD}ř",
    "[áäčďéíľňóôšťúýž]",
    "[áéíóöőúüű]",
    "[ăâîşţ]",
    "[čćđšž]",
    "[äöüßé]",
)
_WESTERN = (
    f"[àâéëîïôùûü]|ç(?=[aou])|œ(?=[iu])|[èê]{_NO_VOWEL}",
    "[áéíóúü]|ñ(?=[aeiouáéíóú])",
    "[áàâãéêíóôõú]|ç(?=[aouãõ])",
    r"é|[àèìòù]\b",
    "[äöüßé]",
    "[åäöé]",
    "[åæøé]",
    r"[áæéíóöúý]|\Bð|\bþ",
)
_BALTIC = (
    rf"[čš]|{_IN_A_WORD}ž|[ėū]{_NO_VOWEL}|[ąę](?=[sšzž])|\b[įą]|[ąęįų]\b",
    f"[čšļņ]|{_IN_A_WORD}ž|[āēīū]{_NO_VOWEL}|[ģķ](?=[eiēī])",
    f"[äöüõš]|{_IN_A_WORD}ž",
)
_TURKISH = (r"[çıöşü\u0307]|(?<=[aeiouıöü\u0307])ğ",)
# A script is its letters, which stand in a row and touch no small Latin one.
_CYRILLIC, _GREEK, _HEBREW, _ARABIC, _THAI = "а-џґ", "ΐ-ώ", "א-ת", "ء-ی", "ก-๙"
_CHINESE, _KOREAN = "\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e", "가-힣"
_JAPANESE = f"{_CHINESE}\u3040-\u30ff\uff61-\uff9f"
# Signs count only where they are usual, since another page has letters in their place.
_SIGNS = re.compile(
    r"[\xa0№]|(?<=\w)[’–]|(?<![^\W\d])[°×‘“„«£€½¼¾]|[€–—‘“”…«»±§®©™·•](?![^\W\d])"
    r"|µ(?=[ms])|[øØ](?= ?\d)|(?<=m)[²³](?!\w)|(?<=[nN])[º°]"
)


class _Page(NamedTuple):
    name: str
    weight: float
    languages: tuple[str, ...] = ()  # of a page of Latin letters
    script: str = ""  # of any other


_PAGES = (
    _Page("cp1252", _USUAL, _WESTERN),
    _Page("cp1250", _USUAL, _CENTRAL),
    _Page("cp1251", _USUAL, script=_CYRILLIC),
    _Page("cp1253", _REGIONAL, script=_GREEK),
    _Page("cp1254", _REGIONAL, _TURKISH),
    _Page("cp1257", _REGIONAL, _BALTIC),
    _Page("cp1255", _REGIONAL, script=_HEBREW),
    _Page("cp1256", _REGIONAL, script=_ARABIC),
    _Page("cp874", _REGIONAL, script=_THAI),
    _Page("gb18030", _REGIONAL, script=_CHINESE),
    _Page("cp950", _REGIONAL, script=_CHINESE),
    _Page("cp932", _REGIONAL, script=_JAPANESE),
    _Page("cp949", _REGIONAL, script=_KOREAN),
    _Page("cp866", _REGIONAL, script=_CYRILLIC),
    _Page("euc_jis_2004", _RARE, script=_JAPANESE),
    _Page("iso8859-2", _RARE, _CENTRAL),
    _Page("iso8859-5", _RARE, script=_CYRILLIC),
    _Page("iso8859-7", _RARE, script=_GREEK),
    _Page("koi8-u", _RARE, script=_CYRILLIC),
    _Page("cp850", _RARE, _WESTERN),
    _Page("cp437", _RARE, _WESTERN),
    _Page("cp852", _RARE, _CENTRAL),
    _Page("cp737", _RARE, script=_GREEK),
    _Page("cp775", _RARE, _BALTIC),
    _Page("cp857", _RARE, _TURKISH),
    _Page("mac-roman", _RARE, _WESTERN),
    _Page("mac-cyrillic", _RARE, script=_CYRILLIC),
)


def code_page(data: bytes) -> str:
    """Returns the page whose reading is clearly the best. If there is none, it raises InputError."""
    every = re.split(rb'[\t\r\n,;"]', data[:_SAMPLE])
    cells = list(dict.fromkeys(cell for cell in every if not cell.isascii()))[:_MOST_CELLS]
    if _SIGNS.sub("", b"\n".join(cells).decode("cp1252", "replace")).isascii():
        return "cp1252"
    are_many = len(cells) >= _MANY_CELLS
    readings: dict[str, list[tuple[float, str]]] = defaultdict(list)  # by text, the merit and name of each page
    for text, page, merit in _readings(b"\n".join(cells), are_many):
        readings[text].append((merit, page))
    ranked = sorted((max(pages) for pages in readings.values()), reverse=True)
    rival = ranked[1][0] if len(ranked) > 1 else _NOISE / 2  # a lone reading needs some merit too
    if ranked and ranked[0][0] >= rival * (_LEAD_WITH_MANY if are_many else _LEAD):
        return ranked[0][1]
    offered = list(dict.fromkeys([*(page for _, page in ranked[:_MOST_OFFERED]), "cp1250", "cp1252"]))
    offered = sorted(offered[: max(2, min(len(ranked), _MOST_OFFERED))])
    cell = max(cells, key=lambda cell: len({cell.decode(page, "replace") for page in offered}))
    shown = " or ".join(f"{cell.decode(page, 'replace')[:40]!r} ({page})" for page in offered)
    raise InputError(f"its encoding is unclear: it may say {shown}; give --encoding, or save the file as UTF-8")


def _readings(sample: bytes, are_many: bool) -> Iterator[tuple[str, str, float]]:
    """Yields the text, the page and the merit of each reading that is spelt well enough."""
    for page in _PAGES:
        try:
            text = sample.decode(page.name)
        except UnicodeDecodeError:
            continue
        of_any_language, of_one = _spelling(text, page)
        if of_any_language >= (_MOST_WORDS if are_many else 1):
            weight = page.weight ** (0.3 if are_many else 1)
            yield text, page.name, weight * (of_any_language * of_one) ** 3 * (_confidence(text, page.name) + _NOISE)


def _spelling(text: str, page: _Page) -> tuple[float, float]:
    """Returns the share of the words beyond ASCII that are of any of the page's languages, and of the best one."""
    words = [word for word in re.split(r"[\0- ]", _SIGNS.sub(" ", text)) if not word.isascii()]
    if not words:
        return 1, 1
    if page.script and not re.search(f"[{page.script}]{{2}}", text.lower()):
        return 0, 0
    fits = [
        [_is_of_script(word, page.script)] if page.script else [_is_latin(word, own) for own in page.languages]
        for word in words
        if not _has_stray_capital(word)
    ]
    return sum(map(any, fits)) / len(words), max(map(sum, zip(*fits, strict=True)), default=0) / len(words)


def _is_latin(word: str, letters: str) -> bool:
    """No language has many letters beyond ASCII in a row."""
    return re.sub(letters, "", word.lower()).isascii() and not re.search(f"{_BEYOND}{{4}}|^{_BEYOND}{{3}}", word)


def _is_of_script(word: str, letters: str) -> bool:
    is_mixed = re.search(f"[a-z]{_BEYOND}|{_BEYOND}[a-z]|[A-Z]{_BEYOND}[A-Z]", word)
    return re.sub(f"[{letters}]", "", word.lower()).isascii() and not is_mixed


def _has_stray_capital(word: str) -> bool:
    """A wrong page turns small letters into capitals, as in FaÁade. In `cases`, a and A are ASCII, and b and B not."""
    cases = "".join(map(_case, word)).replace("bbBbb", "-")  # which is two words written as one
    return bool(re.search("aB|b[AB]|[AB]B[ab]|BA[ab]|AAb", cases))


def _case(letter: str) -> str:
    small = "a" if letter.isascii() else "b"
    return small.upper() if letter.isupper() else small if letter.islower() and letter != "ß" else "-"


def _confidence(text: str, page: str) -> float:
    """chardet knows the frequencies of small letters, and many exports are all in capitals."""
    import chardet

    data = text.lower().encode(page, "ignore")
    found = chardet.detect(
        data, include_encodings=[page, "ascii"], no_match_encoding="ascii", empty_input_encoding="ascii"
    )
    return 0 if found["encoding"] in (None, "ascii") else found["confidence"]
