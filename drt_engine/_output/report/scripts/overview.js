// The whole plan on the map. It is drawn on a canvas, and fades as one while something is chosen.

const INK = "#1b2733";
const WALK_COLOUR = "#5a6672";
const RETURN_DASHES = "7 9";
const MOST_NAMED_STATIONS = 12;

// Leaflet reads a string as HTML, so tooltips and popups are always given elements.
const withTip = (layer, content) =>
  layer.bindTooltip(() => element("div.tip", {}, content()), {
    sticky: true,
    direction: "top",
    offset: [0, -6],
  });

function pin(point, symbol, size, options = {}) {
  const icon = L.divIcon({ html: symbol, className: "pin", iconSize: [size, size] });
  return L.marker(point, { icon, keyboard: false, ...options });
}

const riderTip = (rider) =>
  joined([
    isolated(riderName(rider)),
    counted(rider.persons, "person"),
    !rider.trip && isolated(reasonOf(rider)),
    rider.trip && (rider.goesHome ? `drop-off ${clock(rider.dropoff)}` : `pickup ${clock(rider.pickup)}`),
  ]);

function drawOverview(map) {
  map.createPane("overview").style.zIndex = 390;
  const renderer = L.canvas({ pane: "overview", padding: 0.3, tolerance: 5 });
  const common = { renderer, bubblingMouseEvents: false };
  const stops = places.filter((place) => place.kind === "stop" && place.point);
  const layers = {
    otherStops: L.featureGroup(
      stops.filter((stop) => !stop.calls.length).map((stop) => otherStop(stop, common)),
    ),
    ...Object.fromEntries(["walks", "returns", "routes", "stops"].map((name) => [name, L.featureGroup()])),
  };
  const draw = (hour) => {
    const runs = (drive) => drive && runsIn(drive, hour);
    const drawn = {
      walks: riders.filter((rider) => runs(rider.trip) && rider.home).flatMap((rider) => walk(rider, common)),
      returns: returns
        .filter((drive) => runs(drive) && drive.route)
        .map((drive) => returnRoute(drive, common)),
      routes: tripsInOrder.filter((trip) => runs(trip) && trip.route).map((trip) => route(trip, common)),
      stops: stops
        .filter((stop) => stop.calls.some(({ trip }) => runs(trip)))
        .map((stop) => chosenStop(map, stop, common)),
    };
    for (const [name, parts] of Object.entries(drawn)) {
      layers[name].clearLayers();
      for (const part of parts) layers[name].addLayer(part);
    }
  };
  const switches = { otherStops: find("#show-other-stops"), walks: find("#show-walks") };
  const restack = () => {
    for (const [name, layer] of Object.entries(layers)) {
      if (switches[name]?.checked ?? true) layer.addTo(map).bringToFront();
      else layer.remove();
    }
  };
  for (const box of Object.values(switches)) box.addEventListener("change", restack);
  draw(null);
  restack();
  const rescale = scaleWithZoom(map, layers);
  onHour((hour) => {
    draw(hour);
    restack();
    rescale();
  });
  drawPins(map);
}

/** Small marks from afar, so that a thousand of them do not hide the routes. */
function scaleWithZoom(map, layers) {
  const crowding = Math.max(0, Math.log2(layers.stops.getLayers().length / 60) / 2);
  const readableZoom = map.getZoom() + crowding + (map.getSize().x < 600 ? 1 : 0);
  const rescale = () => {
    const scale = Math.min(1.4, Math.max(0.5, 1.4 ** (map.getZoom() - readableZoom)));
    layers.stops.setStyle({ radius: 4.2 * scale, weight: 1.6 * scale });
    layers.routes.setStyle({ weight: 2.8 * scale });
    layers.returns.setStyle({ weight: 2.2 * scale });
    layers.walks.setStyle({ radius: 2.2 * scale, weight: 1.3 * scale });
  };
  rescale();
  map.on("zoomend", rescale);
  return rescale;
}

function route(trip, common) {
  const line = L.polyline(trip.route, { ...common, color: trip.vehicle.colour });
  return withTip(line, () => [tripName(trip), ` · ${hoursOf(trip)}`]).on("click", () => select(trip));
}

function returnRoute(drive, common) {
  const line = L.polyline(drive.route, {
    ...common,
    color: drive.trip.vehicle.colour,
    dashArray: RETURN_DASHES,
  });
  return withTip(line, () => isolated(returnText(drive))).on("click", () => select(drive.trip));
}

function walk(rider, common) {
  const home = L.circleMarker(rider.home, {
    ...common,
    stroke: false,
    fillColor: WALK_COLOUR,
    fillOpacity: 0.9,
  });
  withTip(home, () => riderTip(rider)).on("click", () => selectRider(rider));
  if (!rider.path) return [home];
  return [
    L.polyline(rider.path, { ...common, color: WALK_COLOUR, dashArray: "1 3", interactive: false }),
    home,
  ];
}

function otherStop(stop, common) {
  const style = { radius: 2.5, color: "#8d939b", weight: 1, fillColor: "#fff", fillOpacity: 1 };
  return withTip(L.circleMarker(stop.point, { ...common, ...style }), () => isolated(stop.name));
}

function chosenStop(map, stop, common) {
  const mark = L.circleMarker(stop.point, { ...common, color: INK, fillColor: "#fff", fillOpacity: 1 });
  withTip(mark, () => [isolated(stop.name), ` · ${counted(stop.calls.length, "visit")}`]);
  return mark.on("click", () => {
    if (stop.calls.length === 1) select(stop.calls[0].trip);
    else map.openPopup(callsAt(stop), stop.point, { maxHeight: 240, minWidth: 180 });
  });
}

function callsAt(stop) {
  const choice = ({ trip, time }) =>
    button(
      "call",
      () => select(trip),
      element("b", {}, clock(time)),
      " ",
      swatch(trip.vehicle),
      tripName(trip),
    );
  const calls = [...stop.calls].sort((a, b) => a.time - b.time);
  return element("div.calls", {}, element("strong", {}, isolated(stop.name)), calls.map(choice));
}

function drawPins(map) {
  for (const rider of unserved.filter((rider) => rider.home)) {
    const mark = pin(rider.home, element("i.symbol.unserved"), 14, { zIndexOffset: -1000 });
    withTip(mark, () => riderTip(rider))
      .on("click", () => selectRider(rider))
      .addTo(map);
  }
  for (const place of places.filter((place) => place.kind !== "stop" && place.point)) {
    const isStation = place.kind === "station";
    const mark = pin(place.point, element(`i.symbol.${place.kind}`), 22, {
      zIndexOffset: isStation ? 1000 : 0,
    });
    if (isStation && stations.length <= MOST_NAMED_STATIONS) {
      const label = {
        permanent: true,
        direction: "bottom",
        offset: [0, 6],
        opacity: 1,
        className: "station-name",
      };
      mark.bindTooltip(element("div", { dir: "auto" }, place.name), label);
    } else {
      withTip(mark, () => [`${sentence(place.kind)}: `, isolated(place.name)]);
    }
    mark.addTo(map);
  }
}
