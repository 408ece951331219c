"""The console in headless Chromium."""

import io
import re
import signal

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from emg_console.training.data_folder import DataFolder
from emg_core import topics
from myograph.api import open_recording
from support.browser import Client, open_page
from support.graphs import myograph
from support.recordings import column

MARKUP = "<img src=x>"
TOKEN = "a-token-of-some-length"
# The page then takes the software WebGL of a machine without a GPU for a real one.
AS_IF_WITH_GPU = """
    const getContext = HTMLCanvasElement.prototype.getContext;
    HTMLCanvasElement.prototype.getContext = function (kind) { return getContext.call(this, kind); };
    WebGLRenderingContext.prototype.getExtension = () => null;
"""


def picture_of(page):
    return np.asarray(Image.open(io.BytesIO(page.locator("#stage").screenshot())).convert("L"), int)


def test_a_new_user_records_trains_sees_the_hand_follow_and_stops_it(observer, start, tmp_path):
    graph = start(myograph("run", "hand", "console:=true", "console_port:=0"))
    client, folder = Client(graph, observer), DataFolder(tmp_path / "myograph_data")
    Image.new("RGB", (8, 8), "teal").save(tmp_path / "mine.png")
    with open_page(client.address) as page:
        page.click("#welcome-record")
        for name in ("hand_open", "power_grip", "pronation", "supination"):
            page.get_by_role("checkbox", name=name).uncheck()
        page.fill("#new-class", MARKUP)
        page.click("#add-class")
        with page.expect_file_chooser() as chooser:
            page.get_by_title(f"Show your own picture for {MARKUP}").click()
        chooser.value.set_files(tmp_path / "mine.png")
        for name, value in {"repetitions": "2", "prepare_s": "0.3", "sample_s": "1", "notes": MARKUP}.items():
            page.fill(f"#plan [name={name}]", value)
        page.uncheck("#ignore_s-on")
        page.click("#start")

        expect(page.locator("#state")).to_have_text("stopped")
        expect(page.locator("#enable")).to_be_disabled()
        expect(page.locator("#picture")).to_have_js_property("naturalWidth", 8)
        page.get_by_title("Show its signals").first.click()
        expect(page.locator("#signals-title")).to_have_text(f"Take 1: {MARKUP}, no. 1")
        page.get_by_role("button", name="Keep").click()
        page.click("#train")
        expect(page.locator("#job")).to_contain_text("intent_001.model is running")
        assert float(page.inner_text(".score b").rstrip("%")) > 90
        expect(page.locator("#state")).to_have_text("stopped")
        (take,) = folder.takes("intent")
        labels = column(open_recording(take.folder), "labels").tolist()
        assert (take.notes, labels.count(MARKUP), labels.count("wrist_flexion")) == (MARKUP, 2000, 2000)

        page.click("[data-tab=live]")
        expect(page.locator("#classes span").first).to_have_text(MARKUP)
        held, cues = picture_of(page), observer.publisher(topics.CUE)
        page.click("#enable")
        wrist = page.locator("#joints label", has_text="wrist_flexion").locator("output")

        def angle():
            return int(wrist.inner_text().rstrip("°"))

        def ask(label):
            return lambda: cues.publish(topics.CUE.message_type(label=label))

        observer.wait_for(lambda: angle() < -40, ask("wrist_extension"))
        observer.wait_for(lambda: angle() > 40, ask("wrist_flexion"))
        assert np.count_nonzero(abs(picture_of(page) - held) > 60) > 2000
        assert not page.locator("img[src=x]").count()

        page.click("#stop")
        expect(page.locator("#state")).to_have_text("stopped")
        joints, intents = observer.collect(topics.JOINT_STATES), observer.collect(topics.INTENT)
        observer.wait_for(lambda: intents and intents[-1].motion_class == "wrist_extension", ask("wrist_extension"))
        observer.wait_for_more(joints, 30, ask("wrist_extension"))
        assert len({tuple(message.position) for message in joints}) == 1

        page.click("[data-tab=try]")
        page.fill("#rules [name=targets]", "1")
        page.fill("#rules [name=dwell_s]", "0.3")
        page.fill("#rules [name=timeout_s]", "40")
        page.click("#enable")
        page.click("#start-test")
        expect(page.locator("#results-file")).to_contain_text("achievement_001.json")
        expect(page.locator("#completion")).to_have_text("100%")

        for width, height in ((1280, 720), (820, 1180), (1024, 768), (390, 800)):
            page.set_viewport_size({"width": width, "height": height})
            expect(page.locator("#stop")).to_be_in_viewport(ratio=1)
        graph.signal_group(signal.SIGINT)
        expect(page.locator("#banner")).to_contain_text("The graph has ended")
        expect(page.locator("#stage")).to_have_class("stale")
    assert graph.wait() == 0


def test_without_rviz_the_demo_shows_a_moving_arm_that_can_be_slowed_and_jogged(observer, start):
    graph = start(myograph("demo", "console_port:=0", f"emg_console.token:={TOKEN}"))
    address = observer.wait_for(lambda: re.search(r"http://\S+", graph.output))[0]
    with open_page(address, AS_IF_WITH_GPU) as page:
        expect(page.locator("#target-legend")).to_be_visible()
        assert TOKEN not in page.url
        for part, text in (("simulated", "Simulated"), ("rate", "14 channels at 1000 Hz"), ("latency", "ms")):
            expect(page.locator(f"#{part}")).to_contain_text(text)
        assert page.evaluate("Boolean(document.getElementById('robot').getContext('webgl'))")
        first = picture_of(page)
        observer.wait_for(lambda: np.count_nonzero(abs(picture_of(page) - first) > 60) > 2000)

        page.locator("#gain").fill("0.25")
        page.reload()
        expect(page.locator("#gain-value")).to_have_text("25%")

        row = page.locator("#joints label", has_text="RWristYaw")
        row.locator("input").hover(position={"x": row.locator("input").bounding_box()["width"] - 2, "y": 8})
        page.mouse.down()
        expect(row.locator("output")).to_have_text(re.compile(r"^10\d°"))
        page.mouse.up()

        assert observer.set_parameter("emg_acquisition", "faults", "sim_biceps:hum").successful
        expect(page.locator("#channels li", has_text="sim_biceps").locator("em")).not_to_be_empty()
        page.keyboard.press("Escape")
        expect(page.locator("#state")).to_have_text("stopped")
