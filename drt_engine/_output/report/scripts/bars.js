// What a vehicle's lane in the timeline holds: its trips, their links to the trains, its breaks and its return.

function tripBar(trip, scale) {
  const share = (seconds) => `${(100 * seconds) / Math.max(1, trip.arrival - trip.departure)}%`;
  const between = (node, from, to) =>
    styled(node, { left: share(from - trip.departure), width: share(Math.max(0, to - from)) });
  const bar = button(
    "bar",
    () => toggleTrip(trip),
    loadedStretches(trip).map(({ from, to, parties }) =>
      between(element("span.stretch", {}, element("b", {}, loadLabel(parties))), from, to),
    ),
    holdsOf(trip).map((visit) => between(element("i.hold"), visit.time - visit.hold, visit.time)),
  );
  bar.title = tripText(trip);
  bar.setAttribute("aria-label", bar.title);
  bar.setAttribute("aria-pressed", false);
  return scale.between(coloured(bar, trip.vehicle), trip.departure, trip.arrival);
}

/** When somebody is aboard, and who. A mixed trip may run empty between its last drop-off and its first pickup. */
function loadedStretches(trip) {
  const rides = trip.visits.flatMap((visit) =>
    visit.riders.map((rider) =>
      rider.goesHome
        ? { rider, from: trip.boarding?.time ?? trip.departure, to: visit.time }
        : { rider, from: visit.time, to: trip.arrival },
    ),
  );
  const stretches = [];
  for (const { rider, from, to } of rides.sort((a, b) => a.from - b.from)) {
    if (!(from <= stretches.at(-1)?.to)) stretches.push({ from, to, parties: [] });
    const stretch = stretches.at(-1);
    stretch.to = Math.max(stretch.to, to);
    stretch.parties.push(rider);
  }
  return stretches;
}

function loadLabel(parties) {
  if (!twoWay) return String(personsIn(parties));
  const way = (those) => those.length && arrow(those[0].goesHome) + personsIn(those);
  return [goingHome(parties), goingToTrain(parties)].map(way).filter(Boolean).join(" ");
}

/** From the last train that the bus waits for, and to the first that it meets. */
function transferLines(trip, scale) {
  const { awaited } = trip;
  const next = trip.trainsOut.find((train) => train.time >= trip.arrival);
  return [
    awaited && scale.between(element("i.from-train"), awaited.time, trip.boarding.time),
    next && scale.between(element("i.to-train"), trip.arrival, next.time),
  ];
}

function returnBar(drive, scale) {
  const bar = coloured(element("i.return", { title: returnText(drive) }), drive.trip.vehicle);
  bar.addEventListener("click", () => toggleTrip(drive.trip));
  return scale.between(bar, drive.departure, drive.arrival);
}

/** As much of it as the chart shows: a break may lie before the plan's first trip or after its last. */
function breakBar(rest, scale) {
  const [from, to] = [Math.max(rest.start, scale.start), Math.min(rest.end, scale.start + scale.seconds)];
  if (from >= to) return null;
  const what = `${breakName(rest).toLowerCase()} at ${rest.place.name}`;
  const title = `${rest.trip.vehicle.name}, ${what}: ${breakHours(rest)}`;
  const bar = element("span.break", { title }, element("b", {}, breakName(rest)));
  bar.addEventListener("click", () => toggleTrip(rest.trip));
  return scale.between(bar, from, to);
}
