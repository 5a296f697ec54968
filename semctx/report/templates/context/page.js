// Chooses a person, and shows their totals and charts.
function drawAll() {
  const hours = Array.from({ length: 24 }, () => []);
  for (const w of days.flatMap((day) => day.windows)) hours[Math.floor(w.start / HOUR)].push(w);
  const dayBars = days.map(({ day, windows }) => ({
    label: day < data.firstRealDay ? day + 1 : date(day).slice(5),
    name: dayName(day),
    seconds: secondsBy(windows),
  }));
  const hourBars = hours.map((windows, hour) => ({
    label: clock(hour * HOUR),
    name: `${clock(hour * HOUR)} to ${clock((hour + 1) * HOUR)}`,
    seconds: secondsBy(windows),
  }));
  drawTimeline();
  drawWeek();
  drawStacks($("by-day"), dayBars);
  drawStacks($("by-hour"), hourBars);
}

function make(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

function showTotals(windows) {
  const seconds = secondsBy(windows);
  const reported = secondsBy(windows.filter((w) => w.reported));
  const observed = secondsBy(windows.filter((w) => w.observed));
  const longestFirst = [...seconds.keys()].filter((n) => seconds[n]).sort((one, other) => seconds[other] - seconds[one]);
  const named = (tag, n) => make(tag, $("swatches").content.children[n].cloneNode(), data.activities[n]);
  const rowOf = (n) => make(
    "tr",
    named("th", n),
    make("td", duration(seconds[n])),
    make("td", `${((100 * seconds[n]) / sum(seconds)).toFixed(1)}%`),
    make("td", duration(observed[n])),
    make("td", reported[n] ? duration(reported[n]) : ""),
  );
  $("legend").replaceChildren(...longestFirst.map((n) => named("span", n)));
  $("totals").replaceChildren(...longestFirst.map(rowOf));
}

function showPlaces(windows) {
  const seconds = places.map(() => 0);
  for (const w of windows) if (w.place >= 0) seconds[w.place] += w.length;
  const whole = sum(secondsBy(windows));
  const longestFirst = [...seconds.keys()].sort((one, other) => seconds[other] - seconds[one]);
  const named = (tag, n) => {
    const swatch = Object.assign(make("i"), { className: "swatch band" });
    swatch.style.background = places[n].colour;
    return make(tag, swatch, places[n].name);
  };
  const rowOf = (n) => make(
    "tr",
    named("th", n),
    make("td", duration(seconds[n])),
    make("td", `${((100 * seconds[n]) / whole).toFixed(1)}%`),
  );
  $("legend").append(...longestFirst.map((n) => named("span", n)));
  $("places").replaceChildren(...longestFirst.map(rowOf));
  $("places").parentElement.hidden = !places.length;
}

async function showPerson(number) {
  const person = data.people[number];
  days = await daysOf(person);
  places = person.places.map((place) => ({ ...place, fill: fillOf(place) }));
  const windows = days.flatMap((day) => day.windows);
  $("who").selectedIndex = number;
  $("person").textContent = $("who").options[number].textContent;
  $("coverage").textContent = person.coverage;
  showTotals(windows);
  showPlaces(windows);
  // On a shared clock, sparse days would show only slivers.
  const { first, last } = extent();
  $("cut").checked = sum(secondsBy(windows)) < 0.15 * days.length * (last - first);
  layOut();
  drawAll();
}

$("who").onchange = () => showPerson($("who").selectedIndex);
$("cut").onchange = layOut;
for (const canvas of document.querySelectorAll("canvas")) {
  canvas.onpointerleave = (event) => {
    if (event.pointerType === "mouse") tip(event, []);
  };
}
for (const link of document.querySelectorAll("[data-person]")) {
  link.onclick = () => showPerson(Number(link.dataset.person));
}
onresize = drawAll;
showPerson(0);
