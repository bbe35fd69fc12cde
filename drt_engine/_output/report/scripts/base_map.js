// The instance's own streets, in place of map tiles.

const STREET_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap contributors</a>';

// From the bottom up. `weight` holds at zoom 15; `from` is the zoom at which a class appears.
// From afar a street is one grey line; from close by, a white one is laid over that.
const AREAS = { green: "#d8e6cf", water: "#bfd8e8" };
const WAYS = [
  { name: "river", color: "#bfd8e8", weight: 3, from: 0 },
  { name: "path", color: "#d0ccc2", weight: 0.8, from: 14.8 },
  { name: "minor", color: "#d5d2ca", weight: 3.2, from: 11.5 },
  { name: "major", color: "#c2beb3", weight: 5.6, from: 0 },
  { name: "minor", color: "#fff", weight: 2, from: 14.8 },
  { name: "major", color: "#fff", weight: 3.6, from: 14 },
  { name: "rail", color: "#8d939b", weight: 1.8, from: 0, dashArray: "6 6" },
];
const OVERSCAN = 0.3; // of the map's size, drawn beyond each edge so that dragging shows no blank

function drawBaseMap(map, base) {
  map.createPane("base").style.zIndex = 250;
  const common = { renderer: L.canvas({ pane: "base", padding: OVERSCAN }), interactive: false };
  // One layer a class, not one a street, and only what is in view: a city has tens of thousands.
  const layers = WAYS.map(({ color, dashArray }) => L.polyline([], { ...common, color, dashArray }));
  const lines = new Map(WAYS.map(({ name }) => [name, base[name] ?? []]));
  for (const [name, encoded] of lines) lines.set(name, encoded.map(boundedLine));
  const redraw = () => {
    const [zoom, view] = [map.getZoom(), map.getBounds().pad(OVERSCAN)];
    WAYS.forEach(({ name, weight, from }, k) => {
      const shown = zoom < from ? [] : lines.get(name).filter((line) => view.intersects(line.bounds));
      layers[k].setStyle({ weight: Math.max(0.6, weight * 1.7 ** (zoom - 15)) });
      layers[k].setLatLngs(shown.map((line) => line.points));
    });
  };
  // Before the canvas joins the map, or it would first work out the old view's lines at the new zoom.
  map.on("zoomend", () => layers.forEach((layer) => layer.setLatLngs([])));
  map.on("moveend", redraw);

  for (const [name, fillColor] of Object.entries(AREAS)) {
    for (const ring of base[name] ?? []) {
      L.polygon(decode(ring), { ...common, stroke: false, fillColor, fillOpacity: 1 }).addTo(map);
    }
  }
  for (const layer of layers) layer.addTo(map);
  redraw();
  map.attributionControl.addAttribution(STREET_CREDIT);
}

function boundedLine(steps) {
  const points = decode(steps).map((point) => L.latLng(point));
  return { points, bounds: L.latLngBounds(points) };
}
