"""Command's optional views, worked by hand in one browser."""

from contextlib import closing

from playwright.sync_api import expect

from tests.support.browsing.browser import serious_violations, touch
from tests.support.browsing.screens import ServedDesk
from tests.support.incidents.command import admit


def press(within, name):
    touch(within.get_by_role("button", name=name).first)


def submit(page, **values):
    for name, value in values.items():
        page.locator(f"dialog [name={name}]").fill(value)
    touch(page.locator("dialog footer .primary"))
    expect(page.locator("dialog")).to_have_count(0)


def test_each_view_appears_with_its_first_use(tmp_path, new_page):
    with closing(ServedDesk(tmp_path)) as desk:
        desk.open(level=1)
        admit(desk, "R100")
        page = new_page(1366, 768)
        page.goto(f"{desk.url}/board/command")
        press(page, "Asked for the response")
        engines = page.locator("[data-resource='suppression units']")
        press(engines, "Change")
        submit(page, on_the_way="2")
        press(engines, "Check in")
        submit(page, unit="TT.UNIT.E4")
        expect(engines.locator("dd")).to_have_text(["2", "2", "1", "1"])
        expect(page.locator(".tabs a[data-optional]:visible")).to_have_count(0)

        page.get_by_role("link", name="Teams and PAR").click()
        press(page, "Form a rescue task force")
        submit(page, members="Medic Lee\n\n<b>Diaz</b>")
        team = page.locator("[data-team='RTF 1']")
        press(team, "Change")
        submit(page, members="Medic Lee\n<b>Diaz</b>\nRoy", assignment="First floor")
        expect(team).to_contain_text("3: Medic Lee; <b>Diaz</b>; Roy")
        desk.clock.advance(minutes=21)
        expect(page.locator("[data-par]")).to_contain_text("Overdue by 1 min")
        press(page, "Call a PAR")
        expect(team).to_contain_text("No answer since")
        press(team, "All present")
        expect(team.locator(".pill.good")).to_contain_text("All present")
        assert serious_violations(page) == []

        page.goto(f"{desk.url}/board/bags")
        expect(page.locator(".tabs a[data-optional]:visible")).to_have_text(["Teams"])
        press(page, "Hand over by scan")
        submit(page, receiver="Officer Diaz")
        expect(page.locator("[data-key=batch]")).to_contain_text("handed to Officer Diaz")
        page.keyboard.type("TT.BAG.R100\n")
        bag = page.locator("[data-bag=R100]")
        expect(bag).to_contain_text("With Officer Diaz")
        press(bag, "Release")
        submit(page, giver="Roy", receiver="Ann")
        expect(bag).to_contain_text("Chain in doubt")
        press(page.locator(".toast.warning"), "Undo")
        expect(bag).to_contain_text("With Officer Diaz")

        page.goto(f"{desk.url}/board/debrief")
        press(page, "Add a finding")
        submit(page, finding="Staging was late", due="2027-01-31")
        expect(page.locator(".finding")).to_contain_text("2027-01-31")
