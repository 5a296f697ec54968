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

/** The totals and legend of the places or the sounds. Shares are of all these windows. */
function showBand(table, kinds, key, windows) {
  const seconds = kinds.map(() => 0);
  for (const w of windows) if (w[key] >= 0) seconds[w[key]] += w.length;
  const whole = sum(secondsBy(windows));
  const longestFirst = [...seconds.keys()].sort((one, other) => seconds[other] - seconds[one]);
  const named = (tag, n) => {
    const swatch = Object.assign(make("i"), { className: "swatch band" });
    swatch.style.background = kinds[n].colour;
    return make(tag, swatch, kinds[n].name);
  };
  const rowOf = (n) => make(
    "tr",
    named("th", n),
    make("td", duration(seconds[n])),
    make("td", `${((100 * seconds[n]) / whole).toFixed(1)}%`),
  );
  $("legend").append(...longestFirst.map((n) => named("span", n)));
  table.replaceChildren(...longestFirst.map(rowOf));
  table.parentElement.hidden = !kinds.length;
}

async function showPerson(number) {
  const person = data.people[number];
  closeDetails();
  days = await daysOf(person);
  places = person.places.map((place) => ({ ...place, fill: fillOf(place) }));
  sounds = person.sounds.map((sound) => ({ ...sound, fill: fillOf(sound) }));
  const windows = days.flatMap((day) => day.windows);
  $("who").selectedIndex = number;
  $("person").textContent = $("who").options[number].textContent;
  $("coverage").textContent = person.coverage;
  showTotals(windows);
  showBand($("places"), places, "place", windows);
  showBand($("sounds"), sounds, "sound", windows.filter((w) => w.sound >= 0));
  $("about-sounds").hidden = !sounds.length;
  // On a shared clock, sparse days would show only slivers.
  const { first, last } = extent();
  $("cut").checked = sum(secondsBy(windows)) < 0.15 * days.length * (last - first);
  layOut();
  drawAll();
}

/** The address names the person, so that a link or a reload shows the same one. */
function personInAddress() {
  const name = new URLSearchParams(location.hash.slice(1)).get("person");
  return [...$("who").options].findIndex((option) => option.value === name);
}

$("who").onchange = () => {
  history.replaceState(null, "", `#person=${encodeURIComponent($("who").value)}`);
  showPerson($("who").selectedIndex);
};
$("cut").onchange = layOut;
onhashchange = async () => {
  await showPerson(Math.max(personInAddress(), 0));
  $("person").focus();
};
onresize = drawAll;
if (personInAddress() >= 0) onhashchange();
else showPerson(0);
