// URDF primitives as flat faces. They are kept small, because faces are drawn in order of depth.

const AROUND = 28;

/** Faces that tile surface(u, v) over the unit square. Their corners run anticlockwise, seen from outside. */
function tile(across, along, surface) {
  const faces = [];
  for (let i = 0; i < across; i++) {
    for (let j = 0; j < along; j++) {
      faces.push([[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(([u, v]) => surface(u / across, v / along)));
    }
  }
  return faces;
}

const onCircle = (turn, radius, z) => [radius * Math.cos(2 * Math.PI * turn), radius * Math.sin(2 * Math.PI * turn), z];

function box(size, pieces) {
  return [0, 1, 2].flatMap((axis) => [-1, 1].flatMap((side) => {
    const [first, second] = [(axis + 1) % 3, (axis + 2) % 3];
    return tile(pieces(size[first]), pieces(size[second]), (u, v) => {
      const point = [];
      point[axis] = (side * size[axis]) / 2;
      point[first] = side * (u - 0.5) * size[first];
      point[second] = (v - 0.5) * size[second];
      return point;
    });
  }));
}

function cylinder([radius, length], pieces, around) {
  return [
    ...tile(around, pieces(length), (u, v) => onCircle(u, radius, (v - 0.5) * length)),
    ...tile(around, pieces(radius), (u, v) => onCircle(u, radius * (1 - v), length / 2)),
    ...tile(around, pieces(radius), (u, v) => onCircle(u, radius * v, -length / 2)),
  ];
}

function sphere([radius], _, around) {
  return tile(around, around / 2, (u, v) => onCircle(u, radius * Math.sin(Math.PI * v), -radius * Math.cos(Math.PI * v)));
}

export function facesOf({ kind, size }, robotSize) {
  const pieces = (length) => Math.min(12, Math.max(1, Math.ceil((30 * length) / robotSize)));
  const around = size[0] > robotSize / 25 ? AROUND : AROUND / 2;
  return { box, cylinder, sphere }[kind](size, pieces, around);
}
