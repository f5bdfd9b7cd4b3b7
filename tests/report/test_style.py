from kwg.report.style import inline


def test_an_inlined_picture_keeps_only_the_ids_that_it_refers_to_and_all_its_text():
    picture = """<?xml?><svg><g id="any name"><path id="m_1"/><use href="#m_1"/><text>a id="b_2"</text></g></svg>"""
    assert inline(picture) == '<svg><g><path id="m_1"/><use href="#m_1"/><text>a id="b_2"</text></g></svg>'
