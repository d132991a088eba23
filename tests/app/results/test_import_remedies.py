from pathlib import Path


def test_a_readers_warning_has_a_button_that_opens_the_preview_with_its_remedy(user):
    Path("lab.csv").write_text("id,ki67,sex\n1,30,f\n2,45%,F\n3,12,F\n", encoding="utf-8")
    user.run("use lab.csv")
    user.click(next(iter(user.card.remedy_buttons)))
    dialog = user.dialog("import delimited")
    user.qtbot.waitUntil(dialog.buttons["OK"].isEnabled, timeout=20_000)
    user.click(dialog.buttons["OK"])
    user.wait()
    assert user.data["ki67"].values.tolist() == [30, 45, 12]
    user.click(*user.card.remedy_buttons)
    user.wait()
    assert user.data["sex"].values.tolist() == ["F"] * 3
