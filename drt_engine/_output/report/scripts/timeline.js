// Each station's trains, and under them the vehicles that mostly serve it, against the time of day.

const LEAST_PIXELS_A_MINUTE = 4.5; // below this a short trip cannot be tapped, so the chart scrolls instead
const TWO_WAY_PIXELS_A_MINUTE = 7; // its bars have more to say
const TIME_LABEL_PIXELS = 42;
const TICK_MINUTES = [5, 10, 15, 30, 60, 120, 240, 480];

function showTimeline() {
  if (!trips.length) return dropSection("timeline");
  const chart = find("#chart");
  const scale = timeScale();
  const bars = new Map(trips.map((trip) => [trip, tripBar(trip, scale)]));
  const shown = trains.filter((train) => scale.holds(train.time));
  const marks = new Map(shown.map((train) => [train, trainMark(train, scale)]));
  const axis = element("div.track", { "aria-hidden": "true" });
  const groups = [...vehiclesByStation()].filter(
    ([station, fleet]) => fleet.length || trips.some((trip) => trip.stations.includes(station)),
  );

  const group = ([station, fleet]) => {
    const own = shown.filter((train) => train.station === station);
    const guide = (train) => scale.at(element("i.guide"), train.time);
    const lane = (vehicle) =>
      chartRow(
        "lane",
        [swatch(vehicle), isolated(vehicle.name)],
        vehicle.trips.map((trip) => [
          element("div.transfers", {}, transferLines(trip, scale)),
          bars.get(trip),
          trip.return && returnBar(trip.return, scale),
          trip.breaks.map((rest) => breakBar(rest, scale)),
        ]),
      );
    return element(
      "div.group",
      {},
      element("div.guides", {}, own.filter((train) => train.met && !train.arrives).map(guide)),
      trainRows(station, own, marks),
      fleet.map(lane),
    );
  };
  fill(chart, element("div.row.axis", {}, element("div.label"), axis), groups.map(group));
  const density = twoWay ? TWO_WAY_PIXELS_A_MINUTE : LEAST_PIXELS_A_MINUTE;
  styled(chart, { "--least-width": `${(scale.seconds / 60) * density}px` });
  if (longDay) offerWholeDay(chart);
  rove(
    chart,
    groups.flatMap(([, fleet]) => fleet.map((vehicle) => vehicle.trips.map((trip) => bars.get(trip)))),
  );

  onHour((hour) => {
    if (hour !== null)
      chart.parentElement.scrollLeft =
        ((hour - scale.start) / scale.seconds) * axis.offsetWidth - TIME_LABEL_PIXELS;
  });

  const relabel = () => labelTimes(axis, marks, scale);
  new ResizeObserver(relabel).observe(axis);
  matchMedia("print").addEventListener("change", relabel);
  onSelect(({ trip: chosen, rider }) => {
    // A bar of the whole day is too small to read, so choosing one goes back to the detail.
    if (chosen && find("#whole-day input").checked) find("#whole-day input").click();
    for (const [trip, bar] of bars) bar.setAttribute("aria-pressed", trip === chosen);
    for (const [train, mark] of marks)
      mark.classList.toggle("chosen", chosenTrains(chosen, rider).includes(train));
    relabel();
    if (chosen) reveal(chart.parentElement, bars.get(chosen), { top: 64, left: axis.offsetLeft });
  });
}

/** A switch that fits a long day to the screen. */
function offerWholeDay(chart) {
  const scroller = chart.parentElement;
  let scrolled = 0;
  chart.classList.add("long-day");
  find("#whole-day").hidden = false;
  find("#whole-day input").addEventListener("change", ({ target }) => {
    if (target.checked) scrolled = scroller.scrollLeft;
    chart.classList.toggle("fitted", target.checked);
    scroller.scrollLeft = target.checked ? 0 : scrolled;
  });
}

const chosenTrains = (trip, rider) => trip?.trains ?? [rider?.train];

function timeScale() {
  const times = trips.flatMap((trip) => [
    trip.departure,
    trip.arrival,
    trip.return?.arrival ?? trip.arrival,
    ...trip.trains.map((train) => train.time),
  ]);
  const [first, last] = [Math.min, Math.max].map((pick) => times.reduce((a, b) => pick(a, b)));
  const margin = Math.max(240, (last - first) / 40);
  const start = first - margin;
  const seconds = last + margin - start;
  const share = (span) => `${(100 * span) / seconds}%`;
  return {
    start,
    seconds,
    holds: (time) => time >= start + margin / 2 && time <= last + margin / 2,
    at: (node, time) => styled(node, { left: share(time - start) }),
    between: (node, from, to) =>
      styled(node, { left: share(from - start), width: share(Math.max(0, to - from)) }),
  };
}

function vehiclesByStation() {
  const groups = new Map(stations.map((station) => [station, []]));
  for (const vehicle of vehicles) {
    const calls = new Map([[stations[0], 0]]);
    for (const station of vehicle.trips.flatMap((trip) => trip.stations))
      calls.set(station, (calls.get(station) ?? 0) + 1);
    const [[commonest]] = [...calls].sort((a, b) => b[1] - a[1]);
    groups.get(commonest).push(vehicle);
  }
  return groups;
}

function chartRow(kind, label, content) {
  const heading = element("div.label", {}, label);
  heading.title = heading.textContent;
  return element(`div.row.${kind}`, {}, heading, element("div.track", {}, content));
}

/** Arrivals have a row of their own, or their times would crowd out the departures'. */
function trainRows(station, own, marks) {
  const marked = (arrives) =>
    own.filter((train) => train.arrives === arrives).map((train) => marks.get(train));
  const label = (text) => [isolated(station.name), twoWay && [" ", element("small", {}, text)]];
  const rows = [
    (marked(false).length || !marked(true).length) && chartRow("trains", label("departures"), marked(false)),
    marked(true).length && chartRow("trains", label("arrivals"), marked(true)),
  ];
  return element("div.station-rows", {}, rows);
}

function trainMark(train, scale) {
  const symbol = trainSymbol(train);
  symbol.classList.toggle("unmet", !train.met);
  const mark = element(
    "span.departure",
    { title: `${trainText(train)} ${train.name}` },
    element("time", {}, clock(train.time)),
    symbol,
  );
  mark.classList.toggle("met", train.met);
  return scale.at(mark, train.time);
}

/** As many times as fit the present width, on the axis and over the trains that are met. */
function labelTimes(axis, marks, scale) {
  const gap = (TIME_LABEL_PIXELS / axis.offsetWidth) * scale.seconds;
  const step = 60 * (TICK_MINUTES.find((length) => length * 60 >= 2 * gap) ?? TICK_MINUTES.at(-1));
  const ticks = [];
  const end = scale.start + scale.seconds - gap / 2;
  for (let time = Math.max(0, Math.ceil((scale.start + gap / 2) / step) * step); time <= end; time += step) {
    ticks.push(scale.at(element("time", {}, clock(time)), time));
  }
  fill(axis, ticks);

  const chosen = chosenTrains(selection.trip, selection.rider);
  const labelled = new Map([...marks.values()].map((mark) => [mark.parentElement, []]));
  const chosenFirst = (a, b) => chosen.includes(b) - chosen.includes(a) || a.time - b.time;
  for (const train of [...marks.keys()].sort(chosenFirst)) {
    const taken = labelled.get(marks.get(train).parentElement);
    const wanted = train.met || chosen.includes(train);
    const fits = wanted && taken.every((time) => Math.abs(time - train.time) >= gap);
    if (fits) taken.push(train.time);
    marks.get(train).classList.toggle("timed", fits);
  }
}
