// The chosen trip or rider, drawn above the faded overview.

/** The layers for a selection, and the points that the map should show. */
function highlight({ trip, rider }) {
  const aboard = trip?.riders ?? [];
  const layers = [
    ...(trip?.return?.route ? [chosenReturn(trip.return)] : []),
    ...(trip?.route ? chosenRoute(trip) : []),
    ...(find("#show-walks").checked ? aboard : aboard.filter((party) => party === rider)).flatMap(chosenWalk),
    ...(trip ? numberedStops(trip) : []),
  ];
  if (rider?.home) {
    layers.push(pin(rider.home, element("i.halo"), 28, { interactive: false }));
  }
  const points = trip
    ? [
        ...(trip.route ?? []),
        ...(trip.return?.route ?? []),
        ...trip.visits.map((visit) => visit.stop.point),
        ...aboard.map((party) => party.home),
      ]
    : [rider?.home, rider?.station.point];
  return { layers, points: points.filter(Boolean) };
}

function chosenRoute(trip) {
  return [
    L.polyline(trip.route, { color: "#fff", weight: 9, interactive: false }),
    L.polyline(trip.route, {
      color: trip.vehicle.colour,
      weight: 5,
      className: "chosen-route",
      bubblingMouseEvents: false,
    }),
  ];
}

function chosenReturn(drive) {
  const style = { color: drive.trip.vehicle.colour, weight: 4, dashArray: RETURN_DASHES };
  const line = L.polyline(drive.route, { ...style, className: "chosen-return", bubblingMouseEvents: false });
  return withTip(line, () => isolated(returnText(drive)));
}

function chosenWalk(rider) {
  if (!rider.home) return [];
  const style = { radius: 4.5, color: "#fff", weight: 1.5, fillColor: INK, fillOpacity: 1 };
  const home = L.circleMarker(rider.home, { ...style, className: "chosen-home", bubblingMouseEvents: false });
  withTip(home, () => riderTip(rider)).on("click", () => selectRider(rider));
  if (!rider.path) return [home];
  return [L.polyline(rider.path, { color: INK, weight: 2.5, dashArray: "0.5 5", interactive: false }), home];
}

function numberedStops(trip) {
  return trip.visits.flatMap((visit, order) => {
    if (!visit.stop.point) return [];
    const mark = pin(visit.stop.point, visitNumber(trip, order), 22, { zIndexOffset: 2000 });
    const [off, on] = [goingHome, goingToTrain].map((those) => personsIn(those(visit.riders)));
    const exchange = twoWay ? [off && `${off} off`, on && `${on} on`] : [];
    const hold = visit.hold > 0 && `holds ${duration(visit.hold)}`;
    return withTip(mark, () => joined([clock(visit.time), isolated(visit.stop.name), ...exchange, hold]));
  });
}

const visitNumber = (trip, order) => coloured(element("i.visit-number", {}, String(order + 1)), trip.vehicle);
