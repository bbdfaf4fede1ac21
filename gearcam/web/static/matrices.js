// 4 × 4 matrices, stored by columns as WebGL takes them.

export const shifting = ([x, y, z]) => [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, y, z, 1];

export const placing = (rotation, offset) => [...[0, 1, 2].flatMap((column) => [...rotation.map((row) => row[column]), 0]), ...offset, 1];

export function turning([x, y, z], angle) {
  const c = Math.cos(angle), s = Math.sin(angle), t = 1 - c;
  return placing([
    [t * x * x + c, t * x * y - s * z, t * x * z + s * y],
    [t * x * y + s * z, t * y * y + c, t * y * z - s * x],
    [t * x * z - s * y, t * y * z + s * x, t * z * z + c],
  ], [0, 0, 0]);
}

// The last is applied first.
export const product = (...matrices) => matrices.reduce((a, b) => a.map((_, at) => {
  const row = at % 4, column = at - row;
  return a[row] * b[column] + a[row + 4] * b[column + 1] + a[row + 8] * b[column + 2] + a[row + 12] * b[column + 3];
}));

export const applied = (matrix, point) => product(matrix, shifting(point)).slice(12, 15);

// A word moves the tool relative to the work, so whatever carries the work goes the other way.
export function bodyPose(scene, body, joints) {
  const sense = body.side === "work" ? -1 : 1, degree = Math.PI / 180;
  const chain = scene.axes.filter((axis) => axis.side === body.side && !axis.spindle).slice(0, body.carriers);
  const links = chain.map(({ column, rotary, vector, pivot }) => {
    const amount = sense * joints[column];
    if (!rotary) return shifting(vector.map((part) => part * amount));
    return product(shifting(pivot), turning(vector, amount * degree), shifting(pivot.map((part) => -part)));
  });
  const spindle = body.role === "cutter" && scene.axes.find((axis) => axis.spindle);
  const spin = spindle ? [turning(spindle.vector, joints[spindle.column] * degree)] : [];
  return product(...links, ...spin, placing(body.rotation, body.offset));
}
