import { get } from "./api.js";
import { byId, setText, show } from "./dom.js";
import { Camera } from "./scene/camera.js";
import { faceted, primitive } from "./scene/geometry.js";
import { SceneView } from "./scene/view.js";
import { BOARDS } from "./training/board.js";
import { CUE_HEIGHT, showCue } from "./training/cue.js";

// Yaw and pitch: a robot from its front right, and the hand from the side that the fingers close to.
const ANGLES = { other: [-1.2, 0.25], hand: [1.15, 0.5] };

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
    showCue(state);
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
