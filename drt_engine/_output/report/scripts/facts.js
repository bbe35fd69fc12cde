// The facts that Python wrote into the page, linked to each other, and the words for them.

const facts = JSON.parse(find("#facts").textContent);
const { places, trains, vehicles, trips, returns, riders } = facts;

// From the palettes of Okabe and Ito and of Paul Tol, for colour-blind readers: [fill, text on it].
// They repeat in a large fleet, so a vehicle's name always stands beside its colour.
const COLOURS = [
  ["#0072b2", "#fff"],
  ["#e69f00", "#000"],
  ["#009e73", "#000"],
  ["#882255", "#fff"],
  ["#56b4e9", "#000"],
  ["#d55e00", "#000"],
  ["#332288", "#fff"],
  ["#cc79a7", "#000"],
];

const REASONS = new Map([
  ["no_stop", "No stop within walking distance"],
  ["too_large", "Too large for any vehicle"],
  ["unreachable", "No road to the station"],
  ["timing", "The times do not fit"],
  ["trip_limit", "The trip would be too long"],
  ["not_alone", "No trip to share"],
  ["no_room", "No vehicle free"],
  ["", "No reason given"],
]);

/** Points from the whole steps between them. */
function decode(steps) {
  if (!steps) return null;
  const points = [];
  for (let k = 0, north = 0, east = 0; k < steps.length; k += 2) {
    north += steps[k];
    east += steps[k + 1];
    points.push([north / facts.map.steps, east / facts.map.steps]);
  }
  return points;
}

places.forEach((place, k) => Object.assign(place, { point: decode(facts.map?.places[k])?.[0], calls: [] }));
for (const train of trains) Object.assign(train, { station: places[train.station], met: false });
vehicles.forEach((vehicle, k) => {
  [vehicle.colour, vehicle.ink] = COLOURS[k % COLOURS.length];
  vehicle.trips = vehicle.trips.map((position) => trips[position]);
  vehicle.trips.forEach((trip, order) => Object.assign(trip, { vehicle, number: order + 1, breaks: [] }));
  // A break is shown with the trip that it follows, or else with the first.
  for (const rest of vehicle.breaks) {
    const trip = vehicle.trips[Math.max(0, Math.min(rest.runsBefore, vehicle.trips.length) - 1)];
    trip.breaks.push(Object.assign(rest, { trip, place: places[rest.place] }));
  }
});
trips.forEach((trip, k) => {
  trip.route = decode(facts.map?.routes[k]);
  trip.origin = places[trip.origin];
  trip.station = places[trip.station];
  if (trip.boarding) trip.boarding.station = places[trip.boarding.station];
  trip.stations = [trip.boarding?.station, trip.station].filter(Boolean);
  trip.trains = trip.trains.map((position) => trains[position]).sort((a, b) => a.time - b.time);
  trip.trainsIn = trip.trains.filter((train) => train.arrives);
  trip.trainsOut = trip.trains.filter((train) => !train.arrives);
  trip.awaited = trip.trainsIn.findLast((train) => train.time <= trip.boarding?.time);
  for (const train of trip.trains) train.met = true;
  for (const visit of trip.visits) {
    visit.stop = places[visit.stop];
    visit.riders = visit.riders.map((position) => riders[position]);
    visit.stop.calls.push({ trip, time: visit.time });
  }
  trip.riders = trip.visits.flatMap((visit) => visit.riders);
});
// A return is shown with the trip that it follows.
returns.forEach((drive, k) => {
  const trip = vehicles[drive.vehicle].trips.at(-1);
  const route = decode(facts.map?.returns[k]);
  trip.return = Object.assign(drive, { trip, route, depot: places[drive.depot] });
});
riders.forEach((rider, k) =>
  Object.assign(rider, {
    station: places[rider.station],
    train: trains[rider.train],
    trip: trips[rider.trip],
    stop: places[rider.stop],
    spaces: rider.spaces ?? [],
    home: decode(facts.map?.homes[k])?.[0],
    path: decode(facts.map?.walks[k]),
  }),
);

