// The panel beside the map: every trip, or the details of what is chosen.

function showTrips() {
  const list = find("#trip-list");
  const details = find("#chosen");
  const entries = new Map(tripsInOrder.map((trip) => [trip, tripEntry(trip)]));
  list.querySelector("p").textContent = trips.length
    ? `${counted(trips.length, "trip")} by departure. Choose one to follow it.`
    : "This plan has no trips.";
  const scroller = fill(list.querySelector(".scroller"), [...entries.values()]);
  rove(
    scroller,
    [...entries.values()].map((entry) => [entry]),
  );

  const step = (by) => () =>
    select(tripsInOrder.at((tripsInOrder.indexOf(selection.trip) + by) % trips.length));
  find("#previous-trip").addEventListener("click", step(-1));
  find("#next-trip").addEventListener("click", step(1));
  find("#all-trips").addEventListener("click", clearSelection);

  let lastEntry = null;
  onSelect(({ trip, rider }) => {
    const hadFocus = find("#panel").contains(document.activeElement);
    list.hidden = Boolean(trip || rider);
    details.hidden = !list.hidden;
    find("#previous-trip").hidden = find("#next-trip").hidden = !trip;
    if (trip) describeTrip(details, trip, rider);
    else if (rider) describeUnserved(details, rider);
    else if (lastEntry) reveal(scroller, lastEntry);
    lastEntry = entries.get(trip) ?? lastEntry;
    // The button that was pressed may have just been hidden.
    if (hadFocus && !(list.hidden ? details : list).contains(document.activeElement)) {
      (list.hidden ? find("#all-trips") : lastEntry)?.focus({ preventScroll: true });
    }
  });
}

function tripEntry(trip) {
  const [first, ...later] = trip.trains;
  const met = first && clock(first.departure) + (later.length ? ` +${later.length}` : "");
  const goal = joined([severalStations && isolated(trip.station.name), met && `for the ${met}`], " ");
  const entry = button(
    "trip-entry",
    () => select(trip),
    element("b", {}, tripName(trip)),
    element("span.hours", {}, hoursOf(trip)),
    element(
      "small",
      {},
      joined([counted(trip.persons, "person"), counted(trip.visits.length, "stop"), goal.length && goal]),
    ),
  );
  return coloured(entry, trip.vehicle);
}

function describeTrip(details, trip, chosenRider) {
  const { vehicle } = trip;
  fill(details.querySelector("h2"), swatch(vehicle), tripName(trip), ` of ${vehicle.trips.length}`);
  details.querySelector("header p").textContent = [
    counted(trip.persons, "person"),
    `${trip.seats} of ${counted(vehicle.seats, "seat")}`,
    `${(trip.metres / 1000).toFixed(1)} km`,
    `${Math.round((trip.arrival - trip.departure) / 60)} min`,
  ].join(" · ");

  const boarding = (rider) =>
    element(
      rider === chosenRider ? "small.marked" : "small",
      {},
      joined([
        isolated(riderName(rider)),
        rider.persons !== 1 && counted(rider.persons, "person"),
        rider.walk > 0 && `walks\u00a0${minutes(rider.walk)}`,
      ]),
    );
  const note = (text) => element("small", {}, text);
  const calls = [
    call(trip.departure, element("i.end"), trip.origin.name, note(`Leaves the ${trip.origin.kind}`)),
    trip.visits.map((visit, order) =>
      call(visit.time, visitNumber(trip, order), visit.stop.name, visit.riders.map(boarding)),
    ),
    call(trip.arrival, element("i.end"), trip.station.name, note("Arrives at the station")),
    trip.trains.map((train) =>
      call(train.departure, element("i.symbol.train"), train.name, note(connectionText(trip, train))),
    ),
  ];
  const itinerary = coloured(element("ol.itinerary", {}, calls), vehicle);
  const scroller = fill(details.querySelector(".scroller"), itinerary);
  scroller.scrollTop = 0;
  const marked = scroller.querySelector(".marked");
  if (marked) reveal(scroller, marked);
}

function connectionText(trip, train) {
  const gap = train.departure - trip.arrival;
  return `Train leaves ${minutes(Math.abs(gap))} ${gap < 0 ? "before" : "after"} the arrival`;
}

function call(time, symbol, name, notes) {
  return element(
    symbol.classList.contains("train") ? "li.by-train" : "li",
    {},
    element("time", {}, clock(time)),
    element("span.mark", { "aria-hidden": "true" }, symbol),
    element("div", {}, element("b", {}, isolated(name)), notes),
  );
}

function describeUnserved(details, rider) {
  fill(details.querySelector("h2"), isolated(riderName(rider)));
  fill(
    details.querySelector("header p"),
    joined(["Not served", counted(rider.persons, "person"), destination(rider)]),
  );
  fill(details.querySelector(".scroller"), element("p.why", {}, whyLeftOut(rider)));
}
