// The map: its frame, and how it follows the selection.

const PADDING = { paddingTopLeft: [36, 24], paddingBottomRight: [36, 52] }; // room for a station's name below it

function showMap() {
  const points = pointsOfThePlan();
  if (!points.length) {
    find("#atlas").hidden = true;
    find("#routes").classList.add("mapless");
    find("#notices").append(element("p.notice", {}, "There is no map, as the places have no coordinates."));
    return;
  }
  find("#legend-unserved").hidden = !unserved.some((rider) => rider.home);
  const whole = L.latLngBounds(points);
  const map = createMap(whole);
  if (facts.map.base) drawBaseMap(map, facts.map.base);
  else map.attributionControl.addAttribution("Straight lines, not the way driven");
  drawOverview(map);
  followSelection(map, whole);
}

function pointsOfThePlan() {
  const ends = places.filter((place) => place.calls.length || place.kind === "station");
  const points = [
    ...[...trips, ...returns].flatMap((drive) => drive.route ?? []),
    ...ends.map((place) => place.point),
    ...riders.filter((rider) => rider.trip).map((rider) => rider.home),
  ];
  // A home far from every stop must not shrink the routes to a dot: choosing its rider shows it.
  const others = [...places.map((place) => place.point), ...riders.map((rider) => rider.home)];
  return (trips.some((trip) => trip.route) ? points : others).filter(Boolean);
}

function createMap(whole) {
  const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
  const plane = { crs: L.CRS.Simple, minZoom: -30, maxZoom: 12 };
  const map = L.map("map", {
    ...(facts.map.onSphere ? { minZoom: 1, maxZoom: 18 } : plane),
    zoomSnap: 0.1,
    scrollWheelZoom: false,
    zoomAnimation: !calm,
    inertia: !calm,
    inertiaMaxSpeed: 1200, // pixels a second: a harder fling would leave the streets behind
  });
  map.fitBounds(whole, PADDING);
  map.attributionControl.setPrefix('<a href="https://leafletjs.com">Leaflet</a>');
  L.control.scale({ imperial: false }).addTo(map);
  // The wheel scrolls the page past the map until the map is clicked.
  map.on("focus", () => map.scrollWheelZoom.enable());
  map.on("blur", () => map.scrollWheelZoom.disable());
  return map;
}

function followSelection(map, whole) {
  const chosen = L.layerGroup().addTo(map);
  const closest = map.getZoom() + 3;
  let framed = whole;
  // Without animation, as Leaflet drops a move that is asked for while another is under way.
  const frame = () => map.fitBounds(framed, { ...PADDING, maxZoom: closest, animate: false });
  const redraw = () => {
    const { layers, points } = highlight(selection);
    chosen.clearLayers();
    for (const layer of layers) chosen.addLayer(layer);
    return points;
  };
  onSelect(() => {
    const points = redraw();
    framed = points.length ? L.latLngBounds(points) : whole;
    map.closePopup();
    frame();
  });
  find("#show-walks").addEventListener("change", redraw);
  map.on("click", () => (selection.trip || selection.rider) && clearSelection());
  const recentre = L.control({ position: "topright" });
  recentre.onAdd = () => button("recentre", frame, "Fit to view");
  L.DomEvent.disableClickPropagation(recentre.addTo(map).getContainer());

  const refit = () => {
    map.invalidateSize({ animate: false });
    frame();
  };
  matchMedia("print").addEventListener("change", refit);
  matchMedia("(orientation: portrait)").addEventListener("change", refit);
}
