// Each station's trains, and under them the vehicles that mostly serve it, against the time of day.

const LEAST_PIXELS_A_MINUTE = 4.5; // below this a short trip cannot be tapped, so the chart scrolls instead
const TIME_LABEL_PIXELS = 42;
const TICK_MINUTES = [5, 10, 15, 30, 60, 120, 240, 480];

function showTimeline() {
  if (!trips.length) return dropSection("timeline");
  const chart = find("#chart");
  const scale = timeScale();
  const bars = new Map(trips.map((trip) => [trip, tripBar(trip, scale)]));
  const shown = trains.filter((train) => scale.holds(train.departure));
  const marks = new Map(shown.map((train) => [train, trainMark(train, scale)]));
  const axis = element("div.track", { "aria-hidden": "true" });
  const groups = [...vehiclesByStation()].filter(
    ([station, fleet]) => fleet.length || trips.some((trip) => trip.station === station),
  );

  const group = ([station, fleet]) => {
    const own = shown.filter((train) => train.station === station);
    const guide = (train) => scale.at(element("i.guide"), train.departure);
    const lane = (vehicle) =>
      chartRow(
        "lane",
        [swatch(vehicle), isolated(vehicle.name)],
        vehicle.trips.map((trip) => [transferLine(trip, scale), bars.get(trip)]),
      );
    return element(
      "div.group",
      {},
      element("div.guides", {}, own.filter((train) => train.met).map(guide)),
      chartRow(
        "trains",
        isolated(station.name),
        own.map((train) => marks.get(train)),
      ),
      fleet.map(lane),
    );
  };
  fill(chart, element("div.row.axis", {}, element("div.label"), axis), groups.map(group));
  styled(chart, { "--least-width": `${(scale.seconds / 60) * LEAST_PIXELS_A_MINUTE}px` });
  rove(
    chart,
    groups.flatMap(([, fleet]) => fleet.map((vehicle) => vehicle.trips.map((trip) => bars.get(trip)))),
  );

  const relabel = () => labelTimes(axis, marks, scale);
  new ResizeObserver(relabel).observe(axis);
  matchMedia("print").addEventListener("change", relabel);
  onSelect(({ trip: chosen, rider }) => {
    for (const [trip, bar] of bars) bar.setAttribute("aria-pressed", trip === chosen);
    for (const [train, mark] of marks)
      mark.classList.toggle("chosen", chosenTrains(chosen, rider).includes(train));
    relabel();
    if (chosen) reveal(chart.parentElement, bars.get(chosen), { top: 64, left: axis.offsetLeft });
  });
}

const chosenTrains = (trip, rider) => trip?.trains ?? [rider?.train];

function timeScale() {
  const times = trips.flatMap((trip) => [
    trip.departure,
    trip.arrival,
    ...trip.trains.map((train) => train.departure),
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
    const arrivals = new Map();
    for (const { station } of vehicle.trips) arrivals.set(station, (arrivals.get(station) ?? 0) + 1);
    const [[commonest]] = [...arrivals].sort((a, b) => b[1] - a[1]);
    groups.get(commonest).push(vehicle);
  }
  return groups;
}

function chartRow(kind, label, content) {
  const heading = element("div.label", {}, label);
  heading.title = heading.textContent;
  return element(`div.row.${kind}`, {}, heading, element("div.track", {}, content));
}

function tripBar(trip, scale) {
  const boarded = trip.visits[0]?.time ?? trip.arrival;
  const share = Math.min(1, (trip.arrival - boarded) / Math.max(1, trip.arrival - trip.departure));
  const loaded = styled(element("span", {}, String(trip.persons)), { width: `${100 * Math.max(0, share)}%` });
  const bar = button("bar", () => toggleTrip(trip), loaded);
  bar.title = tripText(trip);
  bar.setAttribute("aria-label", bar.title);
  bar.setAttribute("aria-pressed", false);
  return scale.between(coloured(bar, trip.vehicle), trip.departure, trip.arrival);
}

function transferLine(trip, scale) {
  const next = trip.trains.find((train) => train.departure >= trip.arrival);
  return next && scale.between(element("i.to-train"), trip.arrival, next.departure);
}

function trainMark(train, scale) {
  const mark = element(
    "span.departure",
    { title: `${clock(train.departure)} ${train.name}` },
    element("time", {}, clock(train.departure)),
    element(train.met ? "i.symbol.train" : "i.symbol.train.unmet"),
  );
  mark.classList.toggle("met", train.met);
  return scale.at(mark, train.departure);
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
  const labelled = new Map(stations.map((station) => [station, []]));
  const chosenFirst = (a, b) => chosen.includes(b) - chosen.includes(a) || a.departure - b.departure;
  for (const train of [...marks.keys()].sort(chosenFirst)) {
    const taken = labelled.get(train.station);
    const wanted = train.met || chosen.includes(train);
    const fits = wanted && taken.every((time) => Math.abs(time - train.departure) >= gap);
    if (fits) taken.push(train.departure);
    marks.get(train).classList.toggle("timed", fits);
  }
}
