// What the pages share. Times are in seconds, and sizes in pixels.
const HOUR = 3600;
const DAY = 24 * HOUR;
const LEFT = 112;
const RIGHT = 20;
const INK = "#1f2933";
const QUIET = "#52606d";
const FAINT = "#e4e7eb";
const STRIPES = ["M0 6L6 0", "M0 0L6 6", "M0 2.5H6", "M2.5 0V6"];

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const fills = data.styles.map(fillOf);

const sum = (values) => values.reduce((total, value) => total + value, 0);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const date = (day) => new Date(day * DAY * 1000).toISOString().slice(0, 10);
const weekday = (day) => new Date(day * DAY * 1000).toLocaleDateString("en", { weekday: "short", timeZone: "UTC" });
const dayName = (day) => (day < data.firstRealDay ? `Day ${day + 1}` : `${weekday(day)} ${date(day)}`);

function clock(seconds) {
  const text = new Date(seconds * 1000).toISOString().slice(11, Math.round(seconds) % 60 ? 19 : 16);
  return text === "00:00" && seconds ? "24:00" : text;
}

function duration(seconds) {
  const whole = Math.round(seconds);
  if (whole < 600 && whole % 60) return whole < 60 ? `${whole} s` : `${Math.floor(whole / 60)} min ${whole % 60} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")} min`;
}

/** Clears the canvas, and gives it this height. */
function penFor(canvas, height) {
  // Browsers refuse a canvas of more than about 30,000 pixels a side.
  const scale = Math.min(devicePixelRatio, 30000 / (height || 1));
  canvas.width = canvas.clientWidth * scale;
  canvas.height = height * scale;
  canvas.style.height = `${height}px`;
  const context = canvas.getContext("2d");
  context.scale(scale, scale);
  context.font = "12px system-ui, sans-serif";
  return {
    box(fill, x, y, boxWidth, boxHeight) {
      context.fillStyle = fill;
      context.fillRect(x, y, boxWidth, boxHeight);
    },
    say(text, x, y, align) {
      context.fillStyle = QUIET;
      context.textAlign = align;
      context.fillText(text, x, y);
    },
    widthOf: (text) => context.measureText(text).width,
  };
}

function fillOf({ colour, stripes }) {
  if (!stripes) return colour;
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 });
  const context = tile.getContext("2d");
  context.fillStyle = colour;
  context.fillRect(0, 0, 6, 6);
  context.strokeStyle = "#fff";
  context.stroke(new Path2D(STRIPES[(stripes - 1) % STRIPES.length]));
  return context.createPattern(tile, "repeat");
}

function make(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

async function unpackedColumns(packed, names) {
  const bytes = new Blob([Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0))]);
  const inflated = new Response(bytes.stream().pipeThrough(new DecompressionStream("deflate")));
  const numbers = new Int32Array(await inflated.arrayBuffer());
  const rows = numbers.length / names.length;
  return Object.fromEntries(names.map((name, n) => [name, numbers.subarray(n * rows, (n + 1) * rows)]));
}
