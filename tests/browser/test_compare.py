from playwright.sync_api import expect


def pick(app, name):
    app.page.get_by_role("radio", name=name, exact=True).click()
    return app.settle()


def table_rows(app):
    """The table is a canvas, with a hidden copy for screen readers."""
    return app.page.get_by_test_id("stDataFrame").locator("tbody tr")


def test_a_jam_in_explore_is_named_and_cured_without_scrolling(app):
    app.open("/?example=cutting-plane-jam")
    expect(app.page.get_by_text("Jamming.")).to_be_in_viewport(ratio=1)
    cure = app.button("Use the centred variant")
    expect(cure).to_be_in_viewport(ratio=1)
    cure.click()
    expect(app.verdict).to_have_attribute("data-status", "optimal")


def test_a_race_takes_advice_and_options_and_outlives_a_change_of_page(app):
    app.open("/compare?example=irls-oscillation")
    rows = table_rows(app)
    expect(rows.first).to_contain_text("oscillation")
    expect(app.page.get_by_text("Distance to the optimum")).to_be_visible()
    app.button("Set damping to 0.333").click()
    expect(rows.last).to_contain_text("irls, damping=0.333Optimal")
    expect(app.player).to_contain_text("irls, damping=0.333")

    app.settle().page.locator(".st-key-entries").get_by_role("button", name="newton").click()
    app.enter("Start", "1")
    expect(app.page.get_by_text("there are 2 variables")).to_be_visible()
    app.enter("Start", "3, -1")
    app.page.keyboard.press("Escape")
    expect(rows.filter(has_text="newton, from (3, -1)")).to_contain_text("Optimal")

    app.go_to("Solve").go_to("Compare")
    expect(rows).to_have_count(5)
    expect(app.player).to_contain_text("newton, from (3, -1)")


def test_a_row_of_the_iteration_table_moves_the_player(app):
    pick(app.open("/compare"), "Inside one run")
    expect(app.page.get_by_text("Active constraints")).to_be_visible()
    expect(app.page.get_by_text("Condition number")).to_be_visible()
    header, row = 35, 28
    table = app.page.get_by_test_id("stDataFrame")
    table.click(position={"x": 90, "y": header + 5.5 * row})
    expect(app.player).to_contain_text("iteration 5 /")
    app.switch_view(app.views[1])
    expect(app.player).to_contain_text("iteration 5 /")


def test_a_sweep_and_a_printed_table(app):
    pick(app.open("/compare"), "Sweep").enter("Values", "1, 2, 3")
    expect(table_rows(app)).to_have_count(2)
    expect(table_rows(app).first).to_contain_text("2.10285")
    expect(app.page.get_by_text("does not apply")).to_be_visible()
    pick(app, "Bahi's Table 4.2")
    expect(table_rows(app).nth(5).locator("td").nth(2)).to_have_text("26")


def test_uploaded_iterates_are_diagnosed_and_join_the_race(app):
    pick(app.open("/compare?example=least-norm"), "Your own iterates")

    def upload(name, text):
        file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        app.page.locator("input[type=file]").set_input_files(file)

    upload("wide.csv", "a,b,c\n5,2,3\n4,5,6\n")
    expect(app.page.get_by_text("3 columns of coordinates")).to_be_visible()
    upload("*mine*.csv", "y,x\n" + "".join(f"{3 + 0.5**k},{3 - 0.5**k}\n" for k in range(30)))
    expect(app.page.get_by_text("Jamming")).to_be_visible()
    expect(app.player).to_contain_text("(2, 4)")
    pick(app.settle(), "Race")
    expect(table_rows(app).last).to_contain_text("*mine*.csv")
    expect(app.page.get_by_text("*mine*.csv: jamming.")).to_be_visible()
