"""From a take with `wake` and `ignore` to a robot that starts locked, in headless Chromium."""

import re

from playwright.sync_api import expect
from rcl_interfaces.srv import GetParameters

from emg_console.training.data_folder import DataFolder
from emg_core import topics
from myograph.api import open_recording
from support.browser import Client, open_page
from support.graphs import myograph
from support.recordings import column


def test_a_wearer_teaches_stillness_unlocks_and_is_told_why_the_robot_holds(observer, start, tmp_path):
    graph = start(myograph("run", "hand", "console:=true", "console_port:=0", "emg_console.unmeant_s:=1"))
    client, folder = Client(graph, observer), DataFolder(tmp_path / "myograph_data")
    cues = observer.publisher(topics.CUE)

    def ask(label):
        return lambda: cues.publish(topics.CUE.message_type(label=label))

    with open_page(client.address) as page:
        state, why = page.locator("#state"), page.locator("#why")
        page.click("#welcome-record")
        for name in ("wrist_flexion", "wrist_extension", "pronation", "supination"):
            page.get_by_role("checkbox", name=name).uncheck()
        page.check("#wake_examples-on")
        fields = {"repetitions": "2", "prepare_s": "0.3", "sample_s": "1", "wake_examples": "6", "ignore_s": "4"}
        for name, value in fields.items():
            page.fill(f"#plan [name={name}]", value)
        page.click("#start")
        expect(page.locator("#cue-name")).to_have_text("wake gesture")
        expect(page.locator("#cue-name")).to_have_text("move about as you usually do")
        page.get_by_role("button", name="Keep").click()
        page.click("#train")
        expect(page.locator("#job")).to_contain_text("intent_001.model is running")
        expect(page.locator("#report")).to_contain_text(re.compile(r"wake gesture was found in \d of 6"))
        expect(page.locator("#report")).to_contain_text(re.compile(r"left out of training moved the robot \d+%"))

        page.click("[data-tab=try]")
        page.click("#enable")
        expect(state).to_have_text("locked")
        expect(why).to_contain_text("Make the wake gesture")
        expect(page.locator("#test-hindrance")).to_have_text("unlock the robot first")
        assert "locked" in client.post("test")
        page.click("[data-tab=live]")

        # The cue lapses between tries, and each new one gives one snap.
        wakes = observer.collect(topics.WAKE)

        def snap():
            for label, reports in (("rest", 3), ("wake", 10)):
                observer.wait_for_more(wakes, reports, ask(label))

        observer.wait_for(lambda: any(wake.recognised for wake in wakes), snap)
        expect(page.locator("#lock")).to_have_text("Lock")
        expect(page.locator("#classes span")).to_have_text(["hand_open", "power_grip", "rest"])

        assert not client.post("test")
        page.click("#lock")
        expect(page.locator("#test-note")).to_have_text("ended early: the robot is locked")
        page.click("[data-tab=live]")
        page.locator("#stillness").fill("0.8")
        client.state_when(lambda state: state["stillness"] == 0.8)
        (value,) = observer.call(GetParameters, "intent_decoder/get_parameters", names=["stillness"]).values
        assert value.double_value == 0.8
        observer.wait_for_more(wakes, 6, ask("ignore"))
        page.click("#lock")
        expect(why).to_be_hidden()

        page.click("#unmeant")
        expect(page.locator("#unmeant-note")).to_contain_text("s as ignore, in Take 2")
        assert set(column(open_recording(folder.takes("intent")[1].folder), "labels")) == {"ignore"}
        page.click("#undo-unmeant")
        expect(page.locator("#unmeant-saved")).to_be_hidden()
        assert len(folder.takes("intent")) == 1

        assert observer.set_parameter("emg_acquisition", "faults", "all:off").successful
        expect(why).to_contain_text("Locked: the band is off")
        expect(page.locator("#trust")).to_contain_text("not trusted")
        assert "the signal is faulty" in client.post("unmeant")
        for width, height in ((1024, 768), (390, 800)):
            page.set_viewport_size({"width": width, "height": height})
            for part in ("#stop", "#lock", "#why"):
                expect(page.locator(part)).to_be_in_viewport(ratio=1)