const tripsInOrder = [...trips].sort((a, b) => a.departure - b.departure);
const stations = places.filter((place) => place.kind === "station");
const severalStations = new Set(riders.map((rider) => rider.station).filter(Boolean)).size > 1;
const twoWay = riders.some((rider) => rider.goesHome);
const rideLimits = riders.some((rider) => rider.longestRide != null);
const goingHome = (parties) => parties.filter((rider) => rider.goesHome);
const goingToTrain = (parties) => parties.filter((rider) => !rider.goesHome);
const holdsOf = (trip) => trip.visits.filter((visit) => visit.hold > 0);
const unserved = riders.filter((rider) => rider.status === "unserved");
const rejected = riders.filter((rider) => rider.status === "rejected");

const twoDigits = (number) => String(Math.floor(number)).padStart(2, "0");
const clock = (seconds) => `${twoDigits(seconds / 3600)}:${twoDigits((seconds / 60) % 60)}`;
const minutes = (seconds) => (seconds == null ? "" : `${(seconds / 60).toFixed(1)}\u00a0min`);
const duration = (seconds) => (seconds < 60 ? `${seconds}\u00a0s` : minutes(seconds));
const grouped = new Intl.NumberFormat("en").format;
const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
const personsIn = (parties) => parties.reduce((sum, rider) => sum + (rider.persons ?? 0), 0);
const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const hoursOf = (trip) => `${clock(trip.departure)}–${clock(trip.arrival)}`;
const directionOf = (rider) => (rider.goesHome ? "from the station" : "to the station");
const reasonOf = (rider) =>
  REASONS.get(rider.reason)?.replace("to the station", directionOf(rider)) ?? rider.reason;
const trainText = (train) => `${twoWay ? (train.arrives ? "arrives " : "leaves ") : ""}${clock(train.time)}`;
const riderName = (rider) => rider.name || rider.id;
const tripName = (trip) => [isolated(trip.vehicle.name), `, trip\u00a0${trip.number}`];
const returnText = ({ trip, depot, departure, arrival }) =>
  `${trip.vehicle.name}, return to ${depot.name}: ${hoursOf({ departure, arrival })}`;
const breakName = (rest) => (rest.splitsShift ? "Split shift" : "Break");
const breakHours = (rest) => `${clock(rest.start)}–${clock(rest.end)}`;
// The names are the user's, in any language, so they get no plural.
const spacesText = (spaces) =>
  spaces.map(([name, count]) => (count === 1 ? name : `${name}\u00a0×${count}`)).join(", ");
const spacesTag = ({ spaces }) =>
  spaces.length > 0 && element("span.spaces", {}, isolated(spacesText(spaces)));

function tripText(trip) {
  const carried = (parties) => counted(personsIn(parties), "person");
  const parts = [
    hoursOf(trip),
    trip.boarding && `${carried(goingHome(trip.riders))} from ${trip.boarding.station.name}`,
    trip.station && `${carried(goingToTrain(trip.riders))} to ${trip.station.name}`,
    holdsOf(trip).length && counted(holdsOf(trip).length, "hold"),
    spacesText(trip.spaces),
  ];
  return `${trip.vehicle.name}, trip ${trip.number}: ${parts.filter(Boolean).join(", ")}`;
}

// In the timeline the trains run above the buses, so riders come down from a train and go up to one.
const arrow = (fromTrain) => (fromTrain ? "↓" : "↑");
const trainSymbol = (train) => element(train.arrives ? "i.symbol.train.arriving" : "i.symbol.train");
const coloured = (node, vehicle) => styled(node, { "--colour": vehicle.colour, "--ink-on": vehicle.ink });
const swatch = (vehicle) => coloured(element("i.swatch"), vehicle);
