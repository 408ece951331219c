"""Takes of the simulated subject, recorded without a graph and as fast as it can follow."""

from emg_console.training.kinds import make_plan
from emg_console.training.protocol import Protocol
from emg_core.recording import split_blocks
from emg_sim.cued_subject import CuedSubject
from emg_sim.subject import LAYOUT, simulate


def record_take(folder, kind="intent", notes="", **given):
    take = folder.begin(
        make_plan(kind, {"prepare_s": 0.5, "order": "fixed", **given}), LAYOUT, notes, simulated=True, tracked=False
    )
    protocol, subject = Protocol(take.plan, take.steps, LAYOUT), CuedSubject(0)
    blocks = split_blocks(simulate("gestures", 0), 40)
    while not protocol.finished:
        prompt = protocol.prompt()
        subject.follow(prompt.label, prompt.offset_m)
        for repetition in protocol.push(subject.perform(next(blocks))):
            take.store(repetition)
    return take
