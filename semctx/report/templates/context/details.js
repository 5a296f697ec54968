// The details of a picture's bars: by pointer, by touch, by keyboard and for a screen reader.

/** Without lines, the tip is hidden. */
function tip({ clientX, clientY }, lines) {
  const box = $("tip");
  box.hidden = !lines.length;
  box.textContent = lines.join("\n");
  box.style.left = `${Math.max(Math.min(clientX + 14, innerWidth - box.offsetWidth - 20), 0)}px`;
  box.style.top = `${Math.min(clientY + 14, innerHeight - box.offsetHeight - 4)}px`;
}

function closeDetails() {
  $("tip").hidden = true;
  $("cursor").hidden = true;
}

/** A stop has its `lines`, how far `along` its row it lies, and a `box()` within the canvas. */
function showStop(canvas, stop) {
  const { x, y, width, height } = stop.box();
  const corner = canvas.getBoundingClientRect();
  const cursor = $("cursor");
  Object.assign(cursor.style, {
    left: `${scrollX + corner.left + x}px`,
    top: `${scrollY + corner.top + y}px`,
    width: `${Math.max(width, 2)}px`,
    height: `${height}px`,
  });
  cursor.hidden = false;
  cursor.scrollIntoView({ block: "center" });
  const { left, bottom } = cursor.getBoundingClientRect();
  tip({ clientX: left, clientY: bottom - 6 }, stop.lines);
  $("spoken").textContent = stop.lines.join(". ");
}

/** Lets the arrow keys, Home and End move among the stops of each of so many rows. */
function stepThrough(canvas, rowCount, stopsOf) {
  let row = 0;
  let at = -1;
  canvas.onkeydown = (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const along = stopsOf(row)[at]?.along ?? 0;
    const sameTime = () => stopsOf(row).findLastIndex((stop) => stop.along <= along);
    const moves = {
      ArrowRight: () => at + 1,
      ArrowLeft: () => at - 1,
      ArrowDown: sameTime,
      ArrowUp: sameTime,
      Home: () => 0,
      End: () => Infinity,
    };
    if (!moves[event.key]) return;
    event.preventDefault();
    if (at >= 0) row = clamp(row + ({ ArrowDown: 1, ArrowUp: -1 }[event.key] ?? 0), 0, rowCount - 1);
    const stops = stopsOf(row);
    at = clamp(moves[event.key](), 0, stops.length - 1);
    showStop(canvas, stops[at]);
  };
}

for (const canvas of document.querySelectorAll("canvas[tabindex]")) {
  canvas.onblur = closeDetails;
  // A finger has no hovering, so a tap shows the details, and they stay when it lifts.
  canvas.addEventListener("pointerdown", (event) => canvas.onpointermove(event));
  canvas.addEventListener("pointercancel", closeDetails);
  canvas.onpointerleave = (event) => {
    if (event.pointerType === "mouse") closeDetails();
  };
}
addEventListener("pointerdown", closeDetails, { capture: true });
addEventListener("wheel", closeDetails, { passive: true });
addEventListener("keydown", (event) => {
  if (event.key === "Escape") closeDetails();
});
