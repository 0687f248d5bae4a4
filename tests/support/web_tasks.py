"""The tasks of the real web apps, as a person does them. Each takes the user and the number of the run."""

from pathlib import Path

NAMES = ("Ines Ortiz", "Jon Pike", "Kay Quinn", "Lev Ruiz", "Mia Stone")
TEAMS = ("Finance", "Research", "Support")
ERRANDS = ("water ferns", "oil hinges", "post parcel", "wax skis", "tune cello")


# Tasks that always took turns would be one task. The first is never behind the second, which may need its rows.
_ORDERS = {2: "00110011", 3: "012201021120"}


def perform(user, *tasks):
    """Four runs of each, mixed."""
    order = _ORDERS[len(tasks)]
    for index, digit in enumerate(order):
        tasks[int(digit)](user, order[:index].count(digit))


def _open_in_admin(user, link, then):
    user.click("#site-name a", "body.dashboard")
    user.click(link, then)


def add_member(user, run):
    _open_in_admin(user, ".model-member .addlink", "#id_name")
    user.fill("#id_name", NAMES[run])
    user.fill("#id_email", f"m{run}@club.test")
    user.select("#id_team", 1 + run % 3, 4)
    if run % 2 == 0:
        user.click("#id_paid", "#id_paid:checked")
    user.fill("#id_joined", f"2024-03-1{run}")
    user.click("[name=_save]", "#result_list")


def add_member_by_keys(user, run):
    _open_in_admin(user, ".model-member .addlink", "#id_name")
    user.type("#id_name", NAMES[run])
    user.tab_to("#id_email")
    user.type("#id_email", f"m{run}@club.test")
    user.tab_to("#id_team")
    for _ in range(1 + run % 3):
        user.press("Down")
    user.tab_to("#id_paid")
    if run % 2 == 0:
        user.press("space", "#id_paid:checked")
    user.tab_to("#id_joined")
    user.type("#id_joined", f"2024-03-1{run}")
    user.press("Return", "#result_list")


def change_phone(user, run):
    _open_in_admin(user, ".model-member th a", "#result_list")
    user.click(f"#result_list tbody tr:nth-child({run + 1}) th a", "#id_phone")
    user.fill("#id_phone", f"555-010{run}")
    user.click("[name=_save]", "#result_list")


def delete_member(user, _):
    _open_in_admin(user, ".model-member th a", "#result_list")
    user.click("#result_list tbody tr:nth-child(1) th a", "#id_phone")
    user.click(".deletelink", "body.delete-confirmation")
    user.click("#content [type=submit]", "#result_list")


def add_expense(user, run):
    receipt = Path(user.desk.env["TMPDIR"], f"receipt{run}.txt")
    receipt.write_text("paid")
    _open_in_admin(user, ".model-expense .addlink", "#id_title")
    user.fill("#id_title", ERRANDS[run])
    user.click(".select2-selection", ".select2-search__field")
    user.type(".select2-search__field", ("Park", "Dunn", "Roy", "Fox")[run % 4])
    user.click(".select2-results__option--highlighted:only-child", "#id_payer option[data-select2-id]:checked")
    user.click(f"#id_kind_{run % 3}", f"#id_kind_{run % 3}:checked")
    user.upload("#id_receipt", receipt)
    user.click("[name=_save]", "#result_list")


def add_and_tick(user, run):
    user.fill("#new-todo", ERRANDS[run])
    user.press("Return", f"#todo-list li:nth-child({run + 1})")
    user.click("#todo-list li:last-child .toggle", "#todo-list li:last-child.completed")


def rename_item(user, run):
    user.click("#filters [href$=completed]", "#filters .selected[href$=completed]")
    user.double_click("#todo-list li:last-child label")
    user.sees("#todo-list li.editing")
    user.press("ctrl+a")
    user.type("#todo-list li.editing .edit", f"ask {NAMES[run]}")
    user.press("Return", "#todo-list:not(:has(.editing))")
    user.click("#filters [href='#/']", "#filters .selected[href='#/']")


def add_product(user, run):
    user.click(".navbar [href$='/product/']", "body:not(:has(.alert-success)) [href*='/product/new']")
    user.click("[title='Create New Record']", ".select2-choice")
    user.click(".select2-choice", ".select2-results li")
    user.click(f".select2-results li:nth-child({run + 2}) div", "form:not(:has(.select2-dropdown-open)) #name")
    user.fill("#name", ("Rake", "Spade", "Trowel", "Sieve", "Twine")[run])
    user.fill("#stock", f"{10 + run}")
    user.click("[value=Save]", ".alert-success")


def move_supplier(user, run):
    user.click(".navbar [href$='/supplier/']", "body:not(:has(.alert-success)) .col-city")
    user.click(f".model-list tbody tr:nth-child({run + 1}) [title='Edit Record']", ".modal.show #city")
    user.fill("#city", ("Ghent", "Lyon", "Turin", "Porto", "Graz")[run])
    user.click(".modal [value=Save]", ".alert-success")


def _open_films(user):
    user.click("h1 a", "body:not(:has(form, table))")
    user.click("[href='#/film/']", "[href='#/film/add/']")


def add_film(user, run):
    _open_films(user)
    user.click("[href='#/film/add/']", "[name=title]")
    user.fill("[name=title]", ("Dust", "Harbour", "Lantern", "Meadow", "Quarry")[run])
    user.fill("[name=minutes]", f"{90 + run}")
    user.select("[name=genre]", 1 + run % 2, 3)
    user.click("form > button", "#message_popup")


def rename_film(user, run):
    _open_films(user)
    user.click(f"[href='#/film/{run + 1}/']", "[name=title]")
    user.fill("[name=title]", ("Ember", "Fjord", "Garnet", "Heron", "Ivory")[run])
    user.click("form > button", "#message_popup")
