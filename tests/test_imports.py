from kwg.imports import imported_by

EVERYWHERE = """
import a
class C:
    async def f():
        with x:
            for _ in x:
                import b
            else:
                import c
try:
    x = 1 if y else (lambda: 2)
except* E:
    from d import e
finally:
    match x:
        case 1:
            from . import f
"""


def test_an_import_is_found_in_any_kind_of_block(tmp_path):
    (tmp_path / "package").mkdir()
    (file := tmp_path / "package/module.py").write_text(EVERYWHERE)
    assert sorted(imported_by(file, tmp_path)) == ["a", "b", "c", "d.e", "package.f"]
