"use strict";

// Replaces the still picture of each cube with one that turns. A view is three directions in the cube: those that
// point right, up and at the viewer.

const AXES = [["x", [1.05, -0.03, -0.03]], ["y", [-0.03, 1.05, -0.03]], ["z", [-0.03, -0.03, 1.05]]];
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const dark = matchMedia("(prefers-color-scheme: dark)");

function rotated(from, to, angle) {
  const mix = (a, b) => from.map((_, i) => a * from[i] + b * to[i]);
  return [mix(Math.cos(angle), Math.sin(angle)), mix(-Math.sin(angle), Math.cos(angle))];
}

function turned([right, up, towards], across, down) {
  [right, towards] = rotated(right, towards, across);
  [up, towards] = rotated(up, towards, -down);
  return [right, up, towards];
}

function draw(canvas, values, view) {
  const size = Math.round(canvas.clientWidth * devicePixelRatio);
  if (size === 0) return;
  canvas.width = canvas.height = size;
  const pen = canvas.getContext("2d");
  const colour = (name) => getComputedStyle(canvas).getPropertyValue(name);
  const along = (axis, [x, y, z]) => (axis[0] * (x - 0.5) + axis[1] * (y - 0.5) + axis[2] * (z - 0.5)) * size / 1.8;
  const place = (point) => [size / 2 + along(view[0], point), size / 2 - along(view[1], point)];
  const corner = (bits) => place([bits & 1, bits >> 1 & 1, bits >> 2 & 1]);

  for (let from = 0; from < 8; from++) {
    for (const axis of [1, 2, 4].filter((axis) => !(from & axis))) {
      pen.moveTo(...corner(from));
      pen.lineTo(...corner(from | axis));
    }
  }
  pen.strokeStyle = colour("--faint");
  pen.lineWidth = devicePixelRatio;
  pen.stroke();

  const dot = Math.max(size / (values.length > 1000 ? 280 : 150), 1.3 * devicePixelRatio);
  pen.fillStyle = colour("--series");
  for (let i = 0; i + 2 < values.length; i++) {
    const [x, y] = place([values[i], values[i + 1], values[i + 2]]);
    pen.fillRect(x - dot / 2, y - dot / 2, dot, dot);
  }

  pen.fillStyle = colour("--ink");
  pen.font = `${15 * devicePixelRatio}px system-ui, sans-serif`;
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  for (const [name, tip] of AXES) pen.fillText(name, ...place(tip));
}

for (const cube of document.querySelectorAll(".cube")) {
  const values = JSON.parse(cube.dataset.values).map((value) => value / 1e5);
  const home = JSON.parse(cube.dataset.view);
  const canvas = document.createElement("canvas");
  let view = home;
  let grip = null;
  const show = (next) => draw(canvas, values, view = next);

  canvas.tabIndex = 0;
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    grip = event;
  });
  canvas.addEventListener("pointermove", (event) => {
    if (grip?.pointerId !== event.pointerId) return;
    const speed = 2.5 / canvas.clientWidth;
    show(turned(view, (event.clientX - grip.clientX) * speed, (event.clientY - grip.clientY) * speed));
    grip = event;
  });
  canvas.addEventListener("lostpointercapture", () => grip = null);
  canvas.addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    show(turned(view, ...ARROWS[event.key].map((step) => step * 0.02)));
  });

  const controls = cube.parentElement.querySelector(".controls");
  controls.hidden = false;
  controls.querySelector("button").addEventListener("click", () => show(home));
  cube.replaceChildren(canvas);
  new ResizeObserver(() => show(view)).observe(cube);
  dark.addEventListener("change", () => show(view));
}
