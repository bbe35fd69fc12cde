// The chosen trip, call by call: who gets off and on, the holds, the trains, the breaks and the return.

const note = (text, kind) => element(kind ? `small.${kind}` : "small", {}, text);

function itinerary(trip, chosenRider) {
  const party = (rider, atStop) =>
    element(
      rider === chosenRider ? "small.marked" : "small",
      {},
      joined([
        isolated(riderName(rider)),
        rider.persons !== 1 && counted(rider.persons, "person"),
        spacesTag(rider),
        atStop && rider.walk > 0 && `walks\u00a0${minutes(rider.walk)}`,
      ]),
    );
  // Where everybody rides to the station, it goes without saying who gets on and off.
  const group = (action, parties, atStop) =>
    parties.length > 0 && [
      twoWay &&
        note(`${personsIn(parties)} ${personsIn(parties) === 1 ? "gets" : "get"} ${action}`, "action"),
      (twoWay || atStop) && parties.map((rider) => party(rider, atStop)),
    ];
  const visitCall = (visit, order) =>
    call(visit.time, visitNumber(trip, order), visit.stop.name, visit, [
      visit.hold > 0 &&
        note(`Holds ${duration(visit.hold)}, from ${clock(visit.time - visit.hold)}`, "holding"),
      visit.riders.some((rider) => rider.boardingSeconds) &&
        note(`Stands ${duration(visit.dwell)} for getting on or off`),
      group("off", goingHome(visit.riders), true),
      group("on", goingToTrain(visit.riders), true),
      !trip.station && visit === trip.visits.at(-1) && note("The trip ends here"),
    ]);

  const { boarding, station } = trip;
  const fromTrain = goingHome(trip.riders);
  const driven = [
    boarding &&
      call(boarding.time, element("i.end"), boarding.station.name, { ...boarding, aboard: personsIn(fromTrain) }, [
        trip.awaited && note(`Waits for the ${clock(trip.awaited.time)} train`),
        group("on", fromTrain, false),
      ]),
    trip.visits.map(visitCall),
    station &&
      call(trip.arrival, element("i.end"), station.name, null, [
        note("Arrives at the station"),
        group("off", goingToTrain(trip.riders), false),
      ]),
  ];
  const breaksAfter = (runs) => trip.breaks.filter((rest) => rest.runsBefore === runs).map(breakCall);
  const list = element("ol.itinerary", {}, breaksAfter(0), opening(trip), driven);
  const follow = (kind, next) => {
    list.lastElementChild.classList.add(kind);
    list.append(next);
  };
  for (const train of trip.trainsOut) follow("on-foot", trainCall(train, trip.arrival, "arrival"));
  for (const item of breaksAfter(trip.number)) follow("resting", item);
  if (trip.return) follow("returning", returnCall(trip.return));
  for (const item of breaksAfter(trip.number + 1)) follow("resting", item);
  return coloured(list, trip.vehicle);
}

/** The arriving trains and the empty bus's start, by time. A bus that stands at its station has no such start. */
function opening(trip) {
  const incoming = (train) => trainCall(train, trip.boarding?.time ?? trip.departure, "boarding");
  const starts = trip.origin !== trip.boarding?.station;
  const sooner = trip.trainsIn.filter((train) => !starts || train.time <= trip.departure).map(incoming);
  for (const item of sooner) item.classList.add("on-foot");
  return [
    sooner,
    starts &&
      call(trip.departure, element("i.end"), trip.origin.name, null, note(`Leaves the ${trip.origin.kind}`)),
    trip.trainsIn.slice(sooner.length).map(incoming),
  ];
}

function trainCall(train, busTime, event) {
  const gap = train.time - busTime;
  const side = gap < 0 || (gap === 0 && train.arrives) ? "before" : "after";
  const text = `Train ${train.arrives ? "arrives" : "leaves"} ${minutes(Math.abs(gap))} ${side} the ${event}`;
  return call(train.time, trainSymbol(train), train.name, null, note(text));
}

function returnCall({ departure, arrival, depot, metres }) {
  const text = `Returns to the depot: leaves ${clock(departure)}, ${(metres / 1000).toFixed(1)}\u00a0km`;
  return call(arrival, element("i.symbol.depot"), depot.name, null, note(text));
}

function breakCall(rest) {
  const where = ["At ", isolated(rest.place.name), `, until ${clock(rest.end)}`];
  const when = !rest.onDuty && (rest.runsBefore ? ", after the duty" : ", before the duty");
  const item = call(rest.start, element("i.symbol.break"), breakName(rest), null, note([where, when]));
  if (!rest.runsBefore) item.classList.add("resting");
  return item;
}

/** `leaving` has the persons `aboard` and the `spaces` taken as the bus leaves the call. */
function call(time, symbol, name, leaving, notes) {
  const worthSaying = leaving && (twoWay || leaving.spaces.length > 0);
  const load =
    worthSaying && note(joined([`${leaving.aboard} aboard`, spacesText(leaving.spaces)], ", "), "aboard");
  return element(
    "li",
    {},
    element("time", {}, clock(time)),
    element("span.mark", { "aria-hidden": "true" }, symbol),
    element("div", {}, load, element("b", {}, isolated(name)), notes),
  );
}
