"""A table in any code page is read rightly or asked about."""

from pathlib import Path

import pytest
from tables import notes, read, refusal

import kwg

RUSSIAN = "Ось Колесо Рычаг Шайба Кольцо Корпус Поршень Клапан Ролик Муфта Скоба Заглушка"
NAMES = {
    "cp866": RUSSIAN,
    "cp1251": RUSSIAN,
    "koi8-r": RUSSIAN,
    "cp1253": "Άξονας Γρανάζι Βίδα Παξιμάδι Ελατήριο Καπάκι Βάση Τροχαλία Δακτύλιος Μοχλός Έμβολο Βαλβίδα",
    "cp737": "Άξονας Γρανάζι Βίδα Παξιμάδι Ελατήριο Καπάκι Βάση Τροχαλία Δακτύλιος Μοχλός Έμβολο Βαλβίδα",
    "cp1257": "Varžtas Veržlė Spyruoklė Įvorė Poveržlė Žiedas Stūmoklis Vožtuvas Ašis Plokštė Rėmas Grandinė",
    "cp775": "Vārpsta Skrūve Paplāksne Vāks Ķēde Rāmis Vārsts Uzgriežņi Plāksne Blīve Čaula Sūknis",
    "cp1254": "Dişli Cıvata Rondelası Gövde Kapağı Yatağı Halkası Şaft Bağlantı Çerçeve Kayış Düğme",
    "gbk": "齿轮 轴承 法兰 螺栓 螺母 弹簧 盖板 底座 皮带轮 外壳 活塞 阀门",
    "shift_jis": "歯車 軸受 フランジ ボルト ナット ばね カバー 台座 プーリー 本体 ピストン 表示板",
    "big5": "齒輪 軸承 法蘭 螺栓 螺帽 彈簧 蓋板 底座 皮帶輪 外殼 活塞 閥門",
}


def table(names, page):
    Path("table.csv").write_text("Part,Qty,Operation,Time\n" + "".join(f"{name},1,Turn,2\n" for name in names), page)
    return Path("table.csv")


def names_in(path, **options):
    return [process.name for process in read(path, **options).processes]


@pytest.mark.parametrize("case", [str, str.upper])
@pytest.mark.parametrize("page", NAMES)
def test_a_dozen_names_are_read(page, case):
    names = case(NAMES[page]).split()
    assert names_in(table(names, page)) == names


@pytest.mark.parametrize("page", NAMES)
def test_a_few_names_are_never_garbled(page):
    every = NAMES[page].split()
    for names in (every[first : first + 3] for first in range(0, len(every), 3)):
        try:
            assert names_in(table(names, page)) == names
        except kwg.InputError as error:
            assert "--encoding" in str(error)
            assert names_in(table(names, page), encoding=page) == names


def test_a_question_shows_the_right_reading_among_others():
    assert "'Sūknis' (cp1257)" in refusal(table(["Sūknis"], "cp1257"))


def test_a_page_that_was_guessed_is_told():
    assert "table.csv is taken to be in cp866" in notes(table(RUSSIAN.split(), "cp866"))
    assert not notes(table(RUSSIAN.split(), "cp866"), encoding="cp866")
