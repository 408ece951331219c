import { get } from "./api.js";
import { byId, setText, show } from "./dom.js";
import { Camera } from "./scene/camera.js";
import { faceted, primitive } from "./scene/geometry.js";
import { SceneView } from "./scene/view.js";
import { BOARDS } from "./training/board.js";
import { CUE_HEIGHT, showCue } from "./training/cue.js";

// Yaw and pitch: a robot from its front right, and the hand from the side that the fingers close to.
const ANGLES = { other: [-1.2, 0.25], hand: [1.15, 0.5] };

/** Why nothing moves, where the wearer looks. A fault comes before the lock, since it also hinders unlocking. */
function showWhy({ hold, locked, status, session, gone }) {
  const isLocked = locked && !session;
  show("why", !gone && (hold || isLocked));
  const unlocking = status?.state === "stopped" ? "Press Enable, and then unlock it." : status?.reason.includes("make the wake gesture") ? "Make the wake gesture, or press Unlock." : "Press Unlock to let it move.";
  const title = !hold ? "Locked" : `${isLocked ? "Locked" : hold.ended ? "It held" : "Holding"}: ${hold.title}`;
  setText("why-title", title);
  setText("why-text", hold?.reason ?? unlocking);
  byId("why").className = hold && !hold.ended ? "error" : isLocked ? "locked" : "ended";
}

/** The large view: the robot, or whatever shows the wearer what to do. */
export class Stage {
  static async load(setup, library) {
    const scenes = {};
    for (const [key, scene] of Object.entries(setup.scenes)) {
      const shapes = [];
      for (const shape of scene.shapes) {
        const corners = shape.kind === "mesh" ? faceted(new Float32Array(await get("mesh", { index: shape.mesh }))) : primitive(shape);
        shapes.push({ corners, rgb: shape.rgba.slice(0, 3) });
      }
      scenes[key] = { ...scene, shapes, camera: new Camera(shapes, scene.poses, ANGLES[scene.name === "hand" ? "hand" : "other"]) };
    }
    return new Stage(scenes, library);
  }

  constructor(scenes, library) {
    Object.assign(this, { scenes, library, poses: scenes.robot.poses });
    this.view = new SceneView(byId("floor"), byId("robot"), byId("marks"));
    const { notes } = scenes.robot;
    setText("mesh-note", notes.length ? `Drawn as sticks: ${notes[0]}${notes.length > 1 ? `, and ${notes.length - 1} more` : ""}` : "");
  }

  update(state) {
    const { session, demonstration, test, target, path, gone } = state;
    this.poses = state.poses ?? this.poses; // without fresh ones the robot stays where it was last seen
    const picture = session?.board === "hand" && this.library.pictureOf(session.name);
    const board = BOARDS[session?.board];
    const isStale = !session && !state.poses;
    byId("stage").classList.toggle("stale", isStale);
    byId("stage").classList.toggle("covered", Boolean(picture || (session && !demonstration)));
    setText("stage-note", isStale && !gone ? "The robot's joints are not reported" : "");
    setText("robot-name", session ? "Follow the cue" : this.scenes.robot.name);
    show("target-legend", target);
    show("board", board);
    show("picture", picture);
    show("advice", session?.advice);
    setText("advice", session?.advice ?? "");
    showCue(state);
    showWhy(state);
    if (picture) {
      if (byId("picture").getAttribute("src") !== picture) byId("picture").src = picture;
    } else if (board) {
      board(byId("board"), session, CUE_HEIGHT);
    } else if (demonstration) {
      this.view.draw(this.scenes[demonstration.scene], { poses: demonstration.poses, covered: CUE_HEIGHT });
    } else if (!session) {
      const covered = test?.running ? CUE_HEIGHT : 0;
      this.view.draw(this.scenes.robot, { poses: this.poses, ghost: state.ghost, isInside: test?.held > 0, target, path, covered });
    }
  }
}
