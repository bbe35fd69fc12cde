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

  onHour((hour) => {
    const first = tripsInOrder.find((trip) => runsIn(trip, hour));
    if (first) scroller.scrollTop = entries.get(first).offsetTop;
  });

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
  const goal = (station, met, word) => {
    const times = met.length && clock(met[0].time) + (met.length > 1 ? ` +${met.length - 1}` : "");
    return joined([severalStations && isolated(station.name), times && `${word} the ${times}`], " ");
  };
  const way = (fromTrain, parties, words) => [`${arrow(fromTrain)}${personsIn(parties)} `, words];
  const stops = counted(trip.visits.length, "stop");
  const out = trip.station ? goal(trip.station, trip.trainsOut, "for") : [];
  const summary = twoWay
    ? [
        trip.boarding &&
          way(true, goingHome(trip.riders), goal(trip.boarding.station, trip.trainsIn, "from")),
        trip.station && way(false, goingToTrain(trip.riders), out),
        stops,
      ]
    : [counted(trip.persons, "person"), stops, out.length && out];
  const entry = button(
    "trip-entry",
    () => select(trip),
    element("b", {}, tripName(trip)),
    element("span.hours", {}, hoursOf(trip)),
    element("small", {}, joined([...summary, spacesTag(trip)])),
    trip.breaks
      .filter((rest) => rest.onDuty)
      .map((rest) => element("small.then", {}, `Then ${breakName(rest).toLowerCase()}, ${breakHours(rest)}`)),
  );
  return coloured(entry, trip.vehicle);
}

function describeTrip(details, trip, chosenRider) {
  const { vehicle } = trip;
  fill(details.querySelector("h2"), swatch(vehicle), tripName(trip), ` of ${vehicle.trips.length}`);
  details.querySelector("header p").textContent = [
    counted(trip.persons, "person"),
    `${twoWay ? "up to " : ""}${trip.seats} of ${counted(vehicle.seats, "seat")}`,
    ...trip.spaces.map(([name, count]) => `${name} ${count} of ${new Map(vehicle.spaces).get(name) ?? 0}`),
    `${(trip.metres / 1000).toFixed(1)}\u00a0km`,
    `${Math.round((trip.arrival - trip.departure) / 60)} min`,
  ].join(" · ");

  const scroller = fill(details.querySelector(".scroller"), itinerary(trip, chosenRider));
  scroller.scrollTop = 0;
  const marked = scroller.querySelector(".marked");
  if (marked) reveal(scroller, marked);
}

function describeUnserved(details, rider) {
  fill(details.querySelector("h2"), isolated(riderName(rider)));
  fill(
    details.querySelector("header p"),
    joined(["Not served", counted(rider.persons, "person"), destination(rider)]),
  );
  fill(details.querySelector(".scroller"), element("p.why", {}, whyLeftOut(rider)));
}
