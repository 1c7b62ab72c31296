"""The record selector in a real JupyterLab, with real files."""

import re

import numpy as np
from playwright.sync_api import expect

import newmarkkit as nk
from tests.browser.drive import drag, readout
from tests.motion.libraries.folders import write_large_slammer

# A pulse of 0.3 g for 0.5 s slides a block of ky = 0.1 g by (0.3 − 0.1) 0.3 g 0.5² / (2 × 0.1).
SLIP = "73.55 cm"
DROP = """(button, [name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  button.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def press(scope, label):
    scope.get_by_role("button", name=label, exact=True).click()


def choose(scope, *files):
    with scope.page.expect_file_chooser() as chooser:
        scope.get_by_role("button", name="or choose").click()
    chooser.value.set_files(
        [{"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files]
    )


def test_uploads_reach_an_explorer_and_failures_are_never_silent(lab, tmp_path):
    page = lab.run("import newmarkkit as nk\nnk.widgets.motion_explorer()")
    cell = page.locator(".jp-OutputArea").first
    listed = cell.get_by_label("Record", exact=True).locator("option:checked")
    press(cell, "Upload")

    name = "<img src=x onerror=alert(1)> $x$"
    choose(cell, (f"{name}.txt", b"294.1995\n" * 51))
    expect(cell.get_by_text("Still using KOBE/NIS090")).to_be_visible()
    expect(cell.get_by_label("Channel")).to_be_hidden()
    cell.get_by_label("Units").select_option("cm/s2")
    cell.get_by_label("Step (s)").press_sequentially("0,01")
    press(cell, "Open")
    expect(readout(cell, "Slip, normal")).to_have_text(SLIP)
    expect(listed).to_contain_text(name)
    expect(cell.get_by_text("Still using")).to_have_count(0)
    press(cell, "Preview")
    expect(cell.get_by_text("PGA 0.300 g")).to_be_visible()
    expect(cell.locator("img:not([src^='data:image/png'])")).to_have_count(0)

    cell.get_by_role("button", name="or choose").evaluate(DROP, ["notes.txt", "Dear all,"])
    expect(cell.get_by_text(f"Not opened: notes.txt. Still using {name}")).to_be_visible()

    # Larger than the largest message that Jupyter's server lets through.
    samples = np.zeros(900_000)
    samples[-1] = 0.25
    nk.write_record(nk.Record(samples, 0.01), tmp_path / "long.AT2")
    content = (tmp_path / "long.AT2").read_bytes()
    assert len(content) > 10 * 2**20
    choose(cell, ("long.AT2", content))
    expect(cell.get_by_text("900000 samples at 0.01 s")).to_be_visible()
    expect(readout(cell, "PGA")).to_have_text("0.250 g")


def test_the_list_follows_filters_links_and_several_uploads(lab):
    page = lab.run(
        "import ipywidgets, newmarkkit as nk\n"
        "one, twin = nk.widgets.RecordSelector(), nk.widgets.RecordSelector(description='Twin')\n"
        "ipywidgets.link((one, 'value'), (twin, 'value'))\n"
        "ipywidgets.interact(lambda record: print('Got', record.name), record=one)\n"
        "twin",
        "many = nk.widgets.RecordSelector(multiple=True)\n"
        "ipywidgets.interact(lambda rs: print('PGAs', [round(r.pga, 2) for r in rs]), rs=many);",
    )
    single, several = (page.locator(".jp-Cell-outputArea").nth(index) for index in (0, 1))
    single.get_by_role("button", name="Filter").first.click()
    single.get_by_label("Pulse").first.select_option("With a pulse")
    expect(single.get_by_text("outside the filters. Still using KOBE/NIS090")).to_be_visible()
    # The old choice leaves the list as the new one is made, so every later index shifts.
    single.get_by_label("Record").select_option("LANDERS/LCN_239")
    expect(single.get_by_text("Got LANDERS/LCN_239")).to_be_visible()
    expect(single.get_by_label("Record").locator("option")).to_have_count(28)
    for label in ("Record", "Twin"):
        expect(single.get_by_label(label)).to_have_value("LANDERS/LCN_239")
    drag(single.locator(".noUi-handle").first, 400)
    expect(single.get_by_text("No record matches the filters")).to_be_visible()
    expect(single.get_by_label("Record")).to_have_value("LANDERS/LCN_239")

    press(several, "Upload")
    table = "time (s),acceleration (g)\n0,0\n0.01,{}\n0.02,0\n"
    choose(several, ("a.csv", table.format(0.1).encode()), ("b.csv", table.format(0.2).encode()))
    expect(several.get_by_text("PGAs [0.5, 0.1, 0.2]")).to_be_visible()
    expect(several.get_by_label("Record").locator("option:checked")).to_have_count(3)


def test_a_large_library_is_searched_and_a_doubtful_upload_is_mended(lab, tmp_path):
    write_large_slammer(tmp_path)
    page = lab.run(
        f"import newmarkkit as nk\nnk.widgets.motion_explorer(nk.open_library({str(tmp_path)!r}))"
    )
    cell = page.locator(".jp-OutputArea").first
    listed = cell.get_by_label("Record", exact=True)
    expect(listed.locator("option")).to_have_count(2133)
    press(cell, "Filter")
    plot = cell.get_by_role("img", name="Magnitude against distance")
    plot.hover(position={"x": 150, "y": 30})
    box = plot.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 220, box["y"] + 90, steps=3)
    page.mouse.up()
    expect(cell.get_by_text(re.compile(r"^\d{2,3} of 2,133 records match"))).to_be_visible()
    press(cell, "Clear box")
    cell.get_by_label("Search").fill("event-03 S0031")
    expect(cell.get_by_text("2 of 2,133 records match")).to_be_visible()
    dot = plot.locator("path[stroke='#0072B2'][stroke-linecap]").bounding_box()
    page.mouse.click(dot["x"] + dot["width"] / 2, dot["y"] + dot["height"] / 2)
    expect(listed).to_have_value("Event-03 1973/S0031-000")
    cell.get_by_label("Search").fill("")
    press(cell, "Filter")

    press(cell, "Upload")
    kobe = nk.load_record("KOBE/SHI000")
    rows = (f"{t:.2f},{a + 0.06},0.1\n" for t, a in zip(kobe.time, kobe.acceleration, strict=True))
    choose(cell, ("raw.csv", ("time (s),north (g),up (g)\n" + "".join(rows)).encode()))
    expect(cell.get_by_text("Left out as vertical")).to_be_visible()
    cell.get_by_label("Channel").select_option("north (g)")
    press(cell, "Open")
    expect(readout(cell, "Slip, normal")).to_have_text("29.44 cm")
    expect(cell.get_by_role("img", name="Velocity as it is")).to_be_visible()
    cell.get_by_label("Remedy").select_option("high-pass at 0.1 Hz")
    press(cell, "Use the mended record")
    expect(readout(cell, "Slip, normal")).to_have_text("6.97 cm")
    expect(cell.get_by_text("has an offset")).to_have_count(0)
